"""The manual's examples do what it says."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import tariff_page
from books import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAVED_AS = {"toml": "general.toml", "json": "may.jsonl", "python": "example.py"}


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "console" in dict(blocks(page))], ids=lambda page: page.name
)
@pytest.mark.slow
def test_examples(page, folder):
    folder.mkdir()
    folder.chmod(0o711)
    (folder / "examples").symlink_to(ROOT / "examples")
    script, expected = [], []
    for language, text in blocks(page):
        if language in SAVED_AS:
            (folder / SAVED_AS[language]).write_text(text, encoding="utf-8")
        if language == "python":
            script.append("python example.py")
        for line in text.splitlines() if language == "console" else ():
            (script if line.startswith("$ ") else expected).append(line.removeprefix("$ "))
    env = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "TMPDIR": str(folder),
        "GAS_LEDGER_DB": str(folder / "ledger"),
        "GAS_LEDGER_TODAY": "2026-06-01",
    }
    command = ["bash", "-ec", "\n".join([*script, "gas-ledger db stop"])]
    result = subprocess.run(
        command, cwd=folder, env=env, input="", capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert [line for line in result.stdout.splitlines() if line in expected] == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_page_of_bundled_tariffs_is_current():
    assert tariff_page.PAGE.read_text(encoding="utf-8") == tariff_page.page()
