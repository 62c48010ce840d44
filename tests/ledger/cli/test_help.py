"""Every command is on the command line, with examples."""

import shlex

import click
import pytest
from click.testing import CliRunner

from ledger.cli.app import app
from ledger.commands.parsing import COMMANDS


def leaves(command=app, path=()):
    if not isinstance(command, click.Group):
        yield path, command
        return
    context = click.Context(command)
    for name in command.list_commands(context):
        yield from leaves(command.get_command(context, name), (*path, name))


@pytest.mark.parametrize(
    ("path", "command"), list(leaves()), ids=lambda v: " ".join(v) if isinstance(v, tuple) else ""
)
def test_help_gives_examples_that_parse(path, command):
    shown = CliRunner().invoke(app, [*path, "--help"]).output
    examples = [
        shlex.split(line.partition(" > ")[0])
        for line in shown.partition("Examples:\n")[2].splitlines()
    ]
    assert examples
    for example in examples:
        assert tuple(example[: len(path) + 1]) == ("gas-ledger", *path)
        command.make_context(path[-1], example[len(path) + 1 :])


def test_every_action_has_a_plain_command():
    assert COMMANDS.keys() - {path[0] for path, _ in leaves()} == {"publish-tariff"}
