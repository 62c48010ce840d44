"""Importing accounts' discounts, quantities and items."""

import pytest
from books import simple_tariff

TABLES = [{"name": "A", "basic": "1100", "unit": "220", "per_quantity": {"flow": "100"}}]
DISCOUNTS = [
    {"id": "eco", "name": "エコ割", "yen": 100},
    {"id": "set", "name": "セット", "yen": 10},
]
CUSTOMERS = (
    "お客さま番号,氏名,定例検針日,料金メニュー,契約開始日,前回検針日,前回指針,"
    "割引,契約量,月額品目,月額料金\n"
    "1,見本,10,一般料金,2025/4/1,2026/4/10,0,エコ割、set,flow=2,警報器,330円\n"
    "2,見本,10,一般料金,2025/4/1,2026/4/10,0,なし,flow＝1,,0\n"
)


def test_a_list_of_customers_and_a_table_of_their_own_carry_them(books):
    books.at("2026-06-11").publish(simple_tariff(tables=TABLES, discounts=DISCOUNTS))
    assert set(books.loaded("customers", CUSTOMERS)) == {"recorded"}
    more = "お客さま番号,適用開始日,割引,月額品目,月額料金,品目終了日\n"
    more += "2,2026/5/1,eco,コンロ,1100,2026/5/31\n"
    assert set(books.loaded("extras", more)) == {"recorded"}
    assert set(books.loaded("extras", more) + books.loaded("customers", CUSTOMERS)) == {"duplicate"}
    for account in "12":
        books.read("2026-05-10", 10, account)
        books.read("2026-06-10", 20, account)
    books.bill()
    assert books.bills("charge items", "1") == [(3390, 330)] * 2
    assert books.bills("charge items", "2") == [(3300, 1100), (3300, 0)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("ecco,,,", "no discount ecco"),
        (",64,,", "is not such as flow=64"),
        (",,警報器,", "is required"),
        (",,,", "has no discount, quantity or item"),
    ],
)
def test_a_faulty_row_is_refused(books, row, message):
    books.publish(simple_tariff(tables=TABLES, discounts=DISCOUNTS))
    books.start("tochigi-gas-general", "2026-04-11")
    [outcome] = books.load(
        "extras", f"account,from,割引,契約量,月額品目,月額料金\nA,2026/5/1,{row}\n"
    )
    assert outcome.outcome == "refused" and message in outcome.message
