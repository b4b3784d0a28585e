"""The price at which the range meets a service target, found by replaying its own history."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.learning import Learnt, Record
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.prices import level_at, lowest, usefulness

PRICES = np.array([-6, -4, -2.5, -1.5, -0.75, 0, 0.6, 1.2, 1.8, 2.4, 3, 3.75, 4.5, 5.5, 7, 9, 12.0])
_OLDEST_WEIGHT = 0.2
_MOST_FREAKS = 4
_UNTESTED = 2.0  # times what they expect, that forecasts with no record are taken to miss
_MOST_MENDING = np.log(8)  # a greater gap is bursts that nothing foretold, and no stock would meet
# A strict target rests on few shortages, so the aim is a little above it: from allowed, to aimed.
_AIM = (0, 0.02, 0.05, 0.1, 1), (0, 0.016, 0.047, 0.1, 1)


class Calibration:
    """What the items ``rows`` miss at each price: a share of units or, ``by_cycle``, of cycles."""

    def __init__(
        self,
        request: Request,
        learnt: Learnt,
        outlook: Outlook,
        odds: Callable[..., Numbers],
        rows: Numbers,
        by_cycle: bool,
    ) -> None:
        self._request, self._learnt, self._outlook = request, learnt, outlook
        self._odds, self._rows, self._by_cycle = odds, rows, by_cycle
        self._measure = outlook.stockout if by_cycle else outlook.unmet
        self._useful = 0.0 if by_cycle else usefulness(outlook.demand, outlook.mean, outlook.last)
        self._size = rows * (outlook.mean > 0 if by_cycle else outlook.mean / request.times.cover)

    def levels(self, price: Numbers) -> Numbers:
        return level_at(self._outlook.demand, self._odds(price, self._useful))

    def meeting(self, allowed: Numbers) -> Numbers:
        """The lowest levels at which the items that share a target together miss ``allowed``."""
        targets, kind = np.unique(np.where(self._rows, allowed, 1), return_inverse=True)
        limit = np.interp(targets, *_AIM) * np.bincount(kind, self._size)
        mending = np.minimum(self._mending, _MOST_MENDING)

        def enough(prices: Numbers) -> Numbers:
            expected = np.bincount(kind, self._size * self._measure(self.levels(prices[kind])))
            return expected * np.exp(np.interp(prices, PRICES, mending)) <= limit

        return self._rows * self.levels(lowest(enough, len(targets))[kind])

    def service(self, levels: Numbers) -> float:
        """The service to expect of any levels, mended as at the price that does as well."""
        if not self._size.any():
            return np.nan
        missed = self._missed(levels)
        mending = np.interp(-np.log(missed), -np.log(self._expected), self._mending)
        return float(max(1 - missed * np.exp(mending), 0))

    def _missed(self, levels: Numbers) -> float:
        return self._measure(levels) @ self._size / self._size.sum() + 1e-9

    @cached_property
    def _expected(self) -> Numbers:
        """By price, what today's forecasts expect the range to miss."""
        return np.array([self._missed(self.levels(price)) for price in PRICES])

    @cached_property
    def _mending(self) -> Numbers:
        """By price, the log of what the range missed in the replay, over what is expected now."""
        record, trust = self._learnt.record, self._learnt.trust
        if record is None or not self._size.any():
            return 0 * PRICES + np.log(_UNTESTED)
        ratio = np.nan_to_num(self._replay(record) / self._expected, nan=_UNTESTED)
        return np.log(trust * ratio + (1 - trust) * _UNTESTED ** (1 - trust))

    def _replay(self, record: Record) -> Numbers:
        """By price, what the levels would have missed in the recent past; NaN with no demand."""
        rows, last = record.items[:, None], (record.review / record.window).astype(np.float32)
        useful = usefulness(record.forecast, record.mean, last) * (not self._by_cycle)
        age = np.linspace(1, 0, record.weight.shape[1], dtype=np.float32)
        weight = record.weight * self._rows[rows] / record.review * _OLDEST_WEIGHT**age
        levels = [level_at(record.forecast, self._odds(price, useful, rows)) for price in PRICES]
        over = record.demand - np.array(levels)
        if (lost := self._request.terms.lost_sales[rows] == 1).any():
            over = _without_lost(over, record, lost)
        if not (asked := (record.last * weight).sum()):
            return np.nan * PRICES
        if self._by_cycle:
            return ((over > 0) * weight).sum((1, 2)) / weight.sum()
        short = np.clip(over, 0, record.last) * weight
        # At one price, a range misses more the more uncertain it is for its size.
        then = _risk(record.forecast, useful, weight, record.mean * last)
        outlook = self._outlook
        shares = self._rows / self._request.times.review
        now = _risk(outlook.demand, self._useful, shares, outlook.mean * outlook.last)
        return (
            np.array([_tamed(cases) for cases in short]) / asked * np.sqrt(now / then).clip(0.5, 2)
        )


def _risk(demand: Quantiles, useful: Numbers, weight: Numbers, asked: Numbers) -> float:
    return (weight * demand.tail * np.exp(useful)).sum() / ((weight * asked).sum() + 1e-30) + 1e-9


def _tamed(short: Numbers) -> float:
    """The total, with the few largest cut to the next, so that no freak sets everyone's stock."""
    cases, short = short.size, np.sort(short[short > 0])[::-1]
    freaks = min(_MOST_FREAKS, len(short) // 5, cases // 600)
    return np.minimum(short, short[freaks]).sum() if len(short) else 0.0


def _without_lost(over: Numbers, record: Record, lost: Numbers) -> Numbers:
    """The demand above each level, less the sales lost in the lead time, which took no stock."""
    count, moments = record.demand.shape
    items, lead = np.arange(count), (record.window - record.review)[:, 0]
    share = (lost / record.review * (record.weight > 0)).T
    over, last = np.moveaxis(over, (2, 1), (0, 1)).copy(), record.last.T[..., None]
    running = np.zeros((moments + 1, count, len(PRICES)))
    for now in range(moments):
        over[now] -= running[now] - running[np.maximum(now - lead, 0), items]
        running[now + 1] = running[now] + np.clip(over[now], 0, last[now]) * share[now, :, None]
    return np.moveaxis(over, (0, 1), (2, 1))
