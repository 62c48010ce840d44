"""Listening for requests, with the scheduler alongside if asked."""

import signal
import socket
import threading
from collections.abc import Callable

import uvicorn

from events.errors import Refused
from events.messages import msg, word
from ledger.api import Ledger
from ledger.web.app import create_app
from scheduler.logs import log_to_standard_error
from scheduler.service import Scheduler


def serve(
    ledger: Ledger,
    host: str,
    port: int,
    announce: Callable[[str], None],
    scheduler: Scheduler | None = None,
) -> None:
    """Until SIGINT or SIGTERM."""
    log_to_standard_error()
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family)
    except OSError as error:
        raise Refused(
            msg(
                "Cannot listen on {host} port {port}: {reason}.",
                code="cannot-listen",
                host=host,
                port=port,
                reason=word(str(error.strerror)),
            )
        ) from None
    # An access log would keep the names that people search for.
    config = uvicorn.Config(
        create_app(ledger), log_config=None, access_log=False, server_header=False,
        timeout_graceful_shutdown=30,
    )  # fmt: skip
    server = uvicorn.Server(config)
    # The server raises a signal again once it has stopped, which must not end us mid-run.
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, server.handle_exit)
    alongside = threading.Thread(target=scheduler.run if scheduler else None)
    with listening:
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listening.getsockname()[1]}")
        alongside.start()
        try:
            server.run([listening])
        finally:
            if scheduler:
                scheduler.stop()
            alongside.join()
