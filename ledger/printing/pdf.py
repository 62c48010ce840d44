"""Pages as a PDF, with the font embedded."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import typst
from msgspec import json
from pylopdf_fonts_jp import sans_path

from events.messages import msg
from ledger.printing.page import Page

_TEMPLATE = Path(__file__).with_name("page.typ")


@dataclass(frozen=True, slots=True)
class Pdf:
    data: bytes
    documents: int
    warnings: list[str]


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(False, False, [sans_path().parent])


@cache
def _drawable() -> frozenset[str]:
    from fontTools.ttLib import TTFont

    selectors = [*range(0xFE00, 0xFE10), *range(0xE0100, 0xE01F0)]
    with TTFont(sans_path(), lazy=True) as font:
        return frozenset(map(chr, [*font.getBestCmap(), *selectors]))


def render(pages: Sequence[Page]) -> Pdf:
    warnings = []
    for parties in (page.parties for page in pages):
        if missing := set("".join([parties.name, parties.address, *parties.issuer])) - _drawable():
            which = ", ".join(f"{each} (U+{ord(each):04X})" for each in sorted(missing))
            warnings.append(
                msg(
                    "The font cannot draw {which}, for account {account}.",
                    code="font-lacks-character",
                    which=which,
                    account=parties.account,
                )
            )
        if parties.is_former_holder:
            warnings.append(
                msg(
                    "A paper of account {account} is addressed to a former holder, {name}. "
                    "Check that the address still reaches them.",
                    code="addressed-to-former-holder",
                    account=parties.account,
                    name=parties.name,
                )
            )
    return Pdf(typeset(_TEMPLATE, pages), len(pages), warnings)


def typeset(template: Path, pages: object) -> bytes:
    compiler = typst.Compiler(template.read_bytes(), font_paths=_fonts())
    data = compiler.compile(sys_inputs={"pages": json.encode(pages).decode()}, pdf_tags=False)
    assert isinstance(data, bytes)
    return data
