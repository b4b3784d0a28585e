"""Excel workbooks. calamine reads the values; the sheet's XML shows what it takes for blank."""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from lxml import etree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from stockbound.spreadsheet.cells import ERRORS, CellError
from stockbound.tables import limits
from stockbound.tables.column import Cell, Column, Uncomputed, padded_code
from stockbound.tables.sheet import Sheet

_BLOCK = 1 << 22
_PREFIX = re.compile(rb"(</?)[A-Za-z_][\w.-]*:")
_ROW = re.compile(rb"<row\b[^>]*?\br=[\"']([0-9]+)")
_ADDRESS = re.compile(rb"\br=[\"']([A-Z]+)([0-9]+)")
_FILLED_FAR_RIGHT = re.compile(rb"\br=[\"']([A-Z]{2,})[0-9]+[\"'][^>]*(?<!/)>(?!</c>)")
_ERROR = re.compile(rb" t=[\"']e[\"']")
_BARE_FORMULA = re.compile(rb"<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*+(?!<v\b[^>/]*>[^<]|<is>)")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]*)<")


class XlsxWorkbook:
    """An .xlsx or .xlsm file."""

    def __init__(self, path: Path, archive: zipfile.ZipFile, stack: ExitStack) -> None:
        self._path, self._archive, self._stack = path, archive, stack
        self._parts = _sheet_parts(archive)
        self._code_formats = _code_formats(archive)
        with path.open("rb") as stream:  # by name, calamine would trust the extension
            self._book = stack.enter_context(CalamineWorkbook.from_filelike(stream))
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def read(self, name: str) -> Sheet:
        source = f"{self._path.name} (sheet '{name}')"
        survey = _Survey(source, self._code_formats)
        for block in _blocks(self._archive, self._parts[name]):
            survey.scan(block)
        rows = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        height = max([len(rows), *(row + 1 for row, _ in survey.cells)])
        width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in survey.cells)])
        grid = np.full((width, height), "", dtype=object)
        if rows:
            grid[: len(rows[0]), : len(rows)] = np.array(rows, dtype=object).T
        for (row, column), style in survey.codes.items():
            if row < height and column < width:
                grid[column, row] = padded_code(grid[column, row], style)
        for (row, column), cell in survey.cells.items():
            grid[column, row] = cell
        codes = np.arange(height, dtype=np.int32)
        return Sheet(source, [Column(codes, entries) for entries in grid], name)


class _Survey:
    """Finds a sheet's errors, formulas without a value and padded codes, and checks its extent.

    calamine lays a sheet out as a full rectangle, so one stray cell in the far corner would take
    all the memory there is.
    """

    def __init__(self, source: str, code_formats: dict[bytes, str]) -> None:
        self.cells: dict[tuple[int, int], Cell] = {}
        self.codes: dict[tuple[int, int], str] = {}
        self._source, self._code_formats = source, code_formats
        self._height, self._width = 0, 26
        self._rows_before = 0

    def scan(self, block: bytes) -> None:
        self._check_extent(block)
        for found in _ERROR.finditer(block):
            start = block.rfind(b"<", 0, found.start())
            if block.startswith(b"<c ", start) and not _opening(block, start).endswith(b"/"):
                value = _VALUE.search(block, start, block.find(b"</c>", start))
                error = ERRORS.get(value[1].decode() if value else "", CellError.VALUE)
                self.cells[self._position(block, start)] = error
        for found in _BARE_FORMULA.finditer(block):
            start = block.rfind(b"<c ", 0, found.start())
            empty_text = b"str" in _opening(block, start) and block.startswith(b"<v", found.end())
            if start >= 0 and not empty_text and block.find(b"</c>", start, found.start()) < 0:
                formula = html.unescape((found[1] or b"").decode())
                self.cells[self._position(block, start)] = Uncomputed(f"={formula}")
        for style, code_format in self._code_formats.items():
            for found in re.finditer(rb"<c [^>]*\bs=[\"']%b[\"'][^>]*(?<!/)>" % style, block):
                self.codes[self._position(block, found.start())] = code_format
        self._rows_before += block.count(b"</row>")

    def _check_extent(self, block: bytes) -> None:
        last = max(block.rfind(b"</v>"), block.rfind(b"</is>"), block.rfind(b"</f>"))
        if last >= 0 and (start := block.rfind(b"<c ", 0, last)) >= 0:
            self._height = max(self._height, self._position(block, start)[0] + 1)
        for letters in set(_FILLED_FAR_RIGHT.findall(block)):
            self._width = max(self._width, _column_index(letters) + 1)
        limits.check_size(self._source, self._height, self._width, limits.WORKBOOK_CELLS)

    def _position(self, block: bytes, start: int) -> tuple[int, int]:
        """The row and column of the cell at ``start``, counted if the file does not give them."""
        if address := _ADDRESS.search(_opening(block, start)):
            return int(address[2]) - 1, _column_index(address[1])
        row_start = block.rfind(b"<row", 0, start)
        number = _ROW.match(block, row_start)
        row = int(number[1]) - 1 if number else self._rows_before + block.count(b"</row>", 0, start)
        column = 0
        for earlier in re.findall(rb"<c\b[^>]*", block[row_start:start]):
            address = _ADDRESS.search(earlier)
            column = (_column_index(address[1]) if address else column) + 1
        return row, column


def _opening(block: bytes, start: int) -> bytes:
    return block[start : block.find(b">", start)]


def _column_index(letters: bytes) -> int:
    index = 0
    for letter in letters:
        index = index * 26 + letter - 64
    return index - 1


def _blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that end with a row, and without namespace prefixes."""
    rest, prefixed = b"", None
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK):
            if prefixed is None:
                prefixed = b":worksheet" in block[:1000]
            block = rest + block
            if prefixed:
                block = _PREFIX.sub(rb"\1", block)
            rows, end, rest = block.rpartition(b"</row>")
            limits.check_bytes(f"A row of {archive.filename}", len(rest), 10 * limits.LINE_BYTES)
            yield (rows + end).replace(b"<c>", b"<c >")


def _parse(archive: zipfile.ZipFile, part: str) -> etree._Element:
    limits.check_bytes(
        f"The part {part} of {archive.filename}", archive.getinfo(part).file_size, limits.PART_BYTES
    )
    return etree.fromstring(archive.read(part), etree.XMLParser(resolve_entities=False))


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    members = {name.lower(): name for name in archive.namelist()}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _parse(archive, "xl/_rels/workbook.xml.rels")
    }
    return {
        sheet.get("name"): members.get(targets.get(link, "").lower(), "")
        for sheet in _parse(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id")
    }


def _code_formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The styles that show 17 as 0017, by their index."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _parse(archive, "xl/styles.xml")
    formats = {
        style.get("numFmtId"): style.get("formatCode", "")
        for style in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index: code
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if padded_code(1.0, code := formats.get(style.get("numFmtId"), "")) != 1.0
    }
