"""The Fill SKU facts button."""

from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.registry import Button, Outcome


def _run(book: Book) -> Outcome:
    from stockbound.spreadsheet.buttons.fill_facts import fill_facts

    return fill_facts(book)


BUTTONS = (
    Button(
        "fill-facts",
        "Fill SKU facts",
        "Estimates each SKU's facts from the History sheet, and puts them in the SKUs table.",
        _run,
    ),
)
