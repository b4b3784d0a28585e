"""How the safety stock is split between the tiers, found by running the chain over its own past.

Stock in a store serves at once, and stock in the depot serves whichever store turns out to need it.
So the stores' log-odds and the depots' are each shifted by their own amount. Of the pairs that
meet the fill rate, the one with the least stock is taken. Where the chains share their target with
other items, or have one of another kind, they must instead miss no more than stores do whose
supplier never runs out.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Floats, Ints, rows_of
from stockbound.policies.room.simulator import Outcome, Room
from stockbound.replenishing.forecast.distribution import DemandDistribution
from stockbound.replenishing.forecast.sampling import (
    permanent_numbers,
    poisson_sample,
    uniform_draws,
)
from stockbound.replenishing.levels.allocation import level_at, relative
from stockbound.replenishing.levels.backtest import (
    Backtest,
    backtest_bias,
    run_backtest,
    whole_times,
)
from stockbound.replenishing.network.echelons import echelon_demand, usable_echelon_stock
from stockbound.replenishing.network.links import Links
from stockbound.replenishing.network.pooling import Pooled

_SHIFTS = np.array([-5, -3, -1.75, -0.75, 0.0, 0.5, 1.0, 1.75, 3.0])
_AT_STORES, _AT_DEPOTS, _UNMOVED = [4, 5, 6, 7, 8], [2, 3, 4, 6, 8], 4  # Places in the shifts.
_PAIRS = np.array([(_UNMOVED, _UNMOVED), *product(_AT_STORES, _AT_DEPOTS)]).T
_MOST_ROWS, _FEWEST_CHAINS = 1200, 5
_LARGEST_CHAIN = 4000  # A chain of more rows is too slow to run.
_HALF_CREDIBLE = np.array([10, 2.5])  # So many shortages, and periods, count as the default does.
_ALIKE = 0.01  # Pairs whose stock differs by this share are about as good.


class Split(NamedTuple):
    """What is added to the log-odds. The defaults are for a chain with no past."""

    stores: float = 1.0
    depots: float = 0.5


def find_split(
    pooled: Pooled, demand: DemandDistribution, log_odds: Floats, by_cycle: bool
) -> Split:
    """``log_odds`` are those of stores that stand alone."""
    terms, (rows, weight, numbers) = pooled.request.terms, _sample(pooled, demand)
    backtest = run_backtest(demand.model, whole_times(pooled.times, demand.model.origin), rows)
    if backtest is None or not (pooled.network.depot[rows] >= 0).any():
        return Split()
    warm_up = int((backtest.lead + backtest.review).max())
    if (periods := backtest.demand.shape[1] - warm_up) <= 0:
        return Split()
    ran = _Chain(pooled, demand, backtest, log_odds, numbers).run(warm_up)
    value, cost = (weight * relative(each)[rows] for each in (terms.unit_value, terms.unit_cost))
    missed = np.log((ran.short_periods @ weight if by_cycle else ran.short @ value) + 1e-9)
    share = np.nan_to_num(1 - terms.fill_rate[rows])
    target = np.log(ran.demand[0] * value @ (share / backtest_bias(share)) + 1e-9)
    allowed = missed[0] + _own_share(pooled, demand) * (target - missed[0])
    found = _cheapest(allowed - missed[1:], np.log(ran.mean_stock[1:] @ cost + 1e-9))
    evidence = np.array([ran.short_periods[0].sum() * periods, periods])
    credibility = np.prod(evidence / (evidence + _HALF_CREDIBLE))
    return Split(*(credibility * found + (1 - credibility) * np.array(Split())).round(3).tolist())


def _sample(pooled: Pooled, demand: DemandDistribution) -> tuple[Ints, Floats, Floats]:
    """The rows of some whole chains, how many chains each stands for, and its random number."""
    network, units = pooled.network, demand.model.sales.units
    top, sold = network.top, units.sum(1)
    size = np.bincount(top, sold > 0, len(top))
    heads = network.is_depot & network.buys & (sold > 0) & (size <= _LARGEST_CHAIN)
    numbers = permanent_numbers(units, *pooled.times, size, network.rank)
    most = max(_MOST_ROWS / size[heads].mean(), _FEWEST_CHAINS) if heads.any() else 0
    taken, stands_for = poisson_sample(np.sqrt(sold) * heads, most, numbers, 0 * top)
    weight = np.bincount(taken, stands_for, len(top))[top] * (sold > 0)
    return (rows := np.flatnonzero(weight)), weight[rows], numbers[rows]


def _own_share(pooled: Pooled, demand: DemandDistribution) -> float:
    """The chains' share of the range's demand, or 0 unless a fill rate is their only target."""
    terms, stores = pooled.request.terms, pooled.serves & (pooled.network.depot >= 0)
    others = (terms.max_stockout > 0) | (terms.holding_cost > 0) | (terms.each_sku == 1)
    size = demand.mean / pooled.times.cover * relative(terms.unit_value) * pooled.serves
    return 0.0 if others[stores].any() else round(size[stores].sum() / (size.sum() + 1e-300), 6)


def _cheapest(to_spare: Floats, stock: Floats) -> Floats:
    """From each pair's log service beyond what is needed, and its log stock.

    Each shift of the stores is taken with the depots' that just suffices. Those that then hold
    about the least stock are averaged, so that chance does not make the answer jump.
    """
    count = len(_AT_DEPOTS)
    met = np.maximum.accumulate(to_spare.reshape(-1, count), axis=1) + 1e-6 * np.arange(count)
    at_depots = [np.interp(0, each, _SHIFTS[_AT_DEPOTS]) for each in met]
    least = np.array(
        [np.interp(0, *each) for each in zip(met, stock.reshape(met.shape), strict=True)]
    )
    least -= np.minimum(met[:, -1], 0)
    weights = np.exp((least.min() - least) / _ALIKE)
    return np.average([_SHIFTS[_AT_STORES], at_depots], 1, weights)


class _Chain:
    """The sampled chains in the backtest's periods, under every pair at once.

    Arrays have a row a pair and a column an item. In the first, the depots never run out.
    """

    def __init__(
        self,
        pooled: Pooled,
        demand: DemandDistribution,
        backtest: Backtest,
        log_odds: Floats,
        numbers: Floats,
    ) -> None:
        rows, mean, self._backtest = backtest.items, backtest.moments.mean, backtest
        count, place = len(rows), np.full(len(log_odds) + 1, -1)
        place[rows] = np.arange(count)
        depot = place[pooled.network.depot[rows]]
        stores = np.flatnonzero(depot >= 0)
        self._supply = Links(stores, depot[stores], np.ones(len(stores)))
        self._tiers, self._is_depot = self._supply.tiers(count), pooled.network.is_depot[rows]
        self._lost = pooled.request.terms.lost_sales[rows] == 1
        self._uniform_draws = uniform_draws(numbers, backtest.demand.shape[1]).T

        lead, cover = backtest.lead, (backtest.lead + backtest.review).astype(float)
        self._rate = mean / cover
        self._lead = np.maximum(lead - self._supply.mean(lead, self._rate.mean(0)).round(), 0)
        overshoot, step = demand.overshoot[rows], demand.step[rows]
        self._pack = overshoot + step
        echelon = echelon_demand(self._supply, backtest.quantiles, mean, overshoot, cover)
        net = echelon.minus_uniform(overshoot)
        self._levels = np.stack([level_at(net, log_odds[rows] + x, step) for x in _SHIFTS], 1)
        """By origin, shift and item."""
        self._choice = np.where(depot >= 0, *_PAIRS[..., None]), np.arange(count)

    def run(self, warm_up: int) -> Outcome:
        """The means over the periods after the first ``warm_up``, by the backtest's weights."""
        level, backtest = self._levels[0][self._choice], self._backtest
        pairs, count = level.shape
        stock = np.maximum(level - self._supply.total(level[:, self._supply.child], count), 0)
        stock[0, self._is_depot] = 1e6 * (level[0, self._is_depot] + 1)
        counted = (backtest.weight > 0) & ~self._is_depot[:, None]
        demand = np.nan_to_num(backtest.demand) * counted
        room = Room.copies(demand, self._lead, backtest.review, self._lost, stock)
        weight = backtest.weight.max(0) * (np.arange(demand.shape[1]) >= warm_up)
        totals = sum(
            w * np.array(each) for w, each in zip(weight, room.periods(self._order), strict=True)
        )
        return Outcome(*np.reshape(totals, (-1, pairs, count)) / (weight.sum() + 1e-300))

    def _order(self, room: Room) -> Floats:
        origin, supply, pack = room.now // self._backtest.spacing, self._supply, self._pack
        levels = self._levels[origin]
        level = levels[self._choice]
        position, count = room.position.reshape(level.shape).copy(), level.shape[1]
        for tier in self._tiers:
            most = usable_echelon_stock(tier, level, self._rate[origin], self._lead)
            position += tier.total(np.minimum(position[:, tier.child], most), count)
        looks = room.looks().reshape(level.shape)
        units = round_up(np.maximum(level - position, 0) / pack) * pack * looks

        # A depot with too little lowers all its stores' odds alike.
        stock = np.maximum(room.at_hand.reshape(level.shape), 0)
        short = supply.total(units[:, supply.child], count) > stock + 1e-9
        pair, link = np.nonzero(short[:, supply.parent])
        if len(pair):
            store, depot, _ = rows_of(supply, link)
            groups, group = np.unique(pair * count + depot, return_inverse=True)
            gap = np.maximum(levels[:, store] - position[pair, store], 0)
            sizes = np.minimum(np.ceil(gap / pack[store] - 1e-9) * pack[store], units[pair, store])
            steps = np.diff(sizes, axis=0, prepend=0)
            asked = np.array([np.bincount(group, each) for each in steps])
            left = stock.ravel()[groups] - asked.cumsum(0) + asked
            given = (steps * (left / (asked + 1e-12)).clip(0, 1)[:, group]).sum(0)
            # Packs are rounded at random, so the depot sends what it holds on average.
            draws = self._uniform_draws[room.now, store]
            units[pair, store] = np.floor(given / pack[store] + draws) * pack[store]
        room.take(supply.total(units[:, supply.child], count).ravel())
        return units.ravel()
