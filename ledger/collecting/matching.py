"""Whose money it is. Only a payer code, an invoice or a confirmed name decides; nothing else."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from sqlalchemy import Text, cast, literal, select

from events.collection import Payer
from events.kana import folded
from events.payments import PaymentAssigned
from events.store import log
from events.store.tables import among, event_log, personal_details
from ledger.commands.banks import Notify
from ledger.queries.moment import Moment
from projections.money.receipts import is_receipt
from projections.tables.schema import account, invoice, payer


def recorded_by_hand(payment: str) -> str:
    return f"Staff recorded an equal payment, {payment}. If it is this one, dismiss it."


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
        details, later = personal_details.c, payer.alias().c
        forgotten = select(later.version).where(
            later.account == payer.c.account, later.version > payer.c.version, ~later.confirmed
        )
        query = select(details.details, payer.c.account).where(
            details.stream == literal(log.ACCOUNTS) + payer.c.account,
            details.version == payer.c.version,
            account.c.account == payer.c.account,
            payer.c.confirmed & ~forgotten.exists() & self._is_own,
        )
        names = defaultdict(set)
        for text, account_id in self._connection.execute(query):
            names[folded(Payer.model_validate_json(text).payer)].add(account_id)
        return names

    def transfers(self, notices: list[Notify]) -> list[Notify]:
        """Each with its account, or with the reason that it has none."""
        codes, names = self.by_code(each.payer_code for each in notices), self.confirmed_names()
        found = []
        for notice in notices:
            coded = codes.get(notice.payer_code)
            found.append({coded} if coded else names.get(folded(notice.payer or ""), set()))
        likely = {each for accounts in found for each in accounts}
        by_hand = self.by_hand(likely, {each.on for each in notices}, {None, "transfer"})
        matched = []
        for notice, accounts in zip(notices, found, strict=True):
            change: dict[str, str | None]
            if len(accounts) > 1:
                change = {"note": f"The name is confirmed for {', '.join(sorted(accounts)[:5])}."}
            elif not accounts:
                change = {"note": notice.note or "No payer code or confirmed name matches."}
            elif equal := by_hand.get((min(accounts), notice.on, notice.amount)):
                change = {"note": recorded_by_hand(equal)}
            else:
                change = {"account": min(accounts), "note": None}
            matched.append(notice.model_copy(update=change))
        return matched

    def by_hand(
        self, accounts: Iterable[str], days: Iterable[date], methods: set[str | None]
    ) -> dict[tuple[str, date, int], str]:
        """Staff's payments that a file's lines could be, by account, day and yen."""
        query = log.EVENTS.where(
            among(event_log.c.stream, map(log.account_stream, accounts)),
            event_log.c.type == PaymentAssigned.__name__,
            # As text, or the planner would take every event of those days and try each account.
            cast(event_log.c.occurred_on, Text).in_({day.isoformat() for day in days}),
        )
        return {
            (stored.stream.removeprefix(log.ACCOUNTS), paid.on, paid.amount): paid.payment
            for stored in log.stored(self._connection.execute(query))
            if isinstance(paid := stored.event, PaymentAssigned)
            and paid.method in methods
            and not is_receipt(paid.payment)
        }
