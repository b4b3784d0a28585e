"""Making a plain callable known to xlwings as a UDF."""

from collections.abc import Callable
from typing import Any

import xlwings
from xlwings.conversion import Converter

from stockbound.cells import Cell, Grid
from stockbound.spreadsheet.declaration import Function
from stockbound.spreadsheet.excel.values import for_formula, from_excel


class _Cells(Converter):
    """xlwings knows seven errors by name. Newer ones, such as #SPILL!, would pass as numbers."""

    @staticmethod
    def read_value(value: list[list[Any]], options: dict[str, Any]) -> Grid:
        return [[from_excel(cell) for cell in row] for row in value]


class _Result(Converter):
    @staticmethod
    def write_value(value: Cell | Grid, options: dict[str, Any]) -> Cell | Grid:
        return for_formula(value)


def register(udf: Callable[..., Any], function: Function) -> None:
    """``err_to_str`` keeps an error apart from a blank, and ``ndim`` a row from a column."""
    xlwings.func(category="Stockbound")(udf)
    xlwings.ret(_Result)(udf)
    for argument in function.arguments:
        xlwings.arg(argument.name, _Cells, doc=argument.help, ndim=2, err_to_str=True)(udf)
