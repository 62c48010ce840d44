"""The command line, exports and the API in Japanese, and the codes that no language changes."""

import csv
import gzip
import json
import re
import subprocess
import sys
from contextlib import closing

import pytest
from bank_files import transfer, type_01
from books import RELEASED, TOCHIGI, Books
from released.story import load_tables

from ledger import Refused
from ledger.explain.rules import rules_of
from ledger.language.catalogue import translate
from ledger.web.language import preferred

# A word that stands alone, and is no part of an id, an option, an address or an abbreviation.
WORD = re.compile(r"(?<![\w./=-])(?!Excel\b|freee\b)[A-Za-z][a-z]{2,}(?![\w/-]|\.\w)", re.ASCII)
QUOTED = re.compile(r"`[^`]*`|gas-ledger .*|(記録者|入力元) .*|:\d\d  .*")
PAY = {"account": "1001", "on": "2026-05-20", "amount": 5300}


def english_in(texts):
    japanese = {translate(each, "ja") for each in texts if each}
    return sorted(each for each in japanese if WORD.search(QUOTED.sub("", each)))


def released(revision):
    return json.loads(gzip.decompress((RELEASED / f"{revision}.json.gz").read_bytes()))


@pytest.fixture
def held(billed):
    billed.at("2026-07-05").read("2026-06-10", 9000, "1001")
    return billed


def test_a_history_is_explained_in_japanese(history):
    texts = [entry.what for entry in history.ledger.audit.search()]
    for invoice in list(history.ledger.bills())[::2]:
        explanation = history.ledger.explain(invoice.number)
        texts += [text for rule in explanation.assumptions for text in (rule.behaviour, rule.note)]
        for section in explanation.sections:
            texts.append(section.title)
            texts += [t for s in section.steps for t in (s.name, s.working, s.result, s.clause)]
    assert "Interest 延滞利息" in texts
    assert english_in(texts) == []


def test_commands_print_no_english(held, cli):
    held.load("bank", type_01(transfer(22432)))
    lines = [
        "bill",
        "account show 1001",
        "explain 0000001001000001",
        "pay 1001 30000 --dry-run",
        "switch 1001 tochigi-ac --plan 1 --conditions-met",
        "diff --from 60",
        "list held",
        "list suspense",
        "list overdue",
        "report trial-balance",
        "compare-plans 1001",
        "what-if --prices-percent 10",
        "verify",
    ]
    assert english_in(text for each in lines for text in cli(f"{each} --lang ja").split("\n")) == []


@pytest.mark.parametrize(
    ("line", "env", "said"),
    [
        ("--lang ja account show 9", {}, "エラー：お客さま番号 9 は登録されていません。"),
        ("account --lang ja show 9", {}, "エラー：お客さま番号 9 は登録されていません。"),
        ("account show 9 --lang=ja", {"GAS_LEDGER_LANG": "en"}, "登録されていません。"),
        ("account show 9", {"GAS_LEDGER_LANG": "ja_JP.UTF-8"}, "登録されていません。"),
        ("account show 9 --lang en", {"GAS_LEDGER_LANG": "fr"}, "Error: There is no account 9."),
        ("account show 9", {"LANG": "ja_JP.UTF-8"}, "Error: There is no account 9."),
    ],
)
def test_the_language_is_asked_for_anywhere_in_the_call(cli, line, env, said):
    assert said in cli(line, 1, env=env)


def test_help_and_wrong_calls(cli):
    assert "--lang: 'fr' is not a language" in cli("bill --lang fr", 2)
    assert "GAS_LEDGER_LANG: 'jp' is not" in cli("bill", 2, env={"GAS_LEDGER_LANG": "jp"})
    assert "'x' は日付として読めません" in cli("bills --on x --lang ja", 2)
    assert "'bil' というコマンドはありません" in cli("bil --lang ja", 2)
    for _ in range(2):
        assert "Show this message and exit." in cli("list held --help")
        assert english_in(re.findall("  [^ -].*", cli("list held --help --lang ja"))) == []
    assert "入金を登録します。" in cli("--help --lang ja")


@pytest.mark.slow
def test_english_does_without_the_catalogue():
    code = "import sys, ledger.cli.app as a; a.app(['--help'], standalone_mode=False);"
    code += "sys.exit('babel' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("line", "status", "code"),
    [
        ("pay 9 100", 1, "unknown-account"),
        ("pay 1001 abc", 2, "invalid-value"),
        ("read 1001 5 --on 2026-05-10", 1, "reading-differs"),
        ("bills --db /nonexistent/ledger", 1, "no-ledger"),
    ],
)
def test_a_failure_has_one_code_in_either_language(billed, cli, line, status, code):
    english, japanese = (cli(f"{line} --json --lang {each}", status) for each in ("en", "ja"))
    assert english["code"] == japanese["code"] == code
    assert english["error"].isascii() and not japanese["error"].isascii()


