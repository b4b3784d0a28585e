"""Seasonal indices, borrowed from the range and from items whose seasons look alike."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from stockbound.bounds.rows import Numbers

_MOST_ITEMS = 4000
_MOST_FOLDS = 6
_FADE = 0.75  # the weight of a year, against the year after it
_OWN_VARIANCE = 0.02  # expected of the part of an index that no other item shares
_USUAL_BELIEF = np.array([0.9, 0.7, 0.4])  # in each pattern, until the history shows otherwise
_DOUBT = 50.0  # the evidence, in variances of the noise, that counts as much as that belief
_REACH = 1.6  # of the closer trend: twice its variance in time, as a share of the cycle
_MARGIN = 1.4  # by which a shared pattern must stand out from noise
_SAY = 0.15  # of the median noise, which is added to every item's
_LOWEST = 0.15


class Season(NamedTuple):
    """Factors on each item's level: one row an item, and 1 where nothing is known."""

    past: Numbers
    """For each period of the history, as the other years would have foretold it."""
    ahead: Numbers
    """For one whole cycle, starting with the next period."""

    def total(self, periods: Numbers) -> Numbers:
        """The sum of each item's next ``periods`` factors. A part of a period counts in part."""
        length = self.ahead.shape[1]
        cycles, rest = np.divmod(np.reshape(periods, (-1, 1)), length)
        return (self.ahead * (cycles + np.clip(rest - np.arange(length), 0, 1))).sum(1)


def find_season(sales: Numbers, seen: Numbers, length: int) -> Season:
    """The season of ``length`` periods. ``sales`` is 0 wherever ``seen`` is.

    Each year is foretold from the others by three patterns: the range's, those that items share,
    and the item's own. Each pattern is believed as far as it foretold the years left out.
    """
    count, periods = sales.shape
    length = length if periods >= length + 3 else 1
    found = Season(np.ones_like(sales), np.ones((count, length), np.float32))
    totals = sales.sum(1)
    by_size = np.argsort(totals, kind="stable")[np.count_nonzero(totals == 0) :]
    # A large range is dealt into like parts, each enough to show the patterns.
    parts = -(-len(by_size) // _MOST_ITEMS) if length > 1 else 0
    for part in range(parts):
        rows = by_size[part::parts]
        found.past[rows], found.ahead[rows] = _season(sales[rows], seen[rows], length)
    return found


def _season(sales: Numbers, seen: Numbers, length: int) -> Season:
    periods = sales.shape[1]
    observed = seen.sum(1, keepdims=True)
    sales = sales / (sales.sum(1, keepdims=True) / np.maximum(observed, 1) + 1e-12)
    pairs = seen[:, 1:] * seen[:, :-1]
    noise = (np.diff(sales) ** 2 * pairs).sum(1, keepdims=True) + 1 / (observed + 1)
    noise = noise / np.maximum(2 * pairs.sum(1, keepdims=True), 1e-6) + 1e-4

    # The trend is first a mean over a whole cycle. With a season taken out, it can follow closer.
    time = np.arange(periods, dtype=np.float32)
    middle = np.clip(time, (length - 1) / 2, periods - 1 - (length - 1) / 2)
    cycle = np.clip(length / 2 + 0.5 - abs(time[:, None] - middle), 0, 1)
    near = np.exp(-np.minimum((time[:, None] - time) ** 2 / (_REACH * length), 25))
    factors = 1.0
    for around in (cycle, near):
        trend = sales @ around / np.maximum(seen * factors @ around, 1e-12) * seen
        season = _against(sales, trend, noise, length)
        factors = season.past
    return season


def _against(sales: Numbers, trend: Numbers, noise: Numbers, length: int) -> Season:
    """The season that takes ``trend`` to ``sales``. ``noise`` is each item's own variance."""
    count, periods = sales.shape
    time = np.arange(periods)
    years, place = (periods - 1 - time) // length, (time - periods) % length
    folds = years % _MOST_FOLDS
    by_place = (np.eye(length)[place] * _FADE ** years[:, None]).astype(np.float32)

    def patterns(kept: Numbers) -> Numbers:
        adding = by_place * kept[:, None]
        return _patterns(sales @ adding, trend @ adding, noise)

    past, ahead = np.empty((3, count, periods), np.float32), patterns(folds >= 0)
    for fold in np.unique(folds):
        past[:, :, folds == fold] = patterns(folds != fold)[:, :, place[folds == fold]]
    root = np.sqrt(_say(noise))
    belief = _belief((past * (trend * root)).reshape(3, -1), ((sales - trend) * root).ravel())
    # A period with no other year to foretell it still shows how the whole range moved.
    once = (time < length) & (time + length >= periods)
    past[0][:, once] = ahead[0][:, place[once]]
    factors = (np.maximum(1 + np.tensordot(belief, part, 1), _LOWEST) for part in (past, ahead))
    return Season(*factors)


def _say(noise: Numbers) -> Numbers:
    """The weight of each item: more for a steady one, but never all."""
    return 1 / (noise + _SAY * np.median(noise))


def _patterns(sales: Numbers, trend: Numbers, noise: Numbers) -> Numbers:
    """The three patterns, as departures from 1, given totals by item and place in the cycle."""
    count, length = sales.shape
    weight = _say(noise)
    expected = (weight * trend).sum(0)
    common = np.where(expected > 0, (weight * sales).sum(0) / np.maximum(expected, 1e-12), 1)
    years = trend.mean(1, keepdims=True) + 1e-6
    rest, noise = (sales - trend * common) / np.maximum(trend, years), noise / years
    say = _say(noise)
    weighted = rest * (say / np.linalg.norm(say))
    strength, shapes = np.linalg.eigh((weighted.T @ weighted).astype(float))
    # Noise alone gives strengths up to this edge (Marchenko and Pastur).
    edge = _MARGIN * np.median(strength) * (1 + np.sqrt(length / count)) ** 2
    signal, shapes = np.maximum(strength - edge, 0).astype(np.float32), shapes.astype(np.float32)
    shared = (rest @ shapes * (signal / (signal + noise))) @ shapes.T
    own = (rest - shared) * (_OWN_VARIANCE / (_OWN_VARIANCE + noise))
    return np.stack([np.broadcast_to(common - 1, rest.shape), shared, own])


def _belief(foretold: Numbers, actual: Numbers) -> Numbers:
    """The multiples of the patterns, none negative, that come closest to what happened."""
    doubt = _DOUBT * float(actual.var()) + 1e-9
    products = (foretold @ foretold.T).astype(float)
    root = np.linalg.cholesky(products + np.eye(3) * (doubt + 1e-5 * products.trace()))
    found = nnls(root.T, np.linalg.solve(root, foretold @ actual + doubt * _USUAL_BELIEF))[0]
    return np.minimum(found, 1.1).astype(np.float32)
