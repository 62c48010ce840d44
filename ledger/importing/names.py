"""Checking the name beside an account number, which shows up a slip in the number."""

import re

from sqlalchemy import select

from events.accounts import Details
from events.kana import folded
from events.messages import msg, sentences
from events.store import log
from events.store.tables import personal_details
from events.values import shown
from ledger.database import accounts
from ledger.files.tables import Row
from ledger.importing.reading import Reading
from ledger.queries import directory
from ledger.queries.moment import Moment

_FORMS = re.compile(r"(株式|有限|合同|合資|合名)会社|\(.\)|^.\)|\(.$|(様|殿|御中|サマ)$|\W")
_MOST_LOOKED_UP = 20


def _core(name: str | None) -> str:
    return _FORMS.sub("", folded(name or ""))


def is_name_of(given: str, held: Details) -> bool:
    """In writing or in kana, and perhaps shortened, or with a branch's name added."""
    said = _core(given)
    return any(own and (said in own or own in said) for own in map(_core, (held.name, held.kana)))


def check(page: list[Row], now: Moment, reading: Reading) -> None:
    named = [row for row in page if row.values.keys() >= {"account", "name"}]
    states = list(now.states({row.values["account"] for row in named})) if named else []
    holders = accounts.holders(now.connection, states) if states else {}
    for row in named:
        account, name = row.values["account"], row.values["name"]
        if (held := holders.get(account)) and not is_name_of(name, held):
            differs = msg(
                "The row names {given}, but account {account} is {name}.",
                code="name-differs",
                given=shown(name),
                account=account,
                name=shown(held.name),
            )
            other = _account_of(name, now) if len(reading.warnings) < _MOST_LOOKED_UP else None
            whose = other and msg("That name is account {account}'s.", account=other)
            reading.warnings[row.number].append(sentences(differs, whose))


def _account_of(name: str, now: Moment) -> str | None:
    stream = personal_details.c.stream
    query = select(stream).where(directory.named(name), stream.startswith(log.ACCOUNTS)).distinct()
    found = now.connection.scalars(query.limit(2)).all()
    return found[0].removeprefix(log.ACCOUNTS) if len(found) == 1 else None
