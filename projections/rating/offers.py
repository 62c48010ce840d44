"""Refusing what no tariff in question offers, so that a misspelt name is never passed over."""

from collections.abc import Iterable, Sequence

from events.errors import Refused
from events.messages import commas, msg, word
from events.tariff.schema import Tariff


def _ids(tariffs: Sequence[Tariff]) -> str:
    return commas(dict.fromkeys(tariff.id for tariff in tariffs))


def check_discounts(ids: Iterable[str], tariffs: Sequence[Tariff]) -> None:
    known = dict.fromkeys(each.id for tariff in tariffs for each in tariff.discounts)
    if unknown := [each for each in ids if each not in known]:
        raise Refused(
            msg(
                "{tariff} has no discount {discount}. It has: {known}.",
                code="unknown-discount",
                tariff=_ids(tariffs),
                discount=unknown[0],
                known=commas(known) or word("none"),
            ),
            "discounts",
        )


def check_quantities(names: Iterable[str], tariffs: Sequence[Tariff]) -> None:
    known = dict.fromkeys(name for tariff in tariffs for name in tariff.quantities)
    if unknown := [each for each in names if each not in known]:
        raise Refused(
            msg(
                "{tariff} has no contract quantity {name}. It has: {known}.",
                code="unknown-quantity",
                tariff=_ids(tariffs),
                name=unknown[0],
                known=commas(known) or word("none"),
            ),
            "quantities",
        )


def no_adjustment(tariff: str) -> str:
    return msg(
        "{tariff} takes no adjustment of the retailer's own. That needs published_adjustment.",
        code="no-published-adjustment",
        tariff=tariff,
    )
