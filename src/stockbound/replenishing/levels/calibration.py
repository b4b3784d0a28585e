"""The price at which the range meets a service target, found by replaying its own history.

At each price, what the forecasts expect to miss is multiplied by a bias correction:

    Z (missed in the hindcast / expected now) + (1 - Z) prior^(1 - Z), for the credibility Z
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.history import LONGEST
from stockbound.replenishing.forecast.learning import Hindcast
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.prices import (
    TIE,
    bisect,
    level_at,
    log_marginal_share,
    relative,
)

PRICES = np.array([-6, -4, -2.5, -1.5, -0.75, 0, 0.6, 1.2, 1.8, 2.4, 3, 3.75, 4.5, 5.5, 7, 9, 12.0])
_OLDEST_WEIGHT = 0.2
_MOST_OUTLIERS = 4
# Of stock above the level, a period later: by the share of demand that sell-outs hid, as that is
# partly a guess, and with promotions.
_KEPT, _KEPT_IF_PROMOTED = ((0, 0.08), (0.6, 0.25)), 0.98
_PERIODS_AHEAD = 12  # for which the range of service is given
_DRIFT = 0.15  # the sd of the shortage, as a share of it, from changes that the past does not show
_UNSEEN = 2  # on its variance: a short past has rarely seen its worst period
_PRIOR_BIAS = 2.0  # times what they expect, that forecasts with no hindcast are taken to miss
_MOST_LOG_BIAS = np.log(8)  # a greater gap is unforeseen bursts, which no stock would meet
# A strict target rests on few shortages, so the aim is a little above it: from allowed, to aimed.
AIM = (0, 0.02, 0.05, 0.1, 1), (0, 0.017, 0.0485, 0.1, 1)


class _Replay(NamedTuple):
    missed: Numbers
    """By price, what the levels would have missed in the recent past; NaN with no demand."""
    doubt: Numbers
    """The variance of that, over its square."""
    periods: float
    """How many review periods of equal weight it is worth."""


class Calibration:
    """What the items ``rows`` miss at each price: a share of units or, ``by_cycle``, of cycles."""

    def __init__(
        self,
        request: Request,
        outlook: Outlook,
        odds: Callable[..., Numbers],
        rows: Numbers,
        by_cycle: bool,
        value: Numbers | None = None,
    ) -> None:
        """A unit counts its ``value``, which is by default the request's."""
        self._request, self._fitted, self._outlook = request, outlook.fitted, outlook
        self._odds, self._rows, self._by_cycle = odds, rows, by_cycle
        self._measure = outlook.stockout if by_cycle else outlook.unmet
        self._marginal = (
            0.0 if by_cycle else log_marginal_share(outlook.demand, outlook.mean, outlook.last)
        )
        value = request.terms.unit_value if value is None else value
        self._worth = rows * (1.0 if by_cycle else relative(value))
        self._size = self._worth * (
            outlook.mean > 0 if by_cycle else outlook.mean / request.times.cover
        )

    def counting(self, value: Numbers) -> "Calibration":
        """Of the fill rate, with each item's unit counted at ``value``."""
        other = Calibration(self._request, self._outlook, self._odds, self._rows, False, value)
        if not self._by_cycle:
            other._by_price = self._by_price
        return other

    def levels(self, price: Numbers) -> Numbers:
        return level_at(self._outlook.need, self._odds(price, self._marginal), self._outlook.step)

    def meeting(self, allowed: Numbers) -> Numbers:
        """The lowest log-odds at which the items that share a target together miss ``allowed``."""
        targets, kind = np.unique(np.where(self._rows, allowed, 1), return_inverse=True)
        limit = np.interp(targets, *AIM) * np.bincount(kind, self._size)
        log_bias = np.minimum(self._log_bias, _MOST_LOG_BIAS)

        def enough(prices: Numbers) -> Numbers:
            expected = np.bincount(kind, self._size * self._measure(self.levels(prices[kind])))
            return expected * np.exp(np.interp(prices, PRICES, log_bias)) <= limit * (1 + TIE)

        odds = self._odds(bisect(enough, len(targets))[kind], self._marginal)
        return np.where(self._rows, odds, -np.inf)

    def service(self, levels: Numbers) -> float:
        """The service to expect of any levels, corrected as at the price that does as well."""
        if not self._size.any():
            return np.nan
        missed = self._missed(self._measure(levels))
        return float(max(1 - missed * np.exp(self._at(missed, self._log_bias)), 0))

    def service_range(self, levels: Numbers) -> tuple[float, float]:
        """Where the service of the next periods falls four times in five, for a gamma shortage."""
        if not self._size.any():
            return np.nan, np.nan
        replay, missed = self._replay, 1 - self.service(levels)
        doubt = self._at(self._missed(self._measure(levels)), replay.doubt)
        doubt *= _UNSEEN * (1 + replay.periods / _PERIODS_AHEAD)
        variance = doubt + _DRIFT**2 + (1 - self._fitted.credibility) / 2
        low, high = 1 - missed * variance * gammaincinv(1 / variance, [0.9, 0.1])
        return float(max(low, 0)), float(high)

    def _at(self, missed: float, by_price: Numbers) -> float:
        """At the price that is expected to miss as much; if several are, at the highest."""
        return np.interp(TIE - np.log(missed), -np.log(self._expected), by_price)

    def _missed(self, by_item: Numbers) -> Numbers:
        return by_item @ self._size / (self._size.sum() + 1e-300) + 1e-9

    @cached_property
    def _by_price(self) -> Numbers:
        return np.array([self._measure(self.levels(price)) for price in PRICES])

    @cached_property
    def _expected(self) -> Numbers:
        """By price, what today's forecasts expect the range to miss."""
        return self._missed(self._by_price)

    @cached_property
    def _log_bias(self) -> Numbers:
        """By price, the log of what the range missed in the replay, over what is expected now."""
        replay, credibility = self._replay, self._fitted.credibility
        # Aiming by an estimate misses more on average, since shortage is convex in its error.
        ratio = replay.missed * (1 + replay.doubt) / self._expected
        ratio = np.nan_to_num(ratio, nan=_PRIOR_BIAS)
        return np.log(credibility * ratio + (1 - credibility) * _PRIOR_BIAS ** (1 - credibility))

    @cached_property
    def _replay(self) -> _Replay:
        hindcast, nothing = self._fitted.hindcast, _Replay(np.nan * PRICES, 0 * PRICES, 0.0)
        if hindcast is None or not self._size.any():
            return nothing
        rows, last = hindcast.items[:, None], hindcast.review / hindcast.window
        marginal = log_marginal_share(hindcast.forecast, hindcast.mean, last) * (not self._by_cycle)
        age = np.linspace(1, 0, hindcast.weight.shape[1])
        weight = hindcast.weight * self._worth[rows] / hindcast.review * _OLDEST_WEIGHT**age
        outlook = self._outlook
        need = hindcast.forecast.less(outlook.overshoot[rows])
        levels = [level_at(need, self._odds(p, marginal, rows), outlook.step[rows]) for p in PRICES]
        held = _held(np.array(levels), hindcast.latest, self._kept())
        over = hindcast.demand - outlook.position(held, hindcast.luck, rows)
        if (lost := self._request.terms.lost_sales[rows] == 1).any():
            over = _without_lost(over, hindcast, lost)
        over *= over > TIE * hindcast.demand
        if not (hindcast.last * weight).any():
            return nothing
        if self._by_cycle:
            return _ratio(((over > 0) * weight).sum(1), weight.sum(0), hindcast)
        short = np.array([_winsorised(x).sum(0) for x in np.clip(over, 0, hindcast.last) * weight])
        # At one price, a range misses more the more uncertain it is for its size.
        then = _relative_spread(hindcast.forecast, marginal, weight, hindcast.mean * last)
        shares = self._worth / self._request.times.review
        now = _relative_spread(outlook.demand, self._marginal, shares, outlook.mean * outlook.last)
        short *= np.sqrt(now / then).clip(0.5, 2)
        return _ratio(short, (hindcast.last * weight).sum(0), hindcast)

    def _kept(self) -> float:
        if self._request.promotions:
            return _KEPT_IF_PROMOTED
        lost = 0.0 if self._fitted.lost is None else np.nansum(self._fitted.lost)
        sold = np.nansum(self._request.history[:, -LONGEST:]) if lost else 1.0
        return np.interp(lost / (lost + sold), *_KEPT)


