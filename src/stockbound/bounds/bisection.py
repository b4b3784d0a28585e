"""Method 2 of the papers: halve the range until the bound meets the target."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.elementwise import where
from stockbound.bounds.rows import Numbers
from stockbound.errors import InputError


class Step(NamedTuple):
    """A level tried, its bound, whether that meets the target, and the interval that is left."""

    level: Numbers
    bound: Numbers
    meets: Any
    least: Numbers
    most: Numbers


def halvings(
    bound: Callable[[Numbers], Numbers], target: Numbers, least: Numbers, most: Numbers
) -> Iterator[Step]:
    """The steps of :func:`bisect`, without end."""
    while True:
        middle = (least + most) / 2
        value = bound(middle)
        meets = value <= target
        least, most = where(meets, least, middle), where(meets, middle, most)
        yield Step(middle, value, meets, least, most)


def bracket(
    holds: Callable[[Numbers], Numbers], low: Numbers, high: Numbers, steps: int
) -> tuple[Numbers, Numbers]:
    """The ends of the interval in which ``holds`` turns true, after so many halvings.

    >>> [float(end) for end in bracket(lambda x: x * x >= 50, 0, 16, 4)]
    [7.0, 8.0]
    """
    last = next(islice(halvings(lambda x: 1 - holds(x), 0, low, high), steps - 1, None))
    return last.least, last.most


def bisect(
    bound: Callable[[Numbers], Numbers],
    target: Numbers,
    least: Numbers,
    most: Numbers,
    tolerance: float = 1e-9,
) -> Numbers:
    """The smallest level in [least, most] at which a falling ``bound`` meets ``target``.

    The answer errs upwards, by at most ``tolerance`` times the starting interval.

    >>> round(float(bisect(lambda t: (50 - t) ** 2 / 100, 2.25, 0, 50)), 6)
    35.0
    """
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance must be between 0 and 1; it is {tolerance}.")
    start = least
    for step in islice(halvings(bound, target, least, most), int(np.ceil(-np.log2(tolerance)))):
        least, most = step.least, step.most
    if np.any(untouched := least == start):
        most = where(untouched & (bound(start) <= target), start, most)
    return most
