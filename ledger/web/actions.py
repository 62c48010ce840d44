"""The commands that have a form, and the menus that lead to them."""

from typing import get_args

from events.messages import msg
from ledger.commands import Command
from ledger.commands.base import AccountCommand, Section
from ledger.commands.parsing import COMMANDS

ACTIONS = {
    name: model
    for section in get_args(Section)
    for name, model in COMMANDS.items()
    if section == model.SECTION
}
_HEADINGS: dict[Section | None, str] = {
    "money": msg("Money"),
    "collecting": msg("Money"),
    "meters": msg("Meters"),
    "contracts": msg("Contracts"),
}
_OTHERS = msg("Details")


def account_menu() -> dict[str, list[type[Command]]]:
    """By heading."""
    menu: dict[str, list[type[Command]]] = {each: [] for each in (*_HEADINGS.values(), _OTHERS)}
    for model in ACTIONS.values():
        if model.IN_MENU and issubclass(model, AccountCommand):
            menu[_HEADINGS.get(model.SECTION, _OTHERS)].append(model)
    return menu


def retailer_menu() -> list[type[Command]]:
    return [
        model
        for model in COMMANDS.values()
        if model.SECTION and model.IN_MENU and "retailer" in model.model_fields
    ]
