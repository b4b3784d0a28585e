"""Statistics of pairs, and straight lines through them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.totals import centred, sample
from stockbound.calculator.formulas.values import check_size, sound
from stockbound.cells import CellError


def _pairs(one: Block, other: Block) -> tuple[np.ndarray, np.ndarray]:
    """The places where both hold a number."""
    for block, beside in ((one, other), (other, one)):
        if errors := block.strip.find(type, CellError):
            if type(beside.strip.at(errors[0])) not in (float, CellError):
                raise Doubt("on an error that has no number beside it")
            sound(block.strip.at(errors[0]))
    require(one.strip.size == other.strip.size, CellError.NA)
    for block in (one, other):
        computed = not block.area and (block.strip.repeats or None in block.strip.cells)
        if block.shape == (1, 1) or computed:
            raise Doubt("on a single value, or on a computed array with blanks")
    places = np.arange(max(one.strip.stored, other.strip.stored))
    y, x = one.strip.numbers(places), other.strip.numbers(places)
    both = ~np.isnan(x + y)
    return y[both], x[both]


def _product(y: np.ndarray, x: np.ndarray) -> float:
    return float(centred(y) @ centred(x))


def _correlation(y: np.ndarray, x: np.ndarray) -> float:
    return _product(y, x) / math.sqrt(_product(y, y) * _product(x, x))


def _line_at(at: float, y: np.ndarray, x: np.ndarray) -> float:
    slope = _product(y, x) / _product(x, x)
    return float(y.mean() + slope * (at - x.mean()))


def _paired(name: str, compute: Callable[[np.ndarray, np.ndarray], float]) -> None:
    builtin(name, "aa")(lambda one, other: compute(*_pairs(one, other)))


_paired("CORREL", _correlation)
_paired("RSQ", lambda y, x: _correlation(y, x) ** 2)
_paired("COVARIANCE.P", lambda y, x: _product(y, x) / len(x))
_paired("COVARIANCE.S", lambda y, x: _product(y, x) / (len(x) - 1))
_paired("SLOPE", lambda y, x: _product(y, x) / _product(x, x))
_paired("INTERCEPT", lambda y, x: _line_at(0, y, x))
builtin("FORECAST FORECAST.LINEAR", "naa")(lambda at, y, x: _line_at(at, *_pairs(y, x)))


def _matrix(block: Block) -> np.ndarray:
    if any(isinstance(cell, CellError | bool) for cell in block.strip.cells) or (
        block.direct and type(block.source) is not float
    ):
        raise Doubt("on errors, TRUE or FALSE, or a single value that is not a number")
    require(not np.isnan(block.strip.numbers()).any(), CellError.VALUE)
    check_size(*block.shape)
    return sample([block]).reshape(block.shape)


@builtin("TREND", "aAAB")
def _trend(
    known: Block, places: Block | None = None, new: Block | None = None, level: bool | None = True
) -> Any:
    y = _matrix(known)
    x = _matrix(places) if places else np.arange(1.0, y.size + 1).reshape(y.shape)
    at = _matrix(new) if new else x
    if x.shape == y.shape:
        x, at, shape = x.reshape(-1, 1), at.reshape(-1, 1), at.shape
    elif y.shape == (len(x), 1):  # one variable to a column
        shape = len(at), 1
    else:
        require(y.shape == (1, x.shape[1]), CellError.REF)
        x, at, shape = x.T, at.T, (1, at.shape[1])
    require(x.shape[1] == at.shape[1], CellError.REF)
    x_mean, y_mean = (0.0, 0.0) if level is False else (x.mean(axis=0), y.mean())
    slopes, _, rank, _ = np.linalg.lstsq(x - x_mean, y.ravel() - y_mean, rcond=1e-10)
    if rank < x.shape[1] or (level is not False and not np.ptp(x, axis=0).all()):
        raise Doubt("on points that do not fix a line")
    fitted = (y_mean + (at - x_mean) @ slopes).reshape(shape)
    return fitted.item() if fitted.size == 1 else fitted.tolist()
