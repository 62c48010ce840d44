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


def cut(rate: Decimal, places: int) -> Decimal:
    """Written with two decimals, and more only where they count."""
    if places == 2:
        return to_sen(rate)
    kept = rate.quantize(Decimal(1).scaleb(-places), ROUND_DOWN, EXACT)
    return to_sen(kept) if kept == to_sen(kept) else kept.normalize(EXACT)


def half_up_to_10(amount: Decimal | int) -> int:
    return (int(amount) + 5) // 10 * 10


def _divided(amount: int, by: int, direction: Direction) -> int:
    if direction == "down":
        return amount // by
    return -(-amount // by) if direction == "up" else (2 * amount + by) // (2 * by)


def tax_on(net: int, rate: Decimal, direction: Direction = "down") -> int:
    numerator, denominator = rate.as_integer_ratio()
    return _divided(net * numerator, denominator, direction)


def tax_within(gross: int, rate: Decimal, direction: Direction = "down") -> int:
    """Rounded by its size, so that a refund undoes the tax of an equal charge."""
    numerator, denominator = rate.as_integer_ratio()
    tax = _divided(abs(gross) * numerator, numerator + denominator, direction)
    return tax if gross >= 0 else -tax
