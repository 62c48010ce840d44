"""The part of the fold that follows arrears: reminders, notices of a stop, and stops."""

from datetime import date
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from events import stops
from events.base import Event
from events.collection import ReminderSent
from projections.dates import DAY

EVENTS = (
    stops.StopNoticeSent, stops.StopNoticeVoided, stops.SupplyStopped, stops.StopVoided,
    stops.SupplyReconnected, stops.ReconnectionVoided,
)  # fmt: skip


class Notice(Struct, frozen=True, array_like=True):
    version: int
    on: date
    stop_on: date
    final: bool
    invoices: tuple[str, ...]


class Stop(Struct, frozen=True, array_like=True):
    on: date
    reconnected_on: date | None = None

    @property
    def resumes_on(self) -> date:
        """The stop's own day is in the period before, even if gas is back that evening."""
        return max(self.reconnected_on or date.max, self.on + DAY)


class Chasing(Struct, frozen=True, array_like=True):
    reminded: dict[str, date] = {}
    """The last reminder's invoices, each with the first day that one gave for paying it."""
    notices: tuple[Notice, ...] = ()
    stops: tuple[Stop, ...] = ()

    def stop_on(self, day: date) -> Stop | None:
        return next((each for each in self.stops if each.on == day), None)


NOT_CHASED = Chasing()


def evolve(chasing: Chasing, event: Event, version: int) -> Chasing:
    match event:
        case ReminderSent(pay_by=day):
            before = chasing.reminded
            reminded = {each: min(day, before.get(each, day)) for each in event.invoices}
            return replace(chasing, reminded=reminded)
        case stops.StopNoticeSent():
            notice = Notice(version, event.on, event.stop_on, event.final, tuple(event.invoices))
            return replace(chasing, notices=(*chasing.notices, notice))
        case stops.StopNoticeVoided():
            kept = tuple(each for each in chasing.notices if each.version != event.notice)
            return replace(chasing, notices=kept)
        case stops.SupplyStopped():
            in_order = sorted((*chasing.stops, Stop(event.on)), key=attrgetter("on"))
            return replace(chasing, stops=tuple(in_order))
        case stops.StopVoided():
            return replace(chasing, stops=tuple(e for e in chasing.stops if e.on != event.on))
    assert isinstance(event, stops.SupplyReconnected | stops.ReconnectionVoided)
    now = Stop(event.stopped_on, event.on if isinstance(event, stops.SupplyReconnected) else None)
    return replace(chasing, stops=tuple(now if e.on == now.on else e for e in chasing.stops))
