"""What a supply stop (供給停止) does to the periods around it."""

from datetime import date

from events.messages import msg
from projections.account.chasing import Chasing, Stop


def stop_before(chased: Chasing, day: date, supply_since: date) -> Stop | None:
    """The one that lasts until a day or beyond it. A new supply ends the stops before it."""
    return next((e for e in chased.stops if supply_since <= e.on < day <= e.resumes_on), None)


def problem_of_stop(
    chased: Chasing, start: date, end: date, supply_since: date, estimated: bool
) -> str | None:
    if (stop := stop_before(chased, start, supply_since)) and stop.resumes_on > end:
        return msg(
            "The meter has counted gas since supply was stopped on {day}. "
            "Use reconnect, correct-read or void-stop.",
            code="usage-while-stopped",
            day=stop.on,
        )
    for each in chased.stops:
        if start <= each.on < end or (estimated and each.on == end):
            return msg(
                "Supply was stopped on {day}, and that day's reading is missing. "
                "Record it with `read`, or use void-stop.",
                code="stop-reading-missing",
                day=each.on,
            )
    return None


def is_off(chased: Chasing, day: date, supply_since: date) -> bool:
    stop = stop_before(chased, day, supply_since)
    return stop is not None and day < stop.resumes_on
