"""Programs can name the types that Ledger gives them."""

import subprocess
import sys
from typing import get_args

import pytest
import surface
from books import ROOT

import ledger

FOR_THE_CONSOLE = ("access", "dashboard", "scheduler")
PROGRAM = """\
from datetime import date

import ledger
from ledger import Audit, Invoice, Ledger, Sales, commands


def unpaid(books: Ledger) -> list[Invoice]:
    return [each for each in books.bills() if each.unpaid]


def may(audit: Audit) -> list[Sales]:
    return audit.sales(first_month="2026-05", last_month="2026-05")


def pay(books: Ledger) -> ledger.Outcome:
    return books.submit(commands.Pay(account="1001", on=date(2026, 6, 1), amount=5300))


def mistakes(books: Ledger) -> None:
    books.audit.sales(month="2026-05")  # wrong
    books.audit.search(first_day="2026-05-01")  # wrong
    books.what_if(percent=10)  # wrong
    print(unpaid(books)[0].totl)  # wrong
    print(ledger.Invoce)  # wrong
"""


def _types_in(annotation):
    for each in get_args(annotation):
        yield from _types_in(each)
    if surface.is_ours(annotation):
        yield annotation
        # A tariff's parts are those of its file, and go by the file's keys.
        for each in surface.fields_of(annotation).values() if annotation != ledger.Tariff else ():
            yield from _types_in(each)


def test_every_type_in_a_result_is_exported():
    given = {
        kind
        for cls in (ledger.Ledger, ledger.Audit, ledger.Collecting, ledger.Documents)
        for name in vars(cls)
        if not name.startswith("_") and name not in FOR_THE_CONSOLE
        for member in [getattr(cls, name)]
        for kind in _types_in(surface.returned_by(getattr(member, "fget", member)))
    }
    assert ledger.Invoice in given
    assert [kind for kind in given if getattr(ledger, kind.__name__, None) is not kind] == []


def test_a_name_is_imported_only_when_it_is_asked_for():
    program = "import sys; from ledger import Refused, Tariff; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "events.tariff.schema" in loaded
    assert not {"ledger.api", "sqlalchemy"} & set(loaded)


@pytest.mark.slow
def test_a_type_checker_finds_the_mistakes_in_a_program_and_no_others(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", tmp_path / "program.py"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    lines = {int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}
    assert lines == {n for n, line in enumerate(PROGRAM.splitlines(), 1) if "# wrong" in line}, said
