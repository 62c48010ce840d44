"""Messages in the language that was asked for."""

from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

from events.messages import JOIN, PLURAL, WORD, Message, rendered

ENGLISH = "en"
LANGUAGES = {"ja": "日本語", ENGLISH: "English"}
FOLDER = Path(__file__).parent


@cache
def translations(language: str) -> NullTranslations:
    """Compiled in memory, so that there is no second file to fall behind the first."""
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with (FOLDER / f"{language}.po").open("rb") as file:
        write_mo(compiled, read_po(file))
    compiled.seek(0)
    return GNUTranslations(compiled)


def template_in(language: str, message: Message) -> str:
    known, template = translations(language), message.template
    if not template:
        return template
    if message.context in (None, JOIN):
        return known.gettext(template)
    if message.context == PLURAL:
        return known.ngettext(template, template, message.values["count"])
    special = known.pgettext(str(message.context), template)
    return known.pgettext(WORD, template) if special == template else special


def translate(text: str, language: str) -> str:
    if language == ENGLISH:
        return str(text)
    return str(rendered(text, lambda message: template_in(language, message)))


def language_named(tag: str) -> str | None:
    """`ja`, `ja-JP` and `ja_JP.UTF-8` all name Japanese."""
    name = tag.strip().lower().replace("_", "-").replace(".", "-").partition("-")[0]
    return name if name in LANGUAGES else None
