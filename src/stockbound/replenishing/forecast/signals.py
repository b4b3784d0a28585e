"""What an item's past says at a given moment: a first guess, and the signals that may mend it."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers

_RATES = (0.01, 0.05, 0.12, 0.3, 0.6)  # of smoothing, from the slowest
_FIRST_GUESS = (0.15, 0.2, 0.35, 0.3, 0.0)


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


class Signals(NamedTuple):
    """By item and moment."""

    mean: Numbers
    """A first guess at the demand in the window that follows."""
    sd: Numbers
    values: Numbers
    """On a last axis, numbers without units, which therefore compare across items."""


def read_signals(past: Past, moments: Numbers, window: Numbers, ahead: Numbers) -> Signals:
    """The signals at the end of the periods ``moments``, from the sales up to then.

    ``window`` is a column of lengths, and ``ahead`` the sum of the season over each window.
    """
    sales, seen, season, unit = past
    time = np.arange(sales.shape[1])
    kernels = [_kernel(rate, time, moments) for rate in _RATES]
    weights = [np.maximum(seen @ kernel, 1e-20) for kernel in kernels]

    def smooth(values: Numbers, speed: int) -> Numbers:
        return values @ kernels[speed] / weights[speed]

    # A low season says less about the level than a usual period does, and a peak says no more.
    adjusted, say = sales / season, np.minimum(season, 1) * seen
    said = adjusted * say
    levels = [said @ kernel / np.maximum(say @ kernel, 1e-20) for kernel in kernels]
    level = sum(share * part for share, part in zip(_FIRST_GUESS, levels, strict=True))
    before = _kernel(_RATES[2], time, time - 1)
    age = seen.cumsum(1)
    errors = (adjusted - said @ before / np.maximum(say @ before, 1e-20)) * seen * (age > 1)
    sold = (sales > 0).astype(np.float32)
    silence = (age - np.maximum.accumulate(age * sold, 1))[:, moments]
    age = age[:, moments]

    # A few periods cannot show how much demand varies, so a guess counts until there are more.
    guess = (0.25 * unit * levels[0] + 0.125 * levels[0] ** 2) / np.sqrt(np.maximum(age, 1))
    roots = [np.sqrt(smooth(errors**2, speed) + guess / weights[speed]) for speed in (0, 2)]
    sizes = [smooth(abs(errors), speed) for speed in (1, 3)]
    sd = 0.25 * (roots[0] + roots[1]) + 0.6 * sizes[0] + 1e-9
    often, lift, size = smooth(sold, 0), ahead / window, level + 0.05 * sd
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
    values = [
        *(part / sd for part in in_units),
        *map(np.log, (sd / size, size, window + 0 * sd, 1 + silence, 1 + silence * often)),
        often,
        smooth(sold, 2),
    ]
    spread = sd * np.sqrt(ahead * np.sqrt(lift))
    return Signals(level * ahead, spread, np.arcsinh(np.stack(values, -1, dtype=np.float32)))


def _kernel(rate: float, time: Numbers, moments: Numbers) -> Numbers:
    """The weight of each period at each moment, which is 0 for a period still to come."""
    lag = moments - time[:, None]
    fading = np.maximum((1 - rate) ** np.arange(len(time) + 1.0), 1e-12).astype(np.float32)
    return fading[abs(lag)] * (lag >= 0)
