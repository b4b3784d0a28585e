"""The backtest's stock room, run at several multipliers at once under today's ordering rule."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Floats
from stockbound.policies.room.simulator import Room
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import (
    LOWEST,
    TIE,
    Allocation,
    whole_steps,
)
from stockbound.replenishing.levels.backtest import Backtest
from stockbound.replenishing.levels.lost_sales import with_lost_sales
from stockbound.replenishing.projection import Interval

LOG_MULTIPLIERS = np.array([-6, -3, -1.5, -0.5, 0.5, 1.3, 2.1, 3, 4, 5.5, 7.5, 11])


class Shortages(NamedTuple):
    """In units, or in order cycles."""

    short: Floats
    """By multiplier, period and item."""
    demand: Floats
    """By period and item."""


def simulate(
    request: Request,
    demand: DemandDistribution,
    allocation: Allocation,
    backtest: Backtest,
    by_cycle: bool,
) -> Shortages:
    items, count, (mean, sd, _) = backtest.items, len(LOG_MULTIPLIERS), backtest.moments
    step, overshoot, unit = demand.step[items], demand.overshoot[items], backtest.quantiles.unit
    log_share = allocation.log_share(
        backtest.quantiles, mean, backtest.review_share, by_cycle, items
    )
    net, projected = backtest.quantiles.minus_uniform(overshoot), request.projects_lost_sales[items]
    starts = np.pad(np.tile(backtest.interval_ends[:-1], count), ((1, 0), (0, 0)))

    def quantile_at(origin: int) -> Floats:
        log_odds = allocation.log_odds(LOG_MULTIPLIERS[:, None], log_share[origin], items)
        return Quantiles(net.values[origin], unit).at(np.maximum(log_odds, LOWEST))

    def order(room: Room) -> Floats:
        origin, between = divmod(room.now, backtest.spacing)
        if between:
            return 0 * room.position
        quantile = quantile_at(origin)
        if projected.any():
            supply = (room.on_hand + room.due_within(starts + 1)).reshape(len(starts), count, -1)
            lead_time = map(Interval, starts, supply, backtest.interval_demand[origin])
            lowered = with_lost_sales(quantile, mean[origin], sd[origin], unit, lead_time)
            quantile = np.where(projected, lowered, quantile)
        need = np.maximum(whole_steps(quantile, step) - room.position.reshape(count, -1), 0)
        return (round_up(need / (overshoot + step)) * (overshoot + step)).ravel()

    level = whole_steps(quantile_at(0), step)
    opening = level + (level > 0) * step * np.floor(overshoot / step / 2)
    lost = request.terms.lost_sales[items] == 1
    room = Room.copies(backtest.demand, backtest.lead, backtest.review, lost, opening)
    outcomes = [
        (period.short > 0) | (room.on_hand < -TIE) if by_cycle else period.short
        for period in room.periods(order)
    ]
    short = np.reshape(outcomes, (-1, count, len(items))).swapaxes(0, 1)
    if not by_cycle:
        return Shortages(short, np.nan_to_num(backtest.demand.T))
    # A cycle ends with the period before a delivery is due.
    ends = (np.arange(len(outcomes))[:, None] + 1 - backtest.lead) % backtest.review == 0
    so_far = np.maximum.accumulate(short.cumsum(1) * ends, 1)
    return Shortages(
        np.diff(so_far, axis=1, prepend=0).clip(max=1).astype(float), ends.astype(float)
    )
