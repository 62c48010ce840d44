"""One invoice, step by step, with its clauses and the events that it came from."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import reduce
from itertools import takewhile

from events.accounts import SubsidyEligibilityChanged
from events.base import Event
from events.contracts import (
    ChangeMoved,
    ChangeRestored,
    ChangeWithdrawn,
    ContractAgreed,
    ContractCorrected,
    MoveOutCorrected,
    MoveOutReversed,
    SupplyCancelled,
)
from events.errors import LedgerError
from events.extensions import DeadlineExtended
from events.invoices import FeeLine, ForgoReversed, InvoiceIssued, InvoiceReissued, RatedPeriod
from events.messages import commas, msg, semicolons, word
from events.meters import AdjustmentVoided, InterruptionVoided, ReadVoided, SupplyInterrupted
from events.payments import (
    CreditCarriedOver,
    CreditRefunded,
    FeeRemitted,
    FeeWaived,
    PaymentAssigned,
    PaymentUnassigned,
    WaiverReversed,
    WrittenOff,
)
from events.republications import IncreasesForgone, IncreasesRestored
from events.store import log
from ledger.explain import extras
from ledger.explain.events import describe
from ledger.explain.paying import add_deadlines, add_fee, add_payments
from ledger.explain.rating import add_changed_inputs, add_rating
from ledger.explain.rules import Rule
from ledger.explain.steps import Step, Steps
from ledger.explain.usage import add_usage
from ledger.formatting import percent, yen
from ledger.queries.invoices import Invoice, find_invoice, invoices_of
from ledger.queries.moment import Moment
from projections.account.fold import replay
from projections.account.recall import is_same_supply, stretch_of
from projections.billing.bills import Bill, bills_in
from projections.catalog import Catalog, evolve
from projections.contracts.timeline import Timeline
from projections.money.allocation import Allocation, Standing, allocate
from projections.money.fees import Fee, fee_on
from projections.rating.charge import price

# What can cause an amendment without being an input to it.
_UNDOING = (
    ReadVoided, InterruptionVoided, ChangeWithdrawn, ContractAgreed, SupplyCancelled,
    ChangeMoved, ChangeRestored, SubsidyEligibilityChanged, ContractCorrected, ForgoReversed,
    AdjustmentVoided, MoveOutCorrected, MoveOutReversed,
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    steps: list[Step]


@dataclass(frozen=True, slots=True)
class Source:
    position: int
    what: str
    recorded_at: datetime
    actor: str
    source: str


@dataclass(frozen=True, slots=True)
class Explanation:
    invoice: Invoice
    sections: list[Section]
    assumptions: list[Rule]
    events: list[Source]


def explain(moment: Moment, number: str) -> Explanation:
    history, version = find_invoice(moment, number)
    published = list(log.read(moment.connection, [log.CATALOG], up_to_position=moment.position))
    return Explainer(history, version, published, moment.catalog, moment.today).explanation()


class Explainer:
    """For the invoice at a version of an account's history. `published` is the catalog's."""

    def __init__(
        self,
        history: list[log.StoredEvent],
        version: int,
        published: list[log.StoredEvent],
        catalog: Catalog,
        today: date,
    ) -> None:
        events = [stored.event for stored in history]
        self._history, self._published = history, published
        self._catalog, self._today = catalog, today
        self._now, self._at_issue = replay(events), replay(events[:version])
        self._invoice: InvoiceIssued = self._at_issue.invoices[-1]
        self._sections: list[tuple[str, Steps]] = []
        self._versions = {version}
        self._catalog_versions: set[int | None] = set()
        self._payments: set[str] = set()
        self._fees_on: set[str] = set()

    def explanation(self) -> Explanation:
        invoice = self._invoice
        for rated in invoice.rated:
            self._rating(rated)
        if invoice.fees:
            self._carried_fees()
        self._totals()
        self._payment()
        views = invoices_of(self._now, self._catalog, self._today)
        assumed = {rule: None for _, steps in self._sections for rule in steps.assumptions.values()}
        return Explanation(
            invoice=next(view for view in views if view.number == invoice.number),
            sections=[Section(title, each.steps) for title, each in self._sections if each.steps],
            assumptions=list(assumed),
            events=self._sources(),
        )

    def _section(self, title: str, tariff_version: int) -> Steps:
        self._catalog_versions.add(tariff_version)
        steps = Steps(self._catalog.published_tariffs[tariff_version])
        self._sections.append((title, steps))
        return steps

    def _rating(self, rated: RatedPeriod) -> None:
        inputs = rated.inputs
        tariff = self._catalog.published_tariffs[inputs.tariff_version]
        working = price(tariff, inputs, self._catalog.published_tariffs)
        if (working.charge, working.tax) != (rated.charge, rated.tax):
            raise LedgerError(
                msg(
                    "Invoice {invoice} was issued for {charge}, "
                    "but its recorded inputs give {working_charge}.",
                    code="invoice-differs-from-inputs",
                    invoice=self._invoice.number,
                    charge=yen(rated.charge),
                    working_charge=yen(working.charge),
                )
            )
        title = msg("Charge under {name} ({tariff})", name=tariff.name, tariff=tariff.id)
        if inputs.plan:
            title = msg(
                "Charge under {name} ({tariff}, plan {plan})",
                name=tariff.name,
                tariff=tariff.id,
                plan=inputs.plan,
            )
        steps = self._section(title, inputs.tariff_version)
        add_usage(steps, rated)
        self._versions.update(
            each.version
            for each in self._at_issue.adjustments
            if each.first <= inputs.end and inputs.start <= each.last
        )
        add_rating(steps, inputs, working)
        self._versions.update(rated.read_versions)
        self._versions.update(
            stored.version
            for stored in self._history[: self._at_issue.version]
            if isinstance(event := stored.event, SupplyInterrupted)
            and event.on <= inputs.end
            and inputs.start <= event.last_day
        )
        self._catalog_versions.update(inputs.cited_versions)
        if contract := Timeline(self._at_issue, self._catalog).contract_on(inputs.end):
            self._versions.add(contract.began_by.version)
            self._versions.update(
                stored.version
                for stored in self._history[: self._at_issue.version]
                if isinstance(event := stored.event, ContractCorrected)
                and event.change == contract.began_by.version
            )

    def _carried_fees(self) -> None:
        """By the rules and the publications of its day, and the account as its run left it."""
        invoice, version = self._invoice, self._at_issue.version
        issued = self._history[version - 1]
        run = takewhile(lambda each: _same_run(each, issued), self._history[version:])
        events = [stored.event for stored in (*self._history[:version], *run)]
        account = replay(events, rules_version=invoice.rules_version)
        earlier = (each.event for each in self._published if each.position < issued.position)
        catalog, allocation = reduce(evolve, earlier, Catalog()), allocate(account, invoice.on)
        lines = [line for each in self._at_issue.invoices for line in each.fees]
        for index in range(len(lines) - len(invoice.fees), len(lines)):
            line = lines[index]
            if line.invoice:
                billed = sum(each.amount for each in lines[:index] if each.invoice == line.invoice)
                self._carried_fee(line, billed, _fee_called(line.invoice, allocation, catalog))

    def _carried_fee(self, line: FeeLine, billed: int, fee: Fee) -> None:
        steps = self._section(
            msg("Late fee on invoice {invoice}", invoice=line.invoice), fee.tariff_version
        )
        self._cite(*fee.standings)
        if fee.amount - billed == line.amount:
            add_fee(steps, fee)
            if billed:
                is_unpaid = any(each.unpaid for each in fee.standings)
                how = (
                    msg("taken back, as the charge is unpaid again")
                    if is_unpaid
                    else msg("taken back")
                )
                steps.add(msg("Billed before"), how, yen(-billed), "corrections")
        elif line.amount < 0 and self._invoice.kind == "cancellation":
            steps.add(
                msg("Billed before"),
                msg("taken back with the bill"),
                yen(line.amount),
                "corrections",
            )
        else:
            how = msg("this invoice's share; the whole fee is {amount:,}", amount=fee.amount)
            steps.add(msg("Late fee"), how, yen(line.amount), "corrections")

    def _totals(self) -> None:
        invoice = self._invoice
        steps = self._section(msg("Invoice"), invoice.tariff_version)
        self._cite_increases_forgone()
        if invoice.forgone:
            how = msg("of the price, by the retailer: see the events")
            steps.add(msg("Forgone 請求放棄"), how, yen(-invoice.forgone))
            self._versions.update(
                each.version
                for each in self._at_issue.forgone
                if is_same_supply(each.stretch, stretch_of(invoice))
            )
        if invoice.kind in ("correction", "cancellation") and invoice.corrects:
            bill = bills_in(self._at_issue.invoices)[invoice.corrects]
            if (before := Bill(bill.invoices[:-1]).rated) and len(invoice.rated) == 1:
                add_changed_inputs(steps, before[0].inputs, invoice.rated[0].inputs)
            billed = bill.charge - invoice.charge
            how = msg(
                "{charge:,} owed − {billed:,} billed on {corrects}",
                charge=bill.charge,
                billed=billed,
                corrects=invoice.corrects,
            )
            steps.add(msg("Difference 差額"), how, yen(invoice.charge), "corrections")
        elif invoice.kind == "back-billing":
            general = sum(rated.charge for rated in invoice.rated)
            how = msg(
                "{general:,} at the general tariff − {charged:,} charged",
                general=general,
                charged=general - invoice.charge,
            )
            self._back_billing(how)
        elif invoice.kind == "opening":
            steps.add(msg("Charge 料金"), msg("billed before the ledger"), yen(invoice.charge))
        elif invoice.kind == "repayment":
            how = msg(
                "refunded out of {reference}, which was since taken off the account",
                reference=invoice.reference,
            )
            steps.add(msg("Owed back 返金の戻し"), how, yen(invoice.charge))
        elif invoice.corrects:
            steps.add(
                msg("Replaces"),
                msg("{replaces}, now cancelled", replaces=commas(invoice.replaces or ())),
                "",
                "corrections",
            )
        for line in invoice.fees:
            whose = (
                msg("on invoice {invoice}", invoice=line.invoice)
                if line.invoice
                else msg("from before the ledger")
            )
            taxed = msg("taxable") if line.tax_rate is not None else msg("no tax")
            steps.add(msg("Carried fee"), semicolons([whose, taxed]), yen(line.amount), "carry")
        extras.add_items(steps, invoice)
        self._versions.update(
            each.version
            for each in self._history[: self._at_issue.version]
            if extras.bears_on(each.event, invoice, steps.tariff)
        )
        how = (
            msg("charge + carried fees + items") if invoice.items else msg("charge + carried fees")
        )
        steps.add(msg("Total 請求額"), how, yen(invoice.total))
        for tax in invoice.taxes:
            how = msg(
                "{rate} within {taxable:,}, rounded once for the bill",
                rate=percent(tax.rate),
                taxable=tax.taxable,
            )
            steps.add(msg("Stated tax 消費税額"), how, yen(tax.tax))
        add_deadlines(steps, invoice, self._at_issue)

    def _cite_increases_forgone(self) -> None:
        """Those of the publications that its price goes by."""
        cited = {
            version for rated in self._invoice.rated for version in rated.inputs.cited_versions
        }
        issued = self._history[self._at_issue.version - 1]
        self._catalog_versions.update(
            each.version
            for each in self._published
            if isinstance(event := each.event, IncreasesForgone | IncreasesRestored)
            and each.position < issued.position
            and event.publication in cited
        )

    def _back_billing(self, how: str) -> None:
        """Under the clause of the tariff that the customer was on, not of the general one."""
        invoice = self._invoice
        end = invoice.period_end or invoice.on
        contract = Timeline(self._at_issue, self._catalog).contract_on(end)
        assert contract is not None
        steps = self._section(
            msg("Back-billing"), self._catalog.version_on(contract.tariff, end).version
        )
        steps.add(msg("Difference 精算"), how, yen(invoice.charge), "back_billing")
        self._sections[-2:] = reversed(self._sections[-2:])
        self._versions.update(finding.version for finding in self._at_issue.findings)

    def _payment(self) -> None:
        invoice, today = self._invoice, self._today
        steps = self._section(msg("Payment, as of {today}", today=today), invoice.tariff_version)
        for later in self._now.invoices:
            if later.corrects == invoice.number and later.kind != "gas":
                steps.add(
                    msg("Amended"),
                    msg(
                        "by {kind} {number}", kind=word(later.kind, "invoice"), number=later.number
                    ),
                    yen(later.charge),
                    "corrections",
                )
        allocation = allocate(self._now, today=today)
        own = [each for each in allocation.standings if each.debt.invoice == invoice.number]
        for standing in own:
            add_payments(steps, standing)
        charges = dict.fromkeys(each.debt.fee_on for each in own if each.debt.kind == "charge")
        for name in filter(None, charges):
            fee = _fee_called(name, allocation, self._catalog, today)
            if any(each.debt.amount for each in own):
                # In a section of its own where the tariff has been mended since.
                if fee.tariff_version != invoice.tariff_version:
                    steps = self._section(
                        msg("Late fee, as of {today}", today=today), fee.tariff_version
                    )
                add_fee(steps, fee)
        self._cite(*own)
        for later in self._now.invoices:
            for line in later.fees:
                if line.invoice in charges:
                    steps.add(
                        msg("Fee billed"),
                        msg("on invoice {invoice}", invoice=later.number),
                        yen(line.amount),
                        "carry",
                    )

    def _cite(self, *standings: Standing) -> None:
        for standing in standings:
            self._payments.update(part.payment.id for part in standing.parts)
            self._fees_on.update(standing.debt.asked_by)

    def _sources(self) -> list[Source]:
        cited = [stored for stored in self._published if stored.version in self._catalog_versions]
        amended = False
        for stored in self._history:
            event = stored.event
            is_amended = isinstance(event, InvoiceIssued) and event.number == self._invoice.corrects
            in_between = amended and stored.version < self._at_issue.version
            if is_amended or stored.version in self._versions or self._bears_on(event, in_between):
                cited.append(stored)
            amended |= is_amended
        return [
            Source(each.position, describe(each.event), each.recorded_at, each.actor, each.source)
            for each in sorted(cited, key=lambda each: each.position)
        ]

    def _bears_on(self, event: Event, since_the_amended_bill: bool) -> bool:
        match event:
            case PaymentAssigned() | CreditCarriedOver():
                return event.payment in self._payments
            case FeeWaived() | WaiverReversed() | FeeRemitted() | WrittenOff():
                return event.invoice in self._fees_on
            case InvoiceReissued():
                return event.invoice == self._invoice.number
            case DeadlineExtended():
                return any(name in self._fees_on for name in event.invoices)
            case InvoiceIssued():
                return event.corrects == self._invoice.number
            case PaymentUnassigned() | CreditRefunded() if self._invoice.kind == "repayment":
                return event.on <= self._invoice.on
            case PaymentUnassigned():
                return since_the_amended_bill and bool(self._invoice.fees)
        return since_the_amended_bill and isinstance(event, _UNDOING)


def _same_run(one: log.StoredEvent, other: log.StoredEvent) -> bool:
    return one.recorded_at == other.recorded_at and isinstance(one.event, InvoiceIssued)


def _fee_called(
    name: str, allocation: Allocation, catalog: Catalog, rest_paid_on: date | None = None
) -> Fee:
    own = [e for e in allocation.standings if (e.debt.kind, e.debt.fee_on) == ("charge", name)]
    return fee_on(own, allocation.account, catalog, rest_paid_on)
