"""An account's contracts and rulings as dated lines, oldest first."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from events.contracts import Ground
from ledger.formatting import tariff_and_plan
from ledger.queries.accounts import AccountSummary


class Milestone(NamedTuple):
    on: date
    what: str
    grounds: tuple[Ground, ...] = ()


def milestones(account: AccountSummary) -> list[Milestone]:
    return sorted(_milestones(account), key=lambda each: each.on)


def _milestones(account: AccountSummary) -> Iterator[Milestone]:
    for ruling in account.rulings:
        what = f"{ruling.outcome.capitalize()}: {ruling.request}"
        by = f" (by {ruling.by}: {ruling.override})" if ruling.override else ""
        yield Milestone(ruling.on, what + by, ruling.grounds)
    for contract in account.contracts:
        what = tariff_and_plan(contract.tariff, contract.plan)
        term = f"term to {contract.terms[0].end}" if contract.terms else "no term"
        yield Milestone(contract.start, f"Starts {what} ({contract.began}), {term}")
        for renewal in contract.terms[1:]:
            yield Milestone(renewal.start, f"Renews, term to {renewal.end}")
        if contract.end:
            yield Milestone(contract.end, f"Last day of {what} ({contract.ended})")
