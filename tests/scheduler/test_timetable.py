"""When a job is next due."""

from datetime import datetime

import pytest

from scheduler.timetable import trigger


@pytest.mark.parametrize(
    ("timing", "after", "expected"),
    [
        ("02:00", "2026-06-01T16:59:00+00:00", "2026-06-02T02:00:00+09:00"),
        ("02:00", "2026-06-01T17:01:00+00:00", "2026-06-03T02:00:00+09:00"),
        ("sun 03:00", "2026-06-06T11:00:00-07:00", "2026-06-07T03:00:00+09:00"),
    ],
)
def test_times_are_in_japan(timing, after, expected):
    assert (
        trigger(timing).get_next_fire_time(None, datetime.fromisoformat(after)).isoformat()
        == expected
    )
