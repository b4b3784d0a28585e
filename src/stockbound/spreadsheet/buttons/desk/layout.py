"""What the sheets of the order desk and their button agree on."""

from stockbound.cells import Area
from stockbound.replenishing.columns import INPUTS, NOTE, OUTPUTS, Output

ORDERS, ITEM, NOTES = "Orders", "Item", "Order notes"
STOCK, OPEN_ORDERS, IN_STOCK, PROMOTIONS = "Stock", "Open orders", "In stock", "Promotions"
SUPPLIERS, BUYER, TEMPLATE, LOG = "Suppliers", "Buyer", "Import template", "Log"
KITS, TRANSFERS, CAN_MAKE = "Kits", "Transfers", "Can make"
SINCE_3 = {PROMOTIONS, SUPPLIERS, BUYER, TEMPLATE, LOG, KITS, TRANSFERS, CAN_MAKE}
"""The sheets that came with format 3."""
FOLDER, LOG_HERE = "Save in folder", "The buttons add their lines below"
PASTE_HERE = "Paste your export below this line, with its headers"
"""In column B. A sheet without it is read from its first row.

One of ``SINCE_3`` without it is the user's own, from before the template had one, and is not read.
"""
LIST_HERE = "Each press writes this list anew"
LISTS = {
    TRANSFERS: ("From", "To", "Item", "Description", "Units", "Value"),
    CAN_MAKE: ("Kit", "Location", "Can make", "Why"),
}

SETTINGS = {column.label: column for column in INPUTS if column.label}
"""What the cells above the list set, by the labels over them."""


def _own(name: str, label: str, width: int, number_format: str, help: str) -> Output:
    return Output(name, help, number_format=number_format, label=label, width=width)


_RESULTS = {column.name: column for column in OUTPUTS if column.label}
_FIRST = ("order_now", "attention", "position", "order_up_to", "forecast", "worst_fill_rate")
_MONEY = "#,##0.00"
NEEDED = (
    _own(
        "supplier", "Supplier", 15, "@", "The list is by supplier, with the items to order first."
    ),
    _own("sku", "Item", 12, "@", "Pick it on the Item sheet to see its history and forecast."),
    _own("location", "Location", 10, "@", "Filled if each location is planned apart."),
    _own("description", "Description", 20, "@", "From the Stock sheet."),
    _own("order", "Order", 10, "", "Type over it, and it stays. Clear it to take the proposal."),
    _own("value", "Value", 11, _MONEY, "The order, times the unit cost."),
    *map(_RESULTS.pop, _FIRST),
    _own("unit_cost", "Unit cost", 10, _MONEY, "From the Stock sheet."),
    _own("kept", "Typed over", 17, "@", "What you typed, and the history's last period then."),
    # Sums go by these places in the record, as SUMIF takes the code 017 for 17.
    _own("item_number", "Item number", 0, "", "For the Item sheet."),
    _own("supplier_number", "Supplier number", 0, "", "For the Start sheet."),
    NOTE,
)
COLUMNS = (*NEEDED, *_RESULTS.values())
"""Of the table Orders. An older workbook may lack those that are not ``NEEDED``.

Any other column is the user's, and moves with its item.
"""
HEADERS = {column.name: column.label for column in COLUMNS}

PAST, AHEAD, CURVE = 52, 52, 24
"""The most periods that the Item sheet shows, and the points of the curve of stock and service."""
WIDTH, SCALE = 14, 1000
"""A series is one text: each number in thousandths, ``WIDTH`` wide. No region misreads that.

After the room for its numbers, it has one of ``MARKS`` for each period.
"""
MARKS = {"S": "sold out", "P": "promotion", "B": "sold out, promotion"}

FIGURES = (
    *("period", "unit", "service", "measure", "stock", "run_outs", "excess"),
    *("excess_in", "attention", "about", "service_range", "both_ways", "uneven"),
    *("last_start", "today", "days", "day"),
)
RECORD = (
    *("notice", "figure", "service", "stock", "supplier", "urgent", "why", "label"),
    *("key", "held", "arrives", "lasts", "band", "floor", "past", "ahead", "coming"),
)
"""The columns of the sheet Order notes, from B. All but the first are hidden, and feed formulas."""
RECORD_TOP = 7


def record_area(bottom: int) -> Area:
    return Area(NOTES, RECORD_TOP, 2, max(bottom, RECORD_TOP), 1 + len(RECORD))
