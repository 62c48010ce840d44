"""A charge as a bill's lines, each with its working and its rules.

Only here are the structures of rates put into words. Quotes, explanations and printed bills take
the lines as they come.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from events.invoices import RatingInputs
from events.messages import aside, commas, msg, placed, semicolons, tariff_text
from events.tariff.schema import RuleName, Tariff
from ledger.explain.offers import TAKEN_OF, block_text
from ledger.formatting import ROUNDED, exact, percent, span, yen
from projections.dates import DAY, month_of
from projections.rating.charge import Working
from projections.rating.discounts import Discounted
from projections.rating.fuel import Adjustment, last_month_of, window_for
from projections.rating.parts import Part, Rate
from projections.rating.rounding import EXACT

Printed = tuple[str, str]
"""A row of the customer's bill, which is in Japanese whatever the language of staff."""


class Line(NamedTuple):
    name: str
    working: str
    result: object
    rules: Sequence[RuleName]
    printed: Sequence[Printed] = ()
    clause: str | None = None
    """Its own, besides those of its rules."""


def lines_of(tariff: Tariff, inputs: RatingInputs, working: Working) -> list[tuple[Tariff, Line]]:
    """Each with the tariff version whose rules it names."""
    with localcontext(EXACT):
        lines = [(tariff, line) for line in _season(tariff, inputs, working.season)]
        for part in working.parts:
            if inputs.rates_from:
                lines.append((tariff, _whose_rates(tariff, inputs, part)))
            if part.tariff.id != tariff.id:
                lines += [(part.tariff, line) for line in _season(part.tariff, inputs, part.season)]
            lines += [(part.tariff, line) for line in _part(inputs, part)]
        rates = working.parts[-1].tariff
        lines.append((rates, _sum(working)))
        lines += [(tariff, _discount(inputs, each, rates)) for each in working.discounts]
        return lines + [(rates, line) for line in _with_tax(working)]


def _en(amount: Decimal | int) -> str:
    return f"{amount:,}円".replace("-", "−")


def _net(tariff: Tariff) -> str:
    return "" if tariff.tax.included else "（税抜）"


def _season(tariff: Tariff, inputs: RatingInputs, season: str | None) -> Iterator[Line]:
    if tariff.seasons:
        how = (
            msg("the {cycle} cycle", cycle=inputs.cycle)
            if tariff.seasons.by == "cycle"
            else msg("the period ends on {end}", end=inputs.end)
        )
        yield Line(msg("Season 季節"), how, tariff_text(str(season)), ["season", "cycle"])


def _whose_rates(tariff: Tariff, inputs: RatingInputs, part: Part) -> Line:
    rates, rules = part.tariff, list[RuleName]()
    how = msg(
        "{name} ({tariff}) of {day}", name=rates.name, tariff=rates.id, day=rates.applies_from.day
    )
    if rates.id != tariff.id:
        rules.append("priced_by")
    if not part.share:
        return Line(msg("Rates 適用料金"), how, "", rules, [("適用料金", rates.name)])
    after, through, days = part.share
    first, last = inputs.start + after * DAY, inputs.start + (through - 1) * DAY
    usage = sum(rate.usage for rate in part.rates)
    share = (
        msg("the rest of the usage")
        if through == days
        else msg(
            "{usage:,} m³ × {days} ÷ {all} days, cut",
            usage=inputs.usage,
            days=through - after,
            all=days,
        )
    )
    label = f"{first.month}月{first.day}日〜{last.month}月{last.day}日（{through - after}日分）"
    return Line(
        msg("Rates 適用料金"),
        semicolons([placed(span(first, last), how), share]),
        f"{usage:,} m³",
        [*rules, "split"],
        [(label, f"{usage:,} m³")],
    )


def _part(inputs: RatingInputs, part: Part) -> Iterator[Line]:
    how, rules = _table(inputs, part)
    yield Line(msg("Table 料金表"), how, part.table.name, rules, [("料金表", part.table.name)])
    if part.fuel:
        yield from _fuel(inputs, part.tariff, part.fuel)
    for rate in part.rates:
        *working, last = _rate(inputs, part, rate)
        yield from working
        yield last._replace(printed=list(_printed_rate(part, rate)))
    yield from _basic(inputs, part)


def _table(inputs: RatingInputs, part: Part) -> tuple[str, list[RuleName]]:
    table, days, rules = part.table, part.prorated_days, list[RuleName](["table"])
    serving = [each for each in part.tariff.tables if each.serves(inputs.plan, part.season)]
    if len(serving) == 1:
        how = msg("the only one in the season") if table.season else msg("the only one")
        return msg("plan {plan}", plan=inputs.plan) if table.plan else how, rules
    usage = f"{inputs.usage:,} m³"
    if days is not None:
        usage += f" × {part.tariff.proration.month_days} ÷ {days}"
        rules.append("proration")
    if part.by_low_usage:
        how = msg(
            "{usage} is at most {lowest}, so plan {plan} decides",
            usage=usage,
            lowest=serving[0].over,
            plan=inputs.plan,
        )
        return how, [*rules, "low_usage_table"]
    index = serving.index(table)
    over = serving[index - 1].up_to if index else table.over
    if not over:
        return msg("{usage} is up to {up_to}", usage=usage, up_to=table.up_to), rules
    if table.up_to is None:
        return msg("{usage} is over {over}", usage=usage, over=over), rules
    how = msg("{usage} is over {over}, up to {up_to}", usage=usage, over=over, up_to=table.up_to)
    return how, rules


