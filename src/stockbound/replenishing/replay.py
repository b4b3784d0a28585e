"""Running the last periods of a history again, with only what was known at each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rounding import round_down, steps_down
from stockbound.bounds.rows import Numbers, Refusals, rows_of
from stockbound.demand.samples import Progress
from stockbound.errors import InputError
from stockbound.policies.room.simulator import Room, draw_lead_times, in_hindsight
from stockbound.replenishing.columns import TERMS
from stockbound.replenishing.forecast.model import likely_demand
from stockbound.replenishing.inputs import Due, Request, Stock, read_request
from stockbound.replenishing.levels.allocation import relative
from stockbound.replenishing.network.pooling import pool
from stockbound.replenishing.network.replaying import (
    for_echelons,
    on_the_shelves,
    own_levels,
    taken,
)
from stockbound.replenishing.network.transfers import Moves
from stockbound.replenishing.stages import order, run_stages
from stockbound.replenishing.textbook import normal_aim, smoothed

_REPLAYED = {"sold_out", "promotions", "product", "category", "supplier", "budget"}
_REPLAYED |= {"supplied_by", "kits", "transfers"}
_REPLAYED |= {term.name for term in TERMS if term.replayed}
_FEWEST_BEFORE = 4
_SIGMAS = -3.0, 29.0  # between which the textbook rule's safety factor is sought

Policy = Callable[[Request], tuple[Numbers, Numbers, Numbers, Moves]]
"""From what is known at a moment, to each item's level, the demand that it covers, its order, and
the transfers."""


class _Figures(NamedTuple):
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


class Performance(_Figures):
    """What a rule gave. Stock, money and cost are means a period, for the whole range."""

    expired: float = np.nan
    """The units a period that passed their shelf life; NaN if no item has one. It is no
    part of the tuple, which programs unpack."""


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
    at its own level, up to a lead time before the periods that count. Orders go out once a period
    at most. With ``lead_time_sd`` their lead times are drawn, alike for both rules, and neither
    knows of a delay before it happens. A period that was not observed does not count. One
    that is ``sold_out`` gets a likely demand above its sales, which the rules do not see. With
    ``unit_value``, the fill rate is a share of that value. A ``budget`` holds in every period.
    Depots send what they hold, a transfer takes its taker's lead time, a kit is made when it is
    sold, and stock is thrown away after its ``shelf_life``.
    ``as_known`` gives the first periods as they stood at their end, before later returns.
    """
    if unknown := sorted(terms.keys() - _REPLAYED):
        raise InputError(f"A replay cannot use {', '.join(unknown)}.")
    terms |= {"lead_time": lead_time, "lead_time_sd": lead_time_sd, "review_period": review_period}
    request = read_request(history, terms | {"period": period}, refusals)

    def known(now: int) -> Request:
        return request._replace(history=as_known(now) if as_known else request.history[:, :now])

    return replay(request, periods, known, progress)


def replay(
    request: Request, periods: int, known: Callable[[int], Request], progress: Progress | None
) -> Replayed:
    """``request`` is what happened, and ``known`` gives it as it stood after so many periods."""
    most = request.history.shape[1] - _FEWEST_BEFORE
    if not isinstance(periods, int | np.integer) or not 1 <= periods <= most:
        raise InputError(
            f"A replay takes a whole number of periods, from 1 to all but the first "
            f"{_FEWEST_BEFORE} of the history's {most + _FEWEST_BEFORE}; it is {periods}."
        )
    warm_up = min(int(request.times.lead.max()), periods, most - periods)
    past = _Past(request, known, request.history.shape[1] - periods - warm_up, warm_up)
    whole = request.network and pool(request._replace(sold_out=None), request.network)
    level, variance = smoothed((whole.request if whole else request).history)

    def ours(then: Request) -> tuple[Numbers, Numbers, Numbers, Moves]:
        now = then.history.shape[1]
        sold_out = None if then.sold_out is None else then.sold_out[:, :now]
        stages = run_stages(then._replace(history=known(now).history, sold_out=sold_out))
        if progress and not np.isnan(then.stock.on_hand).all():
            progress("Replaying", now - past.start + 1, warm_up + periods)
        covered = stages.forecast.mean
        if stages.pooled:
            covered = stages.forecast.until(stages.pooled.request.times.cover)
        return stages.levels.values, covered, stages.orders.units, stages.flows.moves

    def textbook(sigmas: float | None) -> Performance:
        def policy(then: Request) -> tuple[Numbers, Numbers, Numbers, Moves]:
            now, pooled = then.history.shape[1], None
            if then.network:  # the whole history gives the same rows at every moment
                pooled = pool(then._replace(history=request.history, sold_out=None), then.network)
                then = pooled.request
            aim = normal_aim(
                for_echelons(pooled) if pooled else then, level[now], variance[now], sigmas
            )
            _, orders, flows = order(then, pooled, aim)
            return aim.level, aim.until(then.times.cover), orders.units, flows.moves

        return past.under(policy)

    outcome = past.under(ours)
    sigmas = in_hindsight(lambda k: textbook(k).fill_rate, outcome.fill_rate, *_SIGMAS)
    return Replayed(periods, outcome, textbook(None), None if sigmas is None else textbook(sigmas))


