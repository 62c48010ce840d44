"""Journals for accounting programs."""

import csv
from collections import Counter

import pytest
from books import CASES

from ledger import Refused

# Columns of the date, and of a side's heading, amount and tax; then the credit side's offset.
LAYOUTS = {
    "yayoi": ("cp932", 25, 3, 4, 8, 9, 6),
    "freee": ("utf-8-sig", 33, 1, 4, 15, 17, 14),
    "moneyforward": ("utf-8-sig", 27, 1, 2, 8, 9, 8),
}
OURS = {
    "現金": "cash", "普通預金": "cash", "未収入金": "cash", "売掛金": "receivables",
    "前受金": "customer-credit", "仮受金": "suspense", "売上高": "income", "雑収入": "income",
    "貸倒損失": "bad-debts",
}  # fmt: skip


def table(books, software, month, retailer="tochigi-gas"):
    data = books.ledger.audit.journal_file(software, retailer, month)
    return list(csv.reader(data.decode(LAYOUTS[software][0]).splitlines()))


def test_a_month_for_yayoi(billed):
    billed.pay("2026-05-20", 23000, "1001", method="cash")
    billed.do(
        "set-journal-names", retailer="tochigi-gas", software="yayoi", names={"sales": "ガス売上"}
    )
    assert [",".join(row) for row in table(billed, "yayoi", "2026-05")] == [
        "2111,1,,2026/05/11,売掛金,,,対象外,22432,0,ガス売上,,,課税売上込10%,22432,2039,ガス料金 "
        "請求,,,3,,,0,0,no",
        "2110,2,,2026/05/20,現金,,,対象外,23000,0,前受金,,,対象外,568,0,ガス料金 入金,,,3,,,0,0,no",
        "2101,2,,2026/05/20,,,,対象外,0,0,売掛金,,,対象外,22432,0,ガス料金 入金,,,3,,,0,0,no",
    ]
    for names, cause in (({"sale": "x"}, "no heading"), ({"sales": "𠮷"}, "Shift JIS")):
        with pytest.raises(Refused, match=cause):
            billed.do("set-journal-names", retailer="tochigi-gas", software="yayoi", names=names)


def test_refunds_and_bad_debts_have_their_own_tax_classes(billed):
    billed.on("correct-read", "2026-05-10", "1001", reading=90, reason="misread")
    billed.bill()
    billed.on("write-off", "2026-05-20", "1001", invoice="0000001001000001", reason="gone")
    debits = [(row[2], row[6], row[8], row[9]) for row in table(billed, "moneyforward", "2026-05")]
    assert debits[2:] == [
        ("売上高", "課税売上-返還等 10%", "1434", "131"),
        ("貸倒損失", "課税売上-貸倒 10%", "20998", "1908"),
    ]


@pytest.mark.slow
def test_every_month_of_the_history_agrees_with_the_trial_balance(books):
    books.ledger.record(CASES / "history.jsonl")
    lines = [*books.ledger.audit.search(kind="payments")]
    for today in sorted({line.on.replace(day=28) for line in lines})[::2]:
        books.at(today).ledger.bill()
    months = {(line.retailer, f"{line.posted_on:%Y-%m}") for line in books.ledger.audit.journal()}
    assert len(months) > 20
    for index, (retailer, month) in enumerate(sorted(months)):
        software = list(LAYOUTS)[index % 3]
        _, width, on, heading, amount, tax, credit = LAYOUTS[software]
        rows, sums = table(books, software, month, retailer), Counter()
        assert {len(row) for row in rows} <= {width}
        for row in rows[software != "yayoi" :]:
            assert row[on].startswith(month.replace("-", "/"))
            for sign, side in ((1, row), (-1, row[credit:])):
                if side[heading]:
                    sums[OURS[side[heading]]] += sign * (int(side[amount]) - int(side[tax]))
                    sums["consumption-tax"] += sign * int(side[tax])
        scope = {"retailer": retailer, "first_month": month, "last_month": month}
        for line in books.ledger.audit.trial_balance(**scope):
            name = "income" if line.heading in ("sales", "late-fees") else line.heading
            sums[name] -= line.debit - line.credit
        assert not any(sums.values()), (retailer, month, sums)


@pytest.mark.slow
@pytest.mark.parametrize(("software", "place"), [("yayoi", 5), ("freee", 6), ("moneyforward", 3)])
def test_a_sub_account_is_written_until_it_is_removed(billed, software, place):
    for name, written in (("ガス", "ガス"), ("-", "")):
        names = {"receivables.sub": name}
        billed.do("set-journal-names", retailer="tochigi-gas", software=software, names=names)
        row = table(billed, software, "2026-05")[-1]
        assert (row[place], row[place + LAYOUTS[software][-1]]) == (written, "")
