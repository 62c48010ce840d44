"""The banks' records and the stores' barcodes, read without a ledger."""

from contextlib import suppress
from datetime import date

from bank_files import transfer, type_01, type_03
from hypothesis import given
from hypothesis import strategies as st

from ledger import Refused
from ledger.files import stores
from ledger.files.zengin import records, transfers

ROWS = st.lists(
    st.builds(
        transfer,
        st.integers(1, 10**9),
        st.integers(0, 10**10 - 1).map(lambda code: f"{code:010}"),
        st.text("ｱｶﾃｽﾞﾟﾝ A9().-", max_size=48),
        st.dates(date(2019, 5, 1), date(2099, 1, 1)).map(lambda d: f"{d.year - 2018:02}{d:%m%d}"),
        st.integers(0, 999_999),
        st.booleans(),
    ),
    max_size=5,
)


def read(data):
    data = records.single_bytes(data)
    return transfers.read_deposits(data, records.type_of(data) or "01")


@given(ROWS, st.sampled_from([type_01, type_03]), st.sampled_from(["\r\n", "\n", "\r", ""]))
def test_records_are_read_back_however_they_end(rows, write, end):
    data = write(*rows, end=end)
    stripped = end.encode().join(line.rstrip(b" ") for line in data.splitlines())
    text = data.decode("cp932")
    for form in (
        data,
        stripped,
        b"\xef\xbb\xbf" + data + b"\x1a",
        text.encode(),
        text.encode("utf-16"),
    ):
        assert [
            (
                e.amount,
                int(e.payer_code or 0),
                e.payer,
                f"{e.on.year - 2018:02}{e.on:%m%d}",
                e.is_cancellation,
            )
            for e in read(form)
        ] == [
            (r["amount"], int(r["code"]), r["name"].strip(), r["day"], r["cancels"]) for r in rows
        ]


@given(ROWS, st.sampled_from([type_01, type_03]), st.integers(0), st.binary(max_size=2))
def test_damage_to_one_byte_never_changes_an_amount_unnoticed(rows, write, place, junk):
    data = write(*rows)
    place %= len(data)
    with suppress(Refused):
        found = read(data[:place] + junk + data[place + 1 :])
        assert [each.amount for each in found] == [row["amount"] for row in rows]


def test_an_amount_of_over_ten_digits_is_read_from_format_b():
    header, row, trailer, end = type_01(transfer(0)).splitlines()
    row, trailer = row[:128] + b"012345678901", trailer[:7] + b"012345678901"
    assert [each.amount for each in read(b"\n".join([header, row, trailer, end]))] == [12345678901]


def test_the_published_barcode():
    assert stores.check_digit("9191234501234567890123456789010103310123000") == "3"
