"""Deciding a retailer's own adjustment of a tariff's unit rates."""

from events.catalog import AdjustmentPublished
from events.errors import Refused
from events.messages import msg
from ledger.commands import PublishAdjustment
from ledger.recording.deciders.republications import forgoing
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from ledger.recording.slips import figures
from projections.rating.offers import no_adjustment


def publish_adjustment(command: PublishAdjustment, draft: DraftLedger) -> Decision:
    catalog, tariff, month = draft.catalog, command.tariff, command.month
    if not any(each.tariff.published_adjustment for each in catalog.versions(tariff)):
        raise Refused(no_adjustment(tariff), "tariff")
    before = catalog.adjustments.get((tariff, month))
    if before and before.per_m3 == command.per_m3:
        return DUPLICATE
    if before and not command.reason:
        raise Refused(
            msg(
                "The adjustment of {tariff} for {month} is published as {per_m3} yen per m³. "
                "To change it, give a reason.",
                code="adjustment-published-already",
                tariff=tariff,
                month=month,
                per_m3=before.per_m3,
            )
        )
    event = AdjustmentPublished(
        on=draft.today, tariff=tariff, month=month, per_m3=command.per_m3, reason=command.reason
    )
    message = msg(
        "Published an adjustment of {per_m3} yen per m³ for {tariff} in {month}.",
        per_m3=event.per_m3,
        tariff=tariff,
        month=month,
    )
    warnings = (
        [] if command.confirmed else figures.of_adjustment(tariff, month, command.per_m3, catalog)
    )
    return Decision(message, forgoing(command, [event], draft), warnings=warnings)
