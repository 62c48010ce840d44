"""Commands about one payer for several premises."""

from pydantic import Field

from events.values import Day, Id, Yen
from ledger.commands.base import AccountCommand, DatedCommand, Reason


class BillWith(AccountCommand):
    """Have another account's holder pay for this one too (一括請求), as a landlord does."""

    DO = "bill-with"
    TITLE = "Bill with another account"
    SECTION = "collecting"
    ARGUMENTS = "account payer"
    EXAMPLES = ("1002 1001",)
    SERIAL = True
    UNDOES = True

    payer: Id = Field(
        title="Payer's account", description="It has the payer's address, mandate and payer code."
    )

    @property
    def accounts(self) -> tuple[str, ...]:
        return self.account, self.payer


class BillAlone(AccountCommand):
    """Have an account pay for itself again."""

    DO = "bill-alone"
    TITLE = "Bill alone"
    SECTION = "collecting"
    EXAMPLES = ("1002 --reason 'the flat was let'",)
    SERIAL = True
    UNDOES = True

    reason: Reason


class PayTogether(DatedCommand):
    """Record a payer's cash, and spread it over all the accounts that they pay for."""

    DO = "pay-together"
    TITLE = "Cash for several accounts"
    SECTION = "collecting"
    ARGUMENTS = "account amount"
    EXAMPLES = ("1001 62000",)
    FORM = "account amount on"
    SERIAL = True
    KNOWN_BY = frozenset({"account", "on", "amount"})

    on: Day = Field(description="The day the customer paid.")
    amount: Yen
