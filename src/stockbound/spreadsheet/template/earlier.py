"""An earlier workbook, read for what its user typed."""

import datetime as dt
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils.datetime import to_excel
from xlsxwriter.utility import quote_sheetname

from stockbound.calculator.file.package import Package, links_part
from stockbound.errors import FileError
from stockbound.spreadsheet.buttons.column_choices import SHEET as COLUMNS
from stockbound.spreadsheet.buttons.desk.layout import NOTES, SINCE_3
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel import exchange, settings
from stockbound.spreadsheet.template.discovery import all_sheets
from stockbound.spreadsheet.template.identity import (
    FORMAT_VERSION,
    PROPERTIES_PART,
    stamped_format,
    stamped_part,
)
from stockbound.spreadsheet.template.leftovers import BOOK_PART, left_behind
from stockbound.spreadsheet.template.parts import Typed
from stockbound.spreadsheet.template.references import References, renamed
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
    has_header: bool


class EarlierSheet(NamedTuple):
    name: str
    cells: dict[Place, Typed]
    """Those that are not blank."""
    yellow: set[Place]
    users: set[Place]
    """The yellow cells, and those that the template did not format."""
    overtyped: set[Place]
    """The constants in cells that look like results."""
    frozen: set[Place]
    """The formulas that refer to what the new workbook lacks, of which only the values come."""
    tables: dict[str, EarlierTable]
    widths: list[tuple[int, int, float]]
    hidden: bool


