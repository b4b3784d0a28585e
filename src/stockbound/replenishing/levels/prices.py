"""Levels from one price of shortage, at which every item's last unit does as much good.

The least sum of cost x stock, for a given sum of shortages, has a Lagrange multiplier: what a unit
short is worth, in units held for a review period (Everett 1963). A price is its logarithm. Each
item is then a newsvendor, whose level covers demand with the log-odds

    price + log(marginal share) + log(value / cost) - the range's mean of that
"""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np

from stockbound.bounds.rounding import multiple
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles

LOWEST, HIGHEST = -6.0, 14.0
_USUAL_FLOOR = 0.5
TIE = 1e-9
"""Figures that differ by less than this share are equal but for rounding error."""


def level_at(demand: Quantiles, odds: Numbers, step: Numbers) -> Numbers:
    """The level, in whole steps, with these log-odds of covering the demand."""
    level = np.maximum(np.ceil(demand.at(np.maximum(odds, LOWEST)) / step), 0) + 0.0
    return level if (step == 1).all() else multiple(level, step)


def log_marginal_share(demand: Quantiles, mean: Numbers, last: Numbers) -> Numbers:
    """The log of the chance that a shortage arose in the review period, and not before it.

    Only then does one more unit prevent it. That is nearly sure where demand is smooth, and falls
    to the period's share ``last`` where it comes in lumps.
    """
    return np.log(1 - (1 - last) * np.exp(-last * mean / demand.tail))


def bisect(enough: Callable[[Numbers], Numbers], count: int) -> Numbers:
    """The lowest of ``count`` prices or log-odds that are ``enough``, by bisection."""
    low, high = np.full(count, LOWEST), np.full(count, HIGHEST)
    for _ in range(12):
        middle = (low + high) / 2
        holds = enough(middle)
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high


def odds_for(outlook: Outlook, fill_rate: Numbers) -> Numbers:
    """The lowest log-odds at which each item expects its own fill rate. NaN asks for none."""

    def enough(odds: Numbers) -> Numbers:
        return outlook.unmet(level_at(outlook.need, odds, outlook.step)) <= 1 - fill_rate + TIE

    asked = fill_rate > 0
    return np.where(asked, bisect(enough, len(asked)) if asked.any() else 0, LOWEST)


def relative(amounts: Numbers) -> Numbers:
    """Costs or values over their median, which also stands for one that is not known."""
    known = amounts[amounts > 0]
    return np.nan_to_num(amounts / (np.median(known) if known.size else np.nan), nan=1.0)


def allocation(outlook: Outlook, terms: SimpleNamespace) -> Callable[..., Numbers]:
    """A function from a price, and each item's log marginal share, to its log-odds.

    An item that is dear for its value gets lower odds, but none below its ``min_fill_rate``.
    Without one, that alone does not take it below an expected fill rate of a half.
    """
    dearness = relative(terms.unit_cost) / relative(terms.unit_value)
    log_cost, min_fill_rate = np.log(np.maximum(dearness, 1e-3)), terms.min_fill_rate
    log_cost = log_cost - log_cost.mean()
    usual = (log_cost > TIE) & np.isnan(min_fill_rate)
    floor = odds_for(outlook, np.where(usual, _USUAL_FLOOR, min_fill_rate))

    def odds(price: Numbers, marginal: Numbers, rows: Numbers = slice(None)) -> Numbers:
        plain = price + marginal
        least = np.where(usual[rows], np.minimum(floor[rows], plain), floor[rows])
        return np.maximum(plain - log_cost[rows], least)

    return odds
