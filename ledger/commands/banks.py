"""Commands that only bank and store files give. They are not part of the public interface."""

from datetime import date

from events.payments import Channel, NoticeKind
from ledger.commands.base import AccountCommand, Command, DatedCommand, Reason


class Notify(Command):
    """One line of a file. `account`, `invoice` and `note` are what matching made of it."""

    DO = "notify"
    SERIAL = True
    KNOWN_BY = frozenset(
        {
            "retailer", "kind", "channel", "on", "amount", "paid_into", "reference", "payer_code",
            "payer",
        }
    )  # fmt: skip

    retailer: str
    kind: NoticeKind = "payment"
    channel: Channel
    on: date
    amount: int
    paid_into: str | None = None
    reference: str | None = None
    payer_code: str | None = None
    payer: str | None = None
    is_lump_sum: bool = False
    account: str | None = None
    invoice: str | None = None
    note: str | None = None
    among: tuple[str, ...] = ()
    """The accounts that its payer's name is confirmed for, where there are several."""

    @property
    def accounts(self) -> tuple[str, ...]:
        return self.among or ((self.account,) if self.account else ())


class RequestDebit(AccountCommand):
    DO = "request-debit"

    debit_on: date
    bank: str | None = None


class WithdrawDebit(AccountCommand):
    DO = "withdraw-debit"

    debit_on: date
    reason: Reason


class AnswerDebit(DatedCommand):
    DO = "answer-debit"
    KNOWN_BY = frozenset({"account", "on", "amount", "failure"})

    amount: int
    failure: str | None = None
