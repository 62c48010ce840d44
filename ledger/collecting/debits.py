"""A retailer's direct debits (口座振替): whom to ask, the request file, and how they stand."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Select, Text, cast, func, literal, null, select
from sqlalchemy.dialects.postgresql import JSONB, distinct_on

from events.catalog import Collection
from events.collection import BankAccount, CollectingBank, DebitRequested, failure_reason
from events.errors import Refused
from events.messages import msg
from events.store import log
from events.store.details import read_details
from events.store.tables import event_log
from events.values import shown
from ledger.collecting.payers import payer_of
from ledger.database import accounts
from ledger.files.zengin import debits as zengin
from ledger.formatting import yen
from ledger.queries.moment import Moment
from ledger.queries.worklists import HeldAccount
from projections.account.state import Account
from projections.billing.closing import HistoryNeeded
from projections.billing.plan import plan_or_hold
from projections.money import debits
from projections.money.allocation import allocate
from projections.money.deadlines import is_holiday
from projections.tables.schema import account, account_state, debit

FURTHEST_DAYS = 90


@dataclass(frozen=True, slots=True)
class DebitRequest:
    """`left_out` has the accounts that owe and have a mandate, but cannot be asked."""

    debit_on: date
    accounts: int
    total: int
    is_repeat: bool
    left_out: list[HeldAccount]
    other_banks: dict[str, int] = field(default_factory=dict)
    """For the main file: how many accounts wait for the file of each collecting bank."""


@dataclass(frozen=True, slots=True)
class DebitDay:
    """In yen, but for `accounts` and `withdrawn`, which count accounts."""

    retailer: str
    debit_on: date
    accounts: int
    requested: int
    collected: int
    failed: int
    withdrawn: int
    awaited: int
    bank: str | None = None
    """The collecting bank, for a file of its own."""


@dataclass(frozen=True, slots=True)
class FailedDebit:
    account: str
    debit_on: date
    unpaid: int
    reason: str
    needs_new_mandate: bool


def _settings(now: Moment, retailer: str, bank: str | None) -> Collection | CollectingBank:
    if bank is None:
        zengin.check_settings(retailer, main := now.catalog.collection(retailer))
        return main
    if bank not in (banks := now.catalog.collecting(retailer)):
        raise Refused(
            msg(
                "{retailer} has no collecting bank {bank}. Use set-collecting-bank.",
                code="unknown-collecting-bank",
                retailer=retailer,
                bank=shown(bank),
            ),
            "bank",
        )
    return banks[bank]


def check_day(now: Moment, retailer: str, day: date, bank: str | None) -> None:
    _settings(now, retailer, bank)
    if not 0 <= (day - now.today).days <= FURTHEST_DAYS:
        raise Refused(
            msg(
                "A debit must be within {furthest_days} days from {today}.",
                code="debit-day-out-of-range",
                furthest_days=FURTHEST_DAYS,
                today=now.today,
            ),
            "on",
        )
    if is_holiday(day, "saturday-sunday", ()):
        raise Refused(msg("Banks are closed on {day}.", code="banks-closed", day=day), "on")
    if now.connection.scalar(_steps(now, retailer, day, bank, "collected", "failed").limit(1)):
        raise Refused(
            msg(
                "The debit of {day} has its result already. Choose a later day.",
                code="debit-day-has-result",
                day=day,
            ),
            "on",
        )


def _with_banks(now: Moment, retailer: str) -> Iterator[tuple[Account, str | None]]:
    """Those who owe, each with the collecting bank in whose own file they belong."""
    banks, owing = now.catalog.collecting(retailer), now.owing(retailer)
    while page := list(islice(owing, 1000)):
        holders = (each if each.debit.mandate else payer_of(now, each) or each for each in page)
        places = [(log.account_stream(each.id), each.debit.mandate or 0) for each in holders]
        mandates = read_details(now.connection, BankAccount, places) if banks else {}
        for each, mandate in zip(page, map(mandates.get, places), strict=True):
            yield each, mandate.bank if mandate and mandate.bank in banks else None


def to_ask(
    now: Moment, retailer: str, day: date, bank: str | None
) -> tuple[dict[str, int], list[HeldAccount], dict[str, int]]:
    """Yen by account, the accounts to leave out, and the numbers that wait at other banks."""
    amounts, left_out, elsewhere = {}, [], Counter[str]()
    for each, own_bank in _with_banks(now, retailer):
        if own_bank != bank:
            if own_bank and not bank and not each.debit.requests:
                elsewhere[own_bank] += 1
            continue
        try:
            if request := debits.request(each, now.today, day, payer_of(now, each)):
                if request.yen > zengin.MOST_YEN:
                    raise Refused(
                        msg(
                            "¥{amount:,} is more than a debit can take.",
                            code="debit-too-large",
                            amount=request.yen,
                        )
                    )
                _check_no_correction_waits(each, now)
                amounts[each.id] = request.yen
        except Refused as reason:
            left_out.append(HeldAccount(each.id, reason.message))
    return amounts, left_out, dict(sorted(elsewhere.items()))


def _check_no_correction_waits(owing: Account, now: Moment) -> None:
    try:
        planned = plan_or_hold(owing, now.catalog, now.today)
    except HistoryNeeded:
        planned = plan_or_hold(accounts.state_from(now.history(owing.id)), now.catalog, now.today)
    if any(each.bill != each.number or each.total < 0 for each in planned.invoices):
        raise Refused(
            msg(
                "A correction waits for the bill run, which takes its balance from {now} to "
                "{then}. Run billing, and then ask for it.",
                code="debit-awaits-correction",
                now=yen(owing.balance),
                then=yen(planned.account.balance),
            )
        )


def _no_later_step() -> ColumnElement[bool]:
    later = debit.alias().c
    query = select(later.version).where(
        later.account == debit.c.account, later.version > debit.c.version
    )
    return ~query.where(later.debit_on == debit.c.debit_on).exists()


def _bank_asked(now: Moment) -> ColumnElement[Any]:
    """The collecting bank that a step's request went to."""
    if not now.catalog.collecting_banks:
        return cast(null(), Text)
    asked, event = debit.alias().c, event_log.alias().c
    query = select(cast(event.payload, JSONB)["bank"].astext).where(
        asked.account == debit.c.account, asked.debit_on == debit.c.debit_on,
        asked.version <= debit.c.version, asked.step == "requested",
        event.stream == literal(log.ACCOUNTS) + asked.account, event.version == asked.version,
    )  # fmt: skip
    return query.order_by(asked.version.desc()).limit(1).correlate(debit).scalar_subquery()


