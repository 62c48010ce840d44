"""Files of commands: all or nothing, duplicates, and bad input."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest
from books import TOCHIGI, fields

from ledger import Ledger, Refused, commands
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
def books(books):
    books.start(TOCHIGI, "2026-04-11")
    return books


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


def test_prices_change_only_with_a_reason_but_a_fuel_can_be_added(books):
    books.do("publish-prices", window="2026-01", lng=80000)
    assert books.do("publish-prices", window="2026-01", lng=80000, lpg=70000).outcome == "recorded"
    with pytest.raises(Refused, match="give a reason"):
        books.do("publish-prices", window="2026-01", lng=80001)


def test_prices_can_be_given_as_trade_statistics(books):
    months = [
        {"tonnes": 1000, "yen": 60_000_000},
        {"tonnes": 3000, "yen": 240_000_000},
        {"tonnes": 1000, "yen": 64_174_999},
    ]
    books.do("publish-prices", window="2026-01", imports={"lng": months}, lpg=72830)
    # 364,174,999 ÷ 5,000 = 72,834.9998, which rounds to 72,830.
    quoted = books.ledger.quote(TOCHIGI, end=date(2026, 6, 10), usage=0, plan="2")
    assert quoted.average_price == 73010
    in_thousands = [{"tonnes": 1000, "yen": 60_000}] * 3
    with pytest.raises(Refused, match="in thousands"):
        books.do("publish-prices", window="2026-02", imports={"lng": in_thousands})


def test_prices_for_a_window_that_has_not_ended_get_a_warning_in_a_rehearsal(books):
    assert books.at("2026-03-31").do("publish-prices", window="2026-01", lng=80000).warnings
    assert not books.at("2026-05-01").do("publish-prices", window="2026-02", lng=80000).warnings


def test_a_real_ledger_refuses_them_and_any_rehearsal_date(empty_url):
    with Ledger(empty_url, create=True) as real:
        window = real.today.isoformat()[:7]
        with pytest.raises(Refused, match="cannot be known yet"):
            real.submit(commands.PublishPrices(window=window, lng=80000))
    with Ledger(empty_url, today=date(2030, 1, 1), create=True) as rehearsing:
        for write in (
            rehearsing.bill,
            lambda: rehearsing.add_retailers("tokyo-gas"),
            lambda: rehearsing.record([]),
        ):
            with pytest.raises(Refused, match="is a real one"):
                write()
        assert (list(rehearsing.bills()), rehearsing.bill(dry_run=True).issued) == ([], 0)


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


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"do":"pay"', "not valid JSON at column 12"),
        ("[1]", "one JSON object"),
        ('{"do":"pai"}', "did you mean pay"),
        ('{"do":["pay"]}', "is unknown"),
        ('{"account":"A"}', "do: is required"),
        ('{"do":"pay","amount":1,"amount":2}', "'amount' is given twice"),
        ('{"do":' + "[" * 5000, "nested more than 10 deep"),
        (json.dumps(PAY | {"ammount": 1}), "ammount: unknown key"),
        (json.dumps(PAY | {"amount": -5}), "amount: -5 is outside 1 to"),
        (json.dumps(PAY | {"amount": True}), "amount: True is not a number"),
        (json.dumps(PAY).replace("500", "500.5"), "amount: 500.5 is not a whole number"),
        (json.dumps(PAY).replace("500", "NaN"), "amount: NaN is not a number"),
        (json.dumps(PAY).replace("500", "1e999999"), "is outside"),
        (json.dumps(PAY).replace("500", "9" * 5000), "far too large"),
        (json.dumps(PAY | {"on": "2026-02-30"}), "on: 2026-02-30 is not a day"),
        (json.dumps(PAY | {"on": 20260501}), "on: 20260501 is not a date"),
        (json.dumps(PAY | {"on": "2031-01-01"}), "after the business date"),
        (json.dumps(PAY | {"account": 1001}), "account: 1001 must be text, in quotes"),
        (json.dumps(PAY | {"method": "cheque"}), "method: Input should be 'cash'"),
        (json.dumps(PAY | {"reference": "a\x1b[2Jb"}), "control character"),
        (json.dumps(PAY | {"reference": "\ud800"}), "control character"),
        (json.dumps(PAY | {"key": "k" * 201}), "key: must have 1 to 200 characters"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_line_is_named_with_its_cause(books, tmp_path, line, message):
    file = tmp_path / "bad.jsonl"
    file.write_text(f"{json.dumps(PAY)}\n\n{line}\n", encoding="utf-8")
    [refused] = books.ledger.record(file)
    assert (refused.line, refused.outcome) == (3, "refused")
    assert message in refused.message
    assert books.account()["balance"] == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_file_may_be_saved_in_any_usual_way(books, tmp_path, encoding, newline):
    lines = [json.dumps(PAY | {"reference": name}, ensure_ascii=False) for name in ("髙﨑", "𠮷田")]
    file = tmp_path / "saved.jsonl"
    file.write_bytes(newline.join(lines).encode(encoding))
    books.record(file)
    assert [each["reference"] for each in books.account()["payments"]] == ["髙﨑", "𠮷田"]


def test_a_file_that_cannot_be_read_says_why(books, tmp_path):
    with pytest.raises(Refused, match="No such file"):
        books.ledger.record(tmp_path / "none.jsonl")
    (tmp_path / "long.jsonl").write_text("x" * 200_000)
    with pytest.raises(Refused, match="line 1: it is over 100,000 characters"):
        books.ledger.record(tmp_path / "long.jsonl")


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


def test_a_file_may_be_in_shift_jis(books, tmp_path):
    line = {"do": "set-retailer", "retailer": "tochigi-gas", "name": "髙橋ｶﾞｽ表"}
    (tmp_path / "f.jsonl").write_text(json.dumps(line, ensure_ascii=False), encoding="cp932")
    books.ledger.record(tmp_path / "f.jsonl")
    assert line["name"] in [each.name for each in books.ledger.retailers()]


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
