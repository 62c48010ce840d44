"""Lists of accounts that need a person's attention."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import islice, product

from sqlalchemy import func, select

from events.errors import Refused
from events.messages import code_of, from_plain
from events.store.log import StoredEvent
from ledger.database import accounts
from ledger.queries.moment import Moment
from projections.account.state import Account
from projections.contracts.restriction import may_be_restricted, restrictions
from projections.contracts.terms import term_on
from projections.contracts.timeline import Timeline
from projections.erasure import erasable_through, may_be_erasable
from projections.metering.checks import missing_reads
from projections.metering.usual import idle_meters, may_be_idle
from projections.money.arrears import arrears
from projections.money.debits import in_open_requests
from projections.rating.fuel import window_for
from projections.rating.sources import missing_fuels
from projections.tables.schema import account as account_table
from projections.tables.schema import account_state

ENDING_WITHIN_DAYS = 60
_REPLAYED_AT_ONCE = 100
IS_HELD = account_state.c.next_work.is_not(None) & account_state.c.held.is_not(None)


@dataclass(frozen=True, slots=True)
class HeldAccount:
    account: str
    reason: str
    code: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", code_of(self.reason))


@dataclass(frozen=True, slots=True)
class MissingRead:
    account: str
    due_on: date
    kind: str


@dataclass(frozen=True, slots=True)
class StoppedMeter:
    """`usual_usage` is the middle one of its periods with any, in the year before."""

    account: str
    meter: str
    idle_since: date
    periods: int
    usual_usage: Decimal


@dataclass(frozen=True, slots=True)
class EndingTerm:
    account: str
    tariff: str
    plan: str | None
    term_end: date
    renews: bool


@dataclass(frozen=True, slots=True)
class RestrictionInForce:
    account: str
    customer: str
    premises: str
    tariff: str
    left_on: date
    reapply_from: date


@dataclass(frozen=True, slots=True)
class OverdueInvoice:
    account: str
    number: str
    due: date
    days_overdue: int
    unpaid: int
    fee_to_date: int
    reminded_on: date | None
    debit_requested: bool


@dataclass(frozen=True, slots=True)
class Erasable:
    account: str
    earlier_holders_only: bool


def held(moment: Moment, retailer: str | None) -> Iterator[HeldAccount]:
    state, account = account_state.c, account_table.c
    query = (
        select(state.account, state.held_message)
        .where(IS_HELD, state.account > moment.after)
        .order_by(state.account)
    )
    if retailer:
        retailer = moment.catalog.retailer(retailer).id
        query = query.where(account.account == state.account, account.retailer == retailer)
    with moment.connection.execute(query.execution_options(yield_per=1000)) as rows:
        yield from (HeldAccount(each, from_plain(reason)) for each, reason in rows)


def count_held(moment: Moment, retailer: str) -> int:
    own = account_table.c.account == account_state.c.account, account_table.c.retailer == retailer
    return moment.connection.scalar(select(func.count()).where(IS_HELD, *own)) or 0


def held_one(moment: Moment, account: str) -> HeldAccount | None:
    query = select(account_state.c.held_message).where(IS_HELD, account_state.c.account == account)
    reason = moment.connection.scalar(query)
    return HeldAccount(account, from_plain(reason)) if reason else None


def _timelines(moment: Moment, accounts: Iterable[Account]) -> Iterator[Timeline]:
    return (Timeline(each, moment.catalog) for each in accounts)


def _histories_of_likely(
    moment: Moment, among: Iterable[Account], is_likely: Callable[[Timeline, date], bool]
) -> Iterator[list[StoredEvent]]:
    likely = (t.account.id for t in _timelines(moment, among) if is_likely(t, moment.today))
    while some := list(islice(likely, _REPLAYED_AT_ONCE)):
        yield from moment.histories(some)


def reads_missing(moment: Moment, accounts: Iterable[Account]) -> Iterator[MissingRead]:
    for timeline in _timelines(moment, accounts):
        for due_on, kind in missing_reads(timeline, moment.today):
            yield MissingRead(timeline.account.id, due_on, kind)


def meters_stopped(moment: Moment, among: Iterable[Account]) -> Iterator[StoppedMeter]:
    for history in _histories_of_likely(moment, among, may_be_idle):
        whole = Timeline(accounts.state_from(history), moment.catalog)
        for each in idle_meters(whole, moment.today):
            yield StoppedMeter(whole.account.id, each.meter, each.since, each.periods, each.usual)


def terms_ending(
    moment: Moment, among: Iterable[Account], within_days: int = ENDING_WITHIN_DAYS
) -> Iterator[EndingTerm]:
    today = moment.today
    for timeline in _timelines(moment, among):
        contract = timeline.contract_on(today)
        term = term_on(timeline, contract, today) if contract else None
        if not contract or not term or term.end > today + timedelta(within_days):
            continue
        if contract.end is None or contract.end >= term.end:
            renews = contract.end != term.end
            yield EndingTerm(timeline.account.id, contract.tariff, contract.plan, term.end, renews)


def restrictions_in_force(moment: Moment, among: Iterable[Account]) -> Iterator[RestrictionInForce]:
    # A past term's last day can hang on a read that the snapshot has dropped.
    for history in _histories_of_likely(moment, among, may_be_restricted):
        for each in restrictions(Timeline(accounts.state_from(history), moment.catalog)):
            if each.left_on <= moment.today < each.reapply_from:
                yield RestrictionInForce(
                    each.account, each.customer, each.premises, each.tariff.id, each.left_on,
                    each.reapply_from,
                )  # fmt: skip


def overdue(moment: Moment, owing: Iterable[Account]) -> Iterator[OverdueInvoice]:
    today = moment.today
    for account in owing:
        for each in arrears(account, moment.catalog, today):
            yield OverdueInvoice(
                account.id, each.invoice, each.due, (today - each.due).days, each.unpaid,
                each.fee_to_date, account.reminded_on, each.invoice in in_open_requests(account),
            )  # fmt: skip


def erasable(moment: Moment, among: Iterable[Account]) -> Iterator[Erasable]:
    for history in _histories_of_likely(moment, among, may_be_erasable):
        whole = Timeline(accounts.state_from(history), moment.catalog)
        with suppress(Refused):
            through = erasable_through(whole, [each.event for each in history], moment.today)
            yield Erasable(whole.account.id, earlier_holders_only=through < len(history))


def windows_missing(moment: Moment, within_days: int) -> list[str]:
    """The price windows that periods ending from today on will need, and that lack a fuel."""
    return windows_lacking(moment, (moment.today, moment.today + timedelta(within_days)))


def windows_lacking(moment: Moment, days: Iterable[date], retailer: str | None = None) -> list[str]:
    catalog, columns = moment.catalog, account_table.c
    missing = set()
    for tariff_id, day in product(catalog.tariffs, days):
        tariff, window = catalog.version_on(tariff_id, day).tariff, window_for(day)
        if retailer not in (None, tariff.retailer):
            continue
        prices = catalog.prices.get(window)
        if tariff.applies_from.day <= day and missing_fuels(
            tariff, prices.yen_per_tonne if prices else {}
        ):
            in_use = select(columns.account).where(columns.retailer == tariff.retailer).limit(1)
            if moment.connection.scalar(in_use):
                missing.add(window)
    return sorted(missing)
