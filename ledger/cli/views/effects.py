"""What a command would come to in yen."""

from collections.abc import Sequence
from dataclasses import replace

from events.messages import msg, word
from ledger.billing.preview import Preview
from ledger.billing.report import BillRun
from ledger.cli.language import said
from ledger.cli.views.runs import print_preview
from ledger.cli.views.terminal import heading, print_table, right, say
from ledger.formatting import yen
from ledger.recording.effects import AccountEffect, in_words

_ACCOUNTS_SHOWN = 10


def print_effects(effects: Sequence[AccountEffect], preview: Preview) -> None:
    if not effects:
        say(
            msg("It changes no bill and no balance.")
            if preview.accounts
            else msg("It changes no issued bill.")
        )
    for effect in effects[:_ACCOUNTS_SHOWN]:
        name = effect.name or msg("(details erased)")
        heading(msg("Account {account}: {name}", account=effect.account, name=name))
        for line in in_words(effect):
            say(f"  {said(line)}")
        headers = [msg("Kind"), msg("Period end"), msg("Corrects"), right(msg("Because of it"))]
        if any(each.anyway for each in effect.invoices):
            headers.append(right(msg("Anyway")))
        rows = (
            [word(e.kind, "invoice"), e.period_end, e.corrects, yen(e.amount), yen(e.anyway)]
            for e in effect.invoices
        )
        print_table(headers, (row[: len(headers)] for row in rows), indent=2)
        for notice in effect.notices:
            say(f"  {said(notice)}", "yellow")
    if effects[_ACCOUNTS_SHOWN:]:
        say("")
        say(msg("Only the first {count} accounts are shown.", count=_ACCOUNTS_SHOWN))
    # The whole of the next run is news only where it is more than the above.
    is_news = preview.pending or preview.next_run.held or len(effects) > _ACCOUNTS_SHOWN
    print_preview(replace(preview, next_run=preview.next_run if is_news else BillRun()))
