"""What `word` may be given at run time, by its context. The source cannot show these."""

from calendar import day_abbr, month_abbr

from events.messages import TARIFF, WORD
from ledger.cli.views import status
from projections.money.journal import Entry

_HEADINGS = ["receivables", "customer-credit", *(n.replace("_", "-") for n in Entry._fields[2:])]

_VALUES = """
    gas correction cancellation late-fee back-billing repayment opening closing regular
    other-charges
    read carried fitted removed exchanged estimated
    payment transfer-notice statement debit store postal cash transfer card refund carried-over
    reversal carry-over stop-notice final-notice stop reconnection counter
    reapplication mid-term-switch arrears closed conditions notice
    general optional lng lpg propane butane yayoi freee moneyforward
    auditor operator administrator
    bill prices overdue missing-reads verify backup prove-restore alarm upgrade
    ok attention failed stopped running interrupted
    none True False recorded duplicate declined refused
    events bills payments customers mandates reads extras extensions
"""
_FROM_OTHERS = (
    # The operating system
    "No such file or directory", "Permission denied", "Is a directory", "Not a directory",
    "No space left on device", "Read-only file system",
    # The JSON and TOML parsers
    "Expecting value", "Expecting ',' delimiter", "Expecting ':' delimiter", "Extra data",
    "Expecting property name enclosed in double quotes", "Unterminated string starting at",
    "Invalid control character at", "Invalid \\escape",
    "Invalid value", "Invalid statement", "Cannot overwrite a value", "Unclosed array",
    "Unterminated string", "Expected '=' after a key in a key/value pair",
    "Expected newline or end of document after a statement",
    "Expected ']' at the end of a table declaration",
)  # fmt: skip

# Click's own, as it words them.
CLICK = [
    "Usage:", "Options", "Commands", "Aborted!", "Error: {message}", "required",
    "Show this message and exit.", "Try '{command} {option}' for help.",
    "default: {default}", "env var: {var}", "Missing command.", "Missing argument",
    "Missing option", "No such option {name!r}.", "No such command {name!r}.",
    "Invalid value for {param_hint}: {message}", "Option {name!r} does not take a value.",
    "Choose from:\n\t{choices}", "{value} is not in the range {range}.",
    "{value!r} is not a valid {number_type}.", "{name} {filename!r} is a directory.",
    "Repeat for confirmation", "Error: The two entered values do not match.",
    "Error: invalid input",
    ("Got unexpected extra argument ({args})", "Got unexpected extra arguments ({args})"),
    ("Did you mean {possibility}?", "(Did you mean one of: {possibilities}?)"),
    ("Option {name!r} requires an argument.", "Option {name!r} requires {nargs} arguments."),
    ("{value!r} is not {choice}.", "{value!r} is not one of {choices}."),
]  # fmt: skip

WORDS = {
    "click": CLICK,
    WORD: [*_VALUES.split(), *_HEADINGS, *month_abbr[1:], *day_abbr, *_FROM_OTHERS],
    # As earlier releases bundled it, and their ledgers still hold it.
    TARIFF: [
        "summer",
        "A negative total is not refunded, and the contract moves to the general tariff. "
        "Late fees are not counted as paid."
    ],
    "basis": ["practice", "reading"],
    "clue": ["number", "name", "balance", "sum"],
    "run": [each.replace("_", " ") for each in status.SHOWN],

    "reason": [
        "customer", "temporary-non-use", "other-retailer", "agreement", "breach", "retailer-breach",
        "no-equipment", "refused-entry", "first-days", "not-renewed", "ineligible", "new-supply",
        "switch",
    ],
    "invoice": ["opening"],
    "period": ["regular", "opening", "closing"],
    "input": [
        "tariff", "plan", "start", "end", "cycle", "period kind", "usage", "meters",
        "retailer delay", "interrupted days", "prices", "subsidy", "adjustments", "discounts",
        "quantities",
    ],
    "fact": [
        "customer", "name", "kana", "address", "supply_point", "read_day", "route",
        "subsidy_eligible", "due_days", "balance", "fees_to_invoice", "reapply_from", "total",
        "unpaid", "settled_on", "late_fee", "cancelled", "written_off",
    ],
    "total": [
        "debits", "collected", "failed", "transfers", "cancellations", "deposits", "withdrawals",
    ],
}  # fmt: skip