def test_lines_and_warnings_have_codes(billed):
    switch = {"do": "switch", "account": "1001", "on": "2026-05-20", "tariff": TOCHIGI}
    lines = [
        {"do": "pay", **PAY, "key": "a"},
        {"do": "pay", **PAY, "key": "b"},
        switch | {"plan": "1", "conditions_met": True},
        {"do": "pay", "account": "1001"},
        {"do": "pay", **PAY, "method": "barter"},
        {"do": "pay", **PAY, "tip": 1},
        {"do": "tip"},
    ]
    outcomes = billed.ledger.record(lines, partial=True)
    assert [(each.outcome, each.code, each.warning_codes) for each in outcomes] == [
        ("recorded", None, ()),
        ("recorded", None, ("equal-payment",)),
        ("declined", "application-declined", ()),
        ("refused", "missing-value", ()),
        ("refused", "invalid-value", ()),
        ("refused", "unknown-key", ()),
        ("refused", "unknown-command", ()),
    ]
    assert outcomes[4].message.startswith("method: Input should be 'cash', 'transfer'")
    assert translate(outcomes[4].message, "ja").startswith("method：次のいずれかを指定してください")
    with pytest.raises(Refused) as raised:
        billed.ledger.account("9")
    assert (raised.value.code, str(raised.value)) == ("unknown-account", "There is no account 9.")


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_hold_keeps_its_code_and_both_languages(held, cli, workers):
    [in_run] = held.ledger.bill(workers=workers).held_accounts
    held.pay("2026-07-01", 100, "1001")
    [run] = held.ledger.runs("bill", limit=1)
    found = [in_run, *held.ledger.held(), held.ledger.account("1001").held]
    reasons = [each.reason for each in found] + [run.summary["held_accounts"][0]["reason"]]
    assert [each.code for each in found] == ["unusual-usage"] * 3
    assert all(each.startswith("2026-05-11 to 2026-06-10: Unusual usage: 8900") for each in reasons)
    assert english_in([*reasons, run.error]) == []
    [listed] = cli("list held --json --lang ja")
    assert listed == {"account": "1001", "reason": translate(reasons[0], "ja"), "code": in_run.code}
    assert "accounts-held" in cli("status --json", 1)["attention_codes"]


def test_json_keeps_its_keys_and_values_and_users_keep_their_words(billed, cli):
    typed = "Split it. {0} {account} %s"
    billed.on("waive-fee", "2026-05-20", "1001", invoice="0000001001000001", reason=typed)
    billed.on("change-details", "2026-05-20", "1001", name="Total", address="gas")
    for line in ("bills", "account show 1001", "report trial-balance"):
        assert cli(f"{line} --json --lang ja") == cli(f"{line} --json")
    waived = cli("history 1001 --json --lang ja")[-2]
    assert waived["what"] == f"請求書 0000001001000001 の遅延料金の免除：{typed}"
    assert re.search("1001 +Total +gas ", cli("account find 1001 --lang ja"))


def test_the_lines_of_a_file_follow_the_language(billed, cli, tmp_path):
    (tmp_path / "pay.jsonl").write_text(json.dumps({"do": "pay", **PAY}))
    (tmp_path / "pay.csv").write_text("account,date,amount\n1001,2026-05-20,5300\n")
    for line in (f"record {tmp_path}/pay.jsonl", f"import payments {tmp_path}/pay.csv"):
        [outcome] = cli(f"{line} --dry-run --json --lang ja")
        assert outcome["outcome"] == "recorded"
        assert outcome["message"].endswith("残高は ¥17,132 です。")
    assert type(billed.ledger.record(tmp_path / "pay.jsonl")[0].message) is str


def test_an_export_follows_the_language(billed, cli, tmp_path):
    def exported(line):
        cli(f"{line} --csv {tmp_path}/list.csv")
        return list(csv.DictReader((tmp_path / "list.csv").read_text("utf-8-sig").splitlines()))

    [english], [japanese] = exported("bills"), exported("bills --lang ja")
    assert (english["kind"], english["total"], english["cancelled"]) == ("gas", "22432", "False")
    assert (japanese["種類"], japanese["合計"], japanese["取消済み"]) == (
        "ガス料金",
        "22432",
        "いいえ",
    )
    assert len(japanese) == len(english) and english_in(japanese) == []
    assert exported("report ageing --lang ja")[0]["前受金"] == "0"


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("ja-JP", "ja"),
        ("en;q=0.4, JA ; q=0.9", "ja"),
        ("fr, ja;q=0.1", "ja"),
        ("en-GB,en;q=0.9,ja;q=0.8", "en"),
        ("ja;q=0", "en"),
        ("*, ja;q=0.5", "en"),
        ("jam, ja;q=x,,;", "en"),
        ("", "en"),
    ],
)
def test_accept_language(header, language):
    assert preferred(header, "en") == language


