"""Deciding who pays for an account, and a payer's cash for several."""

from events.errors import Refused
from events.messages import msg
from events.payers import PayerJoined, PayerLeft
from events.payments import NoticeReceived, PaymentReceived
from ledger.commands import BillAlone, BillWith, PayTogether
from ledger.commands.collection import MOST_SHARES
from ledger.recording.deciders.debits import standing_requests
from ledger.recording.deciders.splits import shared
from ledger.recording.deciders.suspense import in_words, payers_accounts
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.paid_by import pays_for
from projections.money.shares import spread


def bill_with(command: BillWith, draft: DraftLedger) -> Decision:
    account, payer = map(draft.recent, command.accounts)
    if pays_for(payer, account):
        return DUPLICATE
    if payer.id == account.id or payer.retailer != account.retailer:
        raise Refused(
            msg("The payer must be another account of the same retailer.", code="not-a-payer"),
            "payer",
        )
    if (above := draft.payer_of(payer)) or draft.paid_for_by(account):
        raise Refused(
            msg(
                "Account {payer} pays for account {account}, and a payer cannot have a payer. "
                "Use bill-alone first.",
                code="payer-has-payer",
                payer=above.id if above else account.id,
                account=payer.id if above else draft.paid_for_by(account)[0],
            ),
            "payer",
        )
    if len(draft.paid_for_by(payer)) + 1 >= MOST_SHARES:
        raise Refused(
            msg("A payer can have {most} accounts.", code="too-many-accounts", most=MOST_SHARES),
            "payer",
        )
    own_mandate = msg(
        "It has a mandate of its own, and is debited by that until end-mandate.",
        code="has-own-mandate",
    )
    return Decision(
        msg("Account {account} is now billed with {payer}.", account=account.id, payer=payer.id),
        [PayerJoined(on=draft.today, payer=payer.id, customer=payer.customer)],
        warnings=[own_mandate] * bool(account.debit.mandate),
    )


def bill_alone(command: BillAlone, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    if not account.paid_by:
        raise Refused(
            msg("Account {account} is billed alone already.", code="no-payer", account=account.id)
        )
    return Decision(
        msg("Account {account} now pays for itself.", account=account.id),
        [PayerLeft(on=draft.today, reason=command.reason)],
        warnings=standing_requests(account),
    )


def pay_together(command: PayTogether, draft: DraftLedger) -> Decision:
    if not (accounts := payers_accounts(command.account, command.on, draft)):
        raise Refused(
            msg(
                "Account {account} pays for no other. Use pay, or bill-with.",
                code="pays-for-no-other",
                account=command.account,
            ),
            "account",
        )
    money = {"on": command.on, "amount": command.amount, "retailer": accounts[0].retailer}
    money["payment"] = draft.receipts.next_id(command.on)
    notice = NoticeReceived.model_validate(money | {"kind": "payment", "channel": "counter"})
    shares = spread(command.amount, accounts)
    events, warnings = shared(notice, shares, draft)
    return Decision(
        msg("Split {receipt}: {shares}.", receipt=notice.payment, shares=in_words(shares)),
        [notice, PaymentReceived.model_validate(money | {"method": "cash"}), *events],
        warnings=warnings,
    )
