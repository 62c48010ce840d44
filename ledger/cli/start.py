"""Commands that create a ledger."""

from pathlib import Path

import click

from events.messages import msg
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.database.folders import data_folder
from ledger.database.location import describe, locate


@click.command(cls=common.Command, examples=["demo", "demo --serve", "demo --folder /tmp/gas-demo"])
@click.option("--folder", type=click.Path(path_type=Path), help="Where to keep the sample ledger.")
@click.option("--serve", is_flag=True, help="Then open the console on it, and print logins.")
@options.port
def demo(folder: Path | None, serve: bool, port: int) -> None:
    """Build and bill a made-up ledger, apart from any real one.

    It is built afresh each time, and takes no notice of GAS_LEDGER_DB or GAS_LEDGER_TODAY.
    """
    from ledger.api import Ledger
    from ledger.cli.views.demo import print_tour
    from ledger.demo.build import LAST_DAY, build

    folder = (folder or data_folder() / "demo").resolve()
    echo(msg("Building a made-up ledger: every name, price and payment is invented."), err=True)
    build(folder)
    if serve:
        _serve_demo(folder, port)
        return
    with Ledger(folder, today=LAST_DAY) as ledger:
        if common.wants_json():
            common.print_json({"db": str(folder), "today": LAST_DAY})
        else:
            print_tour(ledger, folder)


def _serve_demo(folder: Path, port: int) -> None:
    from ledger.api import Ledger
    from ledger.demo.build import LAST_DAY, add_users
    from ledger.web.server import serve

    def announce(url: str) -> None:
        echo(
            msg(
                "The console is at {url}. Ctrl-C stops it. These logins are new each time:", url=url
            )
        )
        for name, password in logins.items():
            echo(f"  {name:14} {password}")

    with Ledger(folder, today=LAST_DAY, source="console") as ledger:
        logins = add_users(ledger)
        serve(ledger, "127.0.0.1", port, announce)


@click.command(
    cls=common.Command,
    examples=["init --retailer tochigi-gas", "init --retailer tokyo-gas --retailer our-gas.toml"],
)
@click.option("--retailer", "retailers", multiple=True, metavar="ID|FILE", help="One to add.")
@click.argument("more", nargs=-1, metavar="")
def init(retailers: tuple[str, ...], more: tuple[str, ...]) -> None:
    """Create the ledger, or add retailers to it.

    These are bundled, each with its tariff: niigata-minami, sakata-gas, tatebayashi-gas,
    tochigi-gas, tokyo-gas. Any other comes from a TOML file with its id and name.
    """
    from ledger.retailers import retailer_commands
    from projections.catalog import Catalog

    # Checked first, so that a mistyped id leaves no empty ledger behind.
    retailer_commands([*retailers, *more], Catalog())
    ledger = common.open_ledger(create=True)
    outcomes = ledger.add_retailers(*retailers, *more)
    place = describe(locate(common.given_db()))
    if common.wants_json():
        tariffs = sorted({tariff.id for tariff in ledger.tariffs()})
        ids = [retailer.id for retailer in ledger.retailers()]
        common.print_json(
            {"db": place, "rehearsal": ledger.is_rehearsal, "retailers": ids, "tariffs": tariffs}
        )
        return
    for outcome in outcomes:
        echo(outcome.message)
    echo(
        msg("The rehearsal ledger at {place} is ready.", place=place)
        if ledger.is_rehearsal
        else msg("The ledger at {place} is ready.", place=place)
    )