def _steps(
    now: Moment, retailer: str, day: date, bank: str | None, *steps: str
) -> Select[*tuple[Any, ...]]:
    of_day = debit.c.retailer == retailer, debit.c.debit_on == day, debit.c.step.in_(steps)
    of_bank = _bank_asked(now).is_not_distinct_from(bank)
    return select(debit.c.account, debit.c.amount).where(*of_day, of_bank)


def _open(now: Moment, retailer: str, day: date, bank: str | None) -> Select[*tuple[Any, ...]]:
    requested = _steps(now, retailer, day, bank, "requested")
    return requested.where(_no_later_step()).order_by(debit.c.account)


def awaited(now: Moment, retailer: str, day: date, bank: str | None) -> dict[str, int]:
    """Yen by account, of what was requested for a day and has no result yet."""
    rows = now.connection.execute(_open(now, retailer, day, bank))
    return {row.account: row.amount for row in rows}


def request_file(now: Moment, retailer: str, day: date, bank: str | None) -> bytes:
    query = _open(now, retailer, day, bank).add_columns(account.c.payer_code, event_log.c.payload)
    query = query.where(
        account.c.account == debit.c.account,
        event_log.c.stream == literal(log.ACCOUNTS) + debit.c.account,
        event_log.c.version == debit.c.version,
    )
    asked = [
        (
            log.account_stream(row.account),
            row.payer_code,
            DebitRequested.model_validate_json(row.payload),
        )
        for row in now.connection.execute(query)
    ]
    if not asked:
        raise Refused(
            msg(
                "{retailer} has no open request for {day}.",
                code="no-open-debit",
                retailer=retailer,
                day=day,
            )
        )
    rows = _records(now, asked)
    return zengin.request_file(_settings(now, retailer, bank), day, rows)


