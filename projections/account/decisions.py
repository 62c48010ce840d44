"""The part of the fold that keeps what was decided about an account's contracts."""

from operator import attrgetter

from msgspec.structs import replace

from events import contracts
from events.base import Event
from events.stored_messages import ENDS_BEFORE, NEEDLESS
from projections.account.state import Account, Change, Finding, inserted
from projections.dates import DAY

EVENTS = (
    contracts.ContractAgreed, contracts.ContractCarriedOver, contracts.SupplyCancelled,
    contracts.ChangeWithdrawn, contracts.ChangeRestored, contracts.ChangeMoved,
    contracts.FoundIneligible, contracts.ContractCorrected,
)  # fmt: skip
# A cancellation follows the withdrawals that it causes, so its version is not known yet.
_THE_NEXT_CANCELLATION = 0


def evolve(account: Account, event: Event) -> Account:
    version = account.version
    change = Change(version, None, decided_on=event.on)
    match event:
        case contracts.ContractAgreed(start=start):
            change = Change(
                version, event.tariff, event.plan, "new" if event.new_supply else "switch",
                start.day, start.after_first_read_from, start.after_read_of, event.reason,
                decided_on=event.on, supply_since=event.supply_since,
            )  # fmt: skip
        case contracts.ContractCarriedOver():
            change = replace(change, tariff=event.tariff, plan=event.plan, origin="carried")
            change = replace(change, day=event.on, term_ends=event.term_ends)
        case contracts.SupplyCancelled():
            change = replace(change, day=event.last_day + DAY, reason=event.reason)
            change = replace(change, term_ends=event.term_ends)
            set_aside = tuple((by or version, each) for by, each in account.set_aside)
            account = replace(account, set_aside=set_aside)
        case contracts.ChangeWithdrawn():
            return _withdrawn(account, event)
        case contracts.ChangeRestored():
            return _restored(account, event.change)
        case contracts.ChangeMoved():
            moved = (
                replace(each, day=event.effective, term_ends=None)
                if each.version == event.change
                else each
                for each in account.changes
            )
            return replace(account, changes=tuple(moved))
        case contracts.ContractCorrected():
            corrected = (
                replace(each, tariff=event.tariff, plan=event.plan)
                if each.version == event.change
                else each
                for each in account.changes
            )
            return replace(account, changes=tuple(corrected))
        case contracts.FoundIneligible():
            finding = Finding(version, event.since, event.through, event.general_tariff, event.on)
            return replace(account, findings=(*account.findings, finding))
    return replace(account, changes=(*account.changes, change))


def _withdrawn(account: Account, event: contracts.ChangeWithdrawn) -> Account:
    set_aside = account.set_aside
    if event.reason in (ENDS_BEFORE.template, NEEDLESS.template):
        latest = max((each.version for each in account.changes), default=0)
        by = latest if event.reason == NEEDLESS.template else _THE_NEXT_CANCELLATION
        set_aside += tuple((by, each) for each in account.changes if each.version == event.change)
    return replace(
        account,
        changes=tuple(change for change in account.changes if change.version != event.change),
        set_aside=set_aside,
        findings=tuple(found for found in account.findings if found.version != event.change),
    )


def _restored(account: Account, version: int) -> Account:
    changes = account.changes
    for _, change in account.set_aside:
        if change.version == version:
            changes = inserted(changes, change, attrgetter("version"))
    set_aside = tuple(each for each in account.set_aside if each[1].version != version)
    return replace(account, changes=changes, set_aside=set_aside)