def _fuel(inputs: RatingInputs, tariff: Tariff, fuel: Adjustment) -> Iterator[Line]:
    rule, window, prices = tariff.fuel, window_for(inputs.end), inputs.prices or {}
    assert rule is not None
    published = ", ".join(f"{name.upper()} {prices[name]:,}" for name in rule.weights)
    how = placed(span(window, last_month_of(window)), published)
    yield Line(msg("Prices 原料価格"), how, "", ["window"])
    weighted = " + ".join(
        f"{fuel.rounded_prices[name]:,} × {w}" for name, w in rule.weights.items()
    )
    how = commas(
        [
            f"{weighted} = {exact(fuel.weighted)}",
            msg("half-up to 10") if rule.round_average else None,
            msg("capped") if rule.cap == fuel.average_price else None,
        ]
    )
    yield Line(msg("Average 平均原料価格"), how, f"{fuel.average_price:,}", ["average"])
    how = msg(
        "{average_price:,} − {base_price:,}, cut to 100",
        average_price=fuel.average_price,
        base_price=rule.base_price,
    )
    yield Line(msg("Variation 変動額"), how, f"{fuel.variation:+,}", ["variation"])
    if rule.cut_before_tax:
        hundreds = fuel.variation // 100
        how = f"{rule.coefficient} × {hundreds} = {exact(rule.coefficient * hundreds)}"
        how = commas([how, msg("cut to 2 decimals")])
        yield Line(msg("Adjustment 調整額"), how, f"{fuel.before_tax:+}", ["unit_rate"])


def _rate(inputs: RatingInputs, part: Part, rate: Rate) -> Iterator[Line]:
    tariff, block = part.tariff, rate.block and block_text(*rate.block)
    rules: list[RuleName] = ["blocks"] if block else []
    if part.fuel and (rule := tariff.fuel):
        change = f"{rule.coefficient} × {abs(part.fuel.variation) // 100}"
        change = str(abs(part.fuel.before_tax)) if rule.cut_before_tax else change
        how = f"{rate.base} {'+' if part.fuel.variation >= 0 else '−'} {change}"
        if tariff.tax.included:
            how += f" × {1 + tariff.tax.rate}"
        cut = msg("cut to {places} decimals", places=rule.places)
        how = placed(block, commas([f"{how} = {exact(rate.base + part.fuel.per_m3)}", cut]))
        yield Line(msg("Unit rate 調整単位料金"), how, rate.with_fuel, ["unit_rate", *rules])
    else:
        how = placed(block, msg("as the table gives it"))
        yield Line(msg("Unit rate 単位料金"), how, rate.base, ["table", *rules])
    if part.published is not None:
        how = f"{rate.with_fuel} {'−' if part.published < 0 else '+'} {abs(part.published)}"
        how = commas([how, msg("published for {month}", month=month_of(inputs.end))])
        yield Line(msg("Adjustment 調整額"), how, rate.adjusted, ["adjustment"])
    if rate.is_floored:
        how = msg("no rate goes below zero")
        name = msg("Subsidy 値引き") if inputs.subsidy else msg("Unit rate 単位料金")
        yield Line(name, how, rate.unit_rate, ["subsidy"] if inputs.subsidy else [])
    elif rate.subsidy:
        how = f"{rate.adjusted} − {rate.subsidy}"
        if not tariff.tax.included:
            rounded = ROUNDED[tariff.rounding.subsidy]
            how = aside(how, commas([f"{inputs.subsidy} ÷ {1 + tariff.tax.rate}", rounded]))
        yield Line(msg("Subsidy 値引き"), how, rate.unit_rate, ["subsidy"])


def _printed_rate(part: Part, rate: Rate) -> Iterator[Printed]:
    """What moves every block alike is printed once, and each block's rate with its amount."""
    change, is_last = _en(rate.adjusted - rate.base), rate is part.rates[-1]
    if part.fuel or part.published is not None:
        if not rate.block:
            yield "基準単位料金 / 原料費調整", f"{_en(rate.base)} / {change}"
        elif is_last:
            yield "原料費調整", f"{change}/m³"
    if rate.subsidy and is_last:
        yield "政府の支援による値引き", f"{_en(-rate.subsidy)}/m³"
    if not rate.block:
        yield f"単位料金{_net(part.tariff)}", f"{_en(rate.unit_rate)}/m³"


