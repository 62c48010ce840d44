"""What a form about a customer starts with, so that nobody types what the ledger knows."""

from collections.abc import Mapping
from typing import get_args

from events.accounts import OF_THE_PREMISES
from ledger.commands.accounts import Detail
from ledger.queries.accounts import AccountSummary

_FROM_THE_ACCOUNT = {
    "change-details": ("name", *get_args(Detail)),
    "move-in": (*OF_THE_PREMISES, "read_day", "route"),
    "move-out": ("phone",),
    "set-meter": (),
}


def source(form: str) -> str:
    """The field that names the account which a form is about."""
    return "previous_account" if form == "move-in" else "account"


def fixed(form: str, account: AccountSummary | None) -> str | None:
    """Were it typed over, one customer's details would be recorded as another's."""
    return source(form) if account and form in _FROM_THE_ACCOUNT else None


def known(form: str, account: AccountSummary | None) -> dict[str, str]:
    """For a move-in, the account is the last at the premises."""
    if account is None:
        return {}
    values = {name: getattr(account, name) for name in _FROM_THE_ACCOUNT.get(form, ())}
    if form == "set-meter" and len(account.meters) == 1:
        values = {name: getattr(account.meters[0], name) for name in ("serial", "size", "expires")}
    if form == "change-details":
        values["clear"] = "\n".join(name for name in get_args(Detail) if values[name])
    return {name: str(value) for name, value in values.items() if value is not None}


def with_emptied(typed: Mapping[str, str]) -> dict[str, str]:
    """`clear` carries the details that the form showed. Those now blank are taken away."""
    if not typed.get("clear"):
        return dict(typed)
    return {**typed, "clear": "\n".join(e for e in typed["clear"].split() if not typed.get(e))}
