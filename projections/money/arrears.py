"""What an account has left unpaid past its due date."""

from datetime import date

from msgspec import Struct

from projections.account.state import Account
from projections.catalog import Catalog
from projections.money.allocation import Standing, allocate
from projections.money.debits import in_open_requests
from projections.money.fees import fees_by_invoice

AGES = ("not_due", "days_1_30", "days_31_60", "days_61_90", "over_90")


class Arrear(Struct, frozen=True):
    invoice: str
    due: date
    unpaid: int
    fee_to_date: int


def age(due: date, day: date) -> str:
    return AGES[min(4, max(0, ((day - due).days + 29) // 30))]


def arrears(account: Account, catalog: Catalog, day: date) -> list[Arrear]:
    allocation = allocate(account, today=day)
    late: dict[str, list[Standing]] = {}
    for standing in allocation.standings:
        if standing.is_overdue(day):
            late.setdefault(standing.debt.invoice, []).append(standing)
    accruing = fees_by_invoice(allocation, catalog, day)[1] if late else {}
    return [
        Arrear(
            number,
            min(each.debt.due for each in parts),
            sum(each.unpaid for each in parts),
            accruing[number],
        )
        for number, parts in late.items()
    ]


def to_remind_of(account: Account, catalog: Catalog, day: date) -> list[Arrear]:
    """Not those that a direct debit is about to take."""
    asked = in_open_requests(account)
    return [each for each in arrears(account, catalog, day) if each.invoice not in asked]
