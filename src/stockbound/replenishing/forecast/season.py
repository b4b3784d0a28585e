"""Seasonal indices: an item's own where they stand out from its noise, and else borrowed.

Ratios to a moving average over one cycle (classical decomposition) are explained in turn by the
range, the category, the principal components that items share, and the item itself. Each such
pattern is shrunk by signal / (signal + noise). The index is 1 + sum of weight x pattern, with the
weights that best predict cycles left out in turn, which is stacked regression (Breiman 1996).
"""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.sampling import partition
from stockbound.replenishing.inputs import YEAR

SHORTEST = {"day": {7: 14, 364: 378}, "week": {52: 54}, "month": {12: 14}, None: {}}
"""By kind of period: the length of each cycle, and the shortest history that can show it."""
_MOST_FOLDS = 5
_LOWEST_INDEX = 0.03
_LEAST_SIGNAL = 0.001  # The variance that a pattern is taken to have, beyond what the data shows.
_SLOPE_RIDGE = 20  # The noisier an item is, the less its moving average is extrapolated.
_RIDGE = 50.0  # The prior weights count as this many observations of the whole range.
_MARGIN = 1.4  # A principal component must be this many times what noise alone would give.


class Season(NamedTuple):
    """Factors on each item's level, which are 1 where nothing is known."""

    past: Floats
    """For each period of the history, as the other cycles predict it."""
    ahead: Floats
    """For one whole cycle, starting with the next period."""


def cycles_within(periods: int, period: str | None) -> list[int]:
    """The lengths of the cycles that so many periods can show: the week's, and the year's."""
    return [length for length, least in SHORTEST[period].items() if periods >= least]


