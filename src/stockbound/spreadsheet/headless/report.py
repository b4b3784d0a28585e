"""What a recalculation found."""

from collections.abc import Iterable
from typing import Any

from stockbound.calculator.addin import REFUSALS
from stockbound.calculator.addresses import Position, address, positions, size
from stockbound.calculator.file.sheet import Formula, SheetPart
from stockbound.calculator.formulas.nodes import Reference
from stockbound.calculator.formulas.parsing import Scope
from stockbound.calculator.formulas.values import shape
from stockbound.cells import Area, Cell, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.spreadsheet.headless.batches import Batches, reasons
from stockbound.spreadsheet.headless.book import FileBook


class Recalculation:
    """The values of a recalculated workbook, and the cells that need attention.

    ``result["SKUs!M7"]`` is a cell's value, and ``result["SKUs!B7:M9"]`` a list of rows. A defined
    name or a table's column, such as ``"SKUs[mean]"``, works too. A blank is None, a date is its
    serial number, and an error equals its text, such as ``"#NUM!"``.
    """

    def __init__(self, book: FileBook, button: Outcome | None = None, added: int = 0) -> None:
        self._book, findings = book, book.findings
        self.button = button
        """The ``message`` and ``problems`` of the button, if one was pressed."""
        self.added = added
        """How many rows of the template's SKUs table were new, and got their formulas."""
        self.computed = len(findings.computed)
        """How many formulas were computed."""
        self.problems = self._by_address(findings.problems)
        """Why each cell that keeps its old value could not be computed, by address."""
        why = dict(zip(findings.refusals, reasons(list(findings.refusals.values())), strict=True))
        self.refusals = {
            address(formula.sheet, *at): reason
            for formula in self._in_order(why)
            for at, reason in _refused_cells(book.sheet(formula.sheet), formula, why[formula])
        }
        """Why a Stockbound function gave #NUM! or #VALUE!, by address."""
        self.revised = list(self._by_address(dict.fromkeys(findings.revised, "")))
        """Formulas without a Stockbound function whose stored value was out of date."""
        self._reasons = {
            (formula.sheet, *at): reason
            for formula, reason in findings.problems.items()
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
        return {address(f.sheet, f.row, f.column): notes[f] for f in self._in_order(notes)}

    def _in_order(self, formulas: Iterable[Formula]) -> list[Formula]:
        order = {name: place for place, name in enumerate(self._book.sheet_names())}
        return sorted(formulas, key=lambda f: (order[f.sheet], f.row, f.column))


def _refused_cells(sheet: SheetPart, formula: Formula, why: Grid) -> list[tuple[Position, str]]:
    """Each refused cell of an array with its own reason, or else the formula with the first."""
    sentences = [cell for row in why for cell in row if type(cell) is str and cell]
    whole = [((formula.row, formula.column), sentences[0])]
    if formula.extent is None or shape(formula.extent)[0] != len(why):
        return whole
    cells = [
        (at, str(reason))
        for row, row_of_reasons in enumerate(why, formula.row)
        for column, reason in enumerate(row_of_reasons, formula.column)
        if sheet.values.get(at := (row, column)) in REFUSALS
    ]
    all_alike = len(cells) == len(why) * len(why[0]) and len(set(sentences)) == 1
    return cells if cells and all(reason for _, reason in cells) and not all_alike else whole


def locate(book: FileBook, cells: str) -> Area:
    """The area that an address, a defined name or a table reference means."""
    scope = Scope(book.workbook, Batches.names, book.active_sheet, 1, 1)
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
