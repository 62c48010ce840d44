"""Files of commands: how they may be saved, and what a bad one is told."""

import json

import pytest
from books import TOCHIGI
from databases import built_once

from ledger import Refused

PAY = {"do": "pay", "account": "A", "on": "2026-05-01", "amount": 500}


@pytest.fixture
@built_once
def books(books):
    books.start(TOCHIGI, "2026-04-11")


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


def test_a_file_may_be_in_shift_jis(books, tmp_path):
    line = {"do": "set-retailer", "retailer": "tochigi-gas", "name": "髙橋ｶﾞｽ表"}
    (tmp_path / "f.jsonl").write_text(json.dumps(line, ensure_ascii=False), encoding="cp932")
    books.ledger.record(tmp_path / "f.jsonl")
    assert line["name"] in [each.name for each in books.ledger.retailers()]
