"""The part of the fold that keeps what the retailer gives up, and what it takes up again."""

from msgspec.structs import replace

from events.invoices import ChargeForgone, ForgoReversed
from events.payments import WaiverReversed
from projections.account.debts import with_fee_waived
from projections.account.state import Account, Debt, Forgone


def with_forgone(account: Account, event: ChargeForgone) -> Account:
    stretch = event.period_start, event.period_end
    forgone = Forgone(
        account.version, event.invoice, stretch, event.back_billing, event.above, event.amount
    )
    return replace(account, forgone=(*account.forgone, forgone))


def without_forgone(account: Account, event: ForgoReversed) -> Account:
    return replace(account, forgone=tuple(e for e in account.forgone if e.version != event.forgo))


def all_debts(account: Account) -> list[Debt]:
    """With those that are not asked for now."""
    return [*account.debts, *(each.debt for each in account.taken_back)]


def without_waiver(account: Account, event: WaiverReversed) -> Account:
    """Off just the yen that a waiver of that invoice is on."""
    debts = all_debts(account)
    named = all_debts(with_fee_waived(_waiving(account, [False] * len(debts)), event.invoice))
    stays = [now.fee_waived and not its.fee_waived for now, its in zip(debts, named, strict=True)]
    return _waiving(account, stays)


def _waiving(account: Account, flags: list[bool]) -> Account:
    waived = iter(flags)
    return replace(
        account,
        debts=tuple(replace(debt, fee_waived=next(waived)) for debt in account.debts),
        taken_back=tuple(
            replace(each, debt=replace(each.debt, fee_waived=next(waived)))
            for each in account.taken_back
        ),
    )
