"""Reading a file as people save it, in whichever encoding they saved it."""

import codecs
import io
import re
import sys
from pathlib import Path
from typing import TextIO

from events.errors import Refused
from events.messages import msg, word

STANDARD_INPUT = Path("-")
MOST_BYTES = 200_000_000

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_JAPANESE_IN_UTF8 = re.compile(rb"(?:[\xe3-\xe9\xef][\x80-\xbf]{2})+")
_NOT_ASCII = bytes(range(128, 256))
# Bytes that were let through undecoded, and those that cp932 takes without complaint.
_UNDECODED = re.compile("[\0\x80\ud800-\udfff\uf8f0-\uf8f3]")


def unreadable(path: Path, error: OSError) -> Refused:
    return Refused(
        msg(
            "Cannot read {path}: {reason}.",
            code="cannot-read",
            path=path,
            reason=word(str(error.strerror)),
        )
    )


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        source = sys.stdin.fileno() if path == STANDARD_INPUT else path
        with open(source, "rb", closefd=path != STANDARD_INPUT) as file:
            data = file.read(most + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > most:
        raise Refused(
            msg("{file} is over {most:,} bytes.", code="file-too-large", file=path.name, most=most)
        )
    return data


def encoding_of(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:1000]
    if start.count(0) > len(start) // 8:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # UTF-8 with a few bad bytes could pass for cp932, and would garble every name.
        in_utf8 = sum(map(len, _JAPANESE_IN_UTF8.findall(data)))
        return (
            "utf-8" if 2 * in_utf8 > len(data) - len(data.translate(None, _NOT_ASCII)) else "cp932"
        )
    return "utf-8"


def as_text(data: bytes, name: str) -> TextIO:
    """With any line ends. Pass what is read to `check`."""
    encoding = encoding_of(data)
    if encoding.startswith(("utf-16", "utf-32")):
        try:
            data, encoding = data.decode(encoding).encode(), "utf-8"
        except UnicodeError:
            raise Refused(
                msg("{name} is damaged, or is not a text file.", code="not-a-text-file", name=name)
            ) from None
    return io.TextIOWrapper(io.BytesIO(data), encoding, errors="surrogateescape")


def open_text(path: Path, most_bytes: int = MOST_BYTES) -> TextIO:
    return as_text(read_bytes(path, most_bytes), path.name)


def check(text: str) -> str:
    """Undecodable bytes are let through on reading, so that the error can name their line."""
    if _UNDECODED.search(text):
        raise Refused(
            msg(
                "this is not text in UTF-8, UTF-16 or Shift JIS; save the file as UTF-8",
                code="unknown-encoding",
            )
        )
    return text
