"""Numbers or arrays in, with bad rows either raised or set aside."""

from collections.abc import Callable
from math import prod
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbound.errors import InputError

# A float or an array of floats, according to what the caller passed in.
Numbers = Any
Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Reason = str | Callable[..., str]

_Record = TypeVar("_Record", bound=tuple[Any, ...])
_NAN = np.float64("nan")


def show(value: float, digits: int = 10) -> str:
    """A number as a message prints it. A large one keeps all its whole units."""
    if 1 <= abs(value) < 1e15:
        digits = max(digits, len(str(int(abs(value)))))
    return f"{float(f'{value + 0.0:.{digits}g}'):.15g}"


def as_numbers(name: str, value: ArrayLike | None) -> Numbers:
    """A numpy float, or a private float array. None becomes NaN; text is refused."""
    if value is None:
        return _NAN
    if type(value) is float or type(value) is np.float64:
        return np.float64(value)
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype.kind not in "fiuO" or (
            array.dtype.kind == "O" and any(isinstance(v, str | bool) for v in array.flat)
        ):
            raise TypeError
        return array.astype(float)[()]
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} must be a number or an array of numbers; it is {value!r:.60}."
        ) from None


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """A count or a seed, which a cell gives as a float."""
    if not isinstance(value, Real) or not least <= float(value) <= most or value % 1:
        given = show(value) if isinstance(value, float) else value
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; it is {given}.")
    return int(float(value))


def as_flag(name: str, value: ArrayLike | None) -> Numbers:
    """True or False, or an array of them, as floats. Only 1 is true; NaN is a blank."""
    if isinstance(value, bool) or value is None:
        return float(value is True)
    flags = np.asarray(value)
    if flags.dtype.kind not in "biuf" or not ((flags == 0) | (flags == 1) | (flags != flags)).all():
        raise InputError(f"{name} must be True or False; it is {value!r:.60}.")
    return flags.astype(float)


def broadcast(**named: ArrayLike | None) -> list[Numbers]:
    """The arguments as floats of one shape, in order."""
    values = list(map(as_numbers, named, named.values()))
    if np.ndarray not in map(type, values):
        return values
    try:
        return list(np.broadcast_arrays(*values))
    except ValueError:
        shapes = ", ".join(f"{n} {v.shape}" for n, v in zip(named, values, strict=True) if v.ndim)
        raise InputError(
            f"Give single numbers, or arrays of one length; their shapes are {shapes}."
        ) from None


def spread(name: str, values: Numbers, shape: tuple[int, ...]) -> Numbers:
    """``values``, broadcast against facts of ``shape``."""
    if not shape:
        return values
    try:
        return np.broadcast_to(values, np.broadcast_shapes(values.shape, shape))
    except ValueError:
        raise InputError(
            f"Give one {name}, or one a SKU: the facts have shape {shape}, "
            f"and the {name} has shape {values.shape}."
        ) from None


def plain(value: Numbers) -> Numbers:
    """A Python float for a single number, and the array itself otherwise."""
    return value if type(value) is np.ndarray and value.ndim else float(value)


def rows_of(record: _Record, rows: Any) -> _Record:
    """Some rows of a named tuple of arrays."""
    return type(record)(*(field[rows] for field in record))


class Refusals:
    """Collects the rows that cannot be answered, so that the others still are.

    Pass one as ``refusals=`` to any model: a bad row then gives NaN instead of raising
    :class:`InputError`. A row keeps its first reason, and reasons are worded only when asked for.

    >>> import stockbound as sb
    >>> refusals = sb.Refusals(2)
    >>> sb.Demand(high=50, mean=[25, 60], refusals=refusals).reorder_point(max_shortage=2.25).worst
    array([45.5,  nan])
    >>> refusals.reasons()
    {1: 'With range 0 to 50, the mean must be between 0 and 50; it is 60.'}
    """

    def __init__(self, shape: int | tuple[int, ...] = ()) -> None:
        self.mask = np.zeros(shape, dtype=bool)
        self._found: list[tuple[Any, Reason, list[Any]]] = []

    def add(self, bad: Any, reason: Reason, *values: Any) -> None:
        """Refuse the rows where ``bad`` holds; see :func:`refuse` for ``reason`` and ``values``."""
        shape = self.mask.shape
        try:
            rows = np.flatnonzero(np.broadcast_to(bad, shape) & ~self.mask)
        except ValueError:
            raise InputError(
                f"refusals was made for shape {shape}; the arrays have shape {np.shape(bad)}."
            ) from None
        self._found.append((rows, reason, [np.broadcast_to(v, shape).flat[rows] for v in values]))
        self.mask.flat[rows] = True

    def reasons(self) -> dict[int, str]:
        """Why each refused row was refused, by its position in the flattened arrays."""
        found = {
            int(row): _word(reason, [value[i] for value in values])
            for rows, reason, values in self._found
            for i, row in enumerate(rows)
        }
        return dict(sorted(found.items()))


def refuse(refusals: Refusals | None, bad: Any, reason: Reason, *values: Any) -> None:
    """Record the rows where ``bad`` holds or, without ``refusals``, raise for the first.

    ``reason`` is a sentence whose ``{}`` fields take that row's ``values``, or a function of them.
    """
    if bad is np.False_ or not np.any(bad):
        return
    if refusals is not None:
        refusals.add(bad, reason, *values)
        return
    shape = np.broadcast_shapes(np.shape(bad), *map(np.shape, values))
    at = np.unravel_index(np.argmax(np.broadcast_to(bad, shape)), shape)
    message = _word(reason, [np.broadcast_to(value, shape)[at] for value in values])
    if prod(shape) > 1:
        message = f"At index {', '.join(map(str, at))}: {message}"
    raise InputError(message)


def blank_refused(values: Numbers, refusals: Refusals | None) -> Numbers:
    """``values``, with NaN in every row refused so far."""
    return values if refusals is None else np.where(refusals.mask, np.nan, values)[()]


def read_level(level: ArrayLike, shape: tuple[int, ...], refusals: Refusals | None) -> Numbers:
    """A stock level for every SKU of ``shape``. NaN, as from a refused row, stays NaN."""
    if level is None:
        raise InputError("Give the stock level at which to measure.")
    t = spread("level", as_numbers("level", level), shape)
    refuse(refusals, abs(t) == np.inf, "The level must be a finite number; it is {}.", t)
    return blank_refused(t, refusals)


def _word(reason: Reason, values: list[Any]) -> str:
    if callable(reason):
        return reason(*values)
    return reason.format(*map(show, values)) if values else reason
