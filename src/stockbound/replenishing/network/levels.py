"""The levels of depots and stores, from those that the stores would have if they stood alone."""

from types import SimpleNamespace

import numpy as np
from scipy.special import logit

from stockbound.bounds.rounding import steps_down, steps_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.prices import level_at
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
    pooled: Pooled, outlook: Outlook, alone: Levels, sampled: Numbers
) -> tuple[Levels, Quantiles]:
    """The levels, and the demand that each must cover."""
    network, terms = pooled.network, pooled.request.terms
    step, cover = outlook.step, pooled.times.cover
    count, supply, is_depot = len(step), network.supply, network.is_depot
    if not len(supply.child):
        return alone, outlook.demand
    # What a guarantee adds to a store's level, or a limit takes from it, passes up to its depot.
    odds, beyond = (
        alone.odds,
        (alone.usual - level_at(outlook.need, alone.odds, step)) * pooled.serves,
    )
    for tier in supply.tiers(count):
        odds = np.where(tier.parents(count), tier.mean(odds, outlook.mean / cover), odds)
        beyond = beyond + tier.total(beyond[tier.child], count)
    split, demand = find_split(pooled, outlook, odds, sampled, alone.by_cycle)
    odds = odds + np.where(network.depot >= 0, split.push, split.reserve * is_depot)

    demand = echelon_demand(supply, demand, outlook.overshoot, cover)
    level = level_at(demand.less(outlook.own_overshoot), odds, step)
    pushed = np.fmin(level, steps_down(terms.max_stock, step))
    own = (terms.each_sku == 1) | (terms.min_fill_rate > 0)
    values = np.where(network.depot >= 0, np.maximum(pushed, alone.values * own), alone.values)
    echelon = steps_up(np.maximum(level + beyond, 0), step) * ~network.is_kit
    values, usual = (np.where(is_depot, echelon, each) for each in (values, alone.usual))
    # Waiting for a minimum leaves a depot empty for 1 / (1 + e^odds) of the time, on any demand.
    service = np.fmax(terms.fill_rate, 1 - terms.max_stockout)
    odds = np.where(is_depot & pooled.request.suppliers.bound, np.fmax(odds, logit(service)), odds)
    return alone._replace(values=values, odds=odds, usual=usual), demand
