"""The stages in their order. Each takes the plain data of those before it."""

from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from stockbound.replenishing.forecast.distribution import DemandDistribution, demand_distribution
from stockbound.replenishing.forecast.model import fit
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.targets import Levels, set_levels
from stockbound.replenishing.network import pooling
from stockbound.replenishing.network.flows import Flows, apply_flows
from stockbound.replenishing.network.levels import as_customers_see_it, chain_levels
from stockbound.replenishing.orders import Orders, make_orders
from stockbound.replenishing.rules import apply_rules
from stockbound.replenishing.rules.needs import Aim, Needs
from stockbound.replenishing.rules.shelf_life import highest_level

_THREADS = ThreadpoolController()


class Stages(NamedTuple):
    """With depots or kits, the arrays have the further rows of ``pooled`` after the list's own."""

    forecast: DemandDistribution
    levels: Levels
    needs: Needs
    orders: Orders
    flows: Flows
    pooled: pooling.Pooled | None


def run_stages(request: Request) -> Stages:
    # The matrices are small. More threads gain little, and on a busy machine lose manyfold.
    with _THREADS.limit(limits=1, user_api="blas"):
        if pooled := request.network and pooling.pool(request, request.network):
            request, forecast = pooled.request, pooling.forecast(pooled)
            alone = _fresh(request, forecast, set_levels(as_customers_see_it(pooled), forecast))
            levels, demand = chain_levels(pooled, forecast, alone)
        else:
            forecast = demand_distribution(request, fit(request))
            levels, demand = set_levels(request, forecast), forecast.quantiles
    levels = _fresh(request, forecast, levels)
    aim = Aim(levels.values, levels.log_odds, demand, forecast.until)
    return Stages(forecast, levels, *order(request, pooled, aim), pooled)


def order(request: Request, pooled: pooling.Pooled | None, aim: Aim) -> tuple[Needs, Orders, Flows]:
    """The last two stages, which the textbook rule goes through too."""
    if pooled:
        needs, flows = apply_flows(pooled, aim)
    else:
        needs, flows = apply_rules(request, aim), Flows.none(len(aim.level))
    return needs, make_orders(request, needs), flows


def _fresh(request: Request, forecast: DemandDistribution, levels: Levels) -> Levels:
    most = highest_level(request, forecast.until)
    return levels._replace(values=np.fmin(levels.values, most), usual=np.fmin(levels.usual, most))
