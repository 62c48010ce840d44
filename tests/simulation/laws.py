"""The laws that hold for any account. Those that need a punctual payer or a twin are with them."""

import re
from collections import Counter
from datetime import date
from itertools import combinations
from typing import get_args

from events.extras import ItemHeading
from events.messages import code_of
from ledger import commands
from ledger.audit.bills import fee_faults, invoice_faults
from ledger.audit.states import state_faults
from ledger.audit.vouchers import sides_of
from ledger.commands.parsing import COMMANDS
from ledger.explain.invoice import Explainer
from projections.account.fold import evolve, replay
from projections.billing.bills import bills_in
from projections.billing.owed import rate
from projections.billing.plan import plan_or_hold
from projections.contracts.terms import term_on
from projections.contracts.timeline import Timeline
from projections.dates import DAY
from projections.metering.periods import Metering
from projections.money import journal
from projections.money.allocation import allocate
from projections.money.fees import fees_not_invoiced, late_fees

_HYPHENATED = "|".join(name for name in COMMANDS if "-" in name)
_NAMES_A_COMMAND = re.compile(rf"{_HYPHENATED}|`read`|`tariff publish`")
_OF_SLIPS = {"usage-far-above-usual", "opening-below-closing"}
_IN_THE_TRIAL_BALANCE = {"late-charges": "late_fees", "interest": "late_fees", "sales": "sales"}
_IN_THE_TRIAL_BALANCE |= dict.fromkeys(get_args(ItemHeading), "other_items")


class Broken(AssertionError):
    def __init__(self, law, account, what):
        super().__init__(f"Law {law}, account {account}: {what}")
        self.law, self.account = law, account


def hold(condition, law, account, what):
    if not condition:
        raise Broken(law, account, what() if callable(what) else what)


def after_command(world, command, outcome, before, catalog):
    """Law 5. A decision stays true, or staff are told."""
    moves_reads = isinstance(command, commands.PublishReadDates)
    for name, account in world.memory.whole.items():
        if name not in before or not (moves_reads or account is not before[name]):
            continue
        old, new = Timeline(before[name], catalog), world.timeline(name)
        if _dates(old) == _dates(new) and len(account.changes) < 2:
            continue
        told = [each for each in outcome.warnings if code_of(each) not in _OF_SLIPS]
        was_told = any(name in each or not moves_reads for each in told)
        is_application = isinstance(command, commands.Apply | commands.Switch | commands.CarryOver)
        for fault in set(_untrue(world, new)) - set(_untrue(world, old)):
            what, can_be_told = fault[:2]
            # An undo may give back a change that staff had accepted with its fault.
            is_given_back = (
                isinstance(command, commands.Withdraw) and (name, fault) in world.accepted
            )
            hold(can_be_told and (was_told or is_application or is_given_back), 5, name, what)
            world.accepted.add((name, fault))
    if isinstance(command, commands.Withdraw) and command.mistake:
        _no_past_day_shows_it(world, command.account, before[command.account])


def _dates(timeline):
    return [(each.start, each.end) for each in timeline.contracts]


def _untrue(world, timeline):
    """Each with whether a warning is enough, and with what tells it from others of its kind."""
    account, catalog = timeline.account, timeline.catalog
    for stop in account.changes:
        for contract in timeline.contracts if not stop.tariff else ():
            is_older = contract.began_by.version < stop.version and contract.began_by.day is None
            if is_older and (contract.end or date.max) >= stop.day:
                yield "supply goes on after its cancellation", False, stop.version
    for before, contract in zip(timeline.contracts, timeline.contracts[1:], strict=False):
        rules = catalog.version_on(before.tariff, before.end).tariff.contract
        is_plan = before.tariff == contract.tariff and not before.ends_supply
        if is_plan and "plan" in rules.decline_mid_term and not contract.began_by.reason:
            term = term_on(timeline, before, before.end)
            if term and term.end != before.end:
                yield "a change of plan lands within the term", True, contract.began_by.version
    for other in world.memory.whole.values():
        if other.id != account.id and other.premises == account.premises:
            for theirs in Timeline(other, catalog).contracts:
                for ours in timeline.contracts:
                    tariffs = [catalog.version_on(e.tariff, ours.start) for e in (ours, theirs)]
                    pairs = (ours, theirs), (theirs, ours)
                    is_sole = any(each.tariff.contract.sole_contract for each in tariffs)
                    if is_sole and all(a.start < (b.end or date.max) for a, b in pairs):
                        yield "the premises have two contracts", True, other.id


def _no_past_day_shows_it(world, name, before):
    gone = {each.version for each in before.changes} - {
        each.version for each in world.state(name).changes
    }
    past = replay((each.event for each in world.memory.histories[name]), world.today - DAY)
    hold(
        not gone & {each.version for each in past.changes}, 4, name, "a past day shows the mistake"
    )


def after_run(world, visited):
    catalog, today = world.catalog, world.today
    for name, (before, planned, from_snapshot) in visited.items():
        account, row = world.state(name), world.memory.rows[name]
        if planned.held:
            hold(_NAMES_A_COMMAND.search(planned.held), 7, name, f"held: {planned.held}")
        replayed = plan_or_hold(before, catalog, today) if from_snapshot else planned
        is_same = (replayed.invoices, replayed.held) == (planned.invoices, planned.held)
        hold(is_same, 8, name, lambda r=replayed: f"a replay gives {r.invoices} {r.held}")
        if planned.invoices:
            again = plan_or_hold(account, catalog, today)
            hold(not again.invoices, 3, name, lambda a=again: f"a second run issues {a.invoices}")
            _verifies(world, before, planned.invoices)
            faults = list(state_faults(row, account, catalog, catalog.version, today))
            hold(not faults, 8, name, faults)
        if not planned.held:
            _all_is_on_an_invoice(world, account)
            if account.findings:
                _back_billing_covers_all(world, account)


