"""What the meters have counted since a period began, through exchanges and rollovers."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from events.errors import Refused
from events.invoices import Dial
from events.messages import commas, msg
from projections.account.state import MeterEntry
from projections.rating.rounding import EXACT


class Dials:
    def __init__(self, readings: Mapping[str, Decimal], versions: tuple[int, ...]) -> None:
        self.readings = dict(readings)
        """The latest reading of each meter in place."""
        self.versions = versions
        """The stream versions of the events that the count rests on."""
        self._latest_versions: dict[str, tuple[int, ...]] = {}
        self._stretches: list[Dial] = []

    def take(self, entry: MeterEntry, measuring: bool) -> None:
        meter = entry.meter
        if entry.kind == "fitted" and meter in self.readings:
            raise Refused(
                msg(
                    "Meter {meter} is already in place on {day}.",
                    code="meter-in-place",
                    meter=meter,
                    day=entry.on,
                )
            )
        if measuring and entry.kind not in ("opening", "fitted"):
            self._stretches.append(self._stretch_to(entry))
        self.readings[meter] = entry.reading if entry.new_reading is None else entry.new_reading
        versions = (entry.version, entry.corrected_by) if entry.corrected_by else (entry.version,)
        self.versions += versions
        self._latest_versions[meter] = versions
        if entry.kind == "removed":
            del self.readings[meter], self._latest_versions[meter]
            if not self.readings:
                raise Refused(
                    msg(
                        "Removing meter {meter} on {day} would leave no meter.",
                        code="no-meter-left",
                        meter=meter,
                        day=entry.on,
                    )
                )

    def _stretch_to(self, entry: MeterEntry) -> Dial:
        if entry.meter not in self.readings:
            raise Refused(
                msg(
                    "There is no meter {meter} on {day}. In place: {readings}.",
                    code="unknown-meter",
                    meter=entry.meter,
                    day=entry.on,
                    readings=commas(sorted(self.readings)),
                )
            )
        previous, digits = self.readings[entry.meter], entry.rollover_digits
        if entry.reading >= previous:
            digits = None
        elif digits is None:
            raise Refused(
                msg(
                    "The reading {reading} on {day} is below the one before it, {previous}. "
                    "If the meter was exchanged, record that first with exchange-meter. "
                    "If its digits rolled over, give rollover_digits.",
                    code="reading-below-previous",
                    reading=entry.reading,
                    day=entry.on,
                    previous=previous,
                ),
                "reading",
            )
        elif previous >= 10**digits:
            raise Refused(
                msg(
                    "The reading before {day}, {previous}, has over {digits} digits.",
                    code="previous-reading-over-digits",
                    day=entry.on,
                    previous=previous,
                    digits=digits,
                )
            )
        return Dial(
            meter=entry.meter, previous=previous, current=entry.reading, rollover_digits=digits
        )

    def stretches(self) -> tuple[Dial, ...]:
        return tuple(self._stretches)

    def count_on(self, entries: list[MeterEntry]) -> int:
        """The meters in place on the day of these entries, one removed that day too."""
        return len(self.readings) + sum(entry.kind == "removed" for entry in entries)

    def unread_in(self, entries: list[MeterEntry]) -> list[str]:
        read = {entry.meter for entry in entries if entry.kind != "opening"}
        return sorted(self.readings.keys() - read)

    def restart(self) -> None:
        self._stretches = []
        self.versions = tuple(sorted(v for each in self._latest_versions.values() for v in each))
        self._latest_versions = {}


def used(stretches: Iterable[Dial]) -> Decimal:
    total = Decimal(0)
    for dial in stretches:
        turn = 10**dial.rollover_digits if dial.rollover_digits else 0
        total = EXACT.add(total, EXACT.subtract(EXACT.add(dial.current, turn), dial.previous))
    return total
