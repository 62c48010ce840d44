"""An event in a line of plain words."""

from events import accounts, catalog, collection, contracts, invoices, meters, payments
from events.base import Event
from events.extensions import DeadlineExtended, ExtensionVoided
from events.messages import commas, msg, word
from events.republications import IncreasesForgone, IncreasesRestored
from events.stored_messages import recalled
from ledger.explain import people
from ledger.explain.extras import describe_extra
from ledger.explain.stops import of_stop
from ledger.formatting import tariff_and_plan, yen


def describe(event: Event) -> str:
    subjects = (
        people.described,
        _money,
        _meter,
        _contract,
        _account,
        _collection,
        _notice,
        of_stop,
        _catalog,
        describe_extra,
    )
    words = next(found for subject in subjects if (found := subject(event)))
    reason = _reason(event)
    return msg("{what}: {reason}", what=words, reason=reason) if reason else words


def _reason(event: Event) -> str | None:
    match event:
        case contracts.SupplyCancelled() | contracts.CancellationDeclined():
            return word(event.reason, "reason")
        case contracts.ContractAgreed(reason=str(reason)):
            return word(reason, "reason")
    given: str | None = getattr(event, "reason", None) or getattr(event, "override", None)
    return given and recalled(given)


def _catalog(event: Event) -> str | None:
    match event:
        case catalog.LedgerCreated():
            return msg("Rehearsal ledger created") if event.rehearsal else msg("Ledger created")
        case catalog.RetailerRegistered():
            return msg(
                "Retailer {retailer} registered as {name}",
                retailer=event.retailer.id,
                name=event.retailer.name,
            )
        case collection.CollectingBankSet():
            return msg("Gave bank {bank} a debit file of its own", bank=event.settings.bank)
        case collection.CollectingBankEnded():
            return msg("Ended bank {bank}'s own debit file", bank=event.bank)
        case catalog.CollectionSet():
            return msg("Set how {retailer} is paid", retailer=event.retailer)
        case catalog.JournalNamesSet():
            return msg(
                "Set {retailer}'s names for {software}",
                retailer=event.retailer,
                software=word(event.software),
            )
        case catalog.TariffPublished():
            return msg(
                "Tariff {tariff} published, from {day}",
                tariff=event.tariff.id,
                day=event.tariff.applies_from.day,
            )
        case catalog.PricesPublished():
            prices = ", ".join(f"{fuel.upper()} {y:,}" for fuel, y in event.yen_per_tonne.items())
            return msg(
                "Prices for {window} published ({prices})", window=event.window, prices=prices
            )
        case catalog.SubsidyPublished():
            return msg(
                "Subsidy for {month} published ({per_m3} yen per m³)",
                month=event.month,
                per_m3=event.per_m3,
            )
        case IncreasesForgone():
            return msg("A republication's increases forgone")
        case IncreasesRestored():
            return msg("A republication's increases are to be billed after all")
        case catalog.AdjustmentPublished():
            return msg(
                "Adjustment of {tariff} for {month} published ({per_m3} yen per m³)",
                tariff=event.tariff,
                month=event.month,
                per_m3=event.per_m3,
            )
        case catalog.MonthClosed():
            return msg(
                "{retailer}'s books closed through {month}",
                retailer=event.retailer,
                month=event.month,
            )
        case catalog.ReadDatesPublished():
            return msg(
                "Read dates of route {route} published ({dates})",
                route=event.route,
                dates=commas(event.dates),
            )
    return None


def _account(event: Event) -> str | None:
    match event:
        case accounts.AccountOpened():
            return msg(
                "Account opened for {customer} at {premises}",
                customer=event.customer,
                premises=event.premises,
            )
        case accounts.DetailsChanged():
            return msg("Holder's details changed")
        case accounts.DetailsErased():
            return msg("Personal details erased")
        case accounts.AccountTransferred():
            return msg(
                "Passed to customer {customer} on {day}", customer=event.customer, day=event.on
            )
        case accounts.ReadScheduleChanged():
            if event.route:
                return msg(
                    "Read day {read_day}, route {route}, from {day}",
                    read_day=event.read_day,
                    route=event.route,
                    day=event.on,
                )
            return msg("Read day {read_day}, from {day}", read_day=event.read_day, day=event.on)
        case accounts.SubsidyEligibilityChanged():
            if event.eligible:
                return msg("Eligible for subsidy from {day}", day=event.on)
            return msg("Not eligible for subsidy from {day}", day=event.on)
        case accounts.DueDaysChanged():
            if event.due_days is None:
                return msg("Due after the tariff's days, from {day}", day=event.on)
            return msg(
                "Due after {due_days} days, from {day}", due_days=event.due_days, day=event.on
            )
    return None


def _codes(grounds: tuple[contracts.Ground, ...]) -> str:
    return commas(dict.fromkeys(word(ground.code) for ground in grounds))


