"""Commands about collecting: mandates, money in suspense, and reminders."""

from typing import Annotated

from pydantic import Field, model_validator

from events.catalog import Collection
from events.collection import BankAccountNumber, BankAccountType, BankCode, BankName, BranchCode
from events.values import Day, Flag, Id, InvoiceNumber, Yen
from ledger.commands import yucho
from ledger.commands.base import AccountCommand, Command, DatedCommand, Reason

MOST_SHARES = 200
Notice = Annotated[Id, Field(title="Notice", description="Its id, as `list suspense` gives it.")]


class SetMandate(AccountCommand):
    """Record the bank account that a customer agreed to have debited (口座振替)."""

    DO = "set-mandate"
    TITLE = "Set a mandate"
    SECTION = "collecting"
    EXAMPLES = ("1001 --bank 0000 --branch 001 --account-number 1234567 --holder ミホンショウテン",)

    bank: BankCode = Field(description="金融機関コード, 4 digits.")
    branch: BranchCode = Field(description="支店コード, 3 digits. For ゆうちょ (9900), the 記号.")
    account_type: BankAccountType = Field(default="ordinary", description="普通, 当座 or その他.")
    account_number: BankAccountNumber = Field(
        description="口座番号, 7 digits. For ゆうちょ, the 番号."
    )
    holder: BankName = Field(description="口座名義, in kana of either width.")
    since: Day | None = Field(
        default=None,
        description="For discounts and fees that follow the payment method, the first period end "
        "that counts. Default: the next bill's.",
    )

    @model_validator(mode="before")
    @classmethod
    def _from_a_passbook(cls, given: object) -> object:
        if not isinstance(given, dict) or given.get("bank") != yucho.BANK:
            return given
        if len(symbol := str(given.get("branch"))) != 5:
            return given
        branch, number = yucho.for_debits(symbol, str(given.get("account_number")))
        return given | {"branch": branch, "account_number": number}


class EndMandate(DatedCommand):
    """Stop collecting from an account by direct debit."""

    DO = "end-mandate"
    TITLE = "End a mandate"
    SECTION = "collecting"
    EXAMPLES = ("1001 --reason 'asked by the customer'",)
    FORM = "account reason on"
    UNDOES = True

    reason: Reason


class Assign(AccountCommand):
    """Assign money in suspense (仮受金) to an account, as of the day it was paid."""

    DO = "assign"
    TITLE = "Assign money"
    SECTION = "collecting"
    ARGUMENTS = "receipt account"
    EXAMPLES = ("R20260528-0000001 1001", "R20260528-0000001 1001 --once")
    FORM = "receipt account once"
    FORM_FOLDED = "invoice"
    IN_MENU = False
    SERIAL = True

    receipt: Notice
    invoice: InvoiceNumber | None = Field(default=None, description="The invoice that it is for.")
    once: Flag = Field(
        default=False,
        title="Only this once",
        description="Do not match later transfers in this name.",
    )


class Split(Command):
    """Share one transfer among several accounts (合算振込), as of the day it was paid."""

    DO = "split"
    TITLE = "Split a transfer"
    SECTION = "collecting"
    ARGUMENTS = "receipt"
    FORM = "receipt shares reason once"
    EXAMPLES = ("R20260528-0000001 --shares 1001=41000 --shares 1002=21000 --reason 'two shops'",)
    SERIAL = True

    receipt: Notice
    shares: Annotated[dict[Id, Yen], Field(min_length=2, max_length=MOST_SHARES)] = Field(
        description="An account and its yen, such as 1001=41000."
    )
    once: Flag = Field(
        default=False,
        title="Only this once",
        description="Do not match later transfers in this name.",
    )
    reason: Reason

    @property
    def accounts(self) -> tuple[str, ...]:
        return tuple(self.shares)


class Dismiss(Command):
    """Take something out of suspense: it is no customer's money, or has been dealt with."""

    DO = "dismiss"
    TITLE = "Dismiss"
    SECTION = "collecting"
    ARGUMENTS = "receipt"
    EXAMPLES = ("R20260528-0000001 --reason 'bank interest'",)
    SERIAL = True

    receipt: Notice
    reason: Reason


class ReturnToSuspense(Command):
    """Put back in suspense what was dismissed, assigned or split by mistake."""

    DO = "return-to-suspense"
    TITLE = "Return to suspense"
    SECTION = "collecting"
    ARGUMENTS = "receipt"
    EXAMPLES = ("R20260528-0000001 --reason 'it was a customer after all'",)
    SERIAL = True

    receipt: Notice
    reason: Reason


class ForgetPayers(DatedCommand):
    """Stop matching transfers to an account by the names confirmed so far."""

    DO = "forget-payers"
    TITLE = "Forget payers' names"
    SECTION = "collecting"
    EXAMPLES = ("1001 --reason 'confirmed by mistake'",)
    FORM = "account reason on"

    reason: Reason


class Remind(DatedCommand):
    """Record a reminder (督促状) for an account's overdue invoices."""

    DO = "remind"
    TITLE = "Record a reminder"
    SECTION = "collecting"
    EXAMPLES = ("1001 --pay-by 2026-07-15",)
    FORM = "account pay_by on"

    on: Day = Field(description="The date of the letter.")
    pay_by: Day = Field(description="The day by which it asks for payment.")


class SetCollection(Collection, Command):
    """Set how a retailer is paid: by debit, by transfer and at stores. What is left out stays."""

    DO = "set-collection"
    TITLE = "How it is paid"
    SECTION = "collecting"
    ROLE = "administrator"
    ARGUMENTS = "retailer"
    EXAMPLES = (
        (
            "tochigi-gas --consignor-code 0000000001 --consignor-name ミホンガス --bank 0000 "
            "--branch 001 --account-number 0000001"
        ),
        "tochigi-gas --store-company-code 900000 --store-biller-code 00001",
    )
    FORM = (
        "retailer transfer_to contact consignor_code consignor_name bank branch "
        "account_type account_number debit_day store_company_code store_biller_code"
    )
    FORM_FOLDED = "stamp_from_yen stop_notice_days final_notice_days agents"

    retailer: Id
