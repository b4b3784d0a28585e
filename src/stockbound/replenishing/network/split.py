"""How the safety stock is split between the tiers, found by running the chain over its own past.

Stock in a store serves at once, and stock in the depot serves whichever store turns out to need it.
The stores' log-odds are raised by a ``push``, and the depots' by a ``reserve``. Of the pairs that
miss no more than stores do whose supplier never runs out, the one with the least stock is taken.
That comparison is a control variate: the range's calibration carries over to the chain.
"""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.policies.room.simulator import Outcome, Room
from stockbound.replenishing.forecast.learning import Hindcast
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.forecast.sampling import permanent_numbers, poisson_sample
from stockbound.replenishing.levels.prices import level_at, relative
from stockbound.replenishing.network.echelons import echelon_demand, of_use
from stockbound.replenishing.network.links import Links
from stockbound.replenishing.network.pooling import Pooled

_OFFSETS = np.array([-5, -2.5, -1.25, -0.5, 0.0, 0.4, 0.8, 1.4, 2.2, 3.5])
_PUSHES, _RESERVES = np.arange(5, 10), np.array([2, 3, 5, 7, 9])
_UNMOVED = 4
_MOST_ROWS, _FEWEST_CHAINS = 1200, 3
_LARGEST_CHAIN = 4000  # rows; a larger one is too slow to run
_HALF_CREDIBLE = 10.0  # shortages, and periods
_ALIKE = 0.01  # pushes whose stock differs by this share are about as good


class Split(NamedTuple):
    """By default, the split for a chain with no past."""

    push: float = 1.0
    reserve: float = 0.5


def sample(pooled: Pooled) -> Numbers:
    """By row, the number of chains that its own stands for in the run, or 0."""
    network, history = pooled.network, pooled.request.history
    top, sold = network.top, np.nansum(history, 1)
    size = np.bincount(top, sold > 0, len(top))
    heads = np.flatnonzero(network.is_depot & network.buys & (sold > 0) & (size <= _LARGEST_CHAIN))
    weight = np.zeros(len(top))
    if len(heads):
        ties = *pooled.times, size, network.rank
        numbers = permanent_numbers(history[heads], (), [each[heads] for each in ties])
        most = max(int(_MOST_ROWS / size[heads].mean()), _FEWEST_CHAINS)
        taken, stands_for = poisson_sample(np.sqrt(sold[heads]), most, numbers)
        weight[heads[taken]] = stands_for
    return weight[top] * (sold > 0)


def find_split(
    pooled: Pooled, outlook: Outlook, odds: Numbers, weight: Numbers, by_cycle: bool
) -> Split:
    """``odds`` are those of stores that stand alone, and ``weight`` is the ``sample``."""
    hindcast, terms = outlook.fitted.hindcast, pooled.request.terms
    if hindcast is None or not weight.any():
        return Split()
    chain = _Chain(pooled, outlook, hindcast, odds, weight[hindcast.items] > 0)
    if chain.periods <= 0:
        return Split()
    ran, rows = chain.run(), chain.rows
    missed = ran.short_periods if by_cycle else ran.short * relative(terms.unit_value)[rows]
    missed = np.log(missed @ weight[rows] + 1e-9)
    stock = ran.mean_stock[1:] @ (weight * relative(terms.unit_cost))[rows]
    shortages = ran.short_periods[0].sum()

    # A push does more with a greater reserve, so each is taken at the reserve that just suffices.
    met = np.maximum.accumulate(missed[0] - missed[1:].reshape(len(_PUSHES), -1), axis=1)
    met += 1e-6 * np.arange(len(_RESERVES))
    reserves = np.array([np.interp(0, each, _OFFSETS[_RESERVES]) for each in met])
    stocks = np.log(stock.reshape(met.shape) + 1e-9)
    least = np.array([np.interp(0, *each) for each in zip(met, stocks, strict=True)])
    least -= np.minimum(met[:, -1], 0)
    liked = np.exp((least.min() - least) / _ALIKE)
    found = np.array([_OFFSETS[_PUSHES], reserves]) @ liked / liked.sum()
    credibility = np.prod([n / (n + _HALF_CREDIBLE) for n in (shortages, 4 * chain.periods)])
    return Split(*(credibility * found + (1 - credibility) * np.array(Split())).round(3).tolist())


