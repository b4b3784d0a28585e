"""How the safety stock is split between the tiers, found by running the chain over its own past.

Stock in a store serves at once, and stock in the depot serves whichever store turns out to need it.
The stores' log-odds are raised by a ``push``, and the depots' by a ``reserve``. Each pair is tried
on the forecast and on the steady demand. Of the trials that meet the fill rate, the one with the
least stock is taken. Where the chains share their target with other items, or have one of another
kind, they must instead miss no more than stores do whose supplier never runs out.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.policies.room.simulator import Outcome, Room
from stockbound.replenishing.forecast.learning import Hindcast
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.forecast.sampling import permanent_numbers, poisson_sample
from stockbound.replenishing.levels.calibration import AIM
from stockbound.replenishing.levels.prices import level_at, relative
from stockbound.replenishing.network.echelons import echelon_demand, of_use
from stockbound.replenishing.network.links import Links
from stockbound.replenishing.network.pooling import Pooled
from stockbound.replenishing.network.steady import steady_demand

_STEADINESS = np.array([0.0, 1.0])
_OFFSETS = np.array([-5, -3, -1.75, -0.75, 0.0, 0.5, 1.0, 1.75, 3.0])
_PUSHES, _RESERVES, _UNMOVED = [5, 6, 7, 8], [2, 3, 4, 6, 8], 4  # places in the offsets
_TRIALS = np.array(
    [(0, _UNMOVED, _UNMOVED), *product(range(len(_STEADINESS)), _PUSHES, _RESERVES)]
).T
_MOST_ROWS, _FEWEST_CHAINS = 1200, 3
_LARGEST_CHAIN = 4000  # rows; a larger one is too slow to run
_HALF_CREDIBLE = 10.0  # shortages, and periods
_ALIKE = 0.01  # pushes whose stock differs by this share are about as good


class Split(NamedTuple):
    """By default, the split for a chain with no past."""

    push: float = 1.0
    reserve: float = 0.5
    steadiness: float = 0.0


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
) -> tuple[Split, Quantiles]:
    """The split, and the demand to set levels on. ``odds`` are those of stores that stand alone,
    and ``weight`` is the ``sample``."""
    hindcast, terms, demand = outlook.fitted.hindcast, pooled.request.terms, outlook.demand
    if hindcast is None or not (weight * (pooled.network.depot >= 0)).any():
        return Split(), demand
    which = weight[hindcast.items] > 0
    warm_up = int(hindcast.window[which].max())
    if (periods := len(hindcast.moments) - 1 - warm_up) <= 0:
        return Split(), demand
    steady, rows = steady_demand(pooled, outlook, hindcast, weight), hindcast.items[which]
    ran = _Chain(pooled, outlook, hindcast, steady.then, odds, which).run(warm_up)
    missed = ran.short_periods if by_cycle else ran.short * relative(terms.unit_value)[rows]
    missed = np.log(missed @ weight[rows] + 1e-9)
    stock = np.log(ran.mean_stock @ (weight * relative(terms.unit_cost))[rows] + 1e-9)
    asked = ran.demand[0] * (weight * relative(terms.unit_value))[rows]
    target = np.log(asked @ np.interp(np.nan_to_num(1 - terms.fill_rate[rows]), *AIM) + 1e-9)
    allowed = missed[0] + _own_share(pooled, outlook) * (target - missed[0])
    found, shortages = _cheapest(allowed - missed[1:], stock[1:]), ran.short_periods[0].sum()
    credibility = np.prod([n / (n + _HALF_CREDIBLE) for n in (shortages, 4 * periods)])
    split = Split(*(credibility * found + (1 - credibility) * np.array(Split())).round(3).tolist())
    values = demand.values + split.steadiness * (steady.now - demand.values)
    return split, Quantiles(values, demand.unit)


def _own_share(pooled: Pooled, outlook: Outlook) -> float:
    """The chains' share of the range's demand, or 0 unless a fill rate is their only target."""
    terms, stores = pooled.request.terms, pooled.serves & (pooled.network.depot >= 0)
    others = (terms.max_stockout > 0) | (terms.holding_cost > 0) | (terms.each_sku == 1)
    size = outlook.mean / pooled.times.cover * relative(terms.unit_value) * pooled.serves
    return 0.0 if others[stores].any() else round(size[stores].sum() / (size.sum() + 1e-300), 6)


def _cheapest(to_spare: Numbers, stock: Numbers) -> Numbers:
    """From each trial's log service beyond what is needed, and its log stock.

    Each steadiness and push is taken with the reserve that just suffices. Those that then hold
    about the least stock are averaged, so that chance does not make the answer jump.
    """
    count = len(_RESERVES)
    met = np.maximum.accumulate(to_spare.reshape(-1, count), axis=1) + 1e-6 * np.arange(count)
    reserves = [np.interp(0, each, _OFFSETS[_RESERVES]) for each in met]
    least = np.array(
        [np.interp(0, *each) for each in zip(met, stock.reshape(met.shape), strict=True)]
    )
    steadiness, push, _ = _TRIALS[:, 1::count]
    least -= np.minimum(met[:, -1], 0)
    liked = np.exp((least.min() - least) / _ALIKE)
    return np.array([_OFFSETS[push], reserves, _STEADINESS[steadiness]]) @ liked / liked.sum()


class _Chain:
    """The sampled chains in the hindcast's periods, under every pair at once.

    Arrays have a row a pair and a column an item. In the first, the depots never run out.
    """

    def __init__(
        self,
        pooled: Pooled,
        outlook: Outlook,
        hindcast: Hindcast,
        steady: Numbers,
        odds: Numbers,
        which: Numbers,
    ) -> None:
        rows = hindcast.items[which]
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
        window, self._review = hindcast.window[which, 0], hindcast.review[which, 0]
        self._rate = (hindcast.mean[at] * seen).T / window
        self._demand = hindcast.latest[which, 1:] * (seen & ~self._is_depot[:, None])
        lead = window - self._review
        self._lead = np.maximum(lead - self._supply.mean(lead, self._rate.mean(0)).round(), 0)

        overshoot, step = outlook.overshoot[rows], outlook.step[rows]
        self._pack = overshoot + step
        levels = []
        for share in _STEADINESS:
            values = (1 - share) * hindcast.forecast.values[at] + share * steady[at]
            demand = Quantiles(
                np.where(seen[..., None], values, -1), hindcast.forecast.unit[which, 0]
            )
            need = echelon_demand(self._supply, demand, overshoot, window).less(overshoot[:, None])
            levels.append(
                [level_at(need, (odds[rows] + x)[:, None], step[:, None]) for x in _OFFSETS]
            )
        self._levels: Numbers = np.moveaxis(np.array(levels), 3, 0)
        """By moment, steadiness, offset and item."""
        steadiness, push, reserve = _TRIALS[..., None]
        self._choice = steadiness, np.where(depot >= 0, push, reserve), np.arange(count)

    def run(self, warm_up: int) -> Outcome:
        level = self._levels[0][self._choice]
        pairs, count = level.shape
        stock = np.maximum(level - self._supply.total(level[:, self._supply.child], count), 0)
        stock[0, self._is_depot] = 1e6 * (level[0, self._is_depot] + 1)
        demand = np.tile(self._demand, (pairs, 1))
        lead, review, lost = (np.tile(x, pairs) for x in (self._lead, self._review, self._lost))
        room = Room(
            demand, np.broadcast_to(lead[:, None], demand.shape), review, lost, stock.ravel()
        )
        ran = room.run(self._order, warm_up)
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
            gap = np.maximum(levels[_TRIALS[0, pair], :, store].T - position[pair, store], 0)
            sizes = np.minimum(np.ceil(gap / pack[store] - 1e-9) * pack[store], units[pair, store])
            steps = np.diff(sizes, axis=0, prepend=0)
            asked = np.array([np.bincount(group, each) for each in steps])
            left = stock.ravel()[groups] - asked.cumsum(0) + asked
            given = (steps * (left / (asked + 1e-12)).clip(0, 1)[:, group]).sum(0)
            luck = self._luck[room.now, store]
            units[pair, store] = np.floor(given / pack[store] + luck) * pack[store]
        room.take(supply.total(units[:, supply.child], count).ravel())
        return units.ravel()
