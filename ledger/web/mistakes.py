"""What can be wrong with an account or a bill, in the office's words, and its mend."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from events.messages import msg
from ledger.commands.parsing import bare_type
from ledger.formatting import yen
from ledger.language.catalogue import translate
from ledger.queries.accounts import AccountSummary
from ledger.queries.invoices import Invoice
from ledger.web.actions import ACTIONS
from projections.dates import DAY, month_of
from projections.money.receipts import is_receipt
from projections.rating.fuel import window_for

_LATEST = 6


class Case(NamedTuple):
    """What staff were looking at. Without a bill, it is the account as a whole."""

    account: AccountSummary
    bill: Invoice | None


Filled = dict[str, object]
Ways = Iterator[tuple[str | None, Filled]]
"""Each with what tells it from the others, and what is known for the form."""


@dataclass(frozen=True)
class Mistake:
    what: str
    do: str
    ways: Callable[[Case], Ways]
    asks: str | None = None
    """The field that only staff can know. The form leaves it empty, and starts there."""


@dataclass(frozen=True)
class Offer:
    what: str
    do: str
    role: str
    ways: list[tuple[str | None, Filled]]


def _invoice(case: Case) -> Ways:
    if case.account.invoices:
        yield None, {"invoice": case.bill and case.bill.number}


def _unpaid(case: Case) -> Ways:
    if any(each.unpaid or each.late_fee for each in case.account.invoices):
        yield from _invoice(case)


def _extended(case: Case) -> Ways:
    for until in sorted({each.extended_to for each in case.account.invoices if each.extended_to}):
        yield str(until), {"until": until}


def _readings(case: Case) -> Ways:
    """A bill's usage rests on those from the end of the period before to the end of its own."""
    readings, bill = [each for each in case.account.readings if each.reading is not None], case.bill
    if bill and bill.period_start and bill.period_end:
        readings = [e for e in readings if bill.period_start - DAY <= e.on <= bill.period_end]
    has_several = len({each.meter for each in case.account.readings} - {None}) > 1
    for each in reversed(readings[-_LATEST:]):
        is_ambiguous = sum(other.on == each.on for other in case.account.readings) > 1
        is_exchange = any(o.on == each.on and o.kind == "exchanged" for o in readings)
        if not (is_exchange and each.kind in ("exchanged", "fitted")):
            yield (
                f"{each.on} · {each.reading:,}",
                {
                    "on": each.on,
                    "meter": each.meter if has_several else None,
                    "entry": each.kind if is_ambiguous else None,
                    "reading": each.reading,
                },
            )


def _periods(case: Case) -> Ways:
    """With the usage as it now stands: a correction gives the whole usage of its period."""
    cancelled = {each.number for each in case.account.invoices if each.cancelled}
    usages = {
        each.period_end: each.usage
        for each in case.account.invoices
        if each.usage is not None
        and (each.corrects if each.kind == "correction" else each.number) not in cancelled
    }
    own = case.bill.period_end if case.bill else None
    for end in [own] if own in usages else sorted(filter(None, usages), reverse=True)[:_LATEST]:
        yield f"{end} · {usages[end]:,} m³", {"on": end}


def _moved_out(case: Case) -> Ways:
    if any(each.end for each in case.account.contracts[-1:]):
        yield None, {}


def _payments(case: Case) -> Ways:
    standing = [e for e in case.account.payments if e.id and e.amount > 0 and not e.reversed]
    for each in reversed([e for e in standing if e.method != "carried-over"][-_LATEST:]):
        yield f"{each.on} · {yen(each.amount)}", {"payment": each.id}


def _transfers(case: Case) -> Ways:
    for text, filled in _payments(case):
        if is_receipt(str(filled["payment"])):
            yield text, {"receipt": filled["payment"]}


