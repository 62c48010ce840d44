"""The sheets of a LibreOffice workbook, in which a few bytes can repeat a cell a billion times."""

import zipfile
from collections.abc import Iterator
from datetime import date
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ledger.files import cells
from ledger.files.cells import Cell
from ledger.files.sheets import DITTO, Marks, Sheet, check_size


def sheets(archive: zipfile.ZipFile, name: str) -> list[Sheet]:
    content = ElementTree.fromstring(archive.read("content.xml"))
    styles = [
        (_get(style, "name"), each) for style in content.iterfind(".//{*}style") for each in style
    ]
    struck = {n for n, each in styles if _get(each, "text-line-through-style") not in ("", "none")}
    hidden = {n for n, each in styles if _get(each, "display") == "false"}
    found = []
    for table in content.iterfind("{*}body/{*}spreadsheet/{*}table"):
        rows, marks = _grid(table, struck, name)
        is_hidden = _get(table, "style-name") in hidden
        found.append(Sheet(_get(table, "name"), partial(_listed, rows), marks, is_hidden))
    return found


def _get(element: Element, name: str) -> str:
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _listed(rows: dict[int, list[Cell]]) -> Iterator[list[Cell]]:
    return (list(rows.get(index, ())) for index in range(max(rows, default=-1) + 1))


def _grid(table: Element, struck: set[str], name: str) -> tuple[dict[int, list[Cell]], Marks]:
    rows, marks = dict[int, list[Cell]](), Marks()
    top = width = merged = 0
    for row in table.iterfind(".//{*}table-row"):
        bottom, left = top + int(_get(row, "number-rows-repeated") or 1), 0
        values, struck_out = list[Cell](), set[int]()
        for cell in row:
            right = left + int(_get(cell, "number-columns-repeated") or 1)
            if (value := _value(cell)) != "":
                check_size(width := max(width, right), bottom, name)
                values += [""] * (left - len(values)) + [value] * (right - left)
                if any(_get(each, "style-name") in struck for each in cell.iter()):
                    struck_out.update(range(left, right))
                spanned = int(_get(cell, "number-rows-spanned") or 1)
                check_size(1, merged := merged + spanned, name)
                for below in range(top + 1, top + spanned):
                    marks.put(below, left, DITTO)
            left = right
        for index in range(top, bottom) if values else ():
            rows[index] = values
            if struck_out:
                marks.struck[index] = struck_out
            if _get(row, "visibility") in ("collapse", "filter"):
                marks.hidden.add(index)
        top = bottom
    return rows, marks


def _value(cell: Element) -> Cell:
    if "error" not in cell.attrib.values():
        if number := _get(cell, "value"):
            return cells.of_float(float(number))
        if day := _get(cell, "date-value"):
            return date.fromisoformat(day[:10])
    return "\n".join("".join(each.itertext()) for each in cell.iterfind("{*}p"))
