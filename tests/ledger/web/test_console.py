"""The console's pages. A clerk's and an auditor's use of them is in test_browser.py."""

import getpass
import re
import threading
from urllib.parse import parse_qs, urlsplit

import pytest
import tomli_w
from bank_files import COLLECTION, debit_result, transfer, type_01
from books import TARIFFS, TOCHIGI, simple_tariff
from office import Tags, text_of

from ledger.commands.parsing import COMMANDS
from ledger.web import background
from ledger.web.actions import ACTIONS

HOSTILE = '<script>alert(1)</script>"><img src=x>{{7*7}}'
# Ids, and names that are the same in Japanese.
NOT_ENGLISH = re.compile(
    r"tochigi-\w+|[\w-]+-(gas|ac|heating|minami)|administrator|operator|auditor|clerk|python|init|"
    rf"{getpass.getuser()}|"
    r"[a-z.]+\.jp/[\w/.-]+|"
    r"bill run|console|file\.csv|Excel|freee|TOML|absorption_kw|sales=|[0-9a-f]{64}"
)


def confirm(client, path, **typed):
    preview = client.send_form(path, **typed)
    assert preview.status_code == 200, text_of(preview)
    return text_of(preview), client.post(path, data=Tags(preview).hidden())


@pytest.fixture
def busy(office):
    """With something of each kind to do."""
    books = office.books
    books.do("set-collection", **COLLECTION)
    books.mandate("1001")
    books.ledger.collection.request_debit("tochigi-gas", books.ledger.today)
    books.load("bank", debit_result("0520", (1001, 22432, "2")))
    books.load("bank", type_01(transfer(22432)))
    books.start(TOCHIGI, "2026-04-11", "1002")
    books.at("2026-07-05").read("2026-06-10", 9000, "1001")
    books.pay("2026-07-01", 100, "1001", method="cash")
    books.switch(TOCHIGI, "2026-07-01", "1001", plan="1")
    books.bill()
    return office


def crawl(client):
    """One page of each kind that links lead to, with each of its downloads."""
    waiting, seen = ["/", "/audit/diff?from=60", "/accounts/1001?known_at=75"], set()
    while waiting:
        url = waiting.pop()
        parts = urlsplit(url)
        kind = re.sub("[0-9]{16}", "", parts.path), *sorted(parse_qs(parts.query))
        if kind in seen or "lang=" in url or not url.startswith("/"):
            continue
        seen.add(kind)
        response = client.get(url)
        assert response.status_code == 200, url
        if response.headers["content-type"].startswith("text/html"):
            yield url, response
            waiting += [link["href"] for link in Tags(response).of("a")]


@pytest.mark.slow
def test_every_page_is_in_japanese_and_every_control_has_a_label(busy):
    pages = dict(crawl(busy.console("administrator", language="ja")))
    assert {urlsplit(url).path for url in pages} >= {f"/do/{name}" for name in ACTIONS}
    english = {}
    for url, response in pages.items():
        if words := re.findall("[A-Za-z]{4,}", NOT_ENGLISH.sub("", text_of(response))):
            english[url] = words
        tags = Tags(response)
        labelled = {each.get("for") for each in tags.of("label")}
        for control in tags.of("input", "select", "textarea"):
            is_wrapped = control.get("type") in ("hidden", "checkbox")
            assert is_wrapped or control.get("aria-label") or control["id"] in labelled, (
                url,
                control,
            )
    assert not english, str(english)


@pytest.mark.slow
def test_an_auditor_is_offered_nothing_that_records_and_text_stays_text(busy):
    busy.books.on("change-details", "2026-07-01", "1001", name=HOSTILE, address=HOSTILE)
    busy.books.on("waive-fee", "2026-07-01", "1001", invoice="0000001001000001", reason=HOSTILE)
    client = busy.console("auditor")
    pages = dict(crawl(client)) | {"search": client.get("/accounts", params={"q": HOSTILE + "?"})}
    assert not any(Tags(each).of("script", "img") or "/do/" in each.text for each in pages.values())
    assert HOSTILE in text_of(client.get("/accounts/1001"))


def test_every_command_has_a_form():
    assert set(COMMANDS) - set(ACTIONS) == {"publish-tariff"}


def test_today_sums_up_and_lists_the_work(busy):
    today = text_of(busy.console("operator").get("/"))
    for wanted in (
        "Collected this month ¥100",
        "Overdue ¥22,332",
        "Unusual usage",
        "The read of 2026-05-10",
        "no such account",
        "ﾐﾎﾝ ﾀﾛｳ",
    ):
        assert wanted in today
    busy.books.at("2031-01-01")
    assert "/do/publish-prices?window=2030-08" in busy.console("operator").get("/").text


def test_slow_figures_are_counted_aside_and_a_fix_leaves_the_list_at_once(busy, monkeypatch):
    client = busy.console("operator")
    client.get("/")
    monkeypatch.setattr(background, "_WAIT_SECONDS", 0)
    monkeypatch.setattr(background, "_RESTS_FOR_TIMES", 10**6)
    busy.books.read("2026-05-10", 5, "1002")
    today = text_of(client.get("/"))
    assert "as of event" in today and "The read of 2026-05-10" not in today


