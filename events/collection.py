"""Events about collecting from an account: direct debit, known payers and reminders."""

from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from events.base import Event
from events.kana import bank_kana
from events.messages import msg
from events.payments import OfPayment
from events.values import Text, Value, matching

BankCode = Annotated[str, matching(r"[0-9]{4}", msg("a bank code of 4 digits"))]
BranchCode = Annotated[str, matching(r"[0-9]{3}", msg("a branch code of 3 digits"))]
BankAccountNumber = Annotated[str, matching(r"[0-9]{7}", msg("an account number of 7 digits"))]
ConsignorCode = Annotated[str, matching(r"[0-9]{10}", msg("a code of 10 digits"))]
BankAccountType = Literal["ordinary", "current", "other"]
BankName = Annotated[Text, AfterValidator(bank_kana)]

STOPPED_BY_BILLER = "8"
# Asking again cannot help, or goes against the customer's word.
NEED_NEW_MANDATE = ("2", "3", "4")
DEBIT_FAILURES = {
    "1": msg("insufficient funds"),
    "2": msg("no such account"),
    "3": msg("stopped by the payer"),
    "4": msg("no mandate"),
    STOPPED_BY_BILLER: msg("stopped by the biller"),
    "9": msg("another reason"),
}


class BankAccount(Value):
    """A personal detail, kept beside the log."""

    bank: BankCode
    branch: BranchCode
    account_type: BankAccountType
    account_number: BankAccountNumber
    holder: BankName


class CollectingBank(Value):
    """The retailer's agreement and account with a bank that debits only its own customers."""

    bank: BankCode = Field(description="金融機関コード, 4 digits.")
    bank_name: BankName | None = Field(default=None, description="取引銀行名, in kana.")
    consignor_code: ConsignorCode = Field(
        description="For direct debit, the code that the bank gave (委託者コード)."
    )
    consignor_name: BankName = Field(description="委託者名, in kana.")
    branch: BranchCode
    account_type: BankAccountType = "ordinary"
    account_number: BankAccountNumber


class CollectingBankSet(Event):
    retailer: str
    settings: CollectingBank


class CollectingBankEnded(Event):
    retailer: str
    bank: str


class Payer(Value):
    """The name on a transfer. A personal detail, kept beside the log."""

    payer: str


class MandateSet(Event):
    """The customer agreed to direct debit (口座振替) from a BankAccount."""

    details_digest: str
    since: date | None = None
    """The first period end that is priced as paid by debit. Left out, it is `on`."""


class MandateEnded(Event):
    reason: str


class DebitRequested(Event):
    debit_on: date
    invoices: dict[str, int]
    excused: tuple[str, ...] = ()
    """Those that the retailer itself presents after their deadline."""
    mandate: int
    """The stream version of the mandate."""
    novelty: Literal["first", "changed"] | None = None
    payer: str | None = None
    """Another account whose mandate it is, and in whose one debit these yen are."""
    bank: str | None = None
    """The collecting bank whose own file it is in. None for the retailer's main file."""

    @property
    def yen(self) -> int:
        return sum(self.invoices.values())


class DebitAnswered(Event):
    """The bank's result for the debit of `on`. Money collected follows as a payment."""

    amount: int
    failure: str | None = None
    """The bank's code, where it was not collected."""

    @property
    def yen(self) -> int:
        return self.amount


class DebitWithdrawn(Event):
    debit_on: date
    reason: str


class PayerConfirmed(Event):
    """Staff confirmed that transfers in a Payer's name are for this account."""

    details_digest: str
    shared: bool | None = None
    """Whether they are for other accounts too."""


class PayersForgotten(Event):
    reason: str


class PayerErased(OfPayment):
    """The names in this payment's notices are gone."""


class ReminderSent(Event):
    """A reminder (督促状), with the yen that it asked for."""

    pay_by: date
    invoices: dict[str, int]
    fees: int
    """What paying them on the day of the letter would add to a later bill."""

    @property
    def yen(self) -> int:
        return sum(self.invoices.values())


def failure_reason(code: str) -> str:
    return DEBIT_FAILURES.get(code, msg("unknown code {given}", given=repr(code)))
