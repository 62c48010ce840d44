"""Seeded random histories break no law. `make soak` plays many more."""

from collections import Counter
from datetime import date

import pytest
from books import ROOT, Books
from simulation.history import draw, failure, play, report, shrunk
from simulation.mirror import Mirror
from simulation.old_faults import OLD_FAULTS, put_back
from simulation.world import EVERY_COMMAND, World, never_used

from ledger import Ledger
from ledger.commands.base import AccountCommand


def used_without_a_breach(seeds):
    used = Counter()
    for seed in seeds:
        error, world = failure(seed, draw(seed))
        if error:
            raise AssertionError(report(seed, draw(seed))[0]) from error
        used += world.used
    return used


@pytest.mark.parametrize("seed", range(3))
def test_a_history_keeps_the_laws(seed):
    assert used_without_a_breach([seed])["recorded"] > 100


def test_every_command_has_a_draw():
    """The slow test below shows that each is really recorded."""
    draws = "".join(each.read_text("utf-8") for each in (ROOT / "tests/simulation").glob("*.py"))
    assert [name for name in EVERY_COMMAND if f'"{name}"' not in draws] == []


@pytest.mark.slow
def test_every_command_option_and_setting_keeps_the_laws():
    assert never_used(used_without_a_breach(range(136))) == []


def test_a_command_that_is_never_drawn_is_noticed():
    class Forgotten(AccountCommand):
        DO = "forgotten"

    used = play(0, draw(0, 10)).used
    unused = never_used(
        used, {"forgotten": Forgotten, "open-account": EVERY_COMMAND["open-account"]}
    )
    assert "forgotten" in unused and "open-account" not in unused


@pytest.mark.parametrize(
    ("seed", "steps"),
    [(0, 50), *(pytest.param(seed, 160, marks=pytest.mark.slow) for seed in range(1, 7))],
)
def test_postgresql_gives_the_same_and_verifies(empty_url, seed, steps):
    Ledger(empty_url, today=date(2026, 1, 1), create=True).close()
    books = Books(empty_url)
    try:
        mirror = Mirror(books)
        invoices = mirror.check_all(play(seed, draw(seed, steps), World(mirror)))
    finally:
        books.close()
    assert len({each.kind for each in invoices}) >= 3


@pytest.mark.slow
@pytest.mark.parametrize("fault", OLD_FAULTS)
def test_an_old_fault_that_is_put_back_is_found(fault, monkeypatch):
    laws = put_back(fault, monkeypatch)
    errors = (failure(seed, draw(seed))[0] for seed in range(136))
    assert next(filter(None, errors)).law in laws


@pytest.mark.slow
def test_a_failure_is_shrunk_to_a_short_history(monkeypatch):
    put_back("a change of plan slides into the term", monkeypatch)
    seed = next(seed for seed in range(16) if failure(seed, draw(seed, 40))[0])
    assert len(shrunk(seed, draw(seed, 40))) <= 3
    text, _ = report(seed, draw(seed, 40))
    assert "Law 5" in text and " switch " in text and len(text.splitlines()) < 15
