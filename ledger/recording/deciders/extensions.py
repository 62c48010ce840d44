"""Deciding extensions of deadlines, and their undoing."""

from collections.abc import Iterable

from events.errors import Refused
from events.extensions import DeadlineExtended, ExtensionVoided
from events.messages import commas, msg, sentences
from ledger.commands import ExtendDeadline, VoidExtension
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import evolve
from projections.account.state import Account, Debt
from projections.dates import DAY, anniversary
from projections.money.allocation import allocate, with_cancelled_in_line
from projections.money.fees import fees_not_invoiced

MOST_YEARS = 2


def extend_deadline(command: ExtendDeadline, draft: DraftLedger) -> Decision:
    account, until = draft.whole(command.account), command.until
    if until > anniversary(command.on, MOST_YEARS):
        raise Refused(
            msg(
                "{until} is more than {years} years ahead.",
                code="extension-too-long",
                until=until,
                years=MOST_YEARS,
            ),
            "until",
        )
    debts = _to_extend(command, with_cancelled_in_line(account))
    sooner = [debt for debt in debts if debt.deadline < until]
    if not sooner and any(debt.extended_to == until for debt in debts):
        return DUPLICATE
    if not sooner and command.invoice:
        raise Refused(
            msg(
                "Invoice {invoice} can be paid until {deadline} already. "
                "To shorten an extension, use void-extension first.",
                code="deadline-later-already",
                invoice=command.invoice,
                deadline=min(debt.deadline for debt in debts),
            ),
            "until",
        )
    if not sooner:
        # Not refused, so that a file of a whole district can be recorded.
        return Decision(
            msg(
                "Account {account} has nothing unpaid with a deadline before {until}.",
                account=account.id,
                until=until,
            )
        )
    names = (command.invoice,) if command.invoice else _invoices_of(sooner)
    event = DeadlineExtended(on=command.on, invoices=names, until=until, reason=command.reason)
    after = evolve(account, event)
    message = msg("Extended {invoices} through {until}.", invoices=commas(names), until=until)
    requested = {number for each in account.debit.requests for number in each.invoices}
    warning = msg(
        "A direct debit that was requested earlier will still ask for it.",
        code="extended-in-debit-request",
    )
    is_requested = any(not requested.isdisjoint(debt.asked_by) for debt in sooner)
    return Decision(
        sentences(message, _change_in_fees(account, after, draft)),
        [event],
        warnings=[warning] if is_requested else [],
    )


def _to_extend(command: ExtendDeadline, account: Account) -> list[Debt]:
    if not command.invoice:
        standings = allocate(account, command.on - DAY).standings
        return [each.debt for each in standings if each.unpaid and each.debt.invoice]
    if debts := [d for d in account.debts if d.amount and command.invoice in d.asked_by]:
        return debts
    raise Refused(
        msg(
            "Account {account} has no invoice {invoice} that asks for money.",
            code="nothing-to-extend",
            account=account.id,
            invoice=command.invoice,
        ),
        "invoice",
    )


def _invoices_of(debts: Iterable[Debt]) -> tuple[str, ...]:
    return tuple(sorted({debt.asked_by[-1] for debt in debts}))


def void_extension(command: VoidExtension, draft: DraftLedger) -> Decision:
    account = draft.whole(command.account)
    standing: dict[int, DeadlineExtended] = {}
    for version, event in enumerate(draft.events(account.id), 1):
        if isinstance(event, DeadlineExtended) and command.until in (None, event.until):
            standing[version] = event
        elif isinstance(event, ExtensionVoided):
            standing.pop(event.extension, None)
    if not standing:
        raise Refused(
            msg("Account {account} has no such extension.", code="no-extension", account=account.id)
        )
    version, given = standing.popitem()
    void = ExtensionVoided(on=given.on, extension=version, until=given.until, reason=command.reason)
    message = msg(
        "Voided the extension of {invoices} through {until}.",
        invoices=commas(given.invoices),
        until=given.until,
    )
    return Decision(
        sentences(message, _change_in_fees(account, evolve(account, void), draft)), [void]
    )


def _change_in_fees(before: Account, after: Account, draft: DraftLedger) -> str:
    change = fees_not_invoiced(after, draft.catalog) - fees_not_invoiced(before, draft.catalog)
    if change < 0:
        return msg("Late fees fall by ¥{amount:,}.", amount=-change)
    return msg("A late fee of ¥{fee:,} will be billed.", fee=change) if change else ""
