"""Reading the History sheet: its settings, and what is pasted below them."""

from itertools import pairwise
from typing import Any, NamedTuple

from stockbound.cells import Grid
from stockbound.errors import InputError
from stockbound.messages import Settings
from stockbound.spreadsheet.buttons import history_sheets as sheets
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.column_choices import Choices, read_choices
from stockbound.spreadsheet.buttons.made_up import check_cleared
from stockbound.tables.column import Column, trimmed
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import Source
from stockbound.tables.sheet import RawSheet


class Pasted(NamedTuple):
    source: Source
    settings: dict[str, Any]
    """For each label on the sheet; None where its cell is blank."""
    choices: Choices

    def voice(self, settings: Settings) -> str | None:
        return sheets.on_the_sheet(settings, self.settings)


def read_pasted(book: Book) -> Pasted:
    grid = book.values(book.used_area(sheets.SHEET))
    labels = [trimmed(row[1]) if row[1:] else "" for row in grid]
    if sheets.DATA_HEADING not in labels:
        raise InputError(
            f"The sheet {sheets.SHEET} has lost the heading '{sheets.DATA_HEADING}'. Type it in "
            "column B, above the history."
        )
    start = labels.index(sheets.DATA_HEADING) + 1
    check_cleared(grid[start:])
    names = {label.casefold(): name for label, name in sheets.SETTINGS.items()}
    settings = {
        name: value if trimmed(value) else None
        for row in grid[:start]
        for label, value in pairwise([*row, None])
        if (name := names.get(trimmed(label).casefold()))
    }
    if (source := source_below(sheets.SHEET, grid, start)) is None:
        raise InputError(
            f"Paste the history on the sheet {sheets.SHEET}, below '{sheets.DATA_HEADING}', with "
            "its headers."
        )
    choices = read_choices(book)
    return Pasted(choices.applied(source), settings, choices)


def source_below(sheet: str, grid: Grid, start: int) -> Source | None:
    """A sheet's cells without its first rows, if there are any. It records the cells refused."""
    if not any(trimmed(cell) for row in grid[start:] for cell in row):
        return None
    columns = [Column.of([None] * start + list(cells)) for cells in zip(*grid[start:], strict=True)]
    return Source(RawSheet(f"the sheet {sheet}", columns, sheet), ReadOptions(faults=[], seen={}))
