"""Deciding which banks get a debit file of their own."""

from events.collection import CollectingBank, CollectingBankEnded, CollectingBankSet
from events.messages import msg
from ledger.commands import EndCollectingBank, SetCollectingBank
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger


def set_collecting_bank(command: SetCollectingBank, draft: DraftLedger) -> Decision:
    given = CollectingBank(**command.model_dump(include=set(CollectingBank.model_fields)))
    if draft.catalog.collecting(command.retailer).get(given.bank) == given:
        return DUPLICATE
    return Decision(
        msg("Bank {bank} now takes a debit file of its own.", bank=given.bank),
        [CollectingBankSet(on=draft.today, retailer=command.retailer, settings=given)],
    )


def end_collecting_bank(command: EndCollectingBank, draft: DraftLedger) -> Decision:
    if command.bank not in draft.catalog.collecting(command.retailer):
        return Decision(msg("Bank {bank} takes no debit file of its own.", bank=command.bank))
    return Decision(
        msg("The customers of bank {bank} now go in the main debit file.", bank=command.bank),
        [CollectingBankEnded(on=draft.today, retailer=command.retailer, bank=command.bank)],
    )
