"""What comes next for an account in arrears, once it has been reminded."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date
from typing import Literal

from msgspec import Struct

from events.accounts import Details
from events.errors import Refused
from events.kana import bare, folded
from events.messages import msg
from projections.account.chasing import Notice
from projections.account.state import Account
from projections.catalog import Catalog
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.money.allocation import Standing, allocate
from projections.money.deadlines import is_holiday
from projections.money.debits import in_open_requests
from projections.money.receipts import Receipt

NOTICE_DAYS, FINAL_NOTICE_DAYS = 15, 5
Step = Literal["stop-notice", "final-notice", "stop", "reconnection"]


class Next(Struct, frozen=True):
    step: Step
    due_on: date
    """The first day on which it may be taken."""
    stop_on: date
    """For a notice, the first day of a stop that it may name."""
    invoices: dict[str, int]


def next_step(account: Account, catalog: Catalog, day: date) -> Next:
    """Raises Refused with the reason that there is none. See also `Suspense.check`."""
    chasing, unpaid = account.chased, [each for each in allocate(account).standings if each.unpaid]
    overdue = [each for each in unpaid if each.is_overdue(day)]
    contract = Timeline(account, catalog).contract_on(day)
    if not contract:
        raise Refused(
            msg(
                "Account {account} has no contract on {day}.",
                code="no-contract",
                account=account.id,
                day=day,
            )
        )
    stop = next((each for each in reversed(chasing.stops) if each.on <= day), None)
    if stop and (stop.reconnected_on or date.max) > day and stop.on >= contract.supply_since:
        if overdue:
            raise Refused(
                msg("Supply has been stopped since {day}.", code="stopped-already", day=stop.on)
            )
        return Next("reconnection", day, stop.on, {})
    _check_is_behind(account, unpaid, overdue, day)

    # A stop uses its notices up. An extension, or a new holder, makes them out of date.
    since = max(
        stop.on + DAY if stop else date.min,
        account.holders[-1][0],
        *(each.debt.extended_to + DAY for each in overdue),
    )
    standing = [n for n in chasing.notices if since <= n.on <= day and _of(overdue, n.invoices)]
    first = next((each for each in standing if not each.final), None)
    final = next((each for each in standing if each.final), None)
    if first and final:
        return Next("stop", final.stop_on, final.stop_on, _of(overdue, final.invoices))
    if first:
        return _final(account, catalog, day, first, overdue)
    reminded = {
        number: pay_by for number, pay_by in chasing.reminded.items() if _of(overdue, [number])
    }
    if not reminded:
        raise Refused(
            msg("A reminder comes first. Use remind, or send-reminders.", code="not-reminded")
        )
    earliest = day + (catalog.collection(account.retailer).stop_notice_days or NOTICE_DAYS) * DAY
    return Next(
        "stop-notice",
        min(reminded.values()) + DAY,
        _working_day(earliest, account, catalog),
        _of(overdue, [number for number, pay_by in reminded.items() if pay_by < day]),
    )


def _final(
    account: Account, catalog: Catalog, day: date, first: Notice, overdue: list[Standing]
) -> Next:
    ahead = (catalog.collection(account.retailer).final_notice_days or FINAL_NOTICE_DAYS) * DAY
    return Next(
        "final-notice",
        max(first.on + DAY, first.stop_on - ahead),
        max(first.stop_on, _working_day(day + ahead, account, catalog)),
        _of(overdue, first.invoices),
    )


def _working_day(day: date, account: Account, catalog: Catalog) -> date:
    """So that a customer can pay, and be reconnected, on the day of the stop."""
    retailer = catalog.retailers[account.retailer]
    days = (day + ahead * DAY for ahead in range(31))
    return next((e for e in days if not is_holiday(e, retailer.weekend, retailer.holidays)), day)


def _of(overdue: Iterable[Standing], invoices: Collection[str]) -> dict[str, int]:
    """What is unpaid of them, by the invoice that asks for it now."""
    unpaid = Counter[str]()
    for each in overdue:
        if any(number in invoices for number in each.debt.asked_by):
            unpaid[each.debt.invoice] += each.unpaid
    return dict(unpaid)


def _check_is_behind(
    account: Account, unpaid: list[Standing], overdue: list[Standing], day: date
) -> None:
    if (until := max((each.debt.extended_to for each in unpaid), default=date.min)) >= day:
        raise Refused(
            msg("It has an extension through {until}.", code="has-extension", until=until)
        )
    if not overdue:
        raise Refused(
            msg("Account {account} has nothing overdue.", code="not-overdue", account=account.id)
        )
    if not in_open_requests(account).isdisjoint(each.debt.invoice for each in overdue):
        raise Refused(
            msg(
                "A direct debit has asked for what is overdue, and its result is awaited.",
                code="debit-result-awaited",
            )
        )


class Suspense:
    """Money that awaits an account, by each thing that could point to one."""

    def __init__(self, waiting: Iterable[tuple[Receipt, str | None]]) -> None:
        self._by_clue: dict[int | str, str] = {}
        for receipt, payer in waiting:
            notice = receipt.notice
            if notice.kind == "payment":
                # Its note names the accounts of a payer's name that is confirmed for several.
                text = f"{notice.payer_code or ''} {folded(payer or '')} {notice.note or ''}"
                numbers = (each.lstrip("0") for each in re.findall("[0-9]+", text))
                clues: list[int | str] = [notice.amount, bare(payer or ""), *numbers]
                for clue in filter(None, clues):
                    self._by_clue.setdefault(clue, receipt.id)

    def check(
        self, account: Account, step: Next, payers: Iterable[tuple[Account, Details | None]]
    ) -> None:
        """`payers` are its own holder, and whoever pays for it. One clue is enough, as a stop can
        wait a day."""
        clues: list[int | str] = [account.balance, sum(step.invoices.values())]
        clues += step.invoices.values()
        for payer, holder in payers:
            clues.append(payer.payer_code.lstrip("0"))
            clues += (bare(holder.kana or ""), bare(holder.name)) if holder else ()
        found = next((self._by_clue[each] for each in clues if each in self._by_clue), None)
        if found and step.step != "reconnection":
            raise Refused(
                msg(
                    "{receipt} is in suspense, and may be this customer's money. "
                    "Assign or dismiss it first.",
                    code="money-in-suspense",
                    receipt=found,
                )
            )
