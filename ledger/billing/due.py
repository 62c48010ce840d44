"""Finding the bill run's work by index, without visiting the other accounts."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import islice
from tempfile import SpooledTemporaryFile

from sqlalchemy import Connection, Executable, Select, select, true, union

from ledger.database.connection import Database
from projections.catalog import Catalog
from projections.tables.schema import account_state, billing_progress, invoice


@contextmanager
def due_accounts(
    database: Database, catalog: Catalog, today: date | None, size: int
) -> Iterator[tuple[int, Iterator[list[str]]]]:
    """How many accounts have work, and those accounts in chunks.

    Without `today`, only those that the catalog's last publication reaches. The list goes to
    disk, as an open cursor would keep PostgreSQL from reclaiming the rows that the run updates.
    """
    with SpooledTemporaryFile(max_size=1 << 22, mode="w+") as listed:
        total = 0
        with database.transaction() as connection:
            if (query := _query(connection, catalog, today)) is not None:
                result = connection.execute(query.execution_options(yield_per=20_000))
                for some in result.scalars().partitions():
                    listed.write("\n".join(some) + "\n")
                    total += len(some)
        listed.seek(0)
        yield total, iter(lambda: [line[:-1] for line in islice(listed, size)], [])


def _query(connection: Connection, catalog: Catalog, today: date | None) -> Executable | None:
    parts: list[Select[str]] = []
    reviewed = catalog.version - 1
    if today:
        reviewed = connection.execute(select(billing_progress.c.catalog_version)).scalar_one()
        parts.append(select(account_state.c.account).where(account_state.c.next_work <= today))
    reaches = {(each.first, each.last, each.retailer) for each in catalog.reaches_since(reviewed)}
    parts += [
        select(invoice.c.account).where(
            invoice.c.live,
            invoice.c.period_end.between(first, last),
            invoice.c.retailer == retailer if retailer else true(),
        )
        for first, last, retailer in reaches
    ]
    if not parts:
        return None
    return (union(*parts) if len(parts) > 1 else parts[0].distinct()).order_by("account")
