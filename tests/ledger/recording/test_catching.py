"""Slips in files, in a debit request and before a run, and where their warnings are shown."""

from datetime import date

import pytest
from books import ROOT, TOCHIGI, fields
from office import Office, Tags, text_of

from events.catalog import Retailer
from ledger.files.toml import read_toml
from ledger.recording.slips import publications

GENERAL = "tochigi-gas-general"
READS = "account,date,reading\nA,2026-06-10,925\nB,2026-06-10,46\n"
BANK = {"bank": "0000", "branch": "001", "account_number": "1234567"}


@pytest.fixture
def homes(books):
    """May's bills are ¥1,100 + ¥220 a m³: ¥6,600 for A's 25 m³, and ¥5,500 for B's 20."""
    books.general(TOCHIGI)
    for account, usage in (("A", 25), ("B", 20)):
        books.start(GENERAL, "2026-04-11", account)
        books.read("2026-05-10", usage, account)
    books.at("2026-05-11").ledger.bill()
    return books.at("2026-06-11")


@pytest.fixture
def office(homes):
    with Office(homes) as office:
        yield office


def test_a_slip_in_a_file_and_then_before_the_run(homes):
    rows = homes.load("reads", READS)
    assert [each.warning_codes for each in rows] == [("usage-far-above-usual",), ()]
    compared = homes.ledger.bill(dry_run=True).comparison
    totals = "last_month last_month_total same_accounts_now same_accounts_before"
    assert fields(compared, totals) == ("2026-05", 12_100, 199_100 + 6820, 12_100)
    unusual = [fields(each, "account total usual") for each in compared.unusual]
    assert unusual == [("A", 199_100, 6600), ("B", 6820, 5500)]


@pytest.mark.slow
def test_the_command_line_the_api_and_the_console_show_them(homes, office):
    console = office.console("operator")
    confirming = console.send_form("/do/read", account="A", reading="925", on="2026-06-10")
    assert "Its highest recent month had 25 m³" in text_of(confirming)
    homes.load("reads", READS)
    assert "A 見本商店 2026-06-10 199,100 6,600" in text_of(console.get("/bill"))
    shown = homes.invoke("bill", "--dry-run").stdout
    assert "had ¥12,100 in all" in shown and "+1602%" in shown
    answer = office.api("operator").post("/bill-runs?dry_run=true").json()
    assert answer["comparison"]["unusual"][0]["usual"] == 6600
    for day in ("2026-07-10", "2026-08-10"):
        homes.at(day).read(day, 46, "B")
    assert "B 見本商店 1 2026-06-11 2 26" in text_of(console.get("/lists/stopped-meters"))
    assert "2026-06-11" in homes.invoke("list", "stopped-meters").stdout
    assert office.api("auditor").get("/lists/stopped-meters").json()["items"][0]["periods"] == 2


@pytest.mark.slow
def test_the_usual_bill_is_as_corrected_and_a_first_one_goes_by_its_run(homes):
    homes.on("correct-read", "2026-05-10", reading=15, reason="x")
    homes.ledger.bill()
    homes.read("2026-06-10", 30)
    homes.read("2026-06-10", 40, "B")
    homes.start(GENERAL, "2026-05-11", "C")
    homes.read("2026-06-10", 1000, "C")
    unusual = homes.ledger.bill(dry_run=True).comparison.unusual
    assert [fields(each, "account total usual") for each in unusual] == [("C", 221_100, None)]


def test_a_voided_row_that_is_imported_again(homes):
    homes.load("reads", READS)
    homes.on("void-read", "2026-06-10", reason="wrong house")
    voided, other = homes.load("reads", READS)
    assert (voided.outcome, voided.warning_codes) == ("duplicate", ("recorded-and-undone",))
    assert voided.message == (
        "It was recorded, but undone on 2026-06-11 (wrong house), and stays undone. "
        "To restore it, enter it by hand with `read`."
    )
    assert (other.message, other.warnings) == ("Already recorded.", ())
    homes.read("2026-06-10", 925, confirmed=True)
    assert not any(each.warnings for each in homes.load("reads", READS))


