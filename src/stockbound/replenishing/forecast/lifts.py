"""What promotions add to demand: a Poisson-type regression, with lifts shrunk across the range.

    demand = level x season x exp(sum over promotions of b x)

The level is a local mean in time. x is a promotion's flag or share, or -log(price / usual price),
whose b is then an elasticity. Each b is the range's, plus its product's, plus the item's own
departure, and each departure is shrunk by variance / (variance + noise), with the variances fitted
by moments (empirical Bayes: Efron and Morris 1975). In a sold-out period, the sales are replaced by
the mean of a gamma distribution above them (EM: Dempster, Laird and Rubin 1977).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import PRICE, UPLIFT, Promotion

_ROUNDS = 8
_BANDWIDTH = 8.0  # periods, of the level
_POWER = 1.5  # variance = dispersion x mean^power, between Poisson's and the gamma's
_RANGE_VARIANCE = 4.0  # of b, before anything is seen
_USUAL_VARIANCE = 0.05  # of a departure, which counts as much as ``_USUAL_CASES`` measured ones
_USUAL_CASES = 3.0
_MOST = np.log(50)  # of a lift


class Lift(NamedTuple):
    """One promotion's effect on each item."""

    size: Numbers
    """b: the log of the lift, or the elasticity."""
    seen: bool
    """Whether the history shows anything of it, for any item."""


class Lifts(NamedTuple):
    factors: Numbers
    """By item and period, of the history and then ahead."""
    by_name: dict[str, Lift]


def find_lifts(
    sales: Numbers,
    seen: Numbers,
    sold_out: Numbers | None,
    season: Numbers,
    promotions: Sequence[Promotion],
    product: Numbers,
) -> Lifts:
    """``sales`` is 0 wherever ``seen`` is. ``product`` numbers each item's."""
    count, periods = sales.shape
    # Where the data cannot tell a price cut from the promotion that it came with, it is the cut.
    learnt = sorted((p for p in promotions if p.name != UPLIFT), key=lambda p: p.name != PRICE)
    past = [each.cells(each.period < periods) for each in learnt]
    past = [each.cells(seen[each.item, each.period] > 0) for each in past]
    sizes, evidence = np.zeros((len(learnt), count)), np.zeros(len(learnt))
    time = np.arange(periods)
    near = np.exp(-np.minimum(abs(time[:, None] - time) / _BANDWIDTH, 25))
    demand, log_lift = sales, np.zeros_like(sales)
    for _ in range(_ROUNDS if any(len(each.item) for each in past) else 0):
        shape = season * np.exp(log_lift) * seen
        weight = np.where(seen > 0, shape + 1e-12, 1) ** (1 - _POWER)
        mean = shape * ((weight * demand) @ near) / np.maximum((weight * shape) @ near, 1e-30)
        mean += 1e-9 * seen
        squares = (demand - mean) ** 2 / np.where(seen > 0, mean, 1) ** _POWER
        usual = (mean.sum(1) / np.maximum(seen.sum(1), 1) + 1e-30) ** (2 - _POWER)
        dispersion = (squares.sum(1) + 0.2 * usual) / (np.maximum(seen.sum(1) - 3, 0) + 1)
        if sold_out is not None:
            demand = _above(sales, sold_out & (seen > 0), mean, dispersion)
        total = (mean ** (2 - _POWER)).sum(1) + 1e-30
        for at, (_, item, period, x) in enumerate(past):
            mu = mean[item, period]
            weight = mu ** (2 - _POWER)
            score, first, second = (
                np.bincount(item, weight * part, count)
                for part in (x * (demand[item, period] / mu - 1), x, x**2)
            )
            # What x shares with the level says nothing about b.
            information = np.maximum(second - first**2 / total - 1e-6 * second, 0) / dispersion
            score = score / dispersion * (information > 0) + information * sizes[at]
            step = (_shrunk(score, information, product) - sizes[at]).clip(-1, 1)
            sizes[at], evidence[at] = sizes[at] + step, information.sum()
            log_lift[item, period] += step[item] * x
            mean[item, period] *= np.exp(step[item] * x)

    shown = evidence * _RANGE_VARIANCE > 1
    sizes *= shown[:, None]
    width = max(periods, *(each.period.max(initial=0) + 1 for each in promotions))
    log_lift = np.zeros((count, width))
    for (name, item, period, x), size in zip(learnt, sizes, strict=True):
        if name == PRICE:
            size.clip(0, out=size)  # a higher price is not taken to sell more
        log_lift[item, period] += size[item] * x
    factors = np.exp(log_lift.clip(-_MOST, _MOST))
    for _, item, period, x in (each for each in promotions if each.name == UPLIFT):
        factors[item, period] *= np.maximum(1 + x, 1e-3)
    found = map(Lift, sizes, shown.tolist())
    return Lifts(factors, dict(zip((each.name for each in learnt), found, strict=True)))


def _above(sales: Numbers, sold_out: Numbers, mean: Numbers, dispersion: Numbers) -> Numbers:
    """With each sold-out period as E(demand | demand >= sales)."""
    demand, (item, period) = sales.copy(), np.nonzero(sold_out)
    least, mu = sales[item, period], mean[item, period]
    scale = dispersion[item] * mu ** (_POWER - 1)
    tails = [gammaincc(mu / scale + k, least / scale) for k in (0, 1)]
    far = tails[0] < 1e-12
    demand[item, period] = np.where(far, least + scale, mu * tails[1] / (tails[0] + far))
    return demand


def _shrunk(score: Numbers, information: Numbers, product: Numbers) -> Numbers:
    """Each item's b, given its own estimate score / information, of that precision."""
    of_product = np.bincount(product, score) / (np.bincount(product, information) + 1e-30)
    shared = np.bincount(product, information > 0)[product] > 1
    own = _variance((score - information * of_product[product]) * shared, information * shared)
    own *= shared.any()  # otherwise the product's departure is the item's
    kept = 1 / (1 + own * information)
    scores, precision = np.bincount(product, score * kept), np.bincount(product, information * kept)
    between = _variance(scores - precision * scores.sum() / (precision.sum() + 1e-30), precision)
    left = 1 / (1 + between * precision)
    whole = scores @ left / (precision @ left + 1 / _RANGE_VARIANCE)
    of_product = (whole + between * scores) * left
    return (of_product[product] + own * score) * kept


def _variance(score: Numbers, information: Numbers) -> float:
    """The variance of the true departures, beyond the noise in those that were measured."""
    weight = (_USUAL_VARIANCE / (1 + _USUAL_VARIANCE * information)) ** 2
    excess, cases = weight @ (score**2 - information), weight @ information**2
    return (max(excess, 0) + _USUAL_CASES * _USUAL_VARIANCE) / (cases + _USUAL_CASES)
