"""Recording a command in three steps: its form, what it would do, and the confirmation."""

import re
import secrets
from typing import Any, NamedTuple

from fastapi import APIRouter, Response
from sqlalchemy import select

from events.errors import NotFound, Refused
from events.store import log
from events.store.tables import event_log
from events.tariff.schema import Tariff
from ledger.access.roles import Forbidden, role_for
from ledger.audit.search import Entry, entry
from ledger.commands import Command
from ledger.commands.parsing import COMMANDS
from ledger.database.accounts import plain_number
from ledger.explain.words import yen
from ledger.queries import directory
from ledger.queries.accounts import AccountSummary
from ledger.web import forms
from ledger.web.rendering import label
from ledger.web.visit import Operator, Visit

router = APIRouter()


class Action(NamedTuple):
    title: str
    fields: str
    rare: str = ""


_APPLICATION = "accepted_on meter facts reason general_tariff override"
ACTIONS = {
    "pay": Action(
        "Record a payment", ("account amount on method reference"), "invoice retailer_delay"
    ),
    "reverse-payment": Action("Reverse a payment", "account payment reason on"),
    "correct-payment": Action(
        "Correct a payment",
        ("account payment paid_on amount to_account reason"),
        "invoice no_invoice",
    ),
    "refund": Action("Refund", "account amount reason on"),
    "waive-fee": Action("Waive a late fee", "account invoice reason on"),
    "write-off": Action("Write off", "account invoice reason on"),
    "reverse-write-off": Action("Reverse a write-off", "account invoice reason on"),
    "remind": Action("Record a reminder", "account pay_by on"),
    "set-mandate": Action(
        "Set a mandate", ("account bank branch account_type account_number holder")
    ),
    "end-mandate": Action("End a mandate", "account reason on"),
    "forget-payers": Action("Forget payers' names", "account reason on"),
    "assign": Action("Assign money", "receipt account once", "invoice"),
    "dismiss": Action("Dismiss", "receipt reason"),
    "read": Action(
        "Enter a read",
        "account reading on",
        ("confirmed meter month rollover_digits retailer_delay"),
    ),
    "correct-read": Action(
        "Correct a read", "account on reading reason", "confirmed meter rollover_digits"
    ),
    "void-read": Action("Void a read", "account on reason", "meter"),
    "confirm-read": Action("Confirm unusual usage", "account on"),
    "estimate": Action("Estimate a read", "account on", "month"),
    "exchange-meter": Action(
        "Exchange a meter", ("account on old_reading new_reading"), "meter rollover_digits reason"
    ),
    "add-meter": Action("Add a meter", "account on meter reading"),
    "remove-meter": Action("Remove a meter", "account on meter reading", "rollover_digits"),
    "interrupt": Action("Record an interruption", "account on last_day reason"),
    "void-interruption": Action("Void an interruption", "account on reason"),
    "apply": Action(
        "Apply for a tariff", ("account tariff conditions_met on gas_start reading"), _APPLICATION
    ),
    "switch": Action(
        "Switch tariff or plan", "account tariff conditions_met on", f"reading {_APPLICATION}"
    ),
    "cancel": Action(
        "Cancel supply",
        "account on reading reason",
        ("notice_on notice_by_pipeline meter rollover_digits confirmed override"),
    ),
    "withdraw": Action("Withdraw a change", "account reason on", "effective mistake"),
    "carry-over": Action(
        "Carry a contract over",
        "account tariff start read_on reading",
        ("term_ends previous_usage reason"),
    ),
    "object-to-renewal": Action("Object to renewal", "account by on", "general_tariff"),
    "end-tariff": Action("End a tariff", "account reason on", "general_tariff"),
    "find-ineligible": Action("Back-bill", "account since reason on", "general_tariff"),
    "open-account": Action(
        "Open an account",
        ("account retailer name kana address customer premises read_day"),
        "route supply_point",
    ),
    "change-details": Action("Change details", "account name kana address supply_point on"),
    "transfer": Action(
        "Pass to another customer", "account customer name kana on", "address consent"
    ),
    "set-account": Action(
        "Change settings",
        "account on read_day subsidy_eligible",
        ("route no_route due_days tariff_due_days"),
    ),
    "erase-details": Action("Erase personal details", "account reason"),
    "publish-prices": Action("Publish prices", "window lng lpg", "propane butane reason"),
    "publish-subsidy": Action("Publish a subsidy", "month per_m3", "reason"),
    "publish-read-dates": Action("Publish read dates", "retailer route dates"),
    "close-month": Action("Close a month", "retailer month"),
    "set-retailer": Action(
        "Retailer's details",
        "retailer name address registration_number",
        "holidays weekend reading_decimals unusual_factor unusual_margin_m3 retention_years",
    ),
    "set-collection": Action(
        "How it is paid",
        (
            "retailer transfer_to contact consignor_code consignor_name bank branch account_type "
            "account_number store_company_code store_biller_code"
        ),
        "stamp_from_yen agents",
    ),
    "set-journal-names": Action("Journal names", "retailer software names"),
}
_KEY = re.compile("console-[0-9a-f]{24}")


