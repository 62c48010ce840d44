"""Where money is held, which its method decides: in the till, at the bank or with an agent."""

from sqlalchemy import ColumnElement, case, func

from events.store.tables import event_log

HOLDINGS = ("cash-on-hand", "bank", "agent")
_HELD_AS = {"cash": "cash-on-hand", "store": "agent", "card": "agent"}

# Quotes within a user's text are escaped, so only the field itself matches.
STORED_METHOD = func.substring(event_log.c.payload, '"method":"([a-z]+)"')
STORED_HOLDING: ColumnElement[str] = case(_HELD_AS, value=STORED_METHOD, else_="bank")


def holding(method: str | None) -> str:
    return _HELD_AS.get(method or "", "bank")
