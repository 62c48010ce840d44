"""Measures the ledger, the `eventsourcing` library and a raw COPY, side by side."""

import argparse
import io
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from random import Random
from statistics import median, quantiles

import office
import psycopg
from library import Billing
from population import Population
from server import Server, command, sql, start_command, started

from ledger import Ledger
from ledger.database import accounts
from ledger.database.connection import Database
from ledger.gc_tuning import collect_less_often

REPEATS = 3


def say(what: str, result: str) -> None:
    print(f"| {what} | {result} |", flush=True)


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def our_run(server: Server, people: Population, workers: int = 1) -> tuple[float, int]:
    """Seconds and yen, for the bills that are due."""
    with server.copy_of(people.url) as url, Ledger(url, today=people.today) as ledger:
        began = time.perf_counter()
        run = ledger.bill(workers=workers)
        assert (run.issued, run.held) == (people.size, 0)
        return time.perf_counter() - began, run.total


def library_run(server: Server, people: Population) -> tuple[float, int]:
    with server.copy_of(people.url) as url, Billing(url) as app, closing(Database(url)) as database:
        ids = app.copy_from_the_ledger(with_snapshots=True)
        sql(url, "CHECKPOINT")
        return app.bill(ids, database, people.today)


def copy_run(server: Server, people: Population) -> float:
    """The rows that our run writes, already made, into the same tables without the trigger."""
    today = f"'{people.today}'"
    written = {
        "event_log": f"position > {sql(people.url, 'SELECT position FROM log_head')}",
        "invoice": f"issued_on = {today}",
        "journal_entry": f"posted_on = {today}",
        "account_state": "true",
    }
    rows = {table: io.BytesIO() for table in written}
    with server.copy_of(people.url) as url, Ledger(url, today=people.today) as ledger:
        ledger.bill()
        with psycopg.connect(url) as connection:
            for table, which in written.items():
                query = f"COPY (SELECT * FROM {table} WHERE {which} ORDER BY 1) TO STDOUT"
                with connection.cursor().copy(query.encode()) as copy:
                    rows[table].writelines(copy)
    lines = {table: data.getvalue().splitlines(keepends=True) for table, data in rows.items()}
    with server.copy_of(people.url) as url, psycopg.connect(url) as connection:
        sql(url, "TRUNCATE account_state; ALTER TABLE event_log DISABLE TRIGGER gapless")
        began = time.perf_counter()
        for first in range(0, people.size, 1000):
            for table, all_lines in lines.items():
                with connection.cursor().copy(f"COPY {table} FROM STDIN".encode()) as copy:
                    copy.write(b"".join(all_lines[first : first + 1000]))
            connection.commit()
        return time.perf_counter() - began


def seconds_a_bill(
    server: Server, *runs: tuple[Population, int], repeats: int = REPEATS
) -> list[float]:
    """With so many workers each. In turn, so that a slow spell of the machine falls on all."""
    rounds = [[our_run(server, who, n)[0] / who.size for who, n in runs] for _ in range(repeats)]
    return [median(column) for column in zip(*rounds, strict=True)]


def side_by_side(server: Server, people: Population) -> None:
    rounds = []
    for _ in range(REPEATS):
        (ours, yen), (theirs, their_yen) = our_run(server, people), library_run(server, people)
        assert yen == their_yen
        rounds.append((ours, theirs, copy_run(server, people)))
    ours, theirs, floor = (people.size / median(column) for column in zip(*rounds, strict=True))
    say(
        f"Bill run, one worker, {people.size:,} accounts with a year's history",
        f"{ours:,.0f} bills/s",
    )
    say("The same on the library", f"{theirs:,.0f} bills/s; we are {ours / theirs:.1f}× as fast")
    say("A raw COPY of the same rows", f"{floor:,.0f} bills/s; we reach {ours / floor:.0%} of it")


def latency_ms(work: Callable[[int], object], going_on: Callable[[int], bool]) -> str:
    times: list[float] = []
    while going_on(len(times)):
        times.append(timed(partial(work, len(times))) * 1000)
    return f"median {median(times):.0f} ms, p99 {quantiles(times, n=100)[98]:.0f} ms"


def pay_someone(ledger: Ledger, people: Population, number: int) -> None:
    account = people.account(Random(number).randrange(people.size))
    ledger.submit(
        {"do": "pay", "account": account, "on": people.today, "amount": 1, "key": f"{number}"}
    )


