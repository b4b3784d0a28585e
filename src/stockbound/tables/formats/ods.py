"""OpenDocument workbooks. calamine gives their error cells as blanks, so they are read here."""

import datetime as dt
import re
import zipfile
from itertools import zip_longest
from pathlib import Path

from lxml import etree

from stockbound import limits
from stockbound.cells import ERRORS
from stockbound.tables.archive import password_error
from stockbound.tables.column import Column, RawCell, Uncomputed
from stockbound.tables.sheet import RawSheet

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_LONGEST_TEXT = 32_767


class OdsWorkbook:
    """An .ods file. All its sheets are in one part, which is read once."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise password_error(path)
        self._path = path
        self.sheets: dict[str, bool] = {}
        self._rows: dict[str, list[list[RawCell]]] = {}
        hidden, grid = set(), _Grid(path.name)
        tags = (f"{_TABLE}table", f"{_TABLE}table-row", f"{_STYLE}table-properties")
        with archive.open("content.xml") as stream:
            for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False):
                if element.tag == tags[1]:
                    grid.add(element)
                    element.clear()
                elif element.tag == tags[0]:
                    name = element.get(f"{_TABLE}name", "")
                    self.sheets[name] = element.get(f"{_TABLE}style-name") not in hidden
                    self._rows[name] = grid.rows
                    grid = _Grid(path.name, grid.room - len(grid.rows) * grid.width)
                elif element.get(f"{_TABLE}display") == "false":
                    hidden.add(element.getparent().get(f"{_STYLE}name"))

    def read(self, name: str) -> RawSheet:
        columns = [Column.of(cells) for cells in zip_longest(*self._rows[name])]
        return RawSheet(f"{self._path.name} (sheet '{name}')", columns, name)


class _Grid:
    """A sheet's rows. Runs of blanks, which reach its far edge, count only before a value."""

    def __init__(self, source: str, room: int | None = None) -> None:
        self.rows: list[list[RawCell]] = []
        self.width = 0
        self.room = limits.WORKBOOK_CELLS if room is None else room
        self._source = source
        self._empty_rows = 0

    def add(self, row: etree._Element) -> None:
        cells: list[RawCell] = []
        blanks = 0
        for element in row:
            cell = _cell(element)
            repeat = int(element.get(f"{_TABLE}number-columns-repeated", 1))
            if cell is None:
                blanks += repeat
                continue
            limits.check_size(self._source, 1, len(cells) + blanks + repeat, self.room)
            cells += [None] * blanks + [cell] * repeat
            blanks = 0
        repeat = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if not cells:
            self._empty_rows += repeat
            return
        self.width = max(self.width, len(cells))
        height = len(self.rows) + self._empty_rows + repeat
        limits.check_size(self._source, height, self.width, self.room)
        self.rows += [[]] * self._empty_rows + [cells] * repeat
        self._empty_rows = 0


def _cell(element: etree._Element) -> RawCell:
    kind = element.get(f"{_OFFICE}value-type")
    if kind == "date":
        return dt.datetime.fromisoformat(element.get(f"{_OFFICE}date-value"))
    if kind == "boolean":
        return element.get(f"{_OFFICE}boolean-value") == "true"
    text = "\n".join(map(_text, element.iterchildren(f"{_TEXT}p")))
    if text in ERRORS or text.startswith("Err:"):
        return ERRORS.get(text, text)
    if kind in ("float", "percentage", "currency"):
        value = float(element.get(f"{_OFFICE}value"))
        return text if re.fullmatch("0[0-9]+", text) and float(text) == value else value
    formula = element.get(f"{_TABLE}formula")
    if formula and kind is None and element.find(f"{_TEXT}p") is None:
        return Uncomputed(formula.removeprefix("of:"))
    return text or element.get(f"{_OFFICE}string-value") or None


def _text(element: etree._Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), _LONGEST_TEXT)
    start = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return start + "".join(_text(child) + (child.tail or "") for child in element)
