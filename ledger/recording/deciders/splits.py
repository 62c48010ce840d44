"""Deciding to share one transfer among accounts, or to put a notice back in suspense."""

from collections.abc import Mapping, Sequence

from events.base import Event
from events.collection import Payer, PayerConfirmed, PayersForgotten
from events.errors import Refused
from events.messages import msg, sentences
from events.payments import (
    NoticeReceived,
    NoticeReopened,
    PaymentAssigned,
    PaymentReceived,
    PaymentSplit,
    PaymentUnassigned,
    PaymentUnmatched,
)
from events.store.details import seal
from ledger.commands import ReturnToSuspense, Split
from ledger.recording.deciders.payments import payment_warnings
from ledger.recording.deciders.suspense import (
    METHODS,
    account_for,
    assignment,
    check_is_open,
    in_words,
    receipt_called,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.money.receipts import Receipt


def names_confirmed(events: Sequence[Event]) -> dict[int, PayerConfirmed]:
    """Those that stand, by their index."""
    found: dict[int, PayerConfirmed] = {}
    for index, event in enumerate(events):
        if isinstance(event, PayerConfirmed):
            found[index] = event
        elif isinstance(event, PayersForgotten):
            found = {}
    return found


def shared(
    notice: NoticeReceived, shares: Mapping[str, int], draft: DraftLedger, *for_each: Event
) -> tuple[list[Event], list[str]]:
    events: list[Event] = []
    warnings = []
    for name, share in shares.items():
        account = account_for(notice, name, draft)
        matched, assigned = assignment(notice, account, None, draft.today, draft.catalog, share)
        if any(paid.id == notice.payment for paid in account.payments):
            assigned = assigned.model_copy(update={"corrects": notice.payment})
        else:
            warnings += payment_warnings(assigned, account)
        events += [matched, assigned, *for_each]
    return events, warnings


def taken_off(receipt: Receipt, draft: DraftLedger, **how: object) -> dict[str, list[Event]]:
    """For each account that has some of it."""
    events: dict[str, list[Event]] = {}
    for account, share in receipt.shares.items():
        draft.include(account)
        draft.whole(account)
        events[account] = [
            PaymentUnmatched(on=draft.today, payment=receipt.id, account=account),
            PaymentUnassigned.model_validate({"payment": receipt.id, "amount": share} | how),
        ]
    return events


def split(command: Split, draft: DraftLedger) -> Decision:
    receipt = receipt_called(command.receipt, draft)
    check_is_open(receipt)
    notice, payer = receipt.notice, draft.receipts.payer(receipt)
    if receipt.shares == command.shares:
        return DUPLICATE
    if (total := sum(command.shares.values())) != notice.amount:
        raise Refused(
            msg(
                "The shares come to ¥{total:,}, and {receipt} is ¥{amount:,}.",
                code="shares-do-not-add-up",
                total=total,
                receipt=receipt.id,
                amount=notice.amount,
            ),
            "shares",
        )
    undone = taken_off(receipt, draft, on=notice.on, cause="correction", reason=command.reason)
    message = msg("Split {receipt}: {shares}.", receipt=receipt.id, shares=in_words(command.shares))
    details, confirmed = None, []
    if payer and METHODS[notice.channel] == "transfer" and not command.once:
        details = seal(Payer(payer=payer))
        confirmed.append(PayerConfirmed(on=draft.today, details_digest=details.digest, shared=True))
        later = msg(
            "Later transfers from {payer} are split too, if they come to what these accounts owe.",
            payer=payer,
        )
        message = sentences(message, later)
    noted = PaymentSplit(on=draft.today, payment=receipt.id, reason=command.reason)
    events, warnings = shared(notice, command.shares, draft, *confirmed)
    events = [noted, *(event for each in undone.values() for event in each), *events]
    return Decision(message, events, warnings=warnings, details=details)


def return_to_suspense(command: ReturnToSuspense, draft: DraftLedger) -> Decision:
    receipt = receipt_called(command.receipt, draft)
    notice, reason = receipt.notice, command.reason
    if receipt.waiting:
        return DUPLICATE
    if receipt.closed and not receipt.is_dismissed:
        raise Refused(
            msg(
                "{receipt} was cancelled, corrected or reversed, so it cannot wait again.",
                code="receipt-not-dismissed",
                receipt=receipt.id,
            ),
            "receipt",
        )
    events: list[Event] = [NoticeReopened(on=draft.today, payment=receipt.id, reason=reason)]
    if receipt.closed and notice.kind == "payment":
        same = notice.model_dump(include={"on", "payment", "amount", "retailer", "reference"})
        events.append(PaymentReceived(method=METHODS[notice.channel], **same))
    warnings = []
    undone = taken_off(receipt, draft, on=notice.on, cause="correction", reason=reason)
    for account, own in undone.items():
        events += own
        history = draft.events(account)
        names = names_confirmed(history)
        its_own = [
            index
            for index in names
            if isinstance(paid := history[index - 1], PaymentAssigned)
            and paid.payment == receipt.id
        ]
        if its_own and len(its_own) == len(names):
            events.append(PayersForgotten(on=draft.today, reason=reason))
        elif its_own:
            warnings.append(
                msg(
                    "Its payer's name stays confirmed for account {account}, with others. "
                    "To forget them all, use forget-payers.",
                    code="payer-stays-confirmed",
                    account=account,
                )
            )
    message = msg(
        "{receipt} of ¥{amount:,} is in suspense again.", receipt=receipt.id, amount=notice.amount
    )
    return Decision(message, events, warnings=warnings)
