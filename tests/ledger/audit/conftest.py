"""A small ledger to ask about."""

import pytest
from books import AT_BASE, TOCHIGI
from databases import built_once


@pytest.fixture
@built_once
def shop(books):
    """22,432 yen for May, issued on the 11th and due on 29 June. Today is 5 June."""
    books.prices(AT_BASE[TOCHIGI])
    books.at("2026-04-11").start(TOCHIGI, "2026-04-11", kana="ﾐﾎﾝ ｼｮｳﾃﾝ")
    books.at("2026-05-11").read("2026-05-10", 100)
    books.ledger.bill()
    books.at("2026-06-05")
