"""Finding accounts by number, name, address, phone or meter, and those related to one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from sqlalchemy import ColumnElement, Text, func, literal, literal_column, null, select, union

from events.kana import folded
from events.store import log
from events.store.tables import event_log, personal_details
from ledger.database import accounts
from ledger.queries.moment import Moment
from projections.contracts.timeline import Timeline
from projections.tables.schema import account, holder, plate

_MOST_RELATED = 50
_FEWEST_OF_A_PHONE = 6
# The database works these columns out from the details, and they are erased with them.
_PLACES = literal_column("personal_details.places", Text)
_PHONE_BACKWARDS = literal_column("personal_details.phone_backwards", Text)


@dataclass(frozen=True, slots=True)
class Listing:
    account: str
    retailer: str
    name: str | None
    kana: str | None
    address: str | None
    balance: int
    phone: str | None = None
    in_supply: bool = False
    """Whether it has a contract with no last day."""


@dataclass(frozen=True, slots=True)
class Related:
    """Another account of the same customer, or at the same premises, with its days of supply."""

    account: str
    shares: Literal["customer", "premises"]
    name: str | None
    address: str | None
    start: date | None
    end: date | None
    balance: int


def _contains(column: ColumnElement[str], part: ColumnElement[str]) -> ColumnElement[bool]:
    """An index finds the rows that have all of its characters."""
    has_all = func.string_to_array(column, null()).bool_op("@>")(func.string_to_array(part, null()))
    # The cheaper test first, for when the characters are so common that no index is used.
    return (func.strpos(column, part) > 0) & has_all


def named(part: str) -> ColumnElement[bool]:
    """Part of a name or its kana, present or past, at any width and with or without spaces."""
    return _contains(personal_details.c.words, literal(folded(part), Text))


def numbered(moment: Moment, number: str) -> str | None:
    """The account with this very number, or else with this payer code."""
    column, found = account.c.account, None
    for which in (column == number, account.c.payer_code == number.lstrip("0").zfill(10)):
        if number.isprintable() and not found:
            found = moment.connection.scalar(select(column).where(which))
    return found


def _in_details(text: str) -> Iterator[ColumnElement[bool]]:
    """Digits alone are in most addresses, and a few of them end many phone numbers."""
    yield named(text)
    digits = re.sub(r"[-ー−‐() ]", "", accounts.plain_number(text))
    if not (digits.isascii() and digits.isdigit()):
        yield _contains(_PLACES, func.nullif(func.rtrim(func.plain_address(text), "-"), ""))
    elif len(digits) >= _FEWEST_OF_A_PHONE:
        yield _PHONE_BACKWARDS.between(digits[::-1], digits[::-1] + log.LAST)


def find(moment: Moment, text: str, limit: int) -> list[Listing]:
    return listings(moment, numbers(moment, text, limit))


def numbers(moment: Moment, text: str, limit: int) -> list[str]:
    """By the start of a number, a payer code, a customer's id, a meter's number, part of a name
    or an address, or the end of a phone number. In order."""
    column, details, event = account.c.account, personal_details.c, event_log.c
    query = select(column).where(column > moment.after)
    if text := "".join(filter(str.isprintable, text[:200])).strip():
        number = accounts.plain_number(text)
        streams = select(details.stream).distinct().order_by(details.stream).limit(limit)
        streams = streams.where(
            details.stream > log.account_stream(moment.after), details.stream < log.CATALOG
        )
        by_meter = select(plate.c.account).where(
            plate.c.serial == number.upper(), plate.c.account > moment.after
        )
        if moment.is_past:
            known = event.position <= moment.position
            streams = streams.where(
                known, event.stream == details.stream, event.version == details.version
            )
            by_meter = by_meter.where(
                known,
                event.stream == log.ACCOUNTS + plate.c.account,
                event.version == plate.c.version,
            )
        by_details = (streams.where(each).subquery().c.stream for each in _in_details(text))
        query = select(
            union(
                query.where(column.between(number, number + log.LAST)),
                query.where(account.c.payer_code == number.zfill(10)),
                select(holder.c.account).where(
                    holder.c.customer == text, holder.c.account > moment.after
                ),
                by_meter,
                *(select(func.substr(each, len(log.ACCOUNTS) + 1)) for each in by_details),
            ).subquery()
        )
    return list(moment.connection.scalars(query.order_by("account").limit(limit)))


def listings(moment: Moment, account_ids: list[str]) -> list[Listing]:
    states = list(moment.states(account_ids))
    holders = accounts.holders(moment.connection, states)
    found = []
    for each in states:
        held = holders.get(each.id)
        name, kana, address = (held.name, held.kana, held.address) if held else (None, None, None)
        contracts = Timeline(each, moment.catalog).contracts
        in_supply = bool(contracts) and contracts[-1].end is None
        phone = held.phone if held else None
        found.append(
            Listing(each.id, each.retailer, name, kana, address, each.balance, phone, in_supply)
        )
    return found


def related_to(moment: Moment, own: str, customer: str, premises: str) -> list[Related]:
    queries = (
        select(holder.c.account).where(holder.c.customer == customer),
        select(account.c.account).where(account.c.premises == premises),
    )
    found = {e for query in queries for e in moment.connection.scalars(query.limit(_MOST_RELATED))}
    if not (others := found - {own}):
        return []
    states = list(moment.states(others))
    holders, related = accounts.holders(moment.connection, states), []
    for each in states:
        is_theirs = each.customer == customer
        if is_theirs or each.premises == premises:
            held, contracts = holders.get(each.id), Timeline(each, moment.catalog).contracts
            related.append(
                Related(
                    account=each.id,
                    shares="customer" if is_theirs else "premises",
                    name=held.name if held else None,
                    address=held.address if held else None,
                    start=contracts[0].start if contracts else None,
                    end=contracts[-1].end if contracts else None,
                    balance=each.balance,
                )
            )
    return related
