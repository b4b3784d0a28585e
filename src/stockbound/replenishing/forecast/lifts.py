"""What promotions add to demand: a Poisson-type regression, with lifts shrunk across the range.

    demand = level x season x exp(sum over promotions of b x)

The level is a local mean in time. x is a promotion's flag or share, or -log(price / usual price),
whose b is then an elasticity. Each b is the range's, plus its product's, plus the item's own
departure, and each departure is shrunk by variance / (variance + noise), with the variances fitted
by moments (empirical Bayes: Efron and Morris 1975). In a sold-out period, the sales are replaced by
the mean of a gamma distribution above them (EM: Dempster, Laird and Rubin 1977).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing.forecast.sales import Sales
from stockbound.replenishing.inputs import PRICE, UPLIFT

_ROUNDS, _PRICE_ROUNDS = 9, 2  # In the first rounds, only the price is fitted.
_BANDWIDTH = 8.0  # periods, of the level
_TWEEDIE_POWER = 1.5  # variance = dispersion x mean^power, between Poisson's and the gamma's
_RANGE_VARIANCE = 4.0  # of b, before anything is seen
_USUAL_VARIANCE = 0.05  # of a departure, which counts as much as ``_USUAL_CASES`` measured ones
_USUAL_CASES = 3.0
_MOST_LOG_LIFT = np.log(50)  # of a lift


class Lift(NamedTuple):
    """One promotion's effect on each item."""

    size: Floats
    """b: the log of the lift, or the elasticity."""
    seen: bool
    """Whether the history shows anything of it, for any item."""


def find_lifts(history: Sales, seen: Bools, season: Floats) -> tuple[Floats, dict[str, Lift]]:
    """The factors by item and period, of the history and then ahead, and each promotion's lift.

    Only the periods that are ``seen`` count.
    """
    sales, promotions, product = history.units, history.promotions, history.product
    count, periods = sales.shape
    # Where the data cannot tell a price cut from the promotion that it came with, it is the cut.
    learnt = sorted((p for p in promotions if p.name != UPLIFT), key=lambda p: p.name != PRICE)
    past = [each.cells(each.period < periods) for each in learnt]
    past = [each.cells(seen[each.item, each.period]) for each in past]
    sizes, evidence = np.zeros((len(learnt), count)), np.zeros(len(learnt))
    time = np.arange(periods)
    near = np.exp(-np.minimum(abs(time[:, None] - time) / _BANDWIDTH, 25))
    width = max(periods, *(each.period.max(initial=0) + 1 for each in promotions))
    stated = np.ones((count, width))
    for _, item, period, x in (each for each in promotions if each.name == UPLIFT):
        stated[item, period] *= np.maximum(1 + x, 1e-3)
    demand, log_lift = sales, np.log(stated[:, :periods])
    for done in range(_ROUNDS if any(len(each.item) for each in past) else 0):
        shape = season * np.exp(log_lift) * seen
        weight = np.where(seen, shape + 1e-12, 1) ** (1 - _TWEEDIE_POWER)
        mean = shape * ((weight * demand) @ near) / np.maximum((weight * shape) @ near, 1e-30)
        mean += 1e-9 * seen
        squares = (demand - mean) ** 2 / np.where(seen, mean, 1) ** _TWEEDIE_POWER
        usual = (mean.sum(1) / np.maximum(seen.sum(1), 1) + 1e-30) ** (2 - _TWEEDIE_POWER)
        dispersion = (squares.sum(1) + 0.2 * usual) / (np.maximum(seen.sum(1) - 3, 0) + 1)
        demand = _above(sales, history.sold_out & seen, mean, dispersion)
        total = (mean ** (2 - _TWEEDIE_POWER)).sum(1) + 1e-30
        for at, (name, item, period, x) in enumerate(past):
            if done < _PRICE_ROUNDS and name != PRICE:
                break
            mu = mean[item, period]
            weight = mu ** (2 - _TWEEDIE_POWER)
            score, first, second = (
                np.bincount(item, weight * part, count)
                for part in (x * (demand[item, period] / mu - 1), x, x**2)
            )
            # What x shares with the level says nothing about b.
            information = np.maximum(second - first**2 / total - 1e-6 * second, 0) / dispersion
            score = score / dispersion * (information > 0) + information * sizes[at]
            # No round changes a log lift by more than 1.
            most = 1 / abs(x).max(initial=0.1)
            step = (_shrunk(score, information, product) - sizes[at]).clip(-most, most)
            sizes[at], evidence[at] = sizes[at] + step, information.sum()
            log_lift[item, period] += step[item] * x
            mean[item, period] *= np.exp(step[item] * x)

    shown = evidence * _RANGE_VARIANCE > 1
    sizes *= shown[:, None]
    log_lift = np.zeros((count, width))
    for (name, item, period, x), size in zip(learnt, sizes, strict=True):
        if name == PRICE:
            size.clip(0, out=size)  # a higher price is not taken to sell more
        log_lift[item, period] += size[item] * x
    factors = stated * np.exp(log_lift.clip(-_MOST_LOG_LIFT, _MOST_LOG_LIFT))
    found = map(Lift, sizes, shown.tolist())
    return factors, dict(zip((each.name for each in learnt), found, strict=True))


def _above(sales: Floats, sold_out: Bools, mean: Floats, dispersion: Floats) -> Floats:
    """With each sold-out period as E(demand | demand >= sales)."""
    demand, (item, period) = sales.copy(), np.nonzero(sold_out)
    least, mu = sales[item, period], mean[item, period]
    scale = dispersion[item] * mu ** (_TWEEDIE_POWER - 1)
    tails = [gammaincc(mu / scale + k, least / scale) for k in (0, 1)]
    far = tails[0] < 1e-12
    demand[item, period] = np.where(far, least + scale, mu * tails[1] / (tails[0] + far))
    return demand


def _shrunk(score: Floats, information: Floats, product: Ints) -> Floats:
    """Each item's b, given its own estimate score / information, of that precision."""
    of_product = np.bincount(product, score) / (np.bincount(product, information) + 1e-30)
    shared = np.bincount(product, information > 0)[product] > 1
    own = _variance((score - information * of_product[product]) * shared, information * shared)
    own *= shared.any()  # otherwise the product's departure is the item's
    own_shrinkage = 1 / (1 + own * information)
    scores, precision = (
        np.bincount(product, x * own_shrinkage).astype(float) for x in (score, information)
    )
    between = _variance(scores - precision * scores.sum() / (precision.sum() + 1e-30), precision)
    product_shrinkage = 1 / (1 + between * precision)
    grand_mean = scores @ product_shrinkage / (precision @ product_shrinkage + 1 / _RANGE_VARIANCE)
    of_product = (grand_mean + between * scores) * product_shrinkage
    return (of_product[product] + own * score) * own_shrinkage


def _variance(score: Floats, information: Floats) -> float:
    """The variance of the true departures, beyond the noise in those that were measured."""
    weight = (_USUAL_VARIANCE / (1 + _USUAL_VARIANCE * information)) ** 2
    excess, cases = weight @ (score**2 - information), weight @ information**2
    return float((np.maximum(excess, 0) + _USUAL_CASES * _USUAL_VARIANCE) / (cases + _USUAL_CASES))
