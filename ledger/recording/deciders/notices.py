"""Deciding a line of a bank's or a store's file: new money, money told of before, or its undoing.

A line that its own kind of file gave before never gets here: it is known as a repeat.
"""

from msgspec.structs import replace

from events.base import Event
from events.collection import Payer
from events.kana import bare
from events.payments import (
    NoticeClosed,
    NoticeReceived,
    NoticeRepeated,
    PaymentReceived,
    PaymentUnassigned,
)
from events.store.details import SealedDetails, seal
from ledger.commands.banks import Notify
from ledger.recording.deciders.payments import (
    account_paying,
    balance_text,
    payment_warnings,
    recorded_by_hand,
)
from ledger.recording.deciders.suspense import METHODS, assignment, reversal
from ledger.recording.decision import Decision
from ledger.recording.receipts import CANCELLED_WITHIN
from ledger.recording.work import Work
from projections.money.receipts import AT_A_COUNTER, Receipt


def notify(line: Notify, work: Work) -> Decision:
    work.check_has_come(line.on, "on")
    details = seal(Payer(payer=line.payer)) if line.payer else None
    equal = [(each, _is_same_payer(each, line, work)) for each in work.receipts.equal_to(line)]
    like = [each for each, same in equal if same]
    doubtful = [each for each, same in equal if same is None and each.notice.on == line.on]
    if line.kind == "payment":
        decision = _payment(line, like, doubtful, details, work)
    elif line.kind == "cancellation":
        decision = _cancellation(line, like or doubtful * (not line.is_lump_sum), details, work)
    elif any(each.notice.kind == "correction" for each in like):
        decision = Decision()
    else:
        earlier = f"the earlier row is {like[0].id}" if like else "no earlier row is known"
        decision = _for_staff(line, f"A correction, and {earlier}.", details, work)
    return replace(decision, details=details) if decision.events else decision


def _is_same_payer(receipt: Receipt, line: Notify, work: Work) -> bool | None:
    """None where one of them gives nothing that the other gives."""
    notice, payer = receipt.notice, work.receipts.payer(receipt)
    if notice.channel in AT_A_COUNTER or line.channel in AT_A_COUNTER:
        return notice.reference == line.reference
    if notice.paid_into != line.paid_into:
        return False
    if notice.payer_code and line.payer_code:
        return notice.payer_code == line.payer_code
    if payer and line.payer:
        return (bare(payer) or payer) == (bare(line.payer) or line.payer)
    return None if notice.payer_code or line.payer_code or payer or line.payer else True


def _notice(
    line: Notify, note: str | None, details: SealedDetails | None, work: Work
) -> NoticeReceived:
    return NoticeReceived(
        payment=work.receipts.next_id(line.on),
        details_digest=details.digest if details else None,
        note=note,
        **line.model_dump(include=set(NoticeReceived.model_fields) - {"note"}),
    )


def _repeated(receipt: Receipt, line: Notify, details: SealedDetails | None) -> NoticeRepeated:
    return NoticeRepeated(
        on=line.on,
        payment=receipt.id,
        kind=line.kind,
        channel=line.channel,
        details_digest=details.digest if details else None,
    )


def _for_staff(line: Notify, why: str, details: SealedDetails | None, work: Work) -> Decision:
    notice = _notice(line, why, details, work)
    message = f"Noted a {line.kind} of ¥{line.amount:,} as {notice.payment}."
    return Decision(message, [notice], warnings=[f"{why} It waits for staff in `list suspense`."])


