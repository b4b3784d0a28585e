"""The one projection of stock: what is left, and what cannot be met, as time goes on.

Time is cut into intervals, each of which starts with its deliveries. In each,

    stock = max(stock + deliveries - demand, 0)

and what the maximum cuts off is unmet (Lindley 1952). Where demand is uncertain, the stock is
followed by its mean and variance, as those of a Normal variable cut off at 0 (Clark 1961).
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from stockbound.bounds.rows import Floats, Ints
from stockbound.replenishing.inputs import Stock


@dataclass(frozen=True)
class Cumulative:
    """A forecast as running totals, with a row an item. Column k is the first k periods' total."""

    totals: Floats

    @classmethod
    def of(cls, by_period: Floats) -> "Cumulative":
        totals = np.zeros((len(by_period), by_period.shape[1] + 1))
        by_period.cumsum(1, out=totals[:, 1:])
        return cls(totals)

    def __call__(self, time: Floats, rows: Ints | None = None) -> Floats:
        """The total until each row's ``time``. Past the last period, it goes on at its mean."""
        totals, end = self.totals, self.totals.shape[1] - 1
        rows, within = np.arange(len(totals)) if rows is None else rows, np.fmin(time, end)
        whole = np.minimum(within.astype(int), end - 1)
        before, after = totals[rows, whole], totals[rows, whole + 1]
        return before + (within - whole) * (after - before) + (time - within) * after / end


class Interval(NamedTuple):
    """Each field has a value for each item."""

    start: Floats
    supply: Floats
    """All that was on hand or has been delivered by its start."""
    demand: Floats
    """All that is expected by its end."""


class Projection(NamedTuple):
    """At the end of an interval."""

    interval: Interval
    unmet: Floats
    """The demand so far that is expected to have found no stock."""
    variance: Floats
    """Of the stock that is left."""


def project(
    intervals: Iterable[Interval], dispersion: Floats | None = None
) -> Iterator[Projection]:
    """``dispersion`` is the variance of demand over its mean. Without it, demand is certain."""
    nothing: Floats = np.zeros(1)
    unmet = variance = demand = nothing
    for interval in intervals:
        left = np.maximum(interval.supply, 0) - interval.demand + unmet
        if dispersion is None:
            unmet = unmet + np.maximum(-left, 0)
        else:
            variance = variance + dispersion * (interval.demand - demand)
            sd = np.sqrt(variance) + 1e-300
            z = left / np.maximum(sd, abs(left) / 8)
            tail, density = ndtr(-z), np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
            loss = density - z * tail
            shortage = np.maximum(sd * loss, -left)
            variance_factor = np.maximum(1 - tail - loss * (z + loss), 0)
            # An interval that is empty for an item leaves it as it was.
            moved = interval.demand > demand
            unmet, variance = (
                unmet + shortage * moved,
                np.where(moved, variance * variance_factor, variance),
            )
        demand = interval.demand
        yield Projection(interval, unmet, variance)


def at_the_end(intervals: Iterable[Interval], dispersion: Floats | None = None) -> Projection:
    return deque(project(intervals, dispersion), maxlen=1)[0]


def intervals_until(
    end: Floats, stock: Stock, until: Callable[[Floats], Floats], by_period: bool = False
) -> Iterator[Interval]:
    """They end at deliveries and, ``by_period``, with each period too.

    An undated order is taken to arrive in equal parts, one at the start of each period.
    """
    on_hand, due, on_order = stock
    now, parts = np.zeros(len(end)), np.maximum(np.ceil(end), 1)
    while True:
        period, come = np.floor(now) + 1, due.time <= now[due.item]
        close = np.where(by_period | (on_order > 0), np.minimum(period, end), end)
        np.minimum.at(close, due.item[~come], due.time[~come])
        dated = np.bincount(due.item, due.units * come, len(end))
        yield Interval(
            now, on_hand + dated + on_order * np.minimum(period / parts, 1), until(close)
        )
        if ((now := close) >= end).all():
            return


def runs_out(lead: Floats, stock: Stock, until: Cumulative, unit: Floats) -> Floats:
    """The first period of the lead time in which demand is expected to pass the stock, or NaN."""
    first = np.full(len(lead), np.nan)
    for (start, supply, _), unmet, _ in project(intervals_until(lead, stock, until, True)):
        short = ((unmet > unit / 2) | (supply < 0)) & (start < lead)
        first = np.fmin(first, np.where(short, np.floor(start) + 1, np.nan))
    return first
