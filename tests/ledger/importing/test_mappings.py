"""Saying once what a file's columns hold."""

import pytest
from office import Tags, text_of

from ledger import Ledger, Refused

HEAD, ROW = "客,日,額,手数料\n", "1001,2026/5/{},500,10\n"
COLUMNS = {"客": "account", "日": "date", "額": "入金額", "手数料": None}


def test_a_mapping_is_kept_and_recognised_in_a_later_file(billed, cli, tmp_path):
    (file := tmp_path / "may.csv").write_text(HEAD + ROW.format(1))
    line = f"import payments {file} --column 客=account --column 日=date --column 額=amount"
    assert "'手数料'" in cli(line, status=1)
    cli(f"{line} --ignore 手数料 --save-mapping カード --dry-run")
    assert billed.ledger.mappings() == {}
    cli(f"{line} --ignore 手数料 --save-mapping カード")
    [moved] = billed.load("payments", "額,担当,客,日,手数料\n600,甲,1001,2026/5/2,10")
    assert "It is read with the mapping 'カード'." in moved.warnings
    assert billed.balance() == 22432 - 1100
    with pytest.raises(Refused, match="'返金額'"):
        billed.load("payments", "客,日,額,手数料,返金額\n1001,2026/5/3,500,10,500")


@pytest.mark.slow
def test_a_mapping_by_letters_holds_only_for_the_same_order(billed):
    columns = {"A": "account", "B": "date", "C": "amount", "D": None}
    billed.load("payments", HEAD + ROW.format(1), columns=columns, save_mapping="a")
    assert billed.loaded("payments", HEAD + ROW.format(2)) == ["recorded"]
    with pytest.raises(Refused, match="no column"):
        billed.load("payments", "客,日,手数料,額\n1001,2026/5/3,10,500")
    assert billed.loaded("payments", ROW.format(4), mapping="a") == ["recorded"]


@pytest.mark.slow
def test_mappings_that_disagree_are_not_chosen_between_and_can_be_forgotten(billed):
    text = HEAD + ROW.format(1)
    billed.load("payments", text, columns=COLUMNS, save_mapping="a")
    billed.load("payments", text, columns=COLUMNS | {"手数料": "reference"}, save_mapping="b")
    with pytest.raises(Refused, match="a, b all fit"):
        billed.load("payments", text)
    with pytest.raises(Refused, match="another kind"):
        billed.load("reads", text, save_mapping="a")
    billed.ledger.forget_mapping("b")
    assert billed.loaded("payments", text) == ["duplicate"]
    billed.load("payments", "account,date,amount\n", save_mapping="a")
    with pytest.raises(Refused, match="no mapping 'a'"):
        billed.load("payments", text, mapping="a")


@pytest.mark.slow
def test_a_statement_of_an_unknown_bank_is_mapped_like_any_table(billed):
    text = "いつ,だれ,いくら,のこり\n2026/5/1,ア,500,900\n"
    columns = {"いつ": "date", "だれ": "payer", "いくら": "money_in", "のこり": "balance"}
    assert billed.loaded("bank", text, columns=columns, save_mapping="信組") == ["recorded"]
    assert billed.loaded("bank", text) == ["duplicate"]


@pytest.mark.slow
def test_the_console_shows_the_first_rows_and_remembers_the_choices(office):
    client, text = office.console("operator"), HEAD + ROW.format(1).replace("10\n", "<b>\n")
    asked = client.send_form("/files/import", files={"file": ("may.csv", text)}, kind="payments")
    assert "Match the columns" in text_of(asked) and "&lt;b&gt;" in asked.text
    chosen = {f"column:{title}": name or "-" for title, name in COLUMNS.items()}
    form = Tags(asked).hidden() | chosen | {"save_mapping": "カード"}
    tried = client.post("/files/import", data=form)
    assert office.books.balance() == 22432
    client.post("/files/import", data=Tags(tried).hidden())
    assert office.books.balance() == 22432 - 500
    later = {"file": ("june.csv", HEAD + ROW.format(2))}
    assert "mapping 'カード'" in text_of(client.send_form("/files/import", later, kind="payments"))
    client.send_form("/files/mappings/forget", name="カード")
    assert office.books.ledger.mappings() == {}


@pytest.mark.slow
def test_the_api_ignores_a_column_and_a_backup_keeps_the_mappings(office, tmp_path, empty_url):
    text = "account,date,amount,手数料\n" + ROW.format(1)
    for query, status in (({}, 422), ({"ignore": "手数料"}, 200)):
        sent = office.api("operator").post("/imports/payments", params=query, content=text)
        assert sent.status_code == status
    office.books.load("payments", HEAD + ROW.format(2), columns=COLUMNS, save_mapping="a")
    office.books.ledger.backup(tmp_path / "backup")
    Ledger.restore(tmp_path / "backup", empty_url)
    with Ledger(empty_url) as restored:
        assert restored.mappings() == {"a": "payments"}
