"""The order quantity Q and reorder point r of least worst-case yearly cost.

    cost = holding (Q / 2 + r - mean) + (ordering + shortage E(X - r)+) yearly_demand / Q

This is eq. 1.3 of Janssens, Verdonck and Ramaekers (2020), with its sign corrected. Each r has a
cheapest Q in closed form. What remains is not convex in r, so all of r >= 0 is searched.
Where that puts r below the mean, the choice is made again by the real cost, in ``backorders``.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Numbers, Refusals, refuse, rows_of
from stockbound.policies.backorders import WorstRealCost, cheapest_pair, real_cost
from stockbound.policies.batch import Batch
from stockbound.policies.costs import Rates, check_costs, overlooked_at_zero, require
from stockbound.policies.extremes import Extreme, Extremes
from stockbound.policies.search import ALL, cheapest_level, first_descent, on_whole_units


@dataclass(frozen=True)
class QRPolicy:
    """Order ``order_qty`` whenever the inventory position is at or below ``reorder_point``.

    ``expected_shortage`` is per cycle. ``boundary`` is true where shortage is so cheap that no
    reorder point above 0 pays.
    """

    order_qty: Numbers
    reorder_point: Numbers
    yearly_cost: Numbers
    safety_stock: Numbers
    expected_shortage: Numbers
    fill_rate: Numbers
    boundary: Any


class Risk(NamedTuple):
    """The worst that a Q and r can give, if they were chosen for the wrong distribution."""

    expected_shortage: Numbers
    fill_rate: Numbers
    yearly_cost: Numbers


@dataclass(frozen=True)
class WorstCaseQR(QRPolicy):
    """A policy whose cost, shortage and fill rate hold for every distribution with the facts."""

    _batch: Batch = field(repr=False)
    _problem: "_Problem" = field(repr=False)

    @cached_property
    def normal(self) -> QRPolicy:
        """The textbook answer, for Normal demand. NaN where the mean and sd are not both known."""
        return QRPolicy(*map(self._batch.restore, self._normal[:-1]))

    @cached_property
    def normal_risk(self) -> Risk:
        """What the Normal answer gives under the worst distribution with the facts."""
        quantity, level = self._normal[:2]
        low, high = self._problem.extremes.at(level)
        cost = _dearest(self._problem.rates, quantity, level, low, high)
        if (rows := np.flatnonzero(self._normal[-1])).size:
            cost[rows] = self._problem.real.exact(quantity[rows], level[rows], rows)
        fill = np.maximum(1 - high.short / quantity, 0)
        return Risk(*map(self._batch.restore, (high.short, fill, cost)))

    @cached_property
    def _normal(self) -> list[Numbers]:
        facts, rates = self._problem.extremes.demand, self._problem.rates
        normal, known = _Normal(facts, rates), ~np.isnan(facts.sd)
        *numbers, boundary, real = _Problem(normal, normal, rates, self._problem.fill_rate).solve()
        return [*(np.where(known, x, np.nan) for x in numbers), boundary & known, real & known]


def worst_case_qr(
    demand: Demand,
    *,
    yearly_demand: ArrayLike,
    holding: ArrayLike,
    ordering: ArrayLike,
    shortage: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    refusals: Refusals | None = None,
) -> WorstCaseQR:
    """The Q and r whose worst yearly cost is least, for facts about lead-time ``demand``.

    ``holding`` is the cost of a unit for a year, ``ordering`` of an order, and ``shortage`` of a
    unit short. With a ``fill_rate``, the answer is the cheapest pair that guarantees it, and the
    shortage cost may be left out. Shortages are backordered.

    >>> facts = Demand(mean=1300 / 12, sd=150 / 12**0.5)
    >>> policy = worst_case_qr(facts, yearly_demand=1300, holding=0.225, ordering=8, shortage=7.5)
    >>> round(policy.order_qty, 2), round(policy.reorder_point, 2), round(policy.yearly_cost, 2)
    (552.97, 296.31, 166.71)
    >>> round(policy.normal.yearly_cost, 2)
    95.45
    """
    batch = Batch(
        demand,
        refusals,
        yearly_demand=yearly_demand,
        holding=holding,
        ordering=ordering,
        shortage=shortage,
        fill_rate=fill_rate,
    )
    (yearly, hold, order, short, fill), refusals = batch.values, batch.refusals
    require(refusals, "yearly demand", yearly)
    refuse(refusals, np.isnan(short) & np.isnan(fill), "Give a shortage cost, a fill rate or both.")
    short = np.where(np.isnan(short), 0.0, short)
    check_costs(refusals, hold, order, short)
    refuse(
        refusals,
        (fill < 0) | (fill >= 1),
        "The fill rate must be at least 0 and below 1, such as 0.95 or 95%; it is {}.",
        fill,
    )
    facts, (*rates, fill) = batch.accepted(yearly, hold, order, short, fill)
    problem = _Problem(Extremes(facts), WorstRealCost(facts, Rates(*rates)), Rates(*rates), fill)
    return WorstCaseQR(*map(batch.restore, problem.solve()[:-1]), batch, problem)  # type: ignore[call-arg]


class _Normal(Extremes):
    """The Normal distribution in the place of both extremes, and of the worst real cost."""

    def __init__(self, facts: Demand, rates: Rates) -> None:
        self._rates = rates
        known = (facts.sd >= 0) & (facts.mean > 0)
        mean, sd = (np.where(known, fact, 0.0) for fact in (facts.mean, facts.sd))
        super().__init__(Demand(mean=mean, sd=sd))

    def at(self, level: Numbers, rows: Any = ALL) -> tuple[Extreme, Extreme]:
        from stockbound.demand.named import Normal  # loads scipy

        mean = self.high_mean[rows]
        normal = Extreme(mean, Normal(mean, self.demand.sd[rows]).shortage(level))
        return normal, normal

    def exact(self, quantity: Numbers, level: Numbers, rows: Numbers) -> Numbers:
        from stockbound.demand.named import Normal  # loads scipy

        mean, sd = self.high_mean[rows], self.demand.sd[rows]
        normal = Normal(mean, sd)

        def left(stock: Numbers) -> tuple[Numbers, Numbers]:
            over = stock - mean + normal.shortage(stock)
            within = 1 - normal.stockout_probability(stock)
            return over, ((stock - mean) * over + sd**2 * within) / 2

        return real_cost(rows_of(self._rates, rows), quantity, level, left)

    nearly = exact


class _Problem:
    """Flat rows of accepted input."""

    def __init__(
        self, extremes: Extremes, real: WorstRealCost | _Normal, rates: Rates, fill_rate: Numbers
    ) -> None:
        self.extremes, self.real, self.rates, self.fill_rate = extremes, real, rates, fill_rate
        self._least_per_short = np.nan_to_num(1 / (1 - fill_rate))

    def solve(self) -> list[Numbers]:
        """The fields of QRPolicy, and then where the cost is the real one."""
        extremes, rates = self.extremes, self.rates
        centre = extremes.high_mean
        # Above this, holding the safety stock alone costs more than ordering at the mean does.
        useful = centre + np.maximum(self._at(centre)[0] / rates.holding - rates.order_qty(0), 0)
        top, middle = np.fmin(useful, extremes.demand.high), (extremes.low_mean + centre) / 2
        span = top, middle, extremes.spread
        level = cheapest_level(lambda x, rows: self._at(x, rows)[0], *span, extremes.corners)
        by_cost = (centre > 0) & np.isnan(self.fill_rate)
        if (doubted := np.flatnonzero(by_cost & (level == 0))).size:
            level[doubted] = self._interior(doubted, *(x[doubted] for x in span))
        level = on_whole_units(lambda x, _: self._at(x)[0], level, extremes.demand.whole_units)
        cost, quantity, short = self._at(level)
        real = level < centre * (1 - 1e-12)
        if (rows := np.flatnonzero(real)).size:
            with np.errstate(all="ignore"):
                quantity[rows], level[rows] = self._again(rows, quantity[rows], middle[rows])
                cost[rows] = self.real.exact(quantity[rows], level[rows], rows)
            short = extremes.at(level)[1].short
        boundary = by_cost & (level == 0)
        fill = np.maximum(1 - short / quantity, 0)
        return [quantity, level, cost, level - extremes.demand.mean, short, fill, boundary, real]

    def _again(self, rows: Numbers, guess: Numbers, centre: Numbers) -> tuple[Numbers, Numbers]:
        """The Q and r of least real cost."""
        extremes, per_short = self.extremes, self._least_per_short[rows]

        def least_qty(level: Numbers, at: Any) -> Numbers:
            return extremes.at(level, rows[at])[1].short * per_short[at] if per_short.any() else 0.0

        def cost(quantity: Numbers, level: Numbers, at: Any) -> Numbers:
            return self.real.nearly(quantity, level, rows[at])

        sizes = rows_of(self.rates, rows).order_qty(0), guess, extremes.high_mean[rows]
        quantity, level = cheapest_pair(cost, least_qty, *sizes, centre, extremes.spread[rows])
        level = on_whole_units(
            lambda x, at: cost(np.maximum(quantity, least_qty(x, at)), x, at),
            level,
            extremes.demand.whole_units[rows],
        )
        return np.maximum(quantity, least_qty(level, ALL)), level

    def _interior(self, rows: Numbers, top: Numbers, centre: Numbers, spread: Numbers) -> Numbers:
        """For rows whose formula is least at 0: a later dip that is truly cheaper, or else 0."""

        def cost(level: Numbers, among: Any) -> Numbers:
            return self._at(level, rows[among])[0]

        bottom = np.nan_to_num(first_descent(cost, top, centre, spread))
        corners = [corner[rows] for corner in self.extremes.corners]
        dip = cheapest_level(cost, top, centre, spread, corners, bottom)
        at_zero, quantity, short = self._at(np.zeros(len(rows)), rows)
        at_zero += self.rates.holding[rows] * overlooked_at_zero(quantity, short)
        return np.where(cost(dip, ALL) < at_zero, dip, 0.0)

    def _at(self, level: Numbers, rows: Any = ALL) -> tuple[Numbers, Numbers, Numbers]:
        """The least worst cost at this reorder point, its Q, and the worst shortage."""
        rates = rows_of(self.rates, rows)
        low, high = self.extremes.at(level, rows)
        quantity = rates.order_qty(high.short)
        if low is not high:
            # High demand is the dearer below the Q at which the two cost the same, and low above.
            apart = high.mean - low.mean
            equal = rates.balancing_qty((high.short - low.short) / np.where(apart > 0, apart, 1))
            quantity = np.minimum(np.maximum(equal, rates.order_qty(low.short)), quantity)
        quantity = np.maximum(quantity, high.short * self._least_per_short[rows])
        return _dearest(rates, quantity, level, low, high), quantity, high.short


def _dearest(
    rates: Rates, quantity: Numbers, level: Numbers, low: Extreme, high: Extreme
) -> Numbers:
    cost = rates.yearly_cost(quantity, level - high.mean, high.short)
    if low is high:
        return cost
    return np.maximum(cost, rates.yearly_cost(quantity, level - low.mean, low.short))
