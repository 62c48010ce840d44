"""A wheel and a git URL, each installed in a clean environment outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx2
import pytest
from books import ROOT

pytestmark = pytest.mark.slow
UV = Path(sys.executable).with_name("uv")


def run(*line, **options):
    done = subprocess.run(line, capture_output=True, text=True, timeout=600, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(source, work):
    run(UV, "build", "--wheel", "--out-dir", work / "dist", source)
    [built] = (work / "dist").glob("*.whl")
    return built


def git_url(source, work):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for step in (["init"], ["add", "."], ["commit", "-m", "All"]):
        run(*git, *step)
    return f"git+file://{source}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installation_runs_the_demo_the_console_and_a_pdf(package, tmp_path, folder):
    source, env = tmp_path / "source", tmp_path / "env"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", ".*cache", "__pycache__")
    )
    run(UV, "venv", "--python", sys.executable, env)
    run(UV, "pip", "install", "--python", env / "bin/python", package(source, tmp_path))
    shutil.rmtree(source)
    command, outside = env / "bin/gas-ledger", {"cwd": tmp_path, "env": {"PATH": os.defpath}}
    assert run(command, "--version", **outside).startswith("gas-ledger 0.")
    (tmp_path / "ledger.py").write_text("")
    hidden = subprocess.run([command], env={"PYTHONPATH": tmp_path}, capture_output=True, text=True)
    assert hidden.stderr.startswith(
        f"Error: gas-ledger's own `ledger` package is hidden by {tmp_path}"
    )
    assert len(list(env.glob("lib/*/site-packages/ledger/py.typed"))) == 1
    assert len(list(env.glob("lib/*/site-packages/gas_ledger-*/licenses/LICENSE"))) == 1

    line = [command, "demo", "--serve", "--port", "0", "--folder", folder]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True, **outside) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
            name, password = server.stdout.readline().split()
            with httpx2.Client(base_url=url, trust_env=False, timeout=60) as client:
                csrf = re.search(r'name="csrf" value="(\w+)"', client.get("/login").text)[1]
                client.post("/login", data={"csrf": csrf, "name": name, "password": password})
                assert "請求前の確認" in client.get("/").text
                assert client.get("/static/console.css").status_code == 200
                assert client.get("/invoices/0000001001000001/pdf").content.startswith(b"%PDF")
        finally:
            server.terminate()
    assert '"ok": true' in run(command, "verify", "--json", "--db", folder, **outside)
    run(command, "db", "stop", "--db", folder, **outside)
