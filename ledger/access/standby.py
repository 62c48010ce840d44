"""Logins to a console on a standby. Nothing can be written there, so its process keeps them."""

import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from threading import Lock

from sqlalchemy import Connection

from ledger.access import credentials, users
from ledger.access.roles import User


@dataclass
class _Login:
    name: str
    password_hash: str | None
    began: datetime
    used: datetime

    def has_ended(self, now: datetime) -> bool:
        return now > min(self.began + credentials.LOGIN_LASTS, self.used + credentials.LOGIN_IDLES)


class StandbyLogins:
    def __init__(self) -> None:
        self._lock = Lock()
        self._logins: dict[str, _Login] = {}
        self._attempts: list[tuple[int, str, datetime]] = []

    def note_attempt(self, name: str, address: str) -> None:
        now = datetime.now(UTC)
        with self._lock:
            self._attempts = [a for a in self._attempts if a[2] > now - credentials.ATTEMPTS_WITHIN]
            at_name = [place for who, place, _ in self._attempts if who == hash(name)]
            of_address = sum(place == address for _, place, _ in self._attempts)
            credentials.check_attempts(at_name.count(address), len(at_name), of_address)
            self._attempts.append((hash(name), address, now))

    def forget_attempts(self, name: str, address: str) -> None:
        with self._lock:
            self._attempts = [a for a in self._attempts if a[:2] != (hash(name), address)]

    def start(self, connection: Connection, name: str) -> str:
        secret, now = secrets.token_urlsafe(32), datetime.now(UTC)
        login = _Login(name, users.password_hash(connection, name), now, now)
        with self._lock:
            self._logins = {s: each for s, each in self._logins.items() if not each.has_ended(now)}
            self._logins[secret] = login
        return secret

    def end(self, secret: str) -> bool:
        with self._lock:
            return self._logins.pop(secret, None) is not None

    def holder_of(self, connection: Connection, secret: str) -> User | None:
        """A new password on the primary ends the login, and so does disabling its user."""
        if (login := self._logins.get(secret)) is None:
            return None
        now = datetime.now(UTC)
        if (
            login.has_ended(now)
            or users.password_hash(connection, login.name) != login.password_hash
        ):
            self.end(secret)
            return None
        login.used = now
        return users.find(connection, login.name)
