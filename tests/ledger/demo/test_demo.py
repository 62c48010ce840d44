"""The demo, and what it says to try next."""

import json
import os
import subprocess
import sys

import pytest
from books import TARIFFS


@pytest.mark.slow
def test_the_demo_bills_five_tariffs_apart_from_the_real_ledger(books, folder):
    before = books.events()
    result = books.invoke("demo", "--folder", folder)
    assert result.exit_code == 0, result.stderr
    for text in (
        *TARIFFS,
        "遅収加算額",
        "延滞利息",
        "mid-term-switch",
        "reapplication",
        "Try next",
    ):
        assert text in result.stdout
    assert books.events() == before
    # December's 73 m³ are 1,200 + 200 × 73 = 15,800, less 3%, and a lease of 330.
    [*_, last] = json.loads(
        books.invoke("bills", "--account", "6001", "--db", folder, "--json").stdout
    )
    assert (last["discount"], last["items"], last["total"]) == (474, 330, 15_656)


@pytest.mark.slow
def test_what_it_says_to_try_next_works(books, folder):
    result = books.command("demo", "--folder", folder)
    assert result.returncode == 0, result.stderr
    tries = [
        line for line in result.stdout.partition("Try next\n")[2].splitlines() if "PATH" not in line
    ]
    path = f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"  # noqa: PTH120
    tried = subprocess.run(
        ["bash", "-ec", "\n".join(tries)],
        input="y\n",
        env={"PATH": path},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "0 issued, 10 corrected" in tried.stdout


@pytest.mark.slow
def test_the_demo_never_replaces_another_ledger(books, folder):
    assert books.invoke("init", "--db", folder).exit_code == 0
    result = books.invoke("demo", "--folder", folder)
    assert (result.exit_code, "not the demo's" in result.stderr) == (1, True)
