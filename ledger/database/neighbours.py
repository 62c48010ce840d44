"""The other accounts that an application is judged by."""

from collections.abc import Collection

from sqlalchemy import Connection, select, union

from events.store.tables import among
from projections.tables.schema import account, holder, invoice


def related(
    connection: Connection, premises: Collection[str], customers: Collection[str]
) -> list[str]:
    """Accounts at these premises, and those of these customers that were ever invoiced."""
    invoiced = select(invoice.c.number).where(invoice.c.account == holder.c.account).limit(1)
    query = union(
        select(account.c.account).where(among(account.c.premises, premises)),
        select(holder.c.account).where(
            among(holder.c.customer, customers), invoiced.scalar_subquery().is_not(None)
        ),
    )
    return list(connection.scalars(query))
