"""Every button, by name. Anything heavy is imported only when its button is pressed."""

from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.check import check_inputs
from stockbound.spreadsheet.buttons.registry import Button, Outcome


def _fill_facts(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.fill_facts import fill_facts

    return fill_facts(book)


def _orders(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.desk.pressing import press

    return press(book)


def _purchase_orders(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.desk.sending import make_papers

    return make_papers(book)


def _send(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.desk.sending import mark_as_sent

    return mark_as_sent(book)


def _recompute_sheet(book: Book) -> Outcome:
    book.recalculate(book.active_sheet)
    return Outcome(f"Recomputed the sheet {book.active_sheet}.")


def _recompute_all(book: Book) -> Outcome:
    book.recalculate()
    return Outcome("Recomputed every sheet.")


_BUTTONS = (
    Button(
        "check-inputs",
        "Check inputs",
        "Lists every row of the SKUs table that cannot be right, and what would work.",
        check_inputs,
    ),
    Button(
        "fill-facts",
        "Fill SKU facts",
        "Estimates each SKU's facts from the History sheet, and puts them in the SKUs table.",
        _fill_facts,
    ),
    Button(
        "orders",
        "Make order list",
        "Works out this period's orders from the sheets History, Stock and Open orders.",
        _orders,
    ),
    Button(
        "purchase-orders",
        "Purchase orders",
        "Saves the quantities of the Orders sheet as purchase orders, and as a file for your ERP.",
        _purchase_orders,
    ),
    Button(
        "send",
        "Mark as sent",
        "Keeps the quantities of the Orders sheet in the log, so that they count as on order.",
        _send,
    ),
    Button(
        "recompute-sheet",
        "Recompute sheet",
        "Computes every formula of this sheet again.",
        _recompute_sheet,
    ),
    Button("recompute-all", "Recompute all", "Computes every sheet again.", _recompute_all),
)
BUTTONS = {button.name: button for button in _BUTTONS}
