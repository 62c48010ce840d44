import itertools
import json
import os
import shlex
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path
from urllib.parse import quote

import coded
import pytest
from books import AT_BASE, CASES, TOCHIGI
from databases import Server, built_once
from hypothesis import settings
from office import Office

from ledger.database import embedded, folders
from ledger.database.binaries import bin_folder
from ledger.database.layout import Layout
from ledger.gc_tuning import collect_less_often

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")
collect_less_often()

_numbers = itertools.count()


def pytest_configure(config):
    config.addinivalue_line("markers", "database: a test of the rules that needs PostgreSQL")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in ("GAS_LEDGER_TODAY", "GAS_LEDGER_ACTOR", "GAS_LEDGER_LANG", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("GAS_LEDGER_DB", "/nonexistent/gas-ledger")


@pytest.fixture(autouse=True)
def _everything_has_a_code(monkeypatch):
    without = coded.watch(monkeypatch)
    yield
    assert without == [], "A refusal, a hold or a warning needs a code."


@pytest.fixture(scope="session")
def scratch():
    """Unlike pytest's own folders, one that the unprivileged server can reach under root."""
    path = Path(tempfile.mkdtemp(prefix="gl-test-", dir="/tmp")).resolve()
    path.chmod(0o711)
    yield path
    for home in path.rglob("gas-ledger.pg"):
        embedded.stop(home.parent)
    shutil.rmtree(path)


@pytest.fixture
def folder(scratch):
    path = scratch / f"ledger{next(_numbers)}"
    yield path
    embedded.stop(path)


@pytest.fixture(scope="session")
def embedded_server(scratch):
    with closing(embedded.EmbeddedServer(scratch / "shared")) as server:
        server.connect().close()
        sockets = quote(Layout(scratch / "shared").socket_folder(), safe="")
        shared = Server(f"postgresql://ledger@{sockets}/{{}}")
        # Tests about crashes have servers of their own.
        for setting in ("fsync", "full_page_writes", "autovacuum"):
            shared.run(f"ALTER SYSTEM SET {setting} = off")
        shared.run("SELECT pg_reload_conf()")
        yield shared
        shared.close()


@pytest.fixture(scope="session")
def external_server(scratch):
    """An older PostgreSQL over TCP with a password: 16, or that in GAS_LEDGER_TEST_PG_BIN."""
    home = scratch / "external"
    home.mkdir()
    home.chmod(0o755)
    programs = Path(os.environ.get("GAS_LEDGER_TEST_PG_BIN") or bin_folder(home, "16"))
    own = home / "own"
    own.mkdir()
    (own / "password").write_text("s3cret")
    user = "nobody" if folders.server_id() else None
    if user:
        shutil.chown(own, user)
        shutil.chown(own / "password", user)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def run(program, *arguments):
        command = [programs / program, "-D", own / "data", *arguments]
        environment = {"PATH": os.defpath, "LC_ALL": "C"}
        subprocess.run(
            command, user=user, cwd="/", env=environment, check=True, capture_output=True
        )

    run("initdb", "-U", "clerk", "-E", "UTF8", "-A", "scram-sha-256", f"--pwfile={own}/password")
    options = f"-p {port} -h 127.0.0.1 -k '' -c timezone=America/Los_Angeles -c datestyle=German"
    start = partial(run, "pg_ctl", "start", "-w", "-l", own / "log", "-o", options)
    start()
    try:
        server = Server(f"postgresql://clerk:s3cret@127.0.0.1:{port}/{{}}")
        server.port = port
        server.crash = lambda: run("pg_ctl", "stop", "-w", "-m", "immediate")
        server.start = start
        yield server
        server.close()
    finally:
        run("pg_ctl", "stop", "-w", "-m", "immediate")


@pytest.fixture
def books(embedded_server):
    """A rehearsal ledger with the five retailers."""
    with embedded_server.books() as books:
        yield books


@pytest.fixture
def other_books(embedded_server):
    with embedded_server.books() as books:
        yield books


@pytest.fixture(params=["embedded_server", "external_server"])
def books_on_each_server(request):
    with request.getfixturevalue(request.param).books() as books:
        yield books


@pytest.fixture
def empty_url(embedded_server):
    return embedded_server.create("template0")


@pytest.fixture
def books_over_tcp(external_server):
    with external_server.books() as books:
        yield books


@pytest.fixture
def cli(books):
    def cli(line, status=0, **options):
        result = books.invoke(*shlex.split(line), **options)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in line else result.output

    return cli


@pytest.fixture
@built_once
def billed(books):
    """Account 1001 owes ¥22,432 (8,096 + 143.36 × 100): early until 1 June, due on 29 June."""
    books.prices(AT_BASE[TOCHIGI])
    books.start(TOCHIGI, "2026-04-11", "1001")
    books.read("2026-05-10", 100, "1001")
    books.bill("2026-05-11")
    books.at("2026-05-20")


@pytest.fixture
@built_once
def history(books):
    """The ten made-up accounts of cases/history.jsonl, billed to the end of 2027."""
    books.at("2027-12-31").record(CASES / "history.jsonl")
    books.ledger.bill()


@pytest.fixture
def office(billed):
    with Office(billed) as office:
        yield office
