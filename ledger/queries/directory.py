"""Finding accounts by number, name or kana."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select, union

from events.kana import folded
from events.store import log
from events.store.tables import event_log, personal_details
from ledger.database import accounts
from ledger.queries.moment import Moment
from projections.tables.schema import account, holder


@dataclass(frozen=True, slots=True)
class Listing:
    account: str
    retailer: str
    name: str | None
    kana: str | None
    address: str | None
    balance: int


def named(part: str) -> ColumnElement[bool]:
    """Part of a name or its kana, present or past, at any width and with or without spaces."""
    return personal_details.c.words.contains(folded(part), autoescape=True)


def numbered(moment: Moment, number: str) -> str | None:
    """The account with this very number, or else with this payer code."""
    column, found = account.c.account, None
    for which in (column == number, account.c.payer_code == number.lstrip("0").zfill(10)):
        if number.isprintable() and not found:
            found = moment.connection.scalar(select(column).where(which))
    return found


def find(moment: Moment, text: str, limit: int) -> list[Listing]:
    """By the start of a number, a payer code, a customer's id or part of a name. In order."""
    column, stream = account.c.account, personal_details.c.stream
    query = select(column).where(column > moment.after)
    if text := "".join(filter(str.isprintable, text[:200])).strip():
        number = accounts.plain_number(text)
        by_name = select(func.substr(stream, len(log.ACCOUNTS) + 1).label("account"))
        if moment.is_past:
            given = event_log.c.stream == stream, event_log.c.version == personal_details.c.version
            by_name = by_name.where(*given, event_log.c.position <= moment.position)
        query = select(
            union(
                query.where(column.between(number, number + log.LAST)),
                query.where(account.c.payer_code == number.zfill(10)),
                select(holder.c.account).where(
                    holder.c.customer == text, holder.c.account > moment.after
                ),
                by_name.where(
                    named(text), stream > log.account_stream(moment.after), stream < log.CATALOG
                ),
            ).subquery()
        )
    found = moment.connection.scalars(query.order_by("account").limit(limit)).all()
    return listings(moment, list(found))


def listings(moment: Moment, account_ids: list[str]) -> list[Listing]:
    states = list(moment.states(account_ids))
    holders = accounts.holders(moment.connection, states)
    found = []
    for each in states:
        held = holders.get(each.id)
        name, kana, address = (held.name, held.kana, held.address) if held else (None, None, None)
        found.append(Listing(each.id, each.retailer, name, kana, address, each.balance))
    return found