def find_season(sales: Floats, observed: Bools, category: Ints, period: str | None) -> Season:
    """``sales`` is 0 wherever ``observed`` is false."""
    count, periods = sales.shape
    cycles = cycles_within(periods, period)
    season = Season(np.ones(sales.shape), np.ones((count, max(cycles, default=1))))
    for rows in partition(sales, category) if cycles else ():
        groups, block = np.unique(category[rows], return_inverse=True)[1], 1
        for length in cycles:
            # The year of daily sales is found in their weekly totals, without the weekdays.
            exposure = _totals(observed[rows] * season.past[rows], block) / block
            totals = _totals(sales[rows], block)
            past, ahead = _indices(totals, exposure, groups, length // block, length / YEAR[period])
            season.past[rows] *= past.repeat(block, 1)[:, -periods:]
            season.ahead[rows] *= np.tile(ahead.repeat(block, 1), max(cycles) // length)
            block = length
    return season


def _blocks(values: Floats, length: int) -> Floats:
    """By item, block and place in it. The last block ends with the history."""
    padded = np.pad(values, ((0, 0), (-values.shape[1] % length, 0)))
    return padded.reshape(len(values), -1, length)


def _totals(values: Floats, length: int) -> Floats:
    return _blocks(values, length).sum(2) if length > 1 else values


def _indices(
    sales: Floats, exposure: Floats, category: Ints, length: int, years: float
) -> tuple[Floats, Floats]:
    """The past and coming indices of a cycle, which has ``length`` periods and lasts ``years``."""
    count, periods = sales.shape
    sales = sales * (exposure.sum(1) / sales.sum(1))[:, None]
    noise = np.minimum(*(_noise(sales, exposure, lag) for lag in (1, length)))
    first = (exposure > 0).argmax(1)[:, None]
    baseline = _moving_average(sales, exposure, first, length, noise) * exposure
    # An item that is younger than one cycle cannot tell its season from its level.
    age = np.minimum((periods - first) / length, 1) ** 4
    residual, baseline = _blocks((sales - baseline) * age, length), _blocks(baseline * age, length)

    cycles_ago = np.arange(baseline.shape[1])[::-1]
    discount, fold = constants.SEASON_DISCOUNT ** (cycles_ago * years), cycles_ago % _MOST_FOLDS
    bandwidth = max(constants.SEASON_BANDWIDTH * length / 52, 0.8)
    distance = abs(np.arange(length)[:, None] - np.arange(length))
    kernel = np.exp(-np.minimum((np.minimum(distance, length - distance) / bandwidth) ** 2 / 2, 50))
    kernel /= kernel.sum(0)

    def patterns(weight: Floats) -> Floats:
        variance = noise * (weight**2 @ baseline)
        return _patterns(weight @ residual, weight @ baseline, variance, noise, category, kernel)

    folds = range(fold.max() + 1)
    ahead, left_out = patterns(discount), [patterns(discount * (fold != k)) for k in folds]
    elsewhere = np.array([(discount * (fold != k)) @ baseline > 0 for k in folds])
    products, moments = np.zeros((count, len(ahead), len(ahead))), np.zeros((count, len(ahead), 1))
    for k in folds:
        weight = discount * (fold == k)
        x = left_out[k].transpose(1, 0, 2)
        products += x * (weight @ baseline * elsewhere[k])[:, None] @ x.transpose(0, 2, 1)
        moments += x @ (weight @ residual * elsewhere[k])[..., None]
    weights = _stacking_weights(products / noise[..., None], moments / noise[..., None])

    index = 1 + np.einsum("ik,kip->ip", weights, ahead)
    others = np.array([1 + np.einsum("ik,kip->ip", weights, each) for each in left_out])
    # Where no other cycle shows a period, the index that was fitted to it stands.
    past = np.where(elsewhere.any(1, keepdims=True), others, index)[fold]
    past = past.transpose(1, 0, 2).reshape(count, -1)[:, -periods:]
    return np.maximum(past, _LOWEST_INDEX), np.maximum(index, _LOWEST_INDEX)


def _noise(sales: Floats, exposure: Floats, lag: int) -> Floats:
    """The variance of sales that lie ``lag`` periods apart. Few pairs give a huge one."""
    rate, pairs = sales / np.maximum(exposure, 1e-9), exposure[:, lag:] * exposure[:, :-lag]
    squares = ((rate[:, lag:] - rate[:, :-lag]) ** 2 * pairs).sum(1, keepdims=True)
    count = pairs.sum(1, keepdims=True)
    return np.where(count > 4 + 1e-9, squares / (2 * count + 1e-9) + 1e-4, 1e3)


def _moving_average(
    sales: Floats, exposure: Floats, first: Ints, length: int, noise: Floats
) -> Floats:
    """Over one cycle around each period. At the ends it goes on with its slope there."""
    periods = sales.shape[1]
    running = np.pad(np.array([sales, exposure]).cumsum(2), ((0, 0), (0, 0), (1, 0)))
    totals, counts = running[..., length:] - running[..., :-length]
    means = totals / np.maximum(counts, 1e-9)
    last = periods - length
    first = np.minimum(first, last)
    span = np.minimum(last - first, max(length // 2, 1))
    start = np.arange(periods) - (length - 1) / 2

    def at(window: Ints) -> Floats:
        return np.take_along_axis(means, window, 1)

    inside = np.clip(np.ceil(start).astype(int), first, last)
    slope = np.where(start > last, means[:, -1:] - at(last - span), at(first + span) - at(first))
    slope /= span + _SLOPE_RIDGE * noise
    beyond = start - np.clip(start, first, last)
    return at(inside) + np.maximum(slope * beyond, -0.7 * at(inside))


def _patterns(
    residual: Floats,
    baseline: Floats,
    variance: Floats,
    noise: Floats,
    category: Ints,
    kernel: Floats,
) -> Floats:
    """The seven patterns, from each item's totals for each place in the cycle.

    The range, the category and the item each give a smooth pattern and the sharp rest of it.
    """
    count, length = baseline.shape
    precision, found = 1 / (noise + np.median(noise)), []

    def take(pattern: Floats) -> None:
        nonlocal residual
        found.append(pattern)
        residual = residual - pattern * baseline

    def take_mean_of(group: Ints | None) -> None:
        terms = np.array([residual * precision, baseline * precision, variance * precision**2])
        if group is not None:
            cells = (group[:, None] * length + np.arange(length)).ravel()
            terms = np.array([np.bincount(cells, x.ravel()).reshape(-1, length) for x in terms])
        total, weight, error = terms
        usual = weight.mean(1, keepdims=True) + 1e-12
        smooth = total @ kernel / (weight @ kernel + 1e-3 * usual)
        sharp = (total - smooth * weight) / np.maximum(weight, usual / 2)
        error = error.mean(1, keepdims=True) / usual**2
        share = kernel[0] @ kernel[0]
        for part, gain in ((smooth, share), (sharp, 1 - 2 * kernel[0, 0] + share)):
            margin = 1 + constants.SEASON_MARGIN * np.sqrt(2 / (gain * length))
            signal = np.maximum((part**2).mean(1, keepdims=True) - margin * gain * error, 0)
            signal += _LEAST_SIGNAL * gain
            shrunk = part * signal / (signal + gain * error)
            take(shrunk if group is None else shrunk[group])

    take_mean_of(0 * category)
    if category.any():
        take_mean_of(category)
    else:
        found += [0 * baseline] * 2
    usual = baseline.mean(1, keepdims=True) + 1e-9
    rest, error = residual / np.maximum(baseline, usual), noise / usual
    weight = 1 / (error + np.median(error))
    weighted = rest * (weight / np.linalg.norm(weight))
    eigenvalues, components = np.linalg.eigh(weighted.T @ weighted)
    # Noise alone gives eigenvalues up to this edge (Marchenko and Pastur 1967).
    edge = _MARGIN * np.median(eigenvalues) * (1 + np.sqrt(length / count)) ** 2
    signal = np.maximum(eigenvalues - edge, 0) * (count > length / 2)
    take((rest @ components * (signal / (signal + error))) @ components.T)
    take_mean_of(None)
    return np.array(found)


def _stacking_weights(products: Floats, moments: Floats) -> Floats:
    """By item, from its normal equations: a ridge regression towards the range's weights, which
    are one towards the prior weights."""
    identity, prior = np.eye(products.shape[1]), np.array(constants.SEASON_WEIGHTS)[:, None]
    # No item may count for more than a few others, however little noise it has.
    share = 1 / (1 + np.trace(products, axis1=1, axis2=2)[:, None, None] / (4 * _RIDGE))
    pooled = np.linalg.solve(
        (share * products).sum(0) + _RIDGE * identity, (share * moments).sum(0) + _RIDGE * prior
    ).clip(0, 1.1)
    ridge = 2 / constants.SEASON_DEPARTURE**2
    own = np.linalg.solve(products + ridge * identity, moments + ridge * pooled)
    return own[..., 0].clip(0, 1.1)
