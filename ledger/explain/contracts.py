"""An account's contracts and rulings as dated lines, oldest first."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from events.contracts import Ground
from events.messages import msg, word
from ledger.formatting import tariff_and_plan
from ledger.queries.accounts import AccountSummary


class Milestone(NamedTuple):
    on: date
    what: str
    grounds: tuple[Ground, ...] = ()


def milestones(account: AccountSummary, names: Mapping[str, str] | None = None) -> list[Milestone]:
    return sorted(_milestones(account, names or {}), key=lambda each: each.on)


def _milestones(account: AccountSummary, names: Mapping[str, str]) -> Iterator[Milestone]:
    for ruling in account.rulings:
        request = ruling.request
        what = (
            msg("Declined: {request}", request=request)
            if ruling.outcome == "declined"
            else msg("Overridden: {request}", request=request)
        )
        if ruling.override:
            what = msg(
                "{ruling} (by {who}: {reason})", ruling=what, who=ruling.by, reason=ruling.override
            )
        yield Milestone(ruling.on, what, ruling.grounds)
    for contract in account.contracts:
        what = tariff_and_plan(names.get(contract.tariff, contract.tariff), contract.plan)
        term = msg("term to {end}", end=contract.terms[0].end) if contract.terms else msg("no term")
        yield Milestone(
            contract.start,
            msg(
                "Starts {tariff} ({began}), {term}",
                tariff=what,
                began=word(contract.began, "reason"),
                term=term,
            ),
        )
        for renewal in contract.terms[1:]:
            yield Milestone(renewal.start, msg("Renews, term to {end}", end=renewal.end))
        if contract.end:
            yield Milestone(
                contract.end,
                msg(
                    "Last day of {tariff} ({ended})",
                    tariff=what,
                    ended=word(contract.ended or "", "reason"),
                ),
            )
