"""Faults that the product once had, each as a small edit that puts it back into today's code."""

import inspect
import textwrap
from importlib import import_module
from operator import attrgetter

# A function, some text of it, what to put in its place, and the laws that may notice.
OLD_FAULTS = {
    "back-billing misses the last period": (
        "projections.billing.differences:_covers",
        "finding.through < period.start",
        "finding.through < period.end",
        {5},
    ),
    "a cancelled account comes back": (
        "projections.contracts.timeline:Timeline._has_lapsed",
        "change.tariff is not None and",
        "False and",
        {5},
    ),
    "a discount voids a late debit's excuse": (
        "projections.money.fees:_Excuses._stands_in",
        "return True",
        "return False",
        {1, 2},
    ),
    "a fee's explanation does not add up": (
        "ledger.explain.invoice:Explainer._carried_fee",
        "if fee.amount - billed == line.amount:",
        "if True:",
        {9},
    ),
    "fees are judged while a bill awaits its replacement": (
        "projections.billing.invoices:_issue_charges",
        "if is_next := is_next_bill(rated, replaces):",
        "if (is_next := is_next_bill(rated, replaces), not_yet := set()):",
        {1, 2, 3},
    ),
    "a read behind an exchange cannot be corrected": (
        "ledger.recording.deciders.rereads:correct_read",
        'if each.kind != "exchanged")',
        "if True)",
        {7},
    ),
    "a read day comes back": (
        "projections.account.records:with_setting",
        "others = tuple(",
        "return inserted(settings, (day, value), itemgetter(0))\n    others = tuple(",
        {4},
    ),
    "a refund that is owed back has no invoice": (
        "projections.billing.invoices:_issue_the_rest",
        "issuer.repayment(owed)",
        "break",
        {6},
    ),
    "a replacement forgets its correction's deadline": (
        "projections.account.asking_again:_asked_again",
        "debt, own = each.debt, each.terms_on(invoice.on)",
        "debt, own = each.debt, new.terms if invoice.replaces else each.terms_on(invoice.on)",
        {1, 2, 3},
    ),
    "republished fee terms are ignored": (
        "projections.money.fees:fee_on",
        "version = _version_standing(first, account, catalog)",
        "pass",
        {4},
    ),
    "a run between void-read and read cuts the link": (
        "projections.billing.invoices:_awaiting_replacement",
        '== "gas"] + earlier',
        '== "gas"]',
        {1, 2, 3},
    ),
    "a snapshot keeps the wrong season": (
        "ledger.recording.deciders.reads:_timeline_from",
        " or not account.closed.on_regular_read",
        "",
        {8},
    ),
    "a switch at renewal is refused": (
        "ledger.recording.deciders.applications:_check_fit",
        ", but_for=NOT_RENEWED",
        "",
        {4},
    ),
    "a change of tax is filed as late charges": (
        "ledger.audit.vouchers:_earnings",
        "sales = line.taxable - fees[at]",
        "sales = line.taxable - fees[at] if at == rate else 0",
        {9},
    ),
    "a withdrawal makes a second contract": (
        "ledger.recording.judging:_concerns",
        "if has_moved else []",
        "if False else []",
        {5},
    ),
    "moving a read gives back a rightful fee": (
        "projections.account.asking_again:_asked_again",
        "was_in_time = each.refunded or each.on <= own.deadline",
        "was_in_time = True",
        {2},
    ),
    "a replaced bill goes into two debit requests": (
        "projections.money.debits:_not_requested",
        " or each.debt.asked_by[0] in charges",
        "",
        {2},
    ),
    "a change of plan slides into the term": (
        "ledger.recording.deciders.applications:kept_true",
        "return after_read_of(month)",
        "pass",
        {5},
    ),
    "an early read brings the one-year bar": (
        "projections.contracts.terms:terms",
        "stop.term_ends == month or was_read_early",
        "False",
        {5},
    ),
    "a withdrawn mistake still shows on past days": (
        "ledger.recording.deciders.withdrawals:_withdrawn",
        "decided_on if command.mistake else command.on",
        "command.on",
        {4},
    ),
    "an undo does not give back what its command withdrew": (
        "ledger.recording.deciders.withdrawals:_given_back",
        "if by == change.version:",
        "if False:",
        {4},
    ),
}


def put_back(fault, monkeypatch):
    """Gives the laws that may notice."""
    place, old, new, laws = OLD_FAULTS[fault]
    module_name, path = place.split(":")
    module = import_module(module_name)
    function = attrgetter(path)(module)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1, f"{place} has changed, and so must this fault."
    scope = {}
    exec(source.replace(old, new), vars(module), scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)
    return laws
