"""Billing periods (料金算定期間) and their usage, from the entries at an account's meters."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import Struct

from events.errors import Refused
from events.invoices import Dial, PeriodKind
from events.messages import commas, msg
from projections.account.state import MeterEntry, Usage
from projections.contracts.timeline import Contract, Timeline
from projections.dates import DAY, days_from
from projections.metering.dials import Dials, used
from projections.metering.estimates import EstimateKind, settle
from projections.metering.stops import problem_of_stop, stop_before
from projections.rating.parts import is_prorated


class Period(Struct):
    start: date
    end: date
    contract: Contract
    cycle: str
    kind: PeriodKind
    usage: Decimal
    meters: int
    retailer_delay: bool
    interrupted_days: int
    dials: tuple[Dial, ...]
    read_versions: tuple[int, ...]
    estimate: EstimateKind | None
    unread: list[str]
    """Parallel meters that have no reading at the period's end."""
    problem: str | None
    """Why the usage cannot be known yet."""
    prorated: bool
    agreed: bool = False

    @property
    def as_usage(self) -> Usage:
        return Usage(self.end, days_from(self.start, self.end), self.usage, self.prorated)


class Metering:
    """Walks the entries in date order. Raises Refused where they contradict one another."""

    def __init__(self, timeline: Timeline, through: date = date.max) -> None:
        self._timeline, self.calendar = timeline, timeline.calendar
        closed = timeline.account.closed
        self.periods: list[Period] = []
        self.earlier_usages = closed.usages if closed else ()
        self._adjustments = timeline.account.adjustments
        self._chased = timeline.account.chased
        counted = (closed.dials, closed.read_versions) if closed else ({}, ())
        self.dials = Dials(*counted, self._adjustments)
        self.on_regular_read = closed.on_regular_read if closed else False
        self.next_start = closed.through + DAY if closed and closed.dials else None
        """The first day not yet in a period; None while there is no supply to measure."""
        self._read_through = closed.through if closed else date.min
        self._estimated: list[Period] = []
        for day, entries in groupby(timeline.account.meter_entries, key=lambda entry: entry.on):
            if day <= through:
                self._take_day(day, list(entries))

    def _take_day(self, day: date, entries: list[MeterEntry]) -> None:
        contract = self._timeline.contract_on(day)
        self._check_supply(day, contract, entries[0])
        read = [entry for entry in entries if entry.kind in ("read", "carried", "estimated")]
        for entry in entries:
            if entry.kind == "opening":
                self.next_start, self.on_regular_read = day, False
            if entry.previous_usage is not None:
                self.earlier_usages = (Usage(day, 30, entry.previous_usage),)
            if entry.kind != "estimated":
                self.dials.take(entry, measuring=self.next_start is not None)

        cycle = next((entry.cycle for entry in read if entry.cycle), None)
        carried = any(entry.kind == "carried" for entry in read)
        ends = (contract and contract.end == day) or self._chased.stop_on(day)
        if not read or not (cycle or carried or ends):
            return
        if contract and not carried:
            self._end_period(day, contract, cycle, entries)
        self.next_start, self.on_regular_read = day + DAY, cycle is not None
        self._read_through = day
        if not self._estimated:
            self.dials.restart()
        if contract and contract.ends_supply and contract.end == day:
            self.next_start, self.dials = None, Dials({}, (), self._adjustments)

    def _check_supply(self, day: date, contract: Contract | None, first: MeterEntry) -> None:
        on_the_eve = first.kind in ("read", "carried") and self._timeline.contract_on(day + DAY)
        if not contract and not on_the_eve:
            raise Refused(
                msg(
                    "That puts a meter entry on {day}, when the account has no contract. "
                    "If the entry is the mistake, use void-read first.",
                    code="entry-without-contract",
                    day=day,
                ),
                "on",
            )
        if first.kind == "carried" and self.dials.readings:
            raise Refused(
                msg(
                    "Nothing can come before the carried-over reading of {day}.",
                    code="entry-before-carried-reading",
                    day=day,
                )
            )
        if self.next_start:
            is_unmeasured = first.kind == "opening" or not contract
        else:
            ends = (each.end for each in self._timeline.contracts if each.ends_supply)
            is_unmeasured = any(end and self._read_through < end < day for end in ends)
        if is_unmeasured:
            raise Refused(
                msg(
                    "The supply before {day} still lacks its closing reading. "
                    "Record it with `read`.",
                    code="closing-reading-missing",
                    day=day,
                )
            )
        if first.kind == "opening" and contract and contract.start != day:
            raise Refused(
                msg(
                    "There is an opening reading on {day}, when no supply starts. "
                    "If the entry is the mistake, use void-read first.",
                    code="opening-without-supply",
                    day=day,
                )
            )

    def _end_period(
        self, day: date, contract: Contract, cycle: str | None, entries: list[MeterEntry]
    ) -> None:
        start = self.next_start or contract.start
        estimated = any(entry.kind == "estimated" for entry in entries)
        if stop := stop_before(self._chased, start, contract.supply_since):
            self.on_regular_read = False
            if stop.resumes_on <= day:
                start = stop.resumes_on
            elif estimated or not used(self.dials.stretches()):
                return  # There was no gas, so there is nothing to bill.
        if estimated and contract.end == day and contract.ends_supply:
            raise Refused(
                msg(
                    "The closing reading on {day} cannot be an estimate.",
                    code="closing-reading-estimated",
                    day=day,
                )
            )
        closing = cycle is None or (contract.end == day and contract.ends_supply)
        closing = closing or self._chased.stop_on(day) is not None
        unread = [] if estimated else self.dials.unread_in(entries)
        kind: PeriodKind = (
            "closing" if closing else "regular" if self.on_regular_read else "opening"
        )
        days, delay = days_from(start, day), any(entry.retailer_delay for entry in entries)
        # A changed reading of the rules applies to the entries that were recorded under it.
        by_first_rules = any(
            entry.rules_version == 1 for entry in entries if entry.kind != "opening"
        )
        calendar, catalog = self._timeline.calendar, self._timeline.catalog
        if cycle is None:
            cycle = (
                calendar.cycle_of(day)
                if by_first_rules
                else calendar.cycle_between_reads(start, day)
            )
        proration = catalog.version_on(contract.tariff, day).tariff.proration
        period = Period(
            start=start,
            end=day,
            contract=contract,
            cycle=cycle,
            kind=kind,
            usage=self._estimate(days, by_first_rules)
            if estimated
            else used(self.dials.stretches()),
            meters=self.dials.count_on(entries),
            retailer_delay=delay,
            interrupted_days=sum(
                max(0, days_from(max(first, start), min(last, day)))
                for first, last in self._timeline.account.interruptions
            ),
            dials=() if estimated else self.dials.stretches(),
            read_versions=(entries[-1].version,) if estimated else self.dials.versions,
            estimate="estimated" if estimated else None,
            unread=unread,
            problem=self._problem(start, day, contract, unread)
            or problem_of_stop(self._chased, start, day, contract.supply_since, estimated),
            prorated=is_prorated(proration, kind, days, delay),
        )
        self.periods.append(period)
        if estimated:
            self._estimated.append(period)
        elif self._estimated:
            self._settle_estimates(period)
        self._agree(period)

    def _agree(self, period: Period) -> None:
        """An agreement follows its period when a read moves by some days, and no further."""
        for each in self._adjustments:
            shared = days_from(max(each.first, period.start), min(each.last, period.end))
            lengths = days_from(each.first, each.last), days_from(period.start, period.end)
            if each.usage is None or 2 * shared <= min(lengths):
                continue
            if 3 * shared >= 2 * max(lengths) and period.estimate != "estimated":
                period.usage, period.agreed = each.usage, True
            else:
                period.problem = period.problem or msg(
                    "The usage agreed for {start} to {end} no longer fits a period that was read. "
                    "Use void-adjustment, or agree-usage again.",
                    code="agreed-usage-misfits",
                    start=each.first,
                    end=each.last,
                )

    def _estimate(self, days: int, by_first_rules: bool) -> Decimal:
        earlier = [self.periods[-1].as_usage] if self.periods else self.earlier_usages
        if not (self.on_regular_read and earlier):
            return Decimal(0)
        last = earlier[-1]
        return last.m3 * days // last.days if last.prorated and not by_first_rules else last.m3

    def _settle_estimates(self, real: Period) -> None:
        # Until every meter is read, the total is too low to judge the estimates by.
        if not real.problem:
            settled = settle([period.usage for period in self._estimated], real.usage)
            for period, (usage, kind) in zip([*self._estimated, real], settled, strict=True):
                period.usage, period.estimate = usage, kind
                if kind == "shared":
                    period.dials, period.read_versions = real.dials, real.read_versions
        self._estimated = []

    def _problem(self, start: date, day: date, contract: Contract, unread: list[str]) -> str | None:
        if self.next_start is None:
            opening = start if contract.began_by.origin == "new" else start - DAY
            return msg(
                "The opening reading, of {opening}, is missing. Record it with `read`.",
                code="opening-reading-missing",
                opening=opening,
            )
        if start < contract.start:
            ended = self._timeline.contract_on(start)
            last_day = ended.end if ended and ended.end else contract.start - DAY
            return msg(
                "The contract changed after {last_day}, and that day's reading is missing. "
                "Record it with `read`.",
                code="change-reading-missing",
                last_day=last_day,
            )
        if unread:
            return msg(
                "Meter {unread} has no reading on {day}. Record it with `read`. "
                "If it cannot be read, void that day's other readings and estimate.",
                code="meter-unread",
                unread=commas(unread),
                day=day,
            )
        return None
