"""Excel's rules for values: conversions, operators, and working through arrays cell by cell."""

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import repeat
from math import isfinite
from typing import Any

from stockbound.calculator.file.sheet import MAX_AREA
from stockbound.calculator.formulas.nodes import NEGATE
from stockbound.cells import Area, Cell, CellError, Grid

Value = Cell | Grid

MAX_TEXT = 32_767
_NUMERAL = re.compile(r" *([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?) *(%?) *", re.A)
# Text that some regional setting reads as a date, a time, or a number with separators.
_REGIONAL = re.compile(
    r"(?=.*\d)(?:[-+.,:/()%'\u2019\s\d$¢-¥₠-₿]"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*+|[ap]m)+",
    re.I,
)
_SORTABLE = re.compile("[-A-Za-z0-9 ]*")
_UNSORTABLE = "puts text in order, which depends on regional settings"
_CODE = re.compile(r"\d+(?:[-/]\d+)+")


class Tall(list[list[Cell]]):
    """An array whose last row repeats down to ``height``, as the blank end of a column does."""

    height: int


def tall(rows: Grid, height: int) -> Grid:
    if len(rows) >= height:
        return rows
    grid = Tall(rows)
    grid.height = height
    return grid


def full(grid: Grid) -> Grid:
    """With every row written out."""
    if not isinstance(grid, Tall):
        return grid
    check_size(*shape(grid))
    return grid + grid[-1:] * (grid.height - len(grid))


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
    if (found := numeral(value)) is not None:
        return found
    if is_regional(value):
        raise CannotCompute(f"reads {value!r} as a number, which depends on regional settings")
    raise Spoiled(CellError.VALUE)


def whole(value: Cell) -> int:
    return int(number(value))


def numeral(written: str) -> float | None:
    """The number that a text plainly spells."""
    if (match := _NUMERAL.fullmatch(written)) and isfinite(float(match[1])):
        return float(Decimal(match[1]).scaleb(-2) if match[2] else match[1])
    return None


def is_regional(written: str) -> bool:
    """Whether some regional setting may read a text as a number. None does so with 100-2345."""
    if _CODE.fullmatch(written) and len(written) < 50:
        parts = [int(part) for part in re.split("[-/]", written)]
        possible = all(part < 100 or 1900 <= part <= 9999 for part in parts)
        return possible and len(parts) <= 3 and any(1 <= part <= 12 for part in parts)
    return len(written) < 50 and bool(_REGIONAL.fullmatch(written))


def _either_way(holds: Callable[[str, str], bool]) -> Callable[[str, str], bool]:
    def compare(one: str, other: str) -> bool:
        one, other = str(one), str(other)
        if holds(one, other) != holds(one.replace("-", ""), other.replace("-", "")):
            raise CannotCompute(_UNSORTABLE)
        return holds(one, other)

    return compare


class _Hyphenated(str):
    """Some orders count a hyphen and others pass over it, so both must agree."""

    __lt__, __le__ = _either_way(operator.lt), _either_way(operator.le)
    __gt__, __ge__ = _either_way(operator.gt), _either_way(operator.ge)


def sortable(value: Any) -> Any:
    """A value as it is put in order among those of its type."""
    if type(value) is not str:
        return value
    if not _SORTABLE.fullmatch(value):
        raise CannotCompute(_UNSORTABLE)
    return _Hyphenated(value.lower()) if "-" in value else value.lower()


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
    grids = [value for value in values if isinstance(value, list)]
    if not grids:
        return _applied(function, values)
    heights, widths = zip(*map(shape, grids), strict=True)
    height, width = max(heights), max(widths)
    # Below this row, every array repeats itself or has ended.
    stored = max(len(g) if h in (1, height) else h + 1 for g, h in zip(grids, heights, strict=True))
    check_size(stored, width)
    columns = []
    for column in range(width):
        rows = zip(*[_down(value, column, stored) for value in values], strict=True)
        columns.append([first(_applied(function, cells)) for cells in rows])
    return tall([list(row) for row in zip(*columns, strict=True)], height)


def _down(value: Value, column: int, rows: int) -> Iterable[Cell]:
    if not isinstance(value, list):
        return repeat(value, rows)
    if len(value) == rows and column < len(value[0]):
        return [row[column] for row in value]
    return [element(value, row, column) for row in range(rows)]


def element(value: Value, row: int, column: int) -> Cell:
    """A cell of an array, where a single row or column repeats and the rest is #N/A."""
    if not isinstance(value, list):
        return value
    height, width = value.height if isinstance(value, Tall) else len(value), len(value[0])
    row, column = row * (height > 1), column * (width > 1)
    if row < height and column < width:
        return value[min(row, len(value) - 1)][column]
    return CellError.NA


def first(value: Value) -> Cell:
    return value[0][0] if isinstance(value, list) else value


def as_grid(value: Value) -> Grid:
    return value if isinstance(value, list) else [[value]]


def shape(block: Value | Area) -> tuple[int, int]:
    """The number of rows and of columns."""
    if isinstance(block, Area):
        return block.shape
    grid = as_grid(block)
    return grid.height if isinstance(grid, Tall) else len(grid), len(grid[0])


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
    if base and not (base**exponent):
        raise CannotCompute("has a power too small for Excel's numbers")
    return CellError.NUM if base == exponent == 0 else base**exponent


def joined(*values: Cell) -> Cell:
    together = "".join([text(value) for value in values])
    return together if len(together) <= MAX_TEXT else CellError.VALUE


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
            if holds not in (operator.eq, operator.ne) and one and other:
                return holds(sortable(one), sortable(other))
            one, other = one.lower(), other.lower()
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
