"""The console, printing, what-if and backup, on a large ledger."""

import time
from collections.abc import Iterator
from random import Random
from statistics import median

from fastapi.testclient import TestClient
from population import Population
from server import Server, command, sql

from ledger.web.app import create_app
from ledger.web.visit import COOKIE

Figure = tuple[str, str]


def measure(server: Server, people: Population, events: int) -> Iterator[Figure]:
    sql(people.url, "VACUUM ANALYZE")
    yield from _console(people)
    with people.ledger() as ledger:
        began = time.perf_counter()
        pages = ledger.documents.run().part(1).documents
        yield "Printing bills", f"{pages / (time.perf_counter() - began):.0f} pages/s"
        began = time.perf_counter()
        bills = ledger.what_if(prices_percent=10).bills
        yield "What if", f"{bills / (time.perf_counter() - began):,.0f} bills/s"
    file = server.folder / "ledger.backup"
    for name, url in (("backup", people.url), ("restore", server.create("restored"))):
        seconds, megabytes = command(url, people.today, name, file)
        yield f"`{name}`, {events:,} events", f"{events / seconds:,.0f} events/s, {megabytes} MB"


def _console(people: Population) -> Iterator[Figure]:
    random = Random(0)
    with people.ledger() as ledger:
        ledger.access.add_user("clerk", "operator", None)
        cookies = {COOKIE: ledger.access.start_login("clerk")}
        with TestClient(
            create_app(ledger), cookies=cookies, headers={"Accept-Language": "en"}
        ) as client:
            began = time.perf_counter()
            while "being counted" in client.get("/").text:
                time.sleep(1)
            yield (
                "Counting Today's figures, in the background",
                f"{time.perf_counter() - began:.0f} s",
            )
            for what, path in (
                ("Today", "/"),
                ("search by name", "/accounts?q=見本{index}"),
                ("an account", "/accounts/{account}"),
                ("the overdue list", "/lists/overdue"),
                ("the restrictions", "/lists/restrictions"),
            ):
                times = []
                for index in random.sample(range(people.size), 30):
                    began = time.perf_counter()
                    client.get(
                        path.format(index=index, account=people.account(index))
                    ).raise_for_status()
                    times.append(1000 * (time.perf_counter() - began))
                yield f"Console, {what}", f"median {median(times):.0f} ms, most {max(times):.0f} ms"
            for what, path in (
                ("the trial balance", "/audit/reports/trial-balance"),
                ("the journal's first page", "/audit/reports/journal"),
            ):
                began = time.perf_counter()
                client.get(path).raise_for_status()
                yield f"Console, {what}", f"{time.perf_counter() - began:.1f} s"
