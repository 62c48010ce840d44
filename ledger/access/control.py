"""`Ledger.access`: users, their logins and their tokens. Each call is one transaction."""

from ledger.access import credentials, users
from ledger.access.roles import Role, User
from ledger.database.connection import Database


class Access:
    def __init__(self, database: Database) -> None:
        self._database = database

    def users(self) -> list[User]:
        with self._database.transaction() as connection:
            return users.everyone(connection)

    def add_user(self, name: str, role: Role, password: str | None) -> None:
        with self._database.transaction() as connection:
            users.add(connection, name, role, password)

    def change_user(
        self,
        name: str,
        *,
        role: Role | None = None,
        password: str | None = None,
        disabled: bool | None = None,
    ) -> None:
        with self._database.transaction() as connection:
            users.change(connection, name, role=role, password=password, disabled=disabled)

    def check_password(self, name: str, password: str, address: str) -> None:
        credentials.check_password(self._database, name, password, address)

    def start_login(self, name: str, *, instead_of: str = "") -> str:
        """Gives its secret, and ends the login whose secret is `instead_of`."""
        with self._database.transaction() as connection:
            credentials.end_login(connection, instead_of)
            return credentials.start_login(connection, name)

    def end_login(self, secret: str) -> None:
        with self._database.transaction() as connection:
            credentials.end_login(connection, secret)

    def holder_of(self, secret: str, *, is_token: bool) -> User | None:
        with self._database.transaction() as connection:
            return credentials.holder_of(connection, secret, is_token=is_token)

    def tokens(self) -> list[credentials.Token]:
        with self._database.transaction() as connection:
            return credentials.tokens(connection)

    def add_token(self, name: str, label: str, days: int | None = None) -> str:
        lasts = credentials.USUAL_TOKEN_DAYS if days is None else days
        with self._database.transaction() as connection:
            return credentials.add_token(connection, name, label, lasts)

    def revoke_token(self, token_id: int) -> None:
        with self._database.transaction() as connection:
            credentials.revoke_token(connection, token_id)
