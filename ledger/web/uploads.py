"""Files that wait between their dry run and their confirmation."""

import re
import secrets
import shutil
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import BinaryIO

from events.errors import NotFound
from events.messages import msg

_KEPT_SECONDS = 3600
_KEPT_FOR_A_USER = 3


def file_name(given: str | None) -> str:
    """Events keep it as their source, so it stays as near to the user's as is safe."""
    name = re.split(r"[/\\]", given or "")[-1]
    name = "".join(filter(str.isprintable, name)).encode()[-200:].decode(errors="ignore")
    return name.lstrip(".-") or "upload"


class Uploads:
    def __init__(self) -> None:
        self._folder = TemporaryDirectory(prefix="gas-ledger-uploads-")
        self._kept: dict[str, tuple[str, float, Path]] = {}
        self._lock = Lock()

    def close(self) -> None:
        self._folder.cleanup()

    def keep(self, user: str, name: str | None, content: BinaryIO) -> str:
        ticket = secrets.token_hex(16)
        path = Path(self._folder.name, ticket, file_name(name))
        path.parent.mkdir()
        with path.open("wb") as file:
            shutil.copyfileobj(content, file)
        with self._lock:
            self._kept[ticket] = user, time.monotonic() + _KEPT_SECONDS, path
            own = [each for each, (owner, *_) in self._kept.items() if owner == user]
            for each, (_, until, old) in list(self._kept.items()):
                if until < time.monotonic() or each in own[:-_KEPT_FOR_A_USER]:
                    del self._kept[each]
                    shutil.rmtree(old.parent, ignore_errors=True)
        return ticket

    def path(self, user: str, ticket: str) -> Path:
        with suppress(KeyError):
            owner, until, path = self._kept[ticket]
            if owner == user and time.monotonic() < until:
                return path
        raise NotFound(
            msg("That upload is no longer kept. Upload the file again.", code="upload-expired")
        )
