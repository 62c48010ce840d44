"""Two accounts with one premises, supply point or bank account."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from events.collection import BankAccount
from events.messages import msg
from ledger.recording.draft import DraftLedger
from projections.account.fold import replay
from projections.account.state import Account, MeterEntry
from projections.contracts.timeline import Timeline
from projections.dates import DAY

_OPENING = ("opening", "carried")


def newly_shared(before: Account, after: Account, draft: DraftLedger) -> list[str]:
    warnings = []
    if (mandate := after.debit.mandate) and mandate > before.version:
        warnings += _bank_account_of_another(after, mandate, draft)
    if not _bears_on_supply(before, after):
        return warnings
    others = _at_the_same_place(after, draft)
    if not (others or len(_supplies(Timeline(after, draft.catalog))) > 1):
        return warnings
    if found := list(_billed_twice(draft.look_at(after.id), others)):
        earlier = replay(draft.events(after.id)[: before.version])
        known = set(
            _billed_twice(Timeline(earlier, draft.catalog), _at_the_same_place(earlier, draft))
        )
        warnings += [each for each in found if each not in known]
    return warnings


def _bank_account_of_another(account: Account, mandate: int, draft: DraftLedger) -> list[str]:
    def which(of: Account, version: int) -> object:
        given = draft.details(BankAccount, of, version)
        return given and given.model_dump(exclude={"holder"})

    for other_id, version in draft.others.with_number_of(account, mandate):
        if other_id == account.id:
            continue
        other = draft.look_at(other_id).account
        is_anothers = other.debit.mandate == version and other.customer != account.customer
        if is_anothers and which(other, version) == which(account, mandate):
            return [
                msg(
                    "That bank account also pays for account {account}, "
                    "which belongs to another customer, {customer}.",
                    code="bank-account-of-another",
                    account=other.id,
                    customer=other.customer,
                )
            ]
    return []


def _bears_on_supply(before: Account, after: Account) -> bool:
    """A regular read of a supply that goes on does not, and most commands are those."""
    if after.changes is not before.changes or after.details_version != before.details_version:
        return bool(after.changes)
    return after.meter_entries is not before.meter_entries and _ends(after) != _ends(before)


def _ends(account: Account) -> list[MeterEntry]:
    """The readings with which its supplies open and close."""
    last_days = [each.day - DAY for each in account.changes if each.day and not each.tariff]
    return [e for e in account.meter_entries if e.kind in _OPENING or e.on in last_days]


def _at_the_same_place(account: Account, draft: DraftLedger) -> list[Timeline]:
    """A premises' id is one retailer's own, but a supply point's number is the same for all."""
    found = {}
    for other_id in draft.others.at_premises(account):
        if other_id != account.id:
            other = draft.look_at(other_id)
            if other.account.retailer == account.retailer:
                found[other_id] = other
    for other_id, version in draft.others.with_number_of(account, account.details_version):
        if other_id != account.id:
            other = draft.look_at(other_id)
            if other.account.details_version == version:
                found[other_id] = other
    return [other for _, other in sorted(found.items())]


def _supplies(timeline: Timeline) -> dict[date, date]:
    """The first and last day of each unbroken supply."""
    return {each.supply_since: each.end or date.max for each in timeline.contracts}


def _billed_twice(own: Timeline, others: Sequence[Timeline]) -> Iterator[str]:
    for other in others:
        # One tenant may move in on the day that the other moves out.
        shared = [
            max(first, other_first)
            for first, last in _supplies(own).items()
            for other_first, other_last in _supplies(other).items()
            if first < other_last and other_first < last
        ]
        if shared:
            yield msg(
                "Account {account} is supplied at the same premises or supply point on {day}. "
                "Unless each has its own meter, the gas is billed twice.",
                code="premises-occupied",
                account=other.account.id,
                day=shared[0],
            )
    in_turn = sorted(
        (
            (first, last, timeline.account)
            for timeline in (own, *others)
            for first, last in _supplies(timeline).items()
        ),
        key=lambda supply: supply[:2],
    )
    for (_, ended, leaving), (began, until, coming) in pairwise(in_turn):
        if ended <= began and own.account.id in (leaving.id, coming.id):
            closing = [e for e in leaving.meter_entries if e.on == ended and e.kind == "read"]
            opening = [e for e in _ends(coming) if e.kind in _OPENING and ended <= e.on <= until]
            yield from _below_closing(opening[:1], closing, coming, leaving)


def _below_closing(
    openings: list[MeterEntry], closings: list[MeterEntry], coming: Account, leaving: Account
) -> Iterator[str]:
    for opening in openings:
        for closing in closings:
            is_same_meter = len(closings) == 1 or closing.meter == opening.meter
            if is_same_meter and opening.reading < closing.reading:
                yield msg(
                    "Account {account} opens at {reading}, below the {closing} at which account "
                    "{other} closed on {day}. "
                    "Unless the meter is new, {twice:,} m³ is billed twice.",
                    code="opening-below-closing",
                    account=coming.id,
                    reading=opening.reading,
                    closing=closing.reading,
                    other=leaving.id,
                    day=closing.on,
                    twice=closing.reading - opening.reading,
                )
