"""gas-ledger: an event-sourced billing ledger for Japanese city-gas retailers.

The public Python interface is the names below, and the models in `ledger.commands`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# These are common names. Other distributions on PyPI take them, and would silently win.
for _name in ("events", "projections", "scheduler"):
    _package = import_module(_name)
    if getattr(_package, "DISTRIBUTION", None) != "gas-ledger":
        raise ImportError(
            f"gas-ledger's own `{_name}` package is hidden by {_package.__file__}. Install "
            "gas-ledger in an environment of its own, and run it away from files of that name."
        )

from events.errors import LedgerError, Refused, Unavailable  # noqa: E402

if TYPE_CHECKING:
    from ledger.api import Ledger

__all__ = ["Ledger", "LedgerError", "Refused", "Unavailable"]


def __getattr__(name: str) -> object:
    """The database libraries are slow to import, and `--help` and `quote` need none of them."""
    if name == "Ledger":
        return import_module("ledger.api").Ledger
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
