"""The events of a supply stop, and of who pays for an account, in plain words."""

from events import payers, stops
from events.base import Event
from events.messages import msg, word
from ledger.formatting import yen


def of_stop(event: Event) -> str | None:
    match event:
        case stops.StopNoticeSent():
            return msg(
                "Sent a {step}: {amount}, or a stop from {day}",
                step=word("final-notice" if event.final else "stop-notice"),
                amount=yen(event.yen),
                day=event.stop_on,
            )
        case stops.StopNoticeVoided():
            return msg("Notice of a stop voided")
        case stops.SupplyStopped():
            return msg("Supply stopped for arrears")
        case stops.StopVoided():
            return msg("Supply stop voided")
        case stops.SupplyReconnected():
            return msg("Supply reconnected")
        case stops.ReconnectionVoided():
            return msg("Reconnection voided")
        case payers.PayerJoined():
            return msg("Billed with account {account}", account=event.payer)
        case payers.PayerLeft():
            return msg("Billed alone again")
    return None
