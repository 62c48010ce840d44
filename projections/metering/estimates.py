"""Settling estimated usage (推定検針) once the meter is really read."""

from decimal import Decimal
from math import ceil
from typing import Literal

from projections.rating.rounding import EXACT

EstimateKind = Literal["estimated", "remainder", "shared"]


def settle(estimates: list[Decimal], total: Decimal) -> list[tuple[Decimal, EstimateKind]]:
    """The usage of each estimated period and of the real one after them, which add to `total`.

    The real period takes the remainder. If there is none, it shares evenly with as few of the
    estimated ones as will do, and the later periods get the odd cubic metres.
    """
    standing: list[tuple[Decimal, EstimateKind]] = []
    for estimate in estimates:
        if estimate > total:
            break
        standing.append((estimate, "estimated"))
        total = EXACT.subtract(total, estimate)
    sharing = len(estimates) - len(standing) + 1
    if sharing == 1:
        return [*standing, (total, "remainder")]
    shares: list[tuple[Decimal, EstimateKind]] = []
    for periods_left in range(sharing, 0, -1):
        share = min(total, Decimal(ceil(EXACT.divide(total, periods_left))))
        shares.insert(0, (share, "shared"))
        total = EXACT.subtract(total, share)
    return standing + shares
