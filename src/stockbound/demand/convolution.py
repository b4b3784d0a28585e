"""Lead-time demand by numerical convolution, which has no sampling noise.

A lead time of n + f periods brings n periods' demand, plus f times that of one more. Each of these
is laid on a lattice and Fourier-transformed, where adding demands is multiplying transforms:

    total = sum over n of  period^n * fraction_n

``fraction_n`` covers the lead times between n and n + 1, weighted by their probability.
"""

from collections.abc import Callable
from functools import cache
from math import ceil, floor, inf, sqrt
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.rows import Floats
from stockbound.demand.tabulated import LeadTimeDemand, Summary, summarise
from stockbound.demand.triangle import Triangle, one_triangle


class Resolution(NamedTuple):
    """The lattice's size, and two successive Fibonacci numbers that set the quadrature."""

    cells: int
    stride: int
    nodes: int


USUAL = Resolution(1024, 987, 1597)
SHORT = Resolution(1024, 6765, 10946)  # under one period, no whole one smooths the quadrature
LONG_TAILED = Resolution(65536, 28657, 46368)
_MARGIN = 3  # spare cells at each end of the lattice, which is circular


def lead_time_demand(demand: Any, lead_time: Any) -> LeadTimeDemand:
    """One product's demand during the lead time, from two (min, most likely, max) estimates.

    ``demand`` is per period and ``lead_time`` in periods; one number stands for a fixed value.

    >>> total = lead_time_demand(demand=(5, 10, 15), lead_time=(5, 10, 15))
    >>> round(total.mean, 1), round(total.sd, 1), round(total.stockout_probability(140), 3)
    (100.0, 21.4, 0.03)
    """
    period = one_triangle("demand", demand)
    return convolve(period, period.quantile, one_triangle("lead_time", lead_time))


def convolve(
    period: Triangle | Summary,
    quantile: Callable[[Floats], Floats],
    lead_time: Triangle,
    resolution: Resolution | None = None,
) -> LeadTimeDemand:
    """Lead-time demand, where ``period`` summarises one period's and ``quantile`` defines it."""
    summary = summarise(period, lead_time)
    if summary.sd <= 1e-11 * summary.mean:
        return LeadTimeDemand.certain(summary)
    resolution = resolution or (SHORT if lead_time.low < 1 else USUAL)
    shares, weights, spread = _quadrature(resolution)
    demands = quantile(shares)
    if period.high == inf:  # the last millionth would take most of the lattice; its mean stands in
        far = shares > 1 - 1e-6
        demands[far] = np.average(demands[far], weights=weights[far])

    # Only the stretch that holds all but a trace of the probability needs cells.
    reach = 8 * period.sd * sqrt(lead_time.high)
    start = max(summary.low, lead_time.low * period.mean - reach)
    end = min(summary.high, lead_time.high * period.mean + reach + demands[-1] - period.mean)
    end = min(end, lead_time.high * demands[-1])
    cells = resolution.cells
    step = (end - start) / (cells - 2 * _MARGIN - 1)
    demands = demands / step

    def transform(factor: Any, weight: Any) -> Any:
        return np.fft.rfft(_lay(demands * factor, weights * weight, cells))

    first = floor(lead_time.low)
    whole = transform(1.0, 1.0)
    if lead_time.low == lead_time.high:
        total = transform(lead_time.low - first, 1.0)
    else:
        total = _mix_periods(lead_time, whole, transform, spread)
    offset = floor(start / step) - _MARGIN
    masses = np.roll(np.fft.irfft(total * whole**first), -offset % cells)
    return LeadTimeDemand.from_masses(summary, (np.arange(cells + 1) + offset - 0.5) * step, masses)


def _mix_periods(
    lead_time: Triangle, whole: Any, transform: Callable[[Any, Any], Any], spread: Floats
) -> Any:
    """The sum in the module's docstring by Horner's rule, counting from the first period."""
    first, last = floor(lead_time.low), ceil(lead_time.high)
    broken = {floor(corner) for corner in lead_time if corner % 1}
    if last - first > len(broken):
        # Elsewhere the lead time's density is a straight line, so two transforms serve them all.
        fading, growing = transform(spread, 1 - spread), transform(spread, spread)
    heights = lead_time.density(np.arange(first, last + 1.0)).tolist()
    total = 0.0
    for n in reversed(range(first, last)):
        if n in broken:
            begin, end = max(lead_time.low, n), min(lead_time.high, n + 1)
            times = begin + (end - begin) * spread
            fraction = transform(times - n, lead_time.density(times) * (end - begin))
        else:
            fraction = heights[n - first] * fading + heights[n + 1 - first] * growing
        total = total * whole + fraction
    return total


def _lay(positions: Floats, weights: Floats, cells: int) -> Any:
    """Share each weight among its three nearest cells so that mean and variance are both kept.

    Sharing between two would add variance, and hundreds of periods would add it hundreds of times.
    """
    nearest = np.rint(positions)
    off = positions - nearest
    index = nearest.astype(np.int64) & (cells - 1)
    pull = weights * off
    mass, first, second = (np.bincount(index, w, cells) for w in (weights, pull, pull * off))
    up, down = (second + first) / 2, (second - first) / 2
    mass -= second
    mass[1:] += up[:-1]
    mass[:-1] += down[1:]
    mass[0] += up[-1]
    mass[-1] += down[0]
    return mass


@cache
def _quadrature(resolution: Resolution) -> tuple[Floats, Floats, Floats]:
    """A Fibonacci rule on the unit square: demand's quantile, its weight, and a period's fraction.

    The quantiles crowd towards both tails, where the reorder point is decided.
    """
    order = np.arange(resolution.nodes)
    angle = np.pi * (order + 0.5) / resolution.nodes
    weights = np.sin(angle)
    fraction = (order * resolution.stride % resolution.nodes + 0.5) / resolution.nodes
    return (1 - np.cos(angle)) / 2, weights / weights.sum(), fraction
