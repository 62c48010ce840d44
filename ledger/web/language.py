"""Japanese for the console.

The ledger speaks English, and its sentences are put into Japanese as they are shown. Each file in
`japanese/` maps English to Japanese. `{}` in the English stands for any text, which the Japanese
takes as `{0}`, `{1}` and so on. What has no entry stays in English.
"""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

LANGUAGES = {"ja": "日本語", "en": "English"}
_LONGEST = 1500
# Between sentences first, then between the parts of one.
_JOINS = (
    (r"\n", "\n"),
    (r"(?<=[.?]) (?=[A-Z¥`0-9])", ""),
    ("; ", "。"),
    (": ", "："),
    (", ", "、"),
)


class _Pattern(NamedTuple):
    longest_part: str
    regex: re.Pattern[str]
    japanese: str


@cache
def catalogue() -> dict[str, str]:
    files = sorted(Path(__file__).with_name("japanese").glob("*.toml"))
    return {k: v for file in files for k, v in tomllib.loads(file.read_text("utf-8")).items()}


@cache
def _patterns() -> list[_Pattern]:
    """Those with the most words first, so that the closest fit wins."""
    found = []
    for english in sorted(catalogue(), key=lambda text: -len(text.replace("{}", ""))):
        if len(parts := english.split("{}")) > 1:
            # What stands in a gap does not run on into another sentence.
            regex = re.compile(r"((?:(?![.?] [A-Z`]).)*?)".join(map(re.escape, parts)))
            found.append(_Pattern(max(parts, key=len), regex, catalogue()[english]))
    return found


@lru_cache(maxsize=4096)
def in_japanese(text: str) -> str:
    if text in catalogue():
        return catalogue()[text]
    if len(text) > _LONGEST or not re.search("[A-Za-z]", text):
        return text
    for pattern in _patterns():
        if pattern.longest_part in text and (found := pattern.regex.fullmatch(text)):
            return pattern.japanese.format(*map(in_japanese, found.groups()))
    for separator, join in _JOINS:
        if len(parts := re.split(separator, text)) > 1:
            # Before a colon, a bare word is a key of the user's own file.
            keys = [p for p in parts[:-1] if separator == ": " and re.fullmatch("[a-z_]+", p)]
            translated = [part if part in keys else in_japanese(part) for part in parts]
            return text if translated == parts else join.join(translated)
    return text


def translate(text: str, language: str) -> str:
    return in_japanese(text) if language == "ja" else text