def _records(now: Moment, asked: list[tuple[str, str, DebitRequested]]) -> list[zengin.Debit]:
    """One for each mandate, so a payer for several accounts has one, under their own code."""
    payers = {request.payer for *_, request in asked if request.payer}
    codes = {each.id: each.payer_code for each in now.states(payers)}
    parts: dict[tuple[str, int, str], list[DebitRequested]] = {}
    for stream, code, request in asked:
        if request.payer:
            stream, code = log.account_stream(request.payer), codes[request.payer]
        parts.setdefault((stream, request.mandate, code), []).append(request)
    sources = read_details(now.connection, BankAccount, [key[:2] for key in parts])
    return [
        zengin.Debit(
            code,
            sources[stream, mandate],
            sum(each.yen for each in requests),
            requests[0].novelty if all(each.novelty for each in requests) else None,
        )
        for (stream, mandate, code), requests in parts.items()
    ]


def _of(now: Moment, retailer: str | None) -> list[ColumnElement[bool]]:
    return [debit.c.retailer == now.catalog.retailer(retailer).id] if retailer else []


def debit_days(now: Moment, retailer: str | None, limit: int) -> list[DebitDay]:
    """The latest first."""
    days = select(debit.c.debit_on).distinct().where(*_of(now, retailer))
    latest = now.connection.scalars(days.order_by(debit.c.debit_on.desc()).limit(limit)).all()
    steps = select(debit, _bank_asked(now).label("bank"))
    steps = steps.where(debit.c.debit_on.in_(latest), *_of(now, retailer))
    last = steps.ext(distinct_on(debit.c.debit_on, debit.c.account))
    last = last.order_by(debit.c.debit_on, debit.c.account, debit.c.version.desc())
    step = last.subquery().c

    def total(*of: str) -> Any:
        return func.coalesce(func.sum(step.amount).filter(step.step.in_(of)), 0)

    withdrawn, keys = step.step == "withdrawn", (step.retailer, step.debit_on)
    query = select(
        *keys, func.count().filter(~withdrawn), total("requested", "collected", "failed"),
        total("collected"), total("failed"), func.count().filter(withdrawn), total("requested"),
    )  # fmt: skip
    rows = now.connection.execute(
        query.add_columns(step.bank)
        .group_by(*keys, step.bank)
        .order_by(step.debit_on.desc(), step.retailer, step.bank.nulls_first())
    )
    return [
        DebitDay(
            whose, day, count, int(asked), int(paid), int(failed), withdrawals, int(left), bank
        )
        for whose, day, count, asked, paid, failed, withdrawals, left, bank in rows
    ]


def failed_debits(now: Moment, retailer: str | None) -> Iterator[FailedDebit]:
    later = debit.alias().c
    answered_since = select(later.version).where(
        later.account == debit.c.account, later.version > debit.c.version,
        later.step.in_(("collected", "failed")),
    )  # fmt: skip
    query = (
        select(debit.c.account, debit.c.debit_on)
        .where(debit.c.account > now.after)
        .order_by(debit.c.account)
    )
    query = query.where(debit.c.step == "failed", ~answered_since.exists(), *_of(now, retailer))
    query = query.where(account_state.c.account == debit.c.account, account_state.c.balance > 0)
    for page in now.connection.execute(query).partitions(200):
        days = {row.account: row.debit_on for row in page}
        for each in accounts.current(now.connection, days):
            failed, asked = set(each.debit.failed), debits.in_open_requests(each)
            standings = [s for s in allocate(each).standings if s.debt.invoice not in asked]
            if unpaid := sum(s.unpaid for s in standings if failed.intersection(s.debt.asked_by)):
                reason = failure_reason(each.debit.failure or "")
                yield FailedDebit(
                    each.id, days[each.id], unpaid, reason, each.debit.needs_new_mandate
                )
