"""The demo, and what it says to try next."""

import os
import subprocess
import sys

from books import TARIFFS, run_command


def test_the_demo_bills_five_tariffs_apart_from_the_real_ledger(books, folder):
    before = books.events()
    result = books.command("demo", "--folder", folder)
    assert result.returncode == 0, result.stderr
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


def test_the_demo_never_replaces_another_ledger(folder):
    assert run_command("init", "--db", folder).returncode == 0
    result = run_command("demo", "--folder", folder)
    assert (result.returncode, "not the demo's" in result.stderr) == (1, True)
