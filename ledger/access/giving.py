"""The limit on what anyone but an administrator may pay back or give up.

It is judged on the events as they are appended, since a command need not state its amount.
"""

from collections.abc import Callable, Sequence
from datetime import date

from sqlalchemy import Connection, func, select

from events.extras import ChargeAdded
from events.invoices import ChargeForgone
from events.messages import msg
from events.payments import CreditRefunded, WrittenOff
from events.store import log
from events.store.tables import event_log
from ledger.access.roles import Forbidden
from ledger.access.tables import app_user
from projections.catalog import Catalog
from projections.tables.schema import account

_GIVING = [each.__name__ for each in (CreditRefunded, WrittenOff, ChargeForgone, ChargeAdded)]
# Whoever has the command line has the database, and no role.
_WITH_ROLES = ("console", "api")


def check(
    catalog: Callable[[], Catalog], connection: Connection, new: Sequence[log.NewEvent]
) -> None:
    """An account's day is added up, so that an amount cannot be split."""
    event = event_log.c
    for stream, actor, today in {
        (str(stream), actor, date.fromisoformat(str(today)))
        for (stream, _, kind, _, _, today, yen, actor, source, *_), _ in new
        if kind in _GIVING and source in _WITH_ROLES
        if kind != ChargeAdded.__name__ or int(yen or 0) < 0
    }:
        name = stream.removeprefix(log.ACCOUNTS)
        retailer = select(account.c.retailer).where(account.c.account == name)
        limit = catalog().retailers[connection.execute(retailer).scalar_one()].operator_limit
        role = connection.scalar(select(app_user.c.role).where(app_user.c.name == actor))
        if limit is None or role == "administrator":
            continue
        is_given = (event.type != ChargeAdded.__name__) | (event.amount < 0)
        that_day = (
            is_given,
            event.stream == stream,
            event.recorded_on == today,
            event.type.in_(_GIVING),
        )
        total = connection.scalar(select(func.sum(func.abs(event.amount))).where(*that_day)) or 0
        if total > limit:
            raise Forbidden(
                msg(
                    "This would bring today's refunds, write-offs and forgone amounts on account "
                    "{account} to ¥{total:,}. Over ¥{limit:,}, that needs an administrator.",
                    code="over-operator-limit",
                    account=name,
                    total=total,
                    limit=limit,
                )
            )
