"""A plain command for each action, built from its model so that the two cannot drift apart."""

from typing import Any, Literal, get_args, get_origin

import click
from pydantic.fields import FieldInfo

from events.errors import Refused
from ledger import clock
from ledger.cli import common
from ledger.cli.recording import confirm_corrections, print_dry_run, print_outcome
from ledger.commands import Command, PublishPrices, PublishSubsidy
from ledger.commands.parsing import COMMANDS, bare_type, parse
from ledger.files.jsonl import parse_json

_ASKING = (PublishPrices, PublishSubsidy)

# The fields given without an option, and examples.
_ACTIONS = {
    "publish-prices": ("window", "2025-11 --lng 85940 --lpg 81040"),
    "publish-subsidy": ("month per_m3", "2026-04 6"),
    "publish-read-dates": ("retailer route", "tochigi-gas north --dates 2027-05=2027-05-11"),
    "set-retailer": (
        "retailer",
        "tochigi-gas --address 見本市1-1 --registration-number T0000000000000",
        "tochigi-gas --holidays 12-29 --holidays 12-30",
    ),
    "open-account": (
        "account",
        "1001 --retailer tochigi-gas --customer C1 --name 見本商店 --premises P1 --read-day 10",
    ),
    "change-details": ("account", "1001 --name 株式会社見本商店"),
    "transfer": ("account", "1001 --customer C2 --name 見本食堂 --consent 'letter of 1 June'"),
    "erase-details": ("account", "1001 --reason 'retention period over' --dry-run"),
    "set-account": ("account", "1001 --no-subsidy-eligible --on 2026-04-01"),
    "apply": (
        "account tariff",
        "1001 tochigi-ac --plan 2 --conditions-met --gas-start 2026-04-15 --reading 0",
        "1001 tochigi-ac --plan 2 --conditions-met --dry-run",
    ),
    "switch": (
        "account tariff",
        "1001 tochigi-ac --plan 1 --conditions-met --override 'agreed with the customer'",
        "1001 general",
    ),
    "carry-over": (
        "account tariff",
        "1001 tatebayashi-small-ac --plan 2 --start 2019-06-01 --read-on 2026-04-10 --reading 8120",
    ),
    "cancel": ("account", "1001 --on 2026-08-20 --reading 1890"),
    "withdraw": ("account", "1001 --reason 'the move is off'"),
    "object-to-renewal": ("account", "1001 --by customer"),
    "end-tariff": ("account", "1001 --reason no-equipment"),
    "find-ineligible": ("account", "1001 --since 2026-05-01 --reason 'boiler removed'"),
    "read": ("account reading", "1001 412 --on 2026-05-10", "1001 23 --rollover-digits 4"),
    "correct-read": (
        "account reading",
        "1001 421 --on 2026-05-10 --reason 'digits swapped'",
        "1001 421 --on 2026-05-10 --taken-on 2026-05-11 --reason 'wrong day'",
    ),
    "void-read": ("account", "1001 --on 2026-05-10 --reason 'wrong account'"),
    "confirm-read": ("account", "1001 --on 2026-05-10"),
    "estimate": ("account", "1001 --on 2026-06-10"),
    "exchange-meter": ("account", "1001 --old-reading 950 --new-reading 0"),
    "add-meter": ("account meter reading", "1001 2 0"),
    "remove-meter": ("account meter reading", "1001 2 310"),
    "interrupt": ("account", "1001 --on 2026-06-01 --last-day 2026-06-05 --reason earthquake"),
    "void-interruption": ("account", "1001 --on 2026-06-01 --reason 'wrong district'"),
    "pay": ("account amount", "1001 5300", "1001 5300 --on 2026-05-28 --method transfer"),
    "reverse-payment": ("account payment", "1001 1001-P1 --reason 'debit returned'"),
    "correct-payment": (
        "account payment",
        "1001 1001-P1 --paid-on 2026-05-27 --reason 'slip misread'",
        "1001 1001-P1 --to-account 1010 --reason 'digits swapped' --dry-run",
    ),
    "write-off": ("account invoice", "1001 0000001001000001 --reason bankrupt"),
    "reverse-write-off": ("account invoice", "1001 0000001001000001 --reason 'paid after all'"),
    "close-month": ("retailer month", "tochigi-gas 2026-05"),
    "set-collection": (
        "retailer",
        "tochigi-gas --consignor-code 0000000001 --consignor-name ミホンガス --bank 0000 "
        "--branch 001 --account-number 0000001",
        "tochigi-gas --store-company-code 900000 --store-biller-code 00001",
    ),
    "set-journal-names": ("retailer software", "tochigi-gas yayoi --names sales=ガス売上"),
    "set-mandate": (
        "account",
        "1001 --bank 0000 --branch 001 --account-number 1234567 --holder ミホンショウテン",
    ),
    "end-mandate": ("account", "1001 --reason 'asked by the customer'"),
    "assign": ("receipt account", "R20260528-0000001 1001", "R20260528-0000001 1001 --once"),
    "dismiss": ("receipt", "R20260528-0000001 --reason 'bank interest'"),
    "forget-payers": ("account", "1001 --reason 'confirmed by mistake'"),
    "remind": ("account", "1001 --pay-by 2026-07-15"),
    "refund": ("account amount", "1001 700 --reason overpaid"),
    "waive-fee": ("account invoice", "1001 0000001001000001 --reason 'our bill was late'"),
}


