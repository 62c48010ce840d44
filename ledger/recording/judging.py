"""The one check of an account's timeline, made whenever any of its inputs changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Protocol

from events.base import Event
from events.catalog import ReadDatesPublished
from events.errors import Refused
from events.messages import msg
from projections.account.fold import evolve
from projections.account.state import Account
from projections.catalog import Catalog
from projections.contracts.review import Concern, contradiction, is_changing, new_concerns
from projections.contracts.timeline import Timeline
from projections.metering.periods import Metering

_MOST_TOLD = 20
ToFollow = Callable[[], Sequence[Event]]
"""Gives the corrections that later lines of a file make to the same account's readings."""


class Surroundings(Protocol):
    catalog: Catalog

    def metering(self, account: Account) -> Metering: ...

    def neighbours(self, account: Account) -> list[Timeline]: ...

    def changing(self, retailer: str) -> Iterable[Account]: ...


def after_events(
    before: Account, after: Account, around: Surroundings, to_follow: ToFollow
) -> list[str]:
    """Refuses what cannot be, and gives warnings of what a decision did not allow for."""
    is_decision = after.changes is not before.changes
    schedule_stays = after.read_days is before.read_days and after.routes is before.routes
    if schedule_stays and after.meter_entries is before.meter_entries and not is_decision:
        return []
    try:
        around.metering(after)
    except Refused:
        if later := to_follow():
            around.metering(reduce(evolve, later, after))
            return []
        # Published read dates can leave several entries out of place, to be voided one by one.
        is_void = len(after.meter_entries) < len(before.meter_entries)
        if not (is_void and contradiction(Timeline(before, around.catalog))):
            raise
    if not (before.changes and (is_decision or is_changing(before))):
        return []
    new = Timeline(after, around.catalog)
    concerns = [
        each
        for each in _concerns(Timeline(before, around.catalog), new, around)
        # What was decided just now has been judged as an application.
        if each.account != after.id or each.change <= before.version
    ]
    if is_decision and (final := [each.message for each in concerns if each.is_final]):
        raise Refused(final[0])
    return [each.message for each in concerns]


def after_read_dates(event: ReadDatesPublished, before: Catalog, around: Surroundings) -> list[str]:
    """A publication is for a whole route, so it is never refused for one account's sake."""
    told = list(_moved_by(event, before, around))
    more = len(told) - _MOST_TOLD
    return told[:_MOST_TOLD] + [
        msg("There are {more:,} more such warnings.", code="more-warnings", more=more)
    ] * (more > 0)


def _moved_by(event: ReadDatesPublished, before: Catalog, around: Surroundings) -> Iterator[str]:
    for account in around.changing(event.retailer):
        if account.retailer == event.retailer and event.route in dict(account.routes).values():
            old, new = Timeline(account, before), Timeline(account, around.catalog)
            yield from (each.message for each in _concerns(old, new, around))
            if (refusal := contradiction(new)) and not contradiction(old):
                yield msg(
                    "Account {account} will be held. {reason}",
                    code="will-be-held",
                    account=account.id,
                    reason=refusal.message,
                )


def _concerns(before: Timeline, after: Timeline, around: Surroundings) -> list[Concern]:
    account, has_moved = after.account, before.contracts != after.contracts
    nearby = around.neighbours(before.account) if has_moved else []
    others = [each for each in nearby if each.account.premises == account.premises]
    return new_concerns(before, after, others)
