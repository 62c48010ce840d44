"""The ids of customers and premises. They are in the log for good, so they say nothing personal."""

import re
from itertools import count
from typing import Literal

from events.accounts import Details
from events.kana import folded
from events.messages import msg
from events.values import shown
from ledger.recording.draft import DraftLedger

Kind = Literal["customer", "premises"]
_SHORTEST = 5
"""Of a detail in ASCII that an id can be taken for."""


def own_id(kind: Kind, after: str, draft: DraftLedger) -> str:
    """One that nobody has, named after an account."""
    first = f"{kind[0].upper()}-{after}"
    names = (f"{first}.{number}" if number else first for number in count())
    return next(name for name in names if not draft.others.has_id(kind, name))


def checked(kind: Kind, given: str | None, details: Details, draft: DraftLedger) -> list[str]:
    """Warns of a new id that is one of the details, or reads like a name.

    Programs have always been able to choose their ids. The console's form refuses the first kind.
    """
    if given is None:
        return []
    is_detail = _is_a_detail(folded(given), details)
    is_words = not given.isascii() and not re.search(r"\d", given)
    if not (is_detail or is_words) or draft.others.has_id(kind, given):
        return []
    if is_detail:
        return [
            msg(
                "{value} is a personal detail, and an id can never be erased. "
                "Leave it out, and one is given.",
                code="personal-detail-as-id",
                value=shown(given),
            )
        ]
    return [
        msg(
            "The id {value} can never be erased. If it is a name or an address, leave it out.",
            code="id-in-words",
            value=shown(given),
        )
    ]


def _is_a_detail(text: str, details: Details) -> bool:
    written = details.name, details.kana, details.address, details.mailing_address, details.phone
    for each in map(folded, filter(None, written)):
        if text.isascii():
            if len(each) >= _SHORTEST and text.replace("-", "") == each.replace("-", ""):
                return True
        elif each in text or text in each:
            return True
    return False
