"""Options that several commands take."""

from datetime import datetime
from pathlib import Path

import click

from events.values import parse_day


def as_moment(text: str) -> int | datetime:
    if text.isascii() and text.isdigit():
        return int(text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(
            f"{text!r} is neither a position nor a time such as 2026-06-01T09:00"
        ) from None
    parse_day(moment.date())
    is_whole_day = len(text) <= len("2026-06-01")
    return datetime.combine(moment, datetime.max.time()) if is_whole_day else moment


known_at = click.option(
    "--known-at",
    type=as_moment,
    metavar="POSITION|TIME",
    help="As known at a position in the log, or a time (in Japan, unless it gives an offset).",
)
on = click.option(
    "--on", type=parse_day, metavar="DATE", help="Leave out facts dated after this day."
)
retailer = click.option("--retailer", metavar="ID", help="Only this retailer's.")
csv = click.option(
    "--csv", type=click.Path(path_type=Path, dir_okay=False), help="Write a CSV file."
)
workers = click.option(
    "--workers", type=click.IntRange(1, 64), default=1, metavar="N", help="Processes to bill with."
)
