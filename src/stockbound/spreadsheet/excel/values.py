"""Cell values as desktop Excel hands them over."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from stockbound.cells import Cell, CellError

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
