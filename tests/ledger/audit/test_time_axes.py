"""What was so on a date, what we knew at a time, and what changed between."""

from datetime import UTC, datetime, timedelta

import pytest
from books import TOCHIGI, day, fields

from ledger import Refused


def test_what_was_owed_on_a_date_and_what_we_knew_then(shop):
    before_the_bank_file = shop.events()
    shop.pay("2026-05-28", 22432)

    def owed(on, known_at=None):
        return shop.ledger.account("A", on=day(on), known_at=known_at).balance

    assert (owed("2026-05-10"), owed("2026-05-27"), owed("2026-05-28")) == (0, 22432, 0)
    assert owed("2026-05-28", before_the_bank_file) == 22432
    assert [bill.unpaid for bill in shop.ledger.bills(on=day("2026-05-27"))] == [22432]
    assert list(shop.ledger.bills(on=day("2026-05-10"))) == []


def test_a_time_finds_its_position_in_any_zone(shop):
    position = shop.events()
    [(time,)] = shop.sql("SELECT recorded_at FROM event_log WHERE position = %s", position)
    shop.pay("2026-05-28", 22432)
    in_japan = (time.astimezone(UTC) + timedelta(hours=9)).replace(tzinfo=None)
    for known_at in (time, in_japan):
        assert fields(shop.ledger.account("A", known_at=known_at), "position on") == (
            position,
            "2026-05-11",
        )
    assert (
        shop.ledger.account("A", known_at=time - timedelta(microseconds=1)).position == position - 1
    )
    assert shop.ledger.account("A", known_at=datetime.now(UTC)).balance == 0


def test_contracts_can_be_asked_on_both_axes(shop):
    position = shop.events()
    shop.switch(TOCHIGI, "2026-05-01", plan="1", override="agreed in May")

    def plans(on, known_at=None):
        return [each.plan for each in shop.ledger.audit.contracts(on=day(on), known_at=known_at)]

    assert (plans("2026-04-10"), plans("2026-05-10"), plans("2026-05-11")) == ([], ["2"], ["1"])
    assert plans("2026-05-11", position) == ["2"]


def test_a_diff_shows_what_changed_and_the_events_that_caused_it(shop):
    shop.start(TOCHIGI, "2026-06-01", "untouched")
    position = shop.events()
    shop.do("publish-prices", window="2025-12", lng=73830, lpg=73830, reason="misprint")
    shop.do("publish-subsidy", month="2026-09", per_m3=5)
    shop.ledger.bill()
    [changed] = shop.ledger.audit.diff(from_known_at=position)
    assert [fields(change, "what before after") for change in changed.changes] == [
        ("balance", 22432, 22521),
        ("invoice 9000000001000002 total", None, 89),
        ("invoice 9000000001000002 unpaid", None, 89),
    ]
    assert [cause.type for cause in changed.causes] == ["PricesPublished", "InvoiceIssued"]
    assert list(shop.ledger.audit.diff(from_known_at=shop.events())) == []


def test_a_diff_between_business_dates(shop):
    shop.pay("2026-05-28", 22432)
    [changed] = shop.ledger.audit.diff("A", from_on=day("2026-05-27"), to_on=day("2026-05-31"))
    assert fields(changed.changes[0], "what before after") == ("balance", 22432, 0)
    assert [cause.reference for cause in changed.causes] == ["A-P1"]


def test_a_time_still_to_come_is_refused(shop):
    with pytest.raises(Refused, match="has not come"):
        shop.ledger.account("A", known_at=datetime.now(UTC) + timedelta(hours=1))
