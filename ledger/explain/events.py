"""An event in a line of plain words."""

from events import accounts, catalog, collection, contracts, invoices, meters, payments
from events.base import Event
from ledger.formatting import tariff_and_plan, yen


def describe(event: Event) -> str:
    subjects = (_money, _meter, _contract, _account, _collection, _notice, _catalog)
    words = next(found for subject in subjects if (found := subject(event)))
    reason = getattr(event, "reason", None) or getattr(event, "override", None)
    return f"{words}: {reason}" if reason else words


def _catalog(event: Event) -> str | None:
    match event:
        case catalog.LedgerCreated():
            return "Rehearsal ledger created" if event.rehearsal else "Ledger created"
        case catalog.RetailerRegistered():
            return f"Retailer {event.retailer.id} registered as {event.retailer.name}"
        case catalog.CollectionSet():
            return f"Set how {event.retailer} is paid"
        case catalog.JournalNamesSet():
            return f"Set {event.retailer}'s names for {event.software}"
        case catalog.TariffPublished():
            return f"Tariff {event.tariff.id} published, from {event.tariff.applies_from.day}"
        case catalog.PricesPublished():
            prices = ", ".join(f"{fuel.upper()} {y:,}" for fuel, y in event.yen_per_tonne.items())
            return f"Prices for {event.window} published ({prices})"
        case catalog.SubsidyPublished():
            return f"Subsidy for {event.month} published ({event.per_m3} yen per m³)"
        case catalog.MonthClosed():
            return f"{event.retailer}'s books closed through {event.month}"
        case catalog.ReadDatesPublished():
            return f"Read dates of route {event.route} published ({', '.join(event.dates)})"
    return None


def _account(event: Event) -> str | None:
    match event:
        case accounts.AccountOpened():
            return f"Account opened for {event.customer} at {event.premises}"
        case accounts.DetailsChanged():
            return "Holder's details changed"
        case accounts.DetailsErased():
            return "Personal details erased"
        case accounts.AccountTransferred():
            return f"Passed to customer {event.customer} on {event.on}"
        case accounts.ReadScheduleChanged():
            route = f", route {event.route}" if event.route else ""
            return f"Read day {event.read_day}{route}, from {event.on}"
        case accounts.SubsidyEligibilityChanged():
            return f"{'Eligible' if event.eligible else 'Not eligible'} for subsidy from {event.on}"
        case accounts.DueDaysChanged():
            days = "the tariff's" if event.due_days is None else event.due_days
            return f"Due after {days} days, from {event.on}"
    return None


def _codes(grounds: tuple[contracts.Ground, ...]) -> str:
    return ", ".join(dict.fromkeys(ground.code for ground in grounds))


def _contract(event: Event) -> str | None:
    match event:
        case contracts.ApplicationMade():
            return f"Applied for {tariff_and_plan(event.tariff, event.plan)} on {event.on}"
        case contracts.ApplicationAccepted():
            despite = f" despite {_codes(event.overridden)}" if event.overridden else ""
            return f"Application accepted{despite}"
        case contracts.ApplicationDeclined():
            return f"Application declined ({_codes(event.grounds)})"
        case contracts.ContractAgreed(start=start):
            read = (
                f"the read of {start.after_read_of}"
                if start.after_read_of
                else f"the first read from {start.after_first_read_from}"
            )
            when = f"from {start.day}" if start.day else f"after {read}"
            return f"Contract on {tariff_and_plan(event.tariff, event.plan)}, {when}"
        case contracts.ContractCarriedOver():
            what = tariff_and_plan(event.tariff, event.plan)
            return f"Contract on {what} since {event.on} carried over"
        case contracts.RenewalObjected():
            return f"The {event.by} objected to renewal"
        case contracts.FoundIneligible():
            return f"Found not to meet the conditions after {event.since}"
        case contracts.SupplyCancelled():
            return f"Supply cancelled as of {event.last_day}"
        case contracts.CancellationDeclined():
            return f"Cancellation as of {event.last_day} declined ({_codes(event.grounds)})"
        case contracts.ChangeWithdrawn():
            return "A change to the contract withdrawn"
        case contracts.ChangeRestored():
            return "A change to the contract stands again"
        case contracts.ChangeMoved():
            return f"A change to the contract moved to {event.effective}"
    return None


