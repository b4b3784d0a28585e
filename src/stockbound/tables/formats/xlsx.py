"""Excel workbooks. calamine reads the values; the sheet's XML shows what it takes for blank."""

import posixpath
import zipfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

import numpy as np
from lxml import etree
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from stockbound import limits
from stockbound.errors import StockboundError
from stockbound.tables.column import Column, RawCell, Uncomputed, padded_code
from stockbound.tables.formats.xlsx_survey import Survey
from stockbound.tables.sheet import Calculated, Calculator, RawSheet


class XlsxWorkbook:
    """An .xlsx or .xlsm file."""

    def __init__(
        self, path: Path, archive: zipfile.ZipFile, stack: ExitStack, calculator: Calculator | None
    ) -> None:
        self._path, self._archive, self._calculator = path, archive, calculator
        workbook = _parse(archive, "xl/workbook.xml")
        self._parts = _sheet_parts(archive, workbook)
        # Libraries that cannot calculate store a 0 beside each formula, and set this.
        self._has_placeholders = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            for settings in workbook.iterfind("{*}calcPr")
        )
        self._code_formats = _code_formats(archive)
        with path.open("rb") as stream:  # by name, calamine would trust the extension
            self._book = stack.enter_context(CalamineWorkbook.from_filelike(stream))
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def read(self, name: str) -> RawSheet:
        source = f"{self._path.name} (sheet '{name}')"
        survey = Survey(source, self._code_formats, self._has_placeholders)
        survey.run(self._archive, self._parts[name])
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
            is_formula = isinstance(cell, Uncomputed)
            grid[column, row] = self._computed(name, row, column, cell) if is_formula else cell
        codes = np.arange(height, dtype=np.int32)
        return RawSheet(source, [Column(codes, entries) for entries in grid], name)

    def _computed(self, sheet: str, row: int, column: int, formula: Uncomputed) -> RawCell:
        """A formula's value, or the formula itself if it cannot be computed here."""
        result = self._recalculated
        if result is None or result.problem(sheet, row + 1, column + 1):
            return formula
        return result.value(sheet, row + 1, column + 1)

    @cached_property
    def _recalculated(self) -> Calculated | None:
        try:
            return self._calculator(self._path) if self._calculator else None
        except StockboundError:
            return None


def _parse(archive: zipfile.ZipFile, part: str) -> etree._Element:
    limits.check_bytes(
        f"The part {part} of {archive.filename}", archive.getinfo(part).file_size, limits.PART_BYTES
    )
    return etree.fromstring(archive.read(part), etree.XMLParser(resolve_entities=False))


def _sheet_parts(archive: zipfile.ZipFile, workbook: etree._Element) -> dict[str, str]:
    members = {name.lower(): name for name in archive.namelist()}
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in _parse(archive, "xl/_rels/workbook.xml.rels")
    }
    return {
        sheet.get("name"): members.get(targets.get(link, "").lower(), "")
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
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
