"""A message is its English, and keeps what it takes to say it otherwise."""

import copy
import json
import pickle
from datetime import date
from decimal import Decimal

import pytest

from events import stored_messages
from events.errors import LedgerError, Refused
from events.messages import (
    code_of,
    from_plain,
    msg,
    placed,
    plural,
    rendered,
    sentences,
    to_plain,
    word,
)
from events.stored_messages import recalled

TYPED = "Split it. {0} {name.__class__} %s {"
INNER = msg("{name} used {usage:.0f} m³.", code="inner", name=TYPED, usage=Decimal("12.4"))
NESTED = sentences(
    msg("On {day}, ¥{yen:,}: {why}", day=date(2026, 5, 1), yen=5300, why=INNER), word("gas")
)


def shouted(text):
    """Stands for a language: the same templates, with their words in capitals."""
    swaps = {"On": "ON", "used": "USED", "gas": "GAS", "Split": "SPLIT"}
    return rendered(text, lambda each: " ".join(swaps.get(w, w) for w in each.template.split(" ")))


def test_it_is_its_english():
    assert f"On 2026-05-01, ¥5,300: {TYPED} used 12 m³. gas" == NESTED
    assert json.loads(json.dumps(NESTED)) == NESTED
    assert type(str(NESTED)) is str
    assert [plural("{count} day", "{count} days", n) for n in (1, 2)] == ["1 day", "2 days"]


@pytest.mark.parametrize(
    "carry",
    [
        lambda message: message,
        copy.deepcopy,
        lambda message: pickle.loads(pickle.dumps(message)),
        lambda message: from_plain(json.loads(json.dumps(to_plain(message)))),
        lambda message: pickle.loads(pickle.dumps(Refused(message, "usage"))).message,
    ],
)
def test_only_its_templates_are_translated_wherever_it_is_carried(carry):
    carried = carry(NESTED)
    assert (carried, carried.code) == (NESTED, "inner")
    assert shouted(carried) == f"ON 2026-05-01, ¥5,300: {TYPED} USED 12 m³. GAS"


def test_its_own_code_comes_before_one_within_it():
    assert code_of(msg("No: {why}", code="outer", why=INNER)) == "outer"
    assert code_of(placed("usage", INNER)) == "inner"


def test_errors_take_plain_text_as_released():
    refusal = Refused("No.", "amount")
    assert (str(refusal), refusal.field, refusal.code) == ("No.", "amount", None)
    assert (str(LedgerError()), LedgerError("a", "b").code) == ("", None)
    assert (str(Refused(INNER)), Refused(INNER).code) == (INNER, "inner")


# As ledgers hold them. Lines are only ever added.
STORED = """
The customer left tochigi-ac at these premises on 2027-04-04, before the end of its term (account 1).
The change would take effect on 2027-03-09, and the term runs to 2027-10-08.
¥22,432 was unpaid past its due date on 2026-07-01, from invoice 01. This lapses once it is paid.
tochigi-ac takes no applications from 2026-04-01.
The conditions are not met.
absorption_kw is 12.5. The condition is: At most 10 kW. Ask us.
Account 2 has a contract at these premises, and tochigi-ac allows no second one.
The last day must be a regular read date at least 15 days after the notice of 2026-05-01.
Supply ends before it.
An earlier change made it needless.
The meter was read after all.
Cancelled by R20260528-0000002.
It cancels R20260528-0000001.
Cancelled in a transfer-notice file.
Another kind of file gave an equal payment, R20260528-0000001. If it is this one, dismiss it.
Staff recorded an equal payment, 1001-P1. If it is this one, dismiss it.
The name is confirmed for 1001, 1002.
No payer code or confirmed name matches.
Not a transfer: 取引区分 10.
No account has this customer number.
The barcode is of no invoice of this retailer.
A cancellation that could be of any of R20260528-0000001, R20260528-0000002.
A cancellation that matches no payment.
A cancellation of R20260528-0000001, which staff had corrected or taken off.
A correction, and the earlier row is R20260528-0000001.
A correction, and no earlier row is known.
accounts held: 1,200
workers failed: 1
Publish prices for 2026-01: periods ending in 2026-06 need them.
""".strip().splitlines()  # noqa: E501


def test_every_stored_sentence_is_recalled():
    found = [recalled(each) for each in STORED]
    assert found == STORED
    assert [each.template for each in found] == [each.template for each in stored_messages.ALL]


@pytest.mark.parametrize("text", ["Cancelled by the customer.", "Split it.", "gas", "見本", "{"])
def test_a_reason_that_staff_wrote_is_not(text):
    assert type(recalled(text)) is str
