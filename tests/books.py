"""A ledger with short words for the steps of a test's story."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pytest
from click.testing import CliRunner
from psycopg.conninfo import make_conninfo

from events.store import log
from ledger import Ledger, bundled
from ledger.cli.app import app
from ledger.database.layout import Layout
from ledger.files.output import as_json
from projections.dates import add_months

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
RELEASED = ROOT / "tests" / "released"

TOCHIGI = "tochigi-ac"
TATEBAYASHI = "tatebayashi-small-ac"
NIIGATA = "niigata-minami-commercial-ac"
TOKYO = "tokyo-gas-gunma-small-ac"
SAKATA = "sakata-home-heating"
TARIFFS = {tariff.id: tariff for tariff in bundled.tariffs()}

# With both fuels at this price, a tariff's average is its base price and its base rates apply.
AT_BASE = {TOCHIGI: 72830, TATEBAYASHI: 82210, NIIGATA: 33420, TOKYO: 85680, SAKATA: 84010}

day = date.fromisoformat


def simple_tariff(retailer="tochigi-gas", **changes):
    """Made up: 1,100 yen a month and 220 a cubic metre, with 10% tax within."""
    return {
        "id": f"{retailer}-general",
        "retailer": retailer,
        "name": "一般料金",
        "kind": "general",
        "applies_from": {"period_end": "2020-01-01"},
        "tax": {"rate": "0.10", "included": True},
        "payment": {"due_days": 50, "late_charge": {"early_days": 20, "rate": "0.03"}},
        "tables": [{"name": "A", "basic": "1100", "unit": "220"}],
    } | changes


def plain(value):
    """As --json gives it."""
    return json.loads(as_json(value))


def slow(*values):
    """Cases of a test that only `make test-slow` runs."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def fields(value, names):
    return tuple(plain(value)[name] for name in names.split())


def run_command(*arguments, env=None, **options):
    environment = os.environ | {name: str(value) for name, value in (env or {}).items()}
    options = {"capture_output": True, "text": True, "input": ""} | options
    command = [sys.executable, "-m", "ledger", *map(str, arguments)]
    return subprocess.run(command, env=environment, timeout=120, check=False, **options)


def wait_for(condition):
    """Whatever it gives, once that is true."""
    give_up = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.05)
    return result