def _basic(inputs: RatingInputs, part: Part) -> Iterator[Line]:
    tariff, days, net = part.tariff, part.prorated_days, _net(part.tariff)
    how, rules = f"{part.table.basic:,}", list[RuleName](["basic"])
    if tariff.basic_per_meter and inputs.meters > 1:
        how = msg("{basic} × {meters} meters", basic=how, meters=inputs.meters)
    printed: list[Printed] = []
    if part.table.per_quantity:
        for name, rate in part.table.per_quantity.items():
            quantity = (inputs.quantities or {})[name]
            how = msg("{a} + {b}", a=how, b=f"{rate:,} × {quantity:,} ({name})")
            printed.append((f"契約量（{name}）の単価 × 数量", f"{_en(rate)} × {quantity:,}"))
        how = how if days is None else msg("({sum})", sum=how)
        rules.append("quantities")
    if days is not None:
        supplied = msg("{days} days", days=days)
        if inputs.interrupted_days:
            supplied = aside(supplied, msg("{days} without gas", days=inputs.interrupted_days))
        how = msg(
            "{basic} × {days} ÷ {month_days}, cut to 2 decimals",
            basic=how,
            days=supplied,
            month_days=tariff.proration.month_days,
        )
        rules.append("proration")
    else:
        how = msg("{basic} for the month", basic=how)
        how = semicolons([how, msg("the retailer read late") if inputs.retailer_delay else None])

    prorated = "" if days is None else f"（日割 {days}日）"
    printed.append((f"基本料金{prorated}{net}", _en(part.basic)))
    for each in part.rates:
        of = f" {_en(each.unit_rate)} × {each.usage:,} m³" if each.block else ""
        printed.append((f"従量料金{net}{of}", _en(each.unit_rate * each.usage)))
    if not part.share:
        yield Line(msg("Basic 基本料金"), how, f"{part.basic:,}", rules, printed)
        return
    yield Line(msg("Basic 基本料金"), how, f"{part.whole_basic:,}", rules)
    after, through, all_days = part.share
    how = msg("{days} of {all} days", days=through - after, all=all_days)
    yield Line(msg("Its share 日割"), how, f"{part.basic:,}", ["split"], printed)


def _sum(working: Working) -> Line:
    tariff, terms = working.parts[-1].tariff, []
    for part in working.parts:
        terms += [f"{part.basic:,}", *(f"{e.unit_rate} × {e.usage:,}" for e in part.rates)]
    how = f"{' + '.join(terms)} = {exact(working.unrounded)}"
    name = msg("Charge 料金") if tariff.tax.included else msg("Before tax 税抜")
    return Line(
        msg("Undiscounted 割引前") if working.discounts else name,
        commas([how, ROUNDED[tariff.rounding.charge]]),
        yen(working.undiscounted),
        ["charge", "charge_rounding"],
    )


def _discount(inputs: RatingInputs, taken: Discounted, rates: Tariff) -> Line:
    discount, product = taken.discount, exact(taken.rate * taken.on)
    parts: list[str | None] = [msg("{amount} a month", amount=yen(taken.rounded))]
    if discount.per_m3 is not None:
        parts = [f"{taken.rate} × {taken.on:,} m³ = {product}", ROUNDED[discount.rounding]]
    elif discount.rate is not None and inputs.usage:
        how = msg(
            "{rate} of {what}, {amount}, is {product}",
            rate=percent(taken.rate),
            what=TAKEN_OF[discount.of],
            amount=exact(taken.on),
            product=product,
        )
        parts = [how, ROUNDED[discount.rounding]]
    elif discount.rate is not None:
        parts = [msg("none, as no gas was used")]
    if taken.yen < taken.rounded:
        parts.append(msg("capped") if taken.yen == taken.cap else msg("as far as the charge goes"))
    return Line(
        msg("Discount 割引"),
        placed(discount.name, commas(parts)),
        yen(-taken.yen),
        ["discounts"],
        [(f"{discount.name}{_net(rates)}", _en(-taken.yen))],
        discount.clause,
    )


def _with_tax(working: Working) -> Iterator[Line]:
    tariff, net = working.parts[-1].tariff, working.undiscounted - working.discount
    rate, total = tariff.tax.rate, [("ガス料金（税込、円未満は端数処理）", _en(working.charge))]
    if working.discounts:
        name = msg("Charge 料金") if tariff.tax.included else msg("Before tax 税抜")
        yield Line(name, f"{working.undiscounted:,} − {working.discount:,}", yen(net), [])
    if tariff.tax.included:
        how = msg(
            "within it: {charge:,} × {rate} ÷ {with_tax}, rounded down",
            charge=working.charge,
            rate=rate,
            with_tax=1 + rate,
        )
        yield Line(msg("Tax 消費税等"), how, yen(working.tax), ["tax"], total)
        return
    how = commas([f"{net:,} × {percent(rate)}", ROUNDED[tariff.rounding.tax]])
    yield Line(
        msg("Tax 消費税等"), how, yen(working.tax), ["tax"], [("消費税等", _en(working.tax))]
    )
    yield Line(
        msg("Charge 料金"), f"{net:,} + {working.tax:,}", yen(working.charge), ["tax"], total
    )
