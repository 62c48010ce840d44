"""Contract terms (契約期間) and their automatic renewal."""

from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from events.tariff.contract import TermRule
from projections.contracts.timeline import Contract, Timeline
from projections.dates import DAY, add_months, month_of


class Term(Struct, frozen=True):
    start: date
    end: date
    end_month: str


def terms(timeline: Timeline, contract: Contract, through: date) -> Iterator[Term]:
    """The first term and each renewal up to a day. A term keeps its end if it was cut short."""
    through = min(through, contract.end or through)
    start, month = contract.start, None
    while rule := timeline.catalog.version_on(contract.tariff, start).tariff.contract.term:
        month = add_months(month, rule.renewal_months) if month else _first_end(contract, rule)
        end = timeline.calendar.read_date(month)
        # Supply that was cancelled as of a term's last day ends with it, wherever the read falls.
        stop, last_day = contract.ended_by, contract.end
        if stop and last_day and contract.ends_supply:
            was_read_early = end < last_day == timeline.calendar.planned(month)
            end = last_day if stop.term_ends == month or was_read_early else end
        yield Term(start, end, month)
        if end >= through:
            return
        start = end + DAY


def term_on(timeline: Timeline, contract: Contract, day: date) -> Term | None:
    return next((term for term in terms(timeline, contract, day) if day <= term.end), None)


def _first_end(contract: Contract, rule: TermRule) -> str:
    change = contract.began_by
    if change.term_ends:
        return change.term_ends
    if change.origin != "switch":
        return add_months(month_of(contract.start), rule.new_months)
    counted_from = contract.start if rule.switch_counts_from == "start" else contract.start - DAY
    return add_months(month_of(counted_from), rule.switch_months)
