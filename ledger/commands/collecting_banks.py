"""Commands about the banks that debit their own customers, each from a file of its own."""

from pydantic import Field

from events.collection import BankCode, CollectingBank
from events.values import Id
from ledger.commands.base import Command


class SetCollectingBank(CollectingBank, Command):
    """Give a bank its own debit file (取引銀行), for the customers whose mandates are with it."""

    DO = "set-collecting-bank"
    TITLE = "Set a collecting bank"
    SECTION = "collecting"
    ROLE = "administrator"
    ARGUMENTS = "retailer bank"
    EXAMPLES = (
        (
            "tochigi-gas 9900 --consignor-code 0000000002 --consignor-name ミホンガス "
            "--branch 012 --account-number 0000002"
        ),
    )
    FORM = (
        "retailer bank bank_name consignor_code consignor_name branch account_type account_number"
    )

    retailer: Id


class EndCollectingBank(Command):
    """Put a bank's customers back into the retailer's main debit file."""

    DO = "end-collecting-bank"
    TITLE = "End a collecting bank"
    SECTION = "collecting"
    ROLE = "administrator"
    ARGUMENTS = "retailer bank"
    EXAMPLES = ("tochigi-gas 9900",)

    retailer: Id
    bank: BankCode = Field(description="金融機関コード, 4 digits.")
