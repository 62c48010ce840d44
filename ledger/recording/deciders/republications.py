"""Deciding whether a republication may raise issued bills."""

from functools import reduce

from events.base import Event
from events.errors import Refused
from events.messages import msg
from events.republications import IncreasesForgone, IncreasesRestored
from ledger.commands import (
    ForgoIncreases,
    PublishAdjustment,
    PublishPrices,
    PublishSubsidy,
    PublishTariff,
    RestoreIncreases,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.catalog import evolve


def forgoing(
    command: PublishAdjustment | PublishPrices | PublishSubsidy | PublishTariff,
    events: list[Event],
    draft: DraftLedger,
) -> list[Event]:
    """A publication's events. A first publication has nothing to forgo."""
    if not command.forgo_increases:
        return events
    after = reduce(evolve, events, draft.catalog)
    if after.republications is draft.catalog.republications:
        return events
    forgone = IncreasesForgone(on=draft.today, publication=after.version, reason=command.reason)
    return [*events, forgone]


def forgo_increases(command: ForgoIncreases, draft: DraftLedger) -> Decision:
    named = [each for each in draft.catalog.republications if command.of in (None, each.subject)]
    if not named:
        raise Refused(
            msg(
                "No such tariff, window or month has been published again.",
                code="not-republished",
            ),
            "of",
        )
    if (latest := named[-1]).version in {each.version for each in draft.catalog.forgoing}:
        return DUPLICATE
    event = IncreasesForgone(on=draft.today, publication=latest.version, reason=command.reason)
    return Decision(
        msg(
            "The republication of {subject} on {day} raises no bill issued before it.",
            subject=latest.subject,
            day=latest.on,
        ),
        [event],
    )


def restore_increases(command: RestoreIncreases, draft: DraftLedger) -> Decision:
    named = [each for each in draft.catalog.forgoing if command.of in (None, each.subject)]
    if not named:
        raise Refused(
            msg("No such republication's increases are forgone.", code="increases-not-forgone"),
            "of",
        )
    event = IncreasesRestored(on=draft.today, publication=named[-1].version, reason=command.reason)
    return Decision(
        msg(
            "The next bill run asks for what the republication of {subject} on {day} adds.",
            subject=named[-1].subject,
            day=named[-1].on,
        ),
        [event],
    )
