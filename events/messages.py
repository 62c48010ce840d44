"""Text for people, marked where it is written so that it can be shown in another language.

A message is its English, as a `str`, and remembers the template and the values that made it.
Anything that makes a new string of it (an f-string, `+`, `join`) leaves only the English, so
messages are put together as each other's values, or with `sentences` and `joined`.
"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any


class Message(str):
    __slots__ = ("_code", "context", "template", "values")

    template: str
    """With no values it is plain text, and its braces mean nothing."""
    values: Mapping[str, Any]
    context: str | None
    _code: str | None

    @property
    def within(self) -> Iterable[object]:
        found: Iterable[object] = (
            self.values["parts"] if self.context == JOIN else self.values.values()
        )
        return found

    @property
    def code(self) -> str | None:
        """Its own, or else that of the first message within it."""
        return self._code or next(filter(None, map(code_of, self.within)), None)


JOIN, PLURAL, WORD, TARIFF = "join", "plural", "word", "tariff"


def _made(
    english: str, template: str, values: Mapping[str, Any], context: str | None, code: str | None
) -> Message:
    made = Message(english)
    made.template, made.values, made.context, made._code = template, values, context, code
    return made


def msg(template: str, /, *, code: str | None = None, **values: object) -> str:
    """A refusal, a hold or a warning has a `code`, which programs rely on and rewording keeps."""
    return _made(template.format_map(values) if values else template, template, values, None, code)


def plural(one: str, many: str, /, count: int, *, code: str | None = None, **values: object) -> str:
    values["count"] = count
    return _made((one if count == 1 else many).format_map(values), one, values, PLURAL, code)


def word(value: str, of: str = WORD) -> str:
    """One of a fixed set, for a person to read. `of` tells apart two that are spelt alike."""
    return _made(value, value, {}, of, None)


def tariff_text(text: str) -> str:
    """A clause or a note. Only those of the bundled tariffs have a translation."""
    return word(text, TARIFF)


def coded(code: str, text: str) -> str:
    """For text that was written elsewhere, or is one of several ways to say the same."""
    return _made(str(text), _SPACE, {"parts": (text,)}, JOIN, code)


def in_other_words(english: str, meaning: str) -> str:
    """A library's English, which is translated as the message that means the same."""
    return _made(english, _SPACE, {"parts": (meaning,)}, JOIN, None)


def joined(pair: str, parts: Iterable[str | None]) -> str:
    """`pair` shows what stands between `{a}` and `{b}`. Empty parts are left out."""
    kept = tuple(filter(None, parts))
    return _made(pair.format(a="", b="").join(kept), str(pair), {"parts": kept}, JOIN, None)


_SPACE = msg("{a} {b}")


def sentences(*parts: str | None) -> str:
    return joined(_SPACE, parts)


def commas(parts: Iterable[str | None]) -> str:
    return joined(msg("{a}, {b}"), parts)


def semicolons(parts: Iterable[str | None]) -> str:
    return joined(msg("{a}; {b}"), parts)


def either(parts: Iterable[str | None]) -> str:
    return joined(msg("{a} or {b}"), parts)


def on_lines(parts: Iterable[str | None]) -> str:
    return joined("{a}\n{b}", parts)


def aside(text: str, note: str) -> str:
    return msg("{text} ({note})", text=text, note=note)


def placed(place: str | None, text: str) -> str:
    """After the field, the file or the line that it is about."""
    return msg("{place}: {text}", place=place, text=text) if place else text


def without_place(text: str, place: str | None) -> str:
    """For where the place is shown apart."""
    if not isinstance(text, Message):
        return text
    if text.context == JOIN:
        first, *rest = text.values["parts"]
        shorter = joined(text.template, [without_place(first, place), *rest])
        return coded(text._code, shorter) if text._code else shorter
    shown: str = text.values["text"] if place and text.values.get("place") == place else text
    return shown


def value_in(text: object, name: str) -> Any:
    """That of the first message within it to have one."""
    if not isinstance(text, Message):
        return None
    found = (value_in(each, name) for each in text.within)
    return text.values.get(name) or next(filter(None, found), None)


def parts_of(text: str) -> list[str]:
    return [*text.values["parts"]] if isinstance(text, Message) and text.context == JOIN else [text]


def code_of(text: object) -> str | None:
    return text.code if isinstance(text, Message) else None


def message_of(error: BaseException) -> str:
    """As `str(error)`, but a message stays one."""
    given = error.args[0] if len(error.args) == 1 else None
    return given if isinstance(given, Message) else str(error)


def rendered(text: str, template_for: Callable[[Message], str]) -> str:
    """With other templates, throughout. Plain text is somebody's own, and stays as it is."""
    if not isinstance(text, Message):
        return text
    template = template_for(text)
    if text.context == JOIN:
        parts = (rendered(part, template_for) for part in text.values["parts"])
        return template.format(a="", b="").join(parts)
    if not text.values:
        return template
    return template.format_map({k: rendered(v, template_for) for k, v in text.values.items()})


def to_plain(value: object) -> Any:
    """As JSON from which `from_plain` gives back the messages in it."""
    if isinstance(value, Message):
        made_of = (str(value), str(value.template), value.values, value.context, value._code)
        return {"$message": to_plain(made_of)}
    if isinstance(value, Decimal):
        return {"$decimal": str(value)}
    if isinstance(value, Mapping):
        return {name: to_plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(each) for each in value]
    return value if value is None or isinstance(value, int) else str(value)


def from_plain(plain: Any) -> Any:
    match plain:
        case {"$message": made_of}:
            return _made(*from_plain(made_of))
        case {"$decimal": digits}:
            return Decimal(digits)
        case dict():
            return {name: from_plain(each) for name, each in plain.items()}
        case list():
            return [from_plain(each) for each in plain]
    return plain
