"""The command groups, each loaded only when it is called."""

from importlib import import_module

import click

_NAMED = {
    "demo": "start:demo",
    "init": "start:init",
    "record": "recording:record",
    "tariff": "tariffs:tariff",
    "quote": "tariffs:quote",
    "bill": "billing:bill",
    "schedule": "operations:schedule",
    "status": "operations:status",
    "history": "audit:history",
    "search": "audit:search",
    "diff": "audit:diff",
    "verify": "audit:verify",
    "rebuild": "audit:rebuild",
    "export-log": "audit:export_log",
    "report": "reports:report",
    "bills": "accounts:bills",
    "account": "accounts:account",
    "explain": "accounts:explain",
    "list": "lists:lists",
    "import": "importing:import_file",
    "template": "importing:template",
    "debit": "collecting:debit",
    "send-reminders": "collecting:send_reminders",
    "print": "printing:print_pdf",
    "export-journal": "reports:export_journal",
    "serve": "operations:serve",
    "user": "users:user",
    "token": "users:token",
    "what-if": "what_if:what_if",
    "compare-plans": "what_if:compare_plans",
    "backup": "database:backup",
    "restore": "database:restore",
    "db": "database:db",
}

_SECTIONS = {
    "Getting started": "demo init quote",
    "The console and the API": "serve user token",
    "Billing": "bill bills print explain account list schedule status",
    "Recording many": "import template record",
    "Money": "pay correct-payment reverse-payment refund waive-fee write-off reverse-write-off",
    "Collecting": "debit set-mandate end-mandate assign dismiss forget-payers remind "
    "send-reminders set-collection",
    "Meters": "read correct-read void-read confirm-read estimate exchange-meter add-meter "
    "remove-meter interrupt void-interruption",
    "Contracts": "apply switch cancel withdraw carry-over object-to-renewal end-tariff "
    "find-ineligible",
    "Accounts": "open-account change-details transfer set-account",
    "Publishing": "tariff publish-prices publish-subsidy publish-read-dates set-retailer",
    "Accounting and audit": "report close-month export-journal set-journal-names "
    "history search diff verify rebuild export-log",
    "What if": "what-if compare-plans",
    "Keeping data": "backup restore erase-details db",
}


class _App(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return " ".join(_SECTIONS.values()).split()

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        if cmd_name not in _NAMED:
            from ledger.cli.actions import action

            return action(cmd_name)
        module, name = _NAMED[cmd_name].split(":")
        command: click.Command = getattr(import_module(f"ledger.cli.{module}"), name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for title, names in _SECTIONS.items():
            commands = [(name, self.get_command(ctx, name)) for name in names.split()]
            rows = [
                (name.ljust(width), cmd.get_short_help_str(120)) for name, cmd in commands if cmd
            ]
            with formatter.section(title):
                formatter.write_dl(rows)


@click.group(
    cls=_App, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option("--db", metavar="URL|FOLDER", help="The ledger. Default: GAS_LEDGER_DB.")
@click.version_option(package_name="gas-ledger", message="gas-ledger %(version)s")
def app(db: str | None) -> None:
    """A billing ledger for Japanese city-gas retailers.

    \b
    Examples:
      gas-ledger demo
      gas-ledger init --retailer tochigi-gas
      gas-ledger pay 1001 5300
      gas-ledger pay --help

    GAS_LEDGER_DB is a postgresql:// URL, or a folder for the embedded server. GAS_LEDGER_TODAY
    sets the business date of a rehearsal. Exit status: 0 done, 1 refused or failed, 2 wrong call.
    """
