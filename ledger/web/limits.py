"""What holds for every request and response: its limits, and the browser's safeguards."""

import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from threading import Lock

import anyio
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from events.errors import Unavailable
from events.messages import msg
from ledger.language.catalogue import ENGLISH
from ledger.web.language import asked_of_api, preferred

MOST_UPLOAD_BYTES = 50_000_000
MOST_BODY_BYTES = 1_000_000
REQUESTS_AT_ONCE, _WRITERS_AT_ONCE = 24, 12
MOST_REQUESTS_A_MINUTE = 6000
_LONGEST_QUEUE_SECONDS = 60
_UPLOAD_PATHS = ("/files/import", "/api/v1/imports/")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self'; "
    "script-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Limits:
    def __init__(self) -> None:
        self.writers = anyio.Semaphore(_WRITERS_AT_ONCE)
        self.health = anyio.CapacityLimiter(2)
        self._lock, self._minute, self._requests = Lock(), 0.0, Counter[str]()

    def count(self, token: str) -> None:
        with self._lock:
            if (now := time.monotonic()) >= self._minute:
                self._minute, self._requests = now + 60, Counter()
            self._requests[token] += 1
            if self._requests[token] > MOST_REQUESTS_A_MINUTE:
                raise HTTPException(
                    429,
                    msg(
                        "A token may make {most:,} requests a minute.",
                        code="too-many-requests",
                        most=MOST_REQUESTS_A_MINUTE,
                    ),
                    {"Retry-After": str(int(self._minute - now) + 1)},
                )


@asynccontextmanager
async def turn_to_write(request: Request) -> AsyncIterator[None]:
    """Writers that wait for a lock must leave threads for those who only read."""
    if request.method == "GET":
        yield
        return
    writers = request.app.state.limits.writers
    with anyio.move_on_after(_LONGEST_QUEUE_SECONDS) as waiting:
        await writers.acquire()
    if waiting.cancelled_caught:
        raise Unavailable(msg("Too many requests are waiting to record.", code="too-many-writers"))
    try:
        yield
    finally:
        writers.release()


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
