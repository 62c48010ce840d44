"""What holds for every request and response: a limit on size, and the browser's safeguards."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from events.messages import msg
from ledger.language.catalogue import ENGLISH
from ledger.web.language import asked_of_api, preferred

MOST_UPLOAD_BYTES = 50_000_000
MOST_BODY_BYTES = 1_000_000
_UPLOAD_PATHS = ("/files/import", "/api/v1/imports/")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        most = MOST_UPLOAD_BYTES if scope["path"].startswith(_UPLOAD_PATHS) else MOST_BODY_BYTES
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def limited() -> Message:
            nonlocal received
            if declared <= most:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= most:
                    return message
            raise HTTPException(
                413,
                msg(
                    "That is over the limit of {megabytes} MB.",
                    code="request-too-large",
                    megabytes=most // 1_000_000,
                ),
            )

        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                is_static = scope["path"].startswith("/static/")
                headers["Cache-Control"] = "no-cache" if is_static else "no-store"
            await send(message)

        accepted = ",".join(Headers(scope=scope).getlist("accept-language"))
        asked_of_api.set(preferred(accepted, ENGLISH))
        return await self._app(scope, limited, guarded)