class _Past:
    """The periods from ``start``, with the same demand and delays for every policy."""

    def __init__(
        self, request: Request, known: Callable[[int], Request], start: int, warm_up: int
    ) -> None:
        self._request, self.start, self._warm_up = request, start, warm_up
        history, times = request.history, request.times
        demand = history if request.sold_out is None else likely_demand(request)
        demand = on_the_shelves(request.network, demand) if request.network else demand
        self._demand = np.where(request.refused[:, None], np.nan, demand[:, start:])
        blank = {term.name: np.nan * times.lead for term in TERMS if not term.replayed}
        self._terms = request.with_terms(**blank).terms
        self._times = [known(now).times for now in range(start, history.shape[1])]
        # An item's draws go by its place in an order that is the same for any order of rows.
        order = np.arange(len(history))
        if (times.sd > 0).any():
            order = np.lexsort((*vars(request.terms).values(), *times, *history[:, :start].T))
        drawn = draw_lead_times(times.lead[order], times.sd[order], len(self._times))
        self._lead_times = drawn[np.argsort(order)]

    def under(self, policy: Policy) -> Performance:
        request, lead = self._request, self._request.times.lead
        nothing = np.zeros(len(lead))
        unknown = Stock(nothing * np.nan, Due.by_period(np.zeros((0, 0))), nothing)
        count, network, life = len(lead), request.network, request.terms.shelf_life.round()
        first = self._then(0, unknown)
        level, covered = (each[:count] for each in policy(first)[:2])
        level, expired = own_levels(network, level) if network else level, 0 * nothing
        # The room opens at its level, with a period's demand on its way for each period of waiting.
        each = steps_down(np.minimum(covered, level) / first.times.cover, request.step)
        wait, lost = round_down(lead), request.terms.lost_sales == 1
        room = Room(self._demand, self._lead_times, request.times.review, lost, level - each * wait)
        placed = []  # each period's units, with the times at which they are promised and will come
        for back in range(1, int(wait.max()) + 1):
            room.expect(units := each * (back <= wait), time := np.maximum(lead - back, 0))
            placed.append((units, time, time))

        def place(room: Room) -> Numbers:
            placed[:] = [each for each in placed if (each[2] > room.now - 1).any()]
            if (life >= 0).any():
                room.take(old := room.older_than(life.clip(1)))
                expired[:] += old * (room.now >= self._warm_up)
            then, looks = self._then(room.now, _stock(room, placed)), room.looks()
            if network:
                then = then.with_terms(on_hold=~looks)
            *_, units, moves = policy(then)
            units, moves = looks * units[:count], rows_of(moves, looks[moves.taker])
            if network:
                room.take(taken(network, units, moves))
                units = units + np.bincount(moves.taker, moves.units, count)
            due = room.now + then.times.lead, room.now + self._lead_times[:, room.now]
            placed.append((units, *due))
            return units

        ran, terms = room.run(place, self._warm_up), request.terms
        value = relative(terms.unit_value)
        with np.errstate(invalid="ignore"):
            stock, short = ran.mean_stock, ran.short / ran.periods
            gave = Performance(
                fill_rate=float(1 - (ran.short * value).sum() / (ran.demand * value).sum()),
                stockout=float(ran.short_periods.sum() / ran.periods.sum()),
                stock=_total(stock),
                money=_total(stock * terms.unit_cost),
                cost=_total(stock * terms.holding_cost + short * terms.shortage_cost),
                item_fill_rate=1 - ran.short / ran.demand,
                item_stock=stock,
            )
            gave.expired = _total(expired / ran.periods + 0 * life)
        return gave

    def _then(self, now: int, stock: Stock) -> Request:
        times = self._times[now]._replace(review=np.maximum(self._times[now].review, 1))
        history = self._request.history[:, : self.start + now]
        then = {"history": history, "times": times, "terms": self._terms, "stock": stock}
        return self._request._replace(gap=0.0, **then)


def _stock(room: Room, placed: list[tuple[Numbers, Numbers, Numbers]]) -> Stock:
    """As a planner sees it: an open order is due when it was promised, or undated once late."""
    orders: Numbers = np.array(placed).reshape(-1, 3, len(room.on_hand))
    units, promised, comes = orders.swapaxes(0, 1)
    lines = np.nonzero((units > 0) & (round_down(comes) >= room.now))
    due = Due(lines[1], promised[lines] - room.now, units[lines])
    late = due.before(0 * room.on_hand)
    return Stock(room.on_hand, rows_of(due, due.time >= -1e-9), late)


def _total(values: Numbers) -> float:
    return float(np.nansum(values)) if (values == values).any() else np.nan
