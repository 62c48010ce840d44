"""Plays the story month by month, through the same commands as a real ledger."""

import secrets
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random

from events.errors import LedgerError, Refused
from events.messages import msg
from ledger import bundled
from ledger.access.roles import ROLES
from ledger.api import Ledger
from ledger.commands import Command
from ledger.commands.banks import AnswerDebit
from ledger.database import embedded, folders
from ledger.database.layout import Layout
from ledger.demo import story
from ledger.demo.story import Customer, Line
from projections.dates import add_months, day_in

_RUN_DAY = 13
_MONTHS = [add_months(story.FIRST_MONTH, count) for count in range(story.MONTHS)]
LAST_DAY = day_in(_MONTHS[-1], _RUN_DAY)


def build(folder: Path) -> None:
    _clear(folder)
    random, readings = Random(0), dict.fromkeys((c.account for c in story.CUSTOMERS), 0)
    to_pay: list[tuple[date, Line]] = []
    for month in _MONTHS:
        today = day_in(month, _RUN_DAY)
        with Ledger(folder, today=today, actor="demo", source="made up", create=True) as ledger:
            lines: list[Line | Command] = [
                *_publications(month, random),
                *story.HAPPENINGS.get(month, ()),
            ]
            if month == _MONTHS[0]:
                ledger.add_retailers(*bundled.retailer_ids())
                retailers = dict.fromkeys(each.retailer for each in story.CUSTOMERS)
                lines += story.OWN_RETAILER
                lines += [line for each in retailers for line in story.settings(each)]
                lines += [line for customer in story.CUSTOMERS for line in _start(customer)]
            else:
                lines += _reads(month, readings, random)
            lines += [line for day, line in to_pay if day <= today]
            lines += _from_the_bank(ledger) if month == _MONTHS[-1] else ()
            for outcome in ledger.record(lines):
                if outcome.outcome == "refused":
                    raise LedgerError(
                        msg(
                            "The demo's own data was refused: {message}",
                            code="demo-refused",
                            message=outcome.message,
                        )
                    )
            ledger.bill()
            to_pay = [each for each in to_pay if each[0] > today] + list(_payments(ledger, month))
            if month == _MONTHS[-2]:
                ledger.collection.request_debit(story.DEBIT_RETAILER, story.DEBIT_DAY)


def _clear(folder: Path) -> None:
    """Only ever a ledger that the demo itself made."""
    layout = Layout(folder)
    marker = layout.home / "made-by-demo"
    if layout.has_data():
        if not marker.exists():
            raise Refused(
                msg(
                    "{folder} holds a ledger that is not the demo's. Give another --folder.",
                    code="not-the-demo",
                    folder=folder,
                )
            )
        embedded.stop(folder)
        shutil.rmtree(layout.data)
    try:
        folders.prepare(folder, layout.home)
        marker.touch()
    except OSError as error:
        raise Refused(
            msg(
                "Cannot use {folder} for the demo: {error}",
                code="demo-folder-unusable",
                folder=folder,
                error=str(error),
            )
        ) from None


def _publications(month: str, random: Random) -> Iterator[Line]:
    lng, lpg = random.randrange(72_000, 96_000, 10), random.randrange(74_000, 92_000, 10)
    yield {"do": "publish-prices", "window": add_months(month, -5), "lng": lng, "lpg": lpg}
    if month in story.SUBSIDIES:
        yield {"do": "publish-subsidy", "month": month, "per_m3": story.SUBSIDIES[month]}


def _start(customer: Customer) -> Iterator[Line]:
    account, read_on = customer.account, day_in(story.FIRST_MONTH, customer.read_day)
    yield {
        "do": "open-account",
        "account": account,
        "retailer": customer.retailer,
        "customer": f"C{account}",
        "premises": f"P{account}",
        "name": customer.name,
        "kana": customer.kana,
        "address": f"見本市架空町{account}",
        "supply_point": f"{account:0>17}",
        "read_day": customer.read_day,
    }
    contract: Line = {
        "account": account,
        "tariff": customer.tariff,
        "plan": customer.plan,
        "reading": 0,
    }
    if customer.retailer == "tatebayashi-gas":
        yield contract | {"do": "carry-over", "start": "2021-06-01", "read_on": read_on}
    else:
        gas_start = read_on + timedelta(days=1)
        yield contract | {
            "do": "apply",
            "on": "2026-10-01",
            "gas_start": gas_start,
            "conditions_met": True,
        }


def _reads(month: str, readings: dict[str, int], random: Random) -> Iterator[Line]:
    for customer in story.CUSTOMERS:
        account, day = customer.account, day_in(month, customer.read_day)
        is_gone = account == story.CANCELS and month > story.LAST_MONTH_OF_CANCELLED
        if is_gone or (account, month) == story.NOT_READ:
            continue
        readings[account] += 10_000 * ((account, month) == story.MISREAD)
        share = customer.shape[day.month - 1] * (
            100 if account == story.WITH_EXTRAS else random.randrange(90, 111)
        )
        readings[account] += customer.peak_m3 * share // 10_000
        line: Line = {"do": "read", "account": account, "on": day, "reading": readings[account]}
        if account == story.CANCELS and month == story.LAST_MONTH_OF_CANCELLED:
            line |= {"do": "cancel", "on": day - timedelta(days=6)}
        yield line


def _payments(ledger: Ledger, month: str) -> Iterator[tuple[date, Line]]:
    for invoice in ledger.bills():
        deadline = invoice.early_until or invoice.due
        if (
            invoice.issued_on == ledger.today
            and deadline
            and (invoice.account, month) not in story.NOT_PAID
        ):
            day = deadline + timedelta(days=story.PAID_LATE.get((invoice.account, month), -5))
            line: Line = {"do": "pay", "account": invoice.account, "on": day, "method": "transfer"}
            yield day, line | {"amount": invoice.total, "invoice": invoice.number}


def _from_the_bank(ledger: Ledger) -> list[Command]:
    [asked] = ledger.collection.debits()
    failed = AnswerDebit(
        account=story.DEBITED, on=asked.debit_on, amount=asked.awaited, failure="1"
    )
    return [failed, story.UNMATCHED]


def add_users(ledger: Ledger) -> dict[str, str]:
    """One for each role, named after it. Gives their new passwords."""
    logins: dict[str, str] = {}
    for role in reversed(ROLES):
        logins[role] = secrets.token_hex(8)
        ledger.access.add_user(role, role, logins[role])
    return logins