class _Form:
    def __init__(self, visit: Visit, name: str) -> None:
        if name not in ACTIONS:
            raise NotFound("There is no such page.")
        assert visit.user is not None
        self.visit, self.user, self.name = visit, visit.user, name
        self.model, self.action = COMMANDS[name], ACTIONS[name]
        self.user.require(role_for(self.model))
        self.typed = {
            each: visit.text(each) for each in f"{self.action.fields} {self.action.rare}".split()
        }
        self.account = self._account() if name != "open-account" else None

    def _account(self) -> AccountSummary | None:
        with self.visit.session.moment() as now:
            typed = plain_number(self.typed.get("account", ""))
            if not (found := typed and directory.numbered(now, typed)):
                return None
        self.typed["account"] = found
        return self.visit.ledger.account(found)

    def command(self) -> Command:
        command = forms.command_from(self.model, self.typed)
        self.user.require_for(command)
        return command

    def _choices(self) -> dict[str, forms.Choices]:
        ledger, account = self.visit.ledger, self.account
        choices = {"retailer": [(each.id, each.name) for each in ledger.retailers()]}
        if account:
            choices["tariff"] = [
                (
                    f"{tariff.id}/{plan.id}" if plan else tariff.id,
                    (plan and plan.name) or f"{tariff.name} {plan.id if plan else ''}",
                )
                for tariff in self._tariffs()
                for plan in tariff.plans or [None]
            ]
            choices["invoice"] = [
                (
                    each.number,
                    f"{each.number} · {each.period_end or each.issued_on} · {yen(each.total)}",
                )
                for each in reversed(account.invoices)
            ]
            choices["payment"] = [
                (each.id, f"{each.id} · {each.on} · {yen(each.amount)}")
                for each in reversed(account.payments)
                if each.id and not each.reversed
            ]
        return choices

    def _tariffs(self) -> list[Tariff]:
        """The newest version of each that the account could take."""
        newest = {each.id: each for each in self.visit.ledger.tariffs()}.values()
        return [each for each in newest if self.account and each.retailer == self.account.retailer]

    def page(self, template: str, status: int = 200, **context: Any) -> Response:
        choices = self._choices()
        main, rare = (
            [
                forms.field_of(self.model, name, choices)
                for name in names.split()
                if name != "override" or self.user.may("administrator")
            ]
            for names in self.action[1:]
        )
        return self.visit.page(
            template, status, name=self.name, title=self.action.title, about=self.model.__doc__,
            fields=main, rare=rare, typed=self.typed, account=self.account,
            tariffs=self._tariffs() if "conditions_met" in self.typed else [],
            **{"error": None, "recorded": []} | context,
        )  # fmt: skip

    def refused(self, refusal: Refused) -> Response:
        # A fault names its field as a file would, and here the field has a label.
        named = re.compile(rf"(?:^|; )({'|'.join(self.model.model_fields)}): ")
        faults = named.sub(lambda found: f"\n{label(found[1])}: ", str(refusal)).strip()
        status = 403 if isinstance(refusal, Forbidden) else 422
        return self.page("form.html", status, error=refusal, faults=faults)


def _standing(form: _Form) -> dict[str, str]:
    """A retailer's settings, so that its form shows what is there."""
    catalog, retailer = form.visit.session.catalog(), form.typed.get("retailer", "")
    if form.name not in ("set-retailer", "set-collection") or retailer not in catalog.retailers:
        return {}
    held = (
        catalog.retailer(retailer) if form.name == "set-retailer" else catalog.collection(retailer)
    )
    return {
        name: "\n".join(value) if isinstance(value, tuple) else str(value)
        for name, value in held
        if value is not None
    }


@router.get("/do/{name}")
def blank(visit: Operator, name: str) -> Response:
    form = _Form(visit, name)
    usual = {
        name: info.default
        for name, info in form.model.model_fields.items()
        if isinstance(info.default, str)
    }
    usual |= {"on": visit.ledger.today.isoformat()} | _standing(form)
    form.typed = {name: text or usual.get(name, "") for name, text in form.typed.items()}
    return form.page("form.html", recorded=just_recorded(visit))


@router.post("/do/{name}")
def submit(visit: Operator, name: str) -> Response:
    form, ledger, another = _Form(visit, name), visit.ledger, bool(visit.text("another"))
    if visit.text("back"):
        return form.page("form.html")
    try:
        command = form.command()
        if _KEY.fullmatch(key := visit.text("key")):
            # The key came with the preview, so a second click finds the first one's record.
            ledger.submit(command.model_copy(update={"key": key}))
            return visit.go(_next_page(form, command), done=key)
        outcome = ledger.submit(command, another=another, dry_run=True)
        preview = ledger.preview(command, another=another)
    except Refused as refusal:
        return form.refused(refusal)
    read_as = {name: getattr(command, name) for name, text in form.typed.items() if text}
    key = f"console-{secrets.token_hex(12)}"
    return form.page("preview.html", outcome=outcome, preview=preview, read_as=read_as, key=key)


def _next_page(form: _Form, command: Command) -> str:
    """Payments and reads come in piles, so their forms come back empty for the next."""
    if form.name in ("pay", "read") and not form.visit.text("from_account"):
        return f"/do/{form.name}"
    return f"/accounts/{command.accounts[0]}" if command.accounts else "/"


def just_recorded(visit: Visit) -> list[Entry]:
    """The events of the confirmation that led to this page."""
    if not _KEY.fullmatch(key := visit.text("done")):
        return []
    columns = event_log.c
    with visit.session.database.transaction() as connection:
        first = connection.execute(select(event_log).where(columns.key == key)).first()
        if first is None:
            return []
        together = log.EVENTS.where(
            columns.position.between(first.position, first.position + 20),
            columns.recorded_at == first.recorded_at,
        )
        found = list(
            map(entry, log.stored(connection.execute(together.order_by(columns.position))))
        )
    return [each for each in found if each.account] or found