class Earlier:
    """``sheets`` are the template's, by name, and ``own`` the user's."""

    def __init__(self, path: Path, wanted: set[str], homes: Mapping[str, str]) -> None:
        """``wanted`` are the sheets of the new workbook.

        ``homes`` has each name of the whole template, in lower case, with the sheet that defines
        it. For a table or a function that is "".
        """
        open_archive(path).close()
        package = Package(path.read_bytes(), str(path))
        with package.reading("its properties"):
            stamp = package.read(PROPERTIES_PART) if PROPERTIES_PART in package else b""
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
        template = {sheet.name for sheet in all_sheets(True, stamped_part(stamp))}
        ours = {1: set(_SHEETS_OF_1), 2: template - SINCE_3 - {COLUMNS}}.get(self.format, template)
        ours &= set(book.sheetnames)
        self.left_out = [name for name in book.sheetnames if name in ours - wanted]
        """The template's sheets that the new workbook lacks."""
        gone = {*self.left_out, exchange.SHEET, settings.SHEET}
        self.names: dict[str, str] = {}
        """The user's own, with their formulas. That of one that cannot come along is ""."""
        self._name(book, ours, wanted, gone, homes)
        read = [self._read(s, stored[s.title]) for s in book.worksheets if s.title not in gone]
        self.sheets = {sheet.name: sheet for sheet in read if sheet.name in ours}
        self.own = [sheet for sheet in read if sheet.name not in ours]
        with package.reading("its drawings and links"):
            self.left_behind = left_behind(package, book, ours, gone)
            self.links = _links(package)

    def _name(
        self, book: Any, ours: set[str], wanted: set[str], gone: set[str], homes: Mapping[str, str]
    ) -> None:
        """Rename what is the user's and has one of the template's names, and see what is gone."""
        taken = {name.casefold() for name in wanted}
        clashing = [s for s in book.sheetnames if s not in ours and s.casefold() in taken]
        sheets = renamed(clashing, " (yours{})", book.sheetnames)
        tables = {name: sheet.title for sheet in book.worksheets for name in sheet.tables}
        own = [name for name, sheet in tables.items() if not (name == sheet and sheet in ours)]
        defined = {}
        for sheet in (None, *(sheet for sheet in book.worksheets if sheet.title not in gone)):
            scope = quote_sheetname(sheets.get(sheet.title, sheet.title)) + "!" if sheet else ""
            for name, entry in (sheet or book).defined_names.items():
                home, text = homes.get(name.casefold()), "=" + (entry.attr_text or "#REF!")
                if not (name.startswith(("_xl", "SB_")) or home in ours or name in CATALOGUE):
                    defined[scope, name] = text
                    own.append(name)
        clashing = [name for name in own if name.casefold() in homes]
        self.references = found = References(sheets, renamed(clashing, "_yours{}", own))
        found.gone_sheets = {name.casefold() for name in gone}
        found.gone_names = {
            n.casefold() for n, at in (*tables.items(), *homes.items()) if at in gone
        }
        while lost := {
            name.casefold() for (_, name), text in defined.items() if not found.rewritten(text)
        }.difference(found.gone_names):
            found.gone_names |= lost
        for (scope, name), text in defined.items():
            self.names[scope + found.names.get(name, name)] = found.rewritten(text)

    def made(self, header: str) -> bool:
        """Whether the formulas under this header of a table are the template's."""
        return self.format > 1 or header in _RESULTS_OF_1

    def _read(self, sheet: Any, stored: Any) -> EarlierSheet:
        cells, yellow, users, overtyped, frozen = {}, set(), set(), set(), set()
        hidden = [d for d in sheet.column_dimensions.values() if d.hidden and d.min]
        # Going through `rows` would make a cell for every gap up to a stray far one.
        for (row, column), cell in sheet._cells.items():
            place, fill = (row - 1, column - 1), str(cell.fill.fgColor.rgb)[2:]
            if fill == _INPUT:
                yellow.add(place)
            if cell.value is None or (fill == _INPUT and sheet.title == "Start"):  # a colour's key
                continue
            shown = _plain(stored.cell(row, column).value)
            text = getattr(cell.value, "text", cell.value) if cell.data_type == "f" else None
            formula = self.references.rewritten(text) if isinstance(text, str) else ""
            error = cell.data_type == "e"
            if text and not formula:
                frozen.add(place)
                kind = stored.cell(row, column).data_type
                if error := kind == "e" or (shown is None and kind == "n"):
                    shown = shown or "#N/A"  # it was never computed, and a blank could pass for 0
            cells[place] = Typed(
                shown,
                formula,
                cell.number_format,
                getattr(cell.value, "ref", "") if formula else "",
                error,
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
            self.references.sheets.get(sheet.title, sheet.title),
            cells,
            yellow,
            users,
            overtyped,
            frozen,
            {
                self.references.names.get(name, name): self._table(sheet.tables[name])
                for name in sheet.tables
            },
            [(d.min - 1, d.max - 1, d.width) for d in sizes if d.min and d.width],
            sheet.sheet_state != "visible",
        )

    def _table(self, table: Any) -> EarlierTable:
        left, top, _, bottom = openpyxl.utils.range_boundaries(table.ref)
        totals, columns = table.totalsRowCount or 0, table.tableColumns
        texts = (getattr(c.calculatedColumnFormula, "attr_text", None) for c in columns)
        formulas = [self.references.rewritten(f"={text}") if text else "" for text in texts]
        headers = [column.name for column in columns]
        return EarlierTable(
            top - 1,
            left - 1,
            bottom - 1 - totals,
            headers,
            formulas,
            bool(totals),
            table.headerRowCount != 0,
        )


def _links(package: Package) -> list[tuple[bytes, bytes]]:
    """Its links to other workbooks, in the order in which formulas number them."""
    targets = package.links(BOOK_PART)
    listed = package.tree(BOOK_PART).iter("{*}externalReference")
    parts = [targets[next(iter(each.attrib.values()))][1] for each in listed]
    return [
        (package.read(part), package.read(links_part(part)) if links_part(part) in package else b"")
        for part in parts
    ]


def _load(path: Path, data_only: bool) -> Any:
    try:
        with warnings.catch_warnings(), path.open("rb") as stream:
            warnings.simplefilter("ignore")  # about features that are not carried over anyway
            return openpyxl.load_workbook(stream, data_only=data_only, keep_links=False)
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise damage_error(path) from error


def _plain(value: Any) -> Any:
    return to_excel(value) if isinstance(value, dt.date | dt.time | dt.timedelta) else value
