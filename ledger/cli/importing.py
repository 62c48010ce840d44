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
        "import reads may.csv --column 針=reading --ignore 乗率 --save-mapping handy",
        "import bank result.txt --retailer tochigi-gas",
    ],
)
@click.argument("kind", type=click.Choice(KINDS))
@click.argument("file", type=click.Path(path_type=Path, allow_dash=True, readable=False))
@click.option(
    "--retailer", metavar="ID", help="Whose customers or bank file, if there are several."
)
@click.option("--sheet", metavar="NAME", help="Which sheet, if a workbook has several that fit.")
@click.option(
    "--column",
    "pairs",
    multiple=True,
    metavar="TITLE=NAME",
    help="What a column holds, by its title or its letter: 針=reading.",
)
@click.option("--ignore", multiple=True, metavar="TITLE", help="A column to leave unread.")
@click.option(
    "--save-mapping",
    metavar="NAME",
    help="Keep these for later files with the same titles. With none, forget that mapping.",
)
@click.option("--mapping", metavar="NAME", help="A saved mapping, if it is not recognised.")
@options.partial
@options.dry_run
def import_file(
    kind: str,
    file: Path,
    pairs: tuple[str, ...],
    ignore: tuple[str, ...],
    partial: bool,
    dry_run: bool,
    **choices: str | None,
) -> None:
    """Import a CSV, TSV, Excel or LibreOffice file, or a bank's or a store's file.

    If any row is refused, nothing is recorded. Importing a file again adds nothing. `template`
    writes each table's columns. A bank file is a debit result, a transfer notice, a statement or
    a store's results, and is recognised by its content.
    """
    columns: dict[str, str | None] = dict.fromkeys(ignore)
    for title, _, name in (pair.rpartition("=") for pair in pairs):
        if not title or title in columns:
            raise common.WrongCall(
                msg(
                    "Name each column once, as --column TITLE=NAME or --ignore TITLE.",
                    code="invalid-column-option",
                )
            )
        columns[title] = name
    outcomes = common.open_ledger().import_file(
        kind, file, retailer=choices["retailer"], sheet=choices["sheet"], columns=columns or None,
        mapping=choices["mapping"], save_mapping=choices["save_mapping"], partial=partial,
        dry_run=dry_run, worded_by=said,
    )  # fmt: skip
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
