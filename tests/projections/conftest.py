"""Here `books` is kept in memory, and then in PostgreSQL as a slow test.

A test that needs SQL, such as for a report or a preview, is marked `database`.
"""

import pytest
from books import slow
from memory_books import MemoryBooks


def pytest_generate_tests(metafunc):
    if "books" in metafunc.fixturenames and not metafunc.definition.get_closest_marker("database"):
        places = ["memory", *slow("postgresql")]
        metafunc.parametrize("books", places, indirect=True)


@pytest.fixture
def books(request):
    if getattr(request, "param", None) == "memory":
        yield MemoryBooks()
    else:
        with request.getfixturevalue("embedded_server").books() as books:
            yield books
