"""The plain command of a model, built from it so that the two cannot drift apart."""

from typing import Any, Literal, get_args, get_origin

import click
from pydantic.fields import FieldInfo

from events.errors import Refused
from events.messages import msg, placed, sentences
from ledger import clock
from ledger.cli import common
from ledger.cli.language import said
from ledger.cli.recording import confirm_corrections, print_dry_run, print_outcome
from ledger.commands import Command
from ledger.commands.parsing import bare_type, not_pairs, parse
from ledger.files.jsonl import parse_json
from ledger.language.labels import help_text


def _option(name: str, field: FieldInfo) -> click.Option:
    flag, kind = "--" + name.replace("_", "-"), bare_type(field.annotation)
    text = field.description and help_text(field.description)
    required = field.is_required()
    if name == "on":
        text = said(sentences(text, msg("Default: the business date.")))
        return click.Option([flag], metavar="DATE", help=text)
    if kind is bool:
        both = flag if field.default is False else f"{flag}/--no-{flag[2:]}"
        return click.Option([both], is_flag=True, default=None, help=text)
    if get_origin(kind) is Literal:
        return click.Option([flag], type=click.Choice(get_args(kind)), required=required, help=text)
    if get_origin(kind) in (dict, tuple):
        metavar = "NAME=VALUE" if get_origin(kind) is dict else "VALUE"
        text = said(sentences(text, msg("Repeat it for more.")))
        return click.Option([flag], multiple=True, metavar=metavar, required=required, help=text)
    metavar = {"date": "DATE", "int": "N", "Decimal": "N"}.get(kind.__name__, "TEXT")
    return click.Option([flag], metavar=metavar, required=required, help=text)


def _repeated_option(name: str, field: FieldInfo, given: tuple[str, ...]) -> object:
    def item(text: str) -> object:
        return parse_json(text) if text.startswith(("{", "[")) else text

    if get_origin(bare_type(field.annotation)) is tuple:
        return [item(text) for text in given if text]
    pairs = [text.partition("=") for text in given]
    if not all(equals for _, equals, _ in pairs) or len({key for key, *_ in pairs}) < len(pairs):
        raise not_pairs(name)
    return {key: item(value) for key, _, value in pairs}


def _parsed(model: type[Command], given: dict[str, Any]) -> Command:
    try:
        data = {
            name: _repeated_option(name, model.model_fields[name], value)
            if isinstance(value, tuple)
            else value
            for name, value in given.items()
            if value not in (None, ())
        }
        return parse(model, data)
    except Refused as refusal:
        raise common.WrongCall(common.with_options(refusal, model.model_fields)) from None


def _submit(command: Command, *, dry_run: bool, another: bool, ask: bool) -> None:
    ledger = common.open_ledger()
    if dry_run:
        outcome = ledger.submit(command, another=another, dry_run=True)
        print_dry_run(outcome, ledger.preview(command, another=another))
        return
    if command.ASKS_BEFORE_CORRECTING:
        confirm_corrections(ledger.preview(command), ask=ask)
    print_outcome(ledger.submit(command, another=another))


def plain_command(model: type[Command]) -> click.Command:
    positional = model.ARGUMENTS.split()
    fields = sorted(model.model_fields.items(), key=lambda item: item[0] == "key")
    params: list[click.Parameter] = [click.Argument([each]) for each in positional]
    params += [_option(field, info) for field, info in fields if field not in positional]
    params.append(click.Option(["--dry-run"], is_flag=True, help=msg("Say what would happen.")))
    if model.KNOWN_BY:
        text = msg("Record it although an equal one is recorded.")
        params.append(click.Option(["--another"], is_flag=True, help=text))
    if model.ASKS_BEFORE_CORRECTING:
        text = msg("Do not ask, where issued bills would be corrected.")
        params.append(click.Option(["--yes", "-y"], is_flag=True, help=text))

    def run(dry_run: bool, another: bool = False, yes: bool = False, **given: Any) -> None:
        if "on" in given and given["on"] is None:
            given["on"] = clock.rehearsal_date() or clock.date_in_japan()
        command = _parsed(model, given)
        try:
            _submit(command, dry_run=dry_run, another=another, ask=not yes)
        except Refused as refusal:
            raise Refused(common.with_options(refusal, model.model_fields)) from None

    described = [
        said(placed(each.upper(), help_text(about)))
        for each in positional
        if (about := model.model_fields[each].description)
    ]
    return common.Command(
        model.DO,
        callback=run,
        params=params,
        help="\n\n".join(
            [
                said(help_text(model.__doc__ or "")),
                *(["\b\n" + "\n".join(described)] if described else []),
            ]
        ),
        examples=[f"{model.DO} {example}" for example in model.EXAMPLES],
    )
