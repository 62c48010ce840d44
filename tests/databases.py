"""Databases for tests. Making one takes longer than most tests, so each is lent many times."""

import itertools
from contextlib import contextmanager, suppress
from copy import copy
from datetime import date
from functools import wraps

import psycopg
from books import Books
from memory_books import MemoryBooks

from ledger import Ledger, Unavailable, bundled
from projections.catalog import Catalog

# Any change to a definition or a grant writes a row of one of these.
_DEFINITIONS = """
    SELECT array_agg(xmin::text ORDER BY xmin::text) FROM (
        SELECT xmin FROM pg_class WHERE oid >= 16384
        UNION ALL SELECT xmin FROM pg_attribute WHERE attrelid >= 16384
        UNION ALL SELECT xmin FROM pg_constraint WHERE oid >= 16384
        UNION ALL SELECT xmin FROM pg_proc WHERE oid >= 16384
        UNION ALL SELECT xmin FROM pg_trigger
        UNION ALL SELECT xmin FROM pg_namespace
        UNION ALL SELECT xmin FROM pg_default_acl
        UNION ALL SELECT xmin FROM pg_db_role_setting
        UNION ALL SELECT xmin FROM pg_database WHERE datname = current_database()
    ) AS written
"""
_OTHERS_LOCKS = """
    SELECT count(*) FROM pg_locks WHERE pid <> pg_backend_pid()
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
_LOANS_BETWEEN_VACUUMS = 8


class Server:
    def __init__(self, url_pattern):
        self.url, self._numbers, self._idle = url_pattern.format, itertools.count(), []
        template = self.create("template0", "five_retailers")
        with Ledger(template, today=date(2026, 1, 1), create=True) as ledger:
            ledger.add_retailers(*bundled.retailer_ids())
        self._at_first, self._loans = None, itertools.count(1)

    def run(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def create(self, template, name=None):
        name = name or f"test{next(self._numbers)}"
        self.run(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    @contextmanager
    def books(self):
        """With the five retailers and no more. One left altered or in use is not lent again."""
        if self._idle:
            books, definitions = self._idle.pop()
        else:
            books = Books(self.create("five_retailers"))
            definitions = _ask(books, _DEFINITIONS)
            self._at_first = self._at_first or Contents(books)
        yield copy(books)
        with suppress(Unavailable):
            if _ask(books, _DEFINITIONS) == definitions and not _ask(books, _OTHERS_LOCKS):
                self._at_first.put_into(books)
                if next(self._loans) % _LOANS_BETWEEN_VACUUMS == 0:
                    self._at_first.vacuum(books)
                self._idle.append((books, definitions))
                return
        books.close()
        self.run(f"DROP DATABASE {books.url.rpartition('/')[2]} WITH (FORCE)")

    def close(self):
        for books, _ in self._idle:
            books.close()


def _ask(books, query):
    with books.session.database.transaction() as connection:
        return connection.exec_driver_sql(query).scalar()


class Contents:
    """Every row and counter of a ledger's database, and its business date."""

    def __init__(self, books):
        self._session, self._rows = dict(vars(books.session)), {}
        del self._session["database"]
        with _cursor(books) as cursor:
            tables = cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
            for (table,) in tables.fetchall():
                with cursor.copy(f"COPY {table} TO STDOUT") as rows:
                    self._rows[table] = b"".join(rows)
            counters = cursor.execute("SELECT sequencename, last_value FROM pg_sequences")
            self._clearing = [
                "SET LOCAL session_replication_role = replica",
                *(f"DELETE FROM {table}" for table in self._rows),
                *(f"SELECT setval('{name}', {last or 1}, {bool(last)})" for name, last in counters),
            ]

    def put_into(self, books):
        with _cursor(books) as cursor:
            cursor.execute(";".join(self._clearing))
            for table in filter(self._rows.get, self._rows):
                with cursor.copy(f"COPY {table} FROM STDIN") as rows:
                    rows.write(self._rows[table])
        vars(books.session).update(self._session)
        books.session.database._catalog = Catalog(), None

    def vacuum(self, books):
        """Deleted rows soon slow every query."""
        with psycopg.connect(books.url, autocommit=True) as connection:
            connection.execute(f"VACUUM {', '.join(self._rows)}")


@contextmanager
def _cursor(books):
    with books.session.database.transaction() as connection:
        yield connection.connection.driver_connection.cursor()


def built_once(story):
    """For a fixture that fills `books`. Later tests get a copy of the rows that it wrote."""
    by_start = {}

    @wraps(story)
    def fill(books):
        if isinstance(books, MemoryBooks):
            story(books)
            return books
        # Another fixture may have recorded something first.
        with _cursor(books) as cursor:
            start = cursor.execute("SELECT hash FROM log_head").fetchone(), books.ledger.today
        if start in by_start:
            by_start[start].put_into(books)
        else:
            story(books)
            by_start[start] = Contents(books)
        return books

    return fill
