"""The made-up garden centre that a new workbook holds, and finding what is left of it."""

import datetime as dt
from math import exp, sqrt
from random import Random
from typing import Any

from stockbound.cells import Area, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.history_sheets import SHEET

TODAY = dt.date(2025, 3, 31)
_TELLING = 5  # cells, by which a row of the history is known
_WEEKS = [TODAY - dt.timedelta(weeks=back) for back in range(104, 0, -1)]
_SEEDS, _TOOLS, _POTS = "Seed and Soil", "Tool Works", "Terracotta"
STOCK = (
    ("Item", "Description", "Supplier", "On hand", "Unit cost", "Pack size", "Min order"),
    ("G-101", "Potting soil, 40 l", _SEEDS, 310, 3.2, 20, None),
    ("G-102", "Lawn seed, 1 kg", _SEEDS, 95, 6.5, 10, None),
    ("G-103", "Bird food, 2 kg", _SEEDS, 420, 2.9, 12, None),
    ("G-201", "Hose, 20 m", _TOOLS, 45, 11.5, None, 25),
    ("G-202", "Pruning shears", _TOOLS, 20, 7.8, 12, None),
    ("G-203", "Pump", _TOOLS, 5, 89, None, None),
    ("0017", "Clay pot, 17 cm", _POTS, 190, 1.1, 24, None),
    ("0030", "Clay pot, 30 cm", _POTS, 70, 3.6, 6, None),
)
OPEN_ORDERS = (
    ("PO", "Item", "Quantity", "Due date"),
    ("PO-118", "G-101", 100, "2025-04-04"),
    ("PO-114", "G-201", 25, "2025-03-24"),
)
IN_STOCK = (
    ("Item", "Week", "In stock"),
    *(("G-101", week, "no") for week in ("2024-05-13", "2024-05-20")),
    *(("G-102", week, "no") for week in ("2024-04-22", "2024-04-29", "2025-03-17")),
)
PROMOTIONS = (
    ("Item", "Location", "From", "To", "Name", "Price", "Discount", "Uplift"),
    *(
        ("G-101", None, *days, "Soil weeks", None, 0.2, None)
        for days in (
            ("2023-09-04", "2023-09-17"),
            ("2024-03-11", "2024-03-24"),
            ("2024-09-02", "2024-09-15"),
            ("2025-04-14", "2025-04-27"),
        )
    ),
)
SUPPLIERS = (
    ("Supplier", "Lead time", "Review period", "Min value"),
    (_SEEDS, None, None, None),
    (_TOOLS, "3w", None, None),
    (_POTS, None, None, 300),
)
SETTINGS: dict[str, Any] = {
    "lead_time": 2,
    "review_period": 1,
    "fill_rate": 0.95,
    "count_in": "cost",
}
# Units a week out of season, how many times more at the peak, and the peak's week of the year.
_SEASONS = {
    "G-101": (40, 2.2, 18),
    "G-102": (12, 2.6, 17),
    "G-103": (14, 2.5, 1),
    "G-201": (5, 3, 24),
    "G-202": (10, 1, 15),
    "G-203": (0.5, 1, 24),
    "0017": (30, 1.6, 19),
    "0030": (11, 1.6, 19),
}


def _sales(sku: str) -> list[int]:
    (usual, peak, at), random, sales = _SEASONS[sku], Random(sku), []
    for week in _WEEKS:
        away = (week.isocalendar().week - at + 26) % 52 - 26
        mean = usual * (1 + peak * exp(-((away / 9) ** 2)))
        if any(p[0] == sku and str(p[2]) <= str(week) <= str(p[3]) for p in PROMOTIONS):
            mean *= 1.8
        if (sku, str(week), "no") in IN_STOCK:
            mean *= 0.3
        noise = 2 * (random.random() + random.random() + random.random()) - 3
        sales.append(max(round(mean + noise * sqrt(mean)), 0))
    return sales


HISTORY = (("Item", *map(str, _WEEKS)), *((sku, *_sales(sku)) for sku in _SEASONS))
PASTED: dict[str, Any] = {
    SHEET: HISTORY,
    layout.STOCK: STOCK,
    layout.OPEN_ORDERS: OPEN_ORDERS,
    layout.IN_STOCK: IN_STOCK,
    layout.PROMOTIONS: PROMOTIONS,
    layout.SUPPLIERS: SUPPLIERS,
}


def is_untouched(sheet: str, grid: Grid) -> bool:
    """Whether all that stands under a sheet's headers is its example."""

    def filled(rows: Any) -> list[list[Any]]:
        return [cells for row in rows if (cells := [c for c in row if c not in (None, "")])][1:]

    return sheet in PASTED and len(grid) < 100 and filled(grid) == filled(PASTED[sheet])


def has_its_sales(book: Book) -> bool:
    """Whether the History sheet still starts with the example."""
    starts = {row[:_TELLING] for row in HISTORY[1:]}
    return any(tuple(row) in starts for row in book.values(Area(SHEET, 1, 2, 30, 1 + _TELLING)))


def check_cleared(history: Grid) -> None:
    """The example is wider than a screen, so a narrower paste may leave its last weeks standing."""
    end = len(HISTORY[0]) + 1  # column A is a margin
    rows = [tuple(row) for row in history[:2]]
    left = [row[end - 3 : end] for row in rows] == [row[-3:] for row in HISTORY[:2]]
    if left and rows[1][2 : 1 + _TELLING] != HISTORY[1][1:_TELLING]:
        raise InputError(
            f"The sheet {SHEET} still has made-up sales to the right of yours. Select the whole "
            "rows of the history by their numbers, clear them, and paste yours again."
        )