def _refunds(case: Case) -> Ways:
    refunds = [each for each in case.account.payments if each.amount < 0 and not each.reversed]
    for each in reversed(refunds[-_LATEST:]):
        yield f"{each.on} · {yen(-each.amount)}", {"refunded_on": each.on, "amount": -each.amount}


def _contract(case: Case) -> Ways:
    """That of the bill, else the one that the command takes by itself."""
    day = case.bill and case.bill.period_end
    starts = [each.start for each in case.account.contracts if day and each.start <= day]
    if contracts := case.account.contracts:
        yield None, {"start": starts[-1] if starts and contracts[1:] else None}


def _increases(case: Case) -> Ways:
    """The invoices that added to a bill, if there are any. A bill as a whole can be forgone too."""
    bill, forgone = case.bill, {each.forgoes for each in case.account.invoices}
    added = [
        each
        for each in case.account.invoices
        if each.kind in ("correction", "back-billing") and each.charge > 0
        and each.number not in forgone
        and (bill is None or bill.number in (each.number, each.corrects))
    ]  # fmt: skip
    for each in reversed(added[-_LATEST:]):
        yield _named(each, each.charge), {"invoice": each.number}
    if not added:
        yield from _invoice(case)


def _forgone(case: Case) -> Ways:
    for each in reversed([each for each in case.account.invoices if each.forgoes][-_LATEST:]):
        yield _named(each, -each.charge), {"invoice": each.forgoes}


def _named(invoice: Invoice, amount: int) -> str:
    return f"{invoice.period_end or invoice.issued_on} · {yen(amount)}"


def _month(case: Case) -> Ways:
    if case.bill and case.bill.tariff and (end := case.bill.period_end):
        yield None, {"window": window_for(end), "month": month_of(end)}


def _fee(case: Case) -> Ways:
    """A fee is waived on the invoice that was paid late, not on the one that carries it."""
    late = [each for each in case.account.invoices if each.late_fee or each.accruing_fee]
    for each in reversed([case.bill] if case.bill in late else late[-_LATEST:]):
        fee = (each.late_fee or 0) + (each.accruing_fee or 0)
        yield _named(each, fee), {"invoice": each.number}


def _written_off(case: Case) -> Ways:
    for each in case.account.invoices:
        if each.written_off:
            yield _named(each, each.written_off), {"invoice": each.number}


def _credit(case: Case) -> Ways:
    if case.account.balance < 0:
        yield None, {"amount": -case.account.balance}


def _supplied(case: Case) -> Ways:
    if case.account.contracts:
        yield None, {}


def _by_mistake(case: Case) -> Ways:
    if case.account.contracts:
        yield None, {"mistake": "yes"}


def _holder(case: Case) -> Ways:
    account = case.account
    yield None, {"name": account.name, "kana": account.kana, "address": account.address}


