"""What the library that reads an .xlsx file's values leaves out, or must be kept from."""

import io
import re
import zipfile
from xml.etree import ElementTree

from ledger.files.sheets import Marks, check_size, column_number

_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\s[^<>]*?\bt=)"e"')
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]+)([0-9]+)[^<>]*(?<!/)>""")
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row\s[^<>]*?\b(?:hidden=["'](?:1|true)|ht=["']0["'])[^<>]*"""
)
_NOT_WORKED_OUT = re.compile(rb"<f\b[^<>]*(?:/>|>[^<>]*</f>)(?:<v ?/>|<v></v>)?</c>")
_STRING_INDEX = re.compile(rb"<v>([0-9]+)<")


def prepared(archive: zipfile.ZipFile, name: str) -> tuple[bytes, list[Marks]]:
    """A copy that is safe to read, and the marks of each sheet.

    The library sets memory aside for every cell up to the furthest that is filled. It also gives
    an error such as #N/A as an empty cell, so those are made text first.
    """
    copy, marks = io.BytesIO(), {}
    styles, strings = _struck_styles(archive), _struck_strings(archive)
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copied:
        for part in archive.namelist():
            copied.writestr(part, _ERROR_CELL.sub(rb'\1"str"', xml := archive.read(part)))
            marks[part] = _marks(xml, styles, strings, name)
    return copy.getvalue(), [marks.get(part, Marks()) for part in _sheet_parts(archive)]


def _marks(xml: bytes, struck_styles: set[int], struck_strings: set[int], name: str) -> Marks:
    marks = Marks({int(_attribute(row, b"r") or 0) - 1 for row in _HIDDEN_ROW.findall(xml)})
    width = height = 0
    for cell in _FILLED_CELL.finditer(xml):
        row, column = int(cell[2][:9]) - 1, column_number(cell[1].decode())
        if column >= width or row >= height:
            check_size(width := max(width, column + 1), height := max(height, row + 1), name)
        if struck_styles and int(_attribute(cell[0], b"s") or 0) in struck_styles:
            marks.strike(row, column)
        if struck_strings and _attribute(cell[0], b"t") == b"s":
            index = _STRING_INDEX.match(xml, cell.end())
            if index and int(index[1]) in struck_strings:
                marks.strike(row, column)
        # A program can write a formula without its value.
        if _NOT_WORKED_OUT.match(xml, cell.end()) and _attribute(cell[0], b"t") != b"str":
            marks.put(row, column, "#VALUE!")
    return marks


def _attribute(tag: bytes, name: bytes) -> bytes | None:
    found = re.search(rb"""\s%s=["'](\w+)""" % name, tag)
    return found[1] if found else None


def _tree(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(part) if part in archive.namelist() else "<none/>")


def _is_struck(element: ElementTree.Element) -> bool:
    return any(each.get("val") not in ("0", "false") for each in element.iterfind(".//{*}strike"))


def _struck_styles(archive: zipfile.ZipFile) -> set[int]:
    styles = _tree(archive, "xl/styles.xml")
    fonts = {str(i) for i, font in enumerate(styles.iterfind("{*}fonts/*")) if _is_struck(font)}
    return {i for i, xf in enumerate(styles.iterfind("{*}cellXfs/*")) if xf.get("fontId") in fonts}


def _struck_strings(archive: zipfile.ZipFile) -> set[int]:
    part = "xl/sharedStrings.xml"
    if part not in archive.namelist() or b"strike" not in archive.read(part):
        return set()
    return {index for index, each in enumerate(_tree(archive, part)) if _is_struck(each)}


def _sheet_parts(archive: zipfile.ZipFile) -> list[str]:
    links = _tree(archive, "xl/_rels/workbook.xml.rels")
    targets = {each.get("Id"): each.get("Target", "") for each in links}
    return [
        "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        for sheet in _tree(archive, "xl/workbook.xml").iterfind("{*}sheets/*")
        for key, link in sheet.items()
        if key.endswith("}id")
    ]
