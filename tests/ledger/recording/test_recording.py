"""Recording commands: all or nothing, and repeats."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest
from books import TOCHIGI, fields
from databases import built_once

from ledger import Refused, commands
from ledger.recording import draft, spool
from ledger.recording.identity import identify

PAY = {"do": "pay", "account": "A", "on": "2026-05-01", "amount": 500}
OPEN = {
    "do": "open-account",
    "retailer": "tochigi-gas",
    "customer": "C",
    "name": "見本",
    "premises": "P",
    "read_day": 10,
}


@pytest.fixture
@built_once
def books(books):
    books.start(TOCHIGI, "2026-04-11")


def outcomes(books, *lines, **options):
    return [each.outcome for each in books.ledger.record(lines, **options)]


@pytest.mark.parametrize("chunk", [2, 1000])
class TestAllOrNothing:
    LINES = (
        OPEN | {"account": "B"},
        PAY | {"account": "B"},
        PAY,
        PAY | {"account": "Z"},
        PAY | {"amount": 0},
        PAY | {"account": "B", "amount": 1},
    )

    def test_one_refusal_leaves_nothing_and_all_are_reported(self, books, chunk, monkeypatch):
        monkeypatch.setattr(spool, "CHUNK", chunk)
        before = books.events()
        refused = books.ledger.record(self.LINES)
        assert [fields(each, "line outcome") for each in refused] == [
            (4, "refused"),
            (5, "refused"),
        ]
        assert books.events() == before
        assert books.sql("SELECT account, balance FROM account_state") == [("A", 0)]

    @pytest.mark.parametrize(("dry_run", "balance"), [(False, -500), (True, 0)])
    def test_partial_records_the_rest(self, books, chunk, monkeypatch, dry_run, balance):
        monkeypatch.setattr(spool, "CHUNK", chunk)
        listed = outcomes(books, *self.LINES, partial=True, dry_run=dry_run)
        assert listed == ["recorded"] * 3 + ["refused"] * 2 + ["recorded"]
        assert books.account()["balance"] == balance

    def test_a_refused_file_leaves_no_publication_behind(self, books, chunk, monkeypatch):
        monkeypatch.setattr(spool, "CHUNK", chunk)
        prices = {"do": "publish-prices", "window": "2026-01", "lng": 80000}
        assert outcomes(books, prices, PAY, PAY, PAY | {"account": "Z"}) == ["refused"]
        assert outcomes(books, prices) == ["recorded"]


def test_a_file_past_the_limit_is_refused_before_anything_is_locked(books, monkeypatch):
    monkeypatch.setattr(spool, "MOST_ALL_OR_NOTHING", 2)
    with pytest.raises(Refused, match="over 2 commands"):
        outcomes(books, PAY, PAY, PAY)


def test_equal_payments_in_one_file_both_count_and_only_once(books):
    assert outcomes(books, PAY, PAY) == ["recorded", "recorded"]
    assert outcomes(books, PAY, PAY, PAY) == ["duplicate", "duplicate", "recorded"]
    assert outcomes(books, PAY | {"reference": "x"}, PAY | {"method": "cash"}) == ["recorded"] * 2


def test_payments_with_different_keys_are_different(books):
    lines = (PAY | {"key": "1"}, PAY | {"key": "2"}, PAY | {"key": "1"}, PAY)
    assert outcomes(books, *lines) == ["recorded", "recorded", "duplicate", "recorded"]
    assert outcomes(books, *lines) == ["duplicate"] * 4


def test_by_hand_a_second_equal_payment_must_be_meant(books):
    books.ledger.submit(PAY | {"key": "1"})
    with pytest.raises(Refused, match="--another"):
        books.ledger.submit(PAY)
    assert books.ledger.submit(PAY, another=True).outcome == "recorded"


@pytest.mark.parametrize(
    ("first", "other"),
    [
        (PAY, {"amount": 501}),
        (PAY | {"method": "debit"}, {"retailer_delay": True}),
        (OPEN | {"account": "B"}, {"name": "別人"}),
    ],
)
def test_a_key_used_for_something_else_is_an_error(books, first, other):
    books.record([first | {"key": "k"}])
    assert outcomes(books, first | {"key": "k"}) == ["duplicate"]
    [refused] = books.ledger.record([first | other | {"key": "k"}])
    assert "key k was used before" in refused.message


def test_a_file_whose_lines_were_since_superseded_still_adds_nothing(books):
    read = {"account": "A", "on": "2026-05-10"}
    lines = [
        OPEN | {"account": "B"},
        {"do": "change-details", "account": "B", "on": "2026-05-01", "name": "一"},
        {"do": "change-details", "account": "B", "on": "2026-05-01", "name": "二"},
        {"do": "publish-prices", "window": "2026-01", "lng": 80000},
        {"do": "publish-prices", "window": "2026-01", "lng": 81000, "reason": "revised"},
        {"do": "read", "reading": 10, **read},
        {"do": "read", "reading": "10.0", **read},
        {"do": "correct-read", "reading": 11, "reason": "x", **read},
        {"do": "correct-read", "reading": 12, "reason": "x", **read},
        PAY,
        {"do": "reverse-payment", "payment": "A-P1", "reason": "x", **read},
        {"do": "switch", "tariff": TOCHIGI, "plan": "1", "conditions_met": True, **read},
        {"do": "cancel", **read},
    ]
    books.record(lines)
    before = books.events()
    assert outcomes(books, *lines) == ["duplicate"] * len(lines)
    assert books.events() == before


def test_by_hand_a_value_can_be_changed_back(books):
    books.read("2026-05-10", 10)
    for reading in (11, 12, 11):
        assert (
            books.on("correct-read", "2026-05-10", reading=reading, reason="x").outcome
            == "recorded"
        )


def test_the_same_fact_under_a_new_key_is_a_duplicate(books):
    books.read("2026-05-10", 10, key="1")
    assert books.read("2026-05-10", 10, key="2").outcome == "duplicate"
    assert books.open(TOCHIGI, key="3").outcome == "duplicate"
    with pytest.raises(Refused, match="exists already, with other details"):
        books.open(TOCHIGI, kana="ベツジン")


def test_payer_codes_are_the_account_number_where_it_fits_and_always_unique(books):
    ids = ["42", "042", "B", "9000000004", "C", "12345678901", "0"]
    books.record(OPEN | {"account": account} for account in ids)
    codes = [books.account(account)["payer_code"] for account in ids]
    assert codes == ["0000000042", *(f"900000000{n}" for n in range(2, 8))]


def test_typed_commands_work_like_lines(books):
    read = commands.Read(account="A", on=date(2026, 5, 10), reading=Decimal(10))
    assert books.ledger.submit(read).outcome == "recorded"
    assert outcomes(books, {"do": "read", "account": "A", "on": "2026-05-10", "reading": 10}) == [
        "duplicate"
    ]
    with pytest.raises(Refused, match="float, which is inexact"):
        books.read("2026-06-10", 20.1)


def test_a_file_can_void_a_read_and_give_it_again(books):
    read = {"do": "read", "account": "A", "on": "2026-05-10", "reading": 10}
    void = {"do": "void-read", "account": "A", "on": "2026-05-10", "reason": "x"}
    books.record([read, PAY])
    assert outcomes(books, void, read, PAY) == ["recorded", "recorded", "duplicate"]
    assert outcomes(books, void, read, PAY) == ["duplicate"] * 3


def test_a_facts_digest_is_part_of_the_stored_format():
    text = b'pay{"account":"A","on":"2026-05-01","amount":500,"method":"cash"}'
    command = commands.Pay(amount=500, on=date(2026, 5, 1), method="cash", account="A")
    assert identify(command).fact == "2026-05:" + sha256(text).hexdigest()[:32]


def test_a_chunk_that_replays_much_history_goes_on_in_parts_and_stays_all_or_nothing(
    books, monkeypatch
):
    books.crowd(6).ledger.bill()
    monkeypatch.setattr(draft, "_MOST_EVENTS_REPLAYED", 6)
    lines = [
        {
            "do": "correct-read",
            "account": f"0000{n}",
            "on": "2026-11-10",
            "reading": reading,
            "reason": "x",
        }
        for reading in (50, 60)
        for n in range(6)
    ]
    before = books.events()
    assert outcomes(books, *lines, PAY | {"account": "Z"}) == ["refused"]
    assert books.events() == before
    assert outcomes(books, *lines) == ["recorded"] * 12
    books.bill()
    assert [bill.usage for bill in books.ledger.bills() if bill.corrects] == [60] * 6


@pytest.mark.parametrize("partial", [False, True])
def test_a_file_that_is_retried_does_not_say_old_things_again(billed, partial):
    old = {"do": "change-details", "account": "1001", "on": "2026-05-01", "name": "旧名"}
    billed.record([old, old | {"name": "新名"}])
    void = {"do": "void-read", "account": "1001", "on": "2026-05-10", "reason": "wrong"}
    with ThreadPoolExecutor() as pool, billed.log_held():
        publishing = pool.submit(billed.do, "publish-subsidy", month="2026-09", per_m3=1)
        billed.wait_for_writers(1)
        recording = pool.submit(billed.ledger.record, [old, void], partial=partial)
        billed.wait_for_writers(2)
    assert publishing.result() and recording.result()[0].outcome == "duplicate"
