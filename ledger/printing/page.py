"""What every printed page is made of. `page.typ` lays it out."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from msgspec import Struct

from events.accounts import Details
from events.invoices import InvoiceIssued
from events.store.log import StoredEvent
from events.tariff.rates import PaymentTerms
from ledger.formatting import exact, percent
from projections.account.state import Account
from projections.catalog import Catalog

Pair = tuple[str, str]
TAX_HEADER = ["税率", "金額（税込）", "うち消費税等"]
NO_TAX = ["—", "0円", "0円"]
REDUCTION_NOTE = (
    "以前の払込票はお使いにならないでください。お支払い済みの差額は、充当またはご返金いたします。"
)
# An address may break at a space, after a town's name, and between a house number and a building.
_BREAKS = re.compile(
    r"(?<=\s)|(?<=..[都道府県市区郡])(?![\s市区町村])|(?<=[0-9０-９号])(?=[ァ-ヺ]{2}|[一-鿿]{2})"
    r"(?!丁目|番地|号室|号棟|号館|番館|番町|地割)"
)


class Section(Struct):
    title: str
    rows: list[Pair]
    total: Pair | None = None


class Listing(Struct):
    rows: list[list[str]]
    """With the header first. It can run over several pages."""
    total: list[str]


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
    is_former_holder: bool
    postal_code: str = ""
    address_words: list[str] = []


class Page(Struct, kw_only=True):
    title: str
    badge: str = ""
    facts: list[Pair]
    parties: Parties
    warning: str = ""
    lead: str
    amount: Pair
    terms: list[Pair] = []
    sections: list[Section] = []
    listing: Listing | None = None
    table: list[list[str]] = []
    """Across the page, with its header first."""
    chart: list[Bar] = []
    notes: list[str] = []
    how_to_pay: list[str] = []
    slip: Slip | None = None
    boxes: list[str] = []
    """Empty ones, each with its caption: for a revenue stamp, or a seal."""


class AsIssued(Struct, frozen=True):
    """All as it stood when an event was recorded, so that a reprint shows what was issued."""

    stored: StoredEvent
    account: Account
    holder: Details | None
    catalog: Catalog
    to_former_holder: bool = False
    """Then `holder` is that one, who is told nothing of the present holder's affairs."""
    extensions: dict[str, date] = {}
    """By invoice. Alone of all these, they are as they stand at the time of printing."""
    debit_on: date | None = None
    """In a batch for the post, the day for which the bank has been asked since."""
    last_debit: tuple[date, int] | None = None
    """The day and the yen of what the bank collected since the gas bill before."""

    def extended(self, number: str, deadline: date) -> date:
        return max(deadline, self.extensions.get(number, deadline))


def day(on: date) -> str:
    return f"{on.year}年{on.month}月{on.day}日"


def span(first: date, last: date) -> str:
    return f"{day(first)}〜{day(last).removeprefix(f'{first.year}年')}"


def yen(amount: int | Decimal) -> str:
    return f"{amount:,}円".replace("-", "−")


def issuer(catalog: Catalog, retailer_id: str) -> list[str]:
    retailer, contact = catalog.retailers[retailer_id], catalog.collection(retailer_id).contact
    number = retailer.registration_number
    lines = [retailer.name, retailer.address, number and f"登録番号 {number}", contact]
    return [line for line in lines if line]


def parties(issued: AsIssued) -> Parties:
    holder = issued.holder
    postal_code, address = holder.post_to if holder else (None, None)
    return Parties(
        issued.account.id,
        address or "",
        holder.addressee if holder else "（お名前は消去済みです）",
        issuer(issued.catalog, issued.account.retailer),
        issued.to_former_holder,
        f"〒{postal_code}" if postal_code else "",
        _BREAKS.split(address or ""),
    )


def on_two_lines(address: str) -> str:
    """A long one breaks between its words, as near its middle as it can."""
    breaks = [each.start() for each in _BREAKS.finditer(address)] if address[20:] else []
    cut = min(breaks, key=lambda each: abs(2 * each - len(address)), default=0)
    return f"{address[:cut].strip()}\n{address[cut:]}".strip()


def deadline(issued: AsIssued, number: str, name: str, as_issued: date) -> Pair:
    until = issued.extended(number, as_issued)
    return name + "（延長後）" * (until > as_issued), day(until)


def product(issued: AsIssued, invoice: InvoiceIssued) -> str:
    return issued.catalog.published_tariffs[invoice.tariff_version].product or "都市ガス"


def contract(issued: AsIssued, invoice: InvoiceIssued) -> str:
    tariff, rated = issued.catalog.published_tariffs[invoice.tariff_version], invoice.one_period
    plan = next((p.name or p.id for p in tariff.plans if rated and p.id == rated.inputs.plan), "")
    return plan if tariff.name in plan else f"{tariff.name} {plan}".strip()


def meter_error(error: Decimal) -> str:
    return f"{exact(abs(error))}%の{'速動' if error > 0 else '遅動'}"


def badge(issued: AsIssued, totals: Collection[int]) -> str:
    if issued.catalog.retailers[issued.account.retailer].registration_number is None:
        return "この請求書は適格請求書ではありません"
    if min(totals) >= 0:
        return "適格請求書"
    return "適格請求書 兼 適格返還請求書" if max(totals) > 0 else "適格返還請求書"


def tax_rows(invoices: Collection[InvoiceIssued]) -> list[list[str]]:
    """The tax that the invoices stated, added up by rate and not rounded again."""
    taxable, tax = Counter[Decimal](), Counter[Decimal]()
    for line in (line for each in invoices for line in each.taxes):
        taxable[line.rate] += line.taxable
        tax[line.rate] += line.tax
    rows = [[f"{percent(rate)}対象", yen(taxable[rate]), yen(tax[rate])] for rate in taxable]
    if untaxed := sum(each.total for each in invoices) - taxable.total():
        rows.append(["消費税の対象外", yen(untaxed), "—"])
    return rows


def when_fees_are_billed(terms: PaymentTerms) -> str:
    return "後のご請求に加算します" if terms.carry_fees else "別にご請求します"


def interest_note(terms: PaymentTerms) -> str:
    assert terms.interest
    grace, rate = terms.interest.grace_days, percent(terms.interest.daily_rate)
    unless = f"（{grace}日以内のお支払いを除く）" if grace else ""
    return (
        f"お支払期限を過ぎると{unless}、1日あたり{rate}の延滞利息を{when_fees_are_billed(terms)}。"
    )


def how_to_transfer(issued: AsIssued) -> list[str]:
    account = issued.account
    if not (to := issued.catalog.collection(account.retailer).transfer_to):
        return []
    return [
        f"お振込先　{to}",
        f"お振込の際は、振込依頼人コードに {account.payer_code} をご入力ください。",
    ]
