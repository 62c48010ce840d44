"""What waits in suspense (仮受金), with the accounts that it may be for."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import ARRAY, BigInteger, ColumnElement, Text, cast, func, literal, select

from events.kana import bare, folded
from events.messages import aside, commas, word
from events.store import log
from events.store.tables import personal_details
from events.stored_messages import recalled
from ledger.collecting.matching import Matcher
from ledger.commands.collection import MOST_SHARES
from ledger.database import accounts
from ledger.database.receipts import read_receipts
from ledger.formatting import yen
from ledger.queries.moment import Moment
from projections.money.receipts import Receipt
from projections.money.shares import shares_of
from projections.tables.schema import account, account_state, holder, receipt

_PAGE = 200
_MOST_SUGGESTED = 5


@dataclass(frozen=True, slots=True)
class Suggestion:
    """`clues` are among number, name, balance and sum."""

    account: str
    name: str | None
    balance: int
    clues: list[str]
    share: int | None = None
    """Its part, where the money comes to what several accounts owe together."""

    def __str__(self) -> str:
        clues = [word(each, "clue") for each in self.clues]
        clues += [yen(self.share)] if self.share else []
        return aside(f"{self.account} {self.name or ''}", commas(clues))


@dataclass(frozen=True, slots=True)
class InSuspense:
    """Only the kind `payment` is money. A cancellation or correction matched nothing."""

    receipt: str
    retailer: str
    on: date
    kind: str
    channel: str
    amount: int
    payer: str | None
    payer_code: str | None
    reference: str | None
    note: str | None
    suggestions: list[Suggestion]


def suspense(now: Moment, retailer: str | None) -> Iterator[InSuspense]:
    query = (
        select(receipt.c.stream).where(receipt.c.waiting).order_by(receipt.c.stream).limit(_PAGE)
    )
    if retailer:
        query = query.where(receipt.c.retailer == now.catalog.retailer(retailer).id)
    last = log.payment_stream(now.after)
    while streams := now.connection.scalars(query.where(receipt.c.stream > last)).all():
        page, last = list(read_receipts(now.connection, streams)), streams[-1]
        suggested: dict[str, list[Suggestion]] = {}
        for whose in {each.notice.retailer for each, _ in page}:
            own = [(each, payer) for each, payer in page if each.notice.retailer == whose]
            suggested |= _suggestions(now, whose, own)
        for each, payer in page:
            notice = each.notice
            yield InSuspense(
                each.id, notice.retailer, notice.on, notice.kind, notice.channel, notice.amount,
                payer, notice.payer_code, notice.reference,
                notice.note and recalled(notice.note), suggested[each.id],
            )  # fmt: skip


def _suggestions(
    now: Moment, retailer: str, page: list[tuple[Receipt, str | None]]
) -> dict[str, list[Suggestion]]:
    matcher, state, details = Matcher(now, retailer), account_state.c, personal_details.c

    def having(key: Any, wanted: Any, joined: ColumnElement[bool]) -> dict[Any, list[str]]:
        query = select(key, account.c.account).where(joined, account.c.retailer == retailer)
        found = defaultdict(list)
        for value, each in now.connection.execute(
            query.where(key.in_(select(func.unnest(wanted))))
        ):
            found[value].append(each)
        return found

    numbers = {e.id: [e.notice.payer_code, *re.findall("[0-9]+", folded(p or ""))] for e, p in page}
    by_number = matcher.by_code(number for listed in numbers.values() for number in listed)
    confirmed = matcher.confirmed_names()
    by_kana = having(
        func.split_part(details.words, "\n", 3),
        cast([name for _, payer in page if (name := bare(payer or ""))], ARRAY(Text)),
        details.stream == literal(log.ACCOUNTS) + account.c.account,
    )
    amounts = cast([each.notice.amount for each, _ in page], ARRAY(BigInteger))
    by_balance = having(state.balance, amounts, state.account == account.c.account)
    groups = _of_one_customer(now, retailer)
    ranked, shares = {}, {}
    for each, payer in page:
        clues = defaultdict(list)
        owing = by_balance[each.notice.amount]
        for clue, matches in (
            ("number", {by_number[n] for n in numbers[each.id] if n in by_number}),
            ("name", {*by_kana[bare(payer or "")], *confirmed.get(folded(payer or ""), ())}),
        ):
            for match in sorted(matches):
                clues[match].append(clue)
        # An amount that many owe is a clue only together with another.
        for match in owing if len(owing) <= _MOST_SUGGESTED else clues.keys() & owing:
            clues[match].append("balance")
        named = {match for match, its in clues.items() if its != ["balance"]}
        shares[each.id] = split = _split(now, each, named, groups)
        for match in split:
            clues[match].append("sum")
        best = sorted(clues.items(), key=lambda item: (item[0] not in split, -len(item[1])))
        ranked[each.id] = best[: max(_MOST_SUGGESTED, len(split))]
    likely = {match for listed in ranked.values() for match, _ in listed}
    states = {each.id: each for each in accounts.current(now.connection, likely)}
    names = {name: d.name for name, d in accounts.holders(now.connection, states.values()).items()}
    return {
        name: [
            Suggestion(match, names.get(match), states[match].balance, c, shares[name].get(match))
            for match, c in listed
        ]
        for name, listed in ranked.items()
    }


def _of_one_customer(now: Moment, retailer: str) -> list[tuple[int, list[str]]]:
    """The accounts of each customer who owes on several, with what they owe in all."""
    state, later = account_state.c, holder.alias().c
    passed_on = select(later.version).where(
        later.account == holder.c.account, later.version > holder.c.version
    )
    query = (
        select(cast(func.sum(state.balance), BigInteger), func.array_agg(state.account))
        .where(state.balance > 0, holder.c.account == state.account, ~passed_on.exists())
        .where(account.c.account == state.account, account.c.retailer == retailer)
        .group_by(holder.c.customer)
        .having(func.count().between(2, MOST_SHARES))
    )
    return [(total, list(names)) for total, names in now.connection.execute(query)]


def _split(
    now: Moment, waiting: Receipt, named: set[str], groups: list[tuple[int, list[str]]]
) -> dict[str, int]:
    """Among the accounts that its name points to, or one customer's, if just one way fits."""
    amount = waiting.notice.amount
    likely = [set(names) for _, names in groups if not named.isdisjoint(names)]
    likely += [named] * (1 < len(named) <= MOST_SHARES)
    likely = likely or [set(names) for total, names in groups if total == amount]
    if waiting.notice.kind != "payment" or len(likely) > _MOST_SUGGESTED:
        return {}
    ways = [shares_of(amount, accounts.current(now.connection, each)) for each in likely]
    ways = [way for way in ways if len(way) > 1]
    return dict(sorted(ways[0].items())) if ways and all(way == ways[0] for way in ways) else {}
