"""The levels of depots and stores, from those that the stores would have if they stood alone."""

from types import SimpleNamespace

import numpy as np
from scipy.special import logit

from stockbound.bounds.rounding import steps_down, steps_up
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import level_at
from stockbound.replenishing.levels.targets import Levels
from stockbound.replenishing.network.echelons import echelon_demand
from stockbound.replenishing.network.pooling import Pooled
from stockbound.replenishing.network.split import find_split


def as_customers_see_it(pooled: Pooled) -> Request:
    """Without the depots and kits, whose demand is counted on the shelves that meet it."""
    request, serves = pooled.request, pooled.serves
    terms = {name: np.where(serves, term, np.nan) for name, term in vars(request.terms).items()}
    return request._replace(times=pooled.times, terms=SimpleNamespace(**terms), refused=~serves)


def chain_levels(
    pooled: Pooled, forecast: DemandDistribution, alone: Levels
) -> tuple[Levels, Quantiles]:
    """The levels, and the demand that each must cover."""
    network, terms = pooled.network, pooled.request.terms
    step, cover = forecast.step, pooled.times.cover
    count, supply, is_depot = len(step), network.supply, network.is_depot
    if not len(supply.child):
        return alone, forecast.quantiles
    # What a guarantee adds to a store's level, or a limit takes from it, passes up to its depot.
    log_odds, beyond = (
        alone.log_odds,
        (alone.usual - level_at(forecast.less_overshoot, alone.log_odds, step)) * pooled.serves,
    )
    for tier in supply.tiers(count):
        log_odds = np.where(
            tier.parents(count), tier.mean(log_odds, forecast.mean / cover), log_odds
        )
        beyond = beyond + tier.total(beyond[tier.child], count)
    split = find_split(pooled, forecast, log_odds, alone.calibration.by_cycle)
    log_odds = log_odds + np.where(network.depot >= 0, split.stores, split.depots * is_depot)

    demand = echelon_demand(supply, forecast.quantiles, forecast.mean, forecast.overshoot, cover)
    level = level_at(demand.minus_uniform(forecast.own_overshoot), log_odds, step)
    pushed = np.fmin(level, steps_down(terms.max_stock, step))
    own = (terms.each_sku == 1) | (terms.min_fill_rate > 0)
    values = np.where(network.depot >= 0, np.maximum(pushed, alone.values * own), alone.values)
    echelon = steps_up(np.maximum(level + beyond, 0), step) * ~network.is_kit
    values, usual = (np.where(is_depot, echelon, each) for each in (values, alone.usual))
    # Waiting for a minimum leaves a depot empty for 1 / (1 + e^odds) of the time, on any demand.
    service = np.fmax(terms.fill_rate, 1 - terms.max_stockout)
    log_odds = np.where(
        is_depot & pooled.request.suppliers.bound, np.fmax(log_odds, logit(service)), log_odds
    )
    return alone._replace(values=values, log_odds=log_odds, usual=usual), demand
