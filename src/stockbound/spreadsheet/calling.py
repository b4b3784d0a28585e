"""Calling a declared function with cells: the rules for blanks, text, errors and spilling.

Every host (Excel, Calc, headless recalculation, plain Python) comes through :func:`call`.
"""

from dataclasses import dataclass
from decimal import Decimal
from math import isfinite, nan
from numbers import Real
from typing import Any

import numpy as np

from stockbound.bounds.rows import Refusals, refuse
from stockbound.cells import ERRORS, Cell, CellError, Grid
from stockbound.errors import InputError
from stockbound.spreadsheet.declaration import Argument, Function, Kind, Result

_WHOLE = (Kind.RANGE, Kind.CHOICE)  # one value for the call, not one a row
_NUMERIC = (Kind.FACT, Kind.NUMBER)
_REALS = (float, int, Real, Decimal)


@dataclass(frozen=True)
class _Fault:
    """A cell that cannot be used: the error it gives, and why."""

    error: CellError
    reason: str


def call(function: Function, *given: Any) -> Cell | Grid:
    """The function's result: one cell, or rows of cells to spill.

    Each argument is a cell, a flat list (one column) or a list of rows; None is blank or omitted.
    Rows and columns broadcast. A bad row spoils only its own result.
    """
    if len(given) > len(function.arguments):
        return CellError.VALUE
    given += (None,) * (len(function.arguments) - len(given))
    values: list[Any] = []
    row_faults: list[Any] = []
    rowwise: list[int] = []
    for argument, cells in zip(function.arguments, given, strict=True):
        value, faults = _read(argument, cells)
        if argument.kind in _WHOLE:
            if faults is not None:
                return _outcome(function, next(f for f in np.ravel(faults) if f is not None))
        else:
            rowwise.append(len(values))
            if faults is not None:
                row_faults.append(faults)
        values.append(value)

    shape: tuple[int, ...] = ()
    if shapes := [values[i].shape for i in rowwise if isinstance(values[i], np.ndarray)]:
        try:
            shape = np.broadcast_shapes(*shapes)
        except ValueError:
            return _outcome(function, _Fault(CellError.VALUE, "The ranges must be the same size."))
        if function.result is Result.TABLE or (function.result is Result.ROW and min(shape) > 1):
            return CellError.VALUE
        for i in rowwise:
            values[i] = np.broadcast_to(values[i], shape)

    spoiled: dict[int, _Fault] = {}
    for faults in reversed(row_faults):  # so that the leftmost argument's fault is the one shown
        spread = np.broadcast_to(np.asarray(faults, dtype=object), shape)
        spoiled.update((row, f) for row, f in enumerate(spread.flat) if f is not None)
    try:
        return _compute(function, values, shape, spoiled)
    except InputError as error:
        return _outcome(function, _Fault(CellError.NUM, str(error)))


def _compute(
    function: Function, values: list[Any], shape: tuple[int, ...], spoiled: dict[int, _Fault]
) -> Cell | Grid:
    if not shape:
        if spoiled:
            return _outcome(function, spoiled[0])
        result = function.compute(*values, refusals=None)
        if function.result is Result.TABLE:
            return [[_cell(value) for value in row] for row in result]
        if function.result is Result.ROW:
            return [[_cell(value) for value in result]]
        return _cell(result)

    refusals = Refusals(shape)
    unreadable = np.zeros(shape, dtype=bool)
    unreadable.flat[list(spoiled)] = True
    refuse(refusals, unreadable, "")
    result = function.compute(*values, refusals=refusals)
    columns = result if function.result is Result.ROW else [result]
    cells = [[_cell(v) for v in np.broadcast_to(c, shape).ravel().tolist()] for c in columns]
    if function.result is Result.REASON:
        refused: dict[int, Cell] = dict(refusals.reasons())
    else:
        refused = dict.fromkeys(np.flatnonzero(refusals.mask).tolist(), CellError.NUM)
    refused.update((row, _outcome(function, fault)) for row, fault in spoiled.items())
    for column in cells:
        for row, outcome in refused.items():
            column[row] = outcome
    if function.result is Result.ROW:
        return [list(row) for row in zip(*cells, strict=True)]
    width = shape[1]
    return [cells[0][start : start + width] for start in range(0, len(cells[0]), width)]


def _outcome(function: Function, fault: _Fault) -> Cell:
    return fault.reason if function.result is Result.REASON else fault.error


def _cell(value: Any) -> Cell:
    if isinstance(value, (np.generic, np.ndarray)):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, (str, bool)):
        return value
    return float(value) if isfinite(value) else CellError.NUM


def _read(argument: Argument, cells: Any) -> tuple[Any, Any]:
    """The argument's value, and None or its faults in the same shape."""
    if type(cells) is float and cells == cells and argument.kind in _NUMERIC:
        return cells, None
    if hasattr(cells, "tolist"):
        cells = cells.tolist()
    if not isinstance(cells, (list, tuple)):
        if argument.kind is not Kind.RANGE:
            value = _read_cell(argument, cells)
            return (nan, value) if isinstance(value, _Fault) else (value, None)
        cells = [cells]
    rows = [row if isinstance(row, list | tuple) else [row] for row in cells]
    if len({len(row) for row in rows}) != 1 or not rows[0]:
        return nan, _Fault(CellError.VALUE, f"{argument.name} must be a rectangle of cells.")
    if len(rows) == len(rows[0]) == 1 and argument.kind is not Kind.RANGE:
        return _read(argument, rows[0][0])
    if argument.kind is Kind.CHOICE:
        return nan, _Fault(CellError.VALUE, f"{argument.name} must be a single cell.")
    read = [_read_cell(argument, cell) for row in rows for cell in row]
    shape, faults = (len(rows), len(rows[0])), None
    if any(type(value) is _Fault for value in read):
        faults = np.array([v if type(v) is _Fault else None for v in read]).reshape(shape)
        read = [nan if type(value) is _Fault else value for value in read]
    dtype = bool if argument.kind is Kind.FLAG else float
    return np.array(read, dtype=dtype).reshape(shape), faults


def _read_cell(argument: Argument, cell: Any) -> Any:
    name, kind = argument.name, argument.kind
    if cell is None and kind is Kind.FACT:
        return nan
    if isinstance(cell, str):
        if cell in ERRORS:
            return _Fault(ERRORS[cell], f"{name} holds the error {cell}. Mend or clear that cell.")
        cell = cell.strip() or None  # a formula's "" is a blank
    is_number = isinstance(cell, _REALS) and not isinstance(cell, bool)
    if is_number and cell != cell:
        cell = None
    if kind is Kind.CHOICE:
        word = argument.choices[0] if cell is None else str(cell).lower()
        if word in argument.choices:
            return word
        return _Fault(CellError.VALUE, f"{name} must be one of {', '.join(argument.choices)}.")
    if kind is Kind.FLAG:
        if cell is None or cell in (0, 1):
            return bool(cell)
        error = CellError.NUM if is_number else CellError.VALUE
        return _Fault(error, f"{name} must be TRUE or FALSE; it is {cell!r}.")
    if cell is None:
        if argument.default is not None:
            return argument.default
        if kind is Kind.NUMBER:
            return _Fault(CellError.NUM, f"{name} is blank; it needs a number.")
        return nan
    if is_number:
        return float(cell)
    return _Fault(CellError.VALUE, f"{name} must be a number; it is {cell!r}.")