def _contract(event: Event) -> str | None:
    match event:
        case contracts.ApplicationMade():
            return msg(
                "Applied for {tariff} on {day}",
                tariff=tariff_and_plan(event.tariff, event.plan),
                day=event.on,
            )
        case contracts.ApplicationAccepted():
            if event.overridden:
                return msg(
                    "Application accepted despite {overridden}", overridden=_codes(event.overridden)
                )
            return msg("Application accepted")
        case contracts.ApplicationDeclined():
            return msg("Application declined ({grounds})", grounds=_codes(event.grounds))
        case contracts.ContractAgreed(start=start):
            tariff = tariff_and_plan(event.tariff, event.plan)
            if start.day:
                return msg("Contract on {tariff}, from {day}", tariff=tariff, day=start.day)
            if month := start.after_read_of:
                return msg(
                    "Contract on {tariff}, after the read of {month}", tariff=tariff, month=month
                )
            day = start.after_first_read_from
            return msg(
                "Contract on {tariff}, after the first read from {day}", tariff=tariff, day=day
            )
        case contracts.ContractCarriedOver():
            what = tariff_and_plan(event.tariff, event.plan)
            return msg("Contract on {tariff} since {day} carried over", tariff=what, day=event.on)
        case contracts.ContractCorrected():
            what = tariff_and_plan(event.tariff, event.plan)
            return msg("Contract corrected to {tariff}", tariff=what)
        case contracts.MoveOutCorrected():
            return msg(
                "Reads after {day} moved from account {account} to {other}",
                day=event.on,
                account=event.from_account,
                other=event.to_account,
            )
        case contracts.MoveOutReversed():
            return msg("Reads after {day} moved back", day=event.on)
        case contracts.RenewalObjected():
            if event.by == "customer":
                return msg("The customer objected to renewal")
            return msg("The retailer objected to renewal")
        case contracts.FoundIneligible():
            return msg("Found not to meet the conditions after {since}", since=event.since)
        case contracts.SupplyCancelled():
            return msg("Supply cancelled as of {last_day}", last_day=event.last_day)
        case contracts.CancellationDeclined():
            return msg(
                "Cancellation as of {last_day} declined ({grounds})",
                last_day=event.last_day,
                grounds=_codes(event.grounds),
            )
        case contracts.ChangeWithdrawn():
            return msg("A change to the contract withdrawn")
        case contracts.ChangeRestored():
            return msg("A change to the contract stands again")
        case contracts.ChangeMoved():
            return msg("A change to the contract moved to {effective}", effective=event.effective)
    return None


def _meter(event: Event) -> str | None:
    match event:
        case meters.MeterRead():
            entry = msg("Reading")
            if event.kind != "read":
                entry = msg("Reading ({kind})", kind=word(event.kind))
            if event.meter == meters.FIRST_METER:
                return msg(
                    "{entry} {reading} on {day}", entry=entry, reading=event.reading, day=event.on
                )
            return msg(
                "{entry} {reading} of meter {meter} on {day}",
                entry=entry,
                reading=event.reading,
                meter=event.meter,
                day=event.on,
            )
        case meters.ReadEstimated():
            return msg("Usage up to {day} estimated", day=event.on)
        case meters.MeterExchanged():
            return msg(
                "Meter exchanged on {day} (old {old_reading}, new {new_reading})",
                day=event.on,
                old_reading=event.old_reading,
                new_reading=event.new_reading,
            )
        case meters.ReadCorrected():
            return msg(
                "Reading of {day} corrected to {reading}", day=event.on, reading=event.reading
            )
        case meters.ReadVoided():
            return msg("Reading of {day} voided", day=event.on)
        case meters.UsageConfirmed():
            return msg("Usage up to {day} confirmed", day=event.on)
        case meters.MeterErred() if event.error > 0:
            return msg("The meter ran {error}% fast, up to {day}", error=event.error, day=event.on)
        case meters.MeterErred():
            return msg("The meter ran {error}% slow, up to {day}", error=-event.error, day=event.on)
        case meters.UsageAgreed():
            return msg("Usage up to {day} agreed as {usage} m³", day=event.on, usage=event.usage)
        case meters.AdjustmentVoided():
            return msg("Adjustment of the usage up to {day} voided", day=event.on)
        case meters.SupplyInterrupted():
            return msg("No gas from {day} to {last_day}", day=event.on, last_day=event.last_day)
        case meters.InterruptionVoided():
            return msg("Interruption from {day} voided", day=event.on)
    return None


