"""The level to order up to: the highest that any of an item's targets asks for."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import steps_down
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.calibration import PRICES, Calibration
from stockbound.replenishing.levels.guarantee import guaranteed_levels
from stockbound.replenishing.levels.prices import (
    HIGHEST,
    LOWEST,
    allocation,
    level_at,
    log_marginal_share,
    odds_for,
)
from stockbound.replenishing.run_down import lost_sales_level

_LATER_USE = 0.5  # log-odds given up, with lost sales, because what is left serves later periods
_GUARANTEED = 4.0  # the log-odds by which a guaranteed item's packs are ranked


class Point(NamedTuple):
    """Service against stock for the range. Stock is what is left just before a delivery."""

    service: Numbers
    stock: Numbers
    money: Numbers
    """NaN without ``unit_cost``. An item with no cost counts as nothing."""


class Curve(NamedTuple):
    """Arrays of the least stock for each service, which rises, and the point chosen ``today``."""

    service: Numbers
    stock: Numbers
    money: Numbers
    today: Point

    @property
    def priced(self) -> bool:
        return bool(self.today.money > 0)

    @property
    def amounts(self) -> Numbers:
        """The money or, without costs, the stock."""
        return self.money if self.priced else self.stock


class Levels(NamedTuple):
    values: Numbers
    odds: Numbers
    """The log-odds with which they cover demand."""
    usual: Numbers
    """The level that gives the same service in the long run. It is higher for an order by cost
    where sales will be lost before it arrives, and lower where the supplier may have to wait."""
    capped: Numbers
    """Whether ``max_stock`` lowered the level."""
    by_cycle: bool
    """Whether service is counted in cycles, as it is if stock-outs are the only target."""
    calibration: Calibration
    """Of the whole range, which gives the service to expect of any levels."""


def set_levels(request: Request, outlook: Outlook) -> Levels:
    terms = request.terms
    odds = allocation(outlook, terms)
    by_cycle = bool(np.isnan(terms.fill_rate).all() and (terms.max_stockout > 0).any())
    whole = Calibration(request, outlook, odds, ~request.refused, by_cycle)

    found = [np.where(terms.min_fill_rate > 0, odds_for(outlook, terms.min_fill_rate), -np.inf)]
    for allowed, in_cycles in ((1 - terms.fill_rate, False), (terms.max_stockout, True)):
        if (rows := (allowed == allowed) & (terms.each_sku != 1)).any():
            calibration = whole
            if in_cycles != by_cycle or (rows == request.refused).any():
                calibration = Calibration(request, outlook, odds, rows, in_cycles)
            found.append(calibration.meeting(allowed))
    served, sure = np.max(found, axis=0), guaranteed_levels(request, outlook)
    cost_odds, *by_cost = _by_cost(request, outlook)
    needs = outlook.demand.less(outlook.own_overshoot), outlook.need
    wanted, usual = (
        np.max([level_at(need, served, request.step) * (served > -np.inf), sure, level], axis=0)
        for need, level in zip(needs, by_cost, strict=True)
    )
    aimed = np.fmax(np.maximum(served, LOWEST), cost_odds)
    aimed = np.where(terms.each_sku == 1, np.maximum(aimed, _GUARANTEED), aimed).clip(max=HIGHEST)
    values = _capped(request, wanted)
    return Levels(values, aimed, _capped(request, usual), values < wanted, by_cycle, whole)


def service_curve(request: Request, outlook: Outlook, levels: Levels) -> Curve:
    def point(values: Numbers) -> Point:
        cost, stock = request.terms.unit_cost, outlook.stock(values) * ~request.refused
        money = np.nansum(stock * cost) if (cost == cost).any() else np.nan
        return Point(levels.calibration.service(values), float(stock.sum()), float(money))

    prices = np.interp(np.arange(0, len(PRICES) - 1, 0.5), np.arange(len(PRICES)), PRICES)
    points = np.array([point(_capped(request, levels.calibration.levels(p))) for p in prices])
    service, stock, money = points[np.diff(points[:, 0], prepend=-1) > 0].T
    return Curve(service, stock, money, point(levels.usual))


def _capped(request: Request, levels: Numbers) -> Numbers:
    return np.fmin(levels, steps_down(request.terms.max_stock, request.step))


def _by_cost(request: Request, outlook: Outlook) -> tuple[Numbers, Numbers, Numbers]:
    """The log-odds at which the last unit saves what it costs, and today's and the usual level.

    Without costs they are NaN, 0 and 0.
    """
    terms = request.terms
    price = np.log(terms.shortage_cost) - np.log(terms.holding_cost) - np.log(request.times.review)
    costed, lost = price == price, (price == price) & (terms.lost_sales == 1)
    marginal = log_marginal_share(outlook.demand, outlook.mean, outlook.last)
    odds = np.nan_to_num(price) + np.where(lost, -_LATER_USE * (1 - outlook.last), marginal)
    today = usual = level_at(outlook.demand, odds, request.step) * costed
    if (lost := lost & ~np.isnan(request.stock.on_hand)).any():
        today = np.where(lost, lost_sales_level(request, outlook, outlook.demand.at(odds)), usual)
    return np.where(costed, odds, np.nan), today, usual
