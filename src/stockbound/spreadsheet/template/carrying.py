"""Carrying what was typed in an earlier workbook into the template as it is being drawn."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count, product, takewhile
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from stockbound.errors import InputError
from stockbound.spreadsheet.template.earlier import Earlier, EarlierSheet, EarlierTable, Place
from stockbound.spreadsheet.template.page import Page
from stockbound.spreadsheet.template.parts import ANYTHING, TableColumn, Typed
from stockbound.words import counted, first_few


class Carrier:
    """One drawing's use of an earlier workbook. ``notes`` say what its user should look at."""

    def __init__(self, earlier: Earlier) -> None:
        self._earlier = earlier
        self._left = {name: dict(sheet.cells) for name, sheet in earlier.sheets.items()}
        self._moved: set[str] = set()
        self._shifted: list[str] = []
        self._lost: list[str] = []
        self._unplaced: list[str] = []
        self._lost_names: list[str] = []
        self._results: dict[tuple[str, int, int], float] = {}

    def table(
        self, sheet: str, at: Place, name: str, columns: Sequence[TableColumn], rows: Sequence[Any]
    ) -> tuple[Sequence[TableColumn], Sequence[Any]]:
        """The earlier table's rows. Its columns keep their places, and new ones come after them.

        A row has a cell for every column; None stands for a column's own formula.
        """
        old = self._earlier.sheets.get(sheet)
        if old is None or name not in old.tables:
            return columns, rows
        cells, ours = self._left[sheet], {column.header.casefold(): column for column in columns}
        table = _with_neighbours(old.tables[name], cells)
        if (table.top, table.left) != at:
            self._moved.add(sheet)
        lines = range(table.top + 1, max(table.bottom, table.top + 1) + 1)
        kept, filled = [], []
        for place, (header, formula) in enumerate(zip(table.headers, table.formulas, strict=True)):
            column = ours.pop(header.strip().casefold(), None)
            cells.pop((table.top, table.left + place), None)
            typed = [cells.pop((row, table.left + place), None) for row in lines]
            if column is None:
                column = TableColumn(header, "", formula, ANYTHING)
            elif column.formula and self._earlier.made(header):
                formulas = Counter(cell.formula for cell in typed if cell and cell.formula)
                usual = max(formulas, key=formulas.__getitem__, default=None)
                for row, cell in enumerate(typed):
                    if cell and cell.formula == usual:
                        typed[row] = None
                        if type(cell.value) in (int, float):
                            self._results[sheet, at[0] + 1 + row, at[1] + place] = cell.value
            kept.append(column)
            filled.append(typed)
        filled += [[None] * len(lines)] * len(ours)
        return [*kept, *ours.values()], list(zip(*filled, strict=True))

    def has(self, sheet: str) -> bool:
        return sheet in self._left

    def fill(self, page: Page) -> None:
        """Put the earlier inputs, pasted data and stray notes on a page that has been drawn."""
        name = page.worksheet.name
        if name not in self._left:
            return
        cells, old = self._left[name], self._earlier.sheets[name]
        tables = {title: table for title, table in old.tables.items() if title != name}
        if page.handed_over is not None:
            row, heading = page.handed_over
            found = _nearest(cells, (row, 1), heading)
            first = found[0] + 1 if found else 0
            if first != row + 1:
                self._moved.add(name)
            for title, table in tables.items():
                if table.top >= first:
                    _add_table(page, title, table, row + 1 - first)
            tables = {title: table for title, table in tables.items() if table.top < first}
            for at in sorted(at for at in cells if at[0] >= first):
                page.retype((at[0] - first + row + 1, at[1]), cells.pop(at))
        for title, table in tables.items():
            columns = range(table.left, table.left + len(table.headers))
            area = list(product(range(table.top, table.bottom + 1), columns))
            if any(at in page.drawn or page.covers(at) for at in area):
                raise InputError(
                    f"Your table {title} stands where the new sheet {name} has cells of its own. "
                    "Move it to a sheet of your own, save, and try again."
                )
            _add_table(page, title, table)
            for at in filter(cells.__contains__, area):
                page.retype(at, cells.pop(at))
        self._fill_inputs(page, old, cells)
        for at, cell in cells.items():
            now = page.drawn.get(at)
            if at in old.yellow and (left := (at[0], at[1] - 1)) in cells and left not in old.users:
                self._unplaced.append(f"{name}!{xl_rowcol_to_cell(*at)}")  # its label is gone
            elif at in old.users and now is None and not page.covers(at):
                page.retype(at, cell)
            elif (at in old.users and now != (cell.formula or cell.value)) or (
                at in old.overtyped and str(now).startswith("=")
            ):
                self._lost.append(f"{name}!{xl_rowcol_to_cell(*at)}")

    def _fill_inputs(self, page: Page, old: EarlierSheet, cells: dict[Place, Typed]) -> None:
        """Each is found by its label or else, if no other input claims that, by its place."""
        sources, labels = {}, []
        for at in page.input_cells:
            if (label := _label_of(page, at)) and (
                found := _nearest(cells, label, page.drawn[label])
            ):
                sources[at] = at[0] + found[0] - label[0], at[1] + found[1] - label[1]
                labels.append(found)
        unclaimed = old.yellow.intersection(page.input_cells).difference(sources.values())
        for found in labels:
            cells.pop(found, None)
        for at, then in ({at: at for at in sorted(unclaimed)} | sources).items():
            page.retype(at, cells.pop(then, None))
            if then != at:
                before, after = xl_rowcol_to_cell(*then), xl_rowcol_to_cell(*at)
                self._shifted.append(f"{old.name}!{before} to {after}")

    def add_own(self, new_page: Callable[[str], Page]) -> None:
        """The user's own sheets, after the template's."""
        for sheet in self._earlier.own:
            _draw_own(new_page(sheet.name), sheet)

    def add_names(self, workbook: Workbook) -> None:
        """The user's own defined names."""
        for name, formula in self._earlier.names.items():
            if not formula or workbook.define_name(name, formula):
                self._lost_names.append(name)

    def notes(self, value: Callable[[str, int, int], Any]) -> list[str]:
        """``value`` gives a cell of the new workbook, by sheet, row and column from 1."""
        earlier, found = self._earlier, self._earlier.references
        notes = [
            f"Your own {kind} {old} is now {new}, as the template has one of that name."
            for kind, names in (("sheet", found.sheets), ("name", found.names))
            for old, new in names.items()
        ]
        if own := [sheet.name for sheet in earlier.own]:
            notes.append(f"Copied the cells of your own sheets: {first_few(own, 20)}.")
        behind = list(earlier.left_behind)
        lacking = {"sheets": earlier.left_out, "inputs": self._unplaced, "names": self._lost_names}
        for what, names in lacking.items():
            behind += [f"the {what} {first_few(names, 40)}"] * bool(names)
        if behind:
            notes += ["Left behind in the old workbook:", *(f"- {line}." for line in behind)]
        if frozen := [
            f"{sheet.name}!{xl_rowcol_to_cell(*at)}"
            for sheet in (*earlier.sheets.values(), *earlier.own)
            for at in sorted(sheet.frozen)
            if at in sheet.users or sheet.name in own
        ]:
            notes.append(
                f"Kept only the value of {counted(len(frozen), 'formula')}, for lack of what was "
                f"left behind: {first_few(frozen, 20)}."
            )
        if moved := [*(f"those on {sheet}" for sheet in sorted(self._moved)), *self._shifted]:
            notes.append(
                f"Inputs have moved: {first_few(moved, 20)}. Check any formula of your own that "
                "refers to them by address."
            )
        changed = [
            f"{sheet}!{xl_rowcol_to_cell(row, column)}"
            for (sheet, row, column), then in self._results.items()
            if type(now := value(sheet, row + 1, column + 1)) is not float
            or abs(now - then) > 1e-3 * max(abs(then), 1)
        ]
        if changed:
            notes.append(
                f"Different from what the old workbook showed: {first_few(changed)}. If you had "
                "changed those formulas, change them again."
            )
        if self._lost:
            notes.append(
                f"Could not carry over {counted(len(self._lost), 'cell')}, whose place the "
                f"template uses: {first_few(self._lost, 20)}. The old workbook still has them."
            )
        return notes


