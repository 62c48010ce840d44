"""Templates, and how values are written in them. Whatever they are given is escaped."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from ledger.clock import JAPAN
from ledger.formatting import exact, tariff_and_plan, yen
from ledger.web.language import LANGUAGES, translate

if TYPE_CHECKING:
    from ledger.web.forms import Field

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
}


class Column(NamedTuple):
    field: str
    label: str
    is_figure: bool


def label(field: str) -> str:
    return _LABELS.get(field) or field.replace("_", " ").capitalize()


def columns(spec: str) -> list[Column]:
    """`unpaid>` is a figure, and `credit=in_credit` takes the label of another name."""
    found = []
    for each in spec.split():
        field, _, called = each.rstrip(">").partition("=")
        found.append(Column(field, label(called or field), each.endswith(">")))
    return found


def _shown(value: object, language: str) -> str:
    if isinstance(value, bool):
        return translate("Yes" if value else "No", language)
    if isinstance(value, int | Decimal):
        return f"{value:,}".replace("-", "−")
    if isinstance(value, datetime):
        return f"{value.astimezone(JAPAN):%Y-%m-%d %H:%M}"
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value)


def _compact(value: int, language: str) -> str:
    """For a chart's axis."""
    units = ((10**8, "億"), (10**4, "万")) if language == "ja" else ((10**9, "bn"), (10**6, "m"))
    size, unit = next((each for each in units if value >= each[0]), (1, ""))
    return exact(Decimal(value) / size) + unit


def _held_for(reason: str) -> tuple[str | None, str | None]:
    """The period's last day and the missing window, where the reason to hold names them."""
    found = re.match(r"\S+ to (\S+): (?:.* window ([0-9-]{7}))?", reason)
    return (found[1], found[2]) if found else (None, None)


def _labelled(error: Exception | str, fields: Iterable["Field"]) -> str:
    """A fault names its field as a file would, and on a page the field has a label."""
    text, field = str(error), getattr(error, "field", None)
    if not (field and text.startswith(field)):
        return text
    labels = {each.name: each.label for each in fields}

    def labelled(found: re.Match[str]) -> str:
        return f"\n{labels.get(found[1]) or label(found[1])}: "

    return re.sub(r"(?:^|; )([a-z_0-9]+)\S*: ", labelled, text).strip()


def _not_yet(japanese: str) -> str:
    """What a command would say, in the tense of what has not happened."""
    return re.sub("ました(?=[。（])", "ます", japanese)


@cache
def _environment(language: str) -> Environment:
    def translated(text: str | None, *values: object) -> str:
        """With values, `{0}` and so on take them as they are."""
        if not values:
            return translate(text or "", language)
        return translate(text or "", language).format(*(_shown(v, language) for v in values))

    environment = Environment(
        loader=PackageLoader("ledger.web"), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, auto_reload=False,
    )  # fmt: skip
    environment.filters |= {
        "shown": partial(_shown, language=language),
        "yen": yen,
        "not_yet": _not_yet,
        "compact": partial(_compact, language=language),
    }
    environment.globals |= {
        "_": translated, "label": label, "columns": columns, "tariff_and_plan": tariff_and_plan,
        "held_for": _held_for, "labelled": _labelled,
        "LANGUAGES": LANGUAGES,
    }  # fmt: skip
    return environment


def render(template: str, language: str, /, **context: Any) -> str:
    return _environment(language).get_template(template).render(context)
