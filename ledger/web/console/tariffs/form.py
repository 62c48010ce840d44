"""From a tariff to what its form shows, and back.

What was typed is laid over the tariff that is being copied, so a setting with no field is kept.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from events.errors import Refused, refusal_of
from events.messages import msg, on_lines, parts_of, placed, tariff_text, value_in, without_place
from events.tariff.schema import Tariff
from ledger.commands.faults import required
from ledger.commands.parsing import parse
from ledger.files.toml import as_written
from ledger.language.catalogue import ENGLISH, LANGUAGES, translate
from ledger.web.console.tariffs.fields import CHECK, OPTIONAL_GROUPS, SECTIONS, Field, Section

MOST_ROWS = 250
Data = dict[str, Any]
Typed = dict[str, str]
"""By the name of the box: `tax.rate`, or `tables[2].basic` in a row."""

NEW: Typed = {
    "tax.rate": "10", "tax.included": "yes", "subsidy": "yes", "fuel.round_average": "yes",
    "tables[1].name": "A",
}  # fmt: skip
_FIELDS = {each.key: each for section in SECTIONS for each in section.fields}
_LISTS = {section.rows: section for section in SECTIONS if section.rows}
_CELL = re.compile(r"([a-z]+)\[([1-9][0-9]{0,3})\]\.([a-z_0-9]+)")


class Faults(Refused):
    def __init__(self, faults: list[tuple[str, str]]) -> None:
        """Each with the name of its box, or of what holds several."""
        lines = (placed(label_of(name), fault) for name, fault in faults[:20])
        super().__init__(on_lines(dict.fromkeys(lines)))
        self.names = [name for name, _ in faults]


def label_of(name: str) -> str:
    if name in _FIELDS:
        return _FIELDS[name].label
    rows, number, key = re.findall(r"(\w*)(?:\[(\d+)\])?\.?(\w*)", name)[0]
    if rows not in _LISTS:
        holders = (s.title for s in SECTIONS for e in s.fields if e.key.startswith(f"{rows}."))
        return next(holders, name)
    title, column = _LISTS[rows].title, [e.label for e in _LISTS[rows].columns if e.key == key]
    row = msg("{title}, row {number}", title=title, number=number) if number else title
    return placed(row, column[0]) if column else row


def _season_words(data: Data, language: str) -> dict[str, str]:
    """A word that also names a table is not used, as a discount can go by either."""
    seasons, tables = data.get("seasons", {}), [each.get("name") for each in data["tables"]]
    words = {each: translate(tariff_text(each), language) for each in seasons.get("months", ())}
    return {season: word for season, word in words.items() if not {season, word} & set(tables)}


def _rename_seasons(data: Data, names: dict[str, str]) -> None:
    """In the figures that go by season."""
    blocks = [block for table in data["tables"] for block in table.get("blocks", ())]
    for row in (*data["tables"], *blocks, *data.get("discounts", ())):
        for key, figures in row.items():
            is_by_name = isinstance(figures, dict) and key != "per_quantity"
            # A season that is named twice stays so, and is refused.
            if is_by_name and not {names.get(each) for each in figures} & set(figures):
                row[key] = {names.get(name, name): each for name, each in figures.items()}


def typed_of(tariff: Tariff, language: str = ENGLISH) -> Typed:
    data, typed = as_written(tariff, "python"), {}
    _rename_seasons(data, _season_words(data, language))
    for key, field in _FIELDS.items():
        value: Any = data
        for step in key.split("."):
            value = value.get(step) if value else None
        typed[key] = NEW.get(key, "") if value is None else field.kind.write(value)
    seasons = data.get("seasons", {})
    lists = data | {
        "blocks": [
            {"table": table["name"], **block}
            for table in data["tables"]
            for block in table.get("blocks", ())
        ],
        "seasons": [
            {"season": name, "months": months, "priced_by": seasons.get("priced_by", {}).get(name)}
            for name, months in seasons.get("months", {}).items()
        ],
    }
    for rows, section in _LISTS.items():
        _check_size(len(lists.get(rows, ())))
        for number, row in enumerate(lists.get(rows, ()), start=1):
            for column in (each for each in section.columns if row.get(each.key) is not None):
                typed[f"{rows}[{number}].{column.key}"] = column.kind.write(row[column.key])
    return typed


def _check_size(rows: int) -> None:
    if rows > MOST_ROWS:
        raise Refused(
            msg(
                "The form takes {most} rows in a list. Publish a larger tariff as a file.",
                code="tariff-too-large-for-form",
                most=MOST_ROWS,
            )
        )


def typed_in(form: Mapping[str, object]) -> Typed:
    typed = {
        name: text.strip()
        for name, text in form.items()
        if isinstance(text, str) and (name in _FIELDS or _CELL.fullmatch(name))
    }
    _check_size(max(row_count(typed, rows) for rows in _LISTS))
    return typed


def _cells(typed: Typed, rows: str) -> Iterator[tuple[int, str, str]]:
    for name, text in typed.items():
        if (found := _CELL.fullmatch(name)) and found[1] == rows:
            yield int(found[2]), found[3], text


def row_count(typed: Typed, rows: str) -> int:
    return max((number for number, _, _ in _cells(typed, rows)), default=0)


def columns_shown(section: Section, typed: Typed) -> list[Field]:
    """With the choices that the copied tariff has besides the usual ones."""
    cells = [(key, text) for _, key, text in _cells(typed, section.rows) if text]
    used = {key for key, _ in cells} | ({"plan"} if row_count(typed, "plans") else set())
    seasons = [("season", text) for _, key, text in _cells(typed, "seasons") if key == "season"]
    columns = []
    for column in (each for each in section.columns if each.key in used or not each.is_rare):
        given = [text for key, text in cells + seasons if key == column.key and column.choices]
        more = {text: tariff_text(text) for text in given if text not in column.choices}
        columns.append(replace(column, choices={**column.choices, **more}))
    return columns


class _Reader:
    def __init__(self, typed: Typed) -> None:
        self.typed, self.faults = typed, list[tuple[str, str]]()
        self.boxes: dict[str, str] = {}
        """By its place in the tariff, the row that an item came from. Blank rows are skipped."""

    def value(self, name: str, field: Field) -> Any:
        text = self.typed.get(name, "")
        try:
            return field.kind.read(text) if text or field.kind is CHECK else None
        except ValueError as error:
            self.faults.append((name, refusal_of(error, None).message))
            return None

    def rows(self, rows: str) -> Iterator[tuple[str, Data]]:
        columns = _LISTS[rows].columns
        for row in (f"{rows}[{n + 1}]" for n in range(row_count(self.typed, rows))):
            if any(self.typed.get(f"{row}.{e.key}") for e in columns if e.is_ever_blank):
                values = {each.key: self.value(f"{row}.{each.key}", each) for each in columns}
                yield row, {key: value for key, value in values.items() if value is not None}

    def add(self, items: list[Data], place: str, row: str, item: Data) -> None:
        items.append(item)
        self.boxes[f"{place}[{len(items)}]"] = row

    def box_at(self, place: str) -> str:
        known = max((each for each in self.boxes if place.startswith(each)), key=len, default="")
        return self.boxes.get(known, "") + place[len(known) :]


def _put(data: Data, key: str, value: object) -> None:
    *steps, last = key.split(".")
    for step in steps:
        data = data.setdefault(step, {})
    data.pop(last, None)
    if value is not None:
        data[last] = value


def tariff_from(typed: Typed, copied: Tariff | None) -> Tariff:
    data, reader = as_written(copied, "python") if copied else {}, _Reader(typed)
    for key, field in _FIELDS.items():
        _put(data, key, reader.value(key, field))
    for group in OPTIONAL_GROUPS:
        fields = (e for e in _FIELDS.values() if e.key.startswith(f"{group}.") and e.is_ever_blank)
        if not any(typed.get(each.key) for each in fields):
            _put(data, group, None)
    for rows in ("tables", "plans", "discounts"):
        data[rows] = []
        for row, item in reader.rows(rows):
            reader.add(data[rows], rows, row, item)
    _add_blocks(data, reader)
    _add_seasons(data, reader)
    for language in LANGUAGES:
        _rename_seasons(data, {word: each for each, word in _season_words(data, language).items()})
    if reader.faults:
        raise Faults(reader.faults)
    try:
        return parse(Tariff, data)
    except Refused as refusal:
        found = [(value_in(each, "place") or "", each) for each in parts_of(refusal.message)]
        raise Faults([(reader.box_at(at), without_place(e, at)) for at, e in found]) from None


def _add_blocks(data: Data, reader: _Reader) -> None:
    names = [table.get("name") for table in data["tables"]]
    for row, block in reader.rows("blocks"):
        if (name := block.pop("table", "")) not in names:
            fault = msg("must be the name of a table above", code="block-without-table")
            reader.faults.append((f"{row}.table", fault))
            continue
        index = names.index(name)
        blocks = data["tables"][index].setdefault("blocks", [])
        reader.add(blocks, f"tables[{index + 1}].blocks", row, block)


def _add_seasons(data: Data, reader: _Reader) -> None:
    by = reader.value("seasons.by", _FIELDS["seasons.by"])
    for row, item in reader.rows("seasons"):
        seasons = data.setdefault("seasons", {"by": by, "months": {}})
        if "season" not in item:
            reader.faults.append((f"{row}.season", required()))
        elif item["season"] in seasons["months"]:
            reader.faults.append(
                (f"{row}.season", msg("is listed twice", code="season-listed-twice"))
            )
        else:
            seasons["months"][item["season"]] = item.get("months", [])
            if "priced_by" in item:
                seasons.setdefault("priced_by", {})[item["season"]] = item["priced_by"]


def keys_labelled() -> dict[str, str]:
    """The keys that the schema's faults mention, and what the form calls them."""
    rows = {each.key: each.label for section in SECTIONS for each in section.columns}
    named = {key.rpartition(".")[2]: each.label for key, each in _FIELDS.items()} | rows
    keys = [key for key in named if "_" in key] + ["unit", "rate", "yen", "of"]
    return {key: named[key] for key in keys} | {
        "late_charge.early_days": named["early_days"],
        "late_charge": _FIELDS["payment.late_charge.rate"].label,
        "interest": named["daily_rate"],
        "blocks": _LISTS["blocks"].title,
        "[seasons]": _LISTS["seasons"].title,
    }
