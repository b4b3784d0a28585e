"""Writing the sheets Transfers and Can make."""

from collections.abc import Sequence
from typing import Any

from stockbound.messages import worded
from stockbound.replenishing.files.site_reports import Passing
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.pasted import voice


def write_site_sheets(book: Book, passing: Passing) -> None:
    kits = [kit._replace(note=worded(kit.note, voice)) for kit in passing.kits]
    _write(book, layout.TRANSFERS, passing.transfers)
    _write(book, layout.CAN_MAKE, kits)


def _write(book: Book, sheet: str, lines: Sequence[tuple[Any, ...]]) -> None:
    """A sheet without the heading is the user's own, and is left alone."""
    if sheet not in book.sheet_names():
        return
    area, width = book.used_area(sheet), len(layout.LISTS[sheet])
    above = book.values(area._replace(bottom=min(area.bottom, 20)))
    if top := next((at + 2 for at, row in enumerate(above, 1) if layout.LIST_HERE in row), 0):
        rows = [[None if cell == "" or cell != cell else cell for cell in line] for line in lines]
        if rows := rows + [[None] * width] * (area.bottom + 1 - top - len(rows)):
            book.write(sheet, top, 2, rows)