class Books:
    FAR_AHEAD = date(2030, 12, 31)

    def __init__(self, url):
        self.url, self.ledger = url, Ledger(url, today=self.FAR_AHEAD, actor="clerk")
        self.session = self.ledger._session

    def at(self, today):
        """Moves the business date. Opening the ledger anew each time would double a test's time."""
        self.session._rehearsal_date = day(str(today))
        return self

    def close(self):
        self.ledger.close()

    def sql(self, statement, *parameters):
        url = self.url
        if "://" not in url:
            url = make_conninfo(
                host=Layout(Path(url)).socket_folder(), user="ledger", dbname="postgres"
            )
        with psycopg.connect(url, options="-c datestyle=ISO") as connection:
            cursor = connection.execute(statement, parameters or None)
            return cursor.fetchall() if cursor.description else None

    def invoke(self, *arguments, env=None, **options):
        """A command, in this process. `command` starts one of its own, which is much slower."""
        own = {"GAS_LEDGER_DB": self.url, "GAS_LEDGER_TODAY": str(self.ledger.today)}
        line, env = list(map(str, arguments)), own | (env or {})
        return CliRunner().invoke(app, line, env=env, catch_exceptions=False, **options)

    def command(self, *arguments, **options):
        env = {"GAS_LEDGER_DB": self.url, "GAS_LEDGER_TODAY": self.ledger.today}
        return run_command(*arguments, env=env | options.pop("env", {}), **options)

    @contextmanager
    def process(self, *arguments, env=None):
        """A command that runs alongside the test."""
        own = {"GAS_LEDGER_DB": self.url, "GAS_LEDGER_TODAY": str(self.ledger.today)}
        line, pipe = [sys.executable, "-m", "ledger", *map(str, arguments)], subprocess.PIPE
        env = os.environ | own | (env or {})
        with subprocess.Popen(line, env=env, stdout=pipe, stderr=pipe, text=True) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextmanager
    def log_held(self):
        """Every writer then stops mid-transaction, its read rows written and its events not."""
        with psycopg.connect(self.url) as connection:
            connection.execute("SELECT pg_advisory_xact_lock(%s)", [log._HEAD_LOCK])
            yield

    def sessions(self, which):
        here = "SELECT pid FROM pg_stat_activity WHERE datname = current_database()"
        return [pid for (pid,) in self.sql(f"{here} AND {which}")]

    def wait_for_writers(self, count):
        return wait_for(
            lambda: len(found := self.sessions("wait_event = 'advisory'")) == count and found
        )

    def mandate(self, account):
        bank = {"bank": "0000", "branch": "001", "account_number": "1234567", "holder": "ミホン"}
        self.do("set-mandate", account=account, **bank)

    def crowd(self, count, with_prices=True):
        """Accounts on the five tariffs, each with one period to bill."""
        self.at("2026-11-11")
        if with_prices:
            self.prices(80_000)
        tariffs, lines = list(TARIFFS.values()), []
        for number in range(count):
            tariff, account = tariffs[number % 5], {"account": f"{number:05}"}
            who = {"customer": f"C{number}", "premises": f"P{number}", "name": "見本"}
            contract = {
                "tariff": tariff.id,
                "plan": "1" if tariff.plans else None,
                "start": "2026-01-11",
            }
            lines += [
                {
                    "do": "open-account",
                    "retailer": tariff.retailer,
                    "read_day": 10,
                    **account,
                    **who,
                },
                {"do": "carry-over", "read_on": "2026-10-10", "reading": 0, **account, **contract},
                {"do": "read", "on": "2026-11-10", "reading": number % 300, **account},
            ]
        self.record(lines)
        return self

    def fall_behind(self):
        """One bill that is overdue, one period to bill and one read missing."""
        self.prices(AT_BASE[TOCHIGI])
        self.start(TOCHIGI, "2026-04-11")
        self.read("2026-05-10", 100)
        self.at("2026-05-11").ledger.bill()
        self.at("2026-07-15").read("2026-06-10", 200)
        self.sql("DELETE FROM job_run")
        return self

    def do(self, do, **given):
        return self.ledger.submit({"do": do} | given)

    def on(self, do, on, account="A", **given):
        return self.do(do, account=account, on=on, **given)

    def record(self, lines):
        outcomes = self.ledger.record(lines)
        assert [each for each in outcomes if each.outcome == "refused"] == []
        return outcomes

    def prices(self, lng, lpg=None):
        windows = [add_months("2025-01", count) for count in range(60)]
        self.record(
            {"do": "publish-prices", "window": w, "lng": lng, "lpg": lpg or lng} for w in windows
        )

    def publish(self, tariff):
        return self.do("publish-tariff", tariff=tariff)

    def revise(self, tariff_id, **changes):
        tariff = TARIFFS[tariff_id].model_dump(mode="json", exclude_none=True)
        for name, value in changes.items():
            merges = isinstance(value, dict) and name != "applies_from"
            tariff[name] = tariff[name] | value if merges else value
        return self.publish(tariff)

    def general(self, tariff_id, **changes):
        tariff = simple_tariff(TARIFFS[tariff_id].retailer, **changes)
        self.publish(tariff)
        return tariff["id"]

    def open(self, tariff_id, account="A", read_day=10, customer=None, premises=None, **given):
        return self.do(
            "open-account",
            account=account,
            retailer=TARIFFS[tariff_id].retailer if tariff_id in TARIFFS else "tochigi-gas",
            customer=customer or f"C{account}",
            premises=premises or f"P{account}",
            name="見本商店",
            read_day=read_day,
            **given,
        )

    def apply(self, tariff_id, on, account="A", do="apply", **given):
        has_plans = tariff_id in TARIFFS and TARIFFS[tariff_id].plans
        given = {"plan": "2" if has_plans else None, "conditions_met": True} | given
        return self.on(do, on, account, tariff=tariff_id, **given)

    def switch(self, tariff_id, on, account="A", **given):
        return self.apply(tariff_id, on, account, do="switch", **given)

    def start(self, tariff_id, gas_start, account="A", reading=0, plan=None, **account_fields):
        """Opens an account and starts supply. The application predates Tatebayashi's closing."""
        self.open(tariff_id, account, **account_fields)
        on, plan = min(str(gas_start), "2026-03-01"), {"plan": plan} if plan else {}
        outcome = self.apply(tariff_id, on, account, gas_start=gas_start, reading=reading, **plan)
        assert outcome.outcome == "recorded"

    def read(self, on, reading, account="A", **given):
        return self.on("read", on, account, reading=reading, **given)

    def pay(self, on, amount, account="A", **given):
        return self.on("pay", on, account, amount=amount, **given)

    def bill(self, today=None):
        """Runs billing, and checks what must hold after any run."""
        if today:
            self.at(today)
        run, again = self.ledger.bill(), self.ledger.bill()
        assert (again.issued, again.corrected, again.held) == (0, 0, run.held)
        assert not [held for held in run.held_accounts if "Internal" in held.reason]
        self.verify()
        return run

    def verify(self):
        assert self.ledger.audit.verify().problems == []

    def journal(self, **scope):
        lines = self.ledger.audit.trial_balance(**scope)
        return {line.heading: line.closing for line in lines if line.closing}

    def bills(self, names, account="A"):
        """The named fields of each invoice: bare values for one name, else tuples."""
        rows = [fields(invoice, names) for invoice in self.ledger.bills(account)]
        return rows if " " in names else [row[0] for row in rows]

    def account(self, account="A", **given):
        return plain(self.ledger.account(account, **given))

    def contracts(self, names="tariff plan start end", account="A"):
        return [fields(contract, names) for contract in self.ledger.account(account).contracts]

    def terms(self, today, index=-1):
        terms = self.at(today).account()["contracts"][index]["terms"]
        return [(term["start"], term["end"]) for term in terms]

    def load(self, kind, content, name="file.csv", **options):
        """Imports a file with this text or these bytes."""
        with TemporaryDirectory() as folder:
            file = Path(folder, name)
            file.write_bytes(content.encode() if isinstance(content, str) else content)
            return self.ledger.import_file(kind, file, **{"retailer": "tochigi-gas"} | options)

    def loaded(self, kind, content, **options):
        return [each.outcome for each in self.load(kind, content, **options)]

    def balance(self, account="1001"):
        return self.ledger.account(account).balance

    def snapshot(self, account="A"):
        return self.sql("SELECT snapshot FROM account_state WHERE account = %s", account)[0][0]

    def events(self):
        with self.session.database.transaction() as connection:
            return connection.exec_driver_sql("SELECT count(*) FROM event_log").scalar()
