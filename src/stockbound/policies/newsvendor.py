"""How much to buy for one season, and the order-up-to level of periodic review (R, S).

    cost = overage (Q - mean) + (overage + underage) E(X - Q)+

This is eq. 1.5 of Janssens, Verdonck and Ramaekers (2020). With prices, the profit is
(price - cost) mean less that cost (Janssens and Ramaekers 2011, section 4).
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Numbers, Refusals, refuse
from stockbound.policies.batch import Batch
from stockbound.policies.costs import LARGEST, require
from stockbound.policies.extremes import Extremes
from stockbound.policies.regret import least_regret
from stockbound.policies.search import ALL, cheapest_level, on_whole_units

# Overage, underage and, where prices are given, the margin on a unit sold.
_Costs = tuple[Numbers, Numbers, Numbers]


class Order(NamedTuple):
    """A quantity with its expected overage and underage cost. ``profit`` is NaN without prices."""

    quantity: Numbers
    cost: Numbers
    profit: Numbers


class RegretOrder(NamedTuple):
    """A quantity, the most it can lose against knowing the distribution, and its worst outcome."""

    quantity: Numbers
    regret: Numbers
    cost: Numbers
    profit: Numbers


class NormalOrder(NamedTuple):
    """The textbook quantity, its outcome if demand is Normal, and its worst given the facts."""

    quantity: Numbers
    cost: Numbers
    profit: Numbers
    worst_cost: Numbers
    worst_profit: Numbers


class Newsvendor:
    """Four answers to how much to buy. Each is computed when first read.

    Where ``capped``, the sd of ``demand`` is only the most that it can be.
    """

    def __init__(self, batch: Batch, demand: Demand, costs: _Costs, capped: Any = False) -> None:
        refuse(
            batch.refusals,
            (costs[0] == 0) & np.isnan(demand.high) & (demand.sd > 0),
            "Left-overs cost nothing and demand has no upper limit, so more is always better. "
            "Give high, or a cost for what is left over.",
        )
        facts, values = batch.accepted(*costs, capped)
        self._overage, self._underage, self._margin, self._capped = values
        self._restore, self._extremes = batch.restore, Extremes(facts)

    def __repr__(self) -> str:
        return f"Newsvendor(worst={self.worst}, best={self.best}, regret={self.regret})"

    @cached_property
    def worst(self) -> Order:
        """The quantity of least worst-case cost. Its cost and profit are guaranteed."""
        return Order(*map(self._restore, (self._safest, *self._guarantees(self._safest))))

    @cached_property
    def best(self) -> Order:
        """The cheapest quantity under the kindest distribution: the papers' MILP. No guarantee."""
        extremes = self._extremes
        facts = extremes.demand

        def cost(level: Numbers, rows: Any) -> Numbers:
            short = (facts if rows is ALL else facts[rows]).shortage(level).best
            return self._cost(level, extremes.high_mean[rows], short, rows)

        # Without an sd, demand may be certain or nearly so; without a mean, certain.
        certain = np.where(np.isnan(facts.mode), facts.high, facts.mode)
        level = np.where(extremes.known, self._cheapest(cost), certain)
        level = np.where(self._capped, facts.mean, level)
        least = np.where(extremes.known & ~self._capped, cost(level, ALL), 0.0)
        profit = self._margin * np.where(extremes.known, facts.mean, certain) - least
        return Order(*map(self._restore, (level, least, profit)))

    @cached_property
    def regret(self) -> RegretOrder:
        """The quantity that loses least, at most, against knowing the distribution."""
        total = self._overage + self._underage
        level, regret = self._safest.copy(), np.zeros_like(total)
        tail = self._overage / total
        # Where one cost is nothing, or demand is certain, the safest quantity is ideal.
        rows = np.flatnonzero((tail > 0) & (tail < 1) & (self._worst_cost(level, ALL) > 0))
        facts = self._extremes.demand[rows].continuous()
        level[rows], regret[rows] = least_regret(facts, tail[rows], level[rows], self._capped[rows])
        return RegretOrder(*map(self._restore, (level, regret * total, *self._guarantees(level))))

    @cached_property
    def normal(self) -> NormalOrder:
        """The answer for Normal demand. NaN without a mean and an sd, or if left-overs are free."""
        from stockbound.demand.named import Normal  # loads scipy

        facts, tail = self._extremes.demand, self._overage / (self._overage + self._underage)
        known = ~np.isnan(facts.sd) & ~self._capped & ((tail > 0) | (facts.sd == 0))
        mean, sd = (np.where(known, fact, 0.0) for fact in (facts.mean, facts.sd))
        normal = Normal(mean, sd)
        level = normal.reorder_point(max_stockout=tail)
        cost = self._cost(level, mean, normal.shortage(level), ALL)
        figures = (level, cost, self._margin * mean - cost, *self._guarantees(level))
        return NormalOrder(*(self._restore(np.where(known, x, np.nan)) for x in figures))

    @cached_property
    def _safest(self) -> Numbers:
        return self._cheapest(self._worst_cost)

    def _cheapest(self, cost: Any) -> Numbers:
        extremes = self._extremes
        facts, centre = extremes.demand, extremes.high_mean
        # Above this, the overage alone costs more than buying the mean does.
        with np.errstate(divide="ignore", invalid="ignore"):
            useful = centre + self._worst_cost(centre, ALL) / self._overage
        top = np.fmin(np.where(np.isnan(useful), centre, useful), facts.high)
        middle = (extremes.low_mean + centre) / 2
        level = cheapest_level(cost, top, middle, extremes.spread, extremes.corners)
        return on_whole_units(cost, np.maximum(level, facts.low), facts.whole_units)

    def _cost(self, level: Numbers, mean: Numbers, short: Numbers, rows: Any) -> Numbers:
        left_over = np.maximum(level - mean + short, 0)
        return self._overage[rows] * left_over + self._underage[rows] * short

    def _worst_cost(self, level: Numbers, rows: Any) -> Numbers:
        low, high = self._extremes.at(level, rows)
        return np.maximum(self._cost(level, *low, rows), self._cost(level, *high, rows))

    def _guarantees(self, level: Numbers) -> tuple[Numbers, Numbers]:
        """The highest cost, and the lowest profit, which low demand always gives."""
        low, _ = self._extremes.at(level)
        return self._worst_cost(level, ALL), self._margin * low.mean - self._cost(level, *low, ALL)


