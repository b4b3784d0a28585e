"""Operators, and the functions that take any single value as it is."""

import re
from collections.abc import Callable

from stockbound.calculator.formulas.values import (
    OPERATORS,
    CannotCompute,
    joined,
    number,
    power,
    text,
    truth,
)
from stockbound.cells import Cell, CellError

_ERROR_TYPES = {error: float(code) for code, error in enumerate(list(CellError)[:7], 1)} | {
    CellError.SPILL: 9.0,
    CellError.CALC: 14.0,
}


def _value(value: Cell) -> Cell:
    return CellError.VALUE if isinstance(value, bool) else number(value)


def _time(value: Cell) -> float:
    match = re.fullmatch(r" *([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))? *", text(value))
    if not match:
        raise CannotCompute(f"reads {value!r} as a time, which depends on regional settings")
    return (int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)) / 86400


def _is_error(value: Cell) -> bool:
    return isinstance(value, CellError)


def _error_type(value: Cell) -> Cell:
    if isinstance(value, CellError) and value not in _ERROR_TYPES:
        raise CannotCompute("asks for the type of one of Excel's newer errors")
    return _ERROR_TYPES[value] if isinstance(value, CellError) else CellError.NA


# Each with the least and the most arguments that it takes.
SCALARS: dict[str, tuple[Callable[..., Cell], int, int]] = {
    **{sign: (function, 1, 2) for sign, function in OPERATORS.items()},
    "CONCATENATE": (joined, 1, 255),
    "ERROR.TYPE": (_error_type, 1, 1),
    "FALSE": (lambda: False, 0, 0),
    "ISBLANK": (lambda value: value is None, 1, 1),
    "ISERR": (lambda value: _is_error(value) and value is not CellError.NA, 1, 1),
    "ISERROR": (_is_error, 1, 1),
    "ISLOGICAL": (lambda value: type(value) is bool, 1, 1),
    "ISNA": (lambda value: value is CellError.NA, 1, 1),
    "ISNONTEXT": (lambda value: type(value) is not str, 1, 1),
    "ISNUMBER": (lambda value: type(value) is float, 1, 1),
    "ISTEXT": (lambda value: type(value) is str, 1, 1),
    "NA": (lambda: CellError.NA, 0, 0),
    "NOT": (lambda value: not truth(value), 1, 1),
    "POWER": (power, 2, 2),
    "TIMEVALUE": (_time, 1, 1),
    "TRUE": (lambda: True, 0, 0),
    "VALUE": (_value, 1, 1),
}
