"""Excel's own functions, one call at a time. This is the only module that knows formualizer."""

from math import isfinite
from typing import Any

import formualizer

from stockbound.cells import Cell, CellError
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.headless.addresses import Position, cells_text
from stockbound.spreadsheet.headless.file.workbook import Workbook
from stockbound.spreadsheet.headless.formulas.nodes import OMITTED
from stockbound.spreadsheet.headless.formulas.values import CannotCompute, as_grid, check_size

_ERRORS = {
    "Null": CellError.NULL,
    "Div": CellError.DIV0,
    "Value": CellError.VALUE,
    "Ref": CellError.REF,
    "Name": CellError.NAME,
    "Num": CellError.NUM,
    "Na": CellError.NA,
    "Spill": CellError.SPILL,
    "Calc": CellError.CALC,
}
_KINDS = {error: kind for kind, error in _ERRORS.items()}


class Library:
    """Holds a copy of those columns of the workbook that some call has needed."""

    def __init__(self, workbook: Workbook) -> None:
        settings = formualizer.EvaluationConfig()
        settings.enable_parallel = False
        if workbook.dates_from_1904:
            settings.date_system = "1904"
        self._engine = formualizer.Workbook(
            config=formualizer.WorkbookConfig(
                mode=formualizer.WorkbookMode.Ephemeral, eval_config=settings
            )
        )
        self._engine.set_temporal_egress("serial")
        self._results: list[Any] = []
        # Handing the result to a callback keeps an array whole and a blank blank.
        self._engine.register_function("RESULT", self._results.append, volatile=True)
        self._engine.add_sheet("Call")
        self._sheets = workbook.sheets
        self._aliases = {name: f"Copy_{number}" for number, name in enumerate(workbook.sheets)}
        self._copied: set[tuple[str, int]] = set()

    def update(self, sheet: str, position: Position, value: Cell) -> None:
        if (sheet, position[1]) in self._copied:
            self._engine.set_value(self._aliases[sheet], *position, _native(value))

    def call(self, name: str, arguments: list[Any]) -> Any:
        """A cell or a grid. Each argument is a cell, a grid, an area or ``OMITTED``."""
        listed = ",".join([self._written(*numbered) for numbered in enumerate(arguments)])
        self._results.clear()
        try:
            self._engine.set_formula("Call", 1, 1, f"=RESULT({name}({listed}))")
            self._engine.evaluate_all()
            result = (self._results or [self._engine.get_value("Call", 1, 1)])[0]
        except BaseException as error:  # a panic in formualizer is not an Exception
            if isinstance(error, KeyboardInterrupt | MemoryError | SystemExit):
                raise
            result = {"kind": "Failure"}
        if not isinstance(result, list):
            return _cell(name, result)
        if not result or not result[0]:
            return CellError.CALC
        rows = [[_cell(name, value) for value in row] for row in result]
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def _written(self, place: int, argument: Any) -> str:
        if argument is OMITTED:
            return ""
        if type(argument) in (float, bool):
            return repr(argument).upper()
        if type(argument) is str:
            return '"' + argument.replace('"', '""') + '"'
        if isinstance(argument, Area):
            self._copy(argument)
            return f"{self._aliases[argument.sheet]}!{cells_text(argument)}"
        rows, sheet = as_grid(argument), f"Argument_{place}"
        self._engine.add_sheet(sheet)
        self._engine.set_values_batch(sheet, 1, 1, [list(map(_native, row)) for row in rows])
        return f"{sheet}!{cells_text(Area(sheet, 1, 1, len(rows), len(rows[0])))}"

    def _copy(self, area: Area) -> None:
        sheet, alias = self._sheets[area.sheet], self._aliases[area.sheet]
        for column in range(area.left, sheet.in_use(area).right + 1):
            if (area.sheet, column) not in self._copied:
                check_size(sheet.last_row, column - area.left + 1)
                self._copied.add((area.sheet, column))
                self._engine.add_sheet(alias)
                rows = sheet.grid(Area(area.sheet, 1, column, sheet.last_row, column))
                while rows and rows[-1] == [None]:
                    rows.pop()
                if rows:
                    self._engine.set_values_batch(alias, 1, column, [[_native(v)] for (v,) in rows])


def _native(value: Cell) -> Any:
    if isinstance(value, CellError):
        return formualizer.LiteralValue.error(_KINDS.get(value, "Error"), None)
    return value


def _cell(name: str, value: Any) -> Cell:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return float(value) if isfinite(value) else CellError.NUM
    if isinstance(value, dict) and value.get("kind") in _ERRORS:
        return _ERRORS[value["kind"]]
    raise CannotCompute(f"uses {name} in a way that recalc does not support")
