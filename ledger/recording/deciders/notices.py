"""Deciding a line of a bank's or a store's file: new money, money told of before, or its undoing.

A line that its own kind of file gave before never gets here: it is known as a repeat. Transfers
that look alike cannot be told apart across two kinds of file, so they are paired by count.
"""

from msgspec.structs import replace

from events import stored_messages
from events.base import Event
from events.collection import Payer
from events.kana import bare
from events.messages import code_of, coded, msg, sentences, word
from events.payments import (
    NoticeClosed,
    NoticeKind,
    NoticeReceived,
    NoticeRepeated,
    PaymentReceived,
)
from events.store.details import seal
from events.stored_messages import recalled
from ledger.commands.banks import Notify
from ledger.recording.deciders.payments import (
    account_paying,
    balance_text,
    payment_warnings,
    recorded_by_hand,
)
from ledger.recording.deciders.splits import names_confirmed, shared, taken_off
from ledger.recording.deciders.suspense import (
    METHODS,
    assignment,
    in_words,
    payers_accounts,
    reversal,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from ledger.recording.receipts import CANCELLED_WITHIN
from projections.account.state import Account
from projections.money.receipts import AT_A_COUNTER, Receipt, is_receipt
from projections.money.shares import shares_of, spread


def notify(line: Notify, draft: DraftLedger) -> Decision:
    draft.check_has_come(line.on, "on")
    judge = _Judge(line, draft)
    decision = {
        "payment": judge.payment,
        "cancellation": judge.cancellation,
        "correction": judge.correction,
    }[line.kind]()
    return replace(decision, details=judge.payer) if decision.events else decision


def _is_from_csv(told: Notify | NoticeReceived) -> bool:
    """A bank's own CSV, unlike a Zengin statement, does not say which account it is of."""
    return told.channel == "statement" and told.paid_into is None


def _form(told: Notify | NoticeReceived) -> str:
    """A CSV's reference stands for its balance, which some layouts lack."""
    if not _is_from_csv(told):
        return "zengin"
    return "with balances" if told.reference else "without balances"


class _Judge:
    def __init__(self, line: Notify, draft: DraftLedger) -> None:
        self._line, self._draft = line, draft
        self.payer = seal(Payer(payer=line.payer)) if line.payer else None
        equal = [(each, self._is_same_payer(each)) for each in draft.receipts.equal_to(line)]
        self._like = [each for each, same in equal if same]
        self._doubtful = [e for e, same in equal if same is None and e.notice.on == line.on]

    def _is_same_payer(self, receipt: Receipt) -> bool | None:
        """None where one of them gives nothing that the other gives."""
        line, notice, payer = self._line, receipt.notice, self._draft.receipts.payer(receipt)
        if notice.channel in AT_A_COUNTER or line.channel in AT_A_COUNTER:
            return notice.reference == line.reference
        has_csv = _is_from_csv(notice) or _is_from_csv(line)
        may_be_one_account = has_csv and METHODS[notice.channel] == METHODS[line.channel]
        if notice.paid_into != line.paid_into and not may_be_one_account:
            return False
        if notice.payer_code and line.payer_code:
            return notice.payer_code == line.payer_code
        if payer and line.payer:
            shorter, longer = sorted((bare(each) or each for each in (payer, line.payer)), key=len)
            # A bank's CSV may cut a name short, or add a word to it.
            return (
                None if has_csv and shorter != longer and shorter in longer else shorter == longer
            )
        return None if notice.payer_code or line.payer_code or payer or line.payer else True

    def _has_had_its_like(self, known: Receipt, kind: NoticeKind) -> bool:
        """Whether a file of this line's kind has told of it. Statements come in several forms."""
        line, notice = self._line, known.notice
        is_other_form = notice.channel == line.channel and _form(notice) != _form(line)
        return sum(each[:2] == (line.channel, kind) for each in known.told) > is_other_form

    def _as_told_before(self) -> Decision | None:
        """A store reports one thing several times, and a bank once in each kind of file."""
        line = self._line
        for known in self._like:
            told = [each for each in known.told if (each.kind, each.on) == (line.kind, line.on)]
            if told and line.channel in AT_A_COUNTER:
                return Decision(msg("It is recorded as {known}.", known=known.id))
            # A cancellation that has found its payment goes on there.
            has_moved = known.notice.kind == "cancellation" and known.closed
            if told and not has_moved and not self._has_had_its_like(known, line.kind):
                message = msg("Another kind of file gave it already, as {known}.", known=known.id)
                return Decision(message, [self._repeated(known)], is_repeat=True)
        return None

    def payment(self) -> Decision:
        line = self._line
        if before := self._as_told_before():
            return before
        if line.is_lump_sum:
            return self._passed_over()
        account, note = self._whose()
        shares = self._shares() if note in (None, line.note) else {}
        notice = self._notice(None if shares else note)
        money = PaymentReceived(
            on=line.on,
            payment=notice.payment,
            amount=line.amount,
            retailer=line.retailer,
            method=METHODS[line.channel],
            reference=line.reference,
        )
        what = msg(
            "{receipt} of ¥{amount:,} on {day}",
            receipt=notice.payment,
            amount=line.amount,
            day=line.on,
        )
        if early := next(filter(self._is_cancelled_by, self._like), None):
            events = [notice, money, *self._cancelled_already(notice, early)]
            return Decision(
                msg("Recorded {what}, which {early} had cancelled.", what=what, early=early.id),
                events,
            )
        if shares:
            of_each, warnings = shared(notice, shares, self._draft)
            message = msg("Recorded {what}: {shares}.", what=what, shares=in_words(shares))
            return Decision(message, [notice, money, *of_each], warnings=warnings)
        if not account:
            why = note if note and code_of(note) else coded("in-suspense", note or "")
            return Decision(
                msg("Recorded {what} in suspense.", what=what),
                [notice, money],
                warnings=[why],
            )
        invoice = line.invoice if line.invoice and account.has_invoice(line.invoice) else None
        matched, assigned = assignment(notice, account, invoice, line.on, self._draft.catalog)
        return Decision(
            sentences(
                msg("Recorded {what} for account {account}.", what=what, account=account.id),
                balance_text(account.balance - line.amount),
            ),
            [notice, money, matched, assigned],
            warnings=payment_warnings(assigned, account),
            account=account.id,
        )

    def _whose(self) -> tuple[Account | None, str | None]:
        """The account that matching found, unless it may have this money already; else why not."""
        line, draft = self._line, self._draft
        for other in self._doubtful:
            if other.account and not self._has_had_its_like(other, "payment"):
                return None, stored_messages.IN_ANOTHER_FILE(receipt=other.id)
        # A notice does not keep which form of statement repeated it.
        for other in self._like if _is_from_csv(line) else ():
            if (other.notice.channel, other.notice.on) == ("transfer-notice", line.on):
                return None, stored_messages.IN_ANOTHER_FILE(receipt=other.id)
        if not line.account:
            return None, line.note and recalled(line.note)
        account, methods = (
            account_paying(line.account, line.on, draft),
            (None, METHODS[line.channel]),
        )
        if paid := recorded_by_hand(account, line.on, line.amount, methods, draft):
            return None, stored_messages.RECORDED_BY_STAFF(payment=paid.payment)
        paid_for = (each for one in self._together() for each in one.payments)
        parts = [each for each in paid_for if each.on == line.on and not is_receipt(each.id)]
        if sum(each.amount + each.refunded for each in parts) == line.amount:
            return None, stored_messages.RECORDED_BY_STAFF(payment=parts[0].id)
        return account, None

    def _together(self) -> list[Account]:
        """All of a payer's accounts, unless the line is for one invoice."""
        line = self._line
        if not line.account or line.invoice or METHODS[line.channel] != "transfer":
            return []
        return payers_accounts(line.account, line.on, self._draft)

    def _shares(self) -> dict[str, int]:
        """For a payer of several accounts, or where staff have split this name's money before."""
        line, draft = self._line, self._draft
        if together := self._together():
            shares = spread(line.amount, together)
            return {} if shares.keys() == {line.account} else shares
        confirmed = (names_confirmed(draft.events(each)).values() for each in line.among)
        if not (line.among and all(any(name.shared for name in each) for each in confirmed)):
            return {}
        accounts = {each: account_paying(each, line.on, draft) for each in line.among}
        shares, methods = shares_of(line.amount, accounts.values()), (None, METHODS[line.channel])
        for name, share in shares.items():
            if recorded_by_hand(accounts[name], line.on, share, methods, draft):
                return {}
        return shares if not line.account or line.account in shares else {}

    def _is_cancelled_by(self, early: Receipt) -> bool:
        """By a cancellation from a file that was imported out of turn."""
        line, notice = self._line, early.notice
        is_of_it = notice.on == line.on or (notice.on > line.on and self._has_same_number(early))
        return notice.kind == "cancellation" and early.waiting and is_of_it

    def _cancelled_already(self, notice: NoticeReceived, early: Receipt) -> list[Event]:
        return [
            *(NoticeRepeated(payment=notice.payment, **each._asdict()) for each in early.told),
            reversal(notice, early.notice.on, stored_messages.CANCELLED_BY(receipt=early.id)),
            NoticeClosed(
                on=self._draft.today,
                payment=early.id,
                reason=stored_messages.CANCELS(receipt=notice.payment),
            ),
        ]

    def _has_same_number(self, receipt: Receipt) -> bool:
        notice, line = receipt.notice, self._line
        return (notice.channel, notice.reference or "") == (line.channel, line.reference)

    def cancellation(self) -> Decision:
        line, draft = self._line, self._draft
        if before := self._as_told_before():
            return before
        likely = self._likely_cancelled()
        if line.is_lump_sum and not likely:
            return self._passed_over()
        if len({(e.notice.on, e.account, draft.receipts.payer(e)) for e in likely}) != 1:
            which = ", ".join(each.id for each in likely[:5])
            return self._for_staff(
                stored_messages.CANCELS_ANY(receipts=which)
                if likely
                else stored_messages.CANCELS_NONE()
            )
        receipt = likely[0]
        events: list[Event] = [self._repeated(receipt)]
        if receipt.is_cancelled:
            return Decision(
                msg("{receipt} is reversed already.", receipt=receipt.id), events, is_repeat=True
            )
        if receipt.closed:
            return self._for_staff(stored_messages.CANCELS_CORRECTED(receipt=receipt.id))
        taken_back = reversal(
            receipt.notice, line.on, stored_messages.CANCELLED_IN_FILE(channel=line.channel)
        )
        undone = taken_off(receipt, draft, on=line.on, cause="reversal", reason=taken_back.reason)
        if len(undone) == 1:
            # It stays matched, so that its payer's name is erased with that account's details.
            events += [undone[receipt.account or ""][-1], taken_back]
        else:
            events += [taken_back, *(event for each in undone.values() for event in each)]
        message = msg(
            "Reversed {receipt} of ¥{amount:,}, which was cancelled.",
            code="payment-cancelled",
            receipt=receipt.id,
            amount=line.amount,
        )
        return Decision(message, events, warnings=[message], account=receipt.account)

    def _likely_cancelled(self) -> list[Receipt]:
        """The payments that fit best: by their number, then by their day."""
        line = self._line
        candidates = [
            each
            for each in self._like or self._doubtful * (not line.is_lump_sum)
            if each.notice.kind == "payment"
            and line.on - CANCELLED_WITHIN <= each.notice.on <= line.on
            and not each.was_told(line.channel, "cancellation")
        ]

        def likeness(each: Receipt) -> tuple[bool, ...]:
            return self._has_same_number(each), each.notice.on == line.on, each.is_cancelled

        best = max(map(likeness, candidates), default=None)
        return [each for each in candidates if likeness(each) == best]

    def correction(self) -> Decision:
        if any(each.notice.kind == "correction" for each in self._like):
            return DUPLICATE
        if self._like:
            return self._for_staff(stored_messages.CORRECTS(receipt=self._like[0].id))
        return self._for_staff(stored_messages.CORRECTS_NONE())

    def _notice(self, note: str | None) -> NoticeReceived:
        return NoticeReceived(
            payment=self._draft.receipts.next_id(self._line.on),
            details_digest=self.payer.digest if self.payer else None,
            note=note,
            **self._line.model_dump(include=set(NoticeReceived.model_fields) - {"note"}),
        )

    def _repeated(self, receipt: Receipt) -> NoticeRepeated:
        return NoticeRepeated(
            payment=receipt.id,
            details_digest=self.payer.digest if self.payer else None,
            **self._line.model_dump(include={"on", "kind", "channel"}),
        )

    def _for_staff(self, why: str) -> Decision:
        line, notice = self._line, self._notice(why)
        message = msg(
            "Noted a {kind} of ¥{amount:,} as {payment}.",
            kind=word(line.kind),
            amount=line.amount,
            payment=notice.payment,
        )
        waits = sentences(why, msg("It waits for staff in `list suspense`."))
        return Decision(message, [notice], warnings=[waits])

    def _passed_over(self) -> Decision:
        line = self._line
        why = msg(
            "It is a lump sum, whose payments come in the debit result or the store file.",
            code="lump-sum",
        )
        return Decision(
            msg("Passed over ¥{amount:,} on {day}.", amount=line.amount, day=line.on),
            warnings=[why],
        )
