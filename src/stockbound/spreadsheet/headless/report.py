"""What a recalculation found."""

from typing import Any

from stockbound.cells import Cell
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.spreadsheet.headless.addresses import address, positions, size
from stockbound.spreadsheet.headless.book import FileBook
from stockbound.spreadsheet.headless.file.sheet import Formula
from stockbound.spreadsheet.headless.formulas.batches import reasons
from stockbound.spreadsheet.headless.formulas.nodes import Reference
from stockbound.spreadsheet.headless.formulas.parsing import Scope


class Recalculation:
    """The values of a recalculated workbook, and the cells that need attention.

    ``result["SKUs!M7"]`` is a cell's value, and ``result["SKUs!B7:M9"]`` a list of rows. A defined
    name or a table's column, such as ``"SKUs[mean]"``, works too. A blank is None, a date is its
    serial number, and an error equals its text, such as ``"#NUM!"``.
    """

    def __init__(self, book: FileBook, button: Outcome | None = None) -> None:
        self._book, outcome = book, book.outcome
        self.button = button
        """The ``message`` and ``problems`` of the button, if one was pressed."""
        self.computed = len(outcome.computed)
        """How many formulas were computed."""
        self.problems = self._by_address(outcome.problems)
        """Why each cell that keeps its old value could not be computed, by address."""
        why = reasons(list(outcome.refusals.values()))
        self.refusals = self._by_address(dict(zip(outcome.refusals, why, strict=True)))
        """Why a Stockbound function gave #NUM! or #VALUE!, by address."""
        self.revised = list(self._by_address(dict.fromkeys(outcome.revised, "")))
        """Formulas without a Stockbound function whose stored value was out of date."""
        self._reasons = {
            (formula.sheet, *at): reason
            for formula, reason in outcome.problems.items()
            for at in (
                positions(formula.extent) if formula.extent else [(formula.row, formula.column)]
            )
        }

    def __getitem__(self, cells: str) -> Any:
        area = locate(self._book, cells)
        if size(area) == 1:
            return self.value(area.sheet, area.top, area.left)
        sheet = self._book.sheet(area.sheet)
        return sheet.grid(sheet.in_use(area) if size(area) > 1_000_000 else area)

    def value(self, sheet: str, row: int, column: int) -> Cell:
        """A cell's value. Rows and columns count from 1."""
        return self._book.sheet(sheet).values.get((row, column))

    def problem(self, sheet: str, row: int, column: int) -> str | None:
        """Why a cell could not be computed, or None."""
        return self._reasons.get((self._book.sheet(sheet).name, row, column))

    def __repr__(self) -> str:
        return (
            f"<Recalculation: {self.computed} computed, {len(self.refusals)} refused, "
            f"{len(self.problems)} not computed>"
        )

    def _by_address(self, notes: dict[Formula, str]) -> dict[str, str]:
        order = {name: place for place, name in enumerate(self._book.sheet_names())}
        formulas = sorted(notes, key=lambda f: (order[f.sheet], f.row, f.column))
        return {address(f.sheet, f.row, f.column): notes[f] for f in formulas}


def locate(book: FileBook, cells: str) -> Area:
    """The area that an address, a defined name or a table reference means."""
    scope = Scope(book.workbook, book.active_sheet, 1, 1)
    sheet, mark, rest = cells.rpartition("!")
    if mark and not sheet.startswith("'"):  # a sheet's name needs no quotes here
        cells = "'" + book.sheet(sheet).name.replace("'", "''") + "'!" + rest
    node = scope.parse(cells, (1, 1))
    if not isinstance(node, Reference):
        raise InputError(
            f"{cells} names no cells of {book.workbook.package.label}. Give an address such as "
            f"{address(book.active_sheet, 2, 2)}, a defined name, or a table's column."
        )
    return node.area(1, 1)
