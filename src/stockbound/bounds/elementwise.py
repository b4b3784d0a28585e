"""The few operations that let one formula serve a single cell and a million rows.

numpy's own versions cost a microsecond or two on a single number, twenty times the arithmetic.
"""

import math
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers

_ARRAY = np.ndarray
_TINY = np.float64(1e-300)


def where(condition: Any, yes: Numbers, no: Numbers) -> Numbers:
    if type(condition) is _ARRAY:
        return np.where(condition, yes, no)
    chosen = yes if condition else no
    return np.float64(chosen) if type(chosen) is float else chosen  # Python's would raise on x / 0


def some(condition: Any) -> Any:
    return condition.any() if type(condition) is _ARRAY else condition


def larger(a: Numbers, b: Numbers) -> Numbers:
    """The larger of two; NaN in ``a`` stays NaN."""
    if type(a) is _ARRAY or type(b) is _ARRAY:
        return np.maximum(a, b)
    return np.float64(b) if b > a else a


def smaller(a: Numbers, b: Numbers) -> Numbers:
    """The smaller of two; NaN in ``a`` stays NaN."""
    if type(a) is _ARRAY or type(b) is _ARRAY:
        return np.minimum(a, b)
    return np.float64(b) if b < a else a


def clip(x: Numbers, least: Numbers, most: Numbers) -> Numbers:
    return smaller(larger(x, least), most)


def ratio(top: Numbers, bottom: Numbers) -> Numbers:
    """``top / bottom`` for ``bottom >= 0``, where 0 / 0 is 0 and x / 0 is immense."""
    return top / larger(bottom, _TINY)


def power_of_two_above(x: Numbers) -> Numbers:
    if type(x) is _ARRAY:
        return np.ldexp(1.0, np.frexp(x)[1].clip(max=1023))
    return np.float64(2.0 ** min(math.frexp(x)[1], 1023))


def root(x: Numbers) -> Numbers:
    """The square root, with 0 for what rounding has made negative."""
    return np.sqrt(larger(x, 0.0))
