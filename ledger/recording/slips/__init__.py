"""Questioning a likely slip as it is recorded.

What a command changed is compared with what is usual, so a check holds for every command that
can make that change.
"""

from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from ledger.recording.slips import publications, sharing, usage
from projections.account.state import Account
from projections.catalog import Catalog


def accounts_before(account: str | None, decision: Decision, draft: DraftLedger) -> list[Account]:
    named = [account, decision.elsewhere and decision.elsewhere[0]]
    return [draft.recent(each) for each in dict.fromkeys(named) if each and draft.exists(each)]


def noticed(
    accounts: list[Account], catalog: Catalog, draft: DraftLedger
) -> tuple[str | None, list[str]]:
    """A sentence for the outcome, and warnings. Accounts and catalog are as before the command."""
    note, warnings = None, []
    if draft.catalog is not catalog:
        warnings += publications.bills_changed(catalog, draft)
    for before, after in [(each, draft.recent(each.id)) for each in accounts]:
        # Only a payment can bring back an account's closed history while it is being recorded.
        if after.closed is before.closed:
            if after.meter_entries is not before.meter_entries:
                note, found = usage.compared(before, after, draft)
                warnings += found
            warnings += sharing.newly_shared(before, after, draft)
    return note if len(accounts) == 1 else None, warnings
