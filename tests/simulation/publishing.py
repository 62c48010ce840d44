"""Publications and settings, drawn at random. All the tariffs here are made up."""

from books import simple_tariff

from projections.dates import DAY, add_months, day_in, month_of

ROUTE = "north"
WHY = {"reason": "made up"}


def maybe(random, value, chance=0.3):
    return value if random.random() < chance else None


def without_none(data):
    if isinstance(data, dict):
        return {name: without_none(value) for name, value in data.items() if value is not None}
    return [without_none(each) for each in data] if isinstance(data, list) else data


def payment_terms(random):
    pick = random.choice
    late_charge = {"early_days": pick([10, 20, 25]), "rate": pick(["0.03", "0.05"])}
    late_charge = maybe(random, {"early_months": 1, "rate": "0.03"}, 0.2) or late_charge
    interest = {"daily_rate": pick(["0.000274", "0.0004"]), "grace_days": pick([0, 10])}
    return {
        "due_days": pick([30, 50]),
        **pick([{"late_charge": late_charge}] * 3 + [{"interest": interest}] * 2 + [{}]),
        "counted_from": maybe(random, "issue", 0.15),
        "move_off_holidays": maybe(random, False, 0.15),
        "excuse_late_debit": maybe(random, False, 0.15),
        "carry_fees": maybe(random, False, 0.15),
    }


DISCOUNTS = [
    {"id": "eco", "name": "エコ割", "rate": "0.03", "cap": 700, "clause": "§9"},
    {
        "id": "set",
        "name": "セット割",
        "rate": "0.02",
        "of": "before-adjustment",
        "rounding": "down",
    },
    {"id": "family", "name": "子育て割", "per_m3": "3.30"},
    {"id": "debit", "name": "口座振替割引", "yen": 55, "payment_method": "direct-debit"},
]


def any_tariff(random, retailer):
    """Each setting is now and then away from its default."""
    tariff, some = _banded_tariff(random, retailer), lambda: random.random() < 0.35
    by_season = {"winter": "0.05", "other": "0.01"}
    dryer = {"id": "dryer", "name": "乾燥割", "rate": by_season, "of": "volume"}
    tariff |= {
        "discounts": [*DISCOUNTS, dryer],
        "published_adjustment": some(),
        "product": "LPガス",
    }
    tariff["subsidy"], tariff["rounding"]["tax"] = (
        not some(),
        random.choice(["down", "half-up", "up"]),
    )
    if "fuel" in tariff:
        tariff["fuel"] |= {"decimals": 4 if some() else None, "cut_before_tax": some()}
    if some():
        blocks = [{"up_to": 2, "unit": "0"}, {"up_to": 90, "unit": "150.1234"}, {"unit": "130"}]
        tariff["tables"][1] |= {"unit": None, "blocks": blocks}
    if some():
        tariff["tables"][2]["per_quantity"] = {"flow": "110.25"}
    if tariff["tax"]["included"] and some():
        tariff["seasons"]["priced_by"] = {"other": "general"}
        del tariff["tables"][3]
    return without_none(tariff)


