"""For a chunk of commands, the receipts that they may be about. The serial lock guards them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date

from msgspec import json
from sqlalchemy import Connection, func, select

from events.collection import Payer
from events.payments import NoticeReceived, OfPayment
from events.store import log
from events.store.details import SealedDetails
from ledger.commands import Command
from ledger.commands.banks import Notify
from ledger.database.receipts import read_receipts, waiting_streams
from projections.dates import DAY
from projections.money.receipts import Receipt, clue, evolve
from projections.tables.schema import receipt as table

CANCELLED_WITHIN = 31 * DAY
"""How long after a payment its cancellation is looked for."""
_LIKE = """
    SELECT DISTINCT stream FROM jsonb_array_elements(%s::jsonb) AS line, LATERAL (
        SELECT stream FROM receipt WHERE amount = (line->0)::bigint
            AND paid_on BETWEEN (line->>1)::date AND (line->>2)::date
            AND (line->>3 = '' OR clue IN ('', line->>3))
        OFFSET 0
    ) AS found
"""


class Receipts:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._known: dict[str, Receipt] = {}
        self._payers: dict[str, str | None] = {}
        self._by_amount: defaultdict[int, list[str]] = defaultdict(list)
        self._last_numbers: dict[date, int] = {}
        self._searched: set[str] = set()

    def expect(self, commands: Iterable[Command]) -> None:
        """Loads in one go what `equal_to` will be asked for."""
        notices = [each for each in commands if isinstance(each, Notify)]
        if not notices:
            return
        sought = {
            (each.amount, *_days_around(each), clue(each.channel, each.reference, each.payer_code))
            for each in notices
        }
        self._load(
            self._connection.exec_driver_sql(_LIKE, (json.encode(sought).decode(),)).scalars().all()
        )

    def _load(self, streams: Collection[str]) -> None:
        for receipt, payer in read_receipts(self._connection, streams):
            self._add(receipt, payer)

    def _add(self, receipt: Receipt, payer: str | None) -> None:
        self._known[receipt.id], self._payers[receipt.id] = receipt, payer
        self._by_amount[receipt.notice.amount].append(receipt.id)

    def get(self, receipt_id: str) -> Receipt | None:
        if receipt_id not in self._known:
            self._load([log.payment_stream(receipt_id)])
        return self._known.get(receipt_id)

    def payer(self, receipt: Receipt) -> str | None:
        return self._payers[receipt.id]

    def waiting(self, retailer: str) -> list[tuple[Receipt, str | None]]:
        """All that is in suspense, with its payers."""
        if retailer not in self._searched:
            self._searched.add(retailer)
            self._load_waiting(retailer)
        found = (e for e in self._known.values() if e.waiting and e.notice.retailer == retailer)
        return [(each, self.payer(each)) for each in sorted(found, key=lambda each: each.id)]

    def _load_waiting(self, retailer: str) -> None:
        known = set(map(log.payment_stream, self._known))
        self._load(set(waiting_streams(self._connection, retailer)) - known)

    def equal_to(self, notice: Notify) -> list[Receipt]:
        """The retailer's receipts of that amount, near that day, oldest first."""
        equal = (self._known[each] for each in self._by_amount[notice.amount])
        return [each for each in equal if each.notice.retailer == notice.retailer]

    def next_id(self, day: date) -> str:
        prefix = f"R{day:%Y%m%d}-"
        if day not in self._last_numbers:
            start = log.payment_stream(prefix)
            of_day = table.c.stream.between(start, start + log.LAST)
            last = self._connection.scalar(select(func.max(table.c.stream)).where(of_day))
            self._last_numbers[day] = int(last.removeprefix(start)) if last else 0
        self._last_numbers[day] += 1
        return f"{prefix}{self._last_numbers[day]:07}"

    def take(self, event: OfPayment, details: SealedDetails | None) -> Receipt:
        is_new = isinstance(event, NoticeReceived)
        receipt = evolve(None if is_new else self.get(event.payment), event)
        if is_new:
            self._add(receipt, Payer.model_validate_json(details.text).payer if details else None)
        self._known[receipt.id] = receipt
        return receipt


def _days_around(notice: Notify) -> tuple[date, date]:
    """A cancellation follows its payment, though its file may be imported first."""
    if notice.kind == "payment":
        return notice.on, notice.on + CANCELLED_WITHIN
    return notice.on - CANCELLED_WITHIN, notice.on
