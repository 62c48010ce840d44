"""Deciding commands about an account itself."""

from datetime import date

from events.accounts import (
    AccountOpened,
    AccountTransferred,
    Details,
    DetailsChanged,
    DueDaysChanged,
    ReadScheduleChanged,
    SubsidyEligibilityChanged,
)
from events.base import Event
from events.errors import Refused
from events.messages import msg, tariff_text
from events.store.details import seal
from ledger.commands import ChangeDetails, Command, OpenAccount, SetAccount, Transfer
from ledger.commands.parsing import parse
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.state import in_force
from projections.contracts.timeline import Timeline


def _details_in(command: Command) -> dict[str, object]:
    return command.model_dump(include=set(Details.model_fields), exclude_none=True)


def open_account(command: OpenAccount, draft: DraftLedger) -> Decision:
    if draft.exists(command.account):
        raise Refused(
            msg(
                "Account {account} exists already, with other details.",
                code="account-exists",
                account=command.account,
            ),
            "account",
        )
    retailer = draft.catalog.retailer(command.retailer)
    details = seal(parse(Details, _details_in(command)))
    event = AccountOpened(
        on=draft.today,
        account=command.account,
        retailer=retailer.id,
        customer=command.customer,
        premises=command.premises,
        payer_code=draft.payer_codes.take(command.account),
        read_day=command.read_day,
        route=command.route,
        details_digest=details.digest,
    )
    message = msg(
        "Opened account {account}, with payer code {payer_code}.",
        account=event.account,
        payer_code=event.payer_code,
    )
    return Decision(message, [event], details=details)


def change_details(command: ChangeDetails, draft: DraftLedger) -> Decision:
    account = draft.recent(command.account)
    stored = draft.details(Details, account, account.details_version)
    before = stored.model_dump(exclude_none=True) if stored else {}
    if not (changes := _details_in(command)):
        raise Refused(msg("Give at least one detail to change.", code="no-detail-given"))
    if before | changes == before:
        return DUPLICATE
    details = seal(parse(Details, before | changes))
    event = DetailsChanged(on=command.on, details_digest=details.digest)
    return Decision(
        msg("Changed the details of account {account}.", account=command.account),
        [event],
        details=details,
    )


def transfer(command: Transfer, draft: DraftLedger) -> Decision:
    timeline = draft.timeline(command.account)
    account = timeline.account
    if command.customer == account.customer:
        raise Refused(
            msg(
                "{customer} holds the account already. Use change-details.",
                code="same-holder",
                customer=command.customer,
            )
        )
    if command.on < (since := account.holders[-1][0]):
        raise Refused(
            msg(
                "The account last changed hands on {since}, after that.",
                code="before-last-transfer",
                since=since,
            )
        )
    current = [each for each in timeline.contracts if each.end is None or each.end >= command.on]
    if not current:
        raise Refused(
            msg(
                "Account {account} has no contract to pass on. Open a new account.",
                code="no-contract-to-transfer",
                account=account.id,
            )
        )
    for contract in current:
        tariff = draft.catalog.version_on(contract.tariff, command.on).tariff
        if tariff.contract.transfer_needs_consent and not command.consent:
            clause = tariff_text(tariff.clauses.get("transfer", "")) or msg("its terms")
            raise Refused(
                msg(
                    "{tariff} needs written consent to a transfer ({clause}). Give consent.",
                    code="consent-needed",
                    tariff=tariff.id,
                    clause=clause,
                )
            )
    before = draft.details(Details, account, account.details_version)
    site = before.model_dump(include={"address", "supply_point"}) if before else {}
    details = seal(parse(Details, site | _details_in(command)))
    undoes = None
    if command.on == account.holders[-1][0] and command.customer == account.holders[-2][1]:
        versions = enumerate(draft.events(account.id), start=1)
        undoes = max(version for version, e in versions if isinstance(e, AccountTransferred))
    event = AccountTransferred(
        on=command.on,
        customer=command.customer,
        details_digest=details.digest,
        consent=command.consent,
        undoes=undoes,
    )
    return Decision(
        msg(
            "Account {account} passes to {customer}.", account=account.id, customer=command.customer
        ),
        [event],
        details=details,
    )


def set_account(command: SetAccount, draft: DraftLedger) -> Decision:
    account, on = draft.whole(command.account), command.on
    if not command.model_dump(exclude={"key", "account", "on"}, exclude_defaults=True):
        raise Refused(msg("Give at least one setting to change.", code="no-setting-given"))
    if (command.route and command.no_route) or (
        command.due_days is not None and command.tariff_due_days
    ):
        raise Refused(
            msg("A setting cannot be both given and taken away.", code="setting-given-and-removed")
        )
    if command.due_days is not None:
        _check_due_days(command.due_days, draft.timeline(account.id), on)
    events: list[Event] = []
    read_day, route = schedule = in_force(account.read_days, on), in_force(account.routes, on)
    read_day, route = command.read_day or read_day, command.route or route
    route = None if command.no_route else route
    if (read_day, route) != schedule:
        events.append(ReadScheduleChanged(on=on, read_day=read_day, route=route))
    eligible = command.subsidy_eligible
    if eligible is not None and eligible != in_force(account.subsidy_eligible, on):
        events.append(SubsidyEligibilityChanged(on=on, eligible=eligible))
    sets_due_days = command.due_days is not None or command.tariff_due_days
    if sets_due_days and command.due_days != in_force(account.due_days, on):
        events.append(DueDaysChanged(on=on, due_days=command.due_days))
    return (
        Decision(msg("Changed account {account} from {day}.", account=account.id, day=on), events)
        if events
        else DUPLICATE
    )


def _check_due_days(days: int, timeline: Timeline, on: date) -> None:
    for contract in timeline.contracts:
        late = timeline.catalog.version_on(contract.tariff, on).tariff.payment.late_charge
        if late and days < late.early_days and on <= (contract.end or on):
            raise Refused(
                msg(
                    "{tariff} allows {early_days} days at the early charge.",
                    code="due-before-early-deadline",
                    tariff=contract.tariff,
                    early_days=late.early_days,
                )
            )
