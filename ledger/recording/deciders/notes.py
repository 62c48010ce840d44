"""Deciding notes of calls and visits."""

from events.accounts import Details, NoteAdded, NoteText, NoteVoided
from events.errors import Refused
from events.messages import msg
from events.store.details import seal
from ledger.commands import AddNote, VoidNote
from ledger.queries.notes import standing_notes
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger


def add_note(command: AddNote, draft: DraftLedger) -> Decision:
    account, note = draft.recent(command.account), NoteText(text=command.text)
    # Nothing would erase it.
    if not draft.details(Details, account, account.details_version):
        raise Refused(
            msg(
                "The details of account {account} are erased already.",
                code="erased-already",
                account=account.id,
            )
        )
    for version, day in standing_notes(draft.events(account.id)).items():
        if day == command.on and draft.details(NoteText, account, version) == note:
            return DUPLICATE
    sealed = seal(note)
    event = NoteAdded(on=command.on, details_digest=sealed.digest)
    message = msg("Added a note to account {account}.", account=account.id)
    return Decision(message, [event], details=sealed)


def void_note(command: VoidNote, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    notes = standing_notes(draft.events(account.id))
    if (note := command.note or max(notes, default=0)) not in notes:
        raise Refused(
            msg("Account {account} has no such note.", code="unknown-note", account=account.id),
            "note",
        )
    message = msg("Voided the note of {day}.", day=notes[note])
    return Decision(message, [NoteVoided(on=draft.today, note=note)])
