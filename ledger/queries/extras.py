"""An account's discounts, quantities, items and charges, now and ahead."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from events.messages import commas, msg
from ledger.formatting import yen
from projections.account.extras import runs_of
from projections.account.state import Account, in_force


@dataclass(frozen=True, slots=True)
class OtherItem:
    """A monthly item that has not ended, or a one-off charge that is not billed yet."""

    id: str
    description: str
    amount: int
    monthly: bool
    start: date | None = None
    end: date | None = None


def discounts_of(account: Account, day: date) -> list[str]:
    return list(in_force(account.extras.discounts, day))


def items_of(account: Account, day: date) -> Iterator[OtherItem]:
    for change, last in runs_of(account.extras):
        if (item := change.item) and day <= (last or day):
            yield OtherItem(change.id, item.description, item.amount, True, change.since, last)
    for each in account.extras.waiting:
        yield OtherItem(each.id, each.item.description, each.item.amount, False)


def extra_facts(
    discounts: list[str], quantities: dict[str, Decimal], items: list[OtherItem]
) -> Iterator[tuple[str, str]]:
    yield msg("Discounts"), commas(discounts)
    yield msg("Contract quantities"), commas(f"{name} {n:,}" for name, n in quantities.items())
    for each in items:
        what = msg(
            "{description} ({id}), {amount}",
            description=each.description,
            id=each.id,
            amount=yen(each.amount),
        )
        if each.start:
            what = msg("{what} from {day}", what=what, day=each.start)
        if each.end:
            what = msg("{what} through {day}", what=what, day=each.end)
        yield msg("Monthly item") if each.monthly else msg("For the next bill"), what
