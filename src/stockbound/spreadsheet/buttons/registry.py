"""How a button is declared, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass

from stockbound.spreadsheet.buttons.book import Book


@dataclass(frozen=True)
class Outcome:
    """What a button tells the user: a dialog in Excel, printed lines without it."""

    message: str
    problems: tuple[str, ...] = ()
    """One line for each row or cell that was refused."""


@dataclass(frozen=True)
class Button:
    """``run`` raises a ``StockboundError`` if it can do nothing, before it writes anything."""

    name: str
    """Lower-case words joined by hyphens, as typed after ``stockbound recalc --button``."""
    label: str
    help: str
    run: Callable[[Book], Outcome]

    @property
    def macro(self) -> str:
        """The VBA macro that the button calls."""
        return "Stockbound" + self.name.title().replace("-", "")
