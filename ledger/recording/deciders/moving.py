"""Deciding a move in or out, by the same rules as the commands that it stands for."""

from datetime import date
from decimal import Decimal
from itertools import count

from msgspec.structs import replace

from events.accounts import (
    OF_THE_PREMISES,
    AccountOpened,
    AccountTransferred,
    Details,
    DetailsChanged,
)
from events.base import Event
from events.errors import Refused
from events.messages import msg, placed, sentences
from events.meters import FIRST_METER, MeterDescribed, WalkOrderSet
from ledger.commands import Apply, Cancel, MoveIn, MoveOut, OpenAccount, Withdraw, WithdrawMoveOut
from ledger.commands.faults import required
from ledger.commands.parsing import parse
from ledger.recording.deciders.accounts import details_in, new_details, open_account
from ledger.recording.deciders.applications import application_on
from ledger.recording.deciders.endings import cancel
from ledger.recording.deciders.withdrawals import withdraw
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account import fold
from projections.account.plates import plates_on
from projections.account.state import Account, in_force
from projections.contracts.timeline import Timeline
from projections.dates import DAY

_BEFORE_THE_FIRST = "1000"


def _next_number(draft: DraftLedger) -> str:
    last = draft.others.last_numbered() or _BEFORE_THE_FIRST
    numbers = (str(each).zfill(len(last)) for each in count(int(last) + 1))
    return next(each for each in numbers if not draft.exists(each))


def _named(account: str, field: str, draft: DraftLedger) -> Account:
    try:
        return draft.whole(account)
    except Refused as refusal:
        raise Refused(refusal.message, field) from None


def _check_vacant(previous: Account, day: date, draft: DraftLedger) -> None:
    """Of the previous account and of any that followed it. Others may have meters of their own."""
    own = Timeline(previous, draft.catalog)
    left = (own.contracts[-1].end or date.max) if own.contracts else date.min
    for timeline in (own, *draft.neighbours(previous)):
        contracts, is_there = timeline.contracts, timeline.account.premises == previous.premises
        is_in_line = timeline is own or (is_there and contracts and contracts[0].start >= left)
        if is_in_line and any((each.end or date.max) > day for each in contracts):
            raise Refused(
                msg(
                    "Account {account} has supply at these premises after {day}. "
                    "Move it out first.",
                    code="premises-not-vacant",
                    account=timeline.account.id,
                    day=day,
                ),
                "on",
            )


def _account(command: MoveIn, previous: Account | None, draft: DraftLedger) -> OpenAccount:
    given: dict[str, object] = {"account": command.account or _next_number(draft)}
    if previous:
        site = draft.details(Details, previous, previous.details_version)
        given |= site.model_dump(include=OF_THE_PREMISES) if site else {}
        given |= {
            "retailer": previous.retailer,
            "premises": previous.premises,
            "read_day": in_force(previous.read_days, command.on),
            "route": in_force(previous.routes, command.on),
        }
    else:
        if command.tariff == "general":
            given["retailer"] = draft.catalog.named_or_only(command.retailer)
        else:
            given["retailer"] = draft.catalog.version_on(command.tariff, command.on).tariff.retailer
        for field in ("address", "read_day"):
            if getattr(command, field) is None:
                raise Refused(placed(field, required()), field)
    if command.other_account:
        given["customer"] = _named(command.other_account, "other_account", draft).customer
    own = command.model_dump(include={"retailer", "read_day", "route"}, exclude_none=True)
    return parse(OpenAccount, given | own | details_in(command))


def _meters_left(previous: Account) -> dict[str, Decimal]:
    """With their last readings."""
    meters: dict[str, Decimal] = {}
    for entry in previous.meter_entries:
        if entry.kind == "removed":
            meters.pop(entry.meter, None)
        elif entry.kind != "estimated":
            meters[entry.meter] = entry.reading if entry.new_reading is None else entry.new_reading
    return meters


