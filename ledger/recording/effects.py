"""What a command comes to in yen: the next run is planned without it, and again with it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from events.accounts import Details
from events.base import Event
from events.invoices import InvoiceIssued
from events.messages import msg
from ledger.formatting import yen
from ledger.queries.holders import former_holders, whose_money
from projections.account.state import Account
from projections.billing.plan import plan_or_hold
from projections.catalog import Catalog
from projections.money.fees import fees_not_invoiced


@dataclass(frozen=True, slots=True)
class InvoiceEffect:
    """`amount` is because of the command, and `anyway` is what would be issued without it."""

    kind: str
    period_end: date | None
    corrects: str | None
    amount: int
    anyway: int


@dataclass(frozen=True, slots=True)
class AccountEffect:
    """Balances and fees still to be invoiced are after the next run, without it and with it."""

    account: str
    name: str | None
    amount: int
    """Of `invoices`."""
    invoices: tuple[InvoiceEffect, ...]
    balance_before: int
    balance_after: int
    fees_before: int
    fees_after: int
    held: str | None
    """Why the run would not issue all that is owed."""
    notices: tuple[str, ...]


def effect_on(
    without: tuple[Account, Catalog],
    with_it: tuple[Account, Catalog],
    today: date,
    events: Callable[[], Sequence[Event]],
    details: Callable[[int], Details | None],
) -> AccountEffect | None:
    """The accounts are whole, and `events` gives those of the second. None if no yen moves."""
    (stored, old), (account, new) = without, with_it
    before, after = plan_or_hold(stored, old, today), plan_or_hold(account, new, today)
    # Some commands issue an invoice themselves.
    issued = [*account.invoices[len(stored.invoices) :], *after.invoices]
    changes = tuple(_changes(before.invoices, issued))
    balances = before.account.balance, after.account.balance
    fees = (
        fees_not_invoiced(before.account, old, today),
        fees_not_invoiced(after.account, new, today),
    )
    is_newly_held = after.held and after.held != before.held
    if not (changes or is_newly_held) and balances[0] == balances[1] and fees[0] == fees[1]:
        return None
    former = former_holders(account, [*events(), *after.invoices]) if account.holders[1:] else {}
    notices = whose_money(former, ((each.number, each.total) for each in issued), details)
    holder = details(account.details_version)
    return AccountEffect(
        account.id, holder.name if holder else None, sum(each.amount for each in changes),
        changes, *balances, *fees, after.held, tuple(notices),
    )  # fmt: skip


def _changes(
    without: Iterable[InvoiceIssued], with_it: Iterable[InvoiceIssued]
) -> Iterator[InvoiceEffect]:
    """The two runs number their invoices differently, so these are paired by what they are for."""
    subjects: dict[tuple[str, date | None, str | None], tuple[list[int], list[int]]] = {}
    for side, invoices in enumerate((without, with_it)):
        for each in invoices:
            key = each.kind, each.period_end, each.corrects
            subjects.setdefault(key, ([], []))[side].append(each.total)
    for subject in sorted(subjects, key=lambda each: each[1] or date.max):
        anyway, totals = subjects[subject]
        if anyway != totals:
            yield InvoiceEffect(*subject, sum(totals) - sum(anyway), sum(anyway))


def in_words(effect: AccountEffect) -> Iterator[str]:
    if effect.amount > 0:
        yield msg("{amount} more is billed because of it.", amount=yen(effect.amount))
    elif effect.amount:
        yield msg("{amount} less is billed because of it.", amount=yen(-effect.amount))
    elif effect.invoices:
        yield msg("Its changes to the bills add up to nothing.")
    yield msg(
        "Balance after the next run: {before} without it, {after} with it.",
        before=_balance(effect.balance_before),
        after=_balance(effect.balance_after),
    )
    if effect.fees_before != effect.fees_after:
        yield msg(
            "Late fees still to come: {before} without it, {after} with it.",
            before=yen(effect.fees_before),
            after=yen(effect.fees_after),
        )


def _balance(amount: int) -> str:
    return yen(amount) if amount >= 0 else msg("{balance} in credit", balance=yen(-amount))
