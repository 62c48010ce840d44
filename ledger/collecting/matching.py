"""Whose money it is. Only a payer code, an invoice or a confirmed name decides; nothing else."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy import select

from events import stored_messages
from events.collection import Payer
from events.kana import folded
from events.store import log
from events.store.details import read_details
from events.store.tables import among
from ledger.commands.banks import Notify
from ledger.commands.collection import MOST_SHARES
from ledger.queries.moment import Moment
from projections.tables.schema import account, invoice, payer


class Matcher:
    def __init__(self, now: Moment, retailer: str) -> None:
        self._connection = now.connection
        self._is_own = account.c.retailer == retailer

    def by_code(self, codes: Iterable[str | None]) -> dict[str | None, str]:
        """Leading zeros make no difference."""
        given = {code for code in codes if code}
        wanted = among(account.c.payer_code, {code.lstrip("0").zfill(10) for code in given})
        query = select(account.c.payer_code, account.c.account).where(wanted, self._is_own)
        found = {code.lstrip("0"): each for code, each in self._connection.execute(query)}
        return {code: found[code.lstrip("0")] for code in given if code.lstrip("0") in found}

    def by_invoice(self, numbers: Iterable[str]) -> dict[str, str]:
        wanted = set(numbers)
        accounts = self.by_code(number[:10] for number in wanted).values()
        query = select(invoice.c.number, invoice.c.account).where(
            among(invoice.c.account, accounts)
        )
        return {
            number: each for number, each in self._connection.execute(query) if number in wanted
        }

    def confirmed_names(self) -> dict[str, set[str]]:
        """The accounts of each folded name."""
        later = payer.alias().c
        forgotten = select(later.version).where(
            later.account == payer.c.account, later.version > payer.c.version, ~later.confirmed
        )
        query = select(payer.c.account, payer.c.version).where(
            account.c.account == payer.c.account,
            payer.c.confirmed & ~forgotten.exists() & self._is_own,
        )
        rows = self._connection.execute(query)
        owners = {(log.account_stream(each), version): each for each, version in rows}
        names = defaultdict(set)
        for place, found in read_details(self._connection, Payer, owners).items():
            names[folded(found.payer)].add(owners[place])
        return names

    def transfers(self, notices: list[Notify]) -> list[Notify]:
        """Each with its account, or with the reason that it has none."""
        codes, names = self.by_code(each.payer_code for each in notices), self.confirmed_names()
        matched = []
        for notice in notices:
            coded = codes.get(notice.payer_code)
            named = names.get(folded(notice.payer or ""), set())
            accounts = {coded} if coded else named
            change: dict[str, object]
            if len(accounts) == 1:
                change = {"account": min(accounts), "note": None}
            elif accounts:
                change = {
                    "note": stored_messages.NAME_OF_SEVERAL(
                        accounts=", ".join(sorted(accounts)[:5])
                    )
                }
            else:
                change = {"note": notice.note or stored_messages.NO_MATCH()}
            if 1 < len(named) <= MOST_SHARES and accounts <= named:
                change["among"] = tuple(sorted(named))
            matched.append(notice.model_copy(update=change))
        return matched