def newsvendor(
    demand: Demand,
    *,
    overage: ArrayLike | None = None,
    underage: ArrayLike | None = None,
    price: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    salvage: ArrayLike | None = None,
    refusals: Refusals | None = None,
) -> Newsvendor:
    """One purchase before a season whose ``demand`` has these facts.

    Each row gives either ``overage`` and ``underage``, the costs of a unit left over and of a unit
    short, or a unit's ``price``, ``cost`` and ``salvage``. Salvage defaults to 0, and is negative
    where disposal costs money.

    >>> facts = Demand(high=50, mean=20, sd=200**0.5)
    >>> answer = newsvendor(facts, price=1.55, cost=1, salvage=0.65)
    >>> round(answer.worst.quantity, 3), round(answer.worst.profit, 3)
    (23.223, 4.795)
    >>> round(answer.best.quantity, 3), round(answer.best.profit, 3)
    (30.0, 7.5)
    """
    batch = Batch(
        demand,
        refusals,
        overage=overage,
        underage=underage,
        price=price,
        cost=cost,
        salvage=salvage,
    )
    return Newsvendor(batch, demand, _unit_costs(batch.refusals, batch.values))


def periodic_review(
    demand: Demand,
    *,
    overage: ArrayLike,
    underage: ArrayLike,
    review: ArrayLike = 1,
    lead_time: ArrayLike = 0,
    refusals: Refusals | None = None,
) -> Newsvendor:
    """The level S to order up to every ``review`` periods; each answer's ``quantity`` is S.

    ``demand`` has the facts of one period, and periods are uncorrelated. S must cover ``review``
    plus ``lead_time`` periods. A mode counts only where that is one period, as a sum's peak does
    not follow from its parts'. Without an sd, the mean and range limit that of each period, and so
    that of the sum. ``overage`` and ``underage`` are the costs of a unit left and of a unit short
    at the end of a cycle.

    >>> weekly = Demand(mean=100, sd=30)
    >>> round(periodic_review(weekly, overage=1, underage=9, review=1, lead_time=3).worst.quantity)
    480
    """
    batch = Batch(
        demand, refusals, overage=overage, underage=underage, review=review, lead_time=lead_time
    )
    (over, under, interval, wait), refusals = batch.values, batch.refusals
    require(refusals, "review period", interval)
    require(refusals, "lead time", wait, zero=True)
    periods = interval + wait
    refuse(
        refusals,
        periods < 1 - 1e-12,
        "Review period and lead time add up to {}, less than the one period that the facts "
        "describe. Give the facts of a shorter period.",
        periods,
    )
    require(refusals, "overage cost", over, zero=True)
    require(refusals, "underage cost", under, zero=True)
    periods = np.maximum(periods, 1)
    capped = (periods > 1) & np.isnan(demand.sd) & ~np.isnan(demand.mean)
    with np.errstate(invalid="ignore"):
        widest = np.sqrt(np.maximum((demand.mean - demand.low) * (demand.high - demand.mean), 0))
        covered = Demand(
            low=demand.low * periods,
            high=demand.high * periods,
            mean=demand.mean * periods,
            sd=np.where(capped, widest, demand.sd) * np.sqrt(periods),
            mode=np.where(periods == 1, demand.mode, np.nan),
            whole_units=demand.whole_units & (periods == 1),
            refusals=refusals,
        )
    blank = np.full(over.shape, np.nan)
    costs = _unit_costs(refusals, [over, under, blank, blank, blank])
    return Newsvendor(Batch(covered, refusals, overage=over), covered, costs, capped)


