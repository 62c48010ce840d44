"""The business date, which is the date in Japan whatever the host's time zone."""

import os
from datetime import date, datetime, timedelta, timezone
from unicodedata import normalize

from events.errors import Refused
from events.messages import coded, message_of, msg, placed
from events.values import parse_day

JAPAN = timezone(timedelta(hours=9), "JST")


def date_in_japan() -> date:
    return datetime.now(JAPAN).date()


def rehearsal_date() -> date | None:
    given = os.environ.get("GAS_LEDGER_TODAY")
    try:
        return parse_day(given) if given else None
    except ValueError as error:
        raise Refused(
            coded("invalid-business-date", placed("GAS_LEDGER_TODAY", message_of(error)))
        ) from None


def as_moment(text: str) -> int | datetime:
    text = normalize("NFKC", text).replace("/", "-")
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(
            msg("{text} is neither a position nor a time such as 2026-06-01T09:00", text=repr(text))
        ) from None
    parse_day(moment.date())
    is_whole_day = len(text) <= len("2026-06-01")
    return datetime.combine(moment, datetime.max.time()) if is_whole_day else moment
