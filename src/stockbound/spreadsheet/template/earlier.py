"""An earlier workbook, read for what its user typed."""

import datetime as dt
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.datetime import to_excel
from xlsxwriter.utility import quote_sheetname

from stockbound.errors import FileError
from stockbound.spreadsheet.buttons.column_choices import SHEET as COLUMNS
from stockbound.spreadsheet.buttons.desk.layout import NOTES, SINCE_3
from stockbound.spreadsheet.excel import exchange, settings
from stockbound.spreadsheet.template.identity import (
    FORMAT_VERSION,
    PROPERTIES_PART,
    stamped_format,
)
from stockbound.spreadsheet.template.parts import Typed
from stockbound.spreadsheet.template.style import STYLES
from stockbound.tables.archive import damage_error, open_archive

Place = tuple[int, int]
"""A row and a column, counted from 0."""

# In format 1, a sheet or a column of any other name is the user's own.
_SHEETS_OF_1 = (
    *("Start", "SKUs", "Bound tables", "Charts", "Sensitivity", "History", "Estimates", "Checks"),
    *(
        "Order quantity",
        "Newsvendor",
        "Periodic review",
        "Budget",
        "New product",
        "Similar product",
    ),
)
_RESULTS_OF_1 = ("reorder_point", "reorder_units", "safety_stock", "best_case", "normal", "status")
_INPUT, *_RESULT = (STYLES[style]["bg_color"][1:] for style in ("input", "result", "key"))


class EarlierTable(NamedTuple):
    top: int
    left: int
    bottom: int
    """The last row of data."""
    headers: list[str]
    formulas: list[str]
    """Each column's own formula, or ""."""
    totals: bool


class EarlierSheet(NamedTuple):
    name: str
    cells: dict[Place, Typed]
    """Those that are not blank."""
    yellow: set[Place]
    users: set[Place]
    """The yellow cells, and those that the template did not format."""
    overtyped: set[Place]
    """The constants in cells that look like results."""
    tables: dict[str, EarlierTable]
    widths: list[tuple[int, int, float]]
    hidden: bool


class Earlier:
    """``sheets`` are the template's, by name, and ``own`` the user's."""

    def __init__(self, path: Path, template: set[str]) -> None:
        """``template`` names the sheets that a workbook has today."""
        with open_archive(path) as archive:
            stamp = archive.read(PROPERTIES_PART) if PROPERTIES_PART in archive.namelist() else b""
        self.format = stamped_format(stamp) or 0
        if self.format > FORMAT_VERSION:
            raise FileError(f"{path} was made by a later Stockbound. Upgrade this one first.")
        book, stored = (_load(path, data_only) for data_only in (False, True))
        if not self.format and not any("SKUs" in sheet.tables for sheet in book.worksheets):
            raise FileError(
                f"{path} was not made by 'stockbound new', so it has no inputs to carry over. "
                "Make a new workbook without --from, and paste your data into it."
            )
        self.format = self.format or (2 if NOTES in book.sheetnames else 1)
        ours = {1: set(_SHEETS_OF_1), 2: template - SINCE_3 - {COLUMNS}}.get(self.format, template)
        taken = {name.casefold() for name in template}
        self.renamed = {
            name: f"{name} (yours)"
            for name in book.sheetnames
            if name not in ours and name.casefold() in taken
        }
        read = [
            self._read(sheet, stored[sheet.title])
            for sheet in book.worksheets
            if sheet.title not in (exchange.SHEET, settings.SHEET)
        ]
        self.sheets = {sheet.name: sheet for sheet in read if sheet.name in ours}
        self.own = [sheet for sheet in read if sheet.name not in ours]
        self.names = {n: "=" + self._formula(d.attr_text) for n, d in book.defined_names.items()}
        for sheet in book.worksheets:
            scope = quote_sheetname(self.renamed.get(sheet.title, sheet.title))
            for name, defined in sheet.defined_names.items():
                self.names[f"{scope}!{name}"] = "=" + self._formula(defined.attr_text)

    def made(self, header: str) -> bool:
        """Whether the formulas under this header of a table are the template's."""
        return self.format > 1 or header in _RESULTS_OF_1

    def _read(self, sheet: Any, stored: Any) -> EarlierSheet:
        cells, yellow, users, overtyped = {}, set(), set(), set()
        hidden = [d for d in sheet.column_dimensions.values() if d.hidden and d.min]
        # Going through `rows` would make a cell for every gap up to a stray far one.
        for (row, column), cell in sheet._cells.items():
            place, fill = (row - 1, column - 1), str(cell.fill.fgColor.rgb)[2:]
            if fill == _INPUT:
                yellow.add(place)
            if cell.value is None:
                continue
            shown = _plain(stored.cell(row, column).value)
            text = getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None
            cells[place] = Typed(
                shown,
                self._formula(text) if isinstance(text, str) else "",
                cell.number_format,
                getattr(cell.value, "ref", "") if text else "",
                cell.data_type == "e",
                bool(cell.font.b),
            )
            # The template sets the vertical alignment of every cell that it shows.
            plain = cell.alignment.vertical not in ("center", "top")
            if fill == _INPUT or (plain and not any(d.min <= column <= d.max for d in hidden)):
                users.add(place)
            elif fill in _RESULT and not text:
                overtyped.add(place)
        sizes = sheet.column_dimensions.values()
        return EarlierSheet(
            self.renamed.get(sheet.title, sheet.title),
            cells,
            yellow,
            users,
            overtyped,
            {table.displayName: self._table(table) for table in sheet.tables.values()},
            [(d.min - 1, d.max - 1, d.width) for d in sizes if d.min and d.width],
            sheet.sheet_state != "visible",
        )

    def _table(self, table: Any) -> EarlierTable:
        left, top, _, bottom = openpyxl.utils.range_boundaries(table.ref)
        totals, columns = table.totalsRowCount or 0, table.tableColumns
        texts = (getattr(c.calculatedColumnFormula, "attr_text", None) for c in columns)
        formulas = ["=" + self._formula(text) if text else "" for text in texts]
        headers = [column.name for column in columns]
        return EarlierTable(top - 1, left - 1, bottom - 1 - totals, headers, formulas, bool(totals))

    def _formula(self, text: str) -> str:
        """With the new names of the sheets that were renamed."""
        for old, new in self.renamed.items():
            name = re.escape(old.replace("'", "''"))
            pattern = rf"""(?i)(?<![\w.\]'])(?:{name}|'{name}')!(?=(?:[^"]*"[^"]*")*[^"]*$)"""
            text = re.sub(pattern, f"{quote_sheetname(new)}!", text)  # but not within quotes
        return text


def _load(path: Path, data_only: bool) -> Any:
    try:
        with warnings.catch_warnings(), path.open("rb") as stream:
            warnings.simplefilter("ignore")  # about features that are not carried over anyway
            return openpyxl.load_workbook(stream, data_only=data_only)
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise damage_error(path) from error


def _plain(value: Any) -> Any:
    return to_excel(value) if isinstance(value, dt.date | dt.time | dt.timedelta) else value