def nothing_is_hidden(world):
    """For the accounts that a run passes by."""
    for name, row in world.memory.rows.items():
        known = world.state(name), world.catalog, world.memory.reviewed, world.today
        faults = list(state_faults(row, *known))
        hold(not faults, 8, name, faults)


def _verifies(world, account, invoices):
    memory, name = world.memory, account.id
    for invoice in invoices:
        account = evolve(account, invoice)
        faults = list(invoice_faults(invoice, account, world.catalog))
        hold(not faults, 9, name, faults)
        if invoice.carried or invoice.discount or invoice.corrects or invoice.kind != "gas":
            known = memory.histories[name], account.version, memory.published, world.catalog
            explanation_adds_up(Explainer(*known, world.today).explanation())
        _journal_adds_up(invoice, name, world.catalog)
    lines = [line for invoice in invoices for line in invoice.fees]
    for first, then in combinations(lines, 2):
        is_undone = first.invoice == then.invoice and first.amount == -then.amount > 0
        hold(not is_undone, 3, name, f"one run bills a fee on {first.invoice} and takes it back")
    faults = list(fee_faults(invoices, account, world.catalog))
    hold(not faults, 9, name, faults)


def explanation_adds_up(told):
    def yen(sections, *names):
        steps = [step for each in sections for step in each.steps if step.name.startswith(names)]
        results = [step.result.replace("−", "-") for step in steps if "¥" in step.result]
        return sum(int(re.sub("[¥,]", "", each)) for each in results)

    invoice = told.invoice
    fees = [each for each in told.sections if each.title.startswith("Late fee on")]
    totals = [each for each in told.sections if each.title == "Invoice"]
    from_before = sum(
        yen([type(each)("", [step])], "")
        for each in totals
        for step in each.steps
        if step.working.startswith("from before the ledger")
    )
    shown = yen(fees, "") + from_before, yen(totals, "Item"), yen(totals, "Total")
    right = invoice.carried_fees, invoice.items, invoice.total
    hold(shown == right, 9, invoice.account, f"{invoice.number} is explained as {shown}: {right}")


def _journal_adds_up(invoice, name, catalog):
    if not (entry := journal.entry(invoice)):
        return
    posted = dict.fromkeys(("receivables", "customer-credit", "suspense", "opening-balances"), 0)
    filed = Counter()
    for side in sides_of(invoice, posted | {"cash": 0, "consumption-tax": 0}, catalog):
        if side.amount:
            filed[_IN_THE_TRIAL_BALANCE[side.heading]] += side.amount - side.tax
            filed["consumption_tax"] += side.tax
    right = {
        each: getattr(entry, each) for each in (*_IN_THE_TRIAL_BALANCE.values(), "consumption_tax")
    }
    is_same = all(filed[heading] == yen for heading, yen in right.items())
    hold(is_same, 9, name, f"{invoice.number} is filed as {filed}, and posted as {right}")


def _all_is_on_an_invoice(world, account):
    allocation, name = allocate(account), account.id
    unpaid = [each for each in allocation.standings if each.unpaid]
    cancelled = {each.corrects for each in account.invoices if each.kind == "cancellation"}
    for debt in (each.debt for each in unpaid):
        is_asked = debt.invoice and debt.invoice not in cancelled and debt.terms.due < date.max
        hold(is_asked, 6, name, f"no invoice asks for {debt}")
    owed = sum(each.unpaid for each in unpaid) - sum(each.amount for each in allocation.credits)
    hold(owed == account.balance, 6, name, f"invoices ask {owed} of {account.balance}")
    given_up = sum(debt.written_off for debt in account.debts)
    hold(given_up == account.written_off, 2, name, "a write-off is lost")
    standing = {each.version for versions in world.catalog.tariffs.values() for each in versions}
    for fee in late_fees(allocation, world.catalog):
        hold(fee.tariff_version in standing, 4, name, "a fee goes by a tariff that was mended")
    timeline = world.timeline(name)
    last_day = timeline.contracts[-1].end if timeline.contracts else date.min
    if last_day and last_day <= world.today and Metering(timeline).next_start is None:
        waiting = fees_not_invoiced(account, world.catalog)
        hold(not waiting, 6, name, f"a fee of {waiting} waits for a bill that never comes")


def _back_billing_covers_all(world, account):
    catalog, bills = world.catalog, bills_in(account.invoices).values()
    periods = Metering(world.timeline(account.id)).periods
    extra = 0
    for finding in account.findings:
        liable = [
            each
            for each in periods
            if finding.since < each.end
            and each.start <= finding.through
            and catalog.version_on(
                each.contract.tariff, finding.found_on
            ).tariff.contract.back_billing
        ]
        periods = [each for each in periods if each not in liable]
        general = [rate(each, account, catalog, None, finding.general_tariff) for each in liable]
        own = [rate(each, account, catalog) for each in liable]
        extra += max(0, sum(e.charge for e in general) - sum(e.charge for e in own))
    billed = sum(each.charge for each in bills if each.first.kind == "back-billing")
    hold(billed == extra, 5, account.id, f"{billed} is back-billed of {extra}")
