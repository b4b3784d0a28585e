"""A distribution of demand for each item, held as a few quantiles."""

from functools import cache, cached_property

import numpy as np
from scipy.special import expit, gammaincinv

from stockbound.bounds.rows import Floats, Ints

LOG_ODDS = np.array([-3, -1.5, -0.5, 0.5, 1.3, 2.1, 2.9, 3.8, 5])
"""The log-odds at which the quantiles are held. Between and beyond them, they are linear."""

_EDGES = np.concatenate([np.linspace(-5, 5, 41), np.linspace(5.5, 10, 10)])
_NODES = np.concatenate([[-6], (_EDGES[1:] + _EDGES[:-1]) / 2, [11]])
PROBABILITIES = np.diff(expit(_EDGES), prepend=0, append=1)
"""The chance of each of a distribution's ``outcomes``."""
_LEAST_LOG_SHAPE, _SHAPE_STEP, _SHAPES = -10.0, 0.025, 1520
_HALVES = 21, 16, 8, 4, 2, 1  # The steps of a binary search among the 52 outcomes.
_TAIL_PROBABILITIES = np.append(PROBABILITIES[::-1].cumsum()[::-1], 0)


class Quantiles:
    """``values`` has the quantiles on its last axis. ``unit`` is 1 for whole units, or else 0.

    Whole units are spread evenly over the unit below them, so that their quantiles have no steps.
    Rounding up gives them back.
    """

    def __init__(self, values: Floats, unit: Floats) -> None:
        self.values, self.unit = np.sort(values), unit

    @classmethod
    def gamma(cls, mean: Floats, sd: Floats, most: Floats, unit: Floats) -> "Quantiles":
        """A gamma distribution, with none of the quantiles that are held above ``most``."""
        shape = (mean / (np.maximum(sd, 1e-9 * mean) + 1e-300)) ** 2
        place = (np.log(shape + 1e-9) - _LEAST_LOG_SHAPE) / _SHAPE_STEP
        place, table = place.clip(0, _SHAPES - 2), _gamma_table()
        below = place.astype(int)
        ratios = table[below] + (table[below + 1] - table[below]) * (place % 1)[..., None]
        values = np.minimum(ratios * mean[..., None], most[..., None])
        return cls(values - unit[..., None] / 2, unit)

    def rows(self, which: Ints) -> "Quantiles":
        return Quantiles(self.values[which], self.unit[which])

    @property
    def scale(self) -> Floats:
        """How fast the upper quantiles rise with the log-odds, as a logistic scale does."""
        return (self.values[..., 6] - self.values[..., 3]) / (LOG_ODDS[6] - LOG_ODDS[3]) + 1e-9

    def at(self, log_odds: Floats | float) -> Floats:
        """Each distribution's quantile at its own log-odds."""
        below, share = _between(np.asarray(log_odds))
        first = np.arange(0, self.values.size, len(LOG_ODDS)).reshape(self.values.shape[:-1])
        first = first + below
        low = self.values.take(first)
        return low + (self.values.take(first + 1) - low) * share

    @cached_property
    def outcomes(self) -> Floats:
        """Demands that stand for the distribution, one for each of ``PROBABILITIES``."""
        below, share = _between(_NODES)
        low = self.values[:, below]
        found = np.maximum(low + (self.values[:, below + 1] - low) * share, 0)
        return np.where(self.unit[:, None] > 0, np.ceil(found), found)

    def above(self, level: Floats) -> tuple[Floats, Floats]:
        """P(D > level), and E(D; D > level), of which the expected stock and shortage are made."""
        outcomes, totals = self._tails
        count = outcomes.shape[1]
        first, flat = np.zeros(count, np.uint8), np.arange(count)
        for step in _HALVES:  # to the first outcome above the level
            passed = outcomes.ravel()[(step - 1) * count :].take(flat) <= level
            first += passed.view(np.uint8) * np.uint8(step)
            flat += passed * (step * count)
        return _TAIL_PROBABILITIES.take(first), totals.take(flat)

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        outcomes = np.ascontiguousarray(self.outcomes.T)
        totals = np.zeros((len(outcomes) + 1, outcomes.shape[1]))
        for at in reversed(range(len(outcomes))):
            totals[at] = totals[at + 1] + PROBABILITIES[at] * outcomes[at]
        return outcomes, totals

    @property
    def mean(self) -> Floats:
        return self._tails[1][0]

    def minus_uniform(self, width: Floats) -> "Quantiles":
        """Less an amount that is uniform from 0 to ``width``. Exact for a logistic distribution.

        With a = width / its scale, the chance p then has the log-odds
        log((e^pa - 1) / (e^a - e^pa)) in the distribution as it was.
        """
        if not width.any():
            return self
        scale, p = self.scale[..., None], expit(LOG_ODDS)
        a = width[..., None] / scale + 1e-12
        log_odds = np.log(np.expm1(-p * a) / np.expm1((p - 1) * a)) + (p - 1) * a
        return Quantiles(
            self.values + scale * (log_odds - LOG_ODDS) * (width[..., None] > 0), self.unit
        )


def _between(log_odds: Floats) -> tuple[Ints, Floats]:
    """The quantile held just below ``log_odds``, and how far they lie towards the next."""
    below = np.zeros(np.shape(log_odds), np.int64)
    for edge in LOG_ODDS[1:-1]:
        below += log_odds > edge
    return below, (log_odds - LOG_ODDS.take(below)) / np.diff(LOG_ODDS).take(below)


@cache
def _gamma_table() -> Floats:
    """By shape, the quantiles over the mean. Lines between them err by about 1e-4 of the sd."""
    shapes = np.exp(_LEAST_LOG_SHAPE + _SHAPE_STEP * np.arange(_SHAPES))[:, None]
    return gammaincinv(shapes, expit(LOG_ODDS)) / shapes
