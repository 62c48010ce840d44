"""A table of accounts' discounts, contract quantities and monthly items."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from hashlib import sha256

from events.errors import Refused
from events.kana import folded
from events.messages import msg
from events.values import shown
from ledger.commands import AddItem, Command, EndItem, SetDiscounts, SetQuantities
from ledger.files import cells
from ledger.files.columns import Column
from ledger.files.tables import Row
from ledger.importing.layouts.base import ACCOUNT, NAME_TO_CHECK, Layout, Values, command
from projections.catalog import Catalog

_NONE = ("なし", "無し", "無", "none", "-")
_HEADING = cells.one_of(
    {
        "leases": "leases リース リース料",
        "works": "works 工事 修理 工事・修理",
        "handling-fees": "handling-fees 手数料",
        "other-items": "other-items その他",
    }
)
_TAX = cells.one_of(
    {"taxed": "taxed 課税", "exempt": "exempt 非課税", "untaxed": "untaxed 不課税 対象外"}
)


def _discounts(cell: cells.Cell) -> list[str]:
    listed = [each.strip() for each in re.split(r"[,、，;；/／]", cells.text(cell))]
    # An id has no space, but a name may.
    words = [word for each in listed for word in (each.split() if each.isascii() else [each])]
    return [each for each in words if each and each not in _NONE]


def _quantities(cell: cells.Cell) -> dict[str, Decimal]:
    text = re.sub(r"\s*[=＝:：]\s*", "=", cells.text(cell))
    pairs = [each.partition("=") for each in re.split(r"[\s、;；]+|,(?![0-9])", text) if each]
    if not all(equals for _, equals, _ in pairs) or len({name for name, *_ in pairs}) < len(pairs):
        raise ValueError(msg("{value} is not such as flow=64 night=100", value=shown(cell)))
    return {cells.code(name): cells.number(value) for name, _, value in pairs}


COLUMNS = (
    Column(
        "discounts", "discounts 割引 割引種別 適用割引 割引名", _discounts, about="IDまたは名称"
    ),
    Column("quantities", "quantities 契約量 契約数量", _quantities, about="flow=64 night=100"),
    Column("description", "item_name 月額品目 リース品目 リース品名", cells.text),
    Column(
        "amount",
        "item_amount 月額料金 月額 リース料 リース月額 月額リース料",
        cells.yen,
        about="税込",
    ),
    Column("item", "item 品目ID 品目コード", cells.code, about="空欄は品目名から作ります"),
    Column("heading", "item_heading 品目区分", _HEADING, about="リース, 工事, 手数料, その他"),
    Column("tax", "item_tax 品目税区分", _TAX, about="課税, 非課税, 不課税"),
    Column("until", "item_until 品目終了日 リース終了日", cells.day),
)
_OF_ITEM = ("description", "amount", "item", "heading", "tax", "until")


def commands(values: Values, on: object) -> Iterator[Command]:
    if "discounts" in values:
        yield command(SetDiscounts, values, on=on)
    if "quantities" in values:
        yield command(SetQuantities, values, on=on)
    # A list of all customers has 0 for those who lease nothing.
    if any(values.get(name) for name in _OF_ITEM):
        made_up = sha256(folded(values.get("description", "")).encode()).hexdigest()[:6]
        item = values.get("item", f"item-{made_up}")
        yield command(AddItem, values, on=on, item=item)
        if "until" in values:
            if values["until"] < on:
                message = msg("the item ends before it starts", code="item-ends-before-start")
                raise Refused(message, "until")
            yield command(EndItem, values, on=values["until"], item=item)


def with_discount_ids(page: Iterable[Row], catalog: Catalog) -> None:
    """A name will do for a discount, where it means one id."""
    ids: dict[str, set[str]] = {}
    for versions in catalog.tariffs.values():
        for discount in (each for version in versions for each in version.tariff.discounts):
            ids.setdefault(folded(discount.name), set()).add(discount.id)
    for row in (each for each in page if "discounts" in each.values):
        meant = ((name, ids.get(folded(name), ())) for name in row.values["discounts"])
        row.values["discounts"] = [min(found) if len(found) == 1 else name for name, found in meant]


def _row(values: Values) -> list[Command]:
    found = list(commands(values, values["on"]))
    if not found:
        raise Refused(msg("it has no discount, quantity or item", code="row-without-extras"))
    return found


_FROM = Column("on", "from 適用開始日 開始日 適用日 on", cells.day, True, about="2026/4/1")
LAYOUT = Layout((ACCOUNT, _FROM, *COLUMNS, NAME_TO_CHECK), _row)
