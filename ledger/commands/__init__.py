"""The commands that `Ledger.record` and `Ledger.submit` take: one for each `do` of a file."""

from ledger.commands.accounts import ChangeDetails, OpenAccount, SetAccount, Transfer
from ledger.commands.base import Command
from ledger.commands.catalog import (
    PublishPrices,
    PublishReadDates,
    PublishSubsidy,
    PublishTariff,
    SetRetailer,
)
from ledger.commands.contracts import (
    Apply,
    Cancel,
    CarryOver,
    EndTariff,
    FindIneligible,
    ObjectToRenewal,
    Switch,
    UnpaidBill,
    Withdraw,
)
from ledger.commands.meters import (
    AddMeter,
    ConfirmRead,
    CorrectRead,
    Estimate,
    ExchangeMeter,
    Interrupt,
    Read,
    RemoveMeter,
    VoidInterruption,
    VoidRead,
)
from ledger.commands.payments import Pay, Refund, ReversePayment, WaiveFee

__all__ = [
    "AddMeter", "Apply", "Cancel", "CarryOver", "ChangeDetails", "Command", "ConfirmRead",
    "CorrectRead", "EndTariff", "Estimate", "ExchangeMeter", "FindIneligible", "Interrupt",
    "ObjectToRenewal", "OpenAccount", "Pay", "PublishPrices", "PublishReadDates", "PublishSubsidy",
    "PublishTariff", "Read", "Refund", "RemoveMeter", "ReversePayment", "SetAccount", "SetRetailer",
    "Switch", "Transfer", "UnpaidBill", "VoidInterruption", "VoidRead", "WaiveFee", "Withdraw",
]  # fmt: skip
