"""Made-up accounts on the five bundled tariffs, taken through month after month."""

import json
import time
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from random import Random

import psycopg

from ledger import Ledger, bundled
from projections.dates import add_months, day_in

FIRST_MONTH = "2026-10"
READ_DAY, RUN_DAY = 10, 11

Line = dict[str, object]


class Population:
    """Every account reads and pays each month. One in ten pays late, and so gets a fee."""

    def __init__(self, url: str, size: int, folder: Path) -> None:
        self.url, self.size, self.month = url, size, FIRST_MONTH
        self._folder, self._random, self._readings = folder, Random(0), [0] * size
        with Ledger(url, today=self.today, create=True) as ledger:
            ledger.add_retailers(*bundled.retailer_ids())
        for lines in (self._openings(), self._starts()):
            self.record(lines)

    @property
    def today(self) -> date:
        return day_in(self.month, RUN_DAY)

    def ledger(self) -> Ledger:
        return Ledger(self.url, today=self.today)

    def account(self, index: int) -> str:
        return str(1_000_000 + index)

    def file_of(self, lines: Iterator[Line]) -> Path:
        path = self._folder / "commands.jsonl"
        with path.open("w", encoding="utf-8") as file:
            file.writelines(json.dumps(line, default=str) + "\n" for line in lines)
        return path

    def record(self, lines: Iterator[Line]) -> float:
        """The seconds that it took."""
        path = self.file_of(lines)
        with self.ledger() as ledger:
            started = time.perf_counter()
            outcomes = ledger.record(path, partial=True)
            seconds = time.perf_counter() - started
        assert {each.outcome for each in outcomes} <= {"recorded"}, outcomes[:3]
        return seconds

    def _openings(self) -> Iterator[Line]:
        tariffs = bundled.tariffs()
        for index in range(self.size):
            yield {
                "do": "open-account",
                "account": self.account(index),
                "retailer": tariffs[index % 5].retailer,
                "customer": f"C{index}",
                "premises": f"P{index}",
                "name": f"見本 {index}",
                "read_day": READ_DAY,
            }

    def _starts(self) -> Iterator[Line]:
        tariffs = bundled.tariffs()
        for index in range(self.size):
            tariff = tariffs[index % 5]
            yield {
                "do": "carry-over",
                "account": self.account(index),
                "tariff": tariff.id,
                "plan": self._random.choice("12") if tariff.plans else None,
                "start": "2026-01-11",
                "read_on": day_in(FIRST_MONTH, READ_DAY),
                "reading": 0,
            }

    def next_month(self) -> None:
        self.month = add_months(self.month, 1)
        prices = {fuel: self._random.randrange(70_000, 100_000) for fuel in ("lng", "lpg")}
        with self.ledger() as ledger:
            ledger.submit({"do": "publish-prices", "window": add_months(self.month, -5), **prices})

    def reads(self) -> Iterator[Line]:
        day = day_in(self.month, READ_DAY)
        for index in range(self.size):
            self._readings[index] += self._random.randrange(400)
            reading = self._readings[index]
            yield {"do": "read", "account": self.account(index), "on": day, "reading": reading}

    def payments(self) -> Iterator[Line]:
        on_time, late = day_in(add_months(self.month, -1), 25), day_in(self.month, 9)
        with psycopg.connect(self.url) as connection:
            owing = "SELECT account, balance FROM account_state WHERE balance > 0 ORDER BY account"
            for account, balance in connection.execute(owing):
                day = late if self._random.random() < 0.1 else on_time
                yield {"do": "pay", "account": account, "on": day, "amount": balance}

    def until_billing(self) -> None:
        self.next_month()
        self.record(self.payments())
        self.record(self.reads())

    def live(self, months: int) -> None:
        for _ in range(months):
            self.until_billing()
            with self.ledger() as ledger:
                assert ledger.bill().issued == self.size
