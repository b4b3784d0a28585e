"""The level to order up to: the highest that any of an item's targets asks for."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import steps_down
from stockbound.bounds.rows import Bools, Floats
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import (
    HIGHEST,
    LOWEST,
    Allocation,
    level_at,
    log_marginal_share,
    whole_steps,
)
from stockbound.replenishing.levels.calibration import Calibration
from stockbound.replenishing.levels.guarantee import guaranteed_levels
from stockbound.replenishing.levels.lost_sales import with_lost_sales
from stockbound.replenishing.levels.simulation import LOG_MULTIPLIERS
from stockbound.replenishing.projection import intervals_until
from stockbound.replenishing.signs import SILENCE

_SEVERAL = 3
_GUARANTEED = 4.0  # A guaranteed item's packs are ranked by these log-odds.


class Point(NamedTuple):
    """Service against stock for the range. Stock is what is left just before a delivery."""

    service: float
    stock: float
    money: float
    """NaN without ``unit_cost``. An item with no cost counts as nothing."""


class Curve(NamedTuple):
    """Arrays of the least stock for each service, which rises, and the point chosen ``today``."""

    service: Floats
    stock: Floats
    money: Floats
    today: Point

    @property
    def priced(self) -> bool:
        return bool(self.today.money > 0)

    @property
    def amounts(self) -> Floats:
        """The money or, without costs, the stock."""
        return self.money if self.priced else self.stock


class Levels(NamedTuple):
    values: Floats
    log_odds: Floats
    """With which they cover demand."""
    usual: Floats
    """The level that gives the same service in the long run. It is higher where sales will be lost
    before the order arrives, and lower where the supplier may have to wait."""
    capped: Bools
    """Whether ``max_stock`` lowered the level."""
    calibration: Calibration
    """It gives the service to expect of any levels: in cycles, if no item has a fill rate."""


def set_levels(request: Request, demand: DemandDistribution) -> Levels:
    terms, step, quantiles = request.terms, request.step, demand.quantiles
    allocation = Allocation(demand, request)
    in_units, in_cycles = (Calibration(request, demand, allocation, each) for each in (False, True))
    for_service = np.maximum(in_units.log_odds(), in_cycles.log_odds())
    for_cost, has_floor = _cost_log_odds(request, demand), terms.min_fill_rate > 0

    # A supplier's minimum lowers the usual level, but not today's, which says who needs an order.
    own, lowest_quantile = quantiles.minus_uniform(demand.own_overshoot), quantiles.at(LOWEST)
    usual = wanted = guaranteed_levels(request, demand)
    for log_odds, net, todays in (
        (for_service, demand.less_overshoot, own),
        (for_cost, quantiles, quantiles),
    ):
        if (has_target := log_odds > -np.inf).any():
            quantile = np.maximum(todays.at(log_odds.clip(LOWEST)), lowest_quantile)
            wanted = np.maximum(wanted, _todays(request, demand, quantile) * has_target)
            usual = np.maximum(usual, level_at(net, log_odds, step) * has_target)
    wanted = np.maximum(wanted, step * (_needs_watching(request, demand) & (for_service > -np.inf)))
    wanted = np.maximum(wanted, level_at(own, allocation.floor, step) * has_floor)
    usual = np.maximum(usual, level_at(demand.less_overshoot, allocation.floor, step) * has_floor)

    least = np.where(terms.each_sku == 1, _GUARANTEED, LOWEST)
    log_odds = np.max([for_service, for_cost, np.where(has_floor, allocation.floor, least)], 0)
    by_cycle = np.isnan(terms.fill_rate).all() and (terms.max_stockout > 0).any()
    values, reported = _capped(request, wanted), in_cycles if by_cycle else in_units
    return Levels(
        values, log_odds.clip(least, HIGHEST), _capped(request, usual), values < wanted, reported
    )


def service_curve(request: Request, demand: DemandDistribution, levels: Levels) -> Curve:
    def point(values: Floats) -> Point:
        cost, stock = request.terms.unit_cost, demand.stock(values) * ~request.refused
        money = np.nan if np.isnan(cost).all() else np.nansum(stock * cost)
        return Point(levels.calibration.service(values), float(stock.sum()), float(money))

    count = len(LOG_MULTIPLIERS)
    finer = np.interp(np.arange(0, count - 1, 1 / 3), np.arange(count), LOG_MULTIPLIERS)
    points = np.array([point(_capped(request, levels.calibration.levels(each))) for each in finer])
    rising = np.diff(np.maximum.accumulate(points[:, 0]), prepend=-1) > 0
    service, stock, money = points[rising].T
    return Curve(service, stock, money, point(levels.usual))


def _capped(request: Request, levels: Floats) -> Floats:
    return np.fmin(levels, steps_down(request.terms.max_stock, request.step))


def _todays(request: Request, demand: DemandDistribution, quantile: Floats) -> Floats:
    """The level, allowing for the sales that today's stock will lose before the order arrives."""
    if (rows := request.projects_lost_sales).any():
        lead_time = intervals_until(request.times.lead, request.stock, demand.until)
        mean, sd, unit = demand.mean, demand.moments.sd, demand.quantiles.unit
        quantile = np.where(rows, with_lost_sales(quantile, mean, sd, unit, lead_time), quantile)
    return whole_steps(quantile, request.step)


def _needs_watching(request: Request, demand: DemandDistribution) -> Bools:
    """Where customers leave, an empty shelf would never show that demand has come back.

    So an item that has sold several times of late keeps one unit, unless its pack is larger than
    all of those sales, or the planner has a forecast for it.
    """
    lately = demand.model.sales.units[:, -SILENCE[request.period] :]
    enough = ((lately > 0).sum(1) >= _SEVERAL) & (lately.sum(1) > demand.own_overshoot)
    stated = (request.terms.forecast >= 0) | (request.terms.uplift == -1)
    return enough & (request.terms.lost_sales == 1) & ~stated


def _cost_log_odds(request: Request, demand: DemandDistribution) -> Floats:
    """Those at which the last unit saves what it costs, or -inf without costs."""
    terms = request.terms
    log_ratio = np.log(terms.shortage_cost) - np.log(terms.holding_cost * request.times.review)
    # With lost sales, stock that is left over goes on to serve the later periods.
    lost = -constants.LOST_SALES_CORRECTION * (1 - demand.review_share)
    waiting = log_marginal_share(demand.quantiles, demand.mean, demand.review_share)
    return np.nan_to_num(log_ratio + np.where(terms.lost_sales == 1, lost, waiting), nan=-np.inf)
