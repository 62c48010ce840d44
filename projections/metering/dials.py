"""What the meters have counted since a period began, through exchanges and rollovers."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_DOWN, Decimal

from events.errors import Refused
from events.invoices import Dial
from events.messages import commas, msg
from projections.account.state import Adjustment, MeterEntry
from projections.rating.rounding import EXACT


class Dials:
    def __init__(
        self,
        readings: Mapping[str, Decimal],
        versions: tuple[int, ...],
        adjustments: Iterable[Adjustment],
    ) -> None:
        self._errors = [each for each in adjustments if each.error]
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
        if entry.kind == "exchanged":
            self._errors = [e for e in self._errors if (e.meter, e.last) != (meter, entry.on)]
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
        errors = (
            e for e in self._errors if e.meter == entry.meter and e.first <= entry.on <= e.last
        )
        return Dial(
            meter=entry.meter,
            previous=previous,
            current=entry.reading,
            rollover_digits=digits,
            error=next((each.error for each in errors), None) if self._errors else None,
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


def by_error(stretches: Iterable[Dial]) -> dict[Decimal | None, Decimal]:
    """What was counted, by how far out the meter was."""
    totals: dict[Decimal | None, Decimal] = {}
    for dial in stretches:
        turn = 10**dial.rollover_digits if dial.rollover_digits else 0
        counted = EXACT.subtract(EXACT.add(dial.current, turn), dial.previous)
        totals[dial.error] = EXACT.add(totals.get(dial.error, 0), counted)
    return totals


def used(stretches: Iterable[Dial]) -> Decimal:
    """What a faulty meter counted is put right, and cut to as many decimals as are read."""
    total = Decimal(0)
    for error, counted in by_error(stretches).items():
        if error:
            right = EXACT.multiply(counted, 100 - error).scaleb(-2, EXACT)
            counted = right.quantize(counted, ROUND_DOWN, EXACT)
        total = EXACT.add(total, counted)
    return total
