"""Comparing an account's stored state, its snapshot too, with a replay."""

from collections.abc import Iterator
from datetime import date
from operator import attrgetter
from typing import Any

from msgspec.structs import replace

from events.messages import msg
from projections.account import snapshot
from projections.account.state import Account
from projections.billing.closing import closed_at
from projections.billing.plan import plan
from projections.catalog import Catalog
from projections.contracts.review import is_changing
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering
from projections.money.allocation import allocate


def differs(column: str, stored: object, derived: object) -> str:
    return msg(
        "{column} is {stored}, and the log gives {derived}",
        column=column,
        stored=stored,
        derived=derived,
    )


def state_faults(
    row: Any, account: Account, catalog: Catalog, reviewed: int, latest: date
) -> Iterator[str]:
    """`reviewed` is the catalog version whose publications the bill run has taken in, and
    `latest` the latest business date on which the account had an event.
    """
    for name in ("version", "balance"):
        if getattr(row, name) != getattr(account, name):
            yield differs(name, getattr(row, name), getattr(account, name))
    stored = snapshot.decode(row.snapshot)
    if stored and _in_order(stored) != _in_order(_closed_like(stored, account, catalog)):
        yield msg("the snapshot is not what the log gives")
    if stored and row.changing != is_changing(stored):
        yield differs("changing", row.changing, not row.changing)
    if row.held and row.next_work is None:
        yield msg("it is held, but no run would look at it")
    if row.next_work and row.next_work > max(latest, account.last_fact_on):
        yield msg("its work is put off until {next_work}", next_work=row.next_work)
    awaited = any(r.retailer in (None, account.retailer) for r in catalog.reaches_since(reviewed))
    if row.next_work is None and not awaited:
        planned = plan(account, catalog, account.last_fact_on)
        if planned.invoices or planned.held:
            yield msg("something is still to be issued, but no run would look at it")


def _closed_like(stored: Account, whole: Account, catalog: Catalog) -> Account:
    """The whole account, with as much of its history dropped as the snapshot has dropped."""
    if stored.closed is None:
        return whole
    through, timeline = stored.closed.through, Timeline(whole, catalog)
    dropped = allocate(whole).standings[: max(0, len(whole.debts) - len(stored.debts))]
    settled = [standing for standing in dropped if not standing.unpaid]
    expected = closed_at(whole, timeline, Metering(timeline, through), through, settled)
    assert expected.closed is not None
    version = min(stored.closed.catalog_version, catalog.version)
    return replace(expected, closed=replace(expected.closed, catalog_version=version))


def _in_order(account: Account) -> Account:
    return replace(account, changes=tuple(sorted(account.changes, key=attrgetter("version"))))
