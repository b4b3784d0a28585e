"""Excel's rules for values: conversions, operators, and working through arrays cell by cell."""

import operator
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from math import isfinite
from typing import Any

from stockbound.cells import Cell, CellError, Grid
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.headless.file.sheet import MAX_AREA
from stockbound.spreadsheet.headless.formulas.nodes import NEGATE

Value = Cell | Grid

MAX_TEXT = 32_767
_NUMERAL = re.compile(r" *([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) *(%?) *", re.A)
# Text that some regional setting reads as a date, a time, or a number with separators.
_REGIONAL = re.compile(
    r"(?=.*\d)(?:[\W\d]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|[ap]m)+", re.I
)


class CannotCompute(Exception):
    """Excel might give another value. No IFERROR catches this; the cell is reported instead."""


class Spoiled(Exception):
    """An error value met on the way, which becomes the result."""

    def __init__(self, error: CellError) -> None:
        self.error = error


def shown(value: float) -> float:
    """Rounded to the 15 digits by which Excel compares, rounds and prints."""
    return float(f"{value:.15g}")


def sound(value: Cell) -> Cell:
    if isinstance(value, CellError):
        raise Spoiled(value)
    return value


def number(value: Cell) -> float:
    if type(value) is float:
        return value
    if not isinstance(value := sound(value), str):
        return float(value or 0)
    if match := _NUMERAL.fullmatch(value):
        if isfinite(found := float(match[1])):
            return found / 100 if match[2] else found
    elif len(value) < 50 and _REGIONAL.fullmatch(value):
        raise CannotCompute(f"reads {value!r} as a number, which depends on regional settings")
    raise Spoiled(CellError.VALUE)


def text(value: Cell) -> str:
    if isinstance(value := sound(value), bool):
        return str(value).upper()
    if not isinstance(value, float):
        return value or ""
    digits = Decimal(f"{value + 0.0:.15g}")
    if len(written := f"{digits:f}") - (value < 0) <= 20:
        return written
    mantissa, exponent = f"{value:.14E}".split("E")
    return f"{mantissa.rstrip('0').rstrip('.')}E{exponent}"


def truth(value: Cell) -> bool:
    if not isinstance(value := sound(value), str):
        return bool(value)
    if value.upper() not in ("TRUE", "FALSE"):
        raise Spoiled(CellError.VALUE)
    return value.upper() == "TRUE"


def check_size(height: float, width: float) -> None:
    if height * width > MAX_AREA:
        raise CannotCompute(f"works on more than {MAX_AREA:,} cells at once")


def each(function: Callable[..., Any], values: Sequence[Value]) -> Value:
    """Apply a function of single values, cell by cell if any of the values is an array."""
    grids = [value for value in values if type(value) is list]
    if not grids:
        return _applied(function, values)
    height, width = max(map(len, grids)), max(len(grid[0]) for grid in grids)
    check_size(height, width)
    return [
        [
            first(_applied(function, [element(value, row, column) for value in values]))
            for column in range(width)
        ]
        for row in range(height)
    ]


def element(value: Value, row: int, column: int) -> Cell:
    """A cell of an array, where a single row or column repeats and the rest is #N/A."""
    if not isinstance(value, list):
        return value
    row, column = row * (len(value) > 1), column * (len(value[0]) > 1)
    return value[row][column] if row < len(value) and column < len(value[0]) else CellError.NA


def first(value: Value) -> Cell:
    return value[0][0] if isinstance(value, list) else value


def as_grid(value: Value) -> Grid:
    return value if isinstance(value, list) else [[value]]


def shape(block: Value | Area) -> tuple[int, int]:
    """The number of rows and of columns."""
    if isinstance(block, Area):
        return block.bottom - block.top + 1, block.right - block.left + 1
    return len(as_grid(block)), len(as_grid(block)[0])


def _applied(function: Callable[..., Any], values: Sequence[Value]) -> Value:
    try:
        result = function(*values)
    except Spoiled as spoiled:
        return spoiled.error
    except ZeroDivisionError:
        return CellError.DIV0
    except (OverflowError, ValueError):
        return CellError.NUM
    return CellError.NUM if type(result) is float and not isfinite(result) else result


def power(one: Cell, other: Cell) -> Cell:
    base, exponent = number(one), number(other)
    if base < 0 and exponent % 1:
        if abs(1 / exponent) % 2 == 1:
            return -((-base) ** exponent)  # Excel takes odd roots of negative numbers
        return CellError.NUM
    return CellError.NUM if base == exponent == 0 else base**exponent


def joined(*values: Cell) -> Cell:
    whole = "".join([text(value) for value in values])
    return whole if len(whole) <= MAX_TEXT else CellError.VALUE


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Cell, Cell], bool]:
    """Numbers come before text, and text before FALSE. A blank equals 0, "" and FALSE."""
    order = {float: 0, str: 1, bool: 2}

    def compare(one: Any, other: Any) -> bool:
        if type(one) is not float or type(other) is not float:
            sound(one), sound(other)
            if one is None:
                one = 0.0 if other is None else type(other)()
            if other is None:
                other = type(one)()
            if type(one) is not type(other):
                return holds(order[type(one)], order[type(other)])
        if type(one) is str:
            one, other = one.lower(), other.lower()
            sorts = holds not in (operator.eq, operator.ne) and one and other
            if sorts and not re.fullmatch(r"[a-z0-9 ]*", one + other):
                raise CannotCompute("puts text in order, which depends on regional settings")
        elif one != other and abs(one - other) < 1e-13 * abs(one):
            one, other = shown(one), shown(other)
        return holds(one, other)

    return compare


def _arithmetic(apply: Callable[[float, float], float]) -> Callable[[Cell, Cell], float]:
    return lambda one, other: apply(number(one), number(other))


OPERATORS: dict[str, Callable[..., Cell]] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": power,
    "&": joined,
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    NEGATE: lambda value: -number(value),
}
