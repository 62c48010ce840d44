from pathlib import Path

import pytest
from bank_files import COLLECTION
from databases import built_once

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
@built_once
def customers(books):
    """The five accounts of the manual's first month, last read on 10 April."""
    books.at("2026-05-11").do("set-collection", **COLLECTION)
    for kind in ("customers", "prices"):
        books.load(kind, (EXAMPLES / f"{kind}.csv").read_bytes())


@pytest.fixture
@built_once
def collecting(books):
    """The same, billed, and with a debit requested for 27 May."""
    books.at("2026-05-11").do("set-collection", **COLLECTION)
    for kind in ("customers", "prices", "reads"):
        books.load(kind, (EXAMPLES / f"{kind}.csv").read_bytes())
    books.ledger.bill()
    books.ledger.collection.request_debit("tochigi-gas", books.ledger.today.replace(day=27))
    books.at("2026-05-29")
