"""The level to order up to: the highest that any of an item's targets asks for."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_down
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.learning import Fitted
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.calibration import PRICES, Calibration
from stockbound.replenishing.levels.guarantee import guaranteed_levels
from stockbound.replenishing.levels.prices import allocation, level_at, log_marginal_share, odds_for
from stockbound.replenishing.pipeline import lost_sales_level

_LATER_USE = 0.5  # log-odds given up, with lost sales, because what is left serves later periods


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


class Levels:
    """``values`` are the levels. Service is ``by_cycle`` if stock-outs are the only target.

    An order by cost with lost sales has a lower level where sales will be lost before it arrives.
    ``usual`` is the level that gives the same service where none will.
    """

    def __init__(self, request: Request, learnt: Fitted, outlook: Outlook) -> None:
        self._request, self._outlook, terms = request, outlook, request.terms
        odds = allocation(outlook, terms.unit_cost, terms.min_fill_rate)
        self.by_cycle = bool(np.isnan(terms.fill_rate).all() and (terms.max_stockout > 0).any())
        self._all = Calibration(request, learnt, outlook, odds, ~request.refused, self.by_cycle)

        found = [
            guaranteed_levels(request, outlook),
            level_at(outlook.demand, odds_for(outlook, terms.min_fill_rate))
            * (terms.min_fill_rate > 0),
        ]
        for allowed, by_cycle in ((1 - terms.fill_rate, False), (terms.max_stockout, True)):
            if (rows := (allowed == allowed) & (terms.each_sku != 1)).any():
                calibration = self._all
                if by_cycle != self.by_cycle or (rows == request.refused).any():
                    calibration = Calibration(request, learnt, outlook, odds, rows, by_cycle)
                found.append(calibration.meeting(allowed))
        served = np.max(found, axis=0)
        wanted, usual = (np.maximum(served, level) for level in _by_cost(request, outlook))
        self.values, self.usual = self._capped(wanted), self._capped(usual)
        self.capped = self.values < wanted

    def today(self) -> Point:
        return self._point(self.usual)

    def curve(self) -> Curve:
        prices = np.interp(np.arange(0, len(PRICES) - 1, 0.5), np.arange(len(PRICES)), PRICES)
        points = np.array([self._point(self._capped(self._all.levels(p))) for p in prices])
        service, stock, money = points[np.diff(points[:, 0], prepend=-1) > 0].T
        return Curve(service, stock, money, self.today())

    def _capped(self, levels: Numbers) -> Numbers:
        return np.fmin(levels, round_down(self._request.terms.max_stock))

    def _point(self, levels: Numbers) -> Point:
        cost = self._request.terms.unit_cost
        stock = self._outlook.stock(levels) * ~self._request.refused
        money = np.nansum(stock * cost) if (cost == cost).any() else np.nan
        return Point(self._all.service(levels), float(stock.sum()), float(money))


def _by_cost(request: Request, outlook: Outlook) -> tuple[Numbers, Numbers]:
    """Today's and the usual level at which the last unit saves what it costs; 0 without costs."""
    terms = request.terms
    price = np.log(terms.shortage_cost) - np.log(terms.holding_cost) - np.log(request.times.review)
    costed, lost = price == price, (price == price) & (terms.lost_sales == 1)
    useful = log_marginal_share(outlook.demand, outlook.mean, outlook.last)
    odds = np.nan_to_num(price) + np.where(lost, -_LATER_USE * (1 - outlook.last), useful)
    today = usual = level_at(outlook.demand, odds) * costed
    if (lost := lost & ~np.isnan(request.stock.on_hand)).any():
        today = np.where(lost, lost_sales_level(request, outlook, outlook.demand.at(odds)), usual)
    return today, usual
