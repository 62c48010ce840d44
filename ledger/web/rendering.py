"""Templates, and how values are written in them. Whatever they are given is escaped."""

import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from events.errors import Refused
from events.messages import (
    Message,
    msg,
    on_lines,
    parts_of,
    placed,
    rendered,
    tariff_text,
    value_in,
    without_place,
    word,
)
from ledger.clock import JAPAN
from ledger.formatting import exact, tariff_and_plan, yen
from ledger.language.catalogue import LANGUAGES, template_in, translate
from ledger.language.labels import cell, columns, help_text, label
from ledger.queries.extras import extra_facts
from ledger.recording.effects import in_words
from ledger.web.actions import ACTIONS
from ledger.web.menu import AREAS, place_of

if TYPE_CHECKING:
    from ledger.web.forms import Field

# Those left out are plain words too.
_NAMES = ACTIONS.keys() - {"write-off", "carry-over"}
_COMMAND = re.compile(r"( ?)(?<![-`a-z])(?<!gas-ledger )([a-z]+(?:-[a-z]+)+)(?![-`a-z])( ?)")


def _shown(value: object, language: str) -> str:
    if isinstance(value, bool):
        return translate(msg("Yes") if value else msg("No"), language)
    if isinstance(value, str):
        return _for_staff(value, language)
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


def _labelled(error: Refused, fields: Iterable["Field"]) -> str:
    """A fault names its field as a file would, and on a page the field has a label."""
    if not (error.field and value_in(error.message, "place")):
        return error.message
    labels = {each.name: each.label for each in fields}

    def labelled(fault: str) -> str:
        if not (named := re.match("[a-z_0-9]+", place := value_in(fault, "place") or "")):
            return fault
        return placed(labels.get(named[0]) or label(named[0]), without_place(fault, place))

    return on_lines(map(labelled, parts_of(error.message)))


def _with_titles(template: str, language: str) -> str:
    """The console knows a command by its form's title. Only a hyphen tells a name from a word."""

    def title(found: re.Match[str]) -> str:
        if found[2] not in _NAMES:
            return found[0]
        text = translate(help_text(ACTIONS[found[2]].TITLE), language)
        return f"「{text}」" if language == "ja" else f"{found[1]}“{text}”{found[3]}"

    return _COMMAND.sub(title, template)


def _for_staff(text: str, language: str) -> str:
    if not any(found[2] in _NAMES for found in _COMMAND.finditer(text)):
        return translate(text, language)
    return rendered(text, lambda each: _with_titles(template_in(language, each), language))


def _not_yet(text: str, language: str) -> str:
    """What a command would say, in the tense of what has not happened."""

    def template(each: Message) -> str:
        to_come = re.sub("ました(?=[。（：])", "ます", template_in(language, each))
        return _with_titles(to_come, language)

    return rendered(text, template)


@cache
def _environment(language: str) -> Environment:
    def translated(template: str, /, **values: object) -> str:
        shown = {name: _shown(value, language) for name, value in values.items()}
        return translate(msg(template, code=None, **shown), language)

    def in_language(value: object) -> object:
        return _for_staff(value, language) if isinstance(value, Message) else value

    environment = Environment(
        loader=PackageLoader("ledger.web"), autoescape=True, undefined=StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, auto_reload=False, finalize=in_language,
    )  # fmt: skip
    environment.filters |= {
        "shown": partial(_shown, language=language),
        "yen": yen,
        "not_yet": partial(_not_yet, language=language),
        "compact": partial(_compact, language=language),
    }
    environment.globals |= {
        "_": translated, "word": word, "tariff_text": tariff_text, "help_text": help_text,
        "label": label, "columns": columns, "in_words": cell, "tariff_and_plan": tariff_and_plan,
        "value_in": value_in, "labelled": _labelled, "LANGUAGES": LANGUAGES,
        "effect_in_words": in_words, "ACTIONS": ACTIONS, "AREAS": AREAS, "place_of": place_of,
        "extra_facts": extra_facts,
    }  # fmt: skip
    return environment


def render(template: str, language: str, /, **context: Any) -> str:
    return _environment(language).get_template(template).render(context)
