"""Demand during the lead time, where its distribution is known but has no formula."""

from math import floor, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import Floats, Numbers, as_numbers, plain
from stockbound.demand.triangle import Triangle

_GAUSS = np.array([[0.5 - 0.5 / sqrt(3)], [0.5 + 0.5 / sqrt(3)]])


class Summary(NamedTuple):
    """Range, mean and sd. ``high`` is infinite where demand has no upper limit."""

    low: float
    high: float
    mean: float
    sd: float


def summarise(period: Triangle | Summary, lead_time: Triangle) -> Summary:
    """The exact range, mean and sd of demand during the lead time.

    A fraction f of a period adds f times one period's demand, and so f^2 times its variance.
    That is f (1 - f) less than eq. 6 of Wanke et al. (2016) allows, which counts whole periods.
    """
    if lead_time.low == lead_time.high:
        fraction = lead_time.low % 1
        saved = fraction * (1 - fraction)
    else:  # between two knots the integrand is a cubic, which two Gauss points integrate exactly
        whole = np.arange(floor(lead_time.low) + 1, lead_time.high)
        knots = np.sort(np.concatenate([lead_time, whole]))
        widths = knots[1:] - knots[:-1]
        times = knots[:-1] + _GAUSS * widths
        fractions = times % 1
        saved = float((lead_time.density(times) * fractions * (1 - fractions) * widths).sum()) / 2
    variance = (lead_time.sd * period.mean) ** 2 + max(lead_time.mean - saved, 0) * period.sd**2
    high = period.high * lead_time.high if lead_time.high else 0.0
    return Summary(period.low * lead_time.low, high, period.mean * lead_time.mean, sqrt(variance))


class LeadTimeDemand:
    """One product's lead-time demand, as the chance of exceeding each of many levels.

    ``low``, ``high``, ``mean`` and ``sd`` are exact. Between two levels the density is constant.
    """

    def __init__(self, summary: Summary, levels: Floats, exceeded: Floats) -> None:
        self.low, self.high, self.mean, self.sd = summary
        self.levels, self.exceeded = levels, exceeded
        slices = (levels[1:] - levels[:-1]) * (exceeded[1:] + exceeded[:-1]) / 2
        self.shortages = np.append(slices[::-1].cumsum()[::-1], 0.0)

    @classmethod
    def from_masses(cls, summary: Summary, edges: Floats, masses: Floats) -> "LeadTimeDemand":
        """From the probability between each pair of edges. Round-off is tidied away."""
        exceeded = np.append(masses[::-1].cumsum()[::-1], 0.0)
        exceeded = np.minimum.accumulate((exceeded / exceeded[0]).clip(0, 1))
        return cls(summary, edges.clip(summary.low, summary.high), exceeded)

    @classmethod
    def certain(cls, summary: Summary) -> "LeadTimeDemand":
        """Demand that always equals its mean."""
        return cls(summary, np.full(2, summary.mean), np.array([1.0, 0.0]))

    def stockout_probability(self, level: ArrayLike) -> Numbers:
        """P(demand > level)."""
        return plain(np.interp(as_numbers("level", level), self.levels, self.exceeded))

    def shortage(self, level: ArrayLike) -> Numbers:
        """The expected units short in a cycle, E(demand - level)+."""
        given = as_numbers("level", level)
        inside = np.minimum(np.maximum(given, self.levels[0]), self.levels[-1])
        above = np.minimum(self.levels.searchsorted(inside), len(self.levels) - 1)
        chance = (np.interp(inside, self.levels, self.exceeded) + self.exceeded[above]) / 2
        partial = (self.levels[above] - inside) * chance
        return plain(self.shortages[above] + partial + np.maximum(inside - given, 0))

    def left_over(self, level: Numbers) -> tuple[Numbers, Numbers]:
        """E(level - demand)+, and its integral up to the level."""
        levels, within = self.levels, 1 - self.exceeded
        widths = np.diff(levels)
        left = np.append(0.0, np.cumsum(widths * (within[1:] + within[:-1]) / 2))
        slices = widths * (left[:-1] + widths * (2 * within[:-1] + within[1:]) / 6)
        at = np.maximum(levels.searchsorted(level, "right") - 1, 0)
        gap, here = np.maximum(level - levels[at], 0), np.interp(level, levels, within)
        start = np.where(level >= levels[-1], 1.0, within[at])
        area = np.append(0.0, slices.cumsum())[at] + gap * (left[at] + gap * (2 * start + here) / 6)
        return left[at] + gap * (start + here) / 2, area

    def quantile(self, share: ArrayLike) -> Numbers:
        """The level that demand stays at or below with this probability."""
        return plain(np.interp(as_numbers("share", share), 1 - self.exceeded, self.levels))
