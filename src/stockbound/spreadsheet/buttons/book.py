"""A workbook as a button sees it, and writing that spares the user's cells."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, takewhile
from pathlib import Path
from typing import Protocol

from stockbound.cells import Area, Cell, Grid
from stockbound.errors import InputError


class Book(Protocol):
    """Whole-range access to an open workbook."""

    @property
    def active_sheet(self) -> str:
        """The sheet on which the button was pressed."""

    @property
    def path(self) -> Path | None:
        """Its file, if it has one on this computer."""

    def sheet_names(self) -> list[str]:
        """The worksheets, in order."""

    def used_area(self, sheet: str) -> Area:
        """From A1 to the last cell in use."""

    def table(self, name: str) -> Area | None:
        """An Excel table's header and data rows, without its totals row. None if there is none."""

    def values(self, area: Area) -> Grid:
        """Rows of cells. A blank is None, an error a ``CellError``, a date its serial number."""

    def formulas(self, area: Area) -> list[list[str | None]]:
        """Each cell's formula, starting with "=", or None where it has none."""

    def write(self, sheet: str, top: int, left: int, rows: Grid) -> None:
        """Store constants. None clears a cell, and text stays text even if it reads "=1+1"."""

    def grow_table(self, name: str, bottom: int) -> None:
        """Make a table ready for writing: down to ``bottom`` at least, with its column formulas."""

    def recalculate(self, sheet: str | None = None) -> None:
        """Bring the formulas of one sheet, or of all, up to date."""


def with_typed_columns(book: Book, area: Area) -> Area:
    """With the columns typed beside a table, which Excel takes in and other programs do not."""
    right = book.used_area(area.sheet).right
    if right <= area.right:
        return area
    (beside,) = book.values(area._replace(bottom=area.top, left=area.right + 1, right=right))
    headers = takewhile(lambda cell: cell is not None and str(cell).strip(), beside)
    return area._replace(right=area.right + len(list(headers)))


def check_room(book: Book, name: str, area: Area, bottom: int) -> None:
    """Refuse to let a table grow down to ``bottom`` over cells that are in use."""
    if area.bottom < min(bottom, book.used_area(area.sheet).bottom):
        below = area._replace(top=area.bottom + 1, bottom=bottom)
        rows: list[Sequence[object]] = [*book.values(below), *book.formulas(below)]
        if any(cell is not None for row in rows for cell in row):
            raise InputError(
                f"The table {name} must grow to row {bottom}, but something stands below it. "
                "Move that away, or switch off the table's total row."
            )


def fill(
    book: Book,
    sheet: str,
    top: int,
    left: int,
    rows: Grid,
    ours: Callable[[int, int, Cell], bool] = lambda row, column, value: False,
) -> int:
    """Write ``rows`` around the user's cells, and count the cells that were left as they are.

    A formula is never replaced. A constant is replaced only if ``ours(row, column, value)`` says
    that a button put it there; row and column index ``rows``.
    """
    if not rows:
        return 0
    area = Area(sheet, top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
    values, formulas = book.values(area), book.formulas(area)
    free = [
        [
            formula is None and (value is None or ours(row, column, value))
            for column, (value, formula) in enumerate(zip(*cells, strict=True))
        ]
        for row, cells in enumerate(zip(values, formulas, strict=True))
    ]
    for down, across in _rectangles(free):
        book.write(sheet, top + down.start, left + across.start, [r[across] for r in rows[down]])
    return sum(row.count(False) for row in free)


def _rectangles(free: list[list[bool]]) -> Iterator[tuple[slice, slice]]:
    """The rows and columns of a few blocks that together cover the free cells."""
    for across, column in _runs(list(zip(*free, strict=True))):
        yield from ((down, across) for down, is_free in _runs(column) if is_free)


def _runs(items: Sequence) -> Iterator[tuple[slice, Sequence]]:
    start = 0
    for item, run in groupby(items):
        stop = start + len(list(run))
        yield slice(start, stop), item
        start = stop
