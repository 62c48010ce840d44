"""A backup's file.

It is JSON Lines in gzip: a header, then rows, each under its table's name, then a trailer with the
SHA-256 of the lines before it. With a key, all that is encrypted.
"""

import gzip
import os
import zlib
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice
from pathlib import Path
from typing import IO, Any, Self

from msgspec import DecodeError, json

from events.errors import Refused
from events.messages import msg
from events.store import schema
from events.store.tables import event_log, personal_details, trail
from ledger.access.tables import app_user
from ledger.audit.chain import Anchor
from ledger.backup import encryption
from ledger.commands.parsing import parse
from ledger.database.mappings import import_mapping
from ledger.files.output import replacing
from ledger.files.text import unreadable
from ledger.session import PathLike

MARK = "gas-ledger backup"
UNCHAINED = (personal_details, app_user, import_mapping)
TABLES = {table.name: table for table in (event_log, *UNCHAINED, trail)}
ROWS_AT_ONCE = 5000
_LONGEST_LINE = 10_000_000

Line = dict[str, Any]


@dataclass(frozen=True)
class BackupFile:
    path: Path
    key: Path | None = None

    @classmethod
    def at(cls, path: PathLike, key: PathLike | None) -> Self:
        return cls(Path(path), Path(key) if key else None)

    def write(self, lines: Iterable[object]) -> None:
        """It takes its name only once it has been read back."""
        digest, encoded = sha256(), (json.encode(line) + b"\n" for line in lines)
        with replacing(self.path) as file:
            with (
                encryption.encrypting(file, self.key) if self.key else nullcontext(file) as plain,
                gzip.GzipFile("", "wb", compresslevel=3, fileobj=plain) as packed,
            ):
                while some := b"".join(islice(encoded, ROWS_AT_ONCE)):
                    digest.update(some)
                    packed.write(some)
                packed.write(json.encode({"sha256": digest.hexdigest()}) + b"\n")
            file.flush()
            with os.fdopen(os.dup(file.fileno()), "rb") as written:
                written.seek(0)
                deque(self._lines_of(written), maxlen=0)
        # Or a power cut could lose the name, and keep the deletion of an older generation.
        folder = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)

    def header(self) -> Line:
        with closing(self._lines()) as lines:
            header = next(lines)
        if MARK not in header:
            raise Refused(
                msg(
                    "{path} is not a backup made by `gas-ledger backup`.",
                    code="not-a-backup",
                    path=self.path,
                )
            )
        if header[MARK] not in (schema.REVISION, *schema.EARLIER):
            raise Refused(
                msg(
                    "{path} has format {revision}, and this program knows only up to {latest}. "
                    "Upgrade gas-ledger.",
                    code="backup-of-later-format",
                    path=self.path,
                    revision=header[MARK],
                    latest=schema.REVISION,
                )
            )
        return header

    def head(self) -> Anchor:
        return parse(Anchor, self.header())

    def rows(self) -> Iterator[Line]:
        """Each is {table: row}."""
        return (line for line in islice(self._lines(), 1, None) if "sha256" not in line)

    def _lines(self) -> Generator[Line, None, None]:
        try:
            with self.path.open("rb") as file:
                yield from self._lines_of(file)
        except OSError as error:
            raise unreadable(self.path, error) from None

    def _lines_of(self, file: IO[bytes]) -> Iterator[Line]:
        is_encrypted = file.read(len(encryption.MARK)) == encryption.MARK
        file.seek(0)
        if not is_encrypted:
            yield from self._unpacked(file)
        elif self.key:
            with encryption.decrypting(file, self.key, self.path) as plain:
                yield from self._unpacked(plain)
        else:
            raise Refused(
                msg("{path} is encrypted. Give its key.", code="key-needed", path=self.path)
            )

    def _unpacked(self, plain: IO[bytes]) -> Iterator[Line]:
        """Every line but the trailer, which is checked once it is reached."""
        digest = sha256()
        try:
            with gzip.GzipFile(fileobj=plain, mode="rb") as file:
                while line := file.readline(_LONGEST_LINE):
                    data = json.decode(line, type=Line)
                    if data == {"sha256": digest.hexdigest()} and not file.read(1):
                        return
                    digest.update(line)
                    yield data
        except (gzip.BadGzipFile, zlib.error, EOFError, DecodeError, UnicodeError) as error:
            raise Refused(
                msg(
                    "{path} is damaged, or is not a backup: {error}",
                    code="backup-unreadable",
                    path=self.path,
                    error=str(error),
                )
            ) from None
        raise Refused(
            msg(
                "{path} is cut off or was altered: its checksum is missing or wrong.",
                code="backup-checksum-wrong",
                path=self.path,
            )
        )
