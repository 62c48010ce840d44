"""Logins to the console, and tokens for the API. Only a hash of either is stored."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta
from hashlib import sha256

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, update

from events.errors import NotFound, Refused
from events.messages import msg
from events.store import locks
from ledger.access import users
from ledger.access.roles import User
from ledger.access.tables import app_user, credential, login_attempt
from ledger.database.connection import is_standby

LOGIN_LASTS, LOGIN_IDLES = timedelta(hours=12), timedelta(hours=1)
ATTEMPTS_WITHIN = timedelta(minutes=15)
MOST_ATTEMPTS_AT_A_NAME, MOST_ATTEMPTS = 5, 50
USUAL_TOKEN_DAYS, MOST_TOKEN_DAYS = 365, 3650
_ATTEMPTS_LOCK = 0x6761_7306
_is_login = credential.c.label.is_(None)


class TooManyAttempts(Refused):
    pass


@dataclass(frozen=True, slots=True)
class Token:
    id: int
    user: str
    label: str
    used_at: datetime | None
    expires_at: datetime


def _hash(secret: str) -> str:
    """A secret is long and random, so a fast hash is enough."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def _issue(connection: Connection, name: str, label: str | None, lasts: timedelta) -> str:
    secret = f"gl_{secrets.token_urlsafe(32)}"
    times = {"used_at": None if label else func.now(), "expires_at": func.now() + lasts}
    connection.execute(delete(credential).where(_is_login, credential.c.expires_at < func.now()))
    connection.execute(
        insert(credential).values(secret_hash=_hash(secret), user_name=name, label=label, **times)
    )
    return secret


def check_attempts(of_name_here: int, of_name: int, of_address: int) -> None:
    """Guesses at a name from elsewhere never stop a first try, so nobody can be shut out."""
    if (
        of_name_here >= (1 if of_name >= MOST_ATTEMPTS else MOST_ATTEMPTS_AT_A_NAME)
        or of_address >= MOST_ATTEMPTS
    ):
        raise TooManyAttempts(
            msg(
                "There have been too many attempts. Try again in 15 minutes.",
                code="too-many-attempts",
            )
        )


def _attempts(name: str, address: str) -> tuple[ColumnElement[bool], ColumnElement[bool]]:
    # A hash, as people sometimes type their password as their name.
    return login_attempt.c.name_hash == _hash(name), login_attempt.c.address == address


def note_attempt(connection: Connection, name: str, address: str) -> None:
    connection.execute(select(func.pg_advisory_xact_lock(locks.key(_ATTEMPTS_LOCK))))
    connection.execute(
        delete(login_attempt).where(login_attempt.c.tried_at < func.now() - ATTEMPTS_WITHIN)
    )
    by_name, by_address = _attempts(name, address)
    count = func.count()
    counts = select(
        count.filter(by_name & by_address), count.filter(by_name), count.filter(by_address)
    )
    check_attempts(*connection.execute(counts).one())
    connection.execute(
        insert(login_attempt).values(name_hash=_hash(name), address=address, tried_at=func.now())
    )


def forget_attempts(connection: Connection, name: str, address: str) -> None:
    connection.execute(delete(login_attempt).where(*_attempts(name, address)))


def start_login(connection: Connection, name: str) -> str:
    return _issue(connection, name, None, LOGIN_LASTS)


def end_login(connection: Connection, secret: str) -> None:
    connection.execute(
        delete(credential).where(_is_login, credential.c.secret_hash == _hash(secret))
    )


def holder_of(connection: Connection, secret: str, *, is_token: bool) -> User | None:
    columns = credential.c
    query = users.USERS.add_columns(columns.id, columns.used_at > func.now() - timedelta(minutes=1))
    query = query.where(
        columns.secret_hash == _hash(secret),
        columns.expires_at > func.now(),
        ~_is_login if is_token else _is_login & (columns.used_at > func.now() - LOGIN_IDLES),
        columns.user_name == app_user.c.name,
        ~app_user.c.disabled,
    )
    if (row := connection.execute(query).first()) is None:
        return None
    if not row[-1] and not is_standby(connection):
        connection.execute(
            update(credential).where(columns.id == row.id).values(used_at=func.now())
        )
    return User(row.name, row.role)


def add_token(connection: Connection, name: str, label: str, days: int) -> str:
    """It acts as its user, with whatever role the user then has."""
    if users.find(connection, name).disabled:
        raise Refused(msg("{name} is disabled.", code="user-disabled", name=name), "name")
    if not (0 < len(label.strip()) <= 100 and label.isprintable()):
        raise Refused(
            msg("A label needs 1 to 100 printable characters.", code="invalid-token-label"), "label"
        )
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise Refused(
            msg(
                "A token lasts from 1 to {most_token_days:,} days.",
                code="invalid-token-days",
                most_token_days=MOST_TOKEN_DAYS,
            ),
            "days",
        )
    if any((each.user, each.label) == (name, label.strip()) for each in tokens(connection)):
        raise Refused(
            msg("{name} has a token with that label already.", code="token-label-taken", name=name),
            "label",
        )
    return _issue(connection, name, label.strip(), timedelta(days))


def tokens(connection: Connection) -> list[Token]:
    columns = credential.c
    query = select(
        columns.id, columns.user_name, columns.label, columns.used_at, columns.expires_at
    )
    return [Token(*row) for row in connection.execute(query.where(~_is_login).order_by(columns.id))]


def revoke_token(connection: Connection, token_id: int) -> None:
    revoke = delete(credential).where(~_is_login, credential.c.id == token_id)
    if not (0 < token_id < 2**31 and connection.execute(revoke).rowcount):
        raise NotFound(
            msg("There is no token {token_id}.", code="unknown-token", token_id=token_id)
        )
