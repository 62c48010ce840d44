"""What `word` may be given at run time, by its context. The source cannot show these."""

from calendar import day_abbr, month_abbr

from events.messages import WORD

_VALUES = """
    gas correction cancellation late-fee back-billing repayment opening closing regular
    read carried fitted removed exchanged estimated
    payment transfer-notice statement debit store postal cash transfer card refund carried-over
    reversal carry-over
    reapplication mid-term-switch arrears closed conditions notice
    general optional lng lpg propane butane yayoi freee moneyforward
    auditor operator administrator
    bill prices overdue missing-reads verify upgrade ok attention failed stopped running interrupted
    none True False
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

WORDS = {
    WORD: [*_VALUES.split(), *month_abbr[1:], *day_abbr, *_FROM_OTHERS],
    "reason": [
        "customer", "temporary-non-use", "other-retailer", "agreement", "breach", "retailer-breach",
        "no-equipment", "refused-entry", "first-days", "not-renewed", "ineligible", "new-supply",
        "switch",
    ],
    "invoice": ["opening"],
    "period": ["regular", "opening", "closing"],
    "input": [
        "tariff", "plan", "start", "end", "cycle", "period kind", "usage", "meters",
        "retailer delay", "interrupted days", "prices", "subsidy",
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
