"""Levels at which every item's last unit of stock does as much good.

The least sum of cost x stock, for a given sum of shortages, has a Lagrange multiplier: what a unit
short is worth, in units held for a period (Everett 1963). Each item is then a newsvendor,
whose level covers its demand with the log-odds

    log multiplier + log marginal share - log(review period) - log(cost / value)

The last two terms are taken relative to the range's mean. A target for stock-outs leaves out the
middle two, so that items of equal cost get equal odds.
"""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.bisection import bracket
from stockbound.bounds.rounding import multiple
from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request

LOWEST, HIGHEST = -6.0, 14.0
"""The range of log-odds and of log multipliers."""
TIE = 1e-9
"""Figures that differ by less than this share are equal but for rounding error."""
_DEAR_FILL_RATE = 0.5


def whole_steps(quantile: Floats, step: Floats) -> Floats:
    level = np.maximum(np.ceil(quantile / step - 1e-7), 0) + 0.0
    return level if (step == 1).all() else multiple(level, step)


def level_at(demand: Quantiles, log_odds: Floats, step: Floats) -> Floats:
    """The level, in whole steps, with these log-odds of covering the demand."""
    return whole_steps(demand.at(np.maximum(log_odds, LOWEST)), step)


def log_marginal_share(demand: Quantiles, mean: Floats, review_share: Floats) -> Floats:
    """The log of the probability that a shortage arose in the review period, and not before it.

    Only then does one more unit prevent it. That is nearly sure where demand is smooth, and falls
    to ``review_share`` where it comes in lumps.
    """
    return np.log(1 - (1 - review_share) * np.exp(-review_share * mean / demand.scale))


def lowest(enough: Callable[[Floats], Bools], count: int) -> Floats:
    """The lowest of ``count`` log-odds, or log multipliers, that are ``enough``."""
    return bracket(enough, np.full(count, LOWEST), np.full(count, HIGHEST), 12)[1]


def log_odds_for(demand: DemandDistribution, fill_rate: Floats) -> Floats:
    """The lowest log-odds at which each item expects its own fill rate. NaN asks for none."""

    def enough(log_odds: Floats) -> Bools:
        return (
            demand.unmet(level_at(demand.less_overshoot, log_odds, demand.step))
            <= 1 - fill_rate + TIE
        )

    asked = fill_rate > 0
    return np.where(asked, lowest(enough, len(asked)) if asked.any() else 0, LOWEST)


def relative(amounts: Floats) -> Floats:
    """Costs or values over their median, which also stands for one that is not known."""
    known = amounts[amounts > 0]
    return np.nan_to_num(amounts / (np.median(known) if known.size else np.nan), nan=1.0)


class Allocation:
    """An item that is dear for its value gets lower odds, but none below its ``min_fill_rate``.

    Without one, being dear does not take it below an expected fill rate of a half.
    """

    def __init__(self, demand: DemandDistribution, request: Request) -> None:
        terms, log_review = request.terms, np.log(request.times.review)
        self._log_review = log_review - log_review.mean()
        log_cost = np.log(np.maximum(relative(terms.unit_cost) / relative(terms.unit_value), 1e-3))
        self._log_cost = log_cost - log_cost.mean()
        self._dear = (self._log_cost > TIE) & np.isnan(terms.min_fill_rate)
        fill_rate = np.where(self._dear, _DEAR_FILL_RATE, terms.min_fill_rate)
        self.floor = log_odds_for(demand, fill_rate)

    def log_share(
        self,
        demand: Quantiles,
        mean: Floats,
        review_share: Floats,
        by_cycle: bool,
        rows: Ints | slice = slice(None),
    ) -> Floats:
        """The middle two terms, for the items ``rows``."""
        log_share = log_marginal_share(demand, mean, review_share)
        return (log_share - self._log_review[rows]) * (not by_cycle)

    def log_odds(
        self, log_multiplier: Floats, log_share: Floats, rows: Ints | slice = slice(None)
    ) -> Floats:
        """For the items ``rows``."""
        plain, floor = log_multiplier + log_share, self.floor[rows]
        least = np.where(self._dear[rows], np.minimum(floor, plain), floor)
        return np.maximum(plain - self._log_cost[rows], least)
