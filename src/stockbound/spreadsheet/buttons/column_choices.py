"""The sheet Columns: how each pasted column was read, and what the planner says instead."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from stockbound.cells import Area
from stockbound.errors import InputError
from stockbound.messages import Settings
from stockbound.spreadsheet.buttons.book import Book
from stockbound.tables.column import trimmed
from stockbound.tables.history.reading import DEMAND
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import Source
from stockbound.tables.vocabulary import header_key

SHEET = "Columns"
HEADING = "How the last press read your columns"
"""In column B, above the headers. A sheet Columns without it is the user's own."""
HEADERS = ("Sheet", "Column", "First cells", "Read as", "Read it as")
WORDS = {"Active statuses": "active", "Inactive statuses": "inactive"}
"""The labels above the list, and what the cells to their right set."""
IGNORE, NOT_READ, GONE = "ignore", "not read", "not in this paste"
CHOICES = {
    "History": ("sku", "location", "date", "quantity", "in", "out", "status", "unit", "lead_time"),
    "Stock": (
        *("sku", "location", "description", "on_hand", "available", "reserved", "backorders"),
        *("blocked", "on_order", "due_1", "due_2", "due_3", "due_4", "lot", "expiry", "status"),
        *("owner", "discontinued_on", "supplier", "lead_time", "lead_time_sd", "review_period"),
        *("unit", "pack_unit", "pack_size", "min_order", "max_stock", "unit_cost", "price"),
        *("currency", "fill_rate", "forecast", "uplift", "replaces", "supplier_sku"),
        *("supplied_by", "shelf_life", "category"),
    ),
    "Open orders": (
        *("sku", "location", "ordered_qty", "received_qty", "open_qty", "cancelled", "status"),
        *("unit", "due_date", "order_date", "receipt_date", "supplier"),
    ),
    "In stock": ("sku", "location", "date", "in_stock", "sold_out"),
    "Promotions": ("sku", "location", "from", "to", "name", "price", "discount", "uplift"),
    "Kits": ("kit", "component", "quantity"),
}
"""By sheet, what the list offers besides ``IGNORE``."""
_TOP_ROWS = 100


class Choices(NamedTuple):
    """The empty one is that of a workbook without the sheet."""

    area: Area | None = None
    """The list's rows."""
    chosen: tuple[tuple[str, str, str], ...] = ()
    """The sheet, the header and the choice, of each row that has one."""
    words: tuple[tuple[str, Any], ...] = ()
    listed: frozenset[tuple[str, str]] = frozenset()
    """The sheet and the header of every row."""

    def applied(self, source: Source) -> Source:
        """With the choices for the headers that this paste has."""
        sheet, grid = source.data.name, source.data.columns
        heads = {header_key(trimmed(c)) for column in grid for c in column.cells(slice(_TOP_ROWS))}
        mine = [(h, name) for s, h, name in self.chosen if s == sheet and header_key(h) in heads]
        columns: dict[str, str] = {}
        for header, name in mine:
            if name != IGNORE and columns.setdefault(name, header) != header:
                raise InputError(
                    f"On the sheet {SHEET}, both '{columns[name]}' and '{header}' of {sheet} are "
                    f"to be read as {name}. Clear one of the two."
                )
        ignore = [header for header, name in mine if name == IGNORE]
        words: dict[str, Any] = {name: trimmed(cell) for name, cell in self.words}
        options = ReadOptions(columns=columns, ignore=ignore, faults=[], seen={}, **words)
        return replace(source, options=options)

    def rows(self, sources: Iterable[Source]) -> list[list[Any]]:
        """The list after reading these. A choice stays, though its column is not in this paste."""
        kept, rows = {(s, header_key(h)): (s, h, name) for s, h, name in self.chosen}, []
        for source in sources:
            sheet, seen = source.data.name, source.options.seen or {}
            demand = [header for header, read in seen.items() if read.name == DEMAND]
            shown = dict(seen) if any(read.first_cells for read in seen.values()) else {}
            if shown and len(demand) > 2:
                name = f"{DEMAND}, like the {len(demand) - 1:,} up to {demand[-1]}"
                shown = {h: read for h, read in seen.items() if read.name != DEMAND}
                shown[demand[0]] = seen[demand[0]]._replace(name=name)
            for header, (name, cells) in shown.items():
                choice = kept.pop((sheet, header_key(header)), (None, None, None))[2]
                rows.append([sheet, header, cells or None, name or NOT_READ, choice])
        return rows + [[sheet, header, None, GONE, name] for sheet, header, name in kept.values()]

    def write(self, book: Book, sources: Iterable[Source], if_new: bool = False) -> None:
        """With ``if_new``, only if there is a column that the list lacks."""
        rows = self.rows(sources)
        if self.area is not None and not (if_new and {(r[0], r[1]) for r in rows} <= self.listed):
            rows += [[None] * len(HEADERS)] * (self.area.bottom - self.area.top + 1 - len(rows))
            book.write(SHEET, self.area.top, self.area.left, rows)


def read_choices(book: Book) -> Choices:
    if SHEET not in book.sheet_names():
        return Choices()
    grid = [[*row, *[None] * 6] for row in book.values(book.used_area(SHEET))]
    start = next((at + 2 for at, row in enumerate(grid) if row[1] == HEADING), None)
    if start is None:
        return Choices()
    words = tuple((WORDS[str(row[1])], row[2]) for row in grid[:start] if row[1] in WORDS)
    chosen = []
    for number, row in enumerate(grid[start:], start + 1):
        sheet, header, name = trimmed(row[1]), trimmed(row[2]), trimmed(row[5])
        name = name.casefold().replace(" ", "_")
        if name and (not header or name not in (IGNORE, *CHOICES.get(sheet, ()))):
            raise InputError(
                f"{SHEET}!F{number}: '{trimmed(row[5]):.40}' is no way to read a column of "
                f"{sheet or 'an empty row'}. Pick one from the cell's list, or clear it."
            )
        chosen += [(sheet, header, name)] * bool(name)
    area = Area(SHEET, start + 1, 2, max(len(grid), start + 1), 1 + len(HEADERS))
    listed = frozenset((trimmed(row[1]), trimmed(row[2])) for row in grid[start:])
    return Choices(area, tuple(chosen), words, listed)


def on_the_sheet(settings: Settings) -> str | None:
    """The voice of the button, for the settings that this sheet holds."""
    (name, value), labels = next(iter(settings.items())), {v: k for k, v in WORDS.items()}
    if name in labels:
        return f"add {', '.join(value)} beside '{labels[name]}' on the sheet {SHEET}"
    if name not in (IGNORE, "columns"):
        return None
    pairs = [(IGNORE, header) for header in value] if name == IGNORE else value.items()
    picks = [
        f"pick {IGNORE} beside the column that is read as {field}"
        if not header
        else f"pick {field} beside " + ("its column" if header == "HEADER" else f"'{header}'")
        for field, header in pairs
    ]
    offered = {IGNORE}.union(*CHOICES.values())
    return (
        f"{' and '.join(picks)} on the sheet {SHEET}" if {n for n, _ in pairs} <= offered else None
    )
