"""Restoring a backup, in one transaction, so that a ledger which does not verify is never left."""

from collections.abc import Iterable
from itertools import groupby, islice

from psycopg import DataError, IntegrityError
from psycopg.errors import RaiseException
from sqlalchemy import Connection, delete, func, insert, select, text

from events.errors import Refused
from events.messages import joined, msg
from events.store import details, log, schema, trail
from events.store.tables import among, copy_rows, metadata, personal_details
from ledger.access import record
from ledger.access.tables import app_user
from ledger.audit.chain import check_chain
from ledger.audit.findings import Verification, report
from ledger.audit.rebuild import rebuild_within
from ledger.audit.verify import check
from ledger.backup.file import MARK, ROWS_AT_ONCE, TABLES, BackupFile, Line
from ledger.backup.salvage import Salvage
from ledger.backup.writing import DOUBTS
from ledger.database import upgrade
from ledger.database.connection import Database
from ledger.database.mappings import import_mapping
from ledger.progress import Progress
from ledger.session import actor_named


def restore(
    database: Database, file: BackupFile, progress: Progress | None, *, salvage: bool = False
) -> Verification:
    header, actor = file.header(), actor_named(None)
    salvaging, heads = (Salvage(file), []) if salvage else (None, [file.head()])
    with database.transaction() as connection:
        if revision := database.check_schema(connection, create=True):
            if revision in schema.EARLIER:
                schema.migrate(connection)
            _clear_if_empty(connection)
        log.take_head(connection)
        _load(connection, file, salvaging.rows() if salvaging else file.rows())
        connection.execute(text("ANALYZE event_log, personal_details"))
        result, upgraded = Verification(), None
        check_chain(connection, result, heads, lambda *_: None)
        if result.ok and heads and result.position != heads[0].position:
            report(result, "chain", msg("It has events past its head."))
        for doubt in () if salvage else header.get(DOUBTS, ()):
            report(result, "salvage", doubt)
        if result.ok and result.position:
            today = log.business_date_at(connection, result.position)
            _note(connection, actor, result, has_trail="trail_head" in header)
            if salvaging:
                salvaging.note_lost_details(connection, actor)
            rebuild_within(connection, today)
            if header[MARK] != schema.REVISION:
                origin, catalog = (
                    log.Origin(actor, upgrade.JOB, today),
                    database.catalog(connection),
                )
                upgraded = upgrade.review_accounts(connection, catalog, origin, header[MARK])
            connection.execute(text(f"ANALYZE {', '.join(metadata.tables)}"))
            result = check(connection, heads, progress)
        if salvaging and result.position:
            salvaging.conclude(connection, actor, result)
        elif not (result.ok and result.position):
            refusal = msg(
                "{path} does not verify, and is not restored. --salvage restores what it can.",
                code="backup-does-not-verify",
                path=file.path,
            )
            raise Refused(joined("{a}\n  {b}", [refusal, *(p.message for p in result.problems)]))
    if upgraded:
        upgrade.announce(upgraded)
    return result


def _note(connection: Connection, actor: str, loaded: Verification, *, has_trail: bool) -> None:
    trail.add(connection, actor, "restored", loaded.position, head=loaded.head)
    if has_trail:
        record.note_unrecorded(connection, actor)
    else:
        record.note_changes(connection, upgrade.JOB)


def _clear_if_empty(connection: Connection) -> None:
    """After a bare `init`, a ledger holds nothing but the fact that it was created."""

    def is_empty() -> bool:
        has_users = connection.scalar(select(func.count()).select_from(app_user))
        return log.head_position(connection) <= 1 and not has_users

    if is_empty():
        connection.execute(text("LOCK TABLE event_log, app_user, trail"))
    if not is_empty():
        raise Refused(
            msg(
                "This ledger is not empty. Restore into a new folder or database.",
                code="ledger-not-empty",
            )
        )
    connection.execute(delete(import_mapping))
    for table in ("event_log", "trail"):
        connection.execute(text(_START_AGAIN.format(table=table)))


_START_AGAIN = """
    ALTER TABLE {table} DISABLE TRIGGER append_only;
    DELETE FROM {table};
    ALTER TABLE {table} ENABLE TRIGGER append_only;
    UPDATE log_head SET position = 0
"""


def _load(connection: Connection, file: BackupFile, rows: Iterable[Line]) -> None:
    try:
        for names, lines in groupby(rows, tuple):
            [table] = [TABLES[name] for name in names]
            columns = table.columns.keys()
            while some := [line[table.name] for line in islice(lines, ROWS_AT_ONCE)]:
                if "hash" in columns:
                    some = [row | {"hash": bytes.fromhex(row["hash"])} for row in some]
                copy_rows(connection, table, [[row[name] for name in columns] for row in some])
    except (KeyError, TypeError, ValueError, DataError, IntegrityError, RaiseException) as error:
        raise Refused(
            msg(
                "{path} is damaged, and is not restored: {cause}",
                code="backup-rows-damaged",
                path=file.path,
                cause=str(error).splitlines()[0],
            )
        ) from None


def mend_details(connection: Connection, file: BackupFile, actor: str) -> int:
    """Puts back those that differ from the backup's, where its own have their event's digest."""
    mended, kept = list[details.Place](), personal_details.c
    rows = (line[personal_details.name] for line in file.rows() if personal_details.name in line)
    while some := {(row["stream"], row["version"]): row for row in islice(rows, ROWS_AT_ONCE)}:
        query = select(personal_details).where(among(kept.stream, {each[0] for each in some}))
        sound = {(r.stream, r.version): r._asdict() for r in connection.execute(query)}
        differing = [place for place, row in some.items() if sound.get(place) != row]
        standing = details.not_erased(connection, differing)
        for place, digest, _ in list(details.recorded_and_kept(connection, differing)):
            row = some[place]
            sealed = details.SealedDetails(row["salt"], row["details"])
            if place in standing and sealed.digest == digest:
                here = kept.stream == place[0], kept.version == place[1]
                connection.execute(delete(personal_details).where(*here))
                connection.execute(insert(personal_details).values(row | {"words": sealed.words}))
                mended.append(place)
    if mended:
        trail.add(connection, actor, "details-mended", file.path.name, places=mended)
    return len(mended)
