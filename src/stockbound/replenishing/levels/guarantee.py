"""The proved bounds, put around a forecast and its spread."""

import numpy as np

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import steps_up
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.model import StockRoom, stock_room
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.inputs import Request


def guaranteed_levels(request: Request, outlook: Outlook) -> Numbers:
    """The level that meets an ``each_sku`` item's target whatever the shape; 0 for the others."""
    terms, levels = request.terms, np.zeros(len(outlook.mean))
    if (rows := (terms.each_sku == 1) & (outlook.mean > 0)).any():
        levels[rows] = _room(request, outlook, rows).reorder_point(
            fill_rate=terms.fill_rate[rows], max_stockout=terms.max_stockout[rows]
        )
    return steps_up(levels, request.step)


def worst_fill_rate(request: Request, outlook: Outlook, levels: Numbers) -> Numbers:
    """The fill rate that each level is sure to give. NaN where no demand is forecast."""
    worst = np.full(len(levels), np.nan)
    if (rows := outlook.mean > 0).any():
        worst[rows] = _room(request, outlook, rows).fill_rate(levels[rows])
    return worst


def _room(request: Request, outlook: Outlook, rows: Numbers) -> StockRoom:
    times, terms = request.times, request.terms
    return stock_room(
        Demand(mean=outlook.mean[rows], sd=outlook.sd[rows]),
        facts_cover=times.cover[rows],
        lead_time=times.lead[rows],
        review_period=times.review[rows],
        pack_size=terms.pack_size[rows],
        min_order=terms.min_order[rows],
        lost_sales=terms.lost_sales[rows],
    )
