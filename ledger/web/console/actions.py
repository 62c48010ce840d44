"""Recording a command in three steps: its form, what it would do, and the confirmation."""

import re
import secrets
from typing import Any

from fastapi import APIRouter, Response

from events.errors import Refused
from events.messages import code_of, msg
from events.tariff.schema import Tariff
from ledger.access.roles import Forbidden
from ledger.audit.search import Entry
from ledger.commands import CloseMonth, Command
from ledger.database.accounts import plain_number
from ledger.formatting import yen
from ledger.language.labels import help_text
from ledger.queries.accounts import AccountSummary
from ledger.web import forms
from ledger.web.actions import ACTIONS
from ledger.web.console import prefill
from ledger.web.forms import fingerprint
from ledger.web.visit import Operator, Visit, no_such_page

router = APIRouter()


_KEY = re.compile("console-[0-9a-f]{24}")
_CHANGE_A_PAPER = ("reissue", "extend-deadline")


class _Form:
    def __init__(self, visit: Visit, name: str) -> None:
        if name not in ACTIONS:
            raise no_such_page()
        assert visit.user is not None
        self.visit, self.user, self.name = visit, visit.user, name
        self.model = ACTIONS[name]
        self.user.require(self.model.ROLE)
        if visit.moment_given:
            raise Refused(msg("You are looking at the past.", code="looking-at-the-past"))
        self.main, self.folded = self.model.form_fields(), self.model.FORM_FOLDED.split()
        self.typed = {each: visit.text(each) for each in (*self.main, *self.folded)}
        if name == "change-details":
            self.typed["clear"] = visit.text("clear")
        self.account = self._account(prefill.source(name)) if name != "open-account" else None

    def _account(self, field: str) -> AccountSummary | None:
        typed = plain_number(self.typed.get(field, ""))
        if not (found := typed and self.visit.ledger.account_numbered(typed)):
            return None
        self.typed[field] = found
        return self.visit.ledger.account(found)

    def command(self) -> Command:
        command = forms.command_from(self.model, prefill.with_emptied(self.typed))
        self.user.require_for(command)
        return command

    def _choices(self) -> dict[str, forms.Choices]:
        ledger, account = self.visit.ledger, self.account
        choices = {"retailer": [(each.id, each.name) for each in ledger.retailers()]}
        if self.name == "set-retailer":
            del choices["retailer"]  # It may be a new one.
        if account or self.name == "move-in":
            choices["tariff"] = [
                (
                    f"{tariff.id}/{plan.id}" if plan else tariff.id,
                    (plan and plan.name) or f"{tariff.name} {plan.id if plan else ''}",
                )
                for tariff in self._tariffs()
                for plan in tariff.plans or [None]
            ]
        if account:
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
        if not self.account:
            return list(newest) if self.name == "move-in" else []
        return [each for each in newest if each.retailer == self.account.retailer]

    def page(self, template: str, status: int = 200, **context: Any) -> Response:
        choices = self._choices()
        main, folded = (
            [
                forms.field_of(self.model, name, choices)
                for name in names
                if name != "override" or self.user.may("administrator")
            ]
            for names in (self.main, self.folded)
        )
        return self.visit.page(
            template, status, name=self.name, title=help_text(self.model.TITLE),
            about=help_text(self.model.__doc__ or ""),
            fields=main, folded=folded, typed=self.typed, account=self.account,
            fixed=prefill.fixed(self.name, self.account),
            tariffs=self._tariffs() if "conditions_met" in self.typed else [],
            **{"error": None, "recorded": []} | context,
        )  # fmt: skip

    def refused(self, refusal: Refused) -> Response:
        status = 403 if isinstance(refusal, Forbidden) else 422
        return self.page("form.html", status, error=refusal)


def _current_settings(form: _Form) -> dict[str, str]:
    """A retailer's settings, so that its form shows what is there."""
    ledger, retailer = form.visit.ledger, form.typed.get("retailer", "")
    if form.name not in ("set-retailer", "set-collection"):
        return {}
    if retailer not in {each.id for each in ledger.retailers()}:
        return {}
    held = (ledger.retailer if form.name == "set-retailer" else ledger.collection.settings)(
        retailer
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
    usual |= {"on": visit.ledger.today.isoformat()} | _current_settings(form)
    usual |= prefill.known(name, form.account)
    if name == "pay":
        usual["method"] = "cash"  # Left blank, what was taken at the counter would go to the bank.
    form.typed = {name: text or usual.get(name, "") for name, text in form.typed.items()}
    if visit.text("ask") in form.typed:
        form.typed[visit.text("ask")] = ""
    return form.page("form.html", recorded=just_recorded(visit))


@router.post("/do/{name}")
def submit(visit: Operator, name: str) -> Response:
    form, ledger, another = _Form(visit, name), visit.ledger, bool(visit.text("another"))
    if visit.text("back"):
        return form.page("form.html")
    key = key_given(visit)
    try:
        command = form.command()
        outcome = ledger.submit(command, another=another, dry_run=True)
        for warning in outcome.warnings:
            if code_of(warning) == "personal-detail-as-id":
                raise Refused(warning)
        preview = ledger.preview(command, another=another)
        seen = fingerprint(outcome, preview.covered, preview.accounts, preview.next_run.total)
        if key and seen == visit.text("seen"):
            ledger.submit(command.model_copy(update={"key": key}))
    except Refused as refusal:
        if not recorded_under(visit, key):
            return form.refused(refusal)
    # The key came with the preview, so a second click finds the first one's record.
    if recorded_under(visit, key):
        if name == "move-out":
            ledger.bill_account(account := form.typed["account"])
            return visit.go(f"/accounts/{account}/moved-out", done=key)
        if name == "close-month":
            return visit.go("/month", done=key, **form.typed)
        if name == "move-in":
            return visit.go(f"/accounts/{recorded_under(visit, key)[0].account}", done=key)
        paper = form.typed["invoice"] if name in _CHANGE_A_PAPER else None
        return visit.go(_next_page(form), done=key, paper=paper, **_of_the_pile(form))
    read_as = {name: getattr(command, name) for name, text in form.typed.items() if text}
    closing = None
    if isinstance(command, CloseMonth):
        closing = ledger.dashboard.month(command.month, command.retailer)
    return form.page(
        "preview.html", closing=closing,
        outcome=outcome, preview=preview, read_as=read_as, seen=seen,
        has_changed=bool(key), key=f"console-{secrets.token_hex(12)}",
    )  # fmt: skip


def _of_the_pile(form: _Form) -> dict[str, str]:
    """What the next slip most likely shares with this one."""
    if not form.model.COMES_IN_PILES or form.visit.text("from_account"):
        return {}
    return {name: form.typed.get(name, "") for name in ("on", "month", "method")}


def _next_page(form: _Form) -> str:
    if form.model.COMES_IN_PILES and not form.visit.text("from_account"):
        return f"/do/{form.name}"
    return f"/accounts/{plain_number(account)}" if (account := form.typed.get("account")) else "/"


def key_given(visit: Visit) -> str:
    return visit.text("key") if _KEY.fullmatch(visit.text("key")) else ""


def just_recorded(visit: Visit) -> list[Entry]:
    """The events of the confirmation that led to this page."""
    found = recorded_under(visit, visit.text("done"))
    return [each for each in found if each.account] or found


def recorded_under(visit: Visit, key: str) -> list[Entry]:
    return visit.ledger.audit.recorded_under(key) if _KEY.fullmatch(key) else []
