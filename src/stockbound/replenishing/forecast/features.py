"""What an item's past says at a given moment: a baseline forecast, and features to correct it."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers

_RATES = (0.01, 0.05, 0.12, 0.3, 0.6)  # of smoothing, from the slowest
_OFTEN = 0.25  # the share of periods with a sale, below which the slowest rate counts for more
_BASELINE_MIX = (0.15, 0.2, 0.35, 0.3, 0.0)


class Past(NamedTuple):
    """One row an item."""

    sales: Numbers
    """0 in a period that was not seen."""
    seen: Numbers
    """1 in each observed period from the first sale on, and otherwise 0."""
    season: Numbers
    unit: Numbers
    """A column: 1 for an item sold in whole units, and otherwise 0."""

    def rows(self, which: Numbers) -> "Past":
        return Past(*(part[which] for part in self))


class Features(NamedTuple):
    """By item and moment."""

    mean: Numbers
    """The baseline forecast of the demand in the window that follows."""
    sd: Numbers
    values: Numbers
    """On a last axis, numbers without units, which therefore compare across items."""


def read_features(past: Past, moments: Numbers, window: Numbers, ahead: Numbers) -> Features:
    """The features at the end of the periods ``moments``, from the sales up to then.

    The baseline is a mix of simple exponential smoothings of the seasonally adjusted sales y, each
    in its weighted form, sum w (1 - rate)^lag y / sum w (1 - rate)^lag, which allows for gaps.

    ``window`` is a column of lengths, and ``ahead`` the sum of the season over each window.
    """
    sales, seen, season, unit = past
    time = np.arange(sales.shape[1])
    kernels = [_kernel(rate, time, moments) for rate in _RATES]
    weights = [np.maximum(seen @ kernel, 1e-20) for kernel in kernels]

    def smooth(values: Numbers, speed: int) -> Numbers:
        return values @ kernels[speed] / weights[speed]

    # A low season says less about the level than a usual period does, and a peak says no more.
    adjusted, precision = sales / season, np.minimum(season, 1) * seen
    weighted = adjusted * precision
    levels = [weighted @ kernel / np.maximum(precision @ kernel, 1e-20) for kernel in kernels]
    level = sum(share * part for share, part in zip(_BASELINE_MIX, levels, strict=True))
    # Fast smoothing overrates the latest of sales that are rare (Croston 1972).
    sold = (sales > 0) * 1.0
    frequency = smooth(sold, 0)
    level -= np.maximum(1 - frequency / _OFTEN, 0) * np.maximum(level - levels[0], 0)
    before = _kernel(_RATES[2], time, time - 1)
    age = seen.cumsum(1)
    errors = (
        (adjusted - weighted @ before / np.maximum(precision @ before, 1e-20)) * seen * (age > 1)
    )
    since_sale = (age - np.maximum.accumulate(age * sold, 1))[:, moments]
    age = age[:, moments]

    # A few periods cannot show how much demand varies, so a prior counts until there are more.
    prior = (0.25 * unit * levels[0] + 0.125 * levels[0] ** 2) / np.sqrt(np.maximum(age, 1))
    roots = [np.sqrt(smooth(errors**2, speed) + prior / weights[speed]) for speed in (0, 2)]
    sizes = [smooth(abs(errors), speed) for speed in (1, 3)]
    sd = 0.25 * (roots[0] + roots[1]) + 0.6 * sizes[0] + 1e-9
    lift, size = ahead / window, level + 0.05 * sd
    in_units = [
        *(part - level for part in levels),
        smooth(np.sqrt(adjusted), 2) ** 2 - level,
        smooth(sales, 1) - level * lift,
        smooth(sales, 3) - level * lift,
        (lift - 1) * level,
        errors[:, moments],
        smooth(errors * abs(errors), 0) / sd,
        *sizes,
        *roots,
    ]
    logged = sd / size, size, window, 1 + since_sale, 1 + since_sale * frequency
    values = np.empty((len(in_units) + len(logged) + 2, *sd.shape))
    parts = chain(
        (part / sd for part in in_units), map(np.log, logged), (frequency, smooth(sold, 2))
    )
    for out, part in zip(values, parts, strict=True):
        np.arcsinh(part, out=out)
    spread = sd * np.sqrt(ahead * np.sqrt(lift))
    return Features(level * ahead, spread, np.moveaxis(values, 0, -1))


def _kernel(rate: float, time: Numbers, moments: Numbers) -> Numbers:
    """The weight of each period at each moment, which is 0 for a period still to come."""
    lag = moments - time[:, None]
    fading = np.maximum((1 - rate) ** np.arange(len(time) + 1.0), 1e-12)
    return fading[abs(lag)] * (lag >= 0)
