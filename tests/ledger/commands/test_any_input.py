"""Whatever is given as a command, it is read or refused."""

import json
from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events.errors import Refused
from ledger.commands.parsing import COMMANDS, parse_command
from ledger.files.jsonl import parse_json

json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.text(max_size=12)
    | st.sampled_from(["2026-05-01", "2026-05", "1.5"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner, max_size=3)
    ),
    max_leaves=6,
)


def is_read_or_refused(model, data):
    values = data.draw(
        st.fixed_dictionaries({}, optional=dict.fromkeys(model.model_fields, json_values))
    )
    try:
        assert isinstance(parse_command(values | {"do": model.DO}), model)
    except Refused as refusal:
        assert str(refusal).isprintable()


@given(model=st.sampled_from(list(COMMANDS.values())), data=st.data())
def test_any_values_give_a_command_or_a_printable_refusal(model, data):
    is_read_or_refused(model, data)


@pytest.mark.slow
@pytest.mark.parametrize("model", COMMANDS.values(), ids=COMMANDS)
@settings(max_examples=25)
@given(data=st.data())
def test_and_so_for_every_command(model, data):
    is_read_or_refused(model, data)


@given(st.text(alphabet='{}[]",:\\0123456789.eE-tru ', max_size=30))
def test_the_json_reader_refuses_or_agrees_with_the_standard_one(text):
    with suppress(Refused):
        assert parse_json(text) == json.loads(text, parse_float=Decimal)
