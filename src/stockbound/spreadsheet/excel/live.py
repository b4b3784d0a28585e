"""A workbook that is open in Excel, as the buttons see it."""

import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

from stockbound.cells import Area, Cell, CellError, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.excel import exchange
from stockbound.spreadsheet.excel.values import ERROR_CODES, from_excel

_DEEPEST_CHAIN = 25  # of our functions, each feeding the next
_COPY_COLUMN = 3  # of the hidden sheet: to the right of the questions and answers


class LiveBook:
    """The ``Book`` protocol over an ``xlwings.Book``. Each read or write is of a whole range."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self.active_sheet: str = book.sheets.active.name

    @property
    def path(self) -> Path | None:
        try:
            path = Path(self._book.fullname)
        except Exception:  # xlwings could not find the local copy of a file on SharePoint
            return None
        return path if path.is_absolute() else None

    def sheet_names(self) -> list[str]:
        return list(self._book.sheet_names)

    def used_area(self, sheet: str) -> Area:
        last = self._book.sheets[sheet].used_range.last_cell
        return Area(sheet, 1, 1, last.row, last.column)

    def table(self, name: str) -> Area | None:
        for sheet in self._book.sheets:
            for table in sheet.tables:
                if table.name.casefold() == name.casefold():
                    first, last = table.range, table.range.last_cell
                    bottom = last.row - bool(table.show_totals)
                    return Area(sheet.name, first.row, first.column, bottom, last.column)
        return None

    def values(self, area: Area) -> Grid:
        if sys.platform == "darwin" and self._copy_with_errors(area):
            height, width = area.shape
            copy = Area(exchange.SHEET, 1, _COPY_COLUMN, height, _COPY_COLUMN + width - 1)
            cells = self._read(copy)
            self._range(copy).clear_contents()
            return [list(map(_uncopied, row)) for row in cells]
        return self._read(area)

    def formulas(self, area: Area) -> list[list[str | None]]:
        # Excel gives text that starts with "=" as the cell's formula too.
        return [
            [
                typed if isinstance(typed, str) and typed[:1] == "=" and typed != value else None
                for typed, value in zip(*row, strict=True)
            ]
            for row in zip(_rows(self._range(area).formula), self.values(area), strict=True)
        ]

    def write(self, sheet: str, top: int, left: int, rows: Grid) -> None:
        self._book.sheets[sheet].range((top, left)).value = [list(map(_typed, r)) for r in rows]

    def grow_table(self, name: str, bottom: int) -> None:
        area = self.table(name)
        if area is None:
            return
        table = self._book.sheets[area.sheet].tables[name]
        if table.show_autofilter:
            # Excel puts an array in the wrong rows of a filtered range. This lifts any filter.
            table.show_autofilter = False
            table.show_autofilter = True
        if bottom > area.bottom:
            table.resize(self._range(area._replace(bottom=bottom + bool(table.show_totals))))

    def recalculate(self, sheet: str | None = None) -> None:
        if exchange.SHEET not in self.sheet_names():
            raise InputError(
                f"The hidden sheet {exchange.SHEET} is missing. Add an empty sheet of that name."
            )
        calculate = self._macro("StockboundCalculate")
        for _ in range(_DEEPEST_CHAIN):
            calculate(sheet or "")
            answers = exchange.answer(self._read(self.used_area(exchange.SHEET)._replace(right=1)))
            if not answers:
                return
            self.write(exchange.SHEET, 1, 2, answers)
        raise InputError(
            "Some formulas still show #N/A, because their inputs change at every calculation. "
            "Replace RAND, NOW and the like in those inputs with values."
        )

    def _read(self, area: Area) -> Grid:
        rows, (height, width) = _rows(self._range(area).raw_value), area.shape
        if list(map(len, rows)) != [width] * height:
            raise InputError(
                f"Excel left out cells of the sheet {area.sheet}, as it does on a Mac where they "
                "show an error. Press Recompute all and mend the errors that remain, or make a "
                "new workbook with 'stockbound new'."
            )
        if any(Decimal in map(type, row) for row in rows):
            # Windows rounds a currency cell to four decimals. Value2 does not, but it hides
            # whether a date counts from 1900 or from 1904, so it serves only for those cells.
            exact = _rows(self._range(area).api.Value2)
            rows = [
                [whole if type(cell) is Decimal else cell for cell, whole in zip(*row, strict=True)]
                for row in zip(rows, exact, strict=True)
            ]
        return [list(map(from_excel, row)) for row in rows]

    def _copy_with_errors(self, area: Area) -> bool:
        """See ``workbook/vba/StockboundCells.bas``."""
        copy, address = self._macro("StockboundCopyWithErrors"), self._range(area).address
        try:
            return copy(area.sheet, address, _COPY_COLUMN) in (True, -1)  # VBA's True is -1
        except Exception:  # an older workbook lacks the macro; _read still notices lost cells
            return False

    def _macro(self, name: str) -> Any:
        """``Book.macro`` quotes the file's name without doubling an apostrophe in it."""
        file = self._book.name.replace("'", "''")
        return self._book.app.macro(f"'{file}'!{name}")

    def _range(self, area: Area) -> Any:
        return self._book.sheets[area.sheet].range((area.top, area.left), (area.bottom, area.right))


def _uncopied(cell: Cell) -> Cell:
    if not isinstance(cell, str) or isinstance(cell, CellError):
        return cell
    return ERROR_CODES.get(int(cell[1:]), CellError.VALUE) if cell[0] == "e" else cell[1:] or None


def _rows(raw: Any) -> Any:
    """Excel gives one cell bare, and a Mac gives one row flat."""
    if not isinstance(raw, list | tuple):
        return [[raw]]
    return raw if raw and isinstance(raw[0], list | tuple) else [raw]


def _typed(cell: Cell) -> Cell:
    """Excel reads a value as if it were typed, so only an apostrophe keeps =1+1 or 0017 as text."""
    if isinstance(cell, CellError):
        return cell.value
    return f"'{cell}" if isinstance(cell, str) and cell else cell
