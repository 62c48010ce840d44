"""Writing, copying, reading and downloading a tariff in the console."""

import tomllib
from decimal import Decimal
from pathlib import Path

import pytest
from books import TOCHIGI
from office import Tags, text_of

from events.errors import Refused
from events.tariff.discounts import Discount
from events.tariff.rates import Block, FuelAdjustment, Interest, LateCharge, Plan, Seasons, Table
from events.tariff.schema import Tariff
from ledger import bundled
from ledger.commands.parsing import parse
from ledger.files.toml import read_toml, tariff_toml
from ledger.web.console.tariffs import form
from ledger.web.console.tariffs.fields import SECTIONS

EXAMPLES = Path(__file__).parents[3] / "examples"
USUAL = form.NEW | {
    "name": "一般料金", "id": "ippan", "retailer": "tochigi-gas", "kind": "general",
    "applies_from.period_end": "R8.4.1", "payment.due_days": "５０",
    "tables[1].up_to": "20", "tables[1].basic": "800", "tables[1].unit": "220.00",
    "tables[3].name": "B", "tables[3].basic": "1,250円", "tables[3].unit": "200",
}  # fmt: skip


def every_tariff():
    files = (each for each in sorted(EXAMPLES.glob("*.toml")) if each.stem != "retailer")
    return [*bundled.tariffs(), *(read_toml(each, Tariff) for each in files)]


def test_an_untouched_copy_and_a_download_are_the_same_tariff():
    for tariff in every_tariff():
        for language in ("en", "ja"):
            assert form.tariff_from(form.typed_of(tariff, language), tariff) == tariff
        assert parse(Tariff, tomllib.loads(tariff_toml(tariff))) == tariff


def test_what_can_be_removed_or_moved_has_a_field_for_every_key():
    """Only the rest is laid over the copied tariff, so a key without a field would be lost."""
    columns = {each.rows: {column.key for column in each.columns} for each in SECTIONS}
    assert columns["tables"] | {"blocks"} == set(Table.model_fields)
    assert columns["blocks"] - {"table"} == set(Block.model_fields)
    assert columns["seasons"] - {"season"} | {"by"} == set(Seasons.model_fields)
    assert columns["plans"] == set(Plan.model_fields)
    assert columns["discounts"] == set(Discount.model_fields)
    keys = [field.key.split(".") for each in SECTIONS for field in each.fields]
    for group, model in {
        "fuel": FuelAdjustment,
        "late_charge": LateCharge,
        "interest": Interest,
    }.items():
        assert {k[k.index(group) + 1] for k in keys if group in k} == set(model.model_fields)


def test_a_copy_takes_what_was_changed_and_drops_what_was_emptied():
    before = bundled.tariff(TOCHIGI)
    typed = {
        name: "" if name.startswith("fuel.") else text
        for name, text in form.typed_of(before).items()
    }
    after = form.tariff_from(typed | {"tables[1].basic": "9000"}, before)
    assert (after.fuel, after.tables[0].basic) == (None, 9000)
    assert after.model_copy(update={"fuel": before.fuel, "tables": before.tables}) == before


def test_seasons_blocks_and_discounts_as_an_office_types_them():
    tariff = form.tariff_from(
        USUAL | {
            "seasons.by": "cycle", "seasons[1].season": "winter",
            "seasons[1].months": "１２月〜３月",
            "seasons[2].season": "other", "seasons[2].months": "4-10、11",
            "tables[1].unit": "冬期=200; その他期＝220", "tables[3].unit": "",
            "blocks[1].table": "B", "blocks[1].up_to": "30", "blocks[1].unit": "200",
            "blocks[2].table": "B", "blocks[2].unit": "190",
            "discounts[1].of": "charge", "discounts[1].rounding": "up",
            "discounts[2].id": "eco", "discounts[2].name": "エコ割", "discounts[2].rate": "2.5%",
            "payment.interest.daily_rate": "0.0274",
        },
        None,
    )  # fmt: skip
    assert tariff.seasons.months == {"winter": (12, 1, 2, 3), "other": (4, 5, 6, 7, 8, 9, 10, 11)}
    assert [each.units for each in tariff.tables] == [[{"winter": 200, "other": 220}], [200, 190]]
    assert [each.rate for each in tariff.discounts] == [Decimal("0.025")]
    assert (tariff.payment.interest.daily_rate, tariff.fuel) == (Decimal("0.000274"), None)


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"tables[3].basic": ""}, "Rate tables, row 3: Basic charge (yen): is required"),
        ({"tables[3].unit": "2OO"}, "Rate tables, row 3: Unit rate (yen/m³): '2OO' is not a num"),
        ({"tables[3].unit": "a=1;a=2"}, "Rate tables, row 3: Unit rate (yen/m³): give each as"),
        ({"tables[3].up_to": "80"}, "Rate tables: gap: no table covers usage over 80 m³"),
        ({"tax.rate": "110"}, "Tax (%): '110' is outside 0 to 100"),
        ({"fuel.weights.lng": "1"}, "Base average price (yen/t): is required"),
        ({"applies_from.period_end": ""}, "When it applies: give either"),
        ({"blocks[2].unit": "5", "blocks[2].table": "C"}, "Blocks, as LP gas has, row 2: Table:"),
        ({"seasons[1].months": "13"}, "Seasons, row 1: Months of the season: '13' is not months"),
        ({"tables[251].name": "Z"}, "The form takes 250 rows"),
    ],
)
def test_a_fault_names_its_box(changes, says):
    with pytest.raises(Refused) as refusal:
        form.tariff_from(form.typed_in(USUAL | changes), None)
    assert refusal.value.message.startswith(says)


def test_a_version_is_checked_published_read_and_downloaded(office):
    client, ledger = office.console("administrator"), office.books.ledger
    before = bundled.tariff(TOCHIGI)
    row = 1 + [each.name for each in before.tables].index("2")
    typed = form.typed_of(before) | {"copy": TOCHIGI, f"tables[{row}].basic": "8196"}
    check = client.send_form("/admin/tariff", **typed)
    assert "1 corrections, for ¥100" in text_of(check) and before in ledger.tariffs()

    # It is confirmed only while it would do what was shown.
    sent = Tags(check).hidden()
    assert "nothing was recorded" in text_of(
        client.post("/admin/tariff", data=sent | {"seen": "0"})
    )
    assert 'value="8196"' in client.post("/admin/tariff", data=sent | {"back": "1"}).text
    for _ in range(2):
        page = client.post("/admin/tariff", data=sent)
        assert page.url.path == f"/tariffs/{TOCHIGI}" and "¥22,532" in text_of(page)
    file = office.console("auditor").get(f"/tariffs/{TOCHIGI}?file=toml").text
    assert (after := parse(Tariff, tomllib.loads(file))) in ledger.tariffs()
    assert after.contract == before.contract and before not in ledger.tariffs()

    anew = client.send_form("/admin/tariff", **USUAL | {"id": TOCHIGI, "kind": "optional"})
    assert anew.status_code == 422 and "is published already" in text_of(anew)


@pytest.mark.slow
def test_a_fault_is_in_the_forms_own_japanese(office):
    client = office.console("administrator", language="ja")
    said = text_of(client.send_form("/admin/tariff", **USUAL | {"tables[1].up_to": ""}))
    assert "「使用量の上限（m³）」" in said and "up_to" not in said
