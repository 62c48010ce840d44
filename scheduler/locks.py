"""Session locks that show who is alive. PostgreSQL frees them when their process dies."""

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Integer,
    cast,
    column,
    func,
    literal,
    select,
    table,
)

from events.store.locks import SCHEMA

_LEADER, _RUNS, _FAILING = 0x6761_7303, 0x6761_7304, 0x6761_7307
_NO_RUN = 2**31 - 1

_locks = table("pg_locks", *map(column, ["locktype", "database", "classid", "objid", "objsubid"])).c
_databases = table("pg_database", column("oid"), column("datname")).c


def _here(kind: int) -> ColumnElement[int]:
    """As this ledger's own. Kinds differ in their numbers too, so two schemas' never meet."""
    return cast(SCHEMA.bitwise_xor(kind).bitwise_and(2**31 - 1), Integer)


def _is_held(kind: int, number: ColumnElement[int]) -> ColumnElement[bool]:
    here = select(_databases.oid).where(_databases.datname == func.current_database())
    held = select(_locks.objid).where(
        _locks.locktype == "advisory",
        _locks.database == here.scalar_subquery(),
        _locks.objsubid == 2,
        cast(_locks.classid, BigInteger) == _here(kind),
        cast(_locks.objid, BigInteger) == number,
    )
    return held.exists()


def take_run(run_id: ColumnElement[int]) -> ColumnElement[None]:
    return func.pg_advisory_lock(_here(_RUNS), run_id)


def run_is_alive(run_id: ColumnElement[int]) -> ColumnElement[bool]:
    return _is_held(_RUNS, run_id)


def try_to_lead() -> ColumnElement[bool]:
    return func.pg_try_advisory_lock(_here(_LEADER), literal(0, Integer))


def someone_leads() -> ColumnElement[bool]:
    return _is_held(_LEADER, literal(0))


def show_failing(is_failing: bool) -> ColumnElement[bool]:
    """A lock takes no room on a full disk, where a record of the failure would."""
    change = func.pg_try_advisory_lock if is_failing else func.pg_advisory_unlock
    return change(_here(_FAILING), literal(_NO_RUN, Integer))


def someone_fails() -> ColumnElement[bool]:
    return _is_held(_FAILING, literal(_NO_RUN))
