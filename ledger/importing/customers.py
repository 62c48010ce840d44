"""What a list of customers needs from the ledger: the ids of names, and who is there already."""

import re
from collections import defaultdict

from events.accounts import Details
from events.kana import folded
from events.messages import msg
from events.store import requests
from events.values import shown
from ledger.commands import CarryOver, ChangeDetails, OpenAccount
from ledger.database import accounts
from ledger.files.tables import Row
from ledger.importing.layouts.base import command
from ledger.importing.reading import Reading
from ledger.queries.moment import Moment
from ledger.recording.identity import identify
from ledger.recording.spool import Line
from projections.account.state import Account
from projections.catalog import Catalog

# Characters of an office's own (外字), and what converters put in place of those they lack.
_LOST = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff?？〓■□]")
_WRITTEN = ("name", "kana", "address", "site", "mailing_address")
_NUMERALS = str.maketrans("一二三四五六七八九", "123456789")


def complete(page: list[Row], retailer: str | None, catalog: Catalog, reading: Reading) -> None:
    tariffs, plans = _tariffs_by_name(catalog), _plans_by_name(catalog)
    for row in page:
        given = row.values
        if retailer:
            given.setdefault("retailer", retailer)
        if named := tariffs.get((given.get("retailer"), folded(given.get("tariff", "")))):
            given["tariff"] = named
        if named := plans.get((given.get("tariff"), _plan_key(given.get("plan", "")))):
            given["plan"] = named
        for text in (given[each] for each in _WRITTEN if _LOST.search(given.get(each, ""))):
            lost = msg(
                "{value} has a lost or user-defined character (外字), which bills cannot print.",
                code="character-lost",
                value=shown(text),
            )
            reading.if_new[row.number].append(lost)


def _only(ids: dict[tuple[str | None, str], set[str]]) -> dict[tuple[str | None, str], str]:
    return {name: min(found) for name, found in ids.items() if len(found) == 1}


def _tariffs_by_name(catalog: Catalog) -> dict[tuple[str | None, str], str]:
    """Their ids, by retailer and folded name, where the name is of only one."""
    ids: dict[tuple[str | None, str], set[str]] = defaultdict(set)
    for tariff in catalog.published_tariffs.values():
        ids[tariff.retailer, folded(tariff.name)].add(tariff.id)
    return _only(ids)


def _plan_key(name: str) -> str:
    return folded(name).translate(_NUMERALS)


def _plans_by_name(catalog: Catalog) -> dict[tuple[str | None, str], str]:
    """Their ids, by tariff and by their name or the 第2種 or 2種 in it."""
    ids: dict[tuple[str | None, str], set[str]] = defaultdict(set)
    for tariff in catalog.published_tariffs.values():
        for plan in tariff.plans:
            name = _plan_key(plan.name or plan.id)
            short = [form for each in re.findall("[0-9]+種", name) for form in (each, f"第{each}")]
            for each in (_plan_key(plan.id), name, *short):
                ids[tariff.id, each].add(plan.id)
    return _only(ids)


def with_updates(lines: list[Line], now: Moment, reading: Reading) -> list[Line]:
    """A row about a customer who is there changes their details.

    One that once opened the account does not, or an old file would undo what was changed since.
    """
    opening = [each for _, each in lines if isinstance(each, OpenAccount)]
    states = {each.id: each for each in now.states({each.account for each in opening})}
    holders = accounts.holders(now.connection, states.values())
    facts = {each: identify(each).fact or "" for each in opening if each.account in holders}
    times = requests.times_recorded(now.connection, set(facts.values()))
    with_contract = {line for line, each in lines if isinstance(each, CarryOver)}
    updated: list[Line] = []
    for line, each in lines:
        if isinstance(each, OpenAccount):
            if each in facts and not times[facts[each]]:
                if _is_same_customer(each, states[each.account], holders[each.account]):
                    details = each.model_dump(exclude_none=True)
                    each = command(ChangeDetails, details, on=now.today)
            elif line not in with_contract:
                note = msg(
                    "The row has no tariff, so nothing is billed until the account has a contract.",
                    code="row-without-tariff",
                )
                reading.if_new[line].append(note)
        updated.append((line, each))
    return updated


def _is_same_customer(row: OpenAccount, state: Account, held: Details) -> bool:
    """Else the number may be another's, or the row changes more than details, and it is refused."""
    mended = ".".join(map(re.escape, _LOST.split(folded(held.name))))
    has_name = re.fullmatch(mended, folded(row.name))
    has_kana = row.kana and folded(row.kana) == folded(held.kana or "")
    return bool(has_name or has_kana) and (
        (row.retailer, row.read_day) == (state.retailer, state.read_days[-1][1])
        and row.customer in (row.account, state.customer)
        and row.premises in (row.account, state.premises)
        and row.route in (None, state.routes[-1][1] if state.routes else None)
    )
