"""The distribution-free bounds, for demand with the forecast as its mean and its sd."""

import numpy as np

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import steps_up
from stockbound.bounds.rows import Bools, Floats
from stockbound.policies.room.model import StockRoom, stock_room
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.inputs import Request


def guaranteed_levels(request: Request, demand: DemandDistribution) -> Floats:
    """The level that meets an ``each_sku`` item's target whatever the shape; 0 for the others."""
    terms, levels = request.terms, np.zeros(len(demand.mean))
    if (rows := (terms.each_sku == 1) & (demand.mean > 0)).any():
        levels[rows] = _room(request, demand, rows).reorder_point(
            fill_rate=terms.fill_rate[rows], max_stockout=terms.max_stockout[rows]
        )
    return steps_up(levels, request.step)


def worst_fill_rate(request: Request, demand: DemandDistribution, levels: Floats) -> Floats:
    """The fill rate that each level is sure to give. NaN where no demand is forecast."""
    worst = np.full(len(levels), np.nan)
    if (rows := demand.mean > 0).any():
        worst[rows] = _room(request, demand, rows).fill_rate(levels[rows])
    return worst


def _room(request: Request, demand: DemandDistribution, rows: Bools) -> StockRoom:
    times, terms = request.times, request.terms
    return stock_room(
        Demand(mean=demand.mean[rows], sd=demand.moments.sd[rows]),
        facts_cover=times.cover[rows],
        lead_time=times.lead[rows],
        review_period=times.review[rows],
        pack_size=terms.pack_size[rows],
        min_order=terms.min_order[rows],
        lost_sales=terms.lost_sales[rows],
    )