def _option(name: str, field: FieldInfo) -> click.Option:
    flag, kind, text = "--" + name.replace("_", "-"), bare_type(field.annotation), field.description
    required = field.is_required()
    if name == "on":
        return click.Option([flag], metavar="DATE", help=f"{text} Default: the business date.")
    if kind is bool:
        both = flag if field.default is False else f"{flag}/--no-{flag[2:]}"
        return click.Option([both], is_flag=True, default=None, help=text)
    if get_origin(kind) is Literal:
        return click.Option([flag], type=click.Choice(get_args(kind)), required=required, help=text)
    if get_origin(kind) in (dict, tuple):
        metavar = "NAME=VALUE" if get_origin(kind) is dict else "VALUE"
        text = f"{text} Repeat it for more."
        return click.Option([flag], multiple=True, metavar=metavar, required=required, help=text)
    metavar = {"date": "DATE", "int": "N", "Decimal": "N"}.get(kind.__name__, "TEXT")
    return click.Option([flag], metavar=metavar, required=required, help=text)


def _collected(name: str, field: FieldInfo, given: tuple[str, ...]) -> object:
    def item(text: str) -> object:
        return parse_json(text) if text.startswith(("{", "[")) else text

    if get_origin(bare_type(field.annotation)) is tuple:
        return [item(text) for text in given if text]
    pairs = [text.partition("=") for text in given]
    if not all(equals for _, equals, _ in pairs) or len({key for key, *_ in pairs}) < len(pairs):
        raise Refused(f"{name}: give each as NAME=VALUE, once")
    return {key: item(value) for key, _, value in pairs}


def _parsed(model: type[Command], given: dict[str, Any]) -> Command:
    try:
        data = {
            name: _collected(name, model.model_fields[name], value)
            if isinstance(value, tuple)
            else value
            for name, value in given.items()
            if value not in (None, ())
        }
        return parse(model, data)
    except Refused as refusal:
        raise click.UsageError(common.with_options(str(refusal), model.model_fields)) from None


def _submit(command: Command, *, dry_run: bool, another: bool, ask: bool) -> None:
    ledger = common.open_ledger()
    if dry_run:
        outcome = ledger.submit(command, another=another, dry_run=True)
        print_dry_run(outcome, ledger.preview(command, another=another))
        return
    if isinstance(command, _ASKING):
        confirm_corrections(ledger.preview(command), ask=ask)
    print_outcome(ledger.submit(command, another=another))


def action(name: str) -> click.Command:
    model = COMMANDS[name]
    arguments, *examples = _ACTIONS[name]
    positional = arguments.split()
    fields = sorted(model.model_fields.items(), key=lambda item: item[0] == "key")
    params: list[click.Parameter] = [click.Argument([each]) for each in positional]
    params += [_option(field, info) for field, info in fields if field not in positional]
    params.append(click.Option(["--dry-run"], is_flag=True, help="Say what would happen."))
    if model.KNOWN_BY:
        text = "Record it although an equal one is recorded."
        params.append(click.Option(["--another"], is_flag=True, help=text))
    if model in _ASKING:
        text = "Do not ask, where issued bills would be corrected."
        params.append(click.Option(["--yes", "-y"], is_flag=True, help=text))

    def run(dry_run: bool, another: bool = False, yes: bool = False, **given: Any) -> None:
        if "on" in given and given["on"] is None:
            given["on"] = clock.rehearsal_date() or clock.date_in_japan()
        command = _parsed(model, given)
        try:
            _submit(command, dry_run=dry_run, another=another, ask=not yes)
        except Refused as refusal:
            raise Refused(common.with_options(str(refusal), model.model_fields)) from None

    described = [
        f"{each.upper()}: {about}"
        for each in positional
        if (about := model.model_fields[each].description)
    ]
    return common.Command(
        name,
        callback=run,
        params=params,
        help="\n\n".join(
            [model.__doc__ or "", *(["\b\n" + "\n".join(described)] if described else [])]
        ),
        examples=[f"{name} {example}" for example in examples],
    )
