"""Notes each error, hold or warning that the product makes without a code."""

import inspect
from pathlib import Path

from events.errors import LedgerError
from events.messages import code_of
from ledger.queries.worklists import HeldAccount
from ledger.recording.decision import Outcome

TESTS = str(Path(__file__).parent)


def watch(monkeypatch):
    without = []

    def after(kind, method, messages_of):
        original = getattr(kind, method)

        def noting(self, *given):
            original(self, *given)
            without.extend(each for each in messages_of(self) if not code_of(each))

        monkeypatch.setattr(kind, method, noting, raising=False)

    after(LedgerError, "__init__", lambda error: [] if _made_by_a_test() else [error.message])
    after(HeldAccount, "__post_init__", lambda held: [held.reason])
    after(Outcome, "__post_init__", _turned_down_and_warnings)
    return without


def _turned_down_and_warnings(outcome):
    return [*outcome.warnings, *[outcome.message] * (outcome.outcome in ("refused", "declined"))]


def _made_by_a_test():
    frame = inspect.currentframe()
    while frame.f_code.co_filename == __file__ or frame.f_code.co_name == "__init__":
        frame = frame.f_back
    return frame.f_code.co_filename.startswith(TESTS)
