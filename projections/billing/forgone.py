"""What the retailer has given up of each bill (請求放棄), through any later mends."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from events.invoices import RatedPeriod
from projections.account.recall import is_same_supply
from projections.account.state import Forgone


def _still_forgone(forgone: Forgone, charge: int) -> int:
    """A bill that is lowered loses its last yen first, forgone or not."""
    return max(0, min(forgone.amount, charge - forgone.above))


def of_periods(forgone: Iterable[Forgone], periods: Sequence[RatedPeriod]) -> Counter[date]:
    """By each period's end. It follows the days of supply into whichever bills have them now."""
    found = Counter[date]()
    for each in (each for each in forgone if not each.reference):
        charges = {
            rated.inputs.end: rated.charge - found[rated.inputs.end]
            for rated in reversed(periods)
            if is_same_supply(each.stretch, (rated.inputs.start, rated.inputs.end))
        }
        left = _still_forgone(each, sum(charges.values()))
        for end, charge in charges.items():
            found[end] += min(left, charge)
            left -= min(left, charge)
    return found


def of_back_billing(forgone: Iterable[Forgone], reference: str, charge: int) -> int:
    total = 0
    for each in forgone:
        if each.reference == reference:
            total += _still_forgone(each, charge - total)
    return total
