"""The monthly notice of adjusted unit rates (単位料金のお知らせ). `rate_notice.typ` lays it out."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from events.errors import NotFound, Refused
from events.messages import msg, placed, tariff_text
from events.tariff.rates import Table
from events.tariff.schema import Tariff
from events.values import Id, Month, Value
from ledger.formatting import exact
from ledger.language.catalogue import translate
from ledger.pricing.monthly import MonthsRates, rates_for
from ledger.pricing.quick_table import priced
from ledger.pricing.quotes import rates_by_table
from ledger.printing.page import day, issuer, yen
from ledger.printing.pdf import Pdf, typeset
from projections.catalog import Catalog
from projections.dates import add_months
from projections.rating.fuel import last_month_of, window_for
from projections.rating.parts import negative_rate, season_in

_TEMPLATE = Path(__file__).with_suffix(".typ")
_USAGES = (10, 20, 30, 40, 50, 100, 200)
_HEADER = [
    "料金表", "1か月のご使用量", "基本料金\n（円/月）", "基準\n単位料金", "調整額",
    "政府の支援\nによる値引き", "当月の\n単位料金", "前月の\n単位料金", "前月との差",
]  # fmt: skip
_FUELS = {"lng": "LNG", "lpg": "LPG", "propane": "プロパン", "butane": "ブタン"}


class NoticeRequest(Value):
    month: Month
    retailer: Id | None = None
    tariff: Id | None = None


class _Part(Struct):
    title: str
    units: str
    lines: list[str]
    rates: list[list[str]]
    bills: list[list[str]]
    """Like `rates`, with the header first."""


def rate_notice(request: NoticeRequest, catalog: Catalog) -> Pdf:
    month, retailer = request.month, request.retailer
    if request.tariff and not retailer:
        retailer = catalog.versions(request.tariff)[0].tariff.retailer
    retailer = catalog.named_or_only(retailer)
    newest = [catalog.versions(each)[0].tariff for each in catalog.tariffs]
    parts: list[_Part] = []
    for tariff in sorted(newest, key=lambda each: (each.kind != "general", each.id)):
        if tariff.retailer == retailer and request.tariff in (None, tariff.id):
            try:
                parts += _parts(tariff.id, month, catalog)
            except Refused as refusal:
                raise Refused(placed(tariff.id, refusal.message)) from None
    if not parts:
        raise NotFound(
            msg(
                "No such tariff of {retailer} applies in {month}.",
                code="no-rates-to-print",
                retailer=retailer,
                month=month,
            )
        )
    notice = {
        "title": f"{_month(month)}検針分 ガス料金の単位料金のお知らせ",
        "issuer": issuer(catalog, retailer),
        "lead": f"{_month(month)}の検針分に適用する単位料金（1m³あたり）を、"
        "下記のとおりお知らせいたします。",
        "parts": parts,
        "notes": [
            "ガス料金は、1か月のご使用量に応じた料金表の「基本料金＋単位料金×ご使用量」です。",
            "早見表は、各種割引の適用前の金額です。日割計算となる場合は金額が異なります。",
        ],
    }
    return Pdf(typeset(_TEMPLATE, notice), 1, [])


def _month(month: str) -> str:
    return f"{month[:4]}年{int(month[5:])}月"


def _figure(value: Decimal, sign: str = "") -> str:
    whole, _, decimals = exact(abs(value)).partition(".")
    return f"{'−' if value < 0 else sign * bool(value)}{whole}.{decimals:0<2}"


def _parts(tariff_id: str, month: str, catalog: Catalog) -> Iterator[_Part]:
    versions, before = rates_for(tariff_id, month, catalog), list[MonthsRates]()
    with suppress(Refused):  # The month before can lie before the ledger's first prices.
        before = rates_for(tariff_id, add_months(month, -1), catalog)
    for index, each in enumerate(versions):
        bills, season = _bills(each), season_in(each.rates, each.inputs)
        title = each.own.name + (f"（{translate(tariff_text(season), 'ja')}）" if season else "")
        lines = [*_applies(versions, index), *_working(each)]
        earlier = [e for e in before if e.rates is each.rates] or before[-1:]
        tax = "税込" if each.rates.tax.included else "税抜"
        rows = [_HEADER, *_rows(each, earlier[0] if earlier else None)]
        if not each.inputs.subsidy:
            rows = [row[:5] + row[6:] for row in rows]
        yield _Part(title, f"{tax}、単位料金は円/m³", lines, rows, bills)


def _applies(versions: list[MonthsRates], index: int) -> Iterator[str]:
    """Which reads it is for, where the month has several versions."""
    this = versions[index]
    if this.rates.id != this.own.id:
        yield f"この月は「{this.rates.name}」の料金表を適用します。"
    if len(versions) > 1 and not index:
        yield "改定前の料金です。"
    elif index:
        is_revised = versions[index - 1].own is not this.own
        rule = (this.own if is_revised else this.rates).applies_from
        if rule.split_by_days:
            yield f"{day(rule.day)}以降のご使用分に、日数で按分して適用します。"
        elif rule.continuing_after_next_read:
            yield (
                f"{day(rule.day)}以降に始まる料金算定期間に適用します。"
                "継続してご契約のお客さまは、同日以降の最初の検針日の翌日からです。"
            )
        else:
            which = "終わる" if rule.period_end else "始まる"
            yield f"{day(rule.day)}以降に{which}料金算定期間に適用します。"


def _working(month: MonthsRates) -> Iterator[str]:
    tariff = month.rates
    inputs = month.inputs.model_copy(update={"plan": tariff.plans[0].id if tariff.plans else None})
    part = priced(tariff, inputs, 0).parts[-1]
    if part.fuel and tariff.fuel:
        window = window_for(inputs.end)
        prices = "、".join(f"{_FUELS[e]} {yen(p)}/t" for e, p in part.fuel.rounded_prices.items())
        yield f"{_month(window)}〜{_month(last_month_of(window))}の平均価格：{prices}"
        yield (
            f"平均原料価格 {yen(part.fuel.average_price)}/t"
            f"（基準平均原料価格 {yen(tariff.fuel.base_price)}/t、"
            f"原料価格変動額 {yen(part.fuel.variation)}/t）"
        )
    if part.published is not None:
        yield f"当社が定める当月の調整額：{_figure(part.published, '+')}円/m³"
    if inputs.subsidy:
        yield f"政府の支援による値引き：{exact(inputs.subsidy)}円/m³（税込。対象のお客さまのみ）"
    if any(table.blocks for table in tariff.tables):
        yield "「うち」とある行は、ご使用量のうちその範囲の部分に適用する単位料金です。"
    for plan in (each for each in tariff.plans if each.low_usage_table):
        name = _plan_name(tariff, plan.id)
        yield f"{name}：区分に満たないご使用量には、料金表{plan.low_usage_table}を適用します。"
    if tariff.basic_per_meter:
        yield "基本料金は、ガスメーター1個あたりの金額です。"
    for table in tariff.tables:
        if table.per_quantity and table.season in (None, part.season):
            rates = "、".join(f"{e} {_figure(rate)}円" for e, rate in table.per_quantity.items())
            yield f"料金表{table.name}の基本料金には、契約数量1あたり次の額を加えます：{rates}"


def _band(over: Decimal | None, up_to: Decimal | None) -> str:
    low = f"{exact(over)}m³超" if over is not None else ""
    return f"{low} {'' if up_to is None else f'{exact(up_to)}m³まで'}".strip() or "すべて"


def _plan_name(tariff: Tariff, plan: str | None) -> str:
    return next(
        (each.name or f"契約種別 {each.id}" for each in tariff.plans if each.id == plan), ""
    )


def _rows(month: MonthsRates, before: MonthsRates | None) -> Iterator[list[str]]:
    earlier = {
        (before.rates.id, table.name, rate.block): rate.unit_rate
        for before in filter(None, [before])
        for table, rate in rates_by_table(before.rates, before.inputs)
    }
    listed: list[Table] = []
    for table, rate in rates_by_table(month.rates, month.inputs):
        if rate.unit_rate < 0:
            raise negative_rate(rate, (month.inputs.adjustments or {}).get(month.rates.id))
        first = ["", "", ""]
        if table not in listed:
            below = [e.up_to for e in listed if not (e.plan and table.plan) or e.plan == table.plan]
            band = _band(table.over or (below[-1] if below else None), table.up_to)
            name = f"{table.name}\n{_plan_name(month.rates, table.plan)}".strip()
            first = [name, band, _figure(table.basic)]
            listed.append(table)
        if table.up_to == 0:  # No gas is priced at its rate.
            yield first + ["—"] * (len(_HEADER) - len(first))
            continue
        if rate.block:
            if first[0]:
                yield first + [""] * (len(_HEADER) - len(first))
            first = ["", f"うち {_band(rate.block[0] or None, rate.block[1])}", ""]
        was = earlier.get((month.rates.id, table.name, rate.block))
        yield [
            *first, _figure(rate.base), _figure(rate.adjusted - rate.base, "+"),
            _figure(-rate.subsidy), _figure(rate.unit_rate),
            *(["—", "—"] if was is None else [_figure(was), _figure(rate.unit_rate - was, "+")]),
        ]  # fmt: skip


def _bills(month: MonthsRates) -> list[list[str]]:
    """None where a bill also rests on the customer's contract quantities."""
    tariff, rows = month.rates, [["早見表（税込）", *(f"{usage}m³" for usage in _USAGES)]]
    for plan in (each.id if each else None for each in tariff.plans or [None]):
        inputs = month.inputs.model_copy(update={"plan": plan})
        charges = [yen(priced(tariff, inputs, usage).charge) for usage in _USAGES]
        rows.append([_plan_name(tariff, plan) or "ガス料金", *charges])
    return [] if tariff.quantities else rows
