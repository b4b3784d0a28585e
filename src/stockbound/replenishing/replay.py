"""Running the last periods of a history again, with only what was known at each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rounding import round_down, round_up
from stockbound.bounds.rows import Numbers, Refusals
from stockbound.demand.samples import Progress
from stockbound.errors import InputError
from stockbound.replenishing.inputs import Request, Stock, Terms, read_request
from stockbound.replenishing.orders import orders_for
from stockbound.replenishing.result import Replenishment
from stockbound.replenishing.textbook import safety_factors, smoothed_forecasts

_FEWEST_BEFORE = 4
_TODAY_ONLY = ("forecast", "uplift")

Policy = Callable[[int, Stock], tuple[Numbers, Numbers]]
"""From a period and the stock at its start, to each item's level and the demand that it covers."""


class Performance(NamedTuple):
    """What a rule gave. Stock, money and cost are means a period, for the whole range."""

    fill_rate: float
    stockout: float
    """The share of items and periods in which some demand was not met."""
    stock: float
    money: float
    """NaN without ``unit_cost``. An item with no cost counts as nothing."""
    cost: float
    """Of holding and shortage; NaN without those costs."""
    item_fill_rate: Numbers
    item_stock: Numbers


class Replayed(NamedTuple):
    periods: int
    ours: Performance
    textbook: Performance
    """Exponential smoothing with the Normal safety stock for the same target."""
    matched: Performance | None
    """The same with the sigmas that, in hindsight, give our fill rate; None if there are none."""


def replay_replenish(
    history: ArrayLike,
    lead_time: ArrayLike,
    review_period: ArrayLike | None = 1,
    *,
    periods: int,
    period: str | None = None,
    lead_time_sd: ArrayLike | None = None,
    as_known: Callable[[int], Numbers] | None = None,
    refusals: Refusals | None = None,
    progress: Progress | None = None,
    **terms: Any,
) -> Replayed:
    """Order by :func:`replenish` in each of the last ``periods``, and by the textbook rule.

    ``terms`` are its keywords, but for today's stock, ``forecast`` and ``uplift``. Each rule starts
    at its own level, up to a lead time before the periods that count. Orders take just the lead
    time, and go out once a period at most. A period that was not observed does not count.
    ``as_known`` gives the first periods as they stood at their end, before later returns.
    """
    if unknown := [name for name in terms if name not in Terms._fields or name in _TODAY_ONLY]:
        raise InputError(f"A replay cannot use {', '.join(unknown)}.")
    given = Terms(**{**dict.fromkeys(Terms._fields), **terms})
    times = lead_time, lead_time_sd, review_period
    request = read_request(history, times, period, given, Stock(None, None, None), refusals)
    review = np.maximum(request.times.review, 1)
    request = request._replace(times=request.times._replace(review=review), single=False)
    most = request.history.shape[1] - _FEWEST_BEFORE
    if not isinstance(periods, int | np.integer) or not 1 <= periods <= most:
        raise InputError(
            f"A replay takes a whole number of periods, from 1 to all but the first "
            f"{_FEWEST_BEFORE} of the history's {most + _FEWEST_BEFORE}; it is {periods}."
        )
    warm_up = min(int(request.times.lead.max()), periods, most - periods)
    start = request.history.shape[1] - periods - warm_up

    def ours(now: int, stock: Stock) -> tuple[Numbers, Numbers]:
        known = as_known(now) if as_known else request.history[:, :now]
        result = Replenishment(request._replace(history=known, stock=stock))
        if progress and not np.isnan(stock.on_hand).all():
            progress("Replaying", now - start + 1, warm_up + periods)
        return np.nan_to_num(result.order_up_to), np.nan_to_num(result.forecast)

    mean, sd = smoothed_forecasts(request)

    def textbook(sigmas: Numbers) -> Performance:
        levels = np.fmin(round_up(mean + sigmas * sd).clip(0), request.terms.max_stock)
        return _operate(request, start, warm_up, lambda now, _: (levels[now], mean[now]))

    outcome, matched = _operate(request, start, warm_up, ours), None
    low, high = -3.0, 29.0
    for _ in range(12):
        tried = textbook(middle := (low + high) / 2)
        if tried.fill_rate >= outcome.fill_rate:
            high, matched = middle, tried
        else:
            low = middle
    return Replayed(periods, outcome, textbook(safety_factors(request, mean, sd)), matched)


def _operate(request: Request, start: int, warm_up: int, policy: Policy) -> Performance:
    """Run the stock room from ``start``. An order may arrive part-way through a period."""
    history, times, terms = request.history, request.times, request.terms
    count, periods = history.shape
    items, nothing, wait = np.arange(count), np.zeros(count), round_down(times.lead).astype(int)
    early, lost = np.maximum(times.lead - wait, 0), terms.lost_sales == 1
    level, covered = policy(start, Stock(nothing * np.nan, np.zeros((count, 0)), nothing))
    each = np.floor(np.minimum(covered, level) / times.cover)
    due = each[:, None] * (np.arange(wait.max() + 1) < wait[:, None])
    net = level - due.sum(1)
    totals = np.zeros((5, count))
    for now in range(start, periods):
        level, _ = policy(now, Stock(net, due, nothing))
        elapsed = (now - start - np.array([[0], [1]])) / times.review
        looks = np.greater(*round_down(elapsed))
        due[items, wait] += looks * orders_for(terms, level, net + due.sum(1)).units
        counts = ~np.isnan(history[:, now]) & ~request.refused & (now >= start + warm_up)
        demand, missed = np.nan_to_num(history[:, now]), nothing
        for arriving, part in ((0, early * demand), (due[:, 0], (1 - early) * demand)):
            unmet = np.maximum(part - np.maximum(net + arriving, 0), 0)
            net, missed = net + arriving - part + lost * unmet, missed + unmet
        due = np.column_stack([due[:, 1:], nothing])
        totals += counts * np.array([demand, missed, net.clip(0), missed > 1e-9, counts])
    asked, short, left, stockouts, seen = totals

    def total(values: Numbers) -> float:
        return float(np.nansum(values)) if (values == values).any() else np.nan

    with np.errstate(invalid="ignore"):
        stock = left / seen
        return Performance(
            fill_rate=float(1 - short.sum() / asked.sum()),
            stockout=float(stockouts.sum() / seen.sum()),
            stock=total(stock),
            money=total(stock * terms.unit_cost),
            cost=total(stock * terms.holding_cost + short / seen * terms.shortage_cost),
            item_fill_rate=1 - short / asked,
            item_stock=stock,
        )
