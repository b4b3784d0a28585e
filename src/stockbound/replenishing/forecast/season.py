"""Seasonal indices, borrowed from the range and from items whose seasons look alike."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.sampling import like_parts

_MOST_FOLDS = 6
_DISCOUNT = 0.75  # the weight of a year, against the year after it
_OWN_VARIANCE = 0.02  # expected of the part of an index that no other item shares
_PRIOR_WEIGHTS = np.array([0.9, 0.7, 0.4])  # of the three patterns
_RIDGE = 50.0  # the precision of that prior, in variances of the noise
_BANDWIDTH = 1.6  # of the closer trend: twice its variance in time, as a share of the cycle
_MARGIN = 1.4  # by which a shared pattern must stand out from noise
_VARIANCE_FLOOR = 0.15  # of the median noise, which is added to every item's
_LOWEST = 0.15


class Season(NamedTuple):
    """Factors on each item's level: one row an item, and 1 where nothing is known."""

    past: Numbers
    """For each period of the history, as the other years predict it."""
    ahead: Numbers
    """For one whole cycle, starting with the next period."""
    planned: Numbers
    """Further factors on the next periods, for promotions. It may have no columns."""

    def total(self, periods: Numbers) -> Numbers:
        """The sum of each item's next ``periods`` factors. A part of a period counts in part."""
        length = self.ahead.shape[1]
        cycles, rest = np.divmod(np.reshape(periods, (-1, 1)), length)
        total = (self.ahead * (cycles + np.clip(rest - np.arange(length), 0, 1))).sum(1)
        soon = np.arange(self.planned.shape[1])
        within = np.clip(np.reshape(periods, (-1, 1)) - soon, 0, 1)
        return total + (self.ahead[:, soon % length] * (self.planned - 1) * within).sum(1)

    def factors(self, periods: Numbers) -> Numbers:
        """A column for each of these periods, counted from 0 for the next."""
        factors = self.ahead.take(periods, axis=1, mode="wrap")
        soon = (periods >= 0) & (periods < self.planned.shape[1])
        factors[:, soon] *= self.planned[:, periods[soon]]
        return factors


def find_season(sales: Numbers, seen: Numbers, length: int) -> Season:
    """The season of ``length`` periods. ``sales`` is 0 wherever ``seen`` is.

    Ratios to a moving average give three patterns: the range's, those that items share, and the
    item's own. The index is 1 + sum b pattern, with b fitted to years left out in turn, which is
    stacked regression (Breiman 1996).
    """
    count, periods = sales.shape
    length = length if periods >= length + 3 else 1
    found = Season(np.ones_like(sales), np.ones((count, length)), np.ones((count, 0)))
    for rows in like_parts(sales) if length > 1 else ():
        found.past[rows], found.ahead[rows] = _season(sales[rows], seen[rows], length)
    return found


def _season(sales: Numbers, seen: Numbers, length: int) -> list[Numbers]:
    periods = sales.shape[1]
    observed = seen.sum(1, keepdims=True)
    sales = sales / (sales.sum(1, keepdims=True) / np.maximum(observed, 1) + 1e-12)
    pairs = seen[:, 1:] * seen[:, :-1]
    noise = (np.diff(sales) ** 2 * pairs).sum(1, keepdims=True) + 1 / (observed + 1)
    noise = noise / np.maximum(2 * pairs.sum(1, keepdims=True), 1e-6) + 1e-4

    # The trend is first a mean over a whole cycle. With a season taken out, it can follow closer.
    time = np.arange(periods)
    middle = np.clip(time, (length - 1) / 2, periods - 1 - (length - 1) / 2)
    cycle = np.clip(length / 2 + 0.5 - abs(time[:, None] - middle), 0, 1)
    near = np.exp(-np.minimum((time[:, None] - time) ** 2 / (_BANDWIDTH * length), 25))
    factors = 1.0
    for around in (cycle, near):
        trend = sales @ around / np.maximum(seen * factors @ around, 1e-12) * seen
        season = _indices(sales, trend, noise, length)
        factors = season[0]
    return season


