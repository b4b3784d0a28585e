"""A worksheet's single cells: their formats, their stored values, and a record of them."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any, Protocol

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_cell_to_rowcol

from stockbound.cells import Cell
from stockbound.spreadsheet.template.parts import TableColumn, Typed
from stockbound.spreadsheet.template.style import GENERAL, STYLES

_CALL = re.compile(r"([A-Z][A-Z0-9_]*)\(")


class EarlierInputs(Protocol):
    """An earlier workbook's inputs, which take the place of the examples."""

    def has(self, sheet: str) -> bool:
        """Whether it has this sheet of the template."""

    def table(
        self, sheet: str, at: tuple[int, int], name: str, columns: Sequence[TableColumn], rows: Any
    ) -> tuple[Sequence[TableColumn], Sequence[Any]]:
        """The columns and rows to draw in place of these."""


class Canvas:
    """``worksheet`` and ``workbook`` are XlsxWriter's own objects."""

    def __init__(
        self,
        workbook: Workbook,
        name: str,
        macros: bool,
        stored: Mapping[tuple[int, int], Cell],
        carrier: EarlierInputs | None = None,
        sheets: Collection[str] = (),
    ) -> None:
        self.workbook = workbook
        self.worksheet = workbook.add_worksheet(name)
        self.macros = macros
        """False in the .xlsx, which has no buttons and only the functions that have a LAMBDA."""
        self.sheets = sheets
        """The names of the template's sheets that this workbook has."""
        self.calls: set[str] = set()
        self.formula_cells: list[tuple[int, int]] = []
        self.drawn: dict[tuple[int, int], Any] = {}
        self.input_cells: dict[tuple[int, int], str] = {}
        """The yellow cells outside tables, with their number formats."""
        self.handed_over: tuple[int, str] | None = None
        """The row and the text of the heading below which an earlier workbook's cells go."""
        self._pasted_row: int | None = None
        self._widths: dict[int, float] = {}
        self._carrier = carrier
        self._stored = dict(stored)
        self._format = cache(self._new_format)

    def put(
        self, at: str, value: Cell, style: str = "label", number: str = GENERAL, **look: Any
    ) -> None:
        """One cell, or a merged range in which text wraps. ``look`` adds format properties."""
        top, left, bottom, right = corners(at)
        if (top, left) != (bottom, right):
            look = {"text_wrap": True, **look}
            self.worksheet.merge_range(at, "", self._format(style, number, **look))
        self._write(top, left, value, self._format(style, number, **look))
        self._note_input(top, left, style, number)

    def unrun(self, at: str, formula: str, shown: str, *style: str, **look: Any) -> None:
        """A formula that shows ``shown`` until the program that opens the file computes it."""
        self._stored[corners(at)[:2]] = shown
        self.put(at, formula, *style, **look)

    def retype(self, at: tuple[int, int], cell: Typed | Cell) -> None:
        """A constant or a cell of an earlier workbook, in the look that its place has."""
        look, number = None, self.input_cells.get(at)
        if isinstance(cell, Typed) and (cell.bold or cell.number != GENERAL):
            look = self._format("own", cell.number, bold=cell.bold)
        if number is not None:
            look = self._format("input", getattr(cell, "number", number), align="right")
        self._write(*at, cell, look)

    def covers(self, at: tuple[int, int]) -> bool:
        """Whether a cell is part of a merged range or a table."""
        return at in self.worksheet.merged_cells or at in self.worksheet.table_cells

    def reference(self, at: str) -> str:
        """A range of this sheet as a chart or a defined name refers to it."""
        fixed = re.sub(r"\$?([A-Z]+)\$?(\d+)", r"$\1$\2", at)
        return f"={quote_sheetname(self.worksheet.name)}!{fixed}"

    def _new_format(self, style: str, number: str = GENERAL, **look: Any) -> Any:
        properties = {"valign": "vcenter", "num_format": number, **STYLES[style], **look}
        return self.workbook.add_format(properties)

    def _write(self, row: int, column: int, value: Any, look: Any) -> None:
        self.drawn[row, column] = value
        if isinstance(value, Typed):
            self._write_typed(row, column, value, look)
        elif isinstance(value, str) and value.startswith("="):
            self.formula_cells.append((row, column))
            stored = self._value(row, column)
            self.worksheet.write_formula(row, column, self._noted(value), look, stored)
        elif isinstance(value, str):
            self.worksheet.write_string(row, column, value, look)
        else:
            self.worksheet.write(row, column, value, look)

    def _write_typed(self, row: int, column: int, cell: Typed, look: Any) -> None:
        sheet, formula = self.worksheet, f"={cell.value}" if cell.error else cell.formula
        if not formula:
            write = sheet.write_string if isinstance(cell.value, str) else sheet.write
            write(row, column, cell.value, look)
            return
        self.formula_cells.append((row, column))
        stored = self._stored.get((row, column), cell.value)
        stored = "" if stored is None else stored
        if cell.extent:
            sheet.write_dynamic_array_formula(*corners(cell.extent), formula, look, stored)
        else:
            sheet.write_formula(row, column, formula, look, stored)

    def _note_input(self, row: int, column: int, style: str, number: str) -> None:
        if style == "input":
            self.input_cells[row, column] = number

    def _value(self, row: int, column: int) -> Cell:
        value = self._stored.get((row, column))
        return "" if value is None else value

    def _noted(self, formula: str) -> str:
        self.calls.update(_CALL.findall(formula))
        return formula


def corners(at: str) -> tuple[int, int, int, int]:
    first, _, last = at.partition(":")
    return (*xl_cell_to_rowcol(first), *xl_cell_to_rowcol(last or first))
