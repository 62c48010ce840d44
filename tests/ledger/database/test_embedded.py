"""The embedded server, with real processes."""

import json
import os
import shutil
import stat
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from books import run_command, wait_for

from ledger import Ledger, Refused, Unavailable
from ledger.database import binaries, embedded, folders, startup
from ledger.database.layout import Layout

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root hands the server to another uid")


def init(folder, **env):
    result = run_command("init", "--retailer", "tokyo-gas", "--db", folder, env=env)
    assert result.returncode == 0, result.stderr


def retailers(folder, **env):
    result = run_command("list", "retailers", "--json", "--db", folder, env=env)
    assert result.returncode == 0, result.stderr
    return [each["id"] for each in json.loads(result.stdout)]


def postmaster(folder):
    return psutil.Process(int(Layout(folder).pid_line(1)))


def wait_until_gone(*processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE
        return False

    wait_for(lambda: not any(map(alive, processes)))


@pytest.mark.slow
def test_it_starts_in_an_awkward_folder_whatever_the_environment(folder):
    awkward = folder / ("台帳 ledger, it's 100% long " * 4).strip()
    init(
        awkward,
        LANG="xx_XX.UTF-8",
        LC_ALL="xx_XX.UTF-8",
        PGPORT="1",
        PGDATA="/nonexistent",
        TMPDIR="/nonexistent",
    )
    sockets = Layout(awkward).socket_folder()
    assert retailers(awkward) == ["tokyo-gas"]
    assert embedded.stop(awkward)
    assert not os.path.exists(sockets)  # noqa: PTH110


@pytest.mark.slow
def test_it_is_its_owners_alone_and_leaves_other_folders_as_they_were(folder):
    folder.mkdir()
    folder.chmod(0o755)
    (folder / "notes.txt").write_text("")
    before = {path: path.stat().st_mode for path in (folder, *folder.parents)}
    init(folder)
    layout = Layout(folder)
    assert {path: path.stat().st_mode for path in before} == before
    assert not layout.home.stat().st_mode & stat.S_IRWXO
    assert stat.S_IMODE(os.stat(layout.socket_folder()).st_mode) == 0o700  # noqa: PTH116
    assert layout.pid_line(6) is None  # The addresses that it listens on.


@as_root
@pytest.mark.slow
def test_under_root_not_even_nobody_can_reach_it(folder):
    init(folder)
    assert postmaster(folder).uids().real == folders.server_id() != 0
    for path in (Layout(folder).socket_folder(), Layout(folder).data):
        assert subprocess.run(
            ["test", "-e", path], user="nobody", group=65534, check=False
        ).returncode


@as_root
@pytest.mark.slow
def test_under_root_a_closed_parent_is_named_and_left_closed(folder):
    folder.mkdir(mode=0o700)
    result = run_command("init", "--db", folder / "inner")
    assert (result.returncode, f"because {folder} is closed" in result.stderr) == (1, True)
    assert (stat.S_IMODE(folder.stat().st_mode), list(folder.iterdir())) == (0o700, [])


@as_root
@pytest.mark.slow
def test_under_root_the_programs_are_copied_where_the_server_cannot_reach_them(folder, monkeypatch):
    monkeypatch.setattr(binaries, "first_closed", lambda path: path)
    with Ledger(folder, create=True):
        assert postmaster(folder).cmdline()[0].startswith(str(folder))


@pytest.mark.slow
def test_commands_at_once_share_one_server(folder):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(init, [folder] * 4))
    assert retailers(folder) == ["tokyo-gas"]
    assert Layout(folder).log.read_text().count("ready to accept connections") == 1


@pytest.mark.slow
def test_it_stops_when_idle_but_not_while_a_ledger_is_open(folder, monkeypatch):
    monkeypatch.setenv("GAS_LEDGER_IDLE_SECONDS", "1")
    with Ledger(folder, create=True) as ledger:
        server = postmaster(folder)
        keeper = server.parent()
        time.sleep(2.5)
        assert (postmaster(folder), ledger.retailers()) == (server, [])
        with pytest.raises(Refused, match="Another command is using"):
            embedded.stop(folder)
    wait_until_gone(server, keeper)
    assert retailers(folder) == []


@pytest.mark.slow
@pytest.mark.parametrize("victims", ["server", "keeper", "everything"])
def test_it_recovers_after_a_kill_and_leaves_nothing_running(folder, victims):
    with Ledger(folder, create=True) as ledger:
        ledger.add_retailers("sakata-gas")
        server = postmaster(folder)
        family = [server.parent(), server, *server.children()]
        for process in {"server": [server], "keeper": family[:1], "everything": family}[victims]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        wait_until_gone(*family)
        ledger.add_retailers("tokyo-gas")
    assert retailers(folder) == ["sakata-gas", "tokyo-gas"]


@pytest.mark.slow
def test_a_stale_pid_of_another_program_is_left_alone(folder):
    init(folder)
    stale = Layout(folder).pid_file.read_text().splitlines()
    embedded.stop(folder)
    Layout(folder).pid_file.write_text("\n".join([str(os.getpid()), *stale[1:]]))
    assert retailers(folder) == ["tokyo-gas"]


@pytest.mark.slow
def test_a_stopped_ledger_can_be_copied_and_a_deleted_one_stops_its_server(folder):
    init(folder / "first")
    embedded.stop(folder / "first")
    shutil.copytree(folder / "first", folder / "copy")
    assert retailers(folder / "copy") == ["tokyo-gas"]
    server = postmaster(folder / "copy")
    shutil.rmtree(folder / "copy", ignore_errors=True)
    wait_until_gone(server)


@pytest.mark.slow
def test_data_is_run_by_the_version_that_made_it_or_left_alone(folder, monkeypatch):
    with Ledger(folder, create=True):
        pass
    embedded.stop(folder)
    monkeypatch.setattr(startup, "NEW_MAJOR_VERSION", "16")
    with Ledger(folder) as ledger:
        assert ledger.audit.verify().ok
    embedded.stop(folder)
    (Layout(folder).data / "PG_VERSION").write_text("99\n")
    with pytest.raises(Unavailable, match=r"PostgreSQL 99 data.*Nothing was changed"):
        Ledger(folder)
