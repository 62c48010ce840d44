"""A tariff's blocks and discounts, in words."""

from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from events.messages import commas, msg, semicolons, sentences, tariff_text
from events.tariff.discounts import Discount
from ledger.formatting import ROUNDED, percent, yen

T = TypeVar("T", Decimal, int)

TAKEN_OF = {
    "charge": msg("the charge"),
    "before-adjustment": msg("the charge before adjustment"),
    "volume": msg("the volume charge"),
}
PAYING = {
    "direct-debit": msg("while paying by direct debit"),
    "other": msg("while not paying by direct debit"),
}


def block_text(over: Decimal, up_to: Decimal | None) -> str:
    return commas(
        [
            msg("over {over} m³", over=over) if over or up_to is None else None,
            None if up_to is None else msg("up to {up_to} m³", up_to=up_to),
        ]
    )


def figures_text(figures: T | dict[str, T], shown: Callable[[T], str] = str) -> str:
    """One, or one for each season or table."""
    if not isinstance(figures, dict):
        return shown(figures)
    return commas(sentences(tariff_text(name), shown(each)) for name, each in figures.items())


def discount_text(discount: Discount) -> str:
    if discount.rate is not None:
        rate = figures_text(discount.rate, percent)
        amount = msg("{rate} of {what}", rate=rate, what=TAKEN_OF[discount.of])
    elif discount.per_m3 is not None:
        amount = msg("{rate} yen per m³", rate=figures_text(discount.per_m3))
    else:
        amount = msg("{amount} a month", amount=figures_text(discount.yen or 0, yen))
    cap = None if discount.cap is None else figures_text(discount.cap, yen)
    return semicolons(
        [
            amount,
            ROUNDED[discount.rounding] if discount.yen is None else None,
            cap and msg("at most {cap}", cap=cap),
            discount.payment_method and PAYING[discount.payment_method],
            discount.clause,
        ]
    )
