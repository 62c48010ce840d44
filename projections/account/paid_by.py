"""Who pays for an account, where another account's holder does."""

from msgspec.structs import replace

from events.payers import PayerJoined, PayerLeft
from projections.account.state import Account, PaidBy


def joined(account: Account, event: PayerJoined) -> Account:
    return replace(account, paid_by=PaidBy(event.payer, event.customer, account.customer, event.on))


def left(account: Account, _: PayerLeft) -> Account:
    return replace(account, paid_by=None)


def payer_named(account: Account) -> str | None:
    """As far as this account alone can tell."""
    link = account.paid_by
    return link.account if link and link.for_customer == account.customer else None


def pays_for(payer: Account, account: Account) -> bool:
    link = account.paid_by
    return bool(link and payer_named(account) == payer.id and link.customer == payer.customer)
