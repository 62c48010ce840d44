"""Opening a text file as people save it."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from events.errors import Refused

STANDARD_INPUT = Path("-")

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """UTF-8 or what a byte-order mark says, with any line ends. Pass what is read to `check`."""
    try:
        source = sys.stdin.fileno() if path == STANDARD_INPUT else path
        with open(source, "rb", closefd=path != STANDARD_INPUT) as raw:
            start = raw.peek(4)
            encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
            yield io.TextIOWrapper(raw, encoding or "utf-8-sig", errors="surrogateescape")
    except OSError as error:
        raise Refused(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeError:
        raise Refused(
            f"{path} is damaged: it is not the UTF-16 or UTF-32 it claims to be."
        ) from None


def check(text: str) -> str:
    """Undecodable bytes are let through on reading, so that the error can name their line."""
    try:
        if "\0" not in text:
            text.encode()
            return text
    except UnicodeEncodeError:
        pass
    raise Refused("this is not UTF-8 text; save the file as UTF-8")