def latencies(
    server: Server, people: Population, of_what: str, work: Callable[[Ledger, int], object]
) -> None:
    with server.copy_of(people.url) as url, Ledger(url, today=people.today) as ledger:
        say(of_what, latency_ms(partial(work, ledger), lambda count: count < 500))
        with start_command(url, people.today, "bill") as run:
            during = latency_ms(
                lambda count: work(ledger, count + 500), lambda _: run.poll() is None
            )
        say("The same, during a bill run", during)


def replay(server: Server, people: Population) -> None:
    with server.copy_of(people.url) as url, Billing(url) as app, closing(Database(url)) as database:
        ids = app.copy_from_the_ledger(with_snapshots=False)[:200]
        with database.transaction() as connection:
            events = sum(account.version for account in accounts.replayed(connection, ids))
            rounds = [
                (
                    timed(lambda: sum(a.version for a in accounts.replayed(connection, ids))),
                    timed(lambda: sum(app.load(each).version for each in ids)),
                )
                for _ in range(REPEATS)
            ]
    ours, theirs = (events / median(column) for column in zip(*rounds, strict=True))
    say("Replay of ten-year accounts", f"{ours:,.0f} events/s; the library {theirs:,.0f}")


def long_history(server: Server, size: int) -> None:
    young, old = (Population(server.create(name), size, server.folder) for name in ("young", "old"))
    for people, months in ((young, 12), (old, 120)):
        people.live(months)
        people.until_billing()
    # These runs last half a second, so three of them would measure little but noise.
    one, ten = seconds_a_bill(server, (young, 1), (old, 1), repeats=15)
    say(f"Time a bill with ten years' history against one, {size:,} accounts", f"{ten / one:.2f}×")
    replay(server, old)
    latencies(
        server,
        old,
        "One account's ten-year replay, with every bill's standing",
        lambda ledger, n: ledger.account(old.account(n % size)),
    )


def in_bulk(server: Server, people: Population) -> None:
    """Takes the population into its next month, as files given to the command."""
    people.next_month()
    for name, lines in (("payments", people.payments), ("reads", people.reads)):
        file = people.file_of(lines())
        seconds, megabytes = command(people.url, people.today, "record", file)
        say(
            f"Recording {people.size:,} {name}, all or nothing",
            f"{people.size / seconds:,.0f}/s, {megabytes} MB",
        )


def at_scale(server: Server, size: int) -> None:
    small, large = (
        Population(server.create(name), count, server.folder)
        for name, count in (("small", size), ("large", size * 10))
    )
    small.live(1)
    large.live(1)
    size_query = "SELECT pg_database_size(current_database())"
    first_month = sql(large.url, size_query)
    small.until_billing()
    in_bulk(server, large)
    few, many, two = seconds_a_bill(server, (small, 1), (large, 1), (large, 2), repeats=2)
    say(f"Time a bill at {large.size:,} accounts against {size:,}", f"{many / few:.2f}×")
    say(f"Two workers, {large.size:,} accounts", f"{1 / two:,.0f} bills/s, {many / two:.2f}× one")
    latencies(server, large, "One payment", lambda ledger, n: pay_someone(ledger, large, n))

    seconds, megabytes = command(large.url, large.today, "bill")
    say(f"`bill`, {large.size:,} accounts", f"{seconds:.0f} s, {megabytes} MB")
    say(
        "`bill` with nothing due, start-up included",
        f"{command(large.url, large.today, 'bill')[0]:.1f} s",
    )
    a_month = (sql(large.url, size_query) - first_month) / large.size
    say(
        "Disk for an account",
        f"{first_month / large.size / 1000:.1f} kB with its first bill, "
        f"then {a_month / 1000:.1f} kB a month",
    )
    events = sql(large.url, "SELECT position FROM log_head")
    for line in (["verify"], ["rebuild"], ["export-log", server.folder / "log.jsonl"]):
        seconds, megabytes = command(large.url, large.today, *line)
        say(f"`{line[0]}`, {events:,} events", f"{events / seconds:,.0f} events/s, {megabytes} MB")
    for what, result in office.measure(server, large, events):
        say(what, result)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--accounts", type=int, default=20_000, help="It also runs ten times as many."
    )
    size = parser.parse_args().accounts
    collect_less_often()  # As the command does.
    print("| What | Measured |\n|---|---|")
    with started() as server:
        people = Population(server.create("year"), size, server.folder)
        people.live(12)
        people.until_billing()
        side_by_side(server, people)
        long_history(server, size // 10)
        at_scale(server, size)


if __name__ == "__main__":
    main()