DAY = {"on": "2026-06-10"}
PAY = {"do": "pay", "amount": 100, **DAY}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "undo", "is_undone"),
    [
        (PAY, {"do": "reverse-payment", "payment": "A-P1", **DAY}, True),
        (PAY | {"key": "k"}, {"do": "reverse-payment", "payment": "A-P1", **DAY}, True),
        (PAY, {"do": "correct-payment", "payment": "A-P1", "amount": 200}, False),
        ({"do": "set-mandate", "holder": "ミホン", **BANK}, {"do": "end-mandate", **DAY}, True),
        ({"do": "estimate", **DAY}, {"do": "void-read", **DAY}, True),
        (
            {"do": "interrupt", "last_day": "2026-06-10", "reason": "x", **DAY},
            {"do": "void-interruption", **DAY},
            True,
        ),
        ({"do": "cancel", "on": "2026-06-30"}, {"do": "withdraw", **DAY}, True),
        (
            {"do": "read", "reading": 50, **DAY},
            {"do": "correct-read", "reading": 50, "taken_on": "2026-06-09", **DAY},
            False,
        ),
    ],
)
def test_any_line_that_was_undone_but_none_that_was_corrected(homes, line, undo, is_undone):
    line = line | {"account": "A"}
    homes.record([line])
    homes.ledger.submit(undo | {"account": "A", "reason": "x"})
    [again] = homes.record([line])
    assert (again.outcome, bool(again.warnings)) == ("duplicate", is_undone)
    if is_undone:
        homes.ledger.submit(line | {"key": None}, another=True)
        assert not homes.record([line])[0].warnings


@pytest.mark.slow
def test_rows_of_one_file_are_compared_with_each_other(homes):
    def customer(account, premises, point):
        who = {
            "customer": account,
            "premises": premises,
            "name": "見本",
            "supply_point": point * 17,
        }
        since = {"start": "2026-01-11", "read_on": "2026-05-10", "reading": 0}
        for line in (
            {"do": "open-account", "retailer": "tochigi-gas", "read_day": 10, **who},
            {"do": "carry-over", "tariff": GENERAL, **since},
            {"do": "set-mandate", "holder": "ミホン", **BANK, "account_number": point * 7},
        ):
            yield line | {"account": account}

    rows = [("C", "P1", "1"), ("D", "P1", "2"), ("E", "P2", "1"), ("F", "P3", "3")]
    outcomes = homes.record([line for row in rows for line in customer(*row)])
    assert [(each.line, *each.warning_codes) for each in outcomes if each.warnings] == [
        (5, "premises-occupied"),
        (8, "premises-occupied"),
        (9, "bank-account-of-another"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mend", "left_out"),
    [
        (
            {
                "do": "correct-read",
                "account": "A",
                "on": "2026-05-10",
                "reading": 15,
                "reason": "x",
            },
            ["¥4,400"],
        ),
        ({"do": "void-read", "account": "A", "on": "2026-05-10", "reason": "x"}, ["¥0"]),
        ({"do": "publish-subsidy", "month": "2026-05", "per_m3": 10}, ["¥6,350", "¥5,300"]),
        ({"do": "read", "account": "A", "on": "2026-06-10", "reading": 50}, []),
    ],
)
def test_a_debit_leaves_out_an_account_whose_correction_waits(homes, mend, left_out):
    own = {"consignor_code": "0000000001", "consignor_name": "ミホン", **BANK}
    homes.do("set-collection", retailer="tochigi-gas", **own)
    homes.mandate("A")
    homes.mandate("B")
    homes.ledger.submit(mend)
    asked = homes.ledger.collection.request_debit("tochigi-gas", date(2026, 6, 26))
    assert asked.total == sum([6600, 5500][len(left_out) :])
    for each, balance in zip(asked.left_out, left_out, strict=True):
        assert each.code == "debit-awaits-correction" and f"to {balance}." in each.reason
    homes.ledger.bill()
    assert not homes.ledger.collection.request_debit("tochigi-gas", date(2026, 6, 29)).left_out


@pytest.mark.slow
def test_a_publication_says_when_it_has_priced_only_a_part(homes, monkeypatch):
    monkeypatch.setattr(publications, "MOST_PRICED", 1)
    [warning] = homes.do("publish-subsidy", month="2026-05", per_m3=10).warnings
    assert "1 issued bill, by −¥250" in warning and "only the first 1 of 2 accounts" in warning


@pytest.mark.slow
def test_a_new_retailer_starts_with_the_examples_limits(office):
    console = office.console("administrator")
    links = [each["href"] for each in Tags(console.get("/admin")).of("a")]
    form = console.get(next(each for each in links if "unusual_factor" in each))
    typed = {each.get("name"): each.get("value") for each in Tags(form).of("input")}
    example = read_toml(ROOT / "examples" / "retailer.toml", Retailer)
    assert (typed["unusual_factor"], typed["unusual_margin_m3"]) == ("5", "200")
    assert (example.unusual_factor, example.unusual_margin_m3) == (5, 200)
    chosen = {each["value"] for each in Tags(form).of("option") if "selected" in each}
    assert (
        {example.late_bills, example.allocation} == {"new-deadlines", "same-amount-first"} <= chosen
    )
