"""Whose bill a correction is about, where the account has changed hands (名義変更) since."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from events.accounts import AccountOpened, AccountTransferred, Details, DetailsChanged
from events.base import Event
from events.invoices import InvoiceIssued, InvoiceReissued
from events.messages import aside, msg
from projections.account.state import Account, in_force


class Holder(NamedTuple):
    customer: str
    details_version: int
    """Of the last name and address known for them."""


def former_holders(account: Account, events: Iterable[Event]) -> dict[str, Holder]:
    """The invoices that amend or replace a bill which an earlier holder had, by number."""
    if len(account.holders) == 1:
        return {}
    real = {customer for _, customer in account.holders}
    customer, details, had, found = "", dict[str, int](), dict[str, str](), {}
    given_for: dict[int, str] = {}
    for version, event in enumerate(events, start=1):
        if isinstance(event, AccountOpened | AccountTransferred):
            customer = event.customer
        if isinstance(event, AccountOpened | AccountTransferred | DetailsChanged):
            details[customer], given_for[version] = version, customer
        elif isinstance(event, InvoiceReissued):
            had[event.invoice] = given_for[event.details_version]
        elif isinstance(event, InvoiceIssued):
            whose = had.get(event.corrects or "", customer)
            on_last_day = in_force(account.holders, event.period_end or event.on)
            # A transfer that was undone made nobody a holder, and a replacement can run on
            # into the present holder's time.
            if whose not in real or (event.replaces and on_last_day == customer):
                whose = on_last_day
            had[event.number] = whose
            if event.corrects and whose != customer:
                found[event.number] = whose
    return {number: Holder(whose, details[whose]) for number, whose in found.items()}


def whose_money(
    former: dict[str, Holder],
    amounts: Iterable[tuple[str, int]],
    details: Callable[[int], Details | None],
) -> list[str]:
    """What to tell staff of these invoices, as an account has one balance whoever holds it."""
    totals = Counter[Holder]()
    for number, amount in amounts:
        if number in former:
            totals[former[number]] += amount
    return [
        _whose(holder, amount, details(holder.details_version))
        for holder, amount in totals.items()
        if amount
    ]


def _whose(holder: Holder, amount: int, details: Details | None) -> str:
    who = aside(details.name, holder.customer) if details else holder.customer
    if amount < 0:
        return msg(
            "A credit of ¥{amount:,} is from bills that the former holder {who} had, and its paper "
            "is addressed to them. Unless it is refunded, it goes toward this account's bills.",
            code="former-holders-credit",
            amount=-amount,
            who=who,
        )
    return msg(
        "A charge of ¥{amount:,} is for bills that the former holder {who} had, and its paper is "
        "addressed to them. Until it is paid, this account's reminders and debits include it.",
        code="former-holders-charge",
        amount=amount,
        who=who,
    )
