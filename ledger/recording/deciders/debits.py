"""Deciding mandates, and each account's part of a direct debit (口座振替)."""

from datetime import date

from events.base import Event
from events.collection import (
    BankAccount,
    DebitAnswered,
    DebitWithdrawn,
    MandateEnded,
    MandateSet,
    failure_reason,
)
from events.errors import Refused
from events.messages import msg, word
from events.payments import PaymentAssigned
from events.store.details import seal
from events.values import FIRST_YEAR
from ledger.commands import EndMandate, SetMandate
from ledger.commands.banks import AnswerDebit, RequestDebit, WithdrawDebit
from ledger.recording.deciders.extras import reaching
from ledger.recording.deciders.payments import (
    account_paying,
    next_payment_id,
    payment_warnings,
    received,
    recorded_by_hand,
)
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.direct_debit import request_of
from projections.account.state import Account
from projections.billing.bills import billed_through
from projections.dates import DAY
from projections.money import debits


def set_mandate(command: SetMandate, draft: DraftLedger) -> Decision:
    account = reaching(command.account, command.since or date.max, draft)
    since = command.since or (billed_through(account) or date(FIRST_YEAR, 1, 1)) + DAY
    given = BankAccount(**command.model_dump(include=set(BankAccount.model_fields)))
    mandate = account.debit.mandate
    stands = not account.debit.needs_new_mandate and (
        not command.since or account.debit.methods[-1][0] <= since
    )
    if mandate and stands and draft.details(BankAccount, account, mandate) == given:
        return DUPLICATE
    details = seal(given)
    event = MandateSet(on=draft.today, details_digest=details.digest, since=since)
    return Decision(
        msg("Account {account} now pays by direct debit.", account=account.id),
        [event],
        details=details,
    )


def end_mandate(command: EndMandate, draft: DraftLedger) -> Decision:
    account = reaching(command.account, command.on + DAY, draft)
    if not account.debit.mandate:
        raise Refused(
            msg("Account {account} has no mandate.", code="no-mandate", account=account.id)
        )
    return Decision(
        msg("Account {account} no longer pays by direct debit.", account=account.id),
        [MandateEnded(on=command.on, reason=command.reason)],
        warnings=standing_requests(account),
    )


def standing_requests(account: Account) -> list[str]:
    return [
        msg(
            "The request for {debit_on} still stands.",
            code="debit-request-stands",
            debit_on=each.debit_on,
        )
        for each in account.debit.requests
    ]


def request(command: RequestDebit, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    if request_of(account.debit, command.debit_on):
        return DUPLICATE
    event = debits.request(account, draft.today, command.debit_on, draft.payer_of(account))
    event = event and event.model_copy(update={"bank": command.bank})
    return (
        Decision(msg("Requested ¥{amount:,}.", amount=event.yen), [event]) if event else DUPLICATE
    )


def withdraw(command: WithdrawDebit, draft: DraftLedger) -> Decision:
    if not request_of(draft.recent(command.account).debit, command.debit_on):
        return DUPLICATE
    event = DebitWithdrawn(on=draft.today, debit_on=command.debit_on, reason=command.reason)
    return Decision(msg("Withdrew the debit for {debit_on}.", debit_on=command.debit_on), [event])


def answer(command: AnswerDebit, draft: DraftLedger) -> Decision:
    account, day, amount = (
        account_paying(command.account, command.on, draft),
        command.on,
        command.amount,
    )
    asked = request_of(account.debit, day)
    warnings = []
    if asked is None:
        _check_not_contradicted(command, account, draft)
        warnings.append(
            msg(
                "No request of account {account} was open for {day}.",
                code="debit-not-requested",
                account=account.id,
                day=day,
            )
        )
        warnings += standing_requests(account)
    elif amount != sum(asked.invoices.values()):
        raise Refused(
            msg(
                "The request for {day} asked account {account} for ¥{total:,}, not ¥{amount:,}. "
                "Is this an older result?",
                code="debit-amount-differs",
                day=day,
                account=account.id,
                total=sum(asked.invoices.values()),
                amount=amount,
            )
        )
    events: list[Event] = [DebitAnswered(on=day, amount=amount, failure=command.failure)]
    if command.failure:
        reason = failure_reason(command.failure)
        message = msg(
            "Account {account} still owes ¥{amount:,}: {reason}.",
            code="debit-failed",
            account=account.id,
            amount=amount,
            reason=reason,
        )
        return Decision(message, events, warnings=[message, *warnings])
    if asked and (by_hand := recorded_by_hand(account, day, amount, ("debit",), draft)):
        message = msg(
            "Staff recorded this debit already, as {payment}.",
            code="debit-recorded-by-staff",
            payment=by_hand.payment,
        )
        if asked.excused and not by_hand.retailer_delay:
            warnings.append(
                msg(
                    "The retailer took it late, so it bears no fee. Use correct-payment.",
                    code="debit-taken-late",
                )
            )
        return Decision(message, events, warnings=[message, *warnings])
    if asked and amount > account.balance:
        warnings.append(
            msg(
                "That is ¥{amount:,} more than it still owed.",
                code="debit-over-balance",
                amount=amount - max(0, account.balance),
            )
        )
    shares: list[tuple[str | None, int]] = [*asked.invoices.items()] if asked else [(None, amount)]
    for index, (invoice, share) in enumerate(shares):
        paid = PaymentAssigned(
            on=day,
            payment=next_payment_id(account, index),
            amount=share,
            invoice=invoice,
            method="debit",
            retailer_delay=asked is not None and invoice in asked.excused,
        )
        events += [received(paid, account), paid]
        warnings += [each for each in payment_warnings(paid, account) if each not in warnings]
    return Decision(
        msg("Collected ¥{amount:,} from account {account}.", amount=amount, account=account.id),
        events,
        warnings=warnings,
    )


def _check_not_contradicted(command: AnswerDebit, account: Account, draft: DraftLedger) -> None:
    if not (account.debit.mandate or account.debit.presented):
        return
    for event in draft.events(account.id):
        if isinstance(event, DebitAnswered) and event.on == command.on:
            how = failure_reason(event.failure) if event.failure else word("collected")
            raise Refused(
                msg(
                    "Account {account} has a result for {day} already: ¥{amount:,}, {how}. "
                    "If that was wrong, use pay or reverse-payment.",
                    code="debit-has-result",
                    account=account.id,
                    day=command.on,
                    amount=event.amount,
                    how=how,
                )
            )
