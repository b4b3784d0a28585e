"""Forecasts from rolling origins, each fitted to the periods before it (Tashman 2000).

Only the cleaning of the history uses all of it: an outlier is left out at every origin.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Floats, Ints
from stockbound.demand.history import Times
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.distribution import Moments, forecast_moments, review_share
from stockbound.replenishing.forecast.model import Model, drawn_losses, fit_at
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.forecast.sales import Sales
from stockbound.replenishing.forecast.season import SHORTEST, cycles_within
from stockbound.replenishing.inputs import YEAR

_MOST_REVIEWS = 104
_MOST_INTERVALS = 8
_FIRST_ORIGIN = 4  # The first forecast has at least so many periods to go on.


class Backtest(NamedTuple):
    """Of a sample of the items, over the last periods of the history."""

    items: Ints
    lead: Ints
    review: Ints
    demand: Floats
    """By item and period. It has a draw of what sell-outs hid, and is NaN if not known."""
    weight: Floats
    """By item and period. It falls with age, and is 0 until a forecast could have had effect."""
    spacing: int
    """The periods from one origin to the next. The first is at the start of ``demand``."""
    moments: Moments
    """By origin and item."""
    quantiles: Quantiles
    """By origin and item."""
    interval_ends: Ints
    """By interval and item: the times in the lead time at which earlier orders arrive."""
    interval_demand: Floats
    """By origin, interval and item: the forecast until then."""

    @property
    def review_share(self) -> Floats:
        return review_share(self.interval_demand[:, -1], self.moments.mean)


def backtest_bias(allowed: Floats) -> Floats:
    """The shortage to come over the backtest's, for targets that allow so much to be short."""
    return np.interp(allowed, (0.05, 0.15), (constants.BACKTEST_BIAS, 1))


def whole_times(times: Times, periods: int) -> Times:
    """In whole periods, and shortened in proportion to fit three times into the history."""
    share = np.minimum(periods / 3 / times.cover, 1)
    review = np.maximum(np.round(times.review * share), 1)
    return Times(np.maximum(np.round(times.cover * share) - review, 0), 0 * review, review)


def run_backtest(model: Model, times: Times, items: Ints) -> Backtest | None:
    """``times`` are whole. None if the history is too short for any order to be judged."""
    if not len(items):
        return None
    sales, periods = model.sales.rows(items), model.origin
    lead, review = times.lead[items].astype(int), times.review[items].astype(int)
    spacing = int(np.gcd.reduce(review))
    median_review = int(np.sort(review)[len(review) // 2])
    span = (
        min(constants.BACKTEST_YEARS * YEAR[sales.period], _MOST_REVIEWS * median_review)
        + lead.max()
    )
    # The origins fall where today's review would have fallen, so that they stay from run to run.
    length = (
        int(min(span, periods - max(_FIRST_ORIGIN, periods // 6)) // median_review) * median_review
    )
    if length <= lead.min():
        return None

    ends, moments, interval_demand, origin_weight = _interval_ends(lead, review), [], [], []
    for known, past in _models(sales, range(periods - length, periods, spacing)):
        until, found = forecast_moments(past, (lead + review).astype(float))
        moments.append(found)
        interval_demand.append(until(ends.astype(float)))
        seasoned = cycles_within(known, sales.period) == cycles_within(periods, sales.period)
        origin_weight.append(
            (past.state.sale_count > 0) * (1.0 if seasoned else constants.NO_SEASON_WEIGHT)
        )

    demand = sales.units + drawn_losses(sales, model.factors.rows(items))
    demand = np.where(sales.observed | sales.sold_out, demand, np.nan)[:, -length:]
    # A period is served by the order of one lead time before it.
    time = np.arange(length)
    origin = (time - lead[:, None]) // spacing
    weight = np.take_along_axis(np.transpose(origin_weight), origin.clip(0), 1) * (origin >= 0)
    weight *= ~np.isnan(demand) * constants.OLDEST_WEIGHT ** (time[::-1] / span)
    # The stock room opens with no excess, so its first periods run short more often than is usual.
    weight *= ((time + 1) / np.mean(lead + review) - 1).clip(0.05, 1)
    by_origin = Moments(*np.stack(moments, 1))
    forecasts = by_origin, Quantiles.gamma(*by_origin, sales.unit), ends, np.array(interval_demand)
    return Backtest(items, lead, review, demand, weight, spacing, *forecasts)


def _models(sales: Sales, origins: range) -> Iterator[tuple[int, Model]]:
    """Each origin's model, and the number of periods that its season and lifts were found in.

    Those are found anew as soon as the history can show a year, and each half year from then.
    """
    year = YEAR[sales.period]
    half, first = year // 2, SHORTEST[sales.period].get(year, 0)
    for refit, group in groupby(origins, lambda origin: origin - (origin - first) % half):
        some = list(group)
        known = refit if refit >= half else some[0]
        yield from ((known, model) for model in fit_at(sales, known, some))


def _interval_ends(lead: Ints, review: Ints) -> Ints:
    """One interval for each order that is on its way, or for several if there are very many."""
    length = review * np.maximum(-(-lead // (review * _MOST_INTERVALS)), 1)
    count = max(int((-(-lead // length)).max()), 1)
    return np.maximum(lead - length * np.arange(count)[::-1, None], 0)
