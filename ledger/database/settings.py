"""The session settings that the ledger relies on. A server, a role or a URL may have others."""

from typing import Any

import psycopg

from events.errors import Unavailable
from events.messages import msg
from ledger.database.location import Location, describe

PINNED = {
    # How values are written and read
    "client_encoding": "UTF8",
    "standard_conforming_strings": "on",
    "backslash_quote": "safe_encoding",
    "bytea_output": "hex",
    "DateStyle": "ISO, YMD",
    "IntervalStyle": "postgres",
    "TimeZone": "UTC",
    "extra_float_digits": "1",
    # What a query means
    "array_nulls": "on",
    "transform_null_equals": "off",
    "quote_all_identifiers": "off",
    "row_security": "off",  # A policy is then an error, and hides no row.
    "default_transaction_isolation": "read committed",
    "default_transaction_deferrable": "off",
    "exit_on_error": "off",
    # Long work is not cut short. Waiting has limits of its own.
    "statement_timeout": "0",
    "transaction_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    "idle_session_timeout": "0",
    # The locks of a process or a host that has gone are freed within half a minute.
    "tcp_keepalives_idle": "5",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "20000",
    "client_connection_check_interval": "5000",
    # Speed, and what reaches the server's log
    "jit": "off",
    "enable_indexscan": "on",
    "log_parameter_max_length_on_error": "0",
}
# Only a superuser could change these, and each turns a safeguard off.
REFUSED = {
    "session_replication_role": "replica",
    "zero_damaged_pages": "on",
    "ignore_checksum_failure": "on",
}

# An acknowledged fact must survive a crash, and a failover to a synchronous standby.
_PIN = """
    SELECT set_config(name, value, false) FROM unnest(%s::text[], %s::text[]) AS given (name, value)
    WHERE current_setting(name, true) IS NOT NULL
    UNION ALL SELECT set_config('synchronous_commit', CASE current_setting('synchronous_commit')
        WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)
"""
_FIND = """
    SELECT name, value FROM unnest(%s::text[], %s::text[]) AS given (name, value)
    WHERE current_setting(name) = value
"""


def pin(connection: psycopg.Connection[Any], location: Location, wait_seconds: int) -> None:
    pinned = PINNED | {"lock_timeout": f"{wait_seconds}s"}
    connection.execute(_PIN, [[*pinned], [*pinned.values()]])
    for name, value in connection.execute(_FIND, [[*REFUSED], [*REFUSED.values()]]):
        raise Unavailable(
            msg(
                "{location} has {name} = {value}, which turns off a safeguard. Reset it.",
                code="unsafe-setting",
                location=describe(location),
                name=name,
                value=value,
            )
        )
