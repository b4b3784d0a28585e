"""The entry point that the workbook's buttons reach through ``RunPython``."""

import xlwings

from stockbound.errors import StockboundError
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.excel.dialog import fitted
from stockbound.spreadsheet.excel.live import LiveBook


def press(name: str) -> None:
    """Run a button on the calling workbook, and show what came of it."""
    book = xlwings.Book.caller()
    try:
        outcome = BUTTONS[name].run(LiveBook(book))
    except StockboundError as error:
        book.app.alert(fitted(str(error)), "Stockbound", mode="critical")
        return
    book.app.alert(fitted(outcome.message, outcome.problems), "Stockbound", mode="info")
