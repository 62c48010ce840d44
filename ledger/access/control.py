"""`Ledger.access`: users, their logins and their tokens. Each call is one transaction."""

from collections.abc import Iterator
from contextlib import contextmanager
from weakref import WeakKeyDictionary

from sqlalchemy import Connection

from events.errors import Refused
from events.messages import msg
from ledger.access import credentials, record, users
from ledger.access.roles import Role, User
from ledger.access.standby import StandbyLogins
from ledger.database.connection import Database, is_standby

_ON_STANDBY = WeakKeyDictionary[Database, StandbyLogins]()


class Access:
    def __init__(self, database: Database, actor: str) -> None:
        self._database, self._actor = database, actor
        self._standby = _ON_STANDBY.setdefault(database, StandbyLogins())

    @contextmanager
    def _changing(self) -> Iterator[Connection]:
        with self._database.transaction() as connection, record.recording(connection, self._actor):
            yield connection

    def users(self) -> list[User]:
        with self._database.transaction() as connection:
            return users.everyone(connection)

    def add_user(self, name: str, role: Role, password: str | None) -> None:
        with self._changing() as connection:
            users.add(connection, name, role, password)

    def change_user(
        self,
        name: str,
        *,
        role: Role | None = None,
        password: str | None = None,
        disabled: bool | None = None,
    ) -> None:
        with self._changing() as connection:
            users.change(connection, name, role=role, password=password, disabled=disabled)

    def check_password(self, name: str, password: str, address: str) -> None:
        with self._database.transaction() as connection:
            # Counted before the password is tried, so that many at once cannot all get a try.
            if is_standby(connection):
                self._standby.note_attempt(name, address)
            else:
                credentials.note_attempt(connection, name, address)
            stored = users.password_hash(connection, name)
        if not users.is_password(password, stored):
            raise Refused(msg("The name or the password is wrong.", code="wrong-name-or-password"))
        self._standby.forget_attempts(name, address)
        with self._database.transaction() as connection:
            if not is_standby(connection):
                credentials.forget_attempts(connection, name, address)

    def start_login(self, name: str, *, instead_of: str = "") -> str:
        """Gives its secret, and ends the login whose secret is `instead_of`."""
        self._standby.end(instead_of)
        with self._database.transaction() as connection:
            if is_standby(connection):
                return self._standby.start(connection, name)
            credentials.end_login(connection, instead_of)
            return credentials.start_login(connection, name)

    def end_login(self, secret: str) -> None:
        if not self._standby.end(secret):
            with self._database.transaction() as connection:
                credentials.end_login(connection, secret)

    def holder_of(self, secret: str, *, is_token: bool) -> User | None:
        with self._database.transaction() as connection:
            found = None if is_token else self._standby.holder_of(connection, secret)
            return found or credentials.holder_of(connection, secret, is_token=is_token)

    def tokens(self) -> list[credentials.Token]:
        with self._database.transaction() as connection:
            return credentials.tokens(connection)

    def add_token(self, name: str, label: str, days: int | None = None) -> str:
        lasts = credentials.USUAL_TOKEN_DAYS if days is None else days
        with self._changing() as connection:
            return credentials.add_token(connection, name, label, lasts)

    def revoke_token(self, token_id: int) -> None:
        with self._changing() as connection:
            credentials.revoke_token(connection, token_id)
