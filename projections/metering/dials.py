"""What the meters have counted since a period began, through exchanges and rollovers."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from events.errors import Refused
from events.invoices import Dial
from projections.account.state import Mark
from projections.rating.rounding import EXACT


class Dials:
    def __init__(self, readings: Mapping[str, Decimal], versions: tuple[int, ...]) -> None:
        self.readings = dict(readings)
        """The latest reading of each meter in place."""
        self.versions = versions
        """The stream versions of the events that the count rests on."""
        self._latest_versions: dict[str, tuple[int, ...]] = {}
        self._stretches: list[Dial] = []

    def take(self, mark: Mark, measuring: bool) -> None:
        meter = mark.meter
        if mark.kind == "fitted" and meter in self.readings:
            raise Refused(f"Meter {meter} is already in place on {mark.on}.")
        if measuring and mark.kind not in ("opening", "fitted"):
            self._stretches.append(self._stretch_to(mark))
        self.readings[meter] = mark.reading if mark.new_reading is None else mark.new_reading
        versions = (mark.version, mark.corrected_by) if mark.corrected_by else (mark.version,)
        self.versions += versions
        self._latest_versions[meter] = versions
        if mark.kind == "removed":
            del self.readings[meter], self._latest_versions[meter]
            if not self.readings:
                raise Refused(f"Removing meter {meter} on {mark.on} would leave no meter.")

    def _stretch_to(self, mark: Mark) -> Dial:
        if mark.meter not in self.readings:
            raise Refused(
                f"There is no meter {mark.meter} on {mark.on}. "
                f"In place: {', '.join(sorted(self.readings))}."
            )
        previous, digits = self.readings[mark.meter], mark.rollover_digits
        if mark.reading >= previous:
            digits = None
        elif digits is None:
            raise Refused(
                f"The reading {mark.reading} on {mark.on} is below the one before it, {previous}. "
                "If the meter's digits rolled over, give rollover_digits.",
                "reading",
            )
        elif previous >= 10**digits:
            raise Refused(f"The reading before {mark.on}, {previous}, has over {digits} digits.")
        return Dial(
            meter=mark.meter, previous=previous, current=mark.reading, rollover_digits=digits
        )

    def stretches(self) -> tuple[Dial, ...]:
        return tuple(self._stretches)

    def count_on(self, marks: list[Mark]) -> int:
        """The meters in place on the day of these marks, one removed that day too."""
        return len(self.readings) + sum(mark.kind == "removed" for mark in marks)

    def unread_in(self, marks: list[Mark]) -> list[str]:
        read = {mark.meter for mark in marks if mark.kind != "opening"}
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