def _money(event: Event) -> str | None:
    match event:
        case payments.PaymentReceived():
            return msg(
                "Payment {payment} of {amount} received on {day}",
                payment=event.payment,
                amount=yen(event.amount),
                day=event.on,
            )
        case payments.PaymentAssigned():
            what = msg(
                "Payment {payment} of {amount}, paid on {day}",
                payment=event.payment,
                amount=yen(event.amount),
                day=event.on,
            )
            if event.by_amount:
                what = msg(
                    "{what}, put to invoice {invoice} by its amount",
                    what=what,
                    invoice=event.invoice,
                )
            return (
                msg("{what}, correcting {corrects}", what=what, corrects=event.corrects)
                if event.corrects
                else what
            )
        case payments.PaymentUnassigned():
            return msg(
                "Payment {payment} of {amount} taken off the account",
                payment=event.payment,
                amount=yen(event.amount),
            )
        case payments.PaymentReversed():
            return msg(
                "Payment {payment} of {amount} reversed",
                payment=event.payment,
                amount=yen(event.amount),
            )
        case payments.CreditCarriedOver():
            return msg("Credit of {amount} carried over", amount=yen(event.amount))
        case payments.CreditRefunded():
            return msg("{amount} refunded on {day}", amount=yen(event.amount), day=event.on)
        case payments.RefundReversed():
            return msg("Refund of {amount} reversed", amount=yen(event.amount))
        case payments.WaiverReversed():
            return msg("Waiver of the late fee on {invoice} reversed", invoice=event.invoice)
        case invoices.ChargeForgone():
            return msg(
                "{amount} of invoice {invoice} forgone",
                amount=yen(event.amount),
                invoice=event.invoice,
            )
        case invoices.ForgoReversed():
            return msg("What was forgone of invoice {invoice} is owed again", invoice=event.invoice)
        case payments.FeeWaived():
            return msg("Late fee on {invoice} waived", invoice=event.invoice)
        case DeadlineExtended():
            return msg(
                "Deadline of {invoices} extended through {until}",
                invoices=commas(event.invoices),
                until=event.until,
            )
        case ExtensionVoided():
            return msg("Extension through {until} voided", until=event.until)
        case payments.FeeRemitted():
            return msg(
                "{amount} of the late fee on {invoice} waived by the upgrade",
                amount=yen(event.amount),
                invoice=event.invoice,
            )
        case payments.WrittenOff():
            return msg(
                "{amount} of invoice {invoice} written off",
                amount=yen(event.amount),
                invoice=event.invoice,
            )
        case payments.WriteOffReversed():
            return msg(
                "Write-off of {amount} of invoice {invoice} reversed",
                amount=yen(event.amount),
                invoice=event.invoice,
            )
        case invoices.InvoiceReissued():
            return msg("Invoice {invoice} reissued", invoice=event.invoice)
        case invoices.InvoiceIssued():
            kind = word(event.kind, "invoice")
            if event.corrects:
                return msg(
                    "Invoice {invoice} ({kind}, for {corrects}) issued for {total}",
                    invoice=event.number,
                    kind=kind,
                    corrects=event.corrects,
                    total=yen(event.total),
                )
            return msg(
                "Invoice {invoice} ({kind}) issued for {total}",
                invoice=event.number,
                kind=kind,
                total=yen(event.total),
            )
    return None


def _collection(event: Event) -> str | None:
    match event:
        case collection.MandateSet():
            return msg("Direct debit mandate recorded")
        case collection.MandateEnded():
            return msg("Direct debit mandate ended")
        case collection.DebitRequested():
            return msg(
                "Debit of {amount} requested for {debit_on}",
                amount=yen(event.yen),
                debit_on=event.debit_on,
            )
        case collection.DebitAnswered(failure=None):
            return msg("Debit of {amount} collected", amount=yen(event.amount))
        case collection.DebitAnswered(failure=str(code)):
            return msg(
                "Debit of {amount} failed ({reason})",
                amount=yen(event.amount),
                reason=collection.failure_reason(code),
            )
        case collection.DebitWithdrawn():
            return msg("Debit for {debit_on} withdrawn", debit_on=event.debit_on)
        case collection.PayerConfirmed():
            return msg("A payer's name confirmed")
        case collection.PayersForgotten():
            return msg("Payers' names forgotten")
        case collection.ReminderSent():
            return msg(
                "Reminder of {amount}, to pay by {pay_by}",
                amount=yen(event.yen),
                pay_by=event.pay_by,
            )
    return None


def _notice(event: Event) -> str | None:
    match event:
        case payments.NoticeReceived():
            return msg(
                "Notice {payment} ({channel}, {kind}) of {amount}",
                payment=event.payment,
                channel=word(event.channel),
                kind=word(event.kind),
                amount=yen(event.amount),
            )
        case payments.NoticeRepeated():
            return msg(
                "Later notice of {payment} ({channel}, {kind})",
                payment=event.payment,
                channel=word(event.channel),
                kind=word(event.kind),
            )
        case collection.PayerErased():
            return msg("The payer's name on {payment} erased", payment=event.payment)
        case payments.NoticeClosed():
            return msg("Notice {payment} dealt with", payment=event.payment)
        case payments.NoticeReopened():
            return msg("Notice {payment} put back in suspense", payment=event.payment)
        case payments.PaymentSplit():
            return msg("Payment {payment} split among accounts", payment=event.payment)
        case payments.PaymentUnmatched():
            return msg(
                "Payment {payment} no longer matched to account {account}",
                payment=event.payment,
                account=event.account,
            )
        case payments.PaymentMatched():
            return msg(
                "Payment {payment} matched to account {account}",
                payment=event.payment,
                account=event.account,
            )
    return None