MISTAKES: dict[str, list[Mistake]] = {
    msg("The usage"): [
        Mistake(msg("The meter was misread, or the reading mistyped"),
                "correct-read", _readings, "reading"),
        Mistake(msg("The read was taken on another day"), "correct-read", _readings, "taken_on"),
        Mistake(msg("The read is another customer's"), "void-read", _readings),
        Mistake(msg("Two customers' meters were mixed up"),
                "swap-meters", _supplied, "other_account"),
        Mistake(msg("The meter ran fast or slow"), "adjust-meter", _supplied),
        Mistake(msg("The meter failed, and a usage has been agreed"),
                "agree-usage", _periods, "usage"),
        Mistake(msg("A meter exchange was not recorded"), "exchange-meter", _supplied, "on"),
        Mistake(msg("Supply was interrupted for some days"), "interrupt", _supplied, "on"),
    ],
    msg("The contract or the rates"): [
        Mistake(msg("The tariff or plan has been wrong from its first day"),
                "correct-contract", _contract, "tariff"),
        Mistake(msg("A change of plan was not recorded"), "switch", _supplied, "on"),
        Mistake(msg("A move-out was not recorded, and nobody has moved in"),
                "cancel", _supplied, "on"),
        Mistake(msg("A move-out was not recorded, and the next customer's gas is on this account"),
                "correct-move-out", _supplied, "on"),
        Mistake(msg("An application, a change or a move-out was recorded by mistake"),
                "withdraw", _by_mistake, "effective"),
        Mistake(msg("The month's fuel prices are wrong"), "publish-prices", _month),
        Mistake(msg("The month's subsidy is wrong"), "publish-subsidy", _month),
    ],
    msg("A payment or a refund"): [
        Mistake(msg("A payment's date, amount or method is wrong"), "correct-payment", _payments),
        Mistake(msg("A payment is another customer's"), "correct-payment", _payments, "to_account"),
        Mistake(msg("One transfer was for several accounts"), "split", _transfers, "shares"),
        Mistake(msg("Money from a bank's file is not this customer's, and whose is not known"),
                "return-to-suspense", _transfers),
        Mistake(msg("A payment never came, or was recorded twice"), "reverse-payment", _payments),
        Mistake(msg("The customer has paid too much"), "refund", _credit),
        Mistake(msg("A refund was never sent, or came back"), "reverse-refund", _refunds),
    ],
    msg("What is asked for, and when"): [
        Mistake(msg("We billed too little, and will not collect the rest"), "forgo", _increases),
        Mistake(msg("A corrected tariff, price or subsidy should raise nobody's bill"),
                "forgo-increases", _supplied),
        Mistake(msg("A late fee should not be charged"), "waive-fee", _fee),
        Mistake(msg("The customer should have more time to pay"), "extend-deadline", _unpaid),
    ],
    msg("The name or the address"): [
        Mistake(msg("The customer's name or address is wrong"), "change-details", _holder),
        Mistake(msg("The name is right now, but an invoice went out in the wrong one"),
                "reissue", _invoice),
        Mistake(msg("Someone else has taken over the contract"), "transfer", _supplied, "on"),
    ],
    msg("An earlier mend"): [
        Mistake(msg("A deadline was extended by mistake"), "void-extension", _extended),
        Mistake(msg("A charge was forgone by mistake"), "reverse-forgo", _forgone),
        Mistake(msg("A republication's increases were forgone by mistake"),
                "restore-increases", _supplied),
        Mistake(msg("This customer's money was dismissed from suspense by mistake"),
                "return-to-suspense", _supplied, "receipt"),
        Mistake(msg("A late fee was waived by mistake"), "reverse-waiver", _invoice),
        Mistake(msg("A debt was written off by mistake"), "reverse-write-off", _written_off),
        Mistake(msg("A usage was adjusted or agreed by mistake"), "void-adjustment", _supplied),
        Mistake(msg("Reads were moved to the next customer by mistake"),
                "reverse-move-out", _moved_out, "to_account"),
    ],
}  # fmt: skip


def offers(case: Case, language: str) -> dict[str, list[Offer]]:
    """By heading, the mistakes that there can be in this case."""
    found = {
        heading: [offer for each in mistakes if (offer := _offer(each, case, language)).ways]
        for heading, mistakes in MISTAKES.items()
    }
    return {heading: offered for heading, offered in found.items() if offered}


def _offer(mistake: Mistake, case: Case, language: str) -> Offer:
    model = ACTIONS[mistake.do]
    known: Filled = {"account": case.account.account}
    # On an exchange, a reason means that it replaces one.
    if (reason := model.model_fields.get("reason")) and mistake.do != "exchange-meter":
        is_text = bare_type(reason.annotation) is str
        known["reason"] = translate(mistake.what, language) if is_text else None
    fields = {*model.form_fields(), *model.FORM_FOLDED.split()}
    ways = [
        (text, {k: v for k, v in (known | filled).items() if k in fields} | {"ask": mistake.asks})
        for text, filled in mistake.ways(case)
    ]
    return Offer(mistake.what, mistake.do, model.ROLE, ways)
