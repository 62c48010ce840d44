"""Deciding commands about an account itself."""

from collections.abc import Mapping
from datetime import date

from events.accounts import (
    OF_THE_PREMISES,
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
from events.messages import commas, msg, sentences, tariff_text
from events.store.details import seal
from ledger.commands import ChangeDetails, Command, OpenAccount, SetAccount, Transfer
from ledger.commands.parsing import parse
from ledger.explain.people import detail_label
from ledger.recording import ids
from ledger.recording.decision import DUPLICATE, Decision
from ledger.recording.draft import DraftLedger
from projections.account.fold import replay
from projections.account.state import Account, in_force
from projections.contracts.timeline import Timeline


def details_in(command: Command) -> dict[str, object]:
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
    holder = parse(Details, details_in(command))
    warnings = ids.checked("customer", command.customer, holder, draft)
    warnings += ids.checked("premises", command.premises, holder, draft)
    details = seal(holder)
    event = AccountOpened(
        on=draft.today,
        account=command.account,
        retailer=retailer.id,
        customer=command.customer or ids.own_id("customer", command.account, draft),
        premises=command.premises or ids.own_id("premises", command.account, draft),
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
    return Decision(message, [event], warnings=warnings, details=details)


def new_details(
    account: Account, on: date, changes: Mapping[str, object], draft: DraftLedger
) -> Decision:
    """A change to None takes the detail away."""
    stored = draft.details(Details, account, account.details_version)
    before = stored.model_dump() if stored else {}
    after = parse(Details, {k: v for k, v in (before | dict(changes)).items() if v is not None})
    changed = tuple(name for name, value in after if value != before.get(name))
    if not changed:
        return DUPLICATE
    details = seal(after)
    message = msg("Changed the details of account {account}.", account=account.id)
    if gone := [detail_label(name) for name in changed if getattr(after, name) is None]:
        message = sentences(message, msg("Taken away: {which}.", which=commas(gone)))
    return Decision(
        message,
        [DetailsChanged(on=on, details_digest=details.digest, changed=changed)],
        details=details,
    )


def change_details(command: ChangeDetails, draft: DraftLedger) -> Decision:
    account, given = draft.recent(command.account), details_in(command)
    if not (given or command.clear):
        raise Refused(msg("Give at least one detail to change.", code="no-detail-given"))
    if both := [name for name in command.clear if name in given]:
        raise Refused(
            msg("A detail cannot be both given and taken away.", code="detail-given-and-removed"),
            both[0],
        )
    gone = dict[str, object].fromkeys(command.clear)
    if "mailing_address" in gone:
        gone["mailing_postal_code"] = None
    return new_details(account, command.on, gone | given, draft)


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
    kept = before.model_dump(include=OF_THE_PREMISES) if before else {}
    if before and not command.customer and before.name == command.name:
        raise Refused(
            msg(
                "{customer} holds the account already. Use change-details.",
                code="same-holder",
                customer=command.name,
            )
        )
    undoes = None
    if command.on == account.holders[-1][0] and command.customer == account.holders[-2][1]:
        events = draft.events(account.id)
        undoes = max(n for n, e in enumerate(events, 1) if isinstance(e, AccountTransferred))
        former = draft.details(Details, account, replay(events[: undoes - 1]).details_version)
        kept = former.model_dump() if former else kept
    holder = parse(Details, kept | details_in(command))
    warnings = ids.checked("customer", command.customer, holder, draft)
    customer = command.customer or ids.own_id("customer", f"{account.id}-{account.version}", draft)
    details = seal(holder)
    event = AccountTransferred(
        on=command.on,
        customer=customer,
        details_digest=details.digest,
        consent=command.consent,
        undoes=undoes,
    )
    message = msg("Account {account} passes to {customer}.", account=account.id, customer=customer)
    return Decision(message, [event], warnings=warnings, details=details)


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