def _meter(event: Event) -> str | None:
    match event:
        case meters.MeterRead():
            kind = "Reading" if event.kind == "read" else f"Reading ({event.kind})"
            meter = "" if event.meter == meters.FIRST_METER else f" of meter {event.meter}"
            return f"{kind} {event.reading}{meter} on {event.on}"
        case meters.ReadEstimated():
            return f"Usage up to {event.on} estimated"
        case meters.MeterExchanged():
            return (
                f"Meter exchanged on {event.on} (old {event.old_reading}, new {event.new_reading})"
            )
        case meters.ReadCorrected():
            return f"Reading of {event.on} corrected to {event.reading}"
        case meters.ReadVoided():
            return f"Reading of {event.on} voided"
        case meters.UsageConfirmed():
            return f"Usage up to {event.on} confirmed"
        case meters.SupplyInterrupted():
            return f"No gas from {event.on} to {event.last_day}"
        case meters.InterruptionVoided():
            return f"Interruption from {event.on} voided"
    return None


def _money(event: Event) -> str | None:
    match event:
        case payments.PaymentReceived():
            return f"Payment {event.payment} of {yen(event.amount)} received on {event.on}"
        case payments.PaymentAssigned():
            link = f", correcting {event.corrects}" if event.corrects else ""
            return f"Payment {event.payment} of {yen(event.amount)}, paid on {event.on}{link}"
        case payments.PaymentUnassigned():
            return f"Payment {event.payment} of {yen(event.amount)} taken off the account"
        case payments.PaymentReversed():
            return f"Payment {event.payment} of {yen(event.amount)} reversed"
        case payments.CreditCarriedOver():
            return f"Credit of {yen(event.amount)} carried over"
        case payments.CreditRefunded():
            return f"{yen(event.amount)} refunded on {event.on}"
        case payments.FeeWaived():
            return f"Late fee on {event.invoice} waived"
        case payments.FeeRemitted():
            return f"{yen(event.amount)} of the late fee on {event.invoice} waived by the upgrade"
        case payments.WrittenOff():
            return f"{yen(event.amount)} of invoice {event.invoice} written off"
        case payments.WriteOffReversed():
            return f"Write-off of {yen(event.amount)} of invoice {event.invoice} reversed"
        case invoices.InvoiceIssued():
            link = f", for {event.corrects}" if event.corrects else ""
            return f"Invoice {event.number} ({event.kind}{link}) issued for {yen(event.total)}"
    return None


def _collection(event: Event) -> str | None:
    match event:
        case collection.MandateSet():
            return "Direct debit mandate recorded"
        case collection.MandateEnded():
            return "Direct debit mandate ended"
        case collection.DebitRequested():
            return f"Debit of {yen(event.yen)} requested for {event.debit_on}"
        case collection.DebitAnswered(failure=None):
            return f"Debit of {yen(event.amount)} collected"
        case collection.DebitAnswered(failure=str(code)):
            return f"Debit of {yen(event.amount)} failed ({collection.failure_reason(code)})"
        case collection.DebitWithdrawn():
            return f"Debit for {event.debit_on} withdrawn"
        case collection.PayerConfirmed():
            return "A payer's name confirmed"
        case collection.PayersForgotten():
            return "Payers' names forgotten"
        case collection.ReminderSent():
            return f"Reminder of {yen(event.yen)}, to pay by {event.pay_by}"
    return None


def _notice(event: Event) -> str | None:
    match event:
        case payments.NoticeReceived():
            return f"Notice {event.payment} ({event.channel}, {event.kind}) of {yen(event.amount)}"
        case payments.NoticeRepeated():
            return f"Later notice of {event.payment} ({event.channel}, {event.kind})"
        case collection.PayerErased():
            return f"The payer's name on {event.payment} erased"
        case payments.NoticeClosed():
            return f"Notice {event.payment} dealt with"
        case payments.PaymentMatched():
            return f"Payment {event.payment} matched to account {event.account}"
    return None
