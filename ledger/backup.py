"""A backup: the log as it is exported, with what sits beside it. Any PostgreSQL can take it in.

It is JSON Lines in gzip: a header, then rows, each under its table's name, then a trailer with the
SHA-256 of the lines before it.
"""

import gzip
import zlib
from collections.abc import Iterator
from hashlib import sha256
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from msgspec import DecodeError, json
from psycopg import DataError, IntegrityError
from psycopg.errors import RaiseException
from sqlalchemy import Connection, func, select, text

from events.errors import Refused
from events.messages import joined, msg
from events.store import log, schema
from events.store.tables import copy_rows, event_log, metadata, personal_details
from ledger.access.tables import app_user
from ledger.audit.chain import Anchor, check_chain, exported
from ledger.audit.findings import Verification, report
from ledger.audit.rebuild import rebuild_within
from ledger.audit.verify import verify
from ledger.commands.parsing import parse
from ledger.database import upgrade
from ledger.database.connection import Database
from ledger.files.output import replacing
from ledger.files.text import unreadable
from ledger.progress import Progress
from ledger.session import actor_named

_MARK = "gas-ledger backup"
_BESIDE_THE_LOG = (personal_details, app_user)
_TABLES = {table.name: table for table in (event_log, *_BESIDE_THE_LOG)}
_ROWS_AT_ONCE = 5000
_LONGEST_LINE = 10_000_000


def backup(database: Database, path: Path, progress: Progress | None) -> Anchor:
    if path.is_file() and path.stat().st_size:
        try:
            read_head(path)
        except Refused:
            raise Refused(
                msg(
                    "{path} exists, and only an earlier backup may be replaced.",
                    code="would-replace-other-file",
                    path=path,
                )
            ) from None
    digest = sha256()
    with database.frozen() as connection, replacing(path) as file:
        head = Anchor.of(connection)
        with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed:
            lines = (json.encode(line) + b"\n" for line in _lines(connection, head, progress))
            while some := b"".join(islice(lines, _ROWS_AT_ONCE)):
                digest.update(some)
                packed.write(some)
            packed.write(json.encode({"sha256": digest.hexdigest()}) + b"\n")
    return head


def _lines(connection: Connection, head: Anchor, progress: Progress | None) -> Iterator[object]:
    yield {_MARK: schema.REVISION, **head.model_dump()}
    yield from ({event_log.name: event} for event in exported(connection, progress))
    for table in _BESIDE_THE_LOG:
        query = (
            select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
        )
        with connection.execute(query) as rows:
            yield from ({table.name: row._asdict()} for row in rows)


def read_head(path: Path) -> Anchor:
    header = next(_read(path))
    if _MARK not in header:
        raise Refused(
            msg(
                "{path} is not a backup made by `gas-ledger backup`.",
                code="not-a-backup",
                path=path,
            )
        )
    if header[_MARK] not in (schema.REVISION, *schema.EARLIER):
        raise Refused(
            msg(
                "{path} has format {revision}, and this program knows only up to {latest}. "
                "Upgrade gas-ledger.",
                code="backup-of-later-format",
                path=path,
                revision=header[_MARK],
                latest=schema.REVISION,
            )
        )
    return parse(Anchor, header)


def _read(path: Path) -> Iterator[dict[str, Any]]:
    """Every line but the trailer, which is checked once it is reached."""
    digest = sha256()
    try:
        with gzip.open(path) as file:
            while line := file.readline(_LONGEST_LINE):
                data = json.decode(line, type=dict[str, Any])
                if data == {"sha256": digest.hexdigest()} and not file.read(1):
                    return
                digest.update(line)
                yield data
    except (gzip.BadGzipFile, zlib.error, EOFError, DecodeError, UnicodeError) as error:
        raise Refused(
            msg(
                "{path} is damaged, or is not a backup: {error}",
                code="backup-unreadable",
                path=path,
                error=str(error),
            )
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None
    raise Refused(
        msg(
            "{path} is cut off or was altered: its checksum is missing or wrong.",
            code="backup-checksum-wrong",
            path=path,
        )
    )


def restore(
    database: Database, path: Path, head: Anchor, progress: Progress | None
) -> Verification:
    """In one transaction, so that a ledger which does not verify is never left behind."""
    with database.transaction() as connection:
        if revision := database.check_schema(connection, create=True):
            _clear_if_empty(connection)
            if revision in schema.EARLIER:
                schema.migrate(connection)
        log.take_head(connection)
        _load(connection, path)
        connection.execute(text("ANALYZE event_log, personal_details"))
        result, upgraded = Verification(), None
        check_chain(connection, result, [head], lambda *_: None)
        if result.ok and result.position != head.position:
            report(result, "chain", msg("It has events past its head."))
        if result.ok:
            today = log.business_date_at(connection, result.position)
            rebuild_within(connection, today)
            if (earlier := next(_read(path))[_MARK]) != schema.REVISION:
                origin = log.Origin(actor_named(None), upgrade.JOB, today)
                catalog = database.catalog(connection)
                upgraded = upgrade.review_accounts(connection, catalog, origin, earlier)
            connection.execute(text(f"ANALYZE {', '.join(metadata.tables)}"))
            result = verify(connection, [head], progress)
        if not result.ok:
            problems = [each.message for each in result.problems]
            raise Refused(
                joined(
                    "{a}\n  {b}",
                    [
                        msg(
                            "{path} does not verify, and is not restored.",
                            code="backup-does-not-verify",
                            path=path,
                        ),
                        *problems,
                    ],
                )
            )
    if upgraded:
        upgrade.announce(upgraded)
    return result


def _clear_if_empty(connection: Connection) -> None:
    """After a bare `init`, a ledger holds nothing but the fact that it was created."""

    def is_empty() -> bool:
        has_users = connection.scalar(select(func.count()).select_from(app_user))
        return log.head_position(connection) <= 1 and not has_users

    if is_empty():
        connection.execute(text("LOCK TABLE event_log, app_user"))
    if not is_empty():
        raise Refused(
            msg(
                "This ledger is not empty. Restore into a new folder or database.",
                code="ledger-not-empty",
            )
        )
    connection.execute(text(_START_AGAIN))


_START_AGAIN = """
    ALTER TABLE event_log DISABLE TRIGGER append_only;
    DELETE FROM event_log;
    ALTER TABLE event_log ENABLE TRIGGER append_only;
    UPDATE log_head SET position = 0
"""


def _load(connection: Connection, path: Path) -> None:
    try:
        for names, lines in groupby(islice(_read(path), 1, None), tuple):
            if names == ("sha256",):
                continue
            [table] = [_TABLES[name] for name in names]
            columns = table.columns.keys()
            while some := [line[table.name] for line in islice(lines, _ROWS_AT_ONCE)]:
                if table is event_log:
                    some = [row | {"hash": bytes.fromhex(row["hash"])} for row in some]
                copy_rows(connection, table, [[row[name] for name in columns] for row in some])
    except (KeyError, TypeError, ValueError, DataError, IntegrityError, RaiseException) as error:
        cause = str(error).splitlines()[0]
        raise Refused(
            msg(
                "{path} is damaged, and is not restored: {cause}",
                code="backup-rows-damaged",
                path=path,
                cause=cause,
            )
        ) from None
