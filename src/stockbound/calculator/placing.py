"""Putting a formula's result into its cell, or into the cells that it spills over."""

from math import isclose

from stockbound.calculator.addresses import (
    Position,
    cells_text,
    contains,
    on_sheet,
    overlap,
    positions,
    size,
)
from stockbound.calculator.file.sheet import Entry, Formula, SheetPart, same
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.blocks import Ranges
from stockbound.calculator.formulas.values import CannotCompute, Value, element, first, shape
from stockbound.cells import Area, Cell


class Placer:
    """Changes cells, and remembers how to change them back."""

    def __init__(self, workbook: Workbook, ranges: Ranges) -> None:
        self._workbook, self._ranges = workbook, ranges
        self._cells: list[tuple[SheetPart, Position, Cell]] = []
        self._extents: list[tuple[Formula, Entry, Area | None, bool]] = []
        self.grown: list[tuple[Formula, Area]] = []
        """Each formula that now fills other cells than before, with those cells."""

    def place(self, formula: Formula, value: Value, spill: bool) -> bool:
        """Store a result, and say whether any cell changed."""
        before = len(self._cells) + len(self._extents)
        if spill:
            self._reshape(formula, value)
        if formula.extent is None:
            self._store(formula, (formula.row, formula.column), first(value))
        else:
            for row, column in positions(formula.extent):
                cell = element(value, row - formula.row, column - formula.column)
                self._store(formula, (row, column), cell)
        return len(self._cells) + len(self._extents) > before

    def obstacle(self, formula: Formula, value: Value) -> str | None:
        """What keeps this result from spilling."""
        area, sheet = _wanted(formula, value), self._workbook.sheets[formula.sheet]
        if size(area) == 1:
            return None
        if not on_sheet(area):
            return "would spill beyond the edge of the sheet"
        own = formula.extent or area._replace(bottom=area.top, right=area.left)
        start = f"would spill over {cells_text(area)}, but"
        if any(overlap(area, table.area) for table in self._workbook.tables.values()):
            return f"{start} nothing can spill inside a table"
        if any(overlap(area, merged) for merged in sheet.merged):
            return f"{start} some of those cells are merged"
        for at in positions(area):
            if (at in sheet.values or at in sheet.formulas) and not contains(own, *at):
                return f"{start} {cells_text(Area(sheet.name, *at, *at))} is not empty"
        return None

    def undo(self) -> None:
        for sheet, position, value in reversed(self._cells):
            sheet.put(position, value)
        for formula, entry, extent, was_rewritten in self._extents:
            formula.entry, formula.extent = entry, extent
            if not was_rewritten:
                self._workbook.sheets[formula.sheet].rewritten.remove((formula.row, formula.column))

    def _reshape(self, formula: Formula, value: Value) -> None:
        area, sheet = _wanted(formula, value), self._workbook.sheets[formula.sheet]
        if area == formula.extent:
            return
        if obstacle := self.obstacle(formula, value):
            raise CannotCompute(obstacle)
        for at in positions(formula.extent) if formula.extent else ():
            if not contains(area, *at) and at not in sheet.formulas:
                self._put(sheet, at, None)
        at = formula.row, formula.column
        self._extents.append((formula, formula.entry, formula.extent, at in sheet.rewritten))
        formula.entry, formula.extent = Entry.DYNAMIC, area
        sheet.rewritten.add(at)
        self.grown.append((formula, area))

    def _store(self, formula: Formula, position: Position, value: Cell) -> None:
        sheet = self._workbook.sheets[formula.sheet]
        old, new = sheet.values.get(position), 0.0 if value is None else value
        # Another program's last digits are as good as ours, so they are no reason for a change.
        near = type(old) is float and type(new) is float and isclose(old, new, rel_tol=1e-13)
        if not (same(old, new) or (near and formula.stored)):
            self._put(sheet, position, new)

    def _put(self, sheet: SheetPart, position: Position, value: Cell) -> None:
        self._cells.append((sheet, position, sheet.values.get(position)))
        sheet.put(position, value)
        self._ranges.update(sheet.name, position, value)


def _wanted(formula: Formula, value: Value) -> Area:
    (height, width), top, left = shape(value), formula.row, formula.column
    return Area(formula.sheet, top, left, top + height - 1, left + width - 1)
