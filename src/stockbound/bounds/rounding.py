"""Whole units, without letting rounding error add one."""

import numpy as np

from stockbound.bounds.rows import Numbers


def without_noise(value: Numbers, scale: Numbers = 0.0) -> Numbers:
    """``value``, or the whole number that it misses only by rounding error.

    ``scale`` is the size of the numbers that it was computed from.
    """
    whole = np.round(value)
    size = np.fmax(np.abs(value), scale)
    noise = np.minimum(1e-11 * size, 1e-6) + 4 * np.spacing(np.abs(value))
    return np.where(np.abs(value - whole) <= noise, whole, value)[()] + 0.0


def round_up(value: Numbers, scale: Numbers = 0.0) -> Numbers:
    """The next whole number up, so that 3.0000000000000004 packs are 3."""
    return np.ceil(without_noise(value, scale)) + 0.0


def round_down(value: Numbers, scale: Numbers = 0.0) -> Numbers:
    """The next whole number down, so that 2.9999999999999996 packs are 3."""
    return np.floor(without_noise(value, scale)) + 0.0


def multiple(count: Numbers, size: Numbers) -> Numbers:
    """``count`` times ``size`` as a person would write it, so that 7 packs of 0.01 are 0.07."""
    product = count * size
    return without_noise(np.where(abs(product) < 1e3, np.round(product, 12), product))


def steps_up(value: Numbers, step: Numbers) -> Numbers:
    """The next multiple of ``step`` up."""
    return multiple(round_up(value / step), step)


def steps_down(value: Numbers, step: Numbers) -> Numbers:
    """The next multiple of ``step`` down."""
    return multiple(round_down(value / step), step)
