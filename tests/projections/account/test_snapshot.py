"""What an account keeps between runs."""

from books import TOCHIGI

from projections.dates import add_months


def test_a_snapshot_stays_small_even_for_a_customer_who_always_pays_late(books):
    books.start(books.general(TOCHIGI), "2026-01-11")
    sizes = []
    for count in range(1, 41):
        month = add_months("2026-01", count)
        books.pay(f"{month}-09", books.account()["balance"] or 1)
        books.read(f"{month}-10", 10 * count)
        books.ledger.bill()
        sizes.append(len(books.snapshot()))
    assert books.bills("carried_fees")[-1] == 99
    assert max(sizes[28:]) <= max(sizes[16:28]) + 20 < 1200
