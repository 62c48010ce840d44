"""The reapplication restriction: leaving a tariff early bars coming back for a year."""

from collections.abc import Iterable, Iterator
from datetime import date

from msgspec import Struct

from events.tariff.schema import Tariff
from projections.account.state import Account, in_force
from projections.contracts.terms import term_on
from projections.contracts.timeline import Timeline
from projections.dates import anniversary

TEMPORARY_NON_USE = "temporary-non-use"


class Restriction(Struct, frozen=True):
    account: str
    customer: str
    premises: str
    tariff: Tariff
    left_on: date
    reapply_from: date
    change: int
    """The stream version of the change that brought it."""

    def covers(self, tariff: Tariff) -> bool:
        rule = self.tariff.contract.reapplication
        also = rule.also_covers if rule else ()
        return tariff.id == self.tariff.id or tariff.id in also or tariff.name in also


def restrictions(timeline: Timeline) -> Iterator[Restriction]:
    """Those that this account's contracts gave rise to, lapsed ones too."""
    account, catalog = timeline.account, timeline.catalog
    for contract in timeline.contracts:
        change, last_day = contract.ended_by, contract.end
        if change is None or last_day is None or change.reason == TEMPORARY_NON_USE:
            continue
        if change.tariff and catalog.version_on(change.tariff, last_day).tariff.kind != "general":
            continue
        tariff = catalog.version_on(contract.tariff, last_day).tariff
        rule = tariff.contract.reapplication
        if rule and (term := term_on(timeline, contract, last_day)) and last_day < term.end:
            customer = in_force(account.holders, last_day)
            lapses = anniversary(last_day, rule.years)
            yield Restriction(
                account.id, customer, account.premises, tariff, last_day, lapses, change.version
            )


def restrictions_on(account: Account, timelines: Iterable[Timeline]) -> list[Restriction]:
    """Those on this customer at these premises, from whichever account."""
    return [
        restriction
        for timeline in timelines
        if timeline.account.premises == account.premises
        for restriction in restrictions(timeline)
        if restriction.customer == account.customer
    ]


def may_be_restricted(timeline: Timeline, day: date) -> bool:
    """A quick test that needs no closed history: whether a contract ended recently enough."""
    for contract in timeline.contracts:
        if contract.end:
            tariff = timeline.catalog.version_on(contract.tariff, contract.end).tariff
            rule = tariff.contract.reapplication
            if rule and day < anniversary(contract.end, rule.years):
                return True
    return False