def _payment(
    line: Notify,
    like: list[Receipt],
    doubtful: list[Receipt],
    details: SealedDetails | None,
    work: Work,
) -> Decision:
    same_day = [each for each in like if (each.notice.kind, each.notice.on) == ("payment", line.on)]
    if same_day and line.channel in AT_A_COUNTER:
        return Decision(f"It is recorded as {same_day[0].id}.")
    for known in same_day:
        if not known.was_told(line.channel, "payment"):
            message = f"Another kind of file gave it already, as {known.id}."
            return Decision(message, [_repeated(known, line, details)], is_repeat=True)
    if line.is_lump_sum:
        return _passed_over(line)
    for other in doubtful:
        if other.account and not other.was_told(line.channel, "payment"):
            note = (
                f"Another kind of file gave an equal payment, {other.id}. "
                "If it is this one, dismiss it."
            )
            line = line.model_copy(update={"account": None, "note": note})
    account = account_paying(line.account, line.on, work) if line.account else None
    methods = None, METHODS[line.channel]
    if account and (paid := recorded_by_hand(account, line.on, line.amount, methods, work)):
        note = f"Staff recorded an equal payment, {paid.payment}. If it is this one, dismiss it."
        account, line = None, line.model_copy(update={"note": note})
    notice = _notice(line, line.note, details, work)
    money = PaymentReceived(
        on=line.on,
        payment=notice.payment,
        amount=line.amount,
        retailer=line.retailer,
        method=METHODS[line.channel],
        reference=line.reference,
    )
    what = f"{notice.payment} of ¥{line.amount:,} on {line.on}"
    for early in like:
        if _cancels(early, notice):
            events: list[Event] = [
                notice,
                money,
                reversal(notice, early.notice.on, f"Cancelled by {early.id}."),
                NoticeClosed(
                    on=work.today, payment=early.id, reason=f"It cancels {notice.payment}."
                ),
            ]
            return Decision(f"Recorded {what}, which {early.id} had cancelled.", events)
    if not account:
        return Decision(
            f"Recorded {what} in suspense.", [notice, money], warnings=[line.note or ""]
        )
    invoice = line.invoice if line.invoice and account.has_invoice(line.invoice) else None
    matched, assigned = assignment(notice, account, invoice, line.on)
    return Decision(
        f"Recorded {what} for account {account.id}. {balance_text(account.balance - line.amount)}",
        [notice, money, matched, assigned],
        warnings=payment_warnings(assigned, account),
        account=account.id,
    )


def _passed_over(line: Notify) -> Decision:
    why = "It is a lump sum, whose payments come in the debit result or the store file."
    return Decision(f"Passed over ¥{line.amount:,} on {line.on}.", warnings=[why])


def _cancels(early: Receipt, payment: NoticeReceived) -> bool:
    """Whether a cancellation, from a file that was imported out of turn, is of this very line."""
    notice = early.notice
    is_same_line = (notice.channel, notice.reference) == (payment.channel, payment.reference)
    in_time = payment.on <= notice.on <= payment.on + CANCELLED_WITHIN
    return notice.kind == "cancellation" and early.waiting and is_same_line and in_time


def _was_cancelled(receipt: Receipt) -> bool:
    return any(kind == "cancellation" for _, kind in receipt.repeats)


def _cancellation(
    line: Notify, like: list[Receipt], details: SealedDetails | None, work: Work
) -> Decision:
    if line.channel in AT_A_COUNTER and any(e.was_told(line.channel, line.kind) for e in like):
        return Decision()
    candidates = [
        each
        for each in like
        if each.notice.kind == "payment"
        and line.on - CANCELLED_WITHIN <= each.notice.on <= line.on
        and not each.was_told(line.channel, "cancellation")
    ]

    def likeness(each: Receipt) -> tuple[bool, ...]:
        notice = each.notice
        same_number = (notice.channel, notice.reference or "") == (line.channel, line.reference)
        return same_number, _was_cancelled(each), notice.on == line.on

    if line.is_lump_sum and not candidates:
        return _passed_over(line)
    best = max(map(likeness, candidates), default=None)
    likely = [each for each in candidates if likeness(each) == best]
    if len({(e.notice.on, e.account, work.receipts.payer(e)) for e in likely}) != 1:
        which = f"could be of any of {', '.join(e.id for e in likely[:5])}" if likely else None
        why = f"A cancellation that {which or 'matches no payment'}."
        return _for_staff(line, why, details, work)
    receipt = likely[0]
    events: list[Event] = [_repeated(receipt, line, details)]
    if receipt.closed:
        if not _was_cancelled(receipt):
            why = f"A cancellation of {receipt.id}, which staff had corrected or taken off."
            return _for_staff(line, why, details, work)
        return Decision(f"{receipt.id} is reversed already.", events, is_repeat=True)
    reversed_ = reversal(receipt.notice, line.on, f"Cancelled in a {line.channel} file.")
    if receipt.account:
        work.include(receipt.account)
        work.whole(receipt.account)
        same = reversed_.model_dump(include={"on", "payment", "amount", "reason"})
        events.append(PaymentUnassigned(cause="reversal", **same))
    message = f"Reversed {receipt.id} of ¥{line.amount:,}, which was cancelled."
    return Decision(message, [*events, reversed_], warnings=[message], account=receipt.account)
