"""The two Recompute buttons."""

from stockbound.spreadsheet.buttons.book import Book
from stockbound.spreadsheet.buttons.registry import Button, Outcome


def recompute_sheet(book: Book) -> Outcome:
    book.recalculate(book.active_sheet)
    return Outcome(f"Recomputed the sheet {book.active_sheet}.")


def recompute_all(book: Book) -> Outcome:
    book.recalculate()
    return Outcome("Recomputed every sheet.")


BUTTONS = (
    Button(
        "recompute-sheet",
        "Recompute sheet",
        "Computes every formula of this sheet again.",
        recompute_sheet,
    ),
    Button("recompute-all", "Recompute all", "Computes every sheet again.", recompute_all),
)