def _held(levels: Numbers, demand: Numbers, kept: float) -> Numbers:
    """Where a level falls, as after a promotion, the stock stays until it has been sold.

    The excess is made to fade, since a shop that starts today has none of what built up slowly.
    """
    held = np.moveaxis(levels, 2, 0).copy()
    for now in range(1, len(held)):
        held[now] += kept * np.maximum(held[now - 1] - demand[:, now] - held[now], 0)
    return np.moveaxis(held, 0, 2)


def _ratio(short: Numbers, asked: Numbers, hindcast: Hindcast) -> _Replay:
    """From the range's totals by moment, so that items which swing together count as one.

    Windows overlap, so the variance is that of Newey and West (1987).
    """
    missed, time = short.sum(1) / asked.sum(), np.arange(len(asked))
    errors = (short - missed[:, None] * asked) / (short.sum(1, keepdims=True) + 1e-300)
    near = np.maximum(1 - abs(time[:, None] - time) / np.median(hindcast.window), 0)
    periods = asked.sum() ** 2 / (asked @ asked) / np.median(hindcast.review)
    return _Replay(missed, (errors @ near * errors).sum(1), periods)


def _relative_spread(
    demand: Quantiles, marginal: Numbers, weight: Numbers, asked: Numbers
) -> float:
    return (weight * demand.tail * np.exp(marginal)).sum() / ((weight * asked).sum() + 1e-30) + 1e-9


def _winsorised(short: Numbers) -> Numbers:
    """With the few largest cut to the next, so that no outlier sets all the stock."""
    largest = np.sort(short[short > 0])[::-1]
    outliers = min(_MOST_OUTLIERS, len(largest) // 5, short.size // 600)
    return np.minimum(short, largest[outliers]) if outliers else short


def _without_lost(over: Numbers, hindcast: Hindcast, lost: Numbers) -> Numbers:
    """The demand above each level, less the sales lost in the lead time, which took no stock."""
    count, moments = hindcast.demand.shape
    items, lead = np.arange(count), (hindcast.window - hindcast.review)[:, 0]
    share = (lost / hindcast.review * (hindcast.weight > 0)).T
    over, last = np.moveaxis(over, (2, 1), (0, 1)).copy(), hindcast.last.T[..., None]
    running = np.zeros((moments + 1, count, len(PRICES)))
    for now in range(moments):
        over[now] -= running[now] - running[np.maximum(now - lead, 0), items]
        running[now + 1] = running[now] + np.clip(over[now], 0, last[now]) * share[now, :, None]
    return np.moveaxis(over, (0, 1), (2, 1))
