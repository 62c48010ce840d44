"""The accounts on which a command that is being tried would move some yen."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from events.accounts import Details
from ledger.billing.report import LISTED
from ledger.commands import Command
from ledger.database.accounts import state_from
from ledger.database.reached import reached_by
from ledger.queries.moment import Moment
from ledger.recording.draft import DraftLedger
from ledger.recording.effects import AccountEffect, effect_on
from ledger.recording.recorder import Recorder
from ledger.session import Session
from projections.tables.schema import account as account_table
from projections.tables.schema import account_state


def of_command(session: Session, recorder: Recorder, command: Command) -> tuple[AccountEffect, ...]:
    """On the accounts that it writes to, or else on the first that it reaches by the catalog."""
    with recorder.trial(command) as draft:
        if draft.changed():
            return tuple(_written_to(draft))
    with session.moment() as now:
        return tuple(islice(_reached(now, draft), LISTED))


def _written_to(draft: DraftLedger) -> Iterator[AccountEffect]:
    for name in draft.changed():
        if stored := draft.as_stored(name):
            account = draft.whole(name)
            if effect := effect_on(
                (stored, draft.catalog),
                (account, draft.catalog),
                draft.today,
                partial(draft.events, name),
                partial(draft.details, Details, account),
            ):
                yield effect


def _reached(now: Moment, draft: DraftLedger) -> Iterator[AccountEffect]:
    reached = reached_by(now.connection, draft.catalog.reaches_since(now.catalog.version))
    if reached is None:
        return
    for page in now.account_pages(
        None, account_state.c.account == account_table.c.account, reached
    ):
        for history in now.histories(page):
            account, events = state_from(history), [each.event for each in history]
            if effect := effect_on(
                (account, now.catalog),
                (account, draft.catalog),
                now.today,
                events.copy,
                partial(now.details, Details, account.id),
            ):
                yield effect
