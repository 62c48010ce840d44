"""The issued bills that a publication changes."""

from collections import Counter
from datetime import date

from events.messages import msg, plural, sentences
from ledger.formatting import yen
from ledger.recording.draft import DraftLedger
from projections.account.state import Account
from projections.billing.plan import plan_or_hold
from projections.catalog import Catalog

MOST_PRICED = 1000
"""Each account is replayed while the publication waits. A preview prices them all."""


def bills_changed(before: Catalog, draft: DraftLedger) -> list[str]:
    reaches = draft.catalog.reaches_since(before.version)
    count, accounts = draft.others.reached(reaches, MOST_PRICED) if reaches else (0, ())
    by_bill: Counter[str] = Counter()
    for account in accounts:
        by_bill.update(_amendments(account, draft.catalog, draft.today))
        by_bill.subtract(_amendments(account, before, draft.today))
    changes = [amount for amount in by_bill.values() if amount]
    if not changes and count <= MOST_PRICED:
        return []
    found = plural(
        "This changes {count:,} issued bill, by {total}. The next run corrects it.",
        "This changes {count:,} issued bills, by {total} in all. The next run corrects them.",
        len(changes),
        code="issued-bills-change",
        total=yen(sum(changes)),
    )
    up, down = sum(max(0, each) for each in changes), sum(max(0, -each) for each in changes)
    both_ways = msg("Some rise, by {up}, and others fall, by {down}.", up=yen(up), down=yen(down))
    a_part = msg(
        "That counts only the first {priced:,} of {count:,} accounts. `bill --dry-run` counts all.",
        priced=MOST_PRICED,
        count=count,
    )
    return [
        sentences(found, both_ways if up and down else "", a_part if count > MOST_PRICED else "")
    ]


def _amendments(account: Account, catalog: Catalog, today: date) -> Counter[str]:
    """Yen by issued bill, of the invoices that would correct, cancel or replace it."""
    found: Counter[str] = Counter()
    for invoice in plan_or_hold(account, catalog, today).invoices:
        if invoice.corrects:
            found[invoice.corrects] += invoice.total
    return found
