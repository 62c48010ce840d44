"""The command groups, each loaded only when it is called."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from events.messages import msg
from ledger.cli import language

if TYPE_CHECKING:
    from ledger.commands.base import Section

# A section's title, and its commands that are written by hand, as module:name. Those that models
# declare go where the * is, or else last.
_SECTIONS: dict["Section", tuple[str, str]] = {
    "start": (msg("Getting started"), "start:demo start:init tariffs:quote"),
    "serving": (msg("The console and the API"), "operations:serve users:user users:token"),
    "billing": (
        msg("Billing"),
        "billing:bill billing:bill-account "
        "accounts:bills printing:print accounts:explain accounts:account lists:list "
        "operations:schedule operations:status",
    ),
    "files": (msg("Recording many"), "importing:import importing:template recording:record"),
    "money": (msg("Money"), ""),
    "collecting": (
        msg("Collecting"),
        "collecting:debit * collecting:send-reminders collecting:send-stop-notices",
    ),
    "meters": (msg("Meters"), ""),
    "contracts": (msg("Contracts"), ""),
    "accounts": (msg("Accounts"), ""),
    "publishing": (msg("Publishing"), "tariffs:tariff"),
    "audit": (
        msg("Accounting and audit"),
        "reports:report * reports:export-journal audit:history audit:search audit:diff "
        "audit:verify audit:findings audit:acknowledge audit:trail audit:rebuild audit:export-log",
    ),
    "what-if": (msg("What if"), "what_if:what-if what_if:compare-plans"),
    "data": (msg("Keeping data"), "database:backup database:restore * database:db"),
}
_MODULE_OF = {
    name: module
    for _, listed in _SECTIONS.values()
    for module, _, name in (each.partition(":") for each in listed.split() if each != "*")
}


def _names_in(section: "Section") -> list[str]:
    from ledger.commands.parsing import COMMANDS

    declared = [name for name, model in COMMANDS.items() if section == model.SECTION]
    before, _, after = _SECTIONS[section][1].partition("*")
    return [each.rpartition(":")[2] for each in (*before.split(), *declared, *after.split())]


class _App(click.Group):
    def main(self, args: Sequence[str] | None = None, *given: Any, **named: Any) -> Any:
        try:
            asked = language.asked_in(sys.argv[1:] if args is None else args)
        except click.UsageError as error:
            error.show()
            sys.exit(error.exit_code)
        with language.speaking(asked):
            return click.Group.main(language.translated(self), args, *given, **named)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for section in _SECTIONS for name in _names_in(section)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _MODULE_OF:
            defined = vars(import_module(f"ledger.cli.{_MODULE_OF[cmd_name]}")).values()
            found = next(c for c in defined if isinstance(c, click.Command) and c.name == cmd_name)
            return language.translated(found)
        if cmd_name not in self.list_commands(ctx):
            return None
        from ledger.cli.plain_commands import plain_command
        from ledger.commands.parsing import COMMANDS

        return language.translated(plain_command(COMMANDS[cmd_name]))

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The examples come before the long list of commands."""
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        self.format_epilog(ctx, formatter)
        self.format_options(ctx, formatter)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for section, (title, _) in _SECTIONS.items():
            commands = [(name, self.get_command(ctx, name)) for name in _names_in(section)]
            rows = [
                (name.ljust(width), cmd.get_short_help_str(120)) for name, cmd in commands if cmd
            ]
            with formatter.section(language.said(title)):
                formatter.write_dl(rows)


@click.group(
    cls=_App,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    params=[language.option()],
    epilog=language.examples(
        ["demo", "init --retailer tochigi-gas", "pay 1001 5300", "pay --help"]
    ),
)
@click.option("--db", metavar="URL|FOLDER", help="The ledger. Default: GAS_LEDGER_DB.")
@click.version_option(package_name="gas-ledger", message="gas-ledger %(version)s")
def app(db: str | None) -> None:
    """A billing ledger for Japanese city-gas retailers.

    GAS_LEDGER_DB is a postgresql:// URL, or a folder for the embedded server. GAS_LEDGER_TODAY
    sets the business date of a rehearsal. Exit status: 0 done, 1 refused or failed, 2 wrong call.
    """
