"""One function for each command: it judges the command and says which events follow.

A decider is any public function in these modules that is annotated
`(command: ItsModel, draft: DraftLedger) -> Decision`. A union of models serves for several.
"""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from inspect import get_annotations, isfunction
from pkgutil import iter_modules
from types import ModuleType
from typing import Any, get_args

from ledger.commands import Command, banks
from ledger.commands.declarations import models_in
from ledger.commands.parsing import COMMANDS
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger

Decider = Callable[[Any, DraftLedger], Decision]


def find_deciders(
    models: Iterable[type[Command]], modules: Iterable[ModuleType]
) -> dict[type[Command], Decider]:
    found: dict[type[Command], list[Decider]] = {model: [] for model in models}
    for module in modules:
        for model, decider in _deciders_in(module):
            if model not in found:
                raise TypeError(
                    f"{_place(decider)} decides {model.__name__}, which is not a known command: "
                    "it needs a DO, and a module that ledger/commands/__init__.py imports."
                )
            found[model].append(decider)
    for model, deciders in found.items():
        if len(deciders) != 1:
            raise TypeError(
                f"{model.DO} needs one function (command: {model.__name__}, draft: DraftLedger) -> "
                f"Decision in {__name__}, and has {' and '.join(map(_place, deciders)) or 'none'}."
            )
    return {model: decider for model, [decider] in found.items()}


def _deciders_in(module: ModuleType) -> Iterator[tuple[type[Command], Decider]]:
    for name, function in vars(module).items():
        if name.startswith("_") or not isfunction(function):
            continue
        if function.__module__ != module.__name__:
            continue
        types = list(get_annotations(function, eval_str=True).values())
        if types[1:] == [DraftLedger, Decision]:
            for model in get_args(types[0]) or types[:1]:
                if isinstance(model, type) and issubclass(model, Command):
                    yield model, function


def _place(decider: Decider) -> str:
    return f"{decider.__module__}.{decider.__name__}"


DECIDERS = find_deciders(
    [*COMMANDS.values(), *models_in(banks).values()],
    [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)],
)
