"""The other accounts that an application is judged by."""

from collections.abc import Collection

from sqlalchemy import Connection, select, union

from events.store.tables import among
from projections.tables.schema import account, invoice


def related(
    connection: Connection, premises: Collection[str], customers: Collection[str]
) -> list[str]:
    """Accounts at these premises, and those of these customers that were ever invoiced."""
    first_invoice = select(invoice.c.number).where(
        invoice.c.number == account.c.payer_code.concat("000001")
    )
    query = union(
        select(account.c.account).where(among(account.c.premises, premises)),
        select(account.c.account).where(
            among(account.c.customer, customers), first_invoice.exists()
        ),
    )
    return list(connection.scalars(query))
