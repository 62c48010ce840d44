"""Users of the console, and tokens for the API."""

import sys

import click

from events.messages import msg, word
from ledger.access.roles import ROLES, Role
from ledger.cli import common, options
from ledger.cli.common import echo
from ledger.cli.language import said
from ledger.cli.rows import print_rows


def _ask_password() -> str:
    """Never an option, which other users could see among the processes."""
    if not sys.stdin.isatty():
        return sys.stdin.readline(1000).rstrip("\r\n")
    return str(
        click.prompt(said(msg("Password")), hide_input=True, confirmation_prompt=True, err=True)
    )


def _say(message: str, **fields: object) -> None:
    if common.wants_json():
        common.print_json(fields)
    else:
        echo(message)


@click.group(cls=common.Group)
def user() -> None:
    """Add, change or list the users of the console."""


@user.command(
    examples=["user add sato --role operator", "user add crm --role auditor --no-password"]
)
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), required=True)
@click.option("--no-password", is_flag=True, help="For a program, which has only tokens.")
def add(name: str, role: Role, no_password: bool) -> None:
    """Add a user. The password is asked for, or is the first line of standard input."""
    access = common.open_ledger().access
    access.add_user(name, role, None if no_password else _ask_password())
    _say(msg("Added {name} as {role}.", name=name, role=word(role)), name=name, role=role)


@user.command("set", examples=["user set sato --role auditor", "user set sato --disable"])
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES))
@click.option("--password", is_flag=True, help="Ask for a new one, and end the user's logins.")
@click.option("--disable/--enable", default=None, help="Disabling ends logins and tokens.")
def set_user(name: str, role: Role | None, password: bool, disable: bool | None) -> None:
    """Change a user's role or password, or disable the user."""
    if not (role or password or disable is not None):
        raise common.WrongCall(
            msg("Give --role, --password, --disable or --enable.", code="no-change-given")
        )
    access, new = common.open_ledger().access, _ask_password() if password else None
    access.change_user(name, role=role, password=new, disabled=disable)
    _say(msg("Changed {name}.", name=name), name=name)


@user.command("list", examples=["user list"])
@options.export
def list_users() -> None:
    """List the users."""
    print_rows(
        common.open_ledger().access.users(),
        "name=user_name role disabled",
        msg("There is no user."),
    )


@click.group(cls=common.Group)
def token() -> None:
    """Add, revoke or list tokens for the API."""


@token.command("add", examples=["token add crm --label 'customer portal' --days 90"])
@click.argument("user")
@click.option("--label", required=True, help="What it is for.")
@click.option("--days", type=int, metavar="N", help="How long it lasts. Default: a year.")
def add_token(user: str, label: str, days: int | None) -> None:
    """Print a new token that acts as a user. It is shown only this once."""
    secret = common.open_ledger().access.add_token(user, label, days)
    _say(secret, token=secret)


@token.command(examples=["token revoke 3"])
@click.argument("id", type=int)
def revoke(id: int) -> None:
    """Revoke a token at once, by the id that `token list` gives."""
    common.open_ledger().access.revoke_token(id)
    _say(msg("Revoked token {id}.", id=id), id=id)


@token.command("list", examples=["token list"])
@options.export
def list_tokens() -> None:
    """List the tokens."""
    found = common.open_ledger().access.tokens()
    print_rows(found, "id user=user_name label used_at expires_at", msg("There is no token."))
