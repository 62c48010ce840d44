"""One function for each command: it judges the command and says which events follow."""

from collections.abc import Callable
from typing import Any

from ledger import commands as c
from ledger.commands import banks
from ledger.recording.deciders import (
    accounts,
    applications,
    carry_over,
    catalog,
    debits,
    debts,
    endings,
    meters,
    notices,
    payments,
    reads,
    suspense,
    withdrawals,
)
from ledger.recording.decision import Decision
from ledger.recording.work import Work

DECIDERS: dict[type[c.Command], Callable[[Any, Work], Decision]] = {
    c.PublishPrices: catalog.publish_prices,
    c.PublishSubsidy: catalog.publish_subsidy,
    c.PublishReadDates: catalog.publish_read_dates,
    c.PublishTariff: catalog.publish_tariff,
    c.SetRetailer: catalog.set_retailer,
    c.CloseMonth: catalog.close_month,
    c.OpenAccount: accounts.open_account,
    c.ChangeDetails: accounts.change_details,
    c.Transfer: accounts.transfer,
    c.SetAccount: accounts.set_account,
    c.Apply: applications.apply,
    c.Switch: applications.apply,
    c.CarryOver: carry_over.carry_over,
    c.Cancel: endings.cancel,
    c.Withdraw: withdrawals.withdraw,
    c.ObjectToRenewal: endings.object_to_renewal,
    c.EndTariff: endings.end_tariff,
    c.FindIneligible: endings.find_ineligible,
    c.Read: reads.read,
    c.CorrectRead: reads.correct_read,
    c.VoidRead: reads.void_read,
    c.ConfirmRead: reads.confirm_read,
    c.Estimate: reads.estimate,
    c.ExchangeMeter: meters.exchange_meter,
    c.AddMeter: meters.add_meter,
    c.RemoveMeter: meters.remove_meter,
    c.Interrupt: meters.interrupt,
    c.VoidInterruption: meters.void_interruption,
    c.Pay: payments.pay,
    c.ReversePayment: payments.reverse_payment,
    c.CorrectPayment: payments.correct_payment,
    c.WriteOff: debts.write_off,
    c.ReverseWriteOff: debts.reverse_write_off,
    c.Refund: payments.refund,
    c.WaiveFee: debts.waive_fee,
    c.Remind: debts.remind,
    c.SetCollection: catalog.set_collection,
    c.SetJournalNames: catalog.set_journal_names,
    c.SetMandate: debits.set_mandate,
    c.EndMandate: debits.end_mandate,
    banks.RequestDebit: debits.request,
    banks.WithdrawDebit: debits.withdraw,
    banks.AnswerDebit: debits.answer,
    banks.Notify: notices.notify,
    c.Assign: suspense.assign,
    c.Dismiss: suspense.dismiss,
    c.ForgetPayers: suspense.forget_payers,
}
