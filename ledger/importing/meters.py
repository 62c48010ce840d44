"""Checking a sheet's previous readings and usages, against each other and against the ledger."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from events.errors import Refused
from events.messages import msg
from ledger.database import accounts
from ledger.files.tables import Row
from ledger.importing.layouts.base import Values
from ledger.importing.reading import Reading
from ledger.queries.moment import Moment
from projections.account.state import Account


class _Shown(NamedTuple):
    on: date
    reading: Decimal | None
    """None for an estimate."""
    is_exchange: bool = False


class MeterCheck:
    def __init__(self) -> None:
        self._in_file: dict[tuple[str, str | None], list[_Shown]] = defaultdict(list)

    def check(self, page: list[Row], now: Moment, reading: Reading) -> None:
        rows = [row for row in page if not row.problems]
        for row in rows:
            if _is_estimate(row.values) and row.values.keys() & {"reading", "usage"}:
                note = msg(
                    "An estimate goes by the previous period, and the row's figures are not used.",
                    code="estimate-figures-unused",
                )
                reading.if_new[row.number].append(note)
        rows = [row for row in rows if row.values.keys() & {"previous", "usage"}]
        for given in (row.values for row in page if not row.problems) if rows else ():
            shown = _Shown(given["on"], None if _is_estimate(given) else given["reading"])
            self._in_file[given["account"], given.get("meter")].append(shown)
        states = _states(rows, now) if rows else {}
        for row in rows:
            given = row.values
            if not _is_estimate(given) and (state := states.get(given["account"])):
                known = _in_ledger(state, given.get("meter"))
                is_recorded = _Shown(given["on"], given["reading"]) in known
                known += self._in_file[state.id, given.get("meter")]
                earlier = sorted(
                    (e for e in known if e.on < given["on"] or e.is_exchange), key=_day
                )
                if not is_recorded and (fault := _fault(given, earlier)):
                    row.problems.append(fault)


def _day(shown: _Shown) -> date:
    return shown.on


def _is_estimate(given: Values) -> bool:
    return given.get("status") == "estimated"


def _states(rows: list[Row], now: Moment) -> dict[str, Account]:
    """Replayed where a row reaches back into what a snapshot has dropped."""
    states = {each.id: each for each in now.states({row.values["account"] for row in rows})}
    reaching = {
        state.id
        for row in rows
        if (state := states.get(row.values["account"]))
        and state.closed
        and row.values["on"] <= state.closed.through
    }
    return states | {each.id: each for each in accounts.replayed(now.connection, reaching)}


def _in_ledger(state: Account, meter: str | None) -> list[_Shown]:
    found = []
    if closed := state.closed:
        dials = (reading for name, reading in closed.dials.items() if meter in (None, name))
        found += [_Shown(closed.through, reading) for reading in dials]
    for entry in state.meter_entries:
        if entry.kind == "estimated":
            found.append(_Shown(entry.on, None))
        elif meter in (None, entry.meter):
            is_exchange = entry.new_reading is not None
            reading = entry.new_reading if is_exchange else entry.reading
            found.append(_Shown(entry.on, reading, is_exchange))
    return found


def _agree(one: Decimal, other: Decimal) -> bool:
    """A sheet may keep the decimals that the ledger drops."""
    return abs(one - other) < 1


def _fault(given: Values, earlier: list[_Shown]) -> Refused | None:
    earlier = [each for each in earlier if each.on <= given["on"]]
    last, previous = earlier[-1] if earlier else None, given.get("previous")
    if last and last.is_exchange:
        # Offices differ on which meter's reading is then the previous, and on what usage takes in.
        return None
    if last and last.reading is not None:
        if previous is not None and not _agree(previous, last.reading):
            message = msg(
                "it is {stated}, but the reading of {day} was {reading}",
                code="previous-reading-differs",
                stated=previous,
                day=last.on,
                reading=last.reading,
            )
            return Refused(message, "previous")
        previous = last.reading if previous is None else previous
    if previous is None or "usage" not in given:
        return None
    used, digits = given["reading"] - previous, given.get("rollover_digits", 0)
    if used < 0 and 0 < digits < 10:
        used += 10**digits
    if _agree(used, given["usage"]):
        return None
    message = msg(
        "it is {stated}, but from {previous} to {reading} is {used}",
        code="usage-differs-from-readings",
        stated=given["usage"],
        previous=previous,
        reading=given["reading"],
        used=used,
    )
    return Refused(message, "usage")
