"""gas-ledger: an event-sourced billing ledger for Japanese city-gas retailers.

The public Python interface is the names below, and the models in `ledger.commands`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from events.errors import LedgerError, Refused, Unavailable
    from ledger.api import Ledger

__all__ = ["Ledger", "LedgerError", "Refused", "Unavailable"]


def _check_packages() -> None:
    """Other distributions on PyPI take these names too, and would silently win."""
    for name in ("events", "projections", "scheduler"):
        package = import_module(name)
        if getattr(package, "DISTRIBUTION", None) != "gas-ledger":
            raise ImportError(
                f"gas-ledger's own `{name}` package is hidden by {package.__file__}. Install "
                "gas-ledger in an environment of its own, and run it away from files of that name."
            )


def __getattr__(name: str) -> object:
    """The database libraries are slow to import, and `--help` and `quote` need none of them."""
    _check_packages()
    if name in __all__:
        return getattr(import_module("ledger.api" if name == "Ledger" else "events.errors"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
