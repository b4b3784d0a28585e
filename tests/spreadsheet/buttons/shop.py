"""The template with a small shop of five items in place of its example, after one press."""

from functools import cache
from pathlib import Path

from openpyxl.utils import get_column_letter

from stockbound.spreadsheet.headless import recalc
from tests.spreadsheet.template.books import template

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
CORNERS = {"History": 14, "Stock": 6, "Open orders": 6, "In stock": 6, "Promotions": 6}
"""The row of each sheet's headers."""


def pasting(sheet, rows):
    """The inputs that clear a sheet's example, and put ``rows`` in its place."""
    top, width, height = CORNERS[sheet], max(110, *map(len, rows)), max(10, len(rows))
    rows = [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]
    return {f"{sheet}!B{top}:{get_column_letter(width + 1)}{top + height - 1}": rows}


def paste(path, sheet, rows):
    recalc(path, inputs=pasting(sheet, rows))


@cache
def shop(suffix, *only) -> Path:
    source, inputs = template(suffix, *only), {}
    for sheet, rows in zip(CORNERS, (HISTORY, STOCK, OPEN_ORDERS, [[]], PROMOTIONS), strict=True):
        if sheet in only or not only:
            inputs |= pasting(sheet, rows)
    if "Suppliers" in only or not only:
        inputs["Suppliers!B7:E9"] = [[None] * 4] * 3
    path = source.with_stem("shop")
    assert not recalc(source, path, inputs=inputs, button="orders").button.problems
    return path
