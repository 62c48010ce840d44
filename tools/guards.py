"""Rewrites the list of the schema's parts that verify checks, from a new ledger."""

from pathlib import Path
from tempfile import TemporaryDirectory

from events.store import guards
from ledger import Ledger
from ledger.database import embedded

with TemporaryDirectory() as folder:
    Path(folder).chmod(0o711)
    with Ledger(folder, create=True) as ledger, ledger._database.transaction() as connection:
        guards.EXPECTED.write_text(guards.as_text(guards.present(connection)))
    embedded.stop(Path(folder))
