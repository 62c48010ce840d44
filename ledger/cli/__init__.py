"""The `gas-ledger` command. It holds no rule: it parses, calls the Ledger and prints."""

import gc
import io
import sys

from ledger import _check_packages
from ledger.gc_tuning import collect_less_often


def main() -> None:
    collect_less_often()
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
