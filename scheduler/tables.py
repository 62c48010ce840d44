"""The scheduler's tables, for queries. The migrations create them."""

from sqlalchemy import Column, DateTime, Integer, Interval, Table, Text
from sqlalchemy.dialects.postgresql import JSONB

from events.store.tables import metadata

job_run = Table(
    "job_run",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("job", Text),
    Column("host", Text),
    Column("started_at", DateTime(timezone=True)),
    Column("finished_at", DateTime(timezone=True)),
    Column("outcome", Text),
    Column("summary", JSONB),
    Column("error", Text),
    Column("error_message", JSONB(none_as_null=True)),
    Column("moved_after", Interval),
)

job_timetable = Table(
    "job_timetable",
    metadata,
    Column("job", Text, primary_key=True),
    Column("timing", Text),
    Column("since", DateTime(timezone=True)),
    Column("alive_until", DateTime(timezone=True)),
)
