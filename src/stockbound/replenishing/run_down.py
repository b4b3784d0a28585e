"""How the stock on hand and on order is expected to run down before a new order arrives."""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammainc

from stockbound.bounds.rounding import steps_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.inputs import Request

_BODY = 0.7  # of the variance; the rest is in rare peaks, which can only empty the shelf


def runs_out(request: Request, outlook: Outlook) -> Numbers:
    """The first period of the lead time in which demand is expected to pass the stock, or NaN."""
    first = np.full(len(outlook.mean), np.nan)
    for now, supply, demand in _lead_time(request, outlook):
        short = (demand > supply + 0.5 * outlook.demand.unit) | (supply < 0)
        short &= now < request.times.lead
        first = np.fmin(first, np.where(short, np.floor(now) + 1, np.nan))
    return first


def lost_sales_level(request: Request, outlook: Outlook, quantile: Numbers) -> Numbers:
    """The level that leaves the review period as safe as ``quantile`` would with backorders.

    Sales lost in the lead time take no stock, so less is needed. The stock left is followed
    stretch by stretch, by its mean and variance, as what a gamma demand leaves.
    """
    whole = _BODY * outlook.sd**2 + 1e-300
    variance = whole / np.maximum(outlook.mean, 1e-300)
    left = spread = supplied = asked = np.zeros(len(quantile))
    for _, supply, demand in _lead_time(request, outlook):
        supply = np.maximum(supply, 0)
        # Doubt about the stock is counted as more demand, on a stock that is as much higher.
        slack = np.minimum(3 * np.sqrt(spread), np.maximum(supplied - left, 0))
        held, mean = left + slack + (supply - supplied), demand - asked + slack + 1e-12
        scale = (spread + variance * (demand - asked)) / mean + 1e-6 * mean
        first, second, third = (gammainc(mean / scale + k, held / scale) for k in range(3))
        new = np.maximum(held * first - mean * second, 0)
        square = held**2 * first - 2 * held * mean * second + mean * (mean + scale) * third
        spread = np.where(demand > asked, np.maximum(square - new**2, 0), spread)
        left = np.where(demand > asked, new, left + supply - supplied)
        supplied, asked = supply, demand
    half = outlook.demand.unit / 2
    narrowing = np.sqrt((spread + variance * (outlook.mean - asked)) / whole)
    need = outlook.mean - asked + (quantile + half - outlook.mean) * narrowing - half
    return steps_up(np.maximum(need + supplied - left, 0), request.step) * (outlook.mean > 0)


def _lead_time(request: Request, outlook: Outlook) -> Iterator[tuple[Numbers, Numbers, Numbers]]:
    """Each item's lead time in stretches, which end with a period or at a delivery.

    Gives a stretch's start, the supply by then, and the demand by its end. An undated order is
    taken to arrive in equal parts.
    """
    lead, (on_hand, due, on_order) = request.times.lead, request.stock
    now, parts = np.zeros(len(lead)), np.maximum(np.ceil(lead), 1)
    while (now < lead).any():
        period, come = np.floor(now) + 1, due.time <= now[due.item]
        end = np.minimum(period, lead)
        np.minimum.at(end, due.item[~come], due.time[~come])
        dated = np.bincount(due.item, due.units * come, len(lead))
        yield now, on_hand + dated + on_order * np.minimum(period / parts, 1), outlook.until(end)
        now = end