def _with_neighbours(table: EarlierTable, cells: dict[Place, Typed]) -> EarlierTable:
    """With the columns and rows typed against it, which only Excel takes in by itself."""
    beside = (cells.get((table.top, column)) for column in count(table.left + len(table.headers)))
    more = [str(cell.value) for cell in takewhile(bool, beside) if cell]
    columns = range(table.left, table.left + len(table.headers))

    def is_item(row: int) -> bool:
        typed = [cell for column in columns if (cell := cells.get((row, column)))]
        return not table.totals and any(
            type(cell.value) in (int, float) and not cell.formula for cell in typed
        )

    return table._replace(
        bottom=table.bottom + len(list(takewhile(is_item, count(table.bottom + 1)))),
        headers=table.headers + more,
        formulas=table.formulas + [""] * len(more),
    )


def _label_of(page: Page, at: Place) -> Place | None:
    """The words that name an input: those to its left, or else the nearest above it."""
    row, column = at
    for place in ((row, column - 1), *((above, column) for above in range(row - 1, -1, -1))):
        text = page.drawn.get(place)
        if isinstance(text, str) and not text.startswith("=") and place not in page.input_cells:
            return place
    return None


def _nearest(cells: dict[Place, Typed], at: Place, text: Any) -> Place | None:
    def says(place: Place) -> bool:
        cell = cells.get(place)
        return bool(cell and not cell.formula and str(cell.value).casefold() == text.casefold())

    if says(at):
        return at
    same = filter(says, cells)
    return min(same, key=lambda p: abs(p[0] - at[0]) + abs(p[1] - at[1]), default=None)


def _draw_own(page: Page, sheet: EarlierSheet) -> None:
    for first, last, width in sheet.widths:
        page.worksheet.set_column(first, last, width)
    for name, table in sheet.tables.items():
        _add_table(page, name, table)
    for at, cell in sheet.cells.items():
        page.retype(at, cell)
    if sheet.hidden:
        page.worksheet.hide()


def _add_table(page: Page, name: str, table: EarlierTable, down: int = 0) -> None:
    columns = [{"header": header} for header in table.headers]
    area = table.top + down, table.left, table.bottom + down, table.left + len(columns) - 1
    options = {"name": name, "columns": columns, "header_row": table.has_header}
    page.worksheet.add_table(*area, options)
