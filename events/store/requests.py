"""Looking up requests that were recorded before.

A digest of personal details could be matched against guesses, so it is kept with the
erasable details and never in the log.
"""

from collections import Counter
from collections.abc import Collection

from sqlalchemy import Connection, func, select, union_all

from events.store.tables import among, event_log, personal_details


def contents_by_key(connection: Connection, keys: Collection[str]) -> dict[str, str | None]:
    if not keys:
        return {}
    log, details = event_log.c, personal_details.c
    personal = (
        select(details.fact)
        .where(details.stream == log.stream, details.version == log.version)
        .scalar_subquery()
    )
    query = select(log.key, func.coalesce(log.content, personal)).where(among(log.key, keys))
    return {key: content for key, content in connection.execute(query)}  # noqa: C416


def times_recorded(connection: Connection, facts: Collection[str]) -> Counter[str]:
    query = union_all(
        *(select(t.c.fact).where(among(t.c.fact, facts)) for t in (event_log, personal_details))
    )
    return Counter(connection.scalars(query))
