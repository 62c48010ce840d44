"""What an account has left unpaid past its due date."""

from datetime import date
from itertools import groupby

from msgspec import Struct

from projections.account.state import Account
from projections.catalog import Catalog
from projections.money.allocation import allocate
from projections.money.debits import in_open_requests
from projections.money.fees import fee

AGES = ("not_due", "days_1_30", "days_31_60", "days_61_90", "over_90")


class Arrear(Struct, frozen=True):
    invoice: str
    due: date
    unpaid: int
    fee_to_date: int


def age(due: date, day: date) -> str:
    return AGES[min(4, max(0, ((day - due).days + 29) // 30))]


def arrears(account: Account, catalog: Catalog, day: date) -> list[Arrear]:
    late = [each for each in allocate(account).standings if each.is_overdue(day)]
    found = []
    for (number, due), group in groupby(late, lambda each: (each.debt.invoice, each.debt.due)):
        parts = list(group)
        assert due is not None
        accrued = sum(fee(each, catalog, day).amount for each in parts)
        found.append(Arrear(number, due, sum(each.unpaid for each in parts), accrued))
    return found


def to_remind_of(account: Account, catalog: Catalog, day: date) -> list[Arrear]:
    """Not those that a direct debit is about to take."""
    asked = in_open_requests(account)
    return [each for each in arrears(account, catalog, day) if each.invoice not in asked]
