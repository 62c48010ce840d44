"""The `gas-ledger` command. It holds no rule: it parses, calls the Ledger and prints."""

import gc
import io
import sys

from ledger import _check_packages


def main() -> None:
    # Most objects here are made in bulk and freed by count. At Python's usual threshold the
    # cycle collector takes a good part of both start-up and a bill run.
    gc.set_threshold(200_000, 20, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _check_packages()
    except ImportError as error:
        sys.exit(f"Error: {error}")
    from ledger.cli.app import app

    try:
        app(prog_name="gas-ledger")
    finally:
        gc.freeze()  # Spares the collection at exit.
