"""A bill to pay."""

import pytest
from books import AT_BASE, TOCHIGI


@pytest.fixture
def tochigi(books):
    """One bill, for a period that ends on 10 May. The early charge holds until Monday 1 June."""
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11")
    books.read("2026-05-10", 100)
    books.bill("2026-05-11")
    return books.at("2026-12-31")
