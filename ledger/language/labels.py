"""What fields, columns and help are called where a person reads them."""

from inspect import cleandoc
from typing import NamedTuple

from events.messages import msg, word

LABEL = "label"
# Where the field's own name would not do.
_LABELS = {
    "on": "Date",
    "number": "Invoice",
    "what": "What happened",
    "usage": "Usage (m³)",
    "days_1_30": "1–30 days",
    "days_31_60": "31–60 days",
    "days_61_90": "61–90 days",
    "over_90": "Over 90 days",
    "lng": "LNG",
    "lpg": "LPG",
    "percent": "%",
    "another": "This really is a second one",
    "receipt": "Notice",
    "use_class": "Class of use",
}
_HOLD_WORDS = ("kind", "heading", "method", "channel", "role", "job", "outcome", "step")
# As a heading, `cash` is all money, and as a method it is notes and coins.
_MONEY: dict[object, str] = {
    "cash": word("cash", "heading"),
    "cash-on-hand": word("cash-on-hand", "heading"),
    "bank": word("bank", "heading"),
    "agent": word("agent", "heading"),
}


class Column(NamedTuple):
    field: str
    label: str
    is_figure: bool


def label(field: str, title: str | None = None) -> str:
    return word(title or _LABELS.get(field) or field.replace("_", " ").capitalize(), LABEL)


def columns(spec: str) -> list[Column]:
    """`unpaid>` is a figure, and `credit=in_credit` takes the label of another name."""
    found = []
    for each in spec.split():
        field, _, called = each.rstrip(">").partition("=")
        found.append(Column(field, label(called or field), each.endswith(">")))
    return found


def cell(field: str, value: object) -> object:
    """An enumerated value becomes a word. Any other text is a message already, or a user's own."""
    if field == "heading" and value in _MONEY:
        return _MONEY[value]
    if field == "use_class" and isinstance(value, str):
        return word(value, field)
    if field == "method" and value == "not-stated":
        return msg("not stated")
    return word(value) if field in _HOLD_WORDS and isinstance(value, str) else value


def help_text(text: str) -> str:
    """Docstrings, titles and descriptions of commands are messages without being marked."""
    return msg("\n\n".join(" ".join(each.split()) for each in cleandoc(text).split("\n\n")))