def _indices(sales: Numbers, trend: Numbers, noise: Numbers, length: int) -> list[Numbers]:
    """The past and coming indices that take ``trend`` to ``sales``, whose variance is ``noise``."""
    count, periods = sales.shape
    time = np.arange(periods)
    years, place = (periods - 1 - time) // length, (time - periods) % length
    folds = years % _MOST_FOLDS
    by_place = np.eye(length)[place] * _DISCOUNT ** years[:, None]

    def patterns(kept: Numbers) -> Numbers:
        adding = by_place * kept[:, None]
        return _patterns(sales @ adding, trend @ adding, noise)

    past, ahead = np.empty((3, count, periods)), patterns(folds >= 0)
    for fold in np.unique(folds):
        predicted = patterns(folds != fold)
        for end in range(periods - fold * length, 0, -_MOST_FOLDS * length):
            past[:, :, max(end - length, 0) : end] = predicted[:, :, max(length - end, 0) :]
    root = np.sqrt(_precision(noise))
    stacking = _stacking_weights(
        (past * (trend * root)).reshape(3, -1), ((sales - trend) * root).ravel()
    )
    # A period with no other year to predict it still shows how the whole range moved. That is mixed
    # with another period's move, so that it foretells itself only as well as a year does the next.
    once, b = place[(time < length) & (time + length >= periods)], min(stacking[0], 1)
    other = np.random.default_rng(0).permutation(length)[once]
    mixed = b * ahead[0][:, once] + np.sqrt(1 - b**2) * ahead[0][:, other]
    past[0][:, max(periods - length, 0) : length] = mixed
    return [np.maximum(1 + np.tensordot(stacking, part, 1), _LOWEST) for part in (past, ahead)]


def _precision(noise: Numbers) -> Numbers:
    """Inverse-variance weights, with a floor on the variance so that no item takes all."""
    return 1 / (noise + _VARIANCE_FLOOR * np.median(noise))


def _patterns(sales: Numbers, trend: Numbers, noise: Numbers) -> Numbers:
    """The three patterns, as departures from 1, given totals by item and place in the cycle.

    The range's is a precision-weighted ratio. The shared one is the principal components of the
    rest, and the item's own is what they leave. Each is shrunk by signal / (signal + noise), which
    is continuous in the eigenvalue, so it does not matter how near-equal components are split.
    """
    count, length = sales.shape
    weight = _precision(noise)
    expected = (weight * trend).sum(0)
    common = np.where(expected > 0, (weight * sales).sum(0) / np.maximum(expected, 1e-12), 1)
    years = trend.mean(1, keepdims=True) + 1e-6
    rest, noise = (sales - trend * common) / np.maximum(trend, years), noise / years
    weight = _precision(noise)
    weighted = rest * (weight / np.linalg.norm(weight))
    eigenvalues, components = np.linalg.eigh(weighted.T @ weighted)
    # Noise alone gives eigenvalues up to this edge (Marchenko and Pastur 1967).
    edge = _MARGIN * np.median(eigenvalues) * (1 + np.sqrt(length / count)) ** 2
    signal = np.maximum(eigenvalues - edge, 0)
    shared = (rest @ components * (signal / (signal + noise))) @ components.T
    own = (rest - shared) * (_OWN_VARIANCE / (_OWN_VARIANCE + noise))
    return np.stack([np.broadcast_to(common - 1, rest.shape), shared, own])


def _stacking_weights(predicted: Numbers, actual: Numbers) -> Numbers:
    """Non-negative ridge regression: the least |actual - b predicted|^2 + ridge |b - prior|^2."""
    ridge = _RIDGE * float(actual.var()) + 1e-9
    products = predicted @ predicted.T
    root = np.linalg.cholesky(products + np.eye(3) * (ridge + 1e-5 * products.trace()))
    found = nnls(root.T, np.linalg.solve(root, predicted @ actual + ridge * _PRIOR_WEIGHTS))[0]
    return np.minimum(found, 1.1)
