"""Commands about collecting: mandates, money in suspense, and reminders."""

from pydantic import Field

from events.collection import BankAccountNumber, BankAccountType, BankCode, BankName, BranchCode
from events.values import Day, Flag, Id, InvoiceNumber
from ledger.commands.base import AccountCommand, Command, DatedCommand, Reason


class SetMandate(AccountCommand):
    """Record the bank account that a customer agreed to have debited (口座振替)."""

    DO = "set-mandate"

    bank: BankCode = Field(description="金融機関コード, 4 digits.")
    branch: BranchCode = Field(description="支店コード, 3 digits.")
    account_type: BankAccountType = Field(default="ordinary", description="普通, 当座 or その他.")
    account_number: BankAccountNumber = Field(description="口座番号, 7 digits.")
    holder: BankName = Field(description="口座名義, in kana of either width.")


class EndMandate(DatedCommand):
    """Stop collecting from an account by direct debit."""

    DO = "end-mandate"
    UNDOES = True

    reason: Reason


class Assign(AccountCommand):
    """Assign money in suspense (仮受金) to an account, as of the day it was paid."""

    DO = "assign"
    SERIAL = True

    receipt: Id = Field(description="Its id, as `list suspense` gives it.")
    invoice: InvoiceNumber | None = Field(default=None, description="The invoice that it is for.")
    once: Flag = Field(default=False, description="Do not match later transfers in this name.")


class Dismiss(Command):
    """Take something out of suspense: it is no customer's money, or has been dealt with."""

    DO = "dismiss"
    SERIAL = True

    receipt: Id = Field(description="Its id, as `list suspense` gives it.")
    reason: Reason


class ForgetPayers(DatedCommand):
    """Stop matching transfers to an account by the names confirmed so far."""

    DO = "forget-payers"

    reason: Reason


class Remind(DatedCommand):
    """Record a reminder (督促状) for an account's overdue invoices."""

    DO = "remind"

    on: Day = Field(description="The date of the letter.")
    pay_by: Day = Field(description="The day by which it asks for payment.")
