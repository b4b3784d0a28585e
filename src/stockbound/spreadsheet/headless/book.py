"""A workbook file as the buttons see it."""

from math import isfinite
from numbers import Real

from stockbound.cells import Cell, CellError, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.headless.addresses import (
    Position,
    address,
    cells_text,
    on_sheet,
    overlap,
    positions,
    size,
)
from stockbound.spreadsheet.headless.calculation import Outcome, calculate
from stockbound.spreadsheet.headless.file.sheet import MAX_AREA, Formula, Sheet, same
from stockbound.spreadsheet.headless.file.workbook import Workbook
from stockbound.spreadsheet.headless.formulas.tokens import moved
from stockbound.spreadsheet.headless.formulas.values import MAX_TEXT


class FileBook:
    """Implements ``buttons.book.Book``. Formulas are computed when their values are asked for."""

    def __init__(self, workbook: Workbook, everything: bool = False) -> None:
        self.workbook, self._everything = workbook, everything
        self.active_sheet = workbook.active_sheet
        self._outcome: Outcome | None = None

    @property
    def outcome(self) -> Outcome:
        """The result of computing the workbook as it now is."""
        if self._outcome is None:
            self._outcome = calculate(self.workbook, self._everything)
        return self._outcome

    def sheet(self, name: str) -> Sheet:
        found = self.workbook.sheet_named(name)
        if found is None:
            raise InputError(
                f"{self.workbook.package.label} has no sheet {name}. "
                f"Its sheets are {', '.join(self.workbook.sheets)}."
            )
        return self.workbook.sheets[found]

    def sheet_names(self) -> list[str]:
        return list(self.workbook.sheets)

    def used_area(self, sheet: str) -> Area:
        found = self.sheet(sheet)
        return Area(found.name, 1, 1, found.last_row, found.last_column)

    def table(self, name: str) -> Area | None:
        table = self.workbook.tables.get(name.lower())
        return table.area._replace(bottom=table.data.bottom) if table else None

    def values(self, area: Area) -> Grid:
        """A formula that could not be computed and has no old value reads as #N/A, never blank."""
        problems, sheet = self.outcome.problems, self.sheet(_small(area).sheet)
        rows = sheet.grid(area)
        for formula in problems:
            at = formula.row, formula.column
            if not formula.stored and overlap(area, Area(formula.sheet, *at, *at)):
                rows[formula.row - area.top][formula.column - area.left] = CellError.NA
        return rows

    def formulas(self, area: Area) -> list[list[str | None]]:
        """Every cell that an array formula fills has that formula."""
        sheet = self.sheet(_small(area).sheet)
        filled = _filled(sheet, area)
        return [
            [
                _text(sheet.formulas.get((row, column)) or filled.get((row, column)))
                for column in range(area.left, area.right + 1)
            ]
            for row in range(area.top, area.bottom + 1)
        ]

    def write(self, sheet: str, top: int, left: int, rows: Grid) -> None:
        found = self.sheet(sheet)
        if not any(rows):
            return
        area = Area(found.name, top, left, top + len(rows) - 1, left + max(map(len, rows)) - 1)
        if not on_sheet(area):
            raise InputError(f"The rows do not fit on the sheet {found.name}.")
        filled, cells = _filled(found, area), {}
        for row, values in enumerate(rows, top):
            for column, value in enumerate(values, left):
                place = address(found.name, row, column)
                if (row, column) in found.formulas or (row, column) in filled:
                    raise InputError(f"{place} holds a formula. Set the cells that it reads.")
                cells[row, column] = _constant(place, value)
        for at, value in cells.items():
            if not same(value, found.values.get(at)):
                found.put(at, value)
                found.typed.add(at)
                self._outcome = None

    def grow_table(self, name: str, bottom: int) -> None:
        table = self.workbook.tables[name.lower()]
        sheet, last = self.sheet(table.area.sheet), table.data.bottom
        if bottom <= last:
            return
        if table.totals_rows:
            raise InputError(
                f"The table {table.name} needs more rows, but its totals row is in the way. "
                "Switch that off under Table Design, or insert the rows in Excel."
            )
        added = table.area._replace(top=last + 1, bottom=bottom)
        others = [*sheet.merged, *(other.area for other in self.workbook.tables.values())]
        if (
            not on_sheet(added)
            or any(overlap(added, other) for other in others)
            or any(at in sheet.values or at in sheet.formulas for at in positions(added))
        ):
            raise InputError(
                f"The table {table.name} needs the cells {cells_text(added)}, which are in use. "
                "Move what is there."
            )
        for row, column in positions(added):
            sheet.styled_like[row] = sheet.styled_like.get(last, last)
            sheet.typed.add((row, column))  # so that all that reads the table is computed again
            if text := table.column_formulas[column - added.left]:
                text = moved(text, row - table.data.top, 0)
                sheet.formulas[row, column] = Formula(sheet.name, row, column, text, (row, column))
                sheet.rewritten.add((row, column))
        sheet.last_row = max(sheet.last_row, bottom)
        self.workbook.resize(table, bottom)
        self._outcome = None

    def recalculate(self, sheet: str | None = None) -> None:
        """Nothing is left out of date in a saved file, so this is the same for any sheet."""
        if not self._everything:
            self._everything, self._outcome = True, None


def _small(area: Area) -> Area:
    if size(area) > MAX_AREA:
        raise InputError(
            f"{area.sheet}!{cells_text(area)} has more than {MAX_AREA:,} cells. "
            "Delete any stray cell far below or beside the data."
        )
    return area


def _filled(sheet: Sheet, area: Area) -> dict[Position, Formula]:
    """The cells of an area that array formulas fill."""
    area = area._replace(sheet=sheet.name)
    return {
        at: formula
        for formula in sheet.formulas.values()
        if formula.extent and (shared := overlap(area, formula.extent))
        for at in positions(shared)
    }


def _text(formula: Formula | None) -> str | None:
    if formula is None:
        return None
    row, column = formula.origin
    return "=" + moved(formula.text, formula.row - row, formula.column - column)


def _constant(place: str, value: object) -> Cell:
    if hasattr(value, "item") and not hasattr(value, "__len__"):
        value = value.item()  # a numpy number
    if value is None or isinstance(value, bool | CellError):
        return value
    if isinstance(value, str) and len(value) <= MAX_TEXT:
        return str(value)
    if isinstance(value, Real) and (isfinite(value) or value != value):
        return float(value) if value == value else None
    raise InputError(
        f"{place} can hold a finite number, text of up to {MAX_TEXT:,} characters, True, False "
        f"or None; not {value!r:.60}."
    )
