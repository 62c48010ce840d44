"""Encrypting with age, whose own command can read what is written. No plain text meets a disk."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from events.errors import Refused
from events.messages import msg
from ledger.files.output import save
from ledger.files.text import open_text

MARK = b"age-encryption.org/"


def new_key(path: Path) -> None:
    from pyrage import x25519

    if path.exists():
        raise Refused(
            msg("{path} exists, and a key never replaces a file.", code="key-exists", path=path)
        )
    key = x25519.Identity.generate()
    save(path, f"# public key: {key.to_public()}\n{key}\n".encode())


def read_keys(path: Path) -> list[Any]:
    """The first encrypts. Any may decrypt, so that a key can be changed."""
    from pyrage import IdentityError, x25519

    with open_text(path, 100_000) as file:
        lines = [line.strip() for line in file if line.strip() and not line.startswith("#")]
    with suppress(IdentityError):
        if keys := [x25519.Identity.from_str(line) for line in lines]:
            return keys
    raise Refused(
        msg(
            "{path} is not a key made by `gas-ledger db new-key` or age-keygen.",
            code="not-a-key",
            path=path,
        )
    )


@contextmanager
def _piped(ours: str, work: Callable[[IO[bytes]], None]) -> Iterator[IO[bytes]]:
    """The library drives its stream itself, so it gets a thread and the other end of a pipe."""
    reading, writing = os.pipe()
    own, other = (reading, writing) if ours == "rb" else (writing, reading)

    def run() -> None:
        with suppress(BrokenPipeError), os.fdopen(other, "wb" if ours == "rb" else "rb") as end:
            work(end)

    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(run)
        with suppress(BrokenPipeError), os.fdopen(own, ours) as end:
            yield end
        working.result()


@contextmanager
def encrypting(file: IO[bytes], key: Path) -> Iterator[IO[bytes]]:
    import pyrage

    recipients = [read_keys(key)[0].to_public()]
    try:
        with _piped("wb", lambda plain: pyrage.encrypt_io(plain, file, recipients)) as plain:
            yield plain
    except pyrage.EncryptError as error:
        raise OSError(None, str(error)) from error


@contextmanager
def decrypting(file: IO[bytes], key: Path, path: Path) -> Iterator[IO[bytes]]:
    """Past any damage it gives nothing more, which the reader finds to be a file cut short."""
    import pyrage

    keys = read_keys(key)

    def decrypt(plain: IO[bytes]) -> None:
        with suppress(pyrage.DecryptError, OSError):
            pyrage.decrypt_io(file, plain, keys)

    with _piped("rb", decrypt) as plain:
        if not plain.peek(1):  # type: ignore[attr-defined]
            raise Refused(
                msg("The key in {key} does not open {path}.", code="wrong-key", key=key, path=path)
            )
        yield plain
