"""The pages: the list, one version, the form, and the check before publishing."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any, Literal

from fastapi import APIRouter, Response

from events.errors import NotFound, Refused
from events.messages import msg
from events.tariff.schema import Tariff
from events.values import shown
from ledger.commands import PublishTariff
from ledger.commands.parsing import parse
from ledger.explain.offers import discount_text
from ledger.explain.rules import rules_of
from ledger.explain.tables import rate_rows
from ledger.files import cells
from ledger.files.toml import tariff_toml
from ledger.language.catalogue import ENGLISH, translate
from ledger.pricing.quick_table import quick_table
from ledger.web.console.tariffs import form
from ledger.web.console.tariffs.fields import SECTIONS, Field, Section
from ledger.web.downloads import download
from ledger.web.forms import fingerprint
from ledger.web.visit import Auditor, LongForm, Visit

router = APIRouter()
_SPARE_ROWS = 3


def _list(visit: Visit, status: int = 200, error: Refused | None = None) -> Response:
    tariffs = visit.ledger.tariffs()
    return visit.page(
        "tariffs.html", status, error=error, tariffs=tariffs, retailers=visit.ledger.retailers(),
        newest={each.id: each for each in tariffs},
    )  # fmt: skip


@router.get("/tariffs")
def tariffs(visit: Auditor) -> Response:
    return _list(visit)


@router.get("/files/unit-rates")
def notice(visit: Auditor, retailer: str = "", tariff: str = "") -> Response:
    try:
        month = visit.required("month", cells.month)
        whose = None if tariff else retailer or None
        pdf = visit.ledger.documents.unit_rates(month, whose, tariff=tariff or None)
    except Refused as refusal:
        return _list(visit, 422, refusal)
    return download(pdf.data, f"unit-rates-{month}.pdf")


def _versions(visit: Visit, name: str) -> list[Tariff]:
    return [each for each in visit.ledger.tariffs() if each.id == name]


def _version(visit: Visit, name: str) -> Tariff:
    """The one in force on the day asked for, or else the newest."""
    on = visit.value("on", cells.day) or date.max
    if found := [each for each in _versions(visit, name) if each.applies_from.day <= on]:
        return found[-1]
    raise NotFound(
        msg("There is no such version of {tariff}.", code="unknown-version", tariff=shown(name))
    )


def _described(tariff: Tariff) -> dict[str, Any]:
    return {
        "tariff": tariff, "rates": rate_rows(tariff), "quick": quick_table(tariff),
        "discounts": [(each, discount_text(each)) for each in tariff.discounts],
        "rules": rules_of(tariff),
    }  # fmt: skip


@router.get("/tariffs/{name}")
def version(visit: Auditor, name: str, file: Literal["toml"] | None = None) -> Response:
    tariff = _version(visit, name)
    if file:
        return download(tariff_toml(tariff).encode(), f"{name}-{tariff.applies_from.day}.toml")
    return visit.page("tariff_version.html", versions=_versions(visit, name), **_described(tariff))


def check_or_publish(
    visit: Visit, tariff: Tariff, publish: Callable[[str | None], object], **carried: str
) -> Response:
    """`carried` comes back with the confirmation, which counts while the same would be shown."""
    command, is_confirmed = PublishTariff(tariff=tariff), bool(visit.text("confirm"))
    outcome, preview = visit.ledger.submit(command, dry_run=True), visit.ledger.preview(command)
    seen = fingerprint(outcome, preview.next_run.total)
    # A second click finds it published.
    if is_confirmed and (visit.text("seen") in (seen, "") or outcome.outcome == "duplicate"):
        publish(visit.text("reason") or None)
        return visit.go(f"/tariffs/{tariff.id}", on=tariff.applies_from.day, changed=1)
    if is_typed := "ticket" not in carried:
        file = io.BytesIO(tariff_toml(tariff).encode())
        carried["ticket"] = visit.uploads.keep(visit.name, f"{tariff.id}.toml", file)
    return visit.page(
        "tariff.html", outcome=outcome, preview=preview, carried=carried | {"seen": seen},
        is_typed=is_typed, has_changed=is_confirmed, is_known=bool(_versions(visit, tariff.id)),
        **_described(tariff),
    )  # fmt: skip


def _copied(visit: Visit) -> Tariff | None:
    return _version(visit, visit.text("copy")) if visit.text("copy") else None


def _origin(copied: Tariff | None) -> dict[str, str]:
    return {"copy": copied.id, "on": copied.applies_from.day.isoformat()} if copied else {}


def _form(
    visit: Visit, typed: form.Typed, copied: Tariff | None, error: Refused | None = None
) -> Response:
    retailers = {each.id: each.name for each in visit.ledger.retailers()}

    def laid_out(section: Section) -> tuple[Section, list[Field], list[Field], int]:
        fields = [
            replace(e, choices=retailers) if e.key == "retailer" else e for e in section.fields
        ]
        rows = form.row_count(typed, section.rows)
        if visit.request.method == "GET" or visit.text("more") == section.rows or not rows:
            rows = min(rows + _SPARE_ROWS, form.MOST_ROWS)
        return section, fields, form.columns_shown(section, typed), rows

    # Plans are for files. A copy keeps its own, and can change them.
    sections = [e for e in SECTIONS if e.rows != "plans" or (copied and copied.plans)]
    return visit.page(
        "tariff_form.html", 422 if error else 200, sections=list(map(laid_out, sections)),
        applied=copied and rules_of(copied)["version"].behaviour,
        typed=typed, copied=copied, origin=_origin(copied), retailers=retailers,
        problem=error and _in_the_forms_words(error.message, visit.language),
        at_fault=error.names if isinstance(error, form.Faults) else [],
    )  # fmt: skip


def _in_the_forms_words(fault: str, language: str) -> str:
    labels = form.keys_labelled()
    # In English, a key of one word reads as that word.
    keys = [key for key in labels if language != ENGLISH or not key.isalpha()]
    pattern = "|".join(map(re.escape, sorted(keys, key=len, reverse=True)))
    return re.sub(
        rf"`?(?<![\w'-])({pattern})(?![\w'-])`?",
        lambda key: translate(msg("“{label}”", label=labels[key[1]]), language),
        translate(fault, language),
        flags=re.ASCII,
    )


@router.get("/admin/tariff")
def blank(visit: LongForm) -> Response:
    copied = _copied(visit)
    typed = form.typed_of(copied, visit.language) if copied else form.NEW
    # Left in, the date would replace the version that is copied, and correct its bills.
    if not visit.text("replace"):
        typed = typed | {"applies_from.period_end": "", "applies_from.period_start": ""}
    return _form(visit, typed, copied)


@router.post("/admin/tariff")
def submit(visit: LongForm) -> Response:
    typed, copied = form.typed_in(visit.form), _copied(visit)
    if visit.text("more") or visit.text("back"):
        return _form(visit, typed, copied)
    try:
        tariff = form.tariff_from(typed, copied)
        _check_id(visit, tariff, copied)

        def publish(reason: str | None) -> None:
            visit.ledger.submit(parse(PublishTariff, {"tariff": tariff, "reason": reason}))

        return check_or_publish(visit, tariff, publish, **typed, **_origin(copied))
    except Refused as refusal:
        return _form(visit, typed, copied, refusal)


def _check_id(visit: Visit, tariff: Tariff, copied: Tariff | None) -> None:
    """A version that was not copied from its own tariff would drop what the form does not show."""
    versions = _versions(visit, tariff.id)
    if versions and tariff not in versions and not (copied and copied.id == tariff.id):
        fault = msg(
            "{tariff} is published already. Give another id, or make a new version from its page.",
            code="tariff-not-copied",
            tariff=tariff.id,
        )
        raise form.Faults([("id", fault)])