def _banded_tariff(random, retailer):
    pick, some = random.choice, lambda value: maybe(random, value, 0.4)
    direction = lambda: some(pick(["down", "half-up", "up"]))  # noqa: E731
    by_season = {"winter": "180.25", "other": "150.10"}
    fact = {"text": "A boiler.", "clause": "§3", "fact": "kw", "at_least": 1, "at_most": 100}
    return without_none(
        {
            "id": "made-up",
            "retailer": retailer,
            "name": "見本契約",
            "kind": "optional",
            "applies_from": pick(
                [
                    {"period_end": "2020-01-01"},
                    {"period_start": "2020-01-01", "continuing_after_next_read": True},
                ]
            ),
            "basic_per_meter": some(True),
            "tax": {"rate": "0.10", "included": pick([True, False])},
            "fuel": some(
                {
                    "base_price": 80000,
                    "weights": {"lng": "0.95", pick(["lpg", "propane", "butane"]): "0.05"},
                    "coefficient": "0.08",
                    "cap": some(95000),
                    "round_average": some(False),
                }
            ),
            "seasons": {
                "by": pick(["cycle", "cycle", "period_end"]),
                "months": {"winter": [12, 1, 2, 3], "other": [4, 5, 6, 7, 8, 9, 10, 11]},
            },
            "plans": [
                {"id": "1", "name": "1種", "low_usage_table": "A", "advised_from_annual_m3": 900},
                {"id": "2"},
            ],
            "tables": [
                {
                    "name": "A",
                    "plan": "1",
                    "over": 10,
                    "up_to": 80,
                    "basic": "900",
                    "unit": by_season,
                },
                {"name": "B", "plan": "1", "over": 80, "basic": "2500", "unit": "140"},
                {"name": "C", "plan": "2", "season": "winter", "basic": "3000", "unit": "160"},
                {"name": "D", "plan": "2", "season": "other", "basic": "3000", "unit": "120"},
            ],
            "payment": payment_terms(random),
            "proration": some(
                {
                    "regular_up_to_days": 20,
                    "opening_closing_up_to_days": 25,
                    "long_from_days": 40,
                    "month_days": 31,
                }
            ),
            "rounding": {"charge": direction(), "late_charge": direction(), "subsidy": direction()},
            "contract": {
                "start": pick(["read-after-application", "read-after-acceptance", "acceptance"]),
                "new_supply": some(pick(["gas-start-if-accepted", "after-read"])),
                "term": {
                    "new_months": pick([2, 3]),
                    "switch_months": pick([2, 3]),
                    "renewal_months": 2,
                    "switch_counts_from": some("start"),
                },
                "reapplication": some({"years": pick([1, 2]), "also_covers": ["一般料金 2"]}),
                "decline_mid_term": pick([["plan", "optional-tariff"], ["plan"], []]),
                "decline_arrears": some(True),
                "closed_from": some("2027-08-01"),
                "conditions": some([fact]),
                "sole_contract": some(True),
                "switching_notice_days": some(30),
                "transfer_needs_consent": some(True),
                "retailer_may_end": some(["no-equipment", "refused-entry", "breach"]),
                "back_billing": pick([True, False]),
                "continuing": some("supply"),
            },
            "clauses": some({"usage": "§1"}),
            "assumptions": some({"usage": {"mark": "reading", "note": "Made up."}}),
        }
    )


def general_tariff(random, retailer):
    tables = [{"name": "A", "basic": "1100", "unit": "300"}]
    payment = without_none(payment_terms(random))
    return simple_tariff(retailer, tables=tables, payment=payment, discounts=DISCOUNTS[:3])


def prices(world, random, window):
    yen = {fuel: random.randrange(60_000, 110_000) for fuel in ("lng", "lpg", "propane", "butane")}
    months = [{"tonnes": 10, "yen": yen["lng"] * 10}] * 3
    if random.random() < 0.2:
        yen |= {"lng": None, "imports": {"lng": months}}
    world.do("publish-prices", window=window, confirmed=maybe(random, True), **yen, **WHY)


def _recent_month(world, random):
    return add_months(month_of(world.today), -random.randrange(3))


def republish_prices(world, random, retailer):
    prices(world, random, add_months(_recent_month(world, random), -5))


def publish_subsidy(world, random, retailer):
    per_m3 = random.choice(["0", "1", "7.5", "18"])
    month, confirmed = _recent_month(world, random), maybe(random, True, 0.7)
    world.do("publish-subsidy", month=month, per_m3=per_m3, confirmed=confirmed, **WHY)


def adjustment(world, random, month):
    """Refused unless the made-up tariff takes one."""
    per_m3, forgoing = random.choice(["0", "-9.5", "12.3456"]), maybe(random, True)
    given = {"tariff": "made-up", "month": month, "per_m3": per_m3, "forgo_increases": forgoing}
    world.do("publish-adjustment", confirmed=per_m3 == "-9.5", **given, **WHY)


