"""Method 2 of the papers: halve the range until the bound meets the target."""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.elementwise import where
from stockbound.bounds.rows import Numbers
from stockbound.errors import InputError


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
    for _ in range(int(np.ceil(-np.log2(tolerance)))):
        middle = (least + most) / 2
        meets = bound(middle) <= target
        least, most = where(meets, least, middle), where(meets, middle, most)
    if np.any(untouched := least == start):
        most = where(untouched & (bound(start) <= target), start, most)
    return most
