"""Cell values as desktop Excel hands them over, and as it takes them back."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from stockbound.cells import Cell, CellError, Grid

# The numbers of VBA's CVErr.
ERROR_CODES = {
    2000: CellError.NULL,
    2007: CellError.DIV0,
    2015: CellError.VALUE,
    2023: CellError.REF,
    2029: CellError.NAME,
    2036: CellError.NUM,
    2042: CellError.NA,
    2043: CellError.GETTING_DATA,
    2045: CellError.SPILL,
    2046: CellError.CONNECT,
    2047: CellError.BLOCKED,
    2048: CellError.UNKNOWN,
    2049: CellError.FIELD,
    2050: CellError.CALC,
    2051: CellError.BUSY,
}
_COM_ERROR = -2146828288  # COM delivers an error as this integer plus its number
_DAY_ZERO = datetime(1899, 12, 30)
LONGEST_TEXT = 255
"""In an array that VBA returns to a formula, and in a function's help."""


def from_excel(value: Any) -> Cell:
    """One value from COM or AppleScript as a cell. What is not understood is an error, never 0."""
    if isinstance(value, str):
        return value or None
    if value is None or isinstance(value, bool | float):
        return value
    if isinstance(value, int) and 2000 <= value - _COM_ERROR < 2100:
        return ERROR_CODES.get(value - _COM_ERROR, CellError.VALUE)
    if isinstance(value, int | Decimal):
        return float(value)
    if isinstance(value, datetime):
        return (value.replace(tzinfo=None) - _DAY_ZERO).total_seconds() / 86400
    return CellError.NA  # a Mac does not say which error a cell holds


def for_formula(result: Cell | Grid) -> Cell | Grid:
    """One long text makes #VALUE! of a whole array, but a single result is handed over bare."""
    if not isinstance(result, list) or len(result) == len(result[0]) == 1:
        return result
    return [[shortened(c) if isinstance(c, str) else c for c in row] for row in result]


def shortened(text: str) -> str:
    """Within ``LONGEST_TEXT``, as Excel counts: an emoji is two characters."""
    units = text.encode("utf-16-le", "surrogatepass")
    if len(units) <= 2 * LONGEST_TEXT:
        return text
    start = units[: 2 * (LONGEST_TEXT - 4)].decode("utf-16-le", "ignore")
    return (start.rpartition(" ")[0] or start) + " ..."
