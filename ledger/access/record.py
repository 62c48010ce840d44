"""The trail's record of users and tokens, and how their tables differ from it.

Of a secret it keeps only a hash of the stored hash, which tells a change and opens nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC
from hashlib import sha256
from typing import Any, Literal

from sqlalchemy import Connection, func, select

from events.messages import coded, msg, on_lines
from events.store import locks, trail
from ledger.access.credentials import LOGIN_LASTS
from ledger.access.tables import app_user, credential

_LOCK = 0x6761_7308
_State = dict[tuple[Literal["user", "token"], str], dict[str, Any]]


def _mark(stored_hash: str | None) -> str | None:
    return stored_hash and sha256(stored_hash.encode()).hexdigest()


def _present(connection: Connection) -> _State:
    state: _State = {}
    for user in connection.execute(select(app_user)):
        state["user", user.name] = {
            "role": user.role, "disabled": user.disabled, "password": _mark(user.password_hash),
        }  # fmt: skip
    for token in connection.execute(select(credential).where(credential.c.label.is_not(None))):
        state["token", str(token.id)] = {
            "user": token.user_name,
            "label": token.label,
            "expires": f"{token.expires_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
            "secret": _mark(token.secret_hash),
        }
    return state


def _recorded(connection: Connection) -> _State:
    state: _State = {}
    for entry in trail.entries(connection, "user", "token", "restored"):
        if entry.kind == "restored":  # A backup has no tokens.
            state = {key: facts for key, facts in state.items() if key[0] == "user"}
        else:
            state["user" if entry.kind == "user" else "token", entry.subject] = entry.facts
    return {key: facts for key, facts in state.items() if not facts.get("removed")}


def _changed(one: _State, other: _State) -> list[tuple[Literal["user", "token"], str]]:
    return sorted(key for key in one.keys() | other.keys() if one.get(key) != other.get(key))


def _differences(connection: Connection) -> list[str]:
    return [
        msg("User {name} was added, changed or removed with no record.", name=name)
        if kind == "user"
        else msg("Token {id} was added, changed or removed with no record.", id=name)
        for kind, name in _changed(_recorded(connection), _present(connection))
    ]


def faults(connection: Connection) -> Iterator[str]:
    yield from _differences(connection)
    login = credential.c
    too_long = login.label.is_(None), login.expires_at > func.clock_timestamp() + LOGIN_LASTS
    for name in connection.scalars(select(login.user_name).where(*too_long).distinct()):
        yield msg("{name} has a login that lasts longer than any that is given.", name=name)


def note_changes(connection: Connection, actor: str) -> None:
    present = _present(connection)
    for key in _changed(_recorded(connection), present):
        trail.add(connection, actor, *key, **present.get(key, {"removed": True}))


def note_unrecorded(connection: Connection, actor: str) -> None:
    if unrecorded := _differences(connection):
        trail.add_finding(connection, actor, coded("access-unrecorded", on_lines(unrecorded)))
        note_changes(connection, "?")


@contextmanager
def recording(connection: Connection, actor: str) -> Iterator[None]:
    """What others changed unrecorded becomes a finding first, so that this does not cover it."""
    connection.execute(select(func.pg_advisory_xact_lock(locks.key(_LOCK))))
    note_unrecorded(connection, actor)
    yield
    note_changes(connection, actor)
