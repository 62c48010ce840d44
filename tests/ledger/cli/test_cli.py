"""The command line, as a person and a script use it."""

import json
import os
import pty
import select
import subprocess

import pytest
from books import CASES, SAKATA, TARIFFS, TOCHIGI, run_command
from rich.cells import cell_len

QUOTE = (
    "quote",
    SAKATA,
    "--end",
    "2026-06-10",
    "--usage",
    "20",
    "--lng",
    "84010",
    "--lpg",
    "84010",
)


def test_plain_commands_take_an_account_from_opening_to_closing(cli):
    cli("publish-prices 2025-12 --lng 72830 --lpg 72830")
    cli(
        "open-account A1 --retailer tochigi-gas --customer C --name 見本 --premises P --read-day 10"
    )
    cli(
        "apply A1 tochigi-ac --plan 2 --conditions-met --facts annual_m3=900 "
        "--on 2026-04-01 --gas-start 2026-04-11 --reading 0"
    )
    cli("read A1 100 --on 2026-05-10")
    assert "mid-term-switch (§4(4))" in cli(
        "switch A1 tochigi-ac --plan 1 --conditions-met --on 2026-05-11"
    )
    cli("cancel A1 --on 2026-05-25 --reading 100")
    assert cli("bill --json").items() >= {"issued": 2, "corrected": 0, "held": 0}.items()
    assert "The balance is ¥21,180" in cli("pay A1 5300")
    assert "--another" in cli("pay A1 5300", status=1)
    cli("pay A1 5300 --another")
    shown = cli("account show A1 --json")
    assert (shown["balance"], shown["reapply_from"]) == (22432 + 4048 - 10600, "2027-05-25")
    assert shown["contracts"][0]["terms"] == [{"start": "2026-04-11", "end": "2027-04-10"}]


def test_structured_options(cli):
    cli("open-account B --retailer tochigi-gas --customer C --name x --premises P --read-day 10")
    unpaid = """--unpaid '{"period_end":"2026-03-10","amount":5300}'"""
    cli(
        f"carry-over B tochigi-ac --plan 1 --start 2020-01-01 --read-on 2026-04-10 "
        f"--reading 5 {unpaid}"
    )
    cli("set-account B --no-subsidy-eligible --on 2026-01-01")
    cli("set-retailer tochigi-gas --holidays 12-29 --holidays 12-30")
    shown = cli("account show B --json")
    assert (shown["balance"], shown["subsidy_eligible"]) == (5300, False)
    assert ["12-29", "12-30"] in [each["holidays"] for each in cli("list retailers --json")]


def test_record_lists_each_lines_outcome(cli, billed, tmp_path):
    pay = {"do": "pay", "account": "1001", "on": "2026-05-15", "amount": 1, "key": "k"}
    switch = {
        "do": "switch",
        "account": "1001",
        "on": "2026-05-15",
        "tariff": TOCHIGI,
        "plan": "1",
        "conditions_met": True,
    }
    file = tmp_path / "day.jsonl"
    file.write_text("\n".join(map(json.dumps, [pay, pay, switch, {"do": "pay"}])))
    assert "Line 4, refused" in cli(f"record {file}", status=1)
    listed = cli(f"record {file} --partial --json", status=1)
    assert [(each["line"], each["outcome"], each["grounds"]) for each in listed] == [
        (1, "recorded", []),
        (2, "duplicate", []),
        (3, "declined", ["mid-term-switch"]),
        (4, "refused", []),
    ]


def test_republishing_prices_shows_whom_it_affects_and_asks(cli, billed):
    republish = "publish-prices 2025-12 --lng 73830 --lpg 73830 --reason misprint"
    before = billed.events()
    for answer in ("n\n", ""):
        shown = cli(republish, status=1, input=answer)
        assert "1001" in shown
        assert "¥89" in shown
    assert billed.events() == before
    cli(republish, input="y\n")
    assert cli("bill --json")["corrected"] == 1


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("pay 1001", 2, "Missing argument"),
        ("pay 1001 1,000", 2, "amount: '1,000' is not a number"),
        ("pay nobody 100", 1, "no account nobody"),
        ("bills --account nobody", 1, "no account nobody"),
        ("bills --known-at 99999", 1, "no position 99999"),
        ("bills --known-at yesterday", 2, "neither a position nor a time"),
        ("bills --known-at 2001-01-01T09:00", 1, "did not yet exist"),
        ("account show 1001 --on 2026-13-01", 2, "not a day"),
        ("explain 12", 1, "no invoice '12'"),
        ("quote tochigi-ac --end 2026-06-10 --usage 5", 1, "depends on the plan"),
        ("quote tochigi-ac --end 2026-03-31 --usage 5 --plan 1", 1, "applies from 2026-04-01"),
        (
            "quote tochigi-ac --end 2026-06-10 --usage 5 --plan 1 --lng 1",
            1,
            "needs a price for lpg",
        ),
        ("quote tochigi-ac --end 2036-06-10 --usage 5 --plan 1", 1, "window 2036-01"),
        ("quote none --end 2026-06-10 --usage 5", 1, "not a file, a published tariff or a bundled"),
        ("init --retailer osaka", 1, "neither a retailer's file nor a bundled retailer"),
        ("bills --db mysql://x/y", 1, "postgresql:// URL or a folder"),
        ("bills --db /nonexistent/here", 1, "no ledger at /nonexistent/here"),
    ],
)
def test_a_mistake_gets_a_message_and_a_status(cli, billed, line, status, message):
    assert message in cli(line, status=status)