def republish_adjustment(world, random, retailer):
    adjustment(world, random, _recent_month(world, random))


def publish_read_dates(world, random, retailer):
    month = add_months(month_of(world.today), random.randint(-1, 2))
    day = day_in(month, 10) + random.randint(-8, 14) * DAY
    world.do("publish-read-dates", retailer=retailer, route=ROUTE, dates={month: day})


def revise_tariff(world, random, retailer):
    """Mends a version, or adds one from a day that may have passed."""
    own = [
        v for each in world.catalog.tariffs.values() for v in each if v.tariff.retailer == retailer
    ]
    tariff = random.choice(own).tariff.model_dump(mode="json", exclude_none=True)
    if random.random() < 0.4:
        edge = "period_start" if "period_start" in tariff["applies_from"] else "period_end"
        tariff["applies_from"][edge] = str(
            day_in(_recent_month(world, random), random.choice([1, 11]))
        )
        is_split = (
            not tariff["applies_from"]["continuing_after_next_read"] and random.random() < 0.5
        )
        tariff["applies_from"]["split_by_days"] = is_split
    match random.randrange(3):
        case 0:
            tariff["payment"] = without_none(payment_terms(random))
        case 1:
            tariff["tax"]["rate"] = random.choice(["0.08", "0.10"])
        case 2:
            random.choice(tariff["tables"])["basic"] = str(random.randrange(800, 5000))
    world.do("publish-tariff", tariff=tariff, **WHY)


def set_retailer(world, random, retailer):
    settings = {
        "address": f"見本市{random.randrange(9)}",
        "registration_number": "T0000000000000",
        "holidays": random.sample(["12-29", "12-30", "2027-03-01", "04-30"], 2),
        "weekend": random.choice(["saturday-sunday", "sunday"]),
        "reading_decimals": random.randrange(2),
        "unusual_factor": random.choice([5, 10]),
        "unusual_margin_m3": random.choice([400, 1000]),
        "late_bills": random.choice(["keep-deadlines", "new-deadlines"]),
        "allocation": random.choice(["oldest", "same-amount-first"]),
        "retention_years": random.choice([7, 10]),
    }
    chosen = dict(random.sample(sorted(settings.items()), 3))
    if "address" in chosen:
        series = min(9, world.catalog.retailers[retailer].invoice_series + 1)
        chosen |= {"operator_limit": 100_000, "invoice_series": series}
    world.do("set-retailer", retailer=retailer, **chosen)


def keep_the_books(world, random, retailer):
    match random.randrange(4):
        case 3:
            world.do(
                "set-collecting-bank", retailer=retailer, bank="9900", bank_name="ユウチヨ",
                consignor_code="0000000002", consignor_name="ミホン", branch="012",
                account_type="current", account_number="0000002",
            )  # fmt: skip
            if random.random() < 0.7:
                world.do("end-collecting-bank", retailer=retailer, bank="9900")
        case 0:
            world.do("close-month", retailer=retailer, month=_recent_month(world, random))
        case 1:
            names = {"sales": f"売上{random.randrange(9)}"}
            world.do("set-journal-names", retailer=retailer, software="freee", names=names)
        case 2:
            world.do(
                "set-collection",
                retailer=retailer,
                consignor_code="0000000001",
                consignor_name="ミホン",
                bank="0000",
                branch="001",
                account_type="current",
                account_number="0000001",
                transfer_to="見本銀行",
                contact=f"内線{random.randrange(9)}",
                store_company_code="900000",
                store_biller_code="00001",
                stamp_from_yen=30000,
                debit_day=27,
                stop_notice_days=14,
                final_notice_days=4,
                agents=["ミホン"],
            )


PUBLICATIONS = [
    republish_prices,
    publish_subsidy,
    republish_adjustment,
    publish_read_dates,
    publish_read_dates,
    revise_tariff,
    revise_tariff,
    set_retailer,
    keep_the_books,
]
