"""Connecting to a server by URL, and refusing one that cannot keep a ledger."""

from contextlib import closing
from typing import Any

import psycopg

from events.errors import Unavailable
from events.messages import msg
from ledger.database.location import describe
from ledger.database.waiting import LimitedConnection

_OLDEST_SERVER = 150000
# Keepalives notice a host that vanished while all was quiet, and the timeout one that did so
# with a request on its way.
_CLIENT = {
    "connect_timeout": 10,
    "keepalives_idle": 5,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 20_000,
}
_POOLER_TRIALS = 3


class RemoteServer:
    def __init__(self, url: str) -> None:
        self._url, self._keeps_sessions = url, False
        try:
            self._options: dict[str, Any] = _CLIENT | psycopg.conninfo.conninfo_to_dict(url)
        except psycopg.Error:
            # The library's message would quote the password.
            raise Unavailable(
                msg(
                    "{location} is not a valid PostgreSQL URL.",
                    code="invalid-database-url",
                    location=describe(url),
                )
            ) from None

    def close(self) -> None:
        """It is not ours to stop."""

    def connect(self) -> LimitedConnection:
        connection = self._open()
        try:
            self._check(connection)
        except BaseException:
            connection.close()
            raise
        self._try_first(connection.info.host, connection.info.port)
        return connection

    def _open(self) -> LimitedConnection:
        try:
            return LimitedConnection.connect(**self._options, prepare_threshold=None)
        except psycopg.Error as error:
            raise Unavailable(
                msg(
                    "Cannot connect to {location}: {reason}",
                    code="cannot-connect",
                    location=describe(self._url),
                    reason=str(error).strip().splitlines()[0],
                )
            ) from None

    def _try_first(self, host: str, port: int) -> None:
        """Of a URL's several hosts, or each new connection would wait for one that has vanished."""
        hosts, ports = (self._options.get(name, "").split(",") for name in ("host", "port"))
        if len(hosts) > 1 and "hostaddr" not in self._options:
            listed = zip(hosts, ports * len(hosts), strict=False)
            order = sorted(listed, key=lambda each: each not in ((host, str(port)), (host, "")))
            hosts, ports = map(list, zip(*order, strict=True))
            self._options = self._options | {"host": ",".join(hosts), "port": ",".join(ports)}

    def _check(self, connection: LimitedConnection) -> None:
        server = connection.info
        if (
            server.server_version < _OLDEST_SERVER
            or server.parameter_status("server_encoding") != "UTF8"
        ):
            raise Unavailable(
                msg(
                    "{location} must be a UTF8 database on PostgreSQL 15 or later.",
                    code="database-unsuitable",
                    location=describe(self._url),
                )
            )
        if not self._keeps_sessions and self._shares_sessions(connection):
            raise Unavailable(
                msg(
                    "{location} is a transaction pooler, which loses the ledger's locks and "
                    "settings. Connect directly, or set the pooler to session mode.",
                    code="transaction-pooler",
                    location=describe(self._url),
                )
            )
        self._keeps_sessions = True

    def _shares_sessions(self, one: LimitedConnection) -> bool:
        """Such a pooler lends our session to another client, or gives us another's."""
        own = _process_of(one)
        one.rollback()
        if own == one.info.backend_pid:  # A pooler makes up the one that it greets with.
            return False
        with closing(self._open()) as other:
            for _ in range(_POOLER_TRIALS):
                if _process_of(other) == own or _process_of(one) != own:
                    return True
                other.rollback()
                one.rollback()
        return False


def _process_of(connection: LimitedConnection) -> int:
    """It leaves a transaction open."""
    [(process,)] = connection.execute("SELECT pg_backend_pid()")
    return int(process)
