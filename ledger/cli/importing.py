"""Importing staff's and banks' files."""

from pathlib import Path

import click

from events.messages import msg
from ledger.cli import common, options
from ledger.cli.language import said
from ledger.cli.recording import print_outcomes
from ledger.cli.rows import print_written
from ledger.files.output import save
from ledger.importing.layouts import KINDS, LAYOUTS


@click.command(
    "import",
    cls=common.Command,
    examples=[
        "import customers customers.xlsx --retailer tochigi-gas --dry-run",
        "import reads may.csv",
        "import bank result.txt --retailer tochigi-gas",
    ],
)
@click.argument("kind", type=click.Choice(KINDS))
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True, readable=False))
@click.option(
    "--retailer", metavar="ID", help="Whose customers or bank file, if there are several."
)
@click.option("--sheet", metavar="NAME", help="Which sheet, if a workbook has several that fit.")
@options.partial
@options.dry_run
def import_file(
    kind: str, file: Path, retailer: str | None, sheet: str | None, partial: bool, dry_run: bool
) -> None:
    """Import a CSV, TSV or Excel file, or a bank's or a store's file.

    If any row is refused, nothing is recorded. Importing a file again adds nothing. `template`
    writes each table's columns. A bank file is a debit result, a transfer notice, a statement or
    電算システム's results, and is recognised by its content.
    """
    outcomes = common.open_ledger().import_file(
        kind, file, retailer=retailer, sheet=sheet, partial=partial, dry_run=dry_run, worded_by=said
    )
    print_outcomes(outcomes, file, "row", partial=partial, dry_run=dry_run)


@click.command(
    cls=common.Command, examples=["template reads reads.xlsx", "template payments p.csv --english"]
)
@click.argument("kind", type=click.Choice(list(LAYOUTS)))
@click.argument("file", type=options.FILE)
@click.option("--english", is_flag=True, help="With English headers.")
def template(kind: str, file: Path, english: bool) -> None:
    """Write an empty table to fill in and import: Excel if FILE ends in .xlsx, else CSV."""
    from ledger.importing.templates import template

    if file.exists():
        raise common.WrongCall(
            msg(
                "{file} exists, and may have been filled in. Give another name.",
                code="template-exists",
                file=file,
            )
        )
    save(file, template(kind, "xlsx" if file.suffix == ".xlsx" else "csv", in_english=english))
    print_written([file])
