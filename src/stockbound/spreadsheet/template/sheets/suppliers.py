"""Suppliers, Buyer and Import template: what purchase orders need. Log: what each press found."""

from collections.abc import Sequence
from typing import Any

from stockbound.replenishing.files.buying.log import HEADERS
from stockbound.spreadsheet.buttons import made_up
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.template.page import Page, SheetDesign
from stockbound.spreadsheet.template.parts import ANYTHING
from stockbound.spreadsheet.template.style import GENERAL, TEXT

_DAY = "yyyy-mm-dd"
_SUPPLIERS = {
    "Supplier": (22, TEXT, "As the Stock sheet spells it."),
    "Lead time": (10, GENERAL, "Such as 10d or 2w. An item's own lead time wins."),
    "Review period": (10, GENERAL, "The time between your orders with it, such as 2w."),
    "Min value": (10, GENERAL, "The least that an order may cost, in its currency."),
    "Min units": (10, GENERAL, "The fewest units that an order may have."),
    "Order days": (13, TEXT, "Such as Mon, Thu; or 1st, 15th. If blank: any day."),
    "Closed from": (12, _DAY, "The first day of a closure. Each further one takes a row."),
    "Closed to": (12, _DAY, "The last day of that closure."),
    "Currency": (10, TEXT, "That of its items' costs. If blank: your own."),
    "Rate": (9, GENERAL, "What one of its currency costs in yours."),
    "Supplier code": (11, TEXT, "Its number in your ERP, for the import file."),
    "Address": (36, TEXT, "For its purchase orders."),
    "Contact": (24, TEXT, "For its purchase orders."),
}
_BUYER = {
    "Location": (14, TEXT, "Blank for the company. A location's row says where to deliver."),
    "Name": (26, TEXT, "The company's, or the location's."),
    "Address": (36, TEXT, "The company's, or where to deliver."),
    "Contact": (24, TEXT, "An e-mail address or a telephone number."),
    "Tax number": (16, TEXT, "The company's."),
    "Currency": (10, TEXT, "The company's own, such as EUR."),
    "Remark": (36, TEXT, "It is printed under each order."),
}


def draw_form(
    page: Page,
    top: int,
    columns: dict[str, tuple[int, str, str]],
    rows: int,
    filled: Sequence[Sequence[Any]] = (),
) -> None:
    """Headers with empty rows to type in, under the heading below which a press reads."""
    letters = [chr(ord("B") + at) for at in range(len(columns))]
    for letter, (header, (width, number, help)) in zip(letters, columns.items(), strict=True):
        look = page.workbook.add_format({"num_format": number})
        page.worksheet.set_column(f"{letter}:{letter}", width, look)
        page.validate(f"{letter}{top + 2}:{letter}{top + 1 + rows}", header, help, ANYTHING)
    if page.hand_over(f"B{top}:{letters[-1]}{top}", layout.PASTE_HERE):
        page.header(f"B{top + 1}", list(columns), lines=2)
        numbers = [number for _, number, _ in columns.values()]
        page.rows(f"B{top + 2}", [[None] * len(columns)] * rows, "input", numbers)
        page.rows(f"B{top + 2}", filled if page.shows_examples else (), "input", numbers)


def hint(page: Page, text: str) -> None:
    page.put("B4", text, "note")
    page.worksheet.set_row(3, 20)


def draw_suppliers(page: Page) -> None:
    hint(
        page,
        "Type or paste a row for each supplier that has terms. Only its name is needed.",
    )
    draw_form(page, 5, _SUPPLIERS, 12, made_up.SUPPLIERS[1:])


def draw_buyer(page: Page) -> None:
    hint(
        page,
        "Give one row without a location for your company, and one for each location.",
    )
    page.put("B5", layout.FOLDER)
    page.put("C5", None, "input", TEXT)
    help = "Where the purchase orders and the import file go. If blank: beside this workbook."
    page.validate("C5", layout.FOLDER, help, ANYTHING)
    draw_form(page, 7, _BUYER, 5)


def draw_template(page: Page) -> None:
    page.widths({"B:N": 18})
    hint(
        page,
        "Under a header that is not understood, type a name such as {due_date}, or a fixed text "
        "such as {=Main}. Without a template, the file gets plain headers.",
    )
    page.hand_over("B5:N5", layout.PASTE_HERE)


def draw_log(page: Page) -> None:
    page.widths({"B:C": 12, "D:G": 17})
    page.worksheet.set_column("H:M", 12, page.workbook.add_format({"align": "right"}))
    hint(
        page,
        "To take back an order, change its lines from sent to cancelled. Keep the rest as it is.",
    )
    if page.hand_over("B5:M5", layout.LOG_HERE):
        page.header("B6", HEADERS)
    page.worksheet.freeze_panes(6, 0)


SHEETS = (
    SheetDesign(
        layout.SUPPLIERS,
        18,
        "Each supplier's lead time, minimum, order days, closures and currency.",
        draw_suppliers,
        buttons=("orders",),
    ),
    SheetDesign(
        layout.BUYER,
        19,
        "Your name and addresses, as the purchase orders print them.",
        draw_buyer,
        buttons=("purchase-orders",),
    ),
    SheetDesign(
        layout.TEMPLATE,
        20,
        "The headers under which your ERP imports purchase orders.",
        draw_template,
        buttons=("purchase-orders",),
    ),
    SheetDesign(
        layout.LOG,
        21,
        "What had sold out at each order list, and the orders that you marked as sent.",
        draw_log,
        buttons=("orders", "send"),
    ),
)
