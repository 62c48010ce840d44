"""Taking a backup that will restore."""

from collections.abc import Iterator

from sqlalchemy import Connection, select

from events.errors import Refused
from events.messages import joined, msg
from events.store import schema, trail
from events.store.tables import event_log
from events.store.tables import trail as trail_table
from ledger.audit.chain import Anchor, exported, holds
from ledger.audit.verify import as_finding, check
from ledger.backup.file import MARK, ROWS_AT_ONCE, UNCHAINED, BackupFile
from ledger.database.connection import Database, keep_finding
from ledger.progress import Progress
from scheduler import history

JOB = "backup"
DOUBTS = "doubts"


def backup(database: Database, file: BackupFile, progress: Progress | None) -> Anchor:
    with database.transaction() as connection:
        _check_may_replace(connection, file)
    with history.recorded_run(database.session, JOB) as run, database.frozen() as connection:
        result = check(connection, [], _half(progress, 0), derived=False)
        if not result.ok:
            keep_finding(connection.engine, as_finding(result))
            refusal = msg(
                "The ledger does not verify, so a backup of it would not restore. Nothing is "
                "written. `gas-ledger backup --salvage` saves what there is.",
                code="ledger-does-not-verify",
            )
            raise Refused(joined("{a}\n  {b}", [refusal, *(p.message for p in result.problems)]))
        head = Anchor.of(connection)
        file.write(_lines(connection, head.model_dump(), _half(progress, 1)))
        run.summary = {"position": head.position, "head": head.head, "file": str(file.path)}
    return head


def salvage(database: Database, file: BackupFile, progress: Progress | None) -> Anchor:
    """Whatever is there. It counts as no backup, and replaces nothing."""
    if file.path.exists():
        raise Refused(
            msg(
                "{path} exists, and a salvage never replaces a file.",
                code="salvage-exists",
                path=file.path,
            )
        )
    with database.frozen() as connection:
        result = check(connection, [], _half(progress, 0), derived=False)
        head, doubts = Anchor.of(connection), [str(each.message) for each in result.problems]
        file.write(_lines(connection, head.model_dump() | {DOUBTS: doubts}, _half(progress, 1)))
    return head


def _half(progress: Progress | None, which: int) -> Progress:
    def tell(done: int, total: int) -> None:
        history.moved()
        if progress:
            progress((which * total + done) // 2, total)

    return tell


def is_of_this_log(connection: Connection, file: BackupFile) -> bool:
    """Whether a backup of this ledger would hold all that it does."""
    try:
        return DOUBTS not in file.header() and holds(connection, file.head())
    except Refused:
        return False


def _check_may_replace(connection: Connection, file: BackupFile) -> None:
    if file.path.is_file() and file.path.stat().st_size and not is_of_this_log(connection, file):
        raise Refused(
            msg(
                "{path} exists, and only an earlier backup of this same log may be replaced.",
                code="would-replace-other-file",
                path=file.path,
            )
        )


def _lines(connection: Connection, header: dict[str, object], tell: Progress) -> Iterator[object]:
    yield {MARK: schema.REVISION, **header}
    yield from ({event_log.name: event} for event in exported(connection, tell))
    for table in UNCHAINED:
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=ROWS_AT_ONCE)
        with connection.execute(query) as rows:
            yield from ({table.name: row._asdict()} for row in rows)
    for columns, stored_hash in trail.walk(connection):
        row = zip(trail_table.columns.keys(), [*columns, stored_hash.hex()], strict=True)
        yield {trail_table.name: dict(row)}
