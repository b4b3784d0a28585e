"""Functions of single values whose edge cases must be Excel's, or that are on every row."""

import decimal
import math
import re
from collections.abc import Callable

from stockbound.cells import Cell, CellError
from stockbound.spreadsheet.headless.formulas.values import (
    OPERATORS,
    CannotCompute,
    joined,
    number,
    power,
    shown,
    sound,
    text,
    truth,
)

_WIDE = decimal.Context(prec=700)
_ERROR_TYPES = {error: float(code) for code, error in enumerate(list(CellError)[:7], 1)} | {
    CellError.SPILL: 9.0,
    CellError.CALC: 14.0,
}


def _rounding(mode: str) -> Callable[[Cell, Cell], float]:
    def rounded(value: Cell, digits: Cell) -> float:
        exact = decimal.Decimal(f"{number(value):.15g}")
        step = decimal.Decimal(f"1e{-max(-320, min(320, int(number(digits))))}")
        return float(exact.quantize(step, mode, _WIDE))

    return rounded


def _to_multiple(whole: Callable[[float], int], any_sign: bool) -> Callable[..., Cell]:
    """CEILING or FLOOR. Their .MATH forms ignore the sign of the step."""

    def rounded(value: Cell, step: Cell = None) -> Cell:
        value, step = number(value), 1.0 if any_sign and step is None else number(step)
        if not value or (not step and (any_sign or whole is math.ceil)):
            return 0.0
        if step < 0 < value and not any_sign:
            return CellError.NUM
        step = abs(step) if any_sign else step
        return whole(shown(value / step)) * step

    return rounded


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
    return _ERROR_TYPES.get(value, CellError.NA) if isinstance(value, CellError) else CellError.NA


def _math(function: Callable[[float], float]) -> Callable[[Cell], float]:
    return lambda value: float(function(number(value)))


# Each with the least and the most arguments that it takes.
SCALARS: dict[str, tuple[Callable[..., Cell], int, int]] = {
    **{sign: (function, 1, 2) for sign, function in OPERATORS.items()},
    "ABS": (_math(abs), 1, 1),
    "CEILING": (_to_multiple(math.ceil, any_sign=False), 2, 2),
    "CEILING.MATH": (_to_multiple(math.ceil, any_sign=True), 1, 2),
    "CONCATENATE": (joined, 1, 255),
    "ERROR.TYPE": (_error_type, 1, 1),
    "EXP": (_math(math.exp), 1, 1),
    "FALSE": (lambda: False, 0, 0),
    "FLOOR": (_to_multiple(math.floor, any_sign=False), 2, 2),
    "FLOOR.MATH": (_to_multiple(math.floor, any_sign=True), 1, 2),
    "INT": (_math(lambda x: math.floor(shown(x))), 1, 1),
    "ISBLANK": (lambda value: value is None, 1, 1),
    "ISERR": (lambda value: _is_error(value) and value is not CellError.NA, 1, 1),
    "ISERROR": (_is_error, 1, 1),
    "ISLOGICAL": (lambda value: type(value) is bool, 1, 1),
    "ISNA": (lambda value: value is CellError.NA, 1, 1),
    "ISNONTEXT": (lambda value: type(value) is not str, 1, 1),
    "ISNUMBER": (lambda value: type(value) is float, 1, 1),
    "ISTEXT": (lambda value: type(value) is str, 1, 1),
    "LEN": (lambda value: float(len(text(value))), 1, 1),
    "LN": (_math(math.log), 1, 1),
    "LOWER": (lambda value: text(value).lower(), 1, 1),
    "N": (lambda value: 0.0 if isinstance(sound(value), str) else number(value), 1, 1),
    "NA": (lambda: CellError.NA, 0, 0),
    "NOT": (lambda value: not truth(value), 1, 1),
    "POWER": (power, 2, 2),
    "ROUND": (_rounding(decimal.ROUND_HALF_UP), 2, 2),
    "ROUNDDOWN": (_rounding(decimal.ROUND_DOWN), 2, 2),
    "ROUNDUP": (_rounding(decimal.ROUND_UP), 2, 2),
    "SQRT": (_math(math.sqrt), 1, 1),
    "T": (lambda value: value if isinstance(value, str) else "", 1, 1),
    "TIMEVALUE": (_time, 1, 1),
    "TRUE": (lambda: True, 0, 0),
    "UPPER": (lambda value: "".join(c if c == "ß" else c.upper() for c in text(value)), 1, 1),
    "VALUE": (_value, 1, 1),
}
