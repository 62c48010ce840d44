"""Which physical meter an account had on a day. No amount depends on it."""

from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from events.meters import MeterDescribed
from projections.account.state import Account, MeterEntry, Plate
from projections.dates import add_months

_LARGEST_OF_TEN_YEARS = 16
"""In m³ an hour. Larger city-gas meters are verified for seven years."""


def expiry(verified: str, size: Decimal) -> str:
    """The years run from the month after the verification."""
    return add_months(verified, 12 * (10 if size <= _LARGEST_OF_TEN_YEARS else 7))


def described(account: Account, event: MeterDescribed) -> Account:
    plate = Plate(
        event.meter, event.on, event.serial, event.size, event.expires, event.with_exchange
    )
    return replace(account, plates=(*account.plates, plate))


def with_entry(account: Account, entry: MeterEntry) -> Account:
    """Noted apart from the entries, which a snapshot drops."""
    if entry.kind not in ("exchanged", "fitted", "removed"):
        return account
    return replace(account, fittings=(*account.fittings, (entry.version, entry.meter, entry.on)))


def without_entry(account: Account, version: int) -> Account:
    return replace(account, fittings=tuple(e for e in account.fittings if e[0] != version))


def plate_on(account: Account, meter: str, day: date) -> Plate | None:
    """Of the meter in place at the end of a day, whenever between its exchanges that was noted."""
    fitted = [on for _, which, on in account.fittings if which == meter]
    first = max((on for on in fitted if on <= day), default=date.min)
    replaced = min((on for on in fitted if on > day), default=None)
    for plate in reversed(account.plates):
        is_its = plate.meter == meter and first <= plate.on < (replaced or date.max)
        if is_its and (plate.on in fitted or not plate.with_exchange):
            return plate if plate.serial or plate.size or plate.expires else None
    return None


def plates_on(account: Account, day: date) -> list[Plate]:
    meters = sorted({each.meter for each in account.plates})
    return [plate for meter in meters if (plate := plate_on(account, meter, day))]
