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

_LEADER, _RUNS = 0x6761_7303, 0x6761_7304

_locks = table("pg_locks", *map(column, ["locktype", "database", "classid", "objid", "objsubid"])).c
_databases = table("pg_database", column("oid"), column("datname")).c


def _is_held(kind: int, number: ColumnElement[int]) -> ColumnElement[bool]:
    here = select(_databases.oid).where(_databases.datname == func.current_database())
    held = select(_locks.objid).where(
        _locks.locktype == "advisory",
        _locks.database == here.scalar_subquery(),
        _locks.objsubid == 2,
        cast(_locks.classid, BigInteger) == kind,
        cast(_locks.objid, BigInteger) == number,
    )
    return held.exists()


def take_run(run_id: ColumnElement[int]) -> ColumnElement[None]:
    return func.pg_advisory_lock(literal(_RUNS, Integer), run_id)


def run_is_alive(run_id: ColumnElement[int]) -> ColumnElement[bool]:
    return _is_held(_RUNS, run_id)


def try_to_lead() -> ColumnElement[bool]:
    return func.pg_try_advisory_lock(literal(_LEADER, Integer), literal(0, Integer))


def someone_leads() -> ColumnElement[bool]:
    return _is_held(_LEADER, literal(0))
