"""The demand that falls on a depot or a component: all that is sold below it, added up.

A depot's own customers, and a component's own sales, each get a row after the others. They then
draw on it as a store or a kit does, and no row has demand of both kinds.
"""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from stockbound.bounds.rows import Numbers, rows_of
from stockbound.demand.history import Times
from stockbound.replenishing.forecast.distribution import DemandDistribution, demand_distribution
from stockbound.replenishing.forecast.model import fit, likely_demand
from stockbound.replenishing.inputs import Promotion, Request, Stock, usual_step
from stockbound.replenishing.network.links import Links, Network
from stockbound.replenishing.projection import Cumulative
from stockbound.replenishing.suppliers import Suppliers

_OF_THE_SHELF = "pack_size", "min_order", "max_stock", "on_hold", "shelf_life"
_OF_THE_SALES = "forecast", "uplift"


class Pooled(NamedTuple):
    request: Request
    """With the added rows, and with the pooled history in each row that others draw on."""
    network: Network
    origin: Numbers
    """The row of the list that each row stands for."""
    takes: csr_array
    """The units of each row that a unit sold by each other row takes, through all the tiers."""
    times: Times
    """A depot's order must last until the next one has reached its stores."""

    @property
    def added(self) -> Numbers:
        return self.origin != np.arange(len(self.origin))

    @property
    def stated(self) -> Numbers:
        """The rows with a planner's own forecast or uplift, in them or below them."""
        terms = self.request.terms
        return self.takes @ ((terms.forecast >= 0) | (np.nan_to_num(terms.uplift) != 0)) > 0

    @property
    def serves(self) -> Numbers:
        """The rows whose shelves meet the demand, and so whose service counts."""
        return ~(self.network.is_depot | self.network.is_kit | self.request.refused)


def pool(request: Request, network: Network) -> Pooled:
    listed, demand = len(request.history), request.history
    if request.sold_out is not None and request.sold_out.any() and len(network.links.child):
        demand = likely_demand(request)
    sells = (demand > 0).any(1) | (request.terms.forecast > 0)
    network, origin = _with_own_rows(network, sells)
    count, links = len(origin), network.links
    pooled, added = links.parents(count), np.arange(count) >= listed

    terms = {name: term[origin] for name, term in vars(request.terms).items()}
    for names, rows in ((_OF_THE_SHELF, added), (_OF_THE_SALES, pooled)):
        terms |= {name: np.where(rows, np.nan, terms[name]) for name in names}
    # A store that may hold nothing takes nothing.
    stocked = (terms["max_stock"] != 0) | network.is_kit | pooled
    takes, direct = (
        diags_array(~pooled * 1.0).tocsr(),
        links.matrix(count) @ diags_array(stocked * 1.0),
    )
    reach = takes
    while (reach := direct @ reach).nnz:
        takes = takes + reach

    lead, sd, review = rows_of(request.times, origin)
    times = Times(lead * ~added, sd * ~added, review)
    history, usual = _added_up(takes[pooled], demand[origin])
    past = request.history[origin]
    past[pooled] = history
    sold_out = None if request.sold_out is None else request.sold_out[origin] & ~pooled[:, None]
    share = diags_array(1 / (takes @ usual + 1e-300)) @ takes @ diags_array(usual)
    echelon, step = _echelon_times(network, times, takes @ usual), request.step[origin]
    step[pooled] = usual_step(history, echelon.cover[pooled])

    on_hand, due, on_order = request.stock
    of, cost, *least = request.suppliers
    of = np.where(network.buys & ~added, of[origin], len(least[0]))
    request = request._replace(
        history=past,
        sold_out=sold_out,
        promotions=tuple(_shared(each, origin, pooled, share) for each in request.promotions),
        product=request.product[origin],
        category=request.category[origin],
        times=times,
        terms=SimpleNamespace(**terms),
        stock=Stock(on_hand[origin] * ~added, due, on_order[origin] * ~added),
        suppliers=Suppliers(of, cost[origin], *(np.append(each, 0) for each in least)),
        step=step,
        refused=request.refused[origin],
        network=network,
    )
    return Pooled(request, network, origin, takes, echelon)


def forecast(pooled: Pooled) -> DemandDistribution:
    """A row with a planner's figures below it gets the sum of the forecasts there."""
    request = pooled.request._replace(times=pooled.times)
    cover, demand = pooled.times.cover, demand_distribution(request, fit(request))
    if not (rows := pooled.stated & pooled.network.links.parents(len(cover))).any():
        return demand
    summed = request.terms.forecast.copy()
    below = Cumulative(pooled.takes[rows] @ demand.until.totals)
    summed[rows] = (below(cover[rows]) / cover[rows]).round(9)
    return demand_distribution(request.with_terms(forecast=summed), demand.model)


def _with_own_rows(network: Network, sells: Numbers) -> tuple[Network, Numbers]:
    """A depot's counter is a store with no lead time, and a part sold alone is a kit of one."""
    count, (kit, component, quantity) = len(sells), network.kits
    used = network.kits.parents(count)
    counters, parts = (
        np.flatnonzero(network.is_depot & (sells | used)),
        np.flatnonzero(used & sells),
    )
    origin, shelf = np.concatenate([np.arange(count), counters, parts]), np.arange(count)
    shelf[counters] = count + np.arange(len(counters))
    alone = np.arange(len(origin) - len(parts), len(origin))
    kits = Links(
        np.append(kit, alone),
        shelf[np.append(component, parts)],
        np.append(quantity, alone * 0 + 1),
    )
    depot = np.concatenate([network.depot, counters, parts * 0 - 1])
    is_kit = np.concatenate([network.is_kit, counters < 0, parts >= 0])
    return Network(depot, kits, is_kit, network.transfers, network.rank[origin]), origin


def _added_up(takes: csr_array, demand: Numbers) -> tuple[Numbers, Numbers]:
    """The totals, and each row's mean. The mean stands in for a period that was not observed,
    unless that hides most of the total."""
    missing = np.isnan(demand)
    usual = np.nansum(demand, 1) / np.maximum((~missing).sum(1), 1)
    total = takes @ np.nan_to_num(demand)
    if missing.any():
        guess = takes @ (missing * usual[:, None])
        whole = (total == total.round()).all(1, keepdims=True)
        total += np.where(whole, np.floor(guess + 0.5 + 1e-9), guess)
        total[guess > (0.5 + 1e-9) * (takes @ usual)[:, None]] = np.nan
    return total.round(9), usual


def _shared(each: Promotion, origin: Numbers, pooled: Numbers, share: csr_array) -> Promotion:
    """A total is on promotion by the ``share`` of its usual demand that is."""
    shape = len(origin), each.period.max(initial=0) + 1
    cells = csr_array((each.amount, (each.item, each.period)), shape)[origin]
    cells = (diags_array(~pooled * 1.0) @ cells + diags_array(pooled * 1.0) @ share @ cells).tocsr()
    cells.sort_indices()
    found = cells.tocoo()
    return Promotion(each.name, np.int64(found.row), np.int64(found.col), found.data.round(9))


def _echelon_times(network: Network, times: Times, usual: Numbers) -> Times:
    lead, sd, review = times
    for tier in network.supply.tiers(len(lead)):
        longer = np.maximum(tier.mean(review, usual) - review, 0)
        lead = lead + tier.mean(lead, usual) + longer
    return Times(lead, sd, review)
