"""Searching the log by date, amount and customer together, as 電子帳簿保存法 expects."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, Literal, Self

from pydantic import model_validator
from sqlalchemy import ColumnElement, literal, select, union

from events import payments, values
from events.base import Event
from events.invoices import InvoiceIssued
from events.messages import msg
from events.store import log
from events.store.tables import event_log, personal_details
from events.values import MAX_YEN, Day, Id, Value, whole
from ledger.clock import JAPAN
from ledger.explain.events import describe
from ledger.queries.directory import named
from ledger.queries.moment import Moment
from projections.tables.schema import account, holder

Kind = Literal["events", "bills", "payments"]

_log = event_log.c
_PAGE = 2000
_TYPES: dict[str, list[type[Event]]] = {
    "bills": [InvoiceIssued],
    "payments": [
        payments.PaymentAssigned,
        payments.PaymentUnassigned,
        payments.CreditRefunded,
        payments.RefundReversed,
    ],
}


class Search(Value):
    """All that is given must hold. Ranges include both ends."""

    kind: Kind = "events"
    first_day: Day | None = None
    last_day: Day | None = None
    min_amount: Annotated[int, whole(-MAX_YEN, MAX_YEN)] | None = None
    max_amount: Annotated[int, whole(-MAX_YEN, MAX_YEN)] | None = None
    customer: values.Text | None = None
    account: Id | None = None
    retailer: Id | None = None
    recorded_late_days: Annotated[int, whole(0, 99_999)] | None = None
    after: Annotated[int, whole(0, 2**62)] = 0
    limit: Annotated[int, whole(1, 2**31)] | None = None

    @model_validator(mode="after")
    def _ranges_run_forward(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError(msg("the range of dates ends before it starts"))
        if (
            (low := self.min_amount) is not None
            and self.max_amount is not None
            and low > self.max_amount
        ):
            raise ValueError(msg("the range of amounts ends before it starts"))
        return self


@dataclass(frozen=True, slots=True)
class Entry:
    """An event. `days_late` is how long after its own date it was recorded."""

    position: int
    on: date
    account: str | None
    type: str
    reference: str | None
    amount: int | None
    what: str
    recorded_at: datetime
    days_late: int
    actor: str
    source: str


def entry(stored: log.StoredEvent) -> Entry:
    event, is_account = stored.event, stored.stream.startswith(log.ACCOUNTS)
    fields = vars(event)
    return Entry(
        position=stored.position,
        on=event.on,
        account=stored.stream.removeprefix(log.ACCOUNTS) if is_account else None,
        type=type(event).__name__,
        reference=fields.get("number") or fields.get("payment") or fields.get("invoice"),
        amount=event.yen,
        what=describe(event),
        recorded_at=stored.recorded_at.astimezone(JAPAN),
        days_late=max(0, (stored.recorded_on - event.on).days),
        actor=stored.actor,
        source=stored.source,
    )


def search(moment: Moment, wanted: Search) -> Iterator[Entry]:
    query = log.EVENTS.where(*_conditions(moment, wanted), _log.position <= moment.position)
    query = query.where(_log.position > wanted.after).order_by(_log.position).limit(wanted.limit)
    with moment.connection.execute(query.execution_options(yield_per=_PAGE)) as rows:
        yield from map(entry, log.stored(rows))


def recorded_under(moment: Moment, key: str) -> list[Entry]:
    """The first events of the command that had this key, where it was recorded by itself."""
    first = event_log.alias().c
    query = log.EVENTS.where(
        first.key == key,
        _log.position.between(first.position, first.position + 20),
        _log.recorded_at == first.recorded_at,
    )
    return list(map(entry, log.stored(moment.connection.execute(query.order_by(_log.position)))))


def _conditions(moment: Moment, wanted: Search) -> Iterator[ColumnElement[bool]]:
    if wanted.kind in _TYPES:
        yield _log.type.in_([model.__name__ for model in _TYPES[wanted.kind]])
    for column, low, high in (
        (_log.occurred_on, wanted.first_day, wanted.last_day),
        (_log.amount, wanted.min_amount, wanted.max_amount),
        (_log.recorded_on - _log.occurred_on, wanted.recorded_late_days, None),
    ):
        if low is not None:
            yield column >= low
        if high is not None:
            yield column <= high
    if wanted.account:
        moment.history(wanted.account)
        yield _log.stream == log.account_stream(wanted.account)
    if wanted.retailer:
        own = account.c.retailer == moment.catalog.retailer(wanted.retailer).id
        of_accounts = _log.stream.in_(select(literal(log.ACCOUNTS) + account.c.account).where(own))
        yield of_accounts | _log.payload.contains(
            f'"retailer":"{wanted.retailer}"', autoescape=True
        )
    if wanted.customer:
        by_id = select(literal(log.ACCOUNTS) + holder.c.account).where(
            holder.c.customer == wanted.customer
        )
        by_name = select(personal_details.c.stream).where(named(wanted.customer))
        yield _log.stream.in_(union(by_id, by_name))
