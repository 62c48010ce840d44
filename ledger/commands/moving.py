"""Moving in (開栓) and out (閉栓), each in one step."""

from pydantic import Field

from events.accounts import Phone, PostalCode
from events.values import Day, Flag, Id, ReadDay, Text, Volume
from ledger.commands.accounts import (
    Addressed,
    ClassOfUse,
    Kana,
    MailingAddress,
    Route,
    SupplyPointNumber,
)
from ledger.commands.base import AccountCommand, Command, Reason
from ledger.commands.contracts import GeneralTariff, Override
from ledger.commands.meters import Confirmed, Meter, RolloverDigits


class MoveIn(Command):
    """Open an account and start its supply (開栓). It is given the next account number."""

    DO = "move-in"
    TITLE = "Move in"
    SECTION = "contracts"
    EXAMPLES = (
        "--previous-account 1001 --name '見本 花子' --tariff general --reading 1890",
        "--name 見本商店 --address 見本市1-2 --read-day 10 --tariff general --reading 0",
    )
    FORM = (
        "name kana phone on reading tariff conditions_met previous_account postal_code address "
        "use_class read_day route"
    )
    FORM_FOLDED = (
        "mailing_postal_code mailing_address honorific other_account retailer "
        "account supply_point general_tariff override"
    )
    IN_MENU = False
    SERIAL = True
    KNOWN_BY = frozenset({"name", "on", "address", "previous_account", "account"})

    name: Text
    on: Day = Field(title="Gas starts on", description="The first day of supply.")
    tariff: Id = Field(description="A tariff's id, or `general` for the retailer's general one.")
    plan: Id | None = None
    conditions_met: Flag | None = Field(
        default=None, description="Whether the tariff's conditions (適用条件) are met."
    )
    reading: Volume | None = Field(
        default=None, description="The opening reading. If it is still to be taken, leave it out."
    )
    previous_account: Id | None = Field(
        default=None,
        description="The last account at the premises. Its address, route and meter carry on.",
    )
    other_account: Id | None = Field(
        default=None,
        title="The customer's other account",
        description="Its number, if they have or had one, such as at the home that they left.",
    )
    account: Id | None = Field(default=None, description="Its number, if not the next.")
    retailer: Id | None = None
    read_day: ReadDay | None = Field(
        default=None, description="The day of the month of the regular read."
    )
    route: Route = None
    kana: Kana = None
    phone: Phone | None = None
    postal_code: PostalCode | None = None
    address: Text | None = None
    supply_point: SupplyPointNumber = None
    use_class: ClassOfUse = None
    mailing_postal_code: PostalCode | None = None
    mailing_address: MailingAddress = None
    honorific: Addressed = None
    general_tariff: GeneralTariff = None
    override: Override = None

    @property
    def accounts(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.account, self.previous_account, self.other_account)))


class MoveOut(AccountCommand):
    """End supply for a customer who moves (閉栓), and send their last bill to the new home."""

    DO = "move-out"
    TITLE = "Move out"
    SECTION = "contracts"
    EXAMPLES = ("1001 --reading 1890 --mailing-postal-code 100-0001 --mailing-address 例町1-2",)
    FORM = "account on reading mailing_postal_code mailing_address phone"
    FORM_FOLDED = "confirmed meter rollover_digits"
    SERIAL = True

    on: Day = Field(title="Last day of supply", description="The last day of supply.")
    reading: Volume | None = Field(
        default=None, description="The closing reading. If it is still to be taken, leave it out."
    )
    mailing_postal_code: PostalCode | None = Field(default=None, title="New postal code")
    mailing_address: Text | None = Field(
        default=None, title="New address", description="Bills go there from now on."
    )
    phone: Phone | None = None
    meter: Meter = None
    rollover_digits: RolloverDigits = None
    confirmed: Confirmed = False


class WithdrawMoveOut(AccountCommand):
    """Undo a move-out: supply goes on, and bills go where they went before."""

    DO = "withdraw-move-out"
    TITLE = "Withdraw a move-out"
    SECTION = "contracts"
    EXAMPLES = ("1001 --reason 'the move is off'",)
    SERIAL = UNDOES = True

    reason: Reason