def _carried_on(
    command: MoveIn, previous: Account, meter: str, today: date
) -> tuple[list[Event], list[str]]:
    """What the new account takes from the last, and warnings."""
    meters, events, warnings = _meters_left(previous), list[Event](), []
    last = meters.get(meter)
    is_another = command.reading is not None and last is not None and command.reading < last
    if command.reading is not None and last is not None and int(command.reading) != int(last):
        warnings.append(
            msg(
                "Account {account} left the meter at {reading}. Check the opening reading, and if "
                "the meter is another, note its number with set-meter.",
                code="opening-differs-from-closing",
                account=previous.id,
                reading=last,
            )
        )
    if len(meters) > 1:
        warnings.append(
            msg(
                "The premises had several meters. The reading is of meter {meter}: "
                "add the others with add-meter.",
                code="other-meters-to-add",
                meter=meter,
            )
        )
    for plate in plates_on(previous, command.on):
        if plate.meter == meter and not is_another:
            events.append(
                MeterDescribed(
                    on=min(command.on, today),
                    meter=meter,
                    serial=plate.serial,
                    size=plate.size,
                    expires=plate.expires,
                )
            )
    if previous.walk_order:
        events.append(WalkOrderSet(on=today, walk_order=previous.walk_order))
    return events, warnings


def move_in(command: MoveIn, draft: DraftLedger) -> Decision:
    previous = None
    if command.previous_account:
        previous = _named(command.previous_account, "previous_account", draft)
        _check_vacant(previous, command.on, draft)
    opened = open_account(_account(command, previous, draft), draft)
    [event] = opened.events
    assert isinstance(event, AccountOpened)
    meter = FIRST_METER
    if previous and command.reading is not None:
        meter = min(_meters_left(previous), default=FIRST_METER)
    terms = {"tariff", "plan", "conditions_met", "reading", "general_tariff", "override"}
    application = Apply(
        account=event.account,
        on=min(command.on, draft.today),
        gas_start=command.on,
        meter=meter,
        **command.model_dump(include=terms),
    )
    supply = application_on(Timeline(fold.opened(event), draft.catalog), application, draft)
    if supply.grounds:
        grounds = (each.detail for each in supply.grounds)
        raise Refused(sentences(supply.message, *grounds, *supply.warnings), "tariff")
    kept, warnings = _carried_on(command, previous, meter, draft.today) if previous else ([], [])
    return Decision(
        sentences(opened.message, supply.message),
        [event, *supply.events, *kept],
        warnings=[*supply.warnings, *warnings],
        details=opened.details,
        account=event.account,
    )


def move_out(command: MoveOut, draft: DraftLedger) -> Decision:
    closing = command.model_dump(include=set(Cancel.model_fields))
    ended, given = cancel(Cancel(**closing), draft), details_in(command)
    account = draft.recent(command.account)
    holder = draft.details(Details, account, account.details_version)
    if holder and command.mailing_address not in (None, holder.mailing_address):
        given.setdefault("mailing_postal_code", None)
    moved = new_details(account, min(command.on, draft.today), given, draft) if given else DUPLICATE
    warnings = list(ended.warnings)
    if holder and not (command.mailing_address or holder.mailing_address):
        warnings.append(
            msg(
                "There is no new address, so the last bill goes to the home that they leave.",
                code="no-forwarding-address",
            )
        )
    if not moved.events:
        return replace(ended, warnings=warnings) if ended.events else ended
    marked = [each.model_copy(update={"moves_out_on": command.on}) for each in moved.events]
    return Decision(
        sentences(ended.message, moved.message) if ended.events else moved.message,
        [*ended.events, *marked],
        warnings=warnings,
        details=moved.details,
    )


def _details_before(account: Account, last_day: date, draft: DraftLedger) -> dict[str, object]:
    """Those that the move-out changed, and that nothing has changed since."""
    before: dict[str, object] = {}
    given_by = 1
    for version, event in enumerate(draft.events(account.id), start=1):
        if isinstance(event, AccountTransferred):
            before, given_by = {}, version
        elif isinstance(event, DetailsChanged):
            earlier = event.moves_out_on == last_day and draft.details(Details, account, given_by)
            for name in event.changed or ():
                if earlier:
                    before.setdefault(name, getattr(earlier, name))
                else:
                    before.pop(name, None)
            given_by = version
    return before


def withdraw_move_out(command: WithdrawMoveOut, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    if not timeline.changes or timeline.changes[-1][1].tariff:
        raise Refused(
            msg("Account {account} has not moved out.", code="no-move-out", account=command.account)
        )
    account, last_day = timeline.account, timeline.changes[-1][0] - DAY
    mistaken = Withdraw(
        account=account.id, on=draft.today, reason=command.reason, effective=last_day, mistake=True
    )
    resumed = withdraw(mistaken, draft)
    if not (before := _details_before(account, last_day, draft)):
        return resumed
    back = new_details(account, draft.today, before, draft)
    return replace(resumed, events=[*resumed.events, *back.events], details=back.details)
