"""What the sheets of the order desk and their button agree on."""

from stockbound.cells import Area

ORDERS, ITEM, NOTES = "Orders", "Item", "Order notes"
STOCK, OPEN_ORDERS, IN_STOCK = "Stock", "Open orders", "In stock"
PASTE_HERE = "Paste your export below this line, with its headers"
"""In column B. A sheet without it is read from its first row."""

SETTINGS = {
    "Lead time": "lead_time",
    "Lead time sd": "lead_time_sd",
    "Review period": "review_period",
    "Fill rate": "fill_rate",
    "Max stock-out": "max_stockout",
    "Least for an item": "min_fill_rate",
    "Guarantee each item": "each_sku",
    "Holding cost": "holding_cost",
    "Shortage cost": "shortage_cost",
    "Lost sales": "lost_sales",
    "Today": "today",
    "Periods to replay": "replay",
}
"""The labels above the list, and what the cells under them set."""

COLUMNS = {
    "supplier": "Supplier",
    "sku": "Item",
    "location": "Location",
    "description": "Description",
    "order": "Order",
    "value": "Value",
    "order_now": "Proposed",
    "attention": "Needs a look",
    "position": "Stock position",
    "order_up_to": "Order up to",
    "forecast": "Forecast",
    "worst_fill_rate": "Sure fill rate",
    "unit_cost": "Unit cost",
    "kept": "Typed over",
    "note": "Why",
    "item_number": "Item number",
    "supplier_number": "Supplier number",
}
"""The headers of the table Orders. Any other column is the user's, and moves with its item.

The two numbers are places in the record. Sums go by them, as SUMIF takes the code 017 for 17.
"""

PAST, AHEAD, CURVE = 52, 52, 24
"""The most periods that the Item sheet shows, and the points of the curve of stock and service."""
WIDTH, SCALE = 14, 1000
"""A series is one text: each number in thousandths, ``WIDTH`` wide. No region misreads that."""

FIGURES = (
    *("period", "unit", "service", "measure", "stock", "run_outs", "excess"),
    *("excess_in", "attention", "about"),
)
RECORD = (
    *("notice", "figure", "service", "stock", "supplier", "urgent", "why", "label"),
    *("key", "held", "arrives", "lasts", "band", "floor", "past", "ahead", "coming"),
)
"""The columns of the sheet Order notes, from B. All but the first are hidden, and feed formulas."""
RECORD_TOP = 7


def record_area(bottom: int) -> Area:
    return Area(NOTES, RECORD_TOP, 2, max(bottom, RECORD_TOP), 1 + len(RECORD))
