"""The month's page and reports, and lists with their names, counts and filters."""

from datetime import date, datetime

import pytest
from books import AT_BASE, TOCHIGI, fields
from databases import built_once
from office import Office, Tags, text_of

from ledger.web.menu import AREAS
from ledger.web.visit import typed_moment

slow = pytest.mark.slow


@pytest.fixture
@built_once
def town(books):
    """On 11 May, 1001 and 1002 are billed for 20 and 10 m³. 1003 is read later, and 1004 not."""
    books.at("2026-05-11").prices(AT_BASE[TOCHIGI])
    tables = [
        {"name": "A", "up_to": 20, "basic": 1100, "unit": 220},
        {"name": "B", "basic": 2200, "unit": 165},
    ]
    books.general(TOCHIGI, tables=tables)
    supply = {"retailer": "tochigi-gas", "tariff": "general", "read_day": 10, "reading": 0}
    for number, name, route, use_class in (
        (1, "見本 太郎", "東", "household"),
        (2, "見本食堂", "東", "commercial"),
        (3, "例田 花子", "西", "household"),
        (4, "例川 一郎", "西", "household"),
    ):
        who = {"name": name, "address": f"見本市{route}町{number}"}
        books.do("move-in", on="2026-04-11", route=route, use_class=use_class, **who, **supply)
    books.read("2026-05-10", 20, "1001")
    books.read("2026-05-10", 10, "1002")
    books.bill()
    books.read("2026-05-10", 5, "1003")
    books.pay("2026-05-11", 3000, "1001")


@pytest.fixture
def office(town):
    with Office(town.at("2026-06-02")) as office:
        yield office


def test_the_month_and_its_sales_by_class_and_table(town):
    month = town.ledger.dashboard.month(retailer="tochigi-gas")
    routes = [fields(each, "route accounts read unread billed") for each in month.routes]
    assert routes == [("東", 2, 2, 0, 2), ("西", 2, 1, 1, 0)]
    # 1,100 + 220 × 20 and 1,100 + 220 × 10, of which an eleventh is tax.
    assert fields(month, "billed collected unread unbilled closed") == (8800, 3000, 1, 1, False)
    town.on("correct-read", "2026-05-10", "1001", reading=30, reason="misread")
    town.bill("2026-06-01")

    def sales(by, names, month):
        rows = getattr(town.ledger.audit, by)(first_month=month, last_month=month)
        return [fields(each, f"{names} meters usage sales") for each in rows]

    by_class = [("commercial", 1, "10", 3000), ("household", 1, "20", 5000)]
    assert sales("sales_by_class", "use_class", "2026-05") == by_class
    assert sales("sales_by_table", "table", "2026-05") == [("A", 2, "30", 8000)]
    # 1001 leaves A for B at 2,200 + 165 × 30, and 1003 joins A at 1,100 + 220 × 5.
    moved = [("A", 0, "-15", -3000), ("B", 1, "30", 6500)]
    assert sales("sales_by_table", "table", "2026-06") == moved


@slow
def test_the_commands_and_routes_agree(office, cli):
    api = office.api("auditor")
    asked = api.get("/reports/month?month=2026-05&retailer=tochigi-gas").json()
    assert (
        asked == cli("report month --retailer tochigi-gas --month 2026-05 --json")
        and asked["unread"] == 1
    )
    assert "billed ¥8,800, collected ¥3,000" in cli(
        "report month --retailer tochigi-gas --month 2026-05"
    )
    for name in ("sales-by-class", "sales-by-table"):
        assert api.get(f"/reports/{name}").json() == cli(f"report {name} --json") != []
    assert api.get("/reports/customers").json()["items"] == cli("report customers --json")
    assert api.get("/reports/month?month=May").status_code == 422


@slow
def test_a_close_and_a_run_show_what_is_unfinished_first(office):
    admin = office.console("administrator")
    shown = text_of(admin.send_form("/do/close-month", retailer="tochigi-gas", month="2026-05"))
    for part in ("¥8,800", "¥3,000", "Accounts not read: 1", "read but not billed: 1"):
        assert part in shown
    assert not [each for each in Tags(admin.get("/")).of("form") if each.get("action") == "/bill"]
    assert "Accounts not read: 1" in text_of(admin.get("/bill"))
    refused = office.console("auditor").get("/do/close-month")
    assert refused.status_code == 403 and "administrator" in text_of(refused)


@slow
def test_today_does_not_keep_the_figures_from_before_a_run(office):
    clerk = office.console("operator")
    assert "Billed this month ¥0" in text_of(clerk.get("/"))
    office.app.state.background._figures[None].took = 1000  # As on a large ledger.
    office.books.bill()
    clerk.get("/")
    office.app.state.background._figures[None].counting.result()
    assert "Billed this month ¥2,200" in text_of(clerk.get("/"))


@slow
def test_lists_have_names_counts_and_filters_and_go_out_in_the_page_s_language(office):
    clerk = office.console("operator", language="ja")
    assert "1件" in text_of(page := clerk.get("/lists/missing-reads?route=西"))
    assert "1004 例川 一郎" in text_of(page)
    for other in ("route=東", "q=太郎", "q=例田&route=西"):
        assert "1004" not in text_of(clerk.get(f"/lists/missing-reads?{other}"))
    assert "例川 一郎" in clerk.get("/lists/missing-reads?file=csv&q=例川").text
    customers = clerk.get("/accounts?file=csv&q=食堂").text.splitlines()
    assert len(customers) == 2 and "商業用" in customers[1]
    for path in ("/audit/events", "/audit/reports/trial-balance", "/audit/reports/ageing"):
        text = clerk.get(f"{path}?file=csv").text
        assert not any(each in text for each in ("_", "receivables", "PaymentAssigned")), path


@slow
@pytest.mark.parametrize("role", ["auditor", "administrator"])
def test_every_page_of_the_menu_opens(office, role):
    client = office.console(role)
    for area in AREAS:
        for item in area.items:
            if role == "administrator" or item.role == "auditor":
                page = client.get(item.path)
                assert page.status_code == 200 and f'href="{item.path}"' in page.text, item.path


@pytest.mark.parametrize("day", ["2026/10/6", "R8.10.6", "令和8年10月6日", "２０２６／１０／６"])
def test_a_moment_takes_a_day_as_forms_do(day):
    assert typed_moment(day) == datetime.combine(date(2026, 10, 6), datetime.max.time())
    assert typed_moment(f"{day} 9:05") == datetime.fromisoformat("2026-10-06T09:05")
