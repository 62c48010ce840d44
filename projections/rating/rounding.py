"""Rounding, and the consumption tax (消費税) that depends on it."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal

from events.tariff.rates import Direction

# Wide enough that no product of accepted inputs is rounded, whatever the caller's context.
EXACT = Context(prec=60)

_MODES = {"down": ROUND_DOWN, "half-up": ROUND_HALF_UP, "up": ROUND_UP}
_SEN = Decimal("0.01")


def to_yen(amount: Decimal, direction: Direction = "down") -> int:
    return int(amount.to_integral_value(_MODES[direction]))


def to_sen(amount: Decimal, direction: Direction = "down") -> Decimal:
    """To two decimals."""
    return amount.quantize(_SEN, _MODES[direction], EXACT)


def half_up_to_10(amount: Decimal | int) -> int:
    return (int(amount) + 5) // 10 * 10


def tax_on(net: int, rate: Decimal) -> int:
    numerator, denominator = rate.as_integer_ratio()
    return net * numerator // denominator


def tax_within(gross: int, rate: Decimal) -> int:
    """Cut toward zero, so that a refund undoes the tax of an equal charge."""
    numerator, denominator = rate.as_integer_ratio()
    tax = abs(gross) * numerator // (numerator + denominator)
    return tax if gross >= 0 else -tax
