"""Adding retailers to a ledger."""

import os
from collections.abc import Iterable
from pathlib import Path

from events.catalog import Retailer
from events.errors import Refused
from events.messages import commas, msg
from ledger import bundled
from ledger.commands import Command, PublishTariff, SetRetailer
from ledger.files.toml import read_toml
from projections.catalog import Catalog


def retailer_commands(
    retailers: Iterable[str | os.PathLike[str]], catalog: Catalog
) -> list[Command]:
    """What is bundled never replaces what a ledger has, so an upgrade changes no bill."""
    commands: list[Command] = []
    for given in retailers:
        if retailer := bundled.retailer(os.fspath(given)):
            if retailer.id not in catalog.retailers:
                commands.append(_register(retailer))
            commands += [
                PublishTariff(tariff=tariff)
                for tariff in bundled.tariffs()
                if tariff.retailer == retailer.id and tariff.id not in catalog.tariffs
            ]
        elif Path(given).is_file():
            commands.append(_register(read_toml(Path(given), Retailer)))
        else:
            raise Refused(
                msg(
                    "{given} is neither a retailer's file nor a bundled retailer: {bundled}.",
                    code="retailer-not-bundled",
                    given=os.fspath(given),
                    bundled=commas(bundled.retailer_ids()),
                )
            )
    return commands


def _register(retailer: Retailer) -> SetRetailer:
    return SetRetailer(
        retailer=retailer.id, **retailer.model_dump(exclude={"id"}, exclude_unset=True)
    )