def _unit_costs(refusals: Refusals | None, given: list[Numbers]) -> _Costs:
    overage, underage, price, cost, salvage = given
    direct = ~(np.isnan(overage) & np.isnan(underage))
    priced = ~(np.isnan(price) & np.isnan(cost) & np.isnan(salvage))
    either = "Give overage and underage, or else price, cost and salvage"
    refuse(refusals, direct & priced, f"{either}, but not both.")
    refuse(refusals, ~direct & ~priced, f"{either}.")
    for what, value in (("overage cost", overage), ("underage cost", underage)):
        require(refusals, what, np.where(direct, value, 0), zero=True)
    for what, value in (("price", price), ("cost", cost)):
        require(refusals, what, np.where(priced, value, 0), zero=True)
    salvage = np.where(np.isnan(salvage), 0.0, salvage)
    refuse(refusals, salvage < -LARGEST, "The salvage value is too low; it is {}.", salvage)
    refuse(
        refusals,
        salvage > cost,
        "The salvage value, {}, is above the cost, {}, so buying without end would pay. "
        "It can be the cost at most.",
        salvage,
        cost,
    )
    refuse(
        refusals,
        price < cost,
        "The price, {}, is below the cost, {}, so no purchase pays. It must be the cost or more.",
        price,
        cost,
    )
    with np.errstate(invalid="ignore"):
        margin = price - cost
        over, under = np.where(direct, overage, cost - salvage), np.where(direct, underage, margin)
    refuse(
        refusals,
        (over == 0) & (under == 0),
        "Neither left-overs nor shortages cost anything, so every quantity is as good as any "
        "other. Give a cost for at least one.",
    )
    return over, under, margin
