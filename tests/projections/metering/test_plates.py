"""A meter's serial number, size and expiry, through exchanges."""

import pytest
from books import day

from events.accounts import AccountOpened
from events.meters import MeterDescribed, MeterExchanged, ReadVoided
from projections.account.fold import replay
from projections.account.plates import expiry, plate_on

OPENED = AccountOpened(
    on=day("2026-04-01"), account="A", retailer="r", customer="C", premises="P", payer_code="1",
    read_day=10, details_digest="",
)  # fmt: skip
OLD = MeterDescribed(on=day("2026-05-01"), meter="1", serial="OLD")
EXCHANGE = MeterExchanged(on=day("2026-06-01"), meter="1", old_reading=9, new_reading=0)
NEW = MeterDescribed(on=day("2026-06-01"), meter="1", serial="NEW", with_exchange=True)


def serials(*events):
    account = replay([OPENED, *events])
    found = (plate_on(account, "1", day(on)) for on in ("2026-04-10", "2026-05-31", "2026-06-01"))
    return [each and each.serial for each in found]


def test_a_serial_number_is_that_of_the_meter_in_place():
    assert serials(OLD) == ["OLD", "OLD", "OLD"]
    assert serials(OLD, EXCHANGE) == ["OLD", "OLD", None]
    assert serials(OLD, EXCHANGE, NEW) == serials(EXCHANGE, NEW, OLD) == ["OLD", "OLD", "NEW"]
    voided = ReadVoided(on=EXCHANGE.on, read=3, reason="wrong account")
    assert serials(OLD, EXCHANGE, NEW, voided) == ["OLD", "OLD", "OLD"]


@pytest.mark.parametrize(("size", "expires"), [(6, "2036-04"), (16, "2036-04"), (25, "2033-04")])
def test_a_verification_lasts_ten_years_or_seven(size, expires):
    assert expiry("2026-04", size) == expires
