"""The distribution of demand in a window, held as a few quantiles."""

from functools import cache, cached_property

import numpy as np
from scipy.special import expit, gammaincinv

from stockbound.bounds.rows import Numbers

ODDS = np.array([-3, -1.5, -0.5, 0.5, 1.3, 2.1, 2.9, 3.8, 5])
"""The log-odds at which the quantiles are held. Between and beyond them, they are linear."""

_EDGES = np.concatenate([np.linspace(-5, 5, 41), np.linspace(5.5, 10, 10)])
_NODES = np.concatenate([[-6], (_EDGES[1:] + _EDGES[:-1]) / 2, [11]])
CHANCES = np.diff(expit(_EDGES), prepend=0, append=1)
"""The chance of each of a distribution's ``outcomes``."""
_LEAST_LOG_SHAPE, _SHAPE_STEP, _SHAPES = -10.0, 0.025, 1520
_HALVES = 21, 16, 8, 4, 2, 1  # a binary search among the 52 outcomes
_TAIL_CHANCES = np.append(CHANCES[::-1].cumsum()[::-1], 0)


class Quantiles:
    """``values`` has the quantiles on its last axis. ``unit`` is 1 for whole units, or else 0.

    Whole units are spread evenly over the unit below them, so that their quantiles have no steps.
    Rounding up gives them back.
    """

    def __init__(self, values: Numbers, unit: Numbers) -> None:
        self.values, self.unit = np.sort(values), unit

    @classmethod
    def gamma(cls, mean: Numbers, sd: Numbers, unit: Numbers) -> "Quantiles":
        """A gamma distribution, for where no shape has been learnt."""
        scale = (np.maximum(sd, 1e-6 * mean) ** 2 / (mean + 1e-30) + 1e-30)[:, None]
        log_shape = np.log(np.maximum(mean[:, None] / scale, 1e-9))
        place = np.clip((log_shape - _LEAST_LOG_SHAPE) / _SHAPE_STEP, 0, _SHAPES - 2)
        below, table = place[:, 0].astype(int), _gamma_table()
        ratios = table[below] + (table[below + 1] - table[below]) * (place % 1)
        return cls(ratios * mean[:, None] - unit[:, None] / 2, unit)

    def rows(self, which: Numbers) -> "Quantiles":
        return Quantiles(self.values[which], self.unit[which])

    @property
    def tail(self) -> Numbers:
        """How fast the upper quantiles rise with the log-odds."""
        return (self.values[..., 6] - self.values[..., 3]) / (ODDS[6] - ODDS[3]) + 1e-9

    def at(self, odds: Numbers) -> Numbers:
        """Each distribution's quantile at its own log-odds."""
        below, share = _between(odds)
        first = np.arange(0, self.values.size, len(ODDS)).reshape(self.values.shape[:-1]) + below
        low = self.values.take(first)
        return low + (self.values.take(first + 1) - low) * share

    @cached_property
    def outcomes(self) -> Numbers:
        """Demands that stand for the distribution, one for each of ``CHANCES``."""
        below, share = _between(_NODES)
        low = self.values[:, below]
        found = np.maximum(low + (self.values[:, below + 1] - low) * share, 0)
        return np.where(self.unit[:, None] > 0, np.ceil(found), found)

    def above(self, level: Numbers) -> tuple[Numbers, Numbers]:
        """P(D > level), and E(D; D > level), of which the expected stock and shortage are made."""
        outcomes, totals = self._tails
        count = outcomes.shape[1]
        first, flat = np.zeros(count, np.uint8), np.arange(count)
        for step in _HALVES:  # to the first outcome above the level
            passed = outcomes.ravel()[(step - 1) * count :].take(flat) <= level
            first += passed.view(np.uint8) * np.uint8(step)
            flat += passed * (step * count)
        return _TAIL_CHANCES.take(first), totals.take(flat)

    @cached_property
    def _tails(self) -> tuple[Numbers, Numbers]:
        outcomes = np.ascontiguousarray(self.outcomes.T)
        totals = np.zeros((len(outcomes) + 1, outcomes.shape[1]))
        for at in reversed(range(len(outcomes))):
            totals[at] = totals[at + 1] + CHANCES[at] * outcomes[at]
        return outcomes, totals

    @property
    def mean(self) -> Numbers:
        return self._tails[1][0]

    def moments(self) -> tuple[Numbers, Numbers]:
        """The mean and the sd."""
        mean = self.outcomes @ CHANCES
        return mean, np.sqrt((self.outcomes - mean[:, None]) ** 2 @ CHANCES)

    def less(self, width: Numbers) -> "Quantiles":
        """Less an amount that is uniform from 0 to ``width``. Exact for a logistic distribution.

        With a = width / its scale, the chance p then has the log-odds
        log((e^pa - 1) / (e^a - e^pa)) in the distribution as it was.
        """
        if not width.any():
            return self
        scale, p = self.tail[..., None], expit(ODDS)
        a = width[..., None] / scale + 1e-12
        odds = np.log(np.expm1(-p * a) / np.expm1((p - 1) * a)) + (p - 1) * a
        return Quantiles(self.values + scale * (odds - ODDS) * (width[..., None] > 0), self.unit)

    def moved(self, mean: Numbers, sd: Numbers) -> "Quantiles":
        """With another mean and sd, departing from a gamma distribution as this one does."""
        old_mean, old_sd = self.moments()
        departure = self.values - self.gamma(old_mean, old_sd, self.unit).values
        kept = np.minimum(sd, 2 * old_sd) / np.maximum(old_sd, 1e-30)
        values = self.gamma(mean, sd, self.unit).values + departure * kept[:, None]
        return Quantiles(values, self.unit)


def _between(odds: Numbers) -> tuple[Numbers, Numbers]:
    """The quantile held just below ``odds``, and how far they lie towards the next."""
    below = np.zeros(np.shape(odds), np.int8)
    for edge in ODDS[1:-1]:
        below += odds > edge
    return below, (odds - ODDS.take(below)) / np.diff(ODDS).take(below)


@cache
def _gamma_table() -> Numbers:
    """By shape, the quantiles over the mean. Lines between them err by about 1e-4 of the sd."""
    shapes = np.exp(_LEAST_LOG_SHAPE + _SHAPE_STEP * np.arange(_SHAPES))[:, None]
    return gammaincinv(shapes, expit(ODDS)) / shapes
