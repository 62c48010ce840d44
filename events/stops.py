"""Stopping supply for arrears (供給停止), from its notices to the reconnection."""

from datetime import date

from events.base import Event


class StopNoticeSent(Event):
    """Supply may be stopped from `stop_on`, unless these yen are paid."""

    stop_on: date
    final: bool
    invoices: dict[str, int]

    @property
    def yen(self) -> int:
        return sum(self.invoices.values())


class StopNoticeVoided(Event):
    """Dated as the notice was. So is each undoing here, so that no past day shows the mistake."""

    notice: int
    """Its stream version."""
    reason: str


class SupplyStopped(Event):
    """The contract goes on. That day's reading, an event of its own, ends a closing period."""

    override: str | None = None


class StopVoided(Event):
    reason: str


class SupplyReconnected(Event):
    stopped_on: date


class ReconnectionVoided(Event):
    stopped_on: date
    reason: str