def test_a_failure_under_json_is_one_document_too(cli):
    assert cli("bills --account nobody --json", status=1) == {
        "error": "There is no account nobody.",
        "code": "unknown-account",
    }


def test_a_database_that_cannot_be_opened_is_named_without_its_password(
    books, external_server, empty_url
):
    wrong = external_server.url("postgres").replace("s3cret", "wr0ng")
    for url, message in ((wrong, "password authentication failed"), (empty_url, "no ledger at")):
        result = books.invoke("--db", url, "bills")
        assert (result.exit_code, "wr0ng" in result.stderr) == (1, False)
        assert message in result.stderr


def test_quote_needs_no_database_and_creates_none(folder):
    result = run_command(*QUOTE, "--json", env={"GAS_LEDGER_DB": folder})
    assert json.loads(result.stdout).items() >= {
        "average_price": 84060, "variation": 0, "table": "2-A", "unit_rate": "245.73",
        "charge": 6590, "tax": 599, "late_charge": 6787,
    }.items()  # fmt: skip
    assert not folder.exists()


def test_quote_uses_the_ledgers_prices_and_subsidy_when_given_none(cli, billed):
    billed.do("publish-subsidy", month="2026-06", per_m3=10)
    assert cli("quote tochigi-ac --end 2026-06-10 --usage 0.5 --plan 2 --json")["charge"] == 8162


@pytest.mark.parametrize("tariff", TARIFFS)
def test_an_exported_tariff_is_the_one_published(cli, tmp_path, tariff):
    file = tmp_path / "exported.toml"
    file.write_text(cli(f"tariff export {tariff}"), encoding="utf-8")
    assert cli(f"tariff publish {file} --json")["outcome"] == "duplicate"


def test_explain_shows_clauses_assumptions_and_events(cli, billed):
    shown = cli("explain 0000001001000001")
    for text in (
        "8,096.00 + 143.36 × 100 = 22,432",
        "§7(2)②",
        "day 20 after 2026-05-10 is Sat 2026-05-30, a holiday",
        "Day 50 is usual",
        "Reading 100 on 2026-05-10",
    ):
        assert text in shown


@pytest.mark.parametrize(
    "line",
    [
        "bills",
        "account show 1001",
        "explain 0000001001000001",
        f"tariff show {SAKATA}",
        "tariff list",
        "list missing-reads",
        "history 1001",
        "search bills --min 1",
        "diff --from 70",
        "report trial-balance",
        "report journal --month 2026-05",
        "report sales",
        "report ageing --on 2026-05-15",
        "report contracts",
    ],
)
def test_output_fits_80_columns_with_nothing_cut(cli, billed, line):
    shown = cli(line, env={"COLUMNS": "80"})
    assert max(map(cell_len, shown.splitlines())) <= 80
    assert "…" not in shown


def test_users_text_is_never_markup(cli, billed):
    name = "[red]見本[/blue] :smile: {x} %s '; DROP TABLE account; --"
    billed.on("change-details", "2026-05-01", "1001", name=name)
    billed.pay("2026-05-12", 1, "1001", reference=name)
    assert cli("account show 1001").count(name) == 2


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar(books):
    books.at("2027-12-31").record(CASES / "history.jsonl")
    primary, secondary = pty.openpty()
    books.command(
        "bill",
        env={"TERM": "xterm"},
        capture_output=False,
        stdout=subprocess.DEVNULL,
        stderr=secondary,
    )
    shown = b""
    while select.select([primary], [], [], 0)[0]:
        shown += os.read(primary, 65536)
    os.close(primary), os.close(secondary)
    assert b"Billing accounts" in shown
    assert b"10/10" in shown


def test_a_package_that_hides_ours_is_named(tmp_path):
    (tmp_path / "scheduler.py").write_text("")
    result = run_command(*QUOTE, cwd=tmp_path)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert f"`scheduler` package is hidden by {tmp_path}/scheduler.py" in result.stderr
