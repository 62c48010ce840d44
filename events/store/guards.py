"""The schema as the migrations make it, to tell when a trigger, an index or a check has gone.

`guards.txt` has a line for each part. After changing a migration, run `make guards`.
"""

from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection

from events.messages import msg

EXPECTED = Path(__file__).with_name("guards.txt")
# Anything more of these kinds could change what is stored or read. An index could not.
_NO_OTHERS = ("trigger", "rule", "policy", "heir")

_PARTS = """
    WITH own AS (SELECT relnamespace AS schema FROM pg_class WHERE oid = 'event_log'::regclass),
    tables AS (SELECT c.* FROM pg_class c, own WHERE relnamespace = schema AND relkind = 'r')
    SELECT 'table ' || relname, concat_ws(' ', 'kept', relpersistence, relrowsecurity) FROM tables
    UNION ALL SELECT concat('column ', relname, '.', attname),
        format_type(atttypid, atttypmod) || CASE WHEN attnotnull THEN ' NOT NULL' ELSE '' END
        FROM tables t JOIN pg_attribute ON attrelid = t.oid WHERE attnum > 0 AND NOT attisdropped
    UNION ALL SELECT concat('constraint ', relname, '.', conname),
        replace(pg_get_constraintdef(c.oid, true), ' NOT VALID', '')
        FROM tables t JOIN pg_constraint c ON conrelid = t.oid WHERE contype IN ('c', 'p', 'u', 'f')
    UNION ALL SELECT concat('index ', t.relname, '.', c.relname),
        pg_get_indexdef(indexrelid, 0, true) || CASE WHEN indisvalid THEN '' ELSE ' invalid' END
        FROM tables t JOIN pg_index ON indrelid = t.oid JOIN pg_class c ON c.oid = indexrelid
    UNION ALL SELECT concat('trigger ', relname, '.', tgname),
        pg_get_triggerdef(g.oid, true) || CASE WHEN tgenabled IN ('O', 'A') THEN '' ELSE ' off' END
        FROM tables t JOIN pg_trigger g ON tgrelid = t.oid WHERE NOT tgisinternal
    UNION ALL SELECT 'function ' || proname, concat_ws(' ',
        encode(sha256(convert_to(prosrc, 'UTF8')), 'hex'), prosecdef, proconfig)
        FROM pg_proc, own WHERE pronamespace = schema AND prorettype = 'trigger'::regtype
    UNION ALL SELECT concat('rule ', relname, '.', rulename), ''
        FROM tables t JOIN pg_rewrite ON ev_class = t.oid
    UNION ALL SELECT concat('policy ', relname, '.', polname), ''
        FROM tables t JOIN pg_policy ON polrelid = t.oid
    UNION ALL SELECT concat('heir ', relname, '.', inhrelid::regclass), ''
        FROM tables t JOIN pg_inherits ON inhparent = t.oid
"""


def present(connection: Connection) -> dict[str, str]:
    return dict(sorted((row[0], row[1]) for row in connection.exec_driver_sql(_PARTS)))


def as_text(parts: dict[str, str]) -> str:
    return "".join(f"{name}: {definition}\n" for name, definition in parts.items())


def faults(connection: Connection) -> Iterator[str]:
    found = present(connection)
    expected = dict(line.split(": ", 1) for line in EXPECTED.read_text().splitlines())
    for name, definition in expected.items():
        if name not in found:
            yield msg("The schema has lost {part}.", part=name)
        elif found[name] != definition:
            yield msg("The schema's {part} was changed or turned off.", part=name)
    for name in sorted(found.keys() - expected.keys()):
        kind, _, place = name.partition(" ")
        if kind in _NO_OTHERS and f"table {place.partition('.')[0]}" in expected:
            yield msg("The schema has {part}, which is not the ledger's.", part=name)
