"""Here `books` is kept in memory, and then in PostgreSQL as a slow test.

A test that needs SQL, such as for a report or a preview, is marked `database`.
"""

import pytest
from books import slow
from memory_books import MemoryBooks


def pytest_generate_tests(metafunc):
    used = set(metafunc.fixturenames)
    needs_sql = used & {"cli", "office"} or metafunc.definition.get_closest_marker("database")
    if "books" in used and not needs_sql:
        places = ["memory", *slow("postgresql")]
        metafunc.parametrize("books", places, indirect=True)


@pytest.fixture
def books(request):
    if getattr(request, "param", None) == "memory":
        yield MemoryBooks()
    else:
        with request.getfixturevalue("embedded_server").books() as books:
            yield books
