"""Files that the ledger writes."""

import csv
import io
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, Literal

from msgspec import json

from events.errors import Refused
from events.messages import Message, commas, msg, word
from events.values import Value
from ledger.clock import JAPAN
from ledger.language.catalogue import ENGLISH, translate
from ledger.language.labels import Column, cell, label

Format = Literal["csv", "xlsx"]
_STYLES = {str: "@", int: "#,##0", date: "yyyy/mm/dd", datetime: "yyyy/mm/dd hh:mm:ss"}
_EXCEL_ROWS = 1_048_576


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """For its owner only. The file appears whole, or not at all."""
    try:
        if path.exists() and not path.is_file():
            raise Refused(
                msg(
                    "Cannot write {path}: it is not an ordinary file.",
                    code="not-an-ordinary-file",
                    path=path,
                )
            )
        descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".gas-ledger-")
        try:
            with os.fdopen(descriptor, "wb") as file:
                yield file
                file.flush()
                os.fsync(descriptor)
            Path(name).replace(path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise Refused(
            msg(
                "Cannot write {path}: {reason}.",
                code="cannot-write",
                path=path,
                reason=word(str(error.strerror)),
            )
        ) from None


def _as_plain(language: str, value: object) -> object:
    if isinstance(value, Message):
        return translate(value, language)
    if isinstance(value, Value):
        return value.model_dump(mode="json") | {k: v for k, v in value if isinstance(v, Message)}
    raise NotImplementedError(type(value))


@cache
def _encoder(language: str) -> json.Encoder:
    return json.Encoder(enc_hook=partial(_as_plain, language))


def as_json(value: object, language: str = ENGLISH) -> bytes:
    """Only the messages in it follow the language."""
    return _encoder(language).encode(value)


def save(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def as_text_cell(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe."""
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text


def write_records(
    file: IO[bytes], kind: Format, records: Iterable[Any], usual: list[Column], language: str
) -> None:
    """A column for each field of a dataclass or a model, or with no record the `usual` ones.

    In English the headings are the fields' names, which programs rely on.
    """
    remaining = iter(records)
    first = list(islice(remaining, 1))
    labels = {each.field: each.label for each in usual}
    names = list(type(first[0]).__annotations__ if first else labels)
    header = names
    if language != ENGLISH:
        # An event's class has no name but its English, and `what` says it in words.
        names = [name for name in names if name != "type" or "what" not in names]
        header = [translate(labels.get(name) or label(name), language) for name in names]
    rows = (
        [_plain(cell(name, getattr(each, name)), language) for name in names]
        for each in chain(first, remaining)
    )
    (write_xlsx if kind == "xlsx" else write_csv)(file, header, rows)


def _plain(value: object, language: str) -> object:
    if isinstance(value, Message):
        return translate(value, language)
    if isinstance(value, bool) and language != ENGLISH:
        return translate(msg("Yes") if value else msg("No"), language)
    if isinstance(value, dict):
        return str(value)
    if isinstance(value, list | tuple):
        return translate(commas(map(str, value)), language)
    if isinstance(value, datetime):
        return value.astimezone(JAPAN).replace(tzinfo=None, microsecond=0)
    return value


def write_csv(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """With a byte-order mark, without which Japanese Excel takes it for Shift JIS."""
    text = io.TextIOWrapper(file, "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([as_text_cell(v) if isinstance(v, str) else v for v in row] for row in rows)
    text.detach().flush()


def write_xlsx(
    file: IO[bytes],
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    notes: Sequence[str] = (),
) -> None:
    """Text stays text. With `notes` on its headers it is a form, whose cells are all for text."""
    from xlsxwriter import Workbook

    with Workbook(file, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True, "bottom": 1})
        styles = {kind: book.add_format({"num_format": form}) for kind, form in _STYLES.items()}
        sheet.set_column(0, len(header) - 1, 19, styles[str] if notes else None)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, header, bold)
        for column, note in enumerate(notes):
            sheet.write_comment(0, column, note)
        for number, row in enumerate(rows, start=1):
            if number == _EXCEL_ROWS:
                raise Refused(
                    msg(
                        "Excel holds {excel_rows:,} rows. Narrow the list, or use CSV.",
                        code="too-many-rows-for-excel",
                        excel_rows=_EXCEL_ROWS,
                    )
                )
            for column, value in enumerate(row):
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(number, column, value, styles.get(type(value)))
