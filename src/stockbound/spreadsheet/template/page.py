"""The kit with which every sheet is drawn, so that all look alike.

Column A is a margin. Rows 1 to 4 hold the title, the purpose, the buttons and a notice, so a sheet
starts at B5. A string that starts with "=" is a formula, written as a user would type it.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, product
from typing import Any

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name, xl_rowcol_to_cell

from stockbound.cells import Cell
from stockbound.replenishing.files.fields import SUPPLIER
from stockbound.spreadsheet.buttons.history_sheets import SHEET as HISTORY
from stockbound.spreadsheet.template.canvas import Canvas, corners
from stockbound.spreadsheet.template.parts import (
    ANYTHING,
    NOT_NEGATIVE,
    Input,
    Rule,
    Series,
    TableColumn,
    Typed,
)
from stockbound.spreadsheet.template.style import (
    GENERAL,
    GREY,
    GRID,
    LINE,
    NAVY,
    NUMBER,
    RED,
    SERIES_COLOURS,
    TEXT,
)
from stockbound.tables.fields import LOCATION, SKU

_PASTED = {"Discount": "0%", "Uplift": "0%", "Unit cost": NUMBER}
_LAST_ROW = 1_048_575
_SMALL_BLOCK = 16
_ASIDE = 52  # how many columns to the right of its copy a spill is


class Page(Canvas):
    """One worksheet being drawn."""

    def widths(self, widths: Mapping[str, float]) -> None:
        """Column widths, such as ``{"B": 24, "C:F": 12}``."""
        for columns, width in widths.items():
            _, left, _, right = corners(re.sub(r"\b(?=:|$)", "1", columns))
            self.worksheet.set_column(left, right, width)
            self._widths |= dict.fromkeys(range(left, right + 1), width)

    def print_columns(self, last: str) -> None:
        """As far down as they are in use. openpyxl cannot read this in the form "A:L"."""
        cells = self.reference(f"A1:{last}{_LAST_ROW + 1}")
        self.workbook.define_name(f"{cells[1:].partition('!')[0]}!_xlnm.Print_Area", cells)

    def heading(self, at: str, text: str) -> None:
        """A section's heading, underlined across a range such as "B5:E5"."""
        row, left, _, right = corners(at)
        for column in range(left, right + 1):
            self._write(
                row, column, (text or None) if column == left else None, self._format("heading")
            )

    def note(self, at: str, text: str, **look: Any) -> None:
        """A paragraph of explanation, which wraps in a range such as "B16:E20"."""
        self.put(at, text, "note", valign="top", **look)

    def header(self, at: str, labels: Sequence[str], lines: int = 1, style: str = "header") -> None:
        """Column headings, from ``at`` to the right."""
        row, left = xl_cell_to_rowcol(at)
        if lines > 1:
            self.worksheet.set_row(row, 15 * lines + 3)
        for column, label in enumerate(labels, left):
            self._write(row, column, label, self._format(style))

    def rows(
        self,
        at: str,
        rows: Sequence[Sequence[Cell]],
        style: str = "result",
        number: str | Sequence[str] = NUMBER,
    ) -> None:
        """A block of values and formulas. ``number`` is one format, or one a column."""
        top, left = xl_cell_to_rowcol(at)
        for row, cells in enumerate(rows, top):
            for column, (cell, shown) in enumerate(zip(cells, _each(number), strict=False), left):
                self._write(row, column, cell, self._format(style, shown))
                self._note_input(row, column, style, shown)

    @property
    def is_carried(self) -> bool:
        """Whether an earlier workbook fills this sheet."""
        return bool(self._carrier and self._carrier.has(self.worksheet.name))

    def hand_over(self, at: str, heading: str) -> bool:
        """A heading below which all is the user's or a button's. True if it needs an example."""
        self.heading(at, heading)
        if self.is_carried:
            self.handed_over = corners(at)[0], heading
        return self.handed_over is None

    @property
    def shows_examples(self) -> bool:
        """Made-up lines must not join the sales of an earlier workbook."""
        return not (self._carrier and self._carrier.has(HISTORY))

    def paste_area(self, at: str, heading: str, example: Sequence[Sequence[Any]]) -> None:
        """A heading below which an export is pasted over the example and its headers."""
        self._pasted_row = corners(at)[0] + 1
        if self.hand_over(at, heading):
            headers, *rows = example
            numbers = [TEXT if _is_code(h) else _PASTED.get(h, GENERAL) for h in headers]
            self.rows(f"B{self._pasted_row + 1}", [headers], "header", TEXT)
            self.rows(f"B{self._pasted_row + 2}", rows * self.shows_examples, "input", numbers)

    def keep_codes_as_text(self) -> None:
        """In a paste area's headers and columns of codes. Excel would store a typed 0017 as 17."""
        if self._pasted_row is None:
            return
        look = self.workbook.add_format({"num_format": TEXT})
        self.worksheet.set_row(self._pasted_row, None, look)
        for (row, column), cell in self.drawn.items():
            if row == self._pasted_row and _is_code(getattr(cell, "value", cell)):
                self.worksheet.set_column(column, column, self._widths.get(column, 12), look)

    def inputs(self, at: str, inputs: Sequence[Input]) -> list[str]:
        """Labels down from ``at``, with cells to type in beside them. Gives those as "$C$6"."""
        top, left = xl_cell_to_rowcol(at)
        cells = []
        for row, item in enumerate(inputs, top):
            cell = xl_rowcol_to_cell(row, left + 1, True, True)
            self._write(row, left, item.label, self._format("label"))
            self.put(cell, item.value, "input", item.number, align="right")
            self.validate(cell, item.label, item.help, item.rule)
            if item.name:
                self.workbook.define_name(item.name, self.reference(cell))
            cells.append(cell)
        return cells

    def results(
        self, at: str, results: Iterable[tuple[str, Cell, str]], style: str = "result"
    ) -> None:
        """Labels down from ``at``, with results beside them: (label, formula, number format).

        Where ``at`` is a range such as "B7:E7", the results are in its last column.
        """
        top, left, _, right = corners(at)
        for row, (label, formula, number) in enumerate(results, top):
            self._write(row, left, label, self._format("label"))
            self._write(row, max(left + 1, right), formula, self._format(style, number))

    def spill(
        self, at: str, formula: str, number: str | Sequence[str] = NUMBER, style: str = "result"
    ) -> None:
        """A formula with many results. ``at`` is the range that they fill.

        LibreOffice drops the stored values of an array formula, so no cell on show holds one. In a
        small block each cell picks its own result. A large one copies a single spill, which is in
        hidden columns to the right.
        """
        top, left, bottom, right = corners(at)
        small = (bottom - top + 1) * (right - left + 1) <= _SMALL_BLOCK
        if not small:
            hidden = (top, left + _ASIDE, bottom, right + _ASIDE)
            self.worksheet.write_dynamic_array_formula(
                *hidden, self._noted(formula), None, self._value(*hidden[:2])
            )
            self.worksheet.set_column(hidden[1], hidden[3], None, None, {"hidden": True})
        for row in range(top, bottom + 1):
            for column, shown in zip(range(left, right + 1), _each(number), strict=False):
                if small:
                    text = f"=INDEX({formula[1:]},{row - top + 1},{column - left + 1})"
                else:
                    self.formula_cells.append(source := (row, column + _ASIDE))
                    if (row, column) != (top, left):
                        self._write(*source, self._stored.get(source), self._format("label"))
                    text = '=IF({0}="","",{0})'.format(xl_rowcol_to_cell(*source))
                self._write(row, column, text, self._format(style, shown))

    def table(
        self, at: str, name: str, columns: Sequence[TableColumn], rows: Sequence[Sequence[Any]]
    ) -> dict[str, str]:
        """An Excel table with its header at ``at``; keep the cells below it empty, so it can grow.

        Each row gives the input columns' values, in order. Gives each header's column letter.
        """
        top, left = xl_cell_to_rowcol(at)
        rows = [[None if c.formula else next(row) for c in columns] for row in map(iter, rows)]
        if self._carrier:
            columns, rows = self._carrier.table(
                self.worksheet.name, (top, left), name, columns, rows
            )
        looks = [
            self._format(c.style or ("result" if c.formula else "input"), c.number) for c in columns
        ]
        named = "name" if any(c.title for c in columns) else "header"
        specs = [
            {"header": c.header, "header_format": self._format(named), "format": look}
            | ({"formula": self._in_table(name, c.formula)} if c.formula else {})
            for c, look in zip(columns, looks, strict=True)
        ]
        options = {"name": name, "columns": specs, "style": None, "banded_rows": False}
        self.worksheet.add_table(top, left, top + len(rows), left + len(columns) - 1, options)
        for place, (column, look) in enumerate(zip(columns, looks, strict=True), left):
            self.worksheet.set_column(
                place, place, column.width, None, {"hidden": not column.width}
            )
            if named == "name":
                self._write(top - 1, place, column.title or None, self._format("header"))
            head = xl_rowcol_to_cell(top, place)
            if column.help and column.formula:
                self.validate(head, column.header, column.help, ANYTHING)
            elif column.help:
                below = f"{xl_rowcol_to_cell(top + 1, place)}:{xl_rowcol_to_cell(_LAST_ROW, place)}"
                self.validate(below, column.header, column.help, column.rule)
            formula, style = self._in_table(name, column.formula) or None, column.style or "input"
            for row, cells in enumerate(rows, top + 1):
                cell = cells[place - left]
                own = isinstance(cell, Typed) and not column.help
                shown = self._format(style, cell.number) if own else look
                self._write(row, place, formula if cell is None else cell, shown)
        return {c.header: xl_col_to_name(place) for place, c in enumerate(columns, left)}

    def validate(self, at: str, title: str, help: str, rule: Rule | None = None) -> None:
        """Give a range its rule, and the help that shows while one of its cells is selected."""
        options = {**(rule or NOT_NEGATIVE), "input_title": title[:32], "input_message": help}
        if self.worksheet.data_validation(*corners(at), options):
            raise ValueError(f"Excel would refuse the validation of {at}: {options}")

    def warn(self, at: str, when: str, colour: str | None = RED, **more: Any) -> None:
        """Colour a range's text wherever a formula, written for its first cell, is true."""
        look = self.workbook.add_format(({"font_color": colour} if colour else {}) | more)
        self.worksheet.conditional_format(at, {"type": "formula", "criteria": when, "format": look})

    def chart(
        self,
        at: str,
        title: str,
        axes: tuple[str, str],
        series: Sequence[Series],
        *,
        kind: str = "scatter",
        **placing: Any,
    ) -> Any:
        """A "scatter" (lines over a numeric x), "line", "column" or "bar" chart, which it returns.

        ``placing`` holds the options of :meth:`place`.
        """
        subtype = {"subtype": "straight"} if kind == "scatter" else {}
        chart = self.workbook.add_chart({"type": kind, **subtype})
        for one, default in zip(series, cycle(SERIES_COLOURS)):
            chart.add_series(self.series(one, default, bars=kind in ("column", "bar")))
        self.place(at, chart, title, axes, **placing)
        if len(series) == 1:
            chart.set_legend({"none": True})
        return chart

    def series(self, series: Series, colour: str = NAVY, bars: bool = False) -> dict[str, Any]:
        """A series in XlsxWriter's terms."""
        colour = series.colour or colour
        dash = "dash" if series.dashed else "solid"
        line = {"line": {"color": colour, "width": series.width, "dash_type": dash}}
        top, left, bottom, right = corners(series.y)
        points = [
            self._stored.get(at) for at in product(range(top, bottom + 1), range(left, right + 1))
        ]
        # XlsxWriter would take a series with one #N/A for text, which Excel does not expect there.
        gaps = any(isinstance(point, str) for point in points)
        return {
            "values_data": [None if isinstance(p, str) else p for p in points] if gaps else None,
            "name": series.name,
            "categories": self.reference(series.x),
            "values": self.reference(series.y),
            **({"fill": {"color": colour}, "gap": 40} if bars else line),
        }

    def place(
        self,
        at: str,
        chart: Any,
        title: str,
        axes: tuple[str, str],
        *,
        size: tuple[int, int] = (560, 320),
        numbers: tuple[str, str] = (GENERAL, GENERAL),
        x_axis: Mapping[str, Any] | None = None,
        y_axis: Mapping[str, Any] | None = None,
    ) -> None:
        """Give an XlsxWriter chart the template's look, and put it on the sheet.

        ``axes`` and ``numbers`` give the titles and number formats of x and y; ``size`` is pixels.
        """
        font = {"size": 9, "color": GREY, "bold": False}
        x, y = (
            {
                "name": name,
                "name_font": font,
                "num_font": font,
                "num_format": number,
                "line": {"color": LINE},
                "label_position": "low",
                "major_gridlines": {"visible": lined, "line": {"color": GRID}},
            }
            for name, number, lined in zip(axes, numbers, (False, True), strict=True)
        )
        chart.set_x_axis({**x, **(x_axis or {})})
        chart.set_y_axis({**y, **(y_axis or {})})
        chart.set_title({"name": title, "name_font": {"size": 11, "color": NAVY}})
        chart.set_legend({"position": "bottom", "font": font})
        chart.set_chartarea({"border": {"color": LINE}})
        chart.set_size({"width": size[0], "height": size[1]})
        self.worksheet.insert_chart(
            at, chart, {"description": title, "object_position": 2, "x_offset": 12}
        )

    @staticmethod
    def _in_table(name: str, formula: str) -> str:
        """``[@mean]`` as a file spells it."""
        return re.sub(r"\[@\[([^\]]+)\]\]|\[@([^\]]+)\]", rf"{name}[[#This Row],[\1\2]]", formula)


@dataclass(frozen=True)
class SheetDesign:
    """What a sheet's module declares: its place in the workbook, and how to draw it."""

    name: str
    order: float
    purpose: str
    """One line, shown under the title and in the Start sheet's list."""
    draw: Callable[[Page], None]
    buttons: tuple[str, ...] = ("recompute-sheet",)
    title: str = ""
    """Shown at the top, where that is not the name."""
    macros_only: bool = False


def _is_code(header: Any) -> bool:
    fields = SKU, LOCATION, SUPPLIER
    return isinstance(header, str) and any(field.rank(header) is not None for field in fields)


def _each(number: str | Sequence[str]) -> "cycle[str]":
    return cycle([number] if isinstance(number, str) else number)
