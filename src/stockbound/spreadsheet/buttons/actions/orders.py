"""The Make order list button."""

from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.registry import Button, Outcome


def _run(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.desk.pressing import press

    return press(book)


BUTTONS = (
    Button(
        "orders",
        "Make order list",
        "Works out this period's orders from the sheets History, Stock and Open orders.",
        _run,
    ),
)
