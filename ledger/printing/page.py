"""What every printed page is made of. `page.typ` lays it out."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from events.accounts import Details
from events.store.log import StoredEvent
from projections.account.state import Account
from projections.catalog import Catalog

Pair = tuple[str, str]


class Section(Struct):
    title: str
    rows: list[Pair]
    total: Pair | None = None


class Bar(Struct):
    month: str
    usage: str
    percent: int


class Slip(Struct):
    rows: list[Pair]
    digits: str
    bars: list[tuple[int, int]]
    """Where each starts and how wide it is, in modules."""


class Parties(Struct):
    account: str
    address: str
    name: str
    issuer: list[str]


class Page(Struct, kw_only=True):
    title: str
    badge: str = ""
    facts: list[Pair]
    parties: Parties
    lead: str
    amount: Pair
    terms: list[Pair] = []
    sections: list[Section] = []
    table: list[list[str]] = []
    """Across the page, with its header first."""
    chart: list[Bar] = []
    notes: list[str] = []
    how_to_pay: list[str] = []
    slip: Slip | None = None


class AsIssued(Struct, frozen=True):
    """All as it stood when an event was recorded, so that a reprint shows what was issued."""

    stored: StoredEvent
    account: Account
    holder: Details | None
    catalog: Catalog


def day(on: date) -> str:
    return f"{on.year}年{on.month}月{on.day}日"


def span(first: date, last: date) -> str:
    return f"{day(first)}〜{day(last).removeprefix(f'{first.year}年')}"


def yen(amount: int | Decimal) -> str:
    return f"{amount:,}円".replace("-", "−")


def parties(issued: AsIssued) -> Parties:
    holder, retailer = issued.holder, issued.catalog.retailers[issued.account.retailer]
    contact = issued.catalog.collection(retailer.id).contact
    number = retailer.registration_number
    lines = [retailer.name, retailer.address, number and f"登録番号 {number}", contact]
    return Parties(
        issued.account.id,
        (holder and holder.address) or "",
        f"{holder.name} 様" if holder else "（お名前は消去済みです）",
        [line for line in lines if line],
    )


def how_to_transfer(issued: AsIssued) -> list[str]:
    account = issued.account
    if not (to := issued.catalog.collection(account.retailer).transfer_to):
        return []
    return [
        f"お振込先　{to}",
        f"お振込の際は、振込依頼人コードに {account.payer_code} をご入力ください。",
    ]
