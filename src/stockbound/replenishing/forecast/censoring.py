"""The demand that sell-outs hid. Such a period is right-censored: demand was at least the sales.

The square root of a sale's size, without its season, is taken to be logistic. Its centre and scale
are smoothed from the item's sales until then, and never from an estimate of lost demand, so those
cannot feed on each other. Demand is then that distribution above the sales, as in a Tobit model
(Tobin 1958). A period with no sales hid a sale as often as the item has had one.
"""

import numpy as np
from scipy.special import expit, logit

from stockbound.bounds.rows import Bools, Floats
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.sales import Sales
from stockbound.replenishing.forecast.smoothing import per_period

_MOST_DEMAND = 2  # No estimate is more than this many times the largest sale until then.
_PRIOR_ERROR, _PRIOR_SALES = 0.2, 2.0  # This relative error counts as so many sales.
# The square root of a Poisson count has this logistic scale, and explains so much absolute error.
_COUNT_SCALE, _COUNT_ERROR = 0.27, 0.7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def lost_demand(sales: Sales, factors: Floats, uniform_draws: Floats | None = None) -> Floats:
    """By item and period, the units lost: the expected ones or, given draws, one likely outcome."""
    lost = np.zeros(sales.units.shape)
    marked = sales.sold_out & sales.launched
    rows = np.flatnonzero(marked.any(1))
    if not len(rows):
        return lost
    units, factors, marked = sales.units[rows], factors[rows], marked[rows]
    root, weight = np.sqrt(units / factors), np.minimum(factors, 1) * (units > 0)
    fast, slow = (
        per_period(rate, sales.period)
        for rate in (constants.CENSORED_SMOOTHING, constants.VARIANCE_SMOOTHING)
    )
    # A sale that a low stock cut short counts as one of the usual size.
    usual = _smoothed(root, weight * np.where(marked, 0.05, 1), fast)
    root = np.where(marked, np.maximum(root, usual), root)
    centre = _smoothed(root, weight, fast)
    before = np.hstack([centre[:, :1], centre[:, :-1]])
    error = abs(root - before) / np.maximum((root + before) / 2, 1e-300) * (before > 0)
    count = np.maximum((units > 0).cumsum(1) - 1, 0)
    error = count * _smoothed(error, weight * (before > 0), slow) + _PRIOR_SALES * _PRIOR_ERROR
    error, whole = error / (count + _PRIOR_SALES), sales.unit[rows, None]
    # The noise of counting has a light tail, and what lies beyond it a heavy one.
    counting = whole / np.maximum(centre, 1)
    overdispersion = np.maximum(error - _COUNT_ERROR * counting, 0)
    scale = _COUNT_SCALE * counting * (1 - counting**2) + 1e-9
    scale = centre * (scale + overdispersion * (0.9 + constants.CENSORED_TAIL * overdispersion))
    # If a share p of a logistic is cut off, its mean falls by -scale log(1 - p).
    cut_off = _smoothed(marked, weight, per_period(constants.TSB_SMOOTHING, sales.period))
    centre -= scale * np.log(1 - np.minimum(cut_off, 0.9))
    chance = _smoothed(units > 0, (sales.observed & sales.launched)[rows], fast)

    most, unit = _MOST_DEMAND * np.maximum.accumulate(units, 1), whole + 0 * units
    units, factors, centre, scale, chance, most, unit = (
        each[marked] for each in (units, factors, centre, scale, chance, most, unit)
    )
    chance = np.where(units > 0, 1, chance)
    # A whole number stands for all the sizes that round to it.
    least = np.sqrt(np.maximum(units - unit / 2, 0) / factors)
    survival = expit(np.maximum((centre - least) / scale, -30))

    def size(tail: Floats | float) -> Floats:
        """The demand that is exceeded with the chance ``tail``, given that it passes the sales."""
        root = np.maximum(centre, least - 30 * scale) - scale * logit(tail * survival)
        demand = factors * np.maximum(root, 0) ** 2
        return np.clip(demand, np.maximum(units, unit), most)

    if uniform_draws is None:
        demand = chance * np.average([size((x + 1) / 2) for x in _NODES], 0, _WEIGHTS)
    else:
        draws = uniform_draws[rows][marked]
        demand = (draws < chance) * size(np.clip(draws / (chance + 1e-300), 1e-3, 1 - 1e-9))
        demand = np.where(unit > 0, np.round(demand), demand)
    item, period = np.nonzero(marked)
    lost[rows[item], period] = np.maximum(demand - units, 0)
    return lost


def _smoothed(values: Floats | Bools, weights: Floats | Bools, rate: float) -> Floats:
    """For each period, the exponentially weighted mean of the values up to and including it."""
    sums = np.stack([(values * weights).T, weights.T], 1, dtype=float)
    kept = 1 - rate * (weights.T > 0)
    for now in range(1, len(sums)):
        sums[now] += kept[now] * sums[now - 1]
    return (sums[:, 0] / (sums[:, 1] + 1e-300)).T
