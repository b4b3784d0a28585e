"""Checking facts about whole-unit demand, and finding a first distribution that has them.

Such demand is a mixture of *runs*: even spreads over the whole numbers from a first to a last.
Without a mode a run is one number. With one it is any run that holds the mode, which gives exactly
the chances that never fall up to the mode and never rise after it.
"""

from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.elementwise import ratio
from stockbound.bounds.facts import (
    FAR,
    NOISE,
    SLIVER,
    Given,
    check_each,
    mean_reason,
    mode_reason,
    sd_reason,
)
from stockbound.bounds.rounding import round_down, round_up, without_noise
from stockbound.bounds.rows import Numbers, Refusals, refuse


class Counts(NamedTuple):
    """Facts measured from ``origin``, which is the mode if there is one. NaN is not known."""

    origin: Numbers
    peaked: Any
    low: Numbers
    high: Numbers
    mean: Numbers
    variance: Numbers
    edge: Numbers
    """-1 or 1 where the variance is the least or the most, so that one distribution fits."""

    def moments(self, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers]:
        """The first and second moments of runs, about the mean."""
        offset, length = (first + last) / 2 - self.mean, last - first
        return offset, offset * offset + length * (length + 2) / 12

    def corners(self) -> tuple[Numbers, Numbers]:
        """Four runs: the two that mix to the least variance, then the two for the most."""
        _, peaked, low, high, mean, _, _ = self
        end = np.maximum(np.minimum(np.floor(np.where(peaked, 2 * mean, mean)), high - 1), low)
        ends = np.array([end, end + 1, low, high])
        other = np.where(peaked, 0.0, ends)
        first, last = np.minimum(ends, other), np.maximum(ends, other)
        below = (2 * mean < low + high) | (low == 0)
        first[3] = np.where(peaked & below, low, first[3])
        last[2] = np.where(peaked & ~below, high, last[2])
        return first, last

    def variance_limits(self) -> tuple[Numbers, Numbers]:
        u, w = self.moments(*self.corners())
        return mixed(u[0], w[0], u[1], w[1]), mixed(u[2], w[2], u[3], w[3])


def mixed(u0: Numbers, w0: Numbers, u1: Numbers, w1: Numbers) -> Numbers:
    """The variance of the mixture of two runs that has the mean, from their moments."""
    return ratio(w0 * u1 - w1 * u0, u1 - u0)


def count(whole: Any, given: Given, refusals: Refusals | None) -> Counts:
    """Refuse the ``whole`` rows whose facts no whole-unit demand has."""
    low, high, mean, sd, mode = given
    check_each(given, refusals)
    a, b, m = round_up(low), round_down(high), without_noise(mode)
    reason = "In whole units, high must be at least {}, as low is {}; it is {}."
    refuse(refusals, whole & (b < a), reason, a, low, high)
    reason = "In whole units, the mode must be a whole number, such as {}; it is {}."
    refuse(refusals, whole & (m % 1 > 0), reason, np.round(m), mode)
    refuse(refusals, whole & ((m < a) | (m > b)), mode_reason, a, b, m)

    peaked, bounded = m == m, b == b
    origin = np.where(peaked, m, np.where(mean == mean, np.round(mean), a))
    bottom, top = a - origin, np.where(bounded, b - origin, FAR * (1 + sd + mean - a))
    noise, centre = NOISE * mean, mean - origin
    nearest = np.round(2 * centre) / 2
    centre = np.where(abs(centre - nearest) <= noise, nearest, centre)
    end = np.where(peaked, 2 * centre, centre)
    refuse(refusals, whole & ((end < bottom) | (end > top)), mean_reason, a, b, mean, m)

    variance = sd * sd
    facts = Counts(origin, peaked, bottom, top, centre, variance, 0.0)
    least, most = facts.variance_limits()
    under = SLIVER * least + noise * np.where(least > 0, 1 + 2 * abs(centre), noise)
    over = SLIVER * most + noise * np.where(bounded, top - bottom + noise, noise)
    outside = (variance < least - under) | (variance > most + over)
    refuse(refusals, whole & outside, _sd_reason, a, b, mean, sd, m, least, most)
    edge = np.where(variance <= least + under, -1.0, np.where(variance >= most - over, 1.0, 0.0))
    variance = np.where(edge < 0, least, np.where(edge > 0, most, variance))
    return facts._replace(variance=variance, edge=edge)


def _sd_reason(
    low: float, high: float, mean: float, sd: float, mode: float, least: float, most: float
) -> str:
    limits = least**0.5, most**0.5 if high == high or most <= least else np.inf
    return "In whole units, w" + sd_reason(low, high, mean, sd, mode, limits)[1:]
