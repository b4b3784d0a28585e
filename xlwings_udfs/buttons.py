"""The entry point that the workbook's buttons reach through ``RunPython``."""

import xlwings

from stockbound.errors import StockboundError
from stockbound.spreadsheet.buttons.registry import all_buttons
from stockbound.spreadsheet.excel.live import LiveBook

_LINES_IN_A_DIALOG = 12


def press(name: str) -> None:
    """Run a button on the calling workbook, and show what came of it."""
    book = xlwings.Book.caller()
    try:
        outcome = all_buttons()[name].run(LiveBook(book))
    except StockboundError as error:
        book.app.alert(str(error), "Stockbound", mode="critical")
        return
    lines = [outcome.message, *outcome.problems[:_LINES_IN_A_DIALOG]]
    if (more := len(outcome.problems) - _LINES_IN_A_DIALOG) > 0:
        lines.append(f"... and {more:,} more.")
    book.app.alert("\n".join(lines), "Stockbound", mode="info")
