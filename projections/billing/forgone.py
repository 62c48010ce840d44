"""What the retailer has given up of each bill (請求放棄), through any later mends."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from events.errors import Refused
from events.invoices import RatedPeriod
from projections.account.recall import Stretch, is_same_supply, stretch_of
from projections.account.state import Account, Forgone
from projections.billing.owed import rate
from projections.catalog import Catalog, Republication
from projections.metering.periods import Period


def _still_forgone(forgone: Forgone, charge: int) -> int:
    """A bill that is lowered loses its last yen first, forgone or not."""
    return max(0, min(forgone.amount, charge - forgone.above))


def republished_since(account: Account, stretch: Stretch, catalog: Catalog) -> list[Republication]:
    """Those that forgo their increases, and that some bill for these days went without."""
    known = [
        max(each.rated[0].inputs.cited_versions)
        for each in account.invoices
        if each.kind == "gas" and is_same_supply(stretch_of(each), stretch)
    ]
    return [each for each in catalog.forgoing if known and min(known) < each.version]


def increases(account: Account, periods: Iterable[Period], catalog: Catalog) -> Iterator[Forgone]:
    """What republications added to each period and forwent, the last added first."""
    for period in periods if catalog.forgoing else ():
        stretch = period.start, period.end
        found = republished_since(account, stretch, catalog)
        for each in sorted(found, key=lambda republication: -republication.version):
            try:
                old, new = (rate(period, account, c).charge for c in (each.before, each.after))
            except Refused:
                continue  # It is now on a tariff that was not published then.
            if new > old:
                yield Forgone(each.version, "", stretch, None, old, new - old)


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
