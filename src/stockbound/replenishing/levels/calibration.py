"""The multiplier at which the items that share a target meet it, found on their own past.

The backtest's forecasts run a stock room at each of several multipliers. What it left short is
weighed against what today's distributions expect, by its credibility Z (Buhlmann 1967):

    shortage = Z x simulated x backtest bias + (1 - Z) x expected x prior bias^(1 - Z)
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, logit

from stockbound.bounds.rows import Bools, Floats
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.distribution import DemandDistribution, demand_distribution
from stockbound.replenishing.forecast.sampling import permanent_numbers, poisson_sample
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import (
    LOWEST,
    TIE,
    Allocation,
    level_at,
    lowest,
    relative,
)
from stockbound.replenishing.levels.backtest import (
    Backtest,
    backtest_bias,
    run_backtest,
    whole_times,
)
from stockbound.replenishing.levels.simulation import LOG_MULTIPLIERS, Shortages, simulate

_SAMPLE, _ALL_SAMPLES = 1000, 4000  # The items in the backtest: for one target, and for all.
_REVIEWS_AHEAD = 12  # The range of service is given for so many.
_DRIFT = 0.15  # The sd of the shortage, as a share of it, from changes that the past does not show.


class Calibration:
    """Shortage is a share of the units or, ``by_cycle``, of the order cycles.

    Tables have a row for each of ``LOG_MULTIPLIERS``, and a column for each group of items that
    share a target. The items that have none are a group too.
    """

    def __init__(
        self, request: Request, demand: DemandDistribution, allocation: Allocation, by_cycle: bool
    ) -> None:
        terms = request.terms
        self._request, self._demand, self._allocation = request, demand, allocation
        self.by_cycle, self._value = by_cycle, terms.unit_value
        allowed = terms.max_stockout if by_cycle else 1 - terms.fill_rate
        self._targeted = ~np.isnan(allowed) & (terms.each_sku != 1)
        self._allowed, self._group = np.unique(
            np.where(self._targeted, allowed, 1), return_inverse=True
        )
        self._times = whole_times(request.times, demand.model.origin)

    def log_odds(self) -> Floats:
        """The lowest at which each group meets its target, and -inf for an item that has none."""
        if not self._targeted.any():
            return np.full(len(self._group), -np.inf)
        aim = self._allowed * (1 + TIE)

        def enough(log_multiplier: Floats) -> Bools:
            levels = self.levels(log_multiplier[self._group])
            bias = _interpolate(log_multiplier, LOG_MULTIPLIERS[:, None], self._log_bias)
            return self._mean(self._shortage(self._demand, levels)) * np.exp(bias) <= aim

        # Beyond this, what is still short is bursts that no stock would meet.
        most = np.maximum(-logit(self._allowed) + constants.MOST_LOG_ODDS, LOWEST)
        found = np.minimum(lowest(enough, len(aim)), most)[self._group]
        log_odds = self._allocation.log_odds(found, self._todays_log_share)
        return np.where(self._targeted, log_odds, -np.inf)

    def levels(self, log_multiplier: Floats) -> Floats:
        return self._levels(self._demand, log_multiplier, self._todays_log_share)

    def weighted_by(self, value: Floats) -> "Calibration":
        """Of the fill rate, with each item's unit counted at ``value``."""
        other = Calibration(self._request, self._demand, self._allocation, False)
        other._value = value
        if self.backtest and not self.by_cycle:
            other._sample, other._simulated = self._sample, self._simulated
        return other

    def service(self, levels: Floats) -> float:
        """The range's service at any levels, with the bias of the multiplier that does as well."""
        if not self._size.any():
            return np.nan
        expected = self._mean(self._shortage(self._demand, levels))
        short = np.minimum(expected * np.exp(self._at_equal_shortage(expected, self._log_bias)), 1)
        return float(1 - np.average(short, weights=np.bincount(self._group, self._size)))

    def service_range(self, levels: Floats) -> tuple[float, float]:
        """Where the service of the next reviews falls four times in five, for a gamma shortage."""
        if not self._size.any():
            return np.nan, np.nan
        variance = _DRIFT**2 + (1 - self.credibility) / 2
        if backtest := self.backtest:
            expected = self._mean(self._shortage(self._demand, levels))
            size = np.bincount(self._group, self._size)
            at = np.average(
                self._at_equal_shortage(expected, LOG_MULTIPLIERS[:, None]), weights=size
            )
            short, asked = (np.einsum("...ti,it->...t", x, self._weight) for x in self._simulated)
            reviews = asked.sum() ** 2 / (asked @ asked + 1e-300) / np.median(backtest.review)
            past = _newey_west(short, asked, np.median(backtest.lead + backtest.review))
            variance += 2 * np.interp(at, LOG_MULTIPLIERS, past) * (1 + reviews / _REVIEWS_AHEAD)
        quantiles = variance * gammaincinv(1 / variance, [0.9, 0.1])
        low, high = 1 - (1 - self.service(levels)) * quantiles
        return float(max(low, 0)), float(high)

    @property
    def backtest(self) -> Backtest | None:
        return self._sample[0]

    @property
    def credibility(self) -> float:
        """The mean of the groups'."""
        return float(np.average(self._credibility[self._group], weights=self._size + 1e-300))

    @cached_property
    def _worth(self) -> Floats:
        """What a unit or a cycle of each item counts."""
        return ~self._request.refused * (1.0 if self.by_cycle else relative(self._value))

    @cached_property
    def _size(self) -> Floats:
        mean = self._demand.mean
        return self._worth * (mean > 0 if self.by_cycle else mean / self._request.times.cover)

    def _mean(self, by_item: Floats) -> Floats:
        """For each group."""
        total = np.bincount(self._group, self._size * by_item)
        return total / (np.bincount(self._group, self._size) + 1e-300) + 1e-9

    def _shortage(self, demand: DemandDistribution, levels: Floats) -> Floats:
        return demand.stockout(levels) if self.by_cycle else demand.unmet(levels)

    def _log_share(self, demand: DemandDistribution) -> Floats:
        return self._allocation.log_share(
            demand.quantiles, demand.mean, demand.review_share, self.by_cycle
        )

    @cached_property
    def _todays_log_share(self) -> Floats:
        return self._log_share(self._demand)

    def _levels(
        self, demand: DemandDistribution, log_multiplier: Floats, log_share: Floats
    ) -> Floats:
        log_odds = self._allocation.log_odds(log_multiplier, log_share)
        return level_at(demand.less_overshoot, log_odds, demand.step)

    def _at_equal_shortage(self, expected: Floats, table: Floats) -> Floats:
        """At the multiplier that is expected to leave as much short; of several, the highest."""
        return _interpolate(TIE - np.log(expected), -np.log(self._expected), table)

    def _table(self, demand: DemandDistribution) -> Floats:
        log_share = self._log_share(demand)
        levels = (self._levels(demand, each, log_share) for each in LOG_MULTIPLIERS)
        return np.array([self._mean(self._shortage(demand, each)) for each in levels])

    @cached_property
    def _expected(self) -> Floats:
        return self._table(self._demand)

    @cached_property
    def _log_bias(self) -> Floats:
        """The table of the log of the shortage over what is expected."""
        bias, credibility = 0 * self._expected, self._credibility
        if backtest := self.backtest:
            short, asked = (np.einsum("...ti,it->...i", x, self._weight) for x in self._simulated)
            group, count = self._group[backtest.items], len(self._allowed)
            short = np.array([np.bincount(group, each, count) for each in short])
            bias = short / (np.bincount(group, asked, count) + 1e-300) / self._expected_as_tested()
        prior = constants.PRIOR_BIAS ** (1 - credibility)
        return np.log(credibility * backtest_bias(self._allowed) * bias + (1 - credibility) * prior)

    def _expected_as_tested(self) -> Floats:
        """The backtest has whole times, and none of the planner's own figures."""
        request, blank = self._request, np.full(len(self._group), np.nan)
        stated = np.fmax(request.terms.forecast, request.terms.uplift)
        if np.array_equal(self._times, request.times) and np.isnan(stated).all():
            return self._expected
        tested = request._replace(times=self._times).with_terms(forecast=blank, uplift=blank)
        return self._table(demand_distribution(tested, self._demand.model))

    @cached_property
    def _sample(self) -> tuple[Backtest | None, Floats]:
        """The backtest, and the number of items that each of its own stands for."""
        request, sales = self._request, self._demand.model.sales
        worth = ~request.refused * relative(request.terms.unit_value)
        terms = request.terms.unit_cost, request.terms.lost_sales, self._demand.overshoot
        ties = *request.times, *terms, worth, self._group, sales.category, sales.sold_out
        numbers = permanent_numbers(sales.units, *ties)
        most = min(_SAMPLE, _ALL_SAMPLES / len(self._allowed))
        size = np.sqrt(sales.units.sum(1) * worth)
        items, stands_for = poisson_sample(size, most, numbers, self._group)
        return run_backtest(self._demand.model, self._times, items), stands_for

    @cached_property
    def _weight(self) -> Floats:
        """By item and period of the backtest."""
        backtest, stands_for = self._sample
        assert backtest
        return backtest.weight * (stands_for * self._worth[backtest.items])[:, None]

    @cached_property
    def _credibility(self) -> Floats:
        """Each group's, from the covers that the backtest spans and the cycles of all its items."""
        if not (backtest := self.backtest):
            return 0 * self._allowed
        group, count = self._group[backtest.items], len(self._allowed)
        asked = np.einsum("ti,it->i", self._simulated.demand, self._weight)
        covers = (backtest.weight > 0).sum(1) / (backtest.lead + backtest.review)
        total = np.bincount(group, asked, count)
        # Kish's effective sample size.
        cycles = total**2 / (np.bincount(group, asked**2 / (covers + 1e-300), count) + 1e-300)
        covers = np.bincount(group, asked * covers, count) / (total + 1e-300)
        credibility = cycles / (cycles + constants.HALF_CREDIBLE_CYCLES)
        return credibility * covers / (covers + constants.HALF_CREDIBLE_COVERS)

    @cached_property
    def _simulated(self) -> Shortages:
        assert self.backtest
        return simulate(self._request, self._demand, self._allocation, self.backtest, self.by_cycle)


def _interpolate(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """As ``np.interp``, for each column of the tables ``xs`` and ``ys``."""
    share = ((x - xs[:-1]) / np.maximum(np.diff(xs, axis=0), 1e-300)).clip(0, 1)
    return ys[0] + (share * np.diff(ys, axis=0)).sum(0)


def _newey_west(short: Floats, asked: Floats, lags: float) -> Floats:
    """The variance of each row's share short, over its square (Newey and West 1987).

    The columns are the range's totals by period, so items that swing together count as one.
    """
    total, time = short.sum(1, keepdims=True), np.arange(len(asked))
    errors = short / (total + 1e-300) - (total > 0) * asked / (asked.sum() + 1e-300)
    return (errors @ np.maximum(1 - abs(time[:, None] - time) / lags, 0) * errors).sum(1)