def test_the_lists_that_take_a_pass_show_what_the_ledger_lists(office):
    books, client = office.books, office.console("auditor")
    books.start(TOCHIGI, "2026-04-11", "1002")
    books.on("cancel", "2026-05-15", "1002")
    books.on("transfer", "2026-05-11", "1001", customer="C2", name="見本 次郎")
    for today, name, shown, other in (
        ("2026-05-20", "restrictions", "1002", "1001"),
        ("2027-03-01", "ending-terms", "1001", "1002"),
        ("2036-05-13", "erasable", "1001", "1002"),
    ):
        books.at(today)
        page = text_of(client.get(f"/lists/{name}"))
        assert shown in page and other not in page, page


def test_a_slow_what_if_is_waited_for_and_is_its_users_alone(office, monkeypatch):
    client, may_go_on = office.console("auditor"), threading.Event()
    office.app.state.background.start_trial("operator", lambda _: may_go_on.wait(30))
    with monkeypatch.context() as patch:
        patch.setattr(background, "_WAIT_SECONDS", 0)
        first, second = (client.send_form("/what-if", prices_percent=n) for n in (5, 20))
    may_go_on.set()
    assert "0% done" in text_of(second) and 'http-equiv="refresh"' in second.text
    done = client.get(second.url)
    assert "Change in revenue +¥" in text_of(done) and 'http-equiv="refresh"' not in done.text
    assert [e["value"] for e in Tags(done).of("input") if e["name"] == "prices_percent"] == ["20"]
    assert client.get(f"{second.url}&file=xlsx").content.startswith(b"PK")
    assert "no longer kept" in text_of(client.get(first.url))
    assert "no longer kept" in text_of(office.console("administrator").get(second.url))


@pytest.mark.parametrize(
    "typed", ["1001", "１００１", "0000001001", "ﾐﾎﾝ ｼﾖｳ", "みほんしょう", "本 商店", "C1001"]
)
def test_search_at_any_width(office, typed):
    office.books.on("change-details", "2026-05-01", "1001", kana="ミホンショウテン")
    assert (
        office.console("auditor").get("/accounts", params={"q": typed}).url.path == "/accounts/1001"
    )


def test_a_second_equal_payment_must_be_meant(office):
    client, typed = (
        office.console("operator"),
        {"account": "1001", "amount": "５，３００円", "on": "R8.5.20"},
    )
    confirm(client, "/do/pay", **typed)
    assert "This really is a second one" in text_of(client.send_form("/do/pay", **typed))
    confirm(client, "/do/pay", another="yes", **typed)
    assert office.books.balance() == 22432 - 10600


def test_prices_show_their_unit_rates_and_the_bills_they_correct(office):
    # 82,830 × 1.0025 is 83,040: 100 steps above the base, each of 0.081 × 1.1.
    typed = {"window": "2025年12月", "lng": "82,830", "lpg": "82830", "reason": "revised"}
    preview, _ = confirm(office.console("operator"), "/do/publish-prices", **typed)
    assert f"{TARIFFS[TOCHIGI].name} 2 143.36 8.91 0 152.27" in preview
    assert "1 corrections, for ¥891" in preview


def test_a_tariff_is_published_after_its_preview_and_an_upload_is_its_senders(office):
    client, file = office.console("administrator"), ("一般.toml", tomli_w.dumps(simple_tariff()))
    form = Tags(client.send_form("/files/tariff", files={"file": file})).hidden()
    assert len(office.books.ledger.tariffs()) == 5
    assert office.console("auditor").send_form("/what-if", ticket=form["ticket"]).status_code == 422
    tried = client.send_form("/what-if", ticket=form["ticket"], instead_of=TOCHIGI)
    assert "Change in revenue +¥668" in text_of(tried)
    client.post("/files/tariff", data=form)
    assert list(office.books.ledger.audit.search())[-1].source == "一般.toml"


def test_reminders_are_recorded_after_their_preview(office):
    office.books.at("2026-07-01")
    client = office.console("operator")
    preview = Tags(client.send_form("/files/reminders", pay_by="2026/7/15"))
    [seen] = [each["value"] for each in preview.of("button") if each.get("name") == "seen"]
    assert client.get("/files/reminders").status_code == 404
    client.send_form("/files/reminders", pay_by="2026/7/15", seen=seen)
    assert client.get("/files/reminders").content.startswith(b"%PDF")


def test_a_confirmation_counts_only_for_what_its_preview_showed(office):
    client, typed = office.console("operator"), {"account": "1001", "on": "2026-05-20"}
    first, same, other = (
        Tags(client.send_form("/do/pay", amount=yen, **typed)).hidden()
        for yen in (1000, 1000, 22432)
    )
    assert ["Recorded." in text_of(client.post("/do/pay", data=first)) for _ in range(2)] == [
        True
    ] * 2
    assert "This really is a second one" in text_of(client.post("/do/pay", data=same))
    again = client.post("/do/pay", data=other)
    assert "changed while you were checking" in text_of(again) and office.books.balance() == 21432
    client.post("/do/pay", data=Tags(again).hidden())
    assert office.books.balance() == -1000


def test_a_page_claims_the_past_only_where_it_shows_it(office):
    client, then = office.console("operator"), office.books.events()
    office.books.on("change-details", "2026-05-01", "1001", name="次郎")
    assert "No account matches" in text_of(
        client.get("/accounts", params={"q": "次郎", "known_at": then})
    )
    assert [
        "at the past" in client.get(f"{path}?as_of=2026-05-01").text
        for path in ("/accounts/1001", "/")
    ] == [True, False]
    for path in ("/?known_at=0", "/audit/diff?from=0", f"/do/pay?known_at={then}"):
        assert client.get(path).status_code == 422