class _Chain:
    """The sampled chains in the hindcast's periods, under every pair at once.

    Arrays have a row a pair and a column an item. In the first, the depots never run out.
    """

    def __init__(
        self, pooled: Pooled, outlook: Outlook, hindcast: Hindcast, odds: Numbers, which: Numbers
    ) -> None:
        self.rows = rows = hindcast.items[which]
        count, place = len(rows), np.full(len(odds) + 1, -1)
        place[rows] = np.arange(count)
        depot = place[pooled.network.depot[rows]]
        stores = np.flatnonzero(depot >= 0)
        self._supply = Links(stores, depot[stores], np.ones(len(stores)))
        self._tiers, self._is_depot = self._supply.tiers(count), pooled.network.is_depot[rows]
        self._lost, self._luck = pooled.request.terms.lost_sales[rows] == 1, hindcast.luck[which].T

        # Where a window was not all seen there is no forecast, and the one before it stands.
        known, time = hindcast.weight[which] > 0, np.arange(hindcast.weight.shape[1])
        last = np.maximum(np.maximum.accumulate(time * known, 1), known.argmax(1)[:, None])
        at, seen = (np.flatnonzero(which)[:, None], last), known.any(1, keepdims=True)
        values = np.where(seen[..., None], hindcast.forecast.values[at], -1)
        window, self._review = hindcast.window[which, 0], hindcast.review[which, 0]
        self._rate = (hindcast.mean[at] * seen).T / window
        self._demand = hindcast.latest[which, 1:] * (seen & ~self._is_depot[:, None])
        self._warm_up = int(window.max(initial=0))
        self.periods = (len(time) - 1 - self._warm_up) * bool(len(stores))
        if self.periods <= 0:
            return
        lead = window - self._review
        self._lead = np.maximum(lead - self._supply.mean(lead, self._rate.mean(0)).round(), 0)

        overshoot, step = outlook.overshoot[rows], outlook.step[rows]
        self._pack = overshoot + step
        demand = Quantiles(values, hindcast.forecast.unit[which, 0])
        need = echelon_demand(self._supply, demand, overshoot, window).less(overshoot[:, None])
        levels = [level_at(need, (odds[rows] + x)[:, None], step[:, None]) for x in _OFFSETS]
        self._levels = np.moveaxis(levels, 2, 0)
        push, reserve = (
            np.append(_UNMOVED, each)[:, None]
            for each in np.meshgrid(_PUSHES, _RESERVES, indexing="ij")
        )
        self._choice = np.where(depot >= 0, push, reserve), np.arange(count)

    def run(self) -> Outcome:
        level = self._levels[0][self._choice]
        pairs, count = level.shape
        stock = np.maximum(level - self._supply.total(level[:, self._supply.child], count), 0)
        stock[0, self._is_depot] = 1e6 * (level[0, self._is_depot] + 1)
        demand = np.tile(self._demand, (pairs, 1))
        lead, review, lost = (np.tile(x, pairs) for x in (self._lead, self._review, self._lost))
        room = Room(demand, np.broadcast_to(lead[:, None], demand.shape), review, lost, stock.ravel())
        ran = room.run(self._order, self._warm_up)
        return Outcome(*(each.reshape(pairs, count) for each in ran))

    def _order(self, room: Room) -> Numbers:
        levels, supply, pack = self._levels[room.now], self._supply, self._pack
        level = levels[self._choice]
        position, count = room.position.reshape(level.shape).copy(), level.shape[1]
        for tier in self._tiers:
            most = of_use(tier, level, self._rate[room.now], self._lead)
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
            luck = self._luck[room.now, store]
            units[pair, store] = np.floor(given / pack[store] + luck) * pack[store]
        room.take(supply.total(units[:, supply.child], count).ravel())
        return units.ravel()
