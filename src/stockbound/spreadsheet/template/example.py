"""The made-up history, stock and open orders that a new workbook holds, and their order list."""

import datetime as dt
from functools import cache
from typing import Any

from stockbound.replenishing.files.order_list import make_order_list
from stockbound.replenishing.files.reading import Job
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.buttons.desk.results import Results, for_sheets
from stockbound.spreadsheet.buttons.history_sheets import SHEET
from stockbound.spreadsheet.buttons.pasted_history import source_below
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.reading import Source

_MONTHS = [f"{2024 + month // 12}-{month % 12 + 1:02}" for month in range(2, 17)]
HISTORY = (
    ("sku", "lead_time", *_MONTHS),
    ("H-201", None, 112, 98, 121, 104, 95, 118, 109, 101, 126, 115, 99, 107, 122, 103, 111),
    ("H-202", None, 14, 22, 9, 17, 31, 12, 19, 25, 8, 16, 21, 13, 28, 15, 18),
    ("H-203", 3, 0, 2, 0, 0, 1, 0, 4, 0, 0, 1, 0, 0, 2, 0, 1),
    ("H-204", "6w", 40, 44, 39, 52, 48, 57, 55, 63, 60, 71, 66, 74, 80, 77, 85),
    ("H-205", None, *[None] * 9, 35, 52, 41, 60, 47, 55),
)
STOCK = (
    ("Item", "Description", "Supplier", "On hand", "Unit cost", "Pack size", "Min order"),
    ("H-201", "Hose, 20 m", "Rubber works", 150, 11.5, 10, None),
    ("H-202", "Hose reel", "Rubber works", 44, 24, None, 12),
    ("H-203", "Pump", "Tool factory", 26, 89, None, None),
    ("H-204", "Pruning shears", "Tool factory", 60, 7.8, 12, None),
    ("H-205", "Gloves", "Tool factory", 90, 2.4, 24, None),
)
OPEN_ORDERS = (
    ("PO", "Item", "Quantity", "Due date"),
    ("PO-118", "H-201", 120, "2025-07-04"),
    ("PO-114", "H-205", 48, "2025-05-20"),
)
PROMOTIONS = (("Item", "Location", "From", "To", "Name", "Price", "Discount", "Uplift"),)
SETTINGS: dict[str, Any] = {
    "lead_time": 2,
    "review_period": 1,
    "fill_rate": 0.95,
    "count_in": "cost",
}


def example_sources() -> list[Source]:
    """The pasted sheets, once they have been read."""
    example_list()
    return _sources()


@cache
def _sources() -> list[Source]:
    pasted: dict[str, Any] = {SHEET: HISTORY, layout.STOCK: STOCK, layout.OPEN_ORDERS: OPEN_ORDERS}
    return [source for name, grid in pasted.items() if (source := source_below(name, grid, 0))]


@cache
def example_list() -> Results:
    """What the button gives for them on the day after the history."""
    history, stock, orders = _sources()
    given = SETTINGS | {"today": dt.date(2025, 6, 1)}
    results = for_sheets(
        make_order_list(Job(history, stock, None, orders, None, given, HistoryOptions()))
    )
    results.record["figure"][layout.FIGURES.index("about")] = (
        "These figures are from a made-up example. The steps below give you your own."
    )
    return results
