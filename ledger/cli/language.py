"""The language of one call: `--lang`, else GAS_LEDGER_LANG, else English."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from copy import copy
from functools import partial
from typing import Any, TypeVar

import click

from events.messages import joined, message_of, msg
from ledger.language.catalogue import ENGLISH, LANGUAGES, language_named, translate, translations
from ledger.language.labels import help_text

C = TypeVar("C", bound=click.Command)
VARIABLE = "GAS_LEDGER_LANG"
spoken = ContextVar("spoken", default=ENGLISH)
_WIDE = "[\u3000-\u9fff\uff01-\uff60]"


def said(text: str) -> str:
    return translate(text, spoken.get())


def option() -> click.Option:
    """Only so that it is accepted and listed. `asked_in` has read it by then."""
    about = "The language of messages, tables and exports. Default: GAS_LEDGER_LANG, or en."
    return click.Option(["--lang"], metavar="en|ja", expose_value=False, help=about)


def asked_in(arguments: Sequence[str]) -> str:
    """Before they are parsed, since help and the faults of a wrong call are in it too."""
    source, given = VARIABLE, os.environ.get(VARIABLE) or ENGLISH
    remaining = iter(arguments)
    while (each := next(remaining, "--")) != "--":
        name, equals, value = each.partition("=")
        if name == "--lang":
            source, given = name, value if equals else next(remaining, "")
    if language := language_named(given):
        return language
    known = " or ".join(sorted(LANGUAGES))
    raise click.UsageError(
        f"{source}: {given!r} is not a language that gas-ledger has. Use {known}."
    )


@contextmanager
def speaking(language: str) -> Iterator[None]:
    with ExitStack() as stack:
        stack.callback(spoken.reset, spoken.set(language))
        if language != ENGLISH:
            _lend_catalogue(stack, language)
        yield


def _lend_catalogue(stack: ExitStack, language: str) -> None:
    """Click looks for its own words only in compiled catalogues that the system has installed."""
    import logging

    def replace(module: object, name: str, value: object) -> None:
        if hasattr(module, name):
            stack.callback(setattr, module, name, getattr(module, name))
            setattr(module, name, value)

    known = translations(language)
    for name, module in [*sys.modules.items()]:
        if name.startswith("click."):
            replace(module, "_", partial(known.pgettext, "click"))
            replace(module, "ngettext", partial(known.npgettext, "click"))
    replace(click.formatting, "wrap_text", partial(_wrapped, click.formatting.wrap_text))

    def in_language(record: logging.LogRecord) -> bool:
        record.msg = said(record.msg)
        return True

    logging.getLogger("ledger").addFilter(in_language)
    stack.callback(logging.getLogger("ledger").removeFilter, in_language)


def _wrapped(wrap: Any, text: str, *given: Any, **named: Any) -> str:
    """Click counts characters and breaks at spaces, so each wide one is lent a space.

    Where a line must not break, it is lent a character that is no space.
    """
    padded = re.sub(f"({_WIDE})(?=[。、）」：ー])|([（「])", "\\1\\2\0", text)
    padded = re.sub(f"({_WIDE})(?!\0)", r"\1 ", padded)
    return re.sub(f"({_WIDE})[ \0]", r"\1", wrap(padded, *given, **named))


def translated(command: C) -> C:
    """A copy, with its help and that of its options and subcommands in the language spoken."""
    if spoken.get() == ENGLISH:
        return command
    command = copy(command)
    vars(command)["_help_option"] = None  # Click keeps it in the language that it was made in.
    if command.help and "\b" not in command.help:
        command.help = said(help_text(command.help))
    command.short_help = "".join((command.help or "").partition("。")[:2])
    command.epilog = command.epilog and said(command.epilog)
    command.params = [_parameter(each) for each in command.params]
    if isinstance(command, click.Group):
        command.commands = {name: translated(each) for name, each in command.commands.items()}
    return command


def _parameter(parameter: click.Parameter) -> click.Parameter:
    parameter = copy(parameter)
    if isinstance(parameter, click.Option) and parameter.help:
        parameter.help = said(help_text(parameter.help))
    if isinstance(parameter.type, click.types.FuncParamType):
        parameter.type = copy(parameter.type)
        parameter.type.func = partial(_read, parameter.type.func)
    return parameter


def _read(read: Any, text: str) -> Any:
    try:
        return read(text)
    except ValueError as error:
        raise ValueError(said(message_of(error))) from None


def examples(lines: Sequence[str]) -> str:
    listed = "\n".join(f"  gas-ledger {line}" for line in lines)
    return joined("{a}\n{b}", ["\b", msg("Examples:"), listed])
