"""What the cost sheets share: their inputs, and reading figures out of a function's row."""

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from stockbound.cells import Cell
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.template.page import Page
from stockbound.spreadsheet.template.parts import POSITIVE, SIGNED, Input

FIGURE = "[>=10000]#,##0;[<0]-#,##0.00;#,##0.00"
RATE = "0.00%"
WORDS = '"  "@'  # keeps text clear of the figure to its left
_NAME_ERROR = 5  # what ERROR.TYPE gives for #NAME?
_LABELS = {
    "a": "low",
    "b": "high",
    "holding": "holding cost",
    "ordering": "ordering cost",
    "shortage": "shortage cost",
    "overage": "overage cost",
    "underage": "underage cost",
    "review": "review period",
    "d_min": "min demand",
    "d_mode": "most likely demand",
    "d_max": "max demand",
    "lt_min": "min lead time",
    "lt_mode": "most likely lead time",
    "lt_max": "max lead time",
}
_ABOVE_ZERO = ("holding", "ordering", "yearly_demand", "periods_per_year", "review")


def ask(page: Page, row: int, heading: str, function: str, **example: Cell) -> dict[str, str]:
    """A heading over cells to type some of a function's arguments in. Gives their addresses."""
    page.heading(f"B{row}:C{row}", heading)
    helps = {argument.name: argument.help for argument in CATALOGUE[function].arguments}
    rules = {**dict.fromkeys(_ABOVE_ZERO, POSITIVE), "salvage": SIGNED}
    inputs = [
        Input(_LABELS.get(name, name.replace("_", " ")), value, helps[name], rules.get(name))
        for name, value in example.items()
    ]
    return dict(zip(example, page.inputs(f"B{row + 1}", inputs), strict=True))


def call(function: str, cells: dict[str, str]) -> str:
    """A call with these cells as the arguments of those names, up to the first that is missing."""
    names = [argument.name for argument in CATALOGUE[function].arguments]
    count = next((i for i, name in enumerate(names) if name not in cells), len(names))
    return f"{function}({','.join(cells[name] for name in names[:count])})"


class Spilled:
    """A function's result under its headings, which start at ``at``.

    A result that may have fewer than ``rows`` rows needs ``where``: a column of conditions, true
    for the rows that it has. Without it, the rest would be #N/A wherever arrays keep their size,
    as in Calc, in Excel 2019, and after a save by openpyxl.
    """

    def __init__(
        self,
        page: Page,
        at: str,
        function: str,
        cells: dict[str, str],
        rows: int = 1,
        number: str | Sequence[str] = "",
        where: str = "",
    ) -> None:
        self.columns = CATALOGUE[function].columns
        self._top, self._left = xl_cell_to_rowcol(at)
        page.header(at, self.columns, lines=1 + (max(map(len, self.columns)) > 12))
        last = xl_rowcol_to_cell(self._top + rows, self._left + len(self.columns) - 1)
        formats = [
            WORDS if name == "note" else RATE if "rate" in name else FIGURE for name in self.columns
        ]
        first = xl_rowcol_to_cell(self._top + 1, self._left)
        result = call(function, cells)
        formula = f'=IF({where},{result},"")' if where else f"={result}"
        page.spill(f"{first}:{last}", formula, number or formats)
        self._rows, self.refused = rows, f"ISERROR({first})"
        self.without_python = f"IFERROR(ERROR.TYPE({first}),0)={_NAME_ERROR}"

    def cell(self, column: str, row: int = 1) -> str:
        return xl_rowcol_to_cell(self._top + row, self._left + self.columns.index(column))

    def range(self, column: str) -> str:
        return f"{self.cell(column)}:{self.cell(column, self._rows)}"

    def figure(self, column: str | None) -> str | None:
        """A formula for one figure. A refusal spills nothing, and must not read as zeros."""
        return column and f'=IF({self.refused},"",{self.cell(column)})'


def compare(
    page: Page, at: str, headings: Sequence[str], rows: Mapping[str, Sequence[Cell]]
) -> None:
    """Answers side by side, with labels down from under ``at``. The first answer stands out."""
    top, left = xl_cell_to_rowcol(at)
    page.header(xl_rowcol_to_cell(top, left + 1), headings)
    for row, (label, cells) in enumerate(rows.items(), top + 1):
        page.put(xl_rowcol_to_cell(row, left), label)
        number = RATE if "rate" in label else "0.0000" if "KL" in label else FIGURE
        for column, cell in enumerate(cells, left + 1):
            style = "key" if column == left + 1 else "result"
            page.put(xl_rowcol_to_cell(row, column), cell, style, number)


def status(page: Page, at: str, answer: Spilled, *cases: tuple[str, str]) -> None:
    """The words of the first case whose condition holds. Both are parts of a formula."""
    formula = '"OK"'
    unavailable = answer.without_python, '"The answers need Python, which is not running here."'
    for condition, words in reversed([unavailable, *cases]):
        formula = f"IF({condition},{words},{formula})"
    page.put(at, f"={formula}", "status")
    first = at.partition(":")[0]
    page.warn(first, f'={first}<>"OK"')


def bad_facts(cells: dict[str, str]) -> tuple[str, str]:
    """The case for :func:`status` in which the facts contradict each other."""
    explained = call("EXPLAIN_FACTS", cells)
    return f'{explained}<>"OK"', explained
