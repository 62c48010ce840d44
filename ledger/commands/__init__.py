"""The commands that `Ledger.record` and `Ledger.submit` take: one for each `do` of a file."""

# Whole modules, so that a model is public as soon as it is declared in one of them.
# ruff: noqa: F403
from typing import TYPE_CHECKING

from ledger.commands.accounts import *
from ledger.commands.base import Command as Command
from ledger.commands.bills import *
from ledger.commands.catalog import *
from ledger.commands.collecting_banks import *
from ledger.commands.collection import *
from ledger.commands.contracts import *
from ledger.commands.extensions import *
from ledger.commands.extras import *
from ledger.commands.meters import *
from ledger.commands.moving import *
from ledger.commands.notes import *
from ledger.commands.payers import *
from ledger.commands.payments import *
from ledger.commands.republications import *
from ledger.commands.stops import *
from ledger.commands.usage import *

if not TYPE_CHECKING:
    __all__ = ["Command", "UnpaidBill"]  # noqa: F405
    __all__ += [name for name, each in dict(globals()).items() if hasattr(each, "DO")]
