"""Judging an account's contracts again, after anything that their dates hang on has changed."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from events.errors import Refused
from events.messages import msg, sentences
from projections.account.state import Account
from projections.contracts.grounds import FINAL, grounds_of_dates
from projections.contracts.restriction import restrictions
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.metering.periods import Metering


class Concern(Struct, frozen=True):
    """Something that a decision did not allow for."""

    code: str
    account: str
    change: int
    """The stream version of the decision."""
    message: str

    @property
    def is_final(self) -> bool:
        return self.code in FINAL


def is_changing(account: Account) -> bool:
    """Whether it has a change of contract that a read date may still bear on."""
    if len(account.changes) < 2:
        return bool(account.changes) and account.changes[0].day is None
    billed = account.closed and account.closed.through + DAY
    return not billed or any(not each.day or each.day > billed for each in account.changes)


def contradiction(timeline: Timeline) -> Refused | None:
    """Why the meter entries do not fit one another, or the contracts."""
    try:
        Metering(timeline)
    except Refused as refusal:
        return refusal
    return None


def new_concerns(before: Timeline, after: Timeline, others: Sequence[Timeline]) -> list[Concern]:
    """`others` are the retailer's other accounts at the premises."""

    def keys(concern: Concern) -> tuple[str, str, int]:
        return concern.code, concern.account, concern.change

    known = set(map(keys, _concerns(before, others)))
    found = {keys(each): each for each in _concerns(after, others) if keys(each) not in known}
    return list(found.values())


def _concerns(own: Timeline, others: Sequence[Timeline]) -> Iterator[Concern]:
    account, calendar = own.account.id, own.calendar
    for timeline in (own, *others):
        around = others if timeline is own else [own]
        for contract in timeline.contracts:
            for ground in grounds_of_dates(timeline, contract, around):
                if timeline is own or ground.code == "reapplication":
                    whose = timeline.account.id
                    what = msg(
                        "Account {account}'s start on {start} meets a ground to decline.",
                        code="start-meets-ground",
                        account=whose,
                        start=contract.start,
                    )
                    version = contract.began_by.version
                    yield Concern(ground.code, whose, version, sentences(what, ground.detail))
    for restriction in restrictions(own):
        message = msg(
            "Account {account} leaves {tariff} before the end of its term, "
            "so a new start may be declined until {reapply_from}.",
            code="leaves-within-term",
            account=account,
            tariff=restriction.tariff.id,
            reapply_from=restriction.reapply_from,
        )
        yield Concern("restriction", account, restriction.change, message)
    for day, change in own.lapsed:
        message = msg(
            "Account {account}'s change to {tariff} on {day} lapses, as supply ends first.",
            code="change-lapses",
            account=account,
            tariff=change.tariff,
            day=day,
        )
        yield Concern("lapsed", account, change.version, message)
    begun = {contract.began_by.version for contract in own.contracts}
    for day, change in own.changes:
        if change.tariff and change.version not in begun:
            message = msg(
                "Account {account}'s change to {tariff} on {day} gives way to another.",
                code="change-superseded",
                account=account,
                tariff=change.tariff,
                day=day,
            )
            yield Concern("superseded", account, change.version, message)
    for contract in own.contracts:
        stop, last_day = contract.ended_by, contract.end
        if not (stop and last_day and contract.ends_supply):
            continue
        if contract.began_by.version > stop.version and not contract.began_by.supply_since:
            message = msg(
                "Account {account}'s contract from {start} now ends on {last_day}.",
                code="contract-cut-short",
                account=account,
                start=contract.start,
                last_day=last_day,
            )
            yield Concern("cut-short", account, contract.began_by.version, message)
        rules = own.catalog.version_on(contract.tariff, last_day).tariff.contract
        needs_read = stop.reason == "other-retailer" and rules.switching_notice_days is not None
        if needs_read and calendar.read_date(calendar.cycle_of(last_day)) != last_day:
            message = msg(
                "Account {account} leaves on {last_day}, which is not a regular read date.",
                code="leaves-off-read-date",
                account=account,
                last_day=last_day,
            )
            yield Concern("notice", account, stop.version, message)
