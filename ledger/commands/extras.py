"""Commands about what an account has besides its gas."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field

from events.extras import ItemHeading, ItemTax
from events.messages import msg
from events.values import MAX_YEN, Day, Id, PaymentMethod, Text, Volume, Yen, decimal, whole
from ledger.commands.base import AccountCommand, DatedCommand, Reason


def _not_zero(amount: int) -> int:
    if not amount:
        raise ValueError(msg("must not be 0"))
    return amount


_FirstEnd = Annotated[Day, Field(description="The first period end that it applies to.")]
_Item = Annotated[Id, Field(description="A short id of your choice, such as alarm.")]
_Description = Annotated[Text, Field(description="What the bill calls it.")]
_Tax = Annotated[ItemTax, Field(description="課税, 非課税 or 不課税.")]
_TaxRate = Annotated[
    Annotated[Decimal, decimal(1, 4)] | None,
    Field(description="Such as 0.08, if it is not the tariff's."),
]
_Heading = Annotated[ItemHeading, Field(description="Where the journal books it.")]


class SetDiscounts(AccountCommand):
    """Say which of its tariff's discounts (割引) an account takes from a date."""

    DO = "set-discounts"
    TITLE = "Set discounts"
    SECTION = "accounts"
    EXAMPLES = ("1001 --discounts eco --on 2026-04-01", "1001 --on 2027-04-01")
    FORM = "account discounts on"
    ASKS_BEFORE_CORRECTING = True
    UNDOES = True

    on: _FirstEnd
    discounts: Annotated[tuple[Id, ...], Field(max_length=50)] = Field(
        default=(), description="The ids of all that it takes. With none, they lapse."
    )


class SetQuantities(AccountCommand):
    """Set the contract quantities (契約量) that an account's basic charge goes by, from a date."""

    DO = "set-quantities"
    TITLE = "Set contract quantities"
    SECTION = "accounts"
    EXAMPLES = ("1001 --quantities flow=64 --on 2026-04-01",)
    FORM = "account quantities on"
    ASKS_BEFORE_CORRECTING = True
    UNDOES = True

    on: _FirstEnd
    quantities: Annotated[dict[Id, Volume], Field(max_length=20)] | None = Field(
        default=None,
        description="A name and its number: flow=64. Others stay. With none, they all end.",
    )


class AddItem(AccountCommand):
    """Put a lease or a fee on each month's bill from a date, or change one from then."""

    DO = "add-item"
    TITLE = "Add a monthly item"
    SECTION = "accounts"
    EXAMPLES = (
        "1001 --item alarm --description 警報器リース料 --amount 330 --heading leases",
        "1001 --item slip --description 払込票発行手数料 --amount 220 --payment-method other",
    )
    FORM = "account item description amount heading on"
    FORM_FOLDED = "payment_method tax tax_rate"
    ASKS_BEFORE_CORRECTING = True

    on: _FirstEnd
    item: _Item
    description: _Description
    amount: Yen = Field(description="Yen a month, with tax.")
    heading: _Heading = "other-items"
    tax: _Tax = "taxed"
    tax_rate: _TaxRate = None
    payment_method: PaymentMethod | None = Field(
        default=None, description="Bill it only while the account pays this way."
    )


class EndItem(AccountCommand):
    """End a monthly item."""

    DO = "end-item"
    TITLE = "End a monthly item"
    SECTION = "accounts"
    EXAMPLES = ("1001 --item alarm --on 2027-03-31",)
    FORM = "account item on"
    ASKS_BEFORE_CORRECTING = True
    UNDOES = True

    on: Day = Field(description="Its last day. A period that ends later does not bear it.")
    item: Id = Field(description="Its id, as it was added.")


class VoidItem(AccountCommand):
    """Take back the last add-item or end-item of a monthly item, as if it had never been made."""

    DO = "void-item"
    TITLE = "Undo a change to an item"
    SECTION = "accounts"
    EXAMPLES = ("1001 --item alarm --reason 'wrong account'",)
    ASKS_BEFORE_CORRECTING = True
    UNDOES = True

    item: Id = Field(description="Its id, as it was added.")
    reason: Reason


class Charge(DatedCommand):
    """Put a one-off charge or credit on the next bill, or on its own invoice if none is to come."""

    DO = "charge"
    TITLE = "Add a charge or a credit"
    SECTION = "money"
    EXAMPLES = (
        "1001 --description 給湯器修理代 --amount 8800 --heading works",
        "1001 --description お詫び値引き --amount -1000 --heading allowances",
    )
    FORM = "account description amount heading on"
    FORM_FOLDED = "tax tax_rate"
    KNOWN_BY = frozenset({"account", "on", "description", "amount"})

    description: _Description
    amount: Annotated[int, whole(-MAX_YEN, MAX_YEN), AfterValidator(_not_zero)] = Field(
        description="Yen with tax. A credit is negative."
    )
    heading: _Heading = "other-items"
    tax: _Tax = "taxed"
    tax_rate: _TaxRate = None


class VoidCharge(AccountCommand):
    """Take back a one-off charge or credit, whether it has been billed or not."""

    DO = "void-charge"
    TITLE = "Void a charge or a credit"
    SECTION = "money"
    EXAMPLES = ("1001 --charge 1001-C1 --reason 'wrong account'",)
    FORM = "account charge reason"
    UNDOES = True

    reason: Reason
    charge: Text | None = Field(
        default=None, title="Which one", description="Its id. Default: the latest."
    )
