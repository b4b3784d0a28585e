"""What a replay needs to run depots and kits. There, a kit is made when it is sold."""

import numpy as np

from stockbound.bounds.rows import Numbers, rows_of
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.network.links import Network
from stockbound.replenishing.network.pooling import Pooled
from stockbound.replenishing.network.transfers import Moves


def on_the_shelves(network: Network, demand: Numbers) -> Numbers:
    """The demand that each row's own stock must meet. A kit's falls on its components."""
    count, links, made = len(demand), network.links, network.is_kit[network.top]
    drawn_on = links.parents(count)[:, None]
    demand = np.where(drawn_on, np.nan_to_num(demand), demand)
    for tier in rows_of(links, made[links.child]).tiers(count):
        demand = demand + tier.total(np.nan_to_num(demand[tier.child]).T, count).T
    return np.where(made[:, None], np.nan, demand)


def own_levels(network: Network, level: Numbers) -> Numbers:
    """The part of each echelon's level that is not in the stores."""
    supply = network.supply
    own = level - supply.total(level[supply.child], len(level))
    return np.maximum(own, 0) * ~network.is_kit[network.top]


def taken(network: Network, orders: Numbers, moves: Moves) -> Numbers:
    """The units that leave each row's stock for other rows."""
    supply, count = network.supply, len(orders)
    return supply.total(orders[supply.child], count) + np.bincount(moves.giver, moves.units, count)


def for_echelons(pooled: Pooled) -> Request:
    """As the textbook rule sets levels: a depot's on its echelon's times, and none for a kit."""
    terms, network = pooled.request.terms, pooled.network
    most = np.where(network.is_kit, 0, np.where(network.is_depot, np.nan, terms.max_stock))
    return pooled.request.with_terms(max_stock=most)._replace(times=pooled.times)