def test_every_kind_of_problem_has_a_code_and_japanese(office):
    operator, auditor = office.api("operator"), office.api("auditor")
    for client, method, path, body, status, code in [
        (office.anyone(), "GET", "/api/v1/status", None, 401, "token-needed"),
        (auditor, "POST", "/commands/pay", PAY, 403, "role-needed"),
        (auditor, "GET", "/accounts/9", None, 404, "unknown-account"),
        (auditor, "GET", "/nothing", None, 404, "no-such-page"),
        (auditor, "PUT", "/status", None, 405, "method-not-allowed"),
        (operator, "POST", "/commands/pay", {"x": "y" * 1_000_001}, 413, "request-too-large"),
        (operator, "POST", "/commands/pay", PAY | {"on": "2099-01-01"}, 422, "after-business-date"),
        (operator, "POST", "/imports/payments", {}, 422, "column-missing"),
        (auditor, "GET", "/bills?limit=0", None, 422, "invalid-value"),
        (auditor, "GET", "/quote", None, 422, "missing-value"),
    ]:
        english, japanese = (
            client.request(method, path, json=body, headers={"Accept-Language": each})
            for each in ("", "ja-JP,ja;q=0.9,en;q=0.8")
        )
        assert (english.status_code, english.json()["code"]) == (status, code)
        assert japanese.json() | {"detail": ""} == english.json() | {"detail": ""}
        assert re.search("[ぁ-ん]{2}", japanese.json()["detail"]), path
        assert (english.headers["content-language"], japanese.headers["vary"]) == (
            "en",
            "Accept-Language",
        )


def test_a_hold_of_the_first_format_shows_in_either_language(held, empty_url):
    [hold] = held.ledger.bill().held_accounts
    first_columns = {
        "account_state": "(account, version, balance, next_work, held, held_at, snapshot)",
        "personal_details": "(stream, version, salt, details, words, fact)",
        "invoice": "(account, number, version, retailer, tariff, kind, issued_on, period_end,"
        " usage, subsidy, live)",
        "journal_entry": "(stream, version, retailer, posted_on, cash, customer, suspense,"
        " consumption_tax, opening_balances, sales, late_fees, bad_debts)",
    }
    tables = {}
    with held.session.database.transaction() as connection:
        cursor = connection.connection.driver_connection.cursor()
        for name in released("0001")["tables"]:
            with cursor.copy(f"COPY {name} {first_columns.get(name, '')} TO STDOUT") as copy:
                tables[name] = b"".join(copy).decode()
    load_tables(tables, "0001", empty_url)
    with closing(Books(empty_url).at("2026-07-05")) as books:
        [upgraded] = books.ledger.held()
    assert upgraded == hold and upgraded.code == "unusual-usage"
    assert "通常より多く" in translate(upgraded.reason, "ja")


def test_what_a_released_ledger_holds_in_english_shows_in_either_language(empty_url):
    stored = released("0001")
    load_tables(stored["tables"], "0001", empty_url)
    with closing(Books(empty_url).at(stored["today"])) as books:
        ledger = books.ledger
        accounts = [ledger.account(each.account) for each in ledger.find("")]
        grounds = [g.detail for each in accounts for r in each.rulings for g in r.grounds]
        notes = [each.note for each in ledger.collection.suspense()]
        assert any(each.startswith("The change would take effect") for each in grounds)
        rules = [rule for tariff in ledger.tariffs() for rule in rules_of(tariff).values()]
        notes += [text for rule in rules for text in (rule.behaviour, rule.note, rule.clause)]
        notes += [each.what for each in ledger.audit.search() if "cancel" in each.what.lower()]
        assert english_in([*grounds, *notes]) == []
        books.sql("INSERT INTO job_run (job, host, started_at, outcome, error)"
            " VALUES ('bill', '', now(), 'attention', 'accounts held: 2')")  # fmt: skip
        assert translate(ledger.runs("bill")[0].error, "ja") == "保留のお客さま：2 件"
        ledger.audit.rebuild()
        books.verify()
