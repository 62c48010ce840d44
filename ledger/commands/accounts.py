"""Commands about an account itself."""

from typing import Annotated

from pydantic import Field

from events.accounts import SupplyPoint
from events.values import Day, Days, Flag, Note, ReadDay, Text
from ledger.commands.base import AccountCommand, DatedCommand, Reason

Kana = Annotated[Text | None, Field(description="The name's reading (フリガナ).")]
Customer = Annotated[Text, Field(description="The customer's id, the same on all their accounts.")]
SupplyPointNumber = Annotated[SupplyPoint | None, Field(description="供給地点特定番号, 17 digits.")]
Route = Annotated[Text | None, Field(description="The route whose published read dates apply.")]


class OpenAccount(AccountCommand):
    """Open an account: one customer's supply at one premises."""

    DO = "open-account"
    SERIAL = True

    retailer: Text
    customer: Customer
    name: Text
    premises: Text = Field(description="The id of the premises (需要場所).")
    read_day: ReadDay = Field(description="The day of the month of the regular read.")
    route: Route = None
    kana: Kana = None
    address: Text | None = None
    supply_point: SupplyPointNumber = None


class ChangeDetails(DatedCommand):
    """Change the holder's name or other details. The customer stays the same."""

    DO = "change-details"

    name: Text | None = None
    kana: Kana = None
    address: Text | None = None
    supply_point: SupplyPointNumber = None


class Transfer(DatedCommand):
    """Pass the contract, with its balance, to another customer (名義変更)."""

    DO = "transfer"
    SERIAL = True

    customer: Customer
    name: Text
    kana: Kana = None
    address: Text | None = None
    consent: Note | None = Field(
        default=None, description="The retailer's written consent: a reference."
    )


class SetAccount(AccountCommand):
    """Change an account's settings from a date. What is left out stays."""

    DO = "set-account"

    on: Day = Field(description="The first period end that it applies to.")
    read_day: ReadDay | None = None
    route: Route = None
    no_route: Flag = Field(default=False, description="Leave the route, and go by the read day.")
    subsidy_eligible: Flag | None = Field(default=None, description="Whether it gets the subsidy.")
    due_days: Days | None = Field(default=None, description="Its own days to the due date.")
    tariff_due_days: Flag = Field(default=False, description="Go back to the tariff's due date.")


class EraseDetails(AccountCommand):
    """Erase a former customer's personal details after the retention period, for good."""

    DO = "erase-details"
    SERIAL = True

    reason: Reason
