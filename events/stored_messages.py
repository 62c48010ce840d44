"""The sentences that the ledger itself writes into events and kept in its first run history.

An event holds only their English and is never rewritten, so they are part of the stored format:
none is ever reworded or removed, and `recalled` can give each back as the message that it was.
"""

import re
from collections.abc import Callable
from string import Formatter

from events.messages import msg, tariff_text, word

_AS_MESSAGES: dict[str, Callable[[str], str]] = {"channel": word, "condition": tariff_text}
# These may have spaces in them.
_PHRASES = ("condition", "accounts", "receipts")


def _gap(name: str | None) -> str:
    return f"(?P<{name}>{'.' if name in _PHRASES else '[^ ]'}+)" if name else ""


class Stored:
    def __init__(self, template: str, code: str | None = None) -> None:
        self.template, self._code = template, code
        self._pattern = "".join(
            re.escape(text) + _gap(name) for text, name, _, _ in Formatter().parse(template)
        )
        ALL.append(self)

    def __call__(self, **values: object) -> str:
        given = {name: _AS_MESSAGES.get(name, str)(str(each)) for name, each in values.items()}
        return msg(self.template, code=self._code, **given)

    def recall(self, text: str) -> str | None:
        found = re.fullmatch(self._pattern, text)
        return self(**found.groupdict()) if found else None


ALL: list[Stored] = []


def recalled(text: str) -> str:
    """Any other text is a person's own, and stays as it is."""
    return next(filter(None, (each.recall(text) for each in ALL)), text)


# Grounds to decline
LEFT_EARLY = Stored(
    "The customer left {tariff} at these premises on {day}, "
    "before the end of its term (account {account})."
)
WITHIN_TERM = Stored("The change would take effect on {start}, and the term runs to {end}.")
IN_ARREARS = Stored(
    "¥{amount} was unpaid past its due date on {day}, from invoice {invoice}. "
    "This lapses once it is paid."
)
CLOSED = Stored("{tariff} takes no applications from {day}.")
CONDITIONS_UNMET = Stored("The conditions are not met.")
FACT_OUTSIDE = Stored("{fact} is {value}. The condition is: {condition}")
SECOND_CONTRACT = Stored(
    "Account {account} has a contract at these premises, and {tariff} allows no second one."
)
SHORT_NOTICE = Stored(
    "The last day must be a regular read date at least {days} days after the notice of {day}."
)

# Reasons for what the ledger did by itself
ENDS_BEFORE = Stored("Supply ends before it.")
NEEDLESS = Stored("An earlier change made it needless.")
READ_AFTER_ALL = Stored("The meter was read after all.")
CANCELLED_BY = Stored("Cancelled by {receipt}.")
CANCELS = Stored("It cancels {receipt}.")
CANCELLED_IN_FILE = Stored("Cancelled in a {channel} file.")

# Why a notice waits in suspense
IN_ANOTHER_FILE = Stored(
    "Another kind of file gave an equal payment, {receipt}. If it is this one, dismiss it.",
    code="equal-payment-in-other-file",
)
RECORDED_BY_STAFF = Stored(
    "Staff recorded an equal payment, {payment}. If it is this one, dismiss it.",
    code="equal-payment-by-staff",
)
NAME_OF_SEVERAL = Stored("The name is confirmed for {accounts}.", code="payer-of-several-accounts")
NO_MATCH = Stored("No payer code or confirmed name matches.", code="payer-unknown")
NOT_A_TRANSFER = Stored("Not a transfer: 取引区分 {kind}.", code="not-a-transfer")
NUMBER_UNKNOWN = Stored("No account has this customer number.", code="debit-of-no-account")
BARCODE_UNKNOWN = Stored(
    "The barcode is of no invoice of this retailer.", code="barcode-of-no-invoice"
)
CANCELS_ANY = Stored(
    "A cancellation that could be of any of {receipts}.", code="cancellation-ambiguous"
)
CANCELS_NONE = Stored("A cancellation that matches no payment.", code="cancellation-unmatched")
CANCELS_CORRECTED = Stored(
    "A cancellation of {receipt}, which staff had corrected or taken off.",
    code="cancellation-of-corrected",
)
CORRECTS = Stored("A correction, and the earlier row is {receipt}.", code="correction-waits")
CORRECTS_NONE = Stored("A correction, and no earlier row is known.", code="correction-unmatched")

# What a run needs a person for
ACCOUNTS_HELD = Stored("accounts held: {count}", code="run-held-accounts")
WORKERS_FAILED = Stored("workers failed: {count}", code="run-workers-failed")
PRICES_NEEDED = Stored(
    "Publish prices for {window}: periods ending in {month} need them.", code="prices-needed-soon"
)
