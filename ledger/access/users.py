"""Users and their passwords."""

import re
from functools import cache
from unicodedata import normalize

from pwdlib import PasswordHash
from sqlalchemy import Connection, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert

from events.errors import NotFound, Refused
from events.messages import commas, msg, word
from events.values import shown
from ledger.access.roles import ROLES, Role, User
from ledger.access.tables import app_user, credential

SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 200
USERS = select(app_user.c.name, app_user.c.role, app_user.c.disabled)
_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")


@cache
def _argon2() -> PasswordHash:
    return PasswordHash.recommended()


def _hashed(password: str, name: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD or not password.isprintable():
        raise Refused(
            msg(
                "A password needs {shortest_password} to {longest_password} printable characters.",
                code="invalid-password",
                shortest_password=SHORTEST_PASSWORD,
                longest_password=LONGEST_PASSWORD,
            ),
            "password",
        )
    if len(set(password)) < 5 or password.lower() == name:
        raise Refused(
            msg("That password is too easy to guess.", code="password-too-easy"), "password"
        )
    return _argon2().hash(normalize("NFKC", password))


def _check_role(role: str) -> None:
    if role not in ROLES:
        raise Refused(
            msg("The roles are: {roles}.", code="unknown-role", roles=commas(map(word, ROLES))),
            "role",
        )


def add(connection: Connection, name: str, role: Role, password: str | None) -> None:
    """One without a password cannot sign in, and is for a program's tokens."""
    if not _NAME.fullmatch(name):
        raise Refused(
            msg(
                "A user's name has up to 64 of a-z, 0-9, '.', '_', '@' and '-'.",
                code="invalid-user-name",
            ),
            "name",
        )
    _check_role(role)
    hashed = None if password is None else _hashed(password, name)
    new = insert(app_user).values(name=name, role=role, password_hash=hashed, disabled=False)
    if not connection.scalar(new.on_conflict_do_nothing().returning(app_user.c.name)):
        raise Refused(msg("There is a user {name} already.", code="user-exists", name=name), "name")


def find(connection: Connection, name: str) -> User:
    row = (
        connection.execute(USERS.where(app_user.c.name == name)).first()
        if _NAME.fullmatch(name)
        else None
    )
    if row is None:
        raise NotFound(
            msg("There is no user {name}.", code="unknown-user", name=shown(name)), "name"
        )
    return User(*row)


def everyone(connection: Connection) -> list[User]:
    return [User(*row) for row in connection.execute(USERS.order_by(app_user.c.name))]


def change(
    connection: Connection,
    name: str,
    *,
    role: Role | None = None,
    password: str | None = None,
    disabled: bool | None = None,
) -> None:
    """A user is never deleted, since events name them."""
    columns = app_user.c
    administrators = select(func.count()).where(columns.role == "administrator", ~columns.disabled)
    # Or two administrators could each demote the other.
    connection.execute(select(columns.name).order_by(columns.name).with_for_update())
    user, had_one = find(connection, name), connection.scalar(administrators)
    _check_role(role or user.role)
    changes: dict[str, object] = {"role": role or user.role}
    changes["disabled"] = user.disabled if disabled is None else disabled
    if password is not None:
        changes["password_hash"] = _hashed(password, name)
    connection.execute(update(app_user).where(columns.name == name).values(changes))
    if had_one and not connection.scalar(administrators):
        raise Refused(
            msg("{name} is the last administrator.", code="last-administrator", name=name)
        )
    own = delete(credential).where(credential.c.user_name == name)
    if disabled or password is not None:
        connection.execute(own if disabled else own.where(credential.c.label.is_(None)))


def password_hash(connection: Connection, name: str) -> str | None:
    query = select(app_user.c.password_hash).where(app_user.c.name == name, ~app_user.c.disabled)
    stored: str | None = connection.scalar(query) if _NAME.fullmatch(name) else None
    return stored


def is_password(password: str, stored: str | None) -> bool:
    """It takes as long where there is no such user, so that the time gives no name away."""
    given = normalize("NFKC", password[: LONGEST_PASSWORD + 1]).encode(errors="replace")
    if stored is None:
        _argon2().hash(given)
        return False
    return _argon2().verify(given, stored)
