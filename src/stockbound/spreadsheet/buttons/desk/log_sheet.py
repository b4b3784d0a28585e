"""The log on its sheet. Lines are added at the end, and none is moved or removed."""

from collections.abc import Sequence

from stockbound.cells import Grid
from stockbound.replenishing.files.buying.log import CANCELLED, HEADERS, Entry, Log
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.pasted_history import source_below
from stockbound.tables.column import trimmed
from stockbound.tables.reading import Source


def log_source(book: Book) -> Source | None:
    """None where the workbook has no such sheet of ours. A cleared one is a new log."""
    grid, start = _filled_rows(book)
    if not start:
        return None
    if len(grid) == start:
        grid.append([None, *HEADERS])
    return source_below(layout.LOG, grid, start)


def write_log(book: Book, log: Log, cancelled: Sequence[int], added: Sequence[Entry]) -> None:
    grid, start = _filled_rows(book)
    if len(grid) == start:
        book.write(layout.LOG, start + 1, 2, [list(HEADERS)])
    for line in cancelled:
        row, column = int(log.table.row_numbers[line]), log.table.found["event"] + 1
        book.write(layout.LOG, row, column, [[CANCELLED]])
    if added:
        book.write(layout.LOG, max(len(grid), start + 1) + 1, 1, log.rows_for(added))


def _filled_rows(book: Book) -> tuple[Grid, int]:
    """The sheet down to its last filled row, and the row of its heading, or 0."""
    if layout.LOG not in book.sheet_names():
        return [], 0
    grid = list(book.values(book.used_area(layout.LOG)))
    while grid and all(cell is None or not trimmed(cell) for cell in grid[-1]):
        grid.pop()
    return grid, next((at for at, row in enumerate(grid[:20], 1) if layout.LOG_HERE in row), 0)
