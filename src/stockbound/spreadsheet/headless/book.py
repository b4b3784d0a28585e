"""A workbook file as the buttons see it."""

from collections.abc import Iterator
from math import isfinite
from numbers import Real
from pathlib import Path

from stockbound.calculator.addresses import (
    Position,
    address,
    cells_text,
    on_sheet,
    overlap,
    positions,
    size,
)
from stockbound.calculator.calculation import Findings, calculate
from stockbound.calculator.file.sheet import MAX_AREA, Formula, SheetPart, same
from stockbound.calculator.file.workbook import TablePart, Workbook
from stockbound.calculator.formulas.tokens import moved
from stockbound.calculator.formulas.values import MAX_TEXT
from stockbound.cells import Area, Cell, CellError, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.headless.batches import Batches


class FileBook:
    """Implements ``buttons.book.Book``. Formulas are computed when their values are asked for."""

    def __init__(self, workbook: Workbook, everything: bool = False) -> None:
        self.workbook, self._everything = workbook, everything
        self.active_sheet = workbook.active_sheet
        self.path: Path | None = None
        self._findings: Findings | None = None

    @property
    def findings(self) -> Findings:
        """The result of computing the workbook as it now is."""
        if self._findings is None:
            self._findings = calculate(self.workbook, Batches(), self._everything)
        return self._findings

    def sheet(self, name: str) -> SheetPart:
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
        sheet = self.sheet(_small(area).sheet)
        spills = not any(
            overlap(table.area, whole := area._replace(sheet=sheet.name)) == whole
            for table in self.workbook.tables.values()
        )  # nothing spills into a table
        if not any(_may_fill(formula, area, spills) for formula in sheet.formulas.values()):
            return sheet.grid(area)
        problems = self.findings.problems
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
                if (at := (row, column)) in found.formulas or at in filled:
                    place = address(found.name, *at)
                    raise InputError(f"{place} holds a formula. Set the cells that it reads.")
                cells[at] = value if value is None else _constant(found.name, at, value)
        for at, value in cells.items():
            if not same(value, found.values.get(at)):
                found.put(at, value)
                found.typed.add(at)
                self._findings = None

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
        if not self._is_open(added) or any(
            at in sheet.values or at in sheet.formulas for at in positions(added)
        ):
            raise InputError(
                f"The table {table.name} needs the cells {cells_text(added)}, which are in use. "
                "Move what is there."
            )
        self._extend(table, bottom)

    def take_in_rows(self, name: str) -> int:
        """Do for the rows that a script has added to a table what Excel does for typed ones.

        Rows right under it join it, and a row with none of its formulas gets them all. Gives the
        number of such rows.
        """
        table = self.workbook.tables.get(name.lower())
        if table is None or not any(table.column_formulas):
            return 0
        sheet, last = self.sheet(table.area.sheet), table.data.bottom
        bare = [
            row
            for row in range(table.data.top, min(last, sheet.last_row) + 1)
            if _has_inputs(sheet, table, row) and not _results(sheet, table, row)
        ]
        for row in bare:
            _complete(sheet, table, row)
            self._findings = None
        bottom = last
        while not table.totals_rows and self._belongs(table, bottom + 1):
            bottom += 1
        if bottom > last:
            self._extend(table, bottom)
        return len(bare) + bottom - last

    def _belongs(self, table: TablePart, row: int) -> bool:
        """Whether a row under a table is one more of its kind, and not a note or a total."""
        sheet = self.sheet(table.area.sheet)
        return (
            _has_inputs(sheet, table, row)
            and all(found == own for found, own in _results(sheet, table, row))
            and self._is_open(table.area._replace(top=row, bottom=row))
        )

    def _is_open(self, area: Area) -> bool:
        """Whether a table may cover these cells."""
        merged = self.sheet(area.sheet).merged
        others = [*merged, *(other.area for other in self.workbook.tables.values())]
        return on_sheet(area) and not any(overlap(area, other) for other in others)

    def _extend(self, table: TablePart, bottom: int) -> None:
        sheet, last = self.sheet(table.area.sheet), table.data.bottom
        for row in range(last + 1, bottom + 1):
            sheet.styled_like[row] = sheet.styled_like.get(last, last)
            _complete(sheet, table, row)
        sheet.last_row = max(sheet.last_row, bottom)
        self.workbook.resize(table, bottom)
        self._findings = None

    def recalculate(self, sheet: str | None = None) -> None:
        """Nothing is left out of date in a saved file, so this is the same for any sheet."""
        if not self._everything:
            self._everything, self._findings = True, None


def _columns(table: TablePart, row: int) -> Iterator[tuple[Position, str | None]]:
    """Each cell of a table's row, with the formula that its column gives it, if any."""
    for column, text in enumerate(table.column_formulas, table.area.left):
        yield (row, column), moved(text, row - table.data.top, 0) if text else None


def _has_inputs(sheet: SheetPart, table: TablePart, row: int) -> bool:
    """Whether a number has been typed in the row."""
    return any(
        type(sheet.values.get((row, column))) is float and (row, column) not in sheet.formulas
        for column, text in enumerate(table.column_formulas, table.area.left)
        if not text
    )


def _results(sheet: SheetPart, table: TablePart, row: int) -> list[tuple[str | None, str]]:
    """For each cell in use in a formula column: its formula, if any, and the column's."""
    return [
        (_text(sheet.formulas.get(at)), f"={text}")
        for at, text in _columns(table, row)
        if text and (at in sheet.values or at in sheet.formulas)
    ]


def _complete(sheet: SheetPart, table: TablePart, row: int) -> None:
    """Give a row the formulas that it lacks."""
    for at, text in _columns(table, row):
        sheet.typed.add(at)  # so that all that reads the table is computed again
        if text and at not in sheet.formulas:
            sheet.formulas[at] = Formula(sheet.name, *at, text, at)
            sheet.rewritten.add(at)


def _small(area: Area) -> Area:
    if size(area) > MAX_AREA:
        raise InputError(
            f"{area.sheet}!{cells_text(area)} has more than {MAX_AREA:,} cells. "
            "Delete any stray cell far below or beside the data."
        )
    return area


def _may_fill(formula: Formula, area: Area, spills: bool) -> bool:
    """Whether a formula is in an area or, if it can spill, above it or to its left."""
    spills = spills and bool(formula.extent or not formula.stored)
    inside = formula.row >= area.top and formula.column >= area.left
    return formula.row <= area.bottom and formula.column <= area.right and (inside or spills)


def _filled(sheet: SheetPart, area: Area) -> dict[Position, Formula]:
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


def _constant(sheet: str, at: Position, value: object) -> Cell:
    if type(value) is float and isfinite(value):
        return value
    if hasattr(value, "item") and not hasattr(value, "__len__"):
        value = value.item()  # a numpy number
    if value is None or isinstance(value, bool | CellError):
        return value
    if isinstance(value, str) and len(value) <= MAX_TEXT:
        return str(value)
    if isinstance(value, Real) and (isfinite(value) or value != value):
        return float(value) if value == value else None
    raise InputError(
        f"{address(sheet, *at)} can hold a finite number, text of up to {MAX_TEXT:,} characters, "
        f"True, False or None; not {value!r:.60}."
    )
