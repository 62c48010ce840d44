"""The commands of one of staff's tables."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice

from sqlalchemy import Connection, func, select

from events.errors import Refused
from events.kana import folded
from events.messages import either, msg, without_place
from events.store.tables import among
from ledger.files.tables import Row, Table
from ledger.importing.layouts import Layout
from ledger.recording.spool import Line
from ledger.session import Session
from projections.catalog import Catalog
from projections.tables.schema import account

_ROWS_AT_ONCE = 10_000


def lines(table: Table, layout: Layout, retailer: str | None, session: Session) -> Iterator[Line]:
    rows, tariffs = iter(table), _tariffs_by_name(session.catalog())
    while page := list(islice(rows, _ROWS_AT_ONCE)):
        numbers = {row.values["account"] for row in page if "account" in row.values}
        with session.database.transaction() as connection:
            meant = _with_other_zeros(connection, numbers)
        for row in page:
            _restore_zeros(row, meant)
            try:
                values = ({"retailer": retailer} if retailer else {}) | row.values
                if named := tariffs.get((values.get("retailer"), folded(values.get("tariff", "")))):
                    values["tariff"] = named
                yield from [(row.number, each) for each in row.problems or layout.commands(values)]
            except Refused as refusal:
                yield (
                    row.number,
                    Refused(without_place(refusal.message, refusal.field), refusal.field),
                )


def _tariffs_by_name(catalog: Catalog) -> dict[tuple[str | None, str], str]:
    """Their ids, by retailer and folded name, where the name is of only one."""
    ids = defaultdict(set)
    for tariff in catalog.published_tariffs.values():
        ids[tariff.retailer, folded(tariff.name)].add(tariff.id)
    return {name: min(found) for name, found in ids.items() if len(found) == 1}


def _with_other_zeros(connection: Connection, numbers: Collection[str]) -> dict[str, list[str]]:
    """For the numbers that no account has, those that differ only by their leading zeros."""
    column, wanted = account.c.account, {each for each in numbers if each.isdigit()}
    wanted -= {*connection.scalars(select(column).where(among(column, wanted)))}
    found = defaultdict(list)
    if wanted:
        bare = func.unnest(func.string_to_array(",".join(n.lstrip("0") for n in wanted), ","))
        for each in connection.scalars(
            select(column).where(func.ltrim(column, "0").in_(select(bare)))
        ):
            found[each.lstrip("0")].append(each)
    return {each: sorted(found[each.lstrip("0")]) for each in wanted}


def _restore_zeros(row: Row, meant: dict[str, list[str]]) -> None:
    """A spreadsheet drops them when a file is saved again."""
    match meant.get(row.values.get("account", "")):
        case [only]:
            row.values["account"] = only
        case [_, *_] as several:
            message = msg(
                "it could be account {several}; give its leading zeros",
                code="account-ambiguous",
                several=either(several),
            )
            row.problems.append(Refused(message, "account"))
