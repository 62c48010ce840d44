"""Commands about an account itself."""

from typing import Annotated, Literal

from pydantic import Field

from events.accounts import Honorific, Phone, PostalCode, SupplyPoint, UseClass
from events.values import Day, Days, Flag, Note, ReadDay, Text
from ledger.commands.base import AccountCommand, DatedCommand, Reason

Kana = Annotated[Text | None, Field(description="The name's reading (フリガナ).")]
Customer = Annotated[
    Text | None,
    Field(
        description="Only for a customer who has an id already. It is kept in the log for good, "
        "so it is never a name."
    ),
]
MailingAddress = Annotated[
    Text | None, Field(description="Where bills go, if not to the place of supply.")
]
Addressed = Annotated[
    Honorific | None, Field(description="様 (sama) or 御中 (onchu). Else it goes by the name.")
]
ClassOfUse = Annotated[UseClass | None, Field(title="Class of use")]
Detail = Literal[
    "kana", "address", "supply_point", "postal_code", "phone", "mailing_postal_code",
    "mailing_address", "honorific", "use_class",
]  # fmt: skip
SupplyPointNumber = Annotated[SupplyPoint | None, Field(description="供給地点特定番号, 17 digits.")]
Route = Annotated[Text | None, Field(description="The route whose published read dates apply.")]


class OpenAccount(AccountCommand):
    """Open an account: one customer's supply at one premises."""

    DO = "open-account"
    TITLE = "Open an account"
    SECTION = "accounts"
    EXAMPLES = (
        "1001 --retailer tochigi-gas --customer C1 --name 見本商店 --premises P1 --read-day 10",
    )
    FORM = "account retailer name kana postal_code address phone use_class read_day route"
    FORM_FOLDED = "mailing_postal_code mailing_address honorific supply_point customer premises"
    IN_MENU = False
    SERIAL = True

    retailer: Text
    customer: Customer = None
    name: Text
    premises: Text | None = Field(
        default=None,
        description="Only for premises (需要場所) that have an id already. It is kept in the log "
        "for good, so it is never an address.",
    )
    read_day: ReadDay = Field(description="The day of the month of the regular read.")
    route: Route = None
    kana: Kana = None
    address: Text | None = None
    supply_point: SupplyPointNumber = None
    postal_code: PostalCode | None = None
    phone: Phone | None = None
    mailing_postal_code: PostalCode | None = None
    mailing_address: MailingAddress = None
    honorific: Addressed = None
    use_class: ClassOfUse = None


class ChangeDetails(DatedCommand):
    """Change the holder's name or other details. The customer stays the same."""

    DO = "change-details"
    TITLE = "Change details"
    SECTION = "accounts"
    EXAMPLES = ("1001 --name 株式会社見本商店", "1001 --phone 0282-00-0000 --clear mailing_address")
    FORM = (
        "account name kana honorific postal_code address phone mailing_postal_code "
        "mailing_address use_class supply_point on"
    )

    name: Text | None = None
    kana: Kana = None
    address: Text | None = None
    supply_point: SupplyPointNumber = None
    postal_code: PostalCode | None = None
    phone: Phone | None = None
    mailing_postal_code: PostalCode | None = None
    mailing_address: MailingAddress = None
    honorific: Addressed = None
    use_class: ClassOfUse = None
    clear: Annotated[tuple[Detail, ...], Field(max_length=20)] = Field(
        default=(), description="A detail to take away, such as phone or mailing_address."
    )


class Transfer(DatedCommand):
    """Pass the contract, with its balance, to another customer (名義変更)."""

    DO = "transfer"
    TITLE = "Pass to another customer"
    SECTION = "accounts"
    EXAMPLES = ("1001 --customer C2 --name 見本食堂 --consent 'letter of 1 June'",)
    FORM = "account name kana phone on"
    FORM_FOLDED = "mailing_postal_code mailing_address honorific address consent customer"
    SERIAL = True

    customer: Customer = None
    name: Text
    kana: Kana = None
    address: Text | None = None
    consent: Note | None = Field(
        default=None, description="The retailer's written consent: a reference."
    )
    phone: Phone | None = None
    mailing_postal_code: PostalCode | None = None
    mailing_address: MailingAddress = None
    honorific: Addressed = None


class SetAccount(AccountCommand):
    """Change an account's settings from a date. What is left out stays."""

    DO = "set-account"
    TITLE = "Change settings"
    SECTION = "accounts"
    EXAMPLES = ("1001 --no-subsidy-eligible --on 2026-04-01",)
    FORM_FOLDED = "route no_route due_days tariff_due_days"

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
    TITLE = "Erase personal details"
    SECTION = "data"
    ROLE = "administrator"
    EXAMPLES = ("1001 --reason 'retention period over' --dry-run",)
    SERIAL = True

    reason: Reason
