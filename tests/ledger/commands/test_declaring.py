"""A command is its model and its decider, and all else follows from those."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from types import ModuleType

import httpx2
import pytest
from books import ROOT
from office import Tags, text_of

from events.values import Yen
from ledger.commands import Pay, Refund
from ledger.commands.base import AccountCommand
from ledger.commands.declarations import public_models_in
from ledger.recording.deciders import find_deciders
from ledger.recording.decision import Decision
from ledger.recording.draft import DraftLedger
from ledger.web.visit import COOKIE


def add_the_manuals_command(copy):
    """Each block of code goes at the end of the file that its first line names."""
    shutil.copytree(ROOT / "ledger", copy / "ledger")
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```python\n# (\S+)\n(.*?)```", manual, re.S))
    model, decider, test = blocks
    for name in (model, decider):
        with (copy / name).open("a", encoding="utf-8") as file:
            file.write(blocks[name])
    return blocks[test]


@contextmanager
def serving(program, **options):
    with subprocess.Popen([*program, "serve", "--port", "0"], stdout=-1, **options) as server:
        try:
            yield re.search(r"http://[\d.:]+\d", server.stdout.readline())[0]
        finally:
            server.terminate()


@pytest.mark.slow
def test_the_manuals_new_command_is_everywhere_with_its_role(billed, tmp_path):
    its_test = add_the_manuals_command(tmp_path)
    program, access = [sys.executable, "-m", "ledger"], billed.ledger.access
    settings = {"GAS_LEDGER_DB": billed.url, "GAS_LEDGER_TODAY": "2026-05-20"}
    options = {"cwd": tmp_path, "env": os.environ | settings, "text": True}

    def run(*words):
        return subprocess.check_output([*program, *words], **options)

    money = run("--help").partition("Money:\n")[2].partition("\n\n")[0]
    assert re.search("refund-all +Pay back all", money)

    def cli(line):
        return run(*line.split())

    scope = {}
    exec(its_test, scope)
    scope["test_refund_all"](billed, cli)

    with serving(program, **options) as url:
        for role, allowed in (("operator", False), ("administrator", True)):
            access.add_user(role, role, None)
            with httpx2.Client(
                base_url=url,
                cookies={COOKIE: access.start_login(role)},
                headers={
                    "Authorization": f"Bearer {access.add_token(role, 'test')}",
                    "Accept-Language": "en",
                },
                trust_env=False,
                timeout=60,
            ) as client:
                _use_on_the_web(client, billed, allowed)


def _use_on_the_web(client, books, allowed):
    link = '<a href="/do/refund-all?account=1001">Refund all credit</a>'
    assert (link in client.get("/accounts/1001").text) is allowed
    described = client.get("/api/v1/openapi.json").json()["paths"]["/api/v1/commands/refund-all"]
    assert "needs the role administrator" in described["post"]["description"]

    given = {"account": "1001", "on": "2026-05-20", "reason": "overpaid"}
    before = books.balance()
    books.ledger.submit(Pay(account="1001", on="2026-05-20", amount=300), another=True)
    answer = client.post("/api/v1/commands/refund-all", json=given)
    form = client.get("/do/refund-all")
    if not allowed:
        assert (answer.status_code, form.status_code, books.balance()) == (403, 403, before - 300)
        return
    assert (answer.status_code, books.balance()) == (201, 0)

    fields = [each["name"] for each in Tags(form).of("input") if each["type"] == "text"]
    assert fields == ["account", "on", "reason"]
    books.ledger.submit(Pay(account="1001", on="2026-05-20", amount=450))
    preview = client.post("/do/refund-all", data=Tags(form).hidden() | given | {"reason": "again"})
    assert "Refunded ¥450." in text_of(preview)
    client.post("/do/refund-all", data=Tags(preview).hidden())
    assert books.balance() == 0


def module_of(**names):
    module = ModuleType(__name__)
    vars(module).update(names)
    return module


def pay(command: Pay, draft: DraftLedger) -> Decision: ...


def pay_or_refund(command: Pay | Refund, draft: DraftLedger) -> Decision: ...


def test_a_decider_is_found_by_its_annotations():
    module = module_of(either=pay_or_refund, _helper=pay, other=module_of)
    assert find_deciders([Pay, Refund], [module]) == {Pay: pay_or_refund, Refund: pay_or_refund}


@pytest.mark.parametrize(
    ("models", "functions", "said"),
    [
        ([Pay, Refund], [pay], r"refund needs one function \(command: Refund, .* has none"),
        ([Pay, Refund], [pay, pay_or_refund], r"pay needs one .* has \S+\.pay and \S+\.pay_or_"),
        ([Pay], [pay_or_refund], "pay_or_refund decides Refund, which is not a known command"),
    ],
)
def test_a_command_needs_exactly_one_decider(models, functions, said):
    with pytest.raises(TypeError, match=said):
        find_deciders(models, [module_of(**{each.__name__: each for each in functions})])


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"DO": "pay"}, "Pay and Tip both have DO = 'pay'"),
        ({"SECTION": ...}, "Tip needs a SECTION"),
        ({"TITLE": ...}, "Tip needs a docstring and a TITLE"),
        ({"EXAMPLES": "1001 500"}, "Tip needs a tuple of EXAMPLES"),
        ({"ARGUMENTS": "account yen"}, "Tip lists yen, which is not one of its fields"),
        ({"FORM": "account"}, "Tip leaves amount, which is required, out of its FORM"),
        ({"FORM_FOLDED": "amount"}, "Tip leaves amount, which is required, out of its FORM"),
    ],
)
def test_a_faulty_declaration_is_named(wrong, said):
    right = {"DO": "tip", "TITLE": "Tip", "SECTION": "money", "EXAMPLES": ("1001 --amount 500",)}
    body = {name: value for name, value in (right | wrong).items() if value is not ...}
    body |= {"__doc__": "Tip.", "__module__": __name__, "__annotations__": {"amount": Yen}}
    with pytest.raises(TypeError, match=said):
        public_models_in(module_of(Pay=Pay, Tip=type("Tip", (AccountCommand,), body)))
