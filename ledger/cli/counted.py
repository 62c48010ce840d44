"""Numbers of things."""

from events.messages import plural


def accounts(count: int) -> str:
    return plural("{count:,} account", "{count:,} accounts", count)


def bills(count: int) -> str:
    return plural("{count:,} bill", "{count:,} bills", count)


def corrections(count: int) -> str:
    return plural("{count:,} correction", "{count:,} corrections", count)


def events(count: int) -> str:
    return plural("{count:,} event", "{count:,} events", count)


def invoices(count: int) -> str:
    return plural("{count:,} invoice", "{count:,} invoices", count)


def records(count: int) -> str:
    return plural("{count:,} record", "{count:,} records", count)


def reminders(count: int) -> str:
    return plural("{count:,} reminder", "{count:,} reminders", count)
