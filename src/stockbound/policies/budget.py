"""Sharing a stock budget among SKUs so that the total worst-case shortage is least."""

from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Numbers, Refusals, as_numbers, refuse, show
from stockbound.bounds.targets import read_targets
from stockbound.errors import InputError
from stockbound.policies.batch import Batch
from stockbound.policies.costs import require
from stockbound.policies.knapsack import Knapsack

MOST_UNITS = 1e12  # beyond this, what one more unit saves is lost in rounding
_EFFORT, _CURVE_EFFORT = 12_000_000, 150_000
_ROUNDING = 1 + 1e-12  # three units at 0.1 fit a budget of 0.3


class BudgetCurve(NamedTuple):
    """What other budgets would give."""

    budget: Numbers
    total_shortage: Numbers
    service: Numbers


class StockBudget:
    """Whole-unit reorder points for a budget.

    By SKU: ``reorder_units``, the ``floor_units`` that its service floor needs, its ``investment``
    and its worst-case ``expected_shortage`` per cycle. In all: the money ``spent``, the weighted
    ``total_shortage``, and ``service``, the weighted share of lead-time demand that is sure to be
    served from stock. ``gap`` is 0 where no better plan exists; in a large table that may not be
    proved, and then no plan has a total shortage lower by more than ``gap``.
    """

    def __init__(self, batch: Batch, budget: float | None, values: list[Numbers]) -> None:
        demand, (costs, weights, shortage, stockout) = batch.accepted(*values)
        floors = round_up(demand.reorder_point(max_shortage=shortage, max_stockout=stockout).worst)
        self._demand, self._costs, self._weights, self._floors = demand, costs, weights, floors
        self._unstocked = self._total(np.zeros_like(costs))
        self.least_budget = float(costs @ floors)
        self.budget = budget = self.least_budget if budget is None else budget
        if self.least_budget > budget * _ROUNDING:
            least = ceil(self.least_budget * 100 / _ROUNDING) / 100
            raise InputError(
                f"The service floors need a budget of at least {least:,.2f}; it is "
                f"{budget:,.2f}. Raise the budget, or lower some floors."
            )
        self._enough = np.maximum(self._units_for(0.0), floors)
        units, self.gap = self._solve(budget, _EFFORT)
        self.reorder_units, self.floor_units = batch.restore(units), batch.restore(floors)
        self.investment = batch.restore(units * costs)
        self.expected_shortage = batch.restore(demand.shortage(units).worst)
        self.spent, self.total_shortage = float(costs @ units), self._total(units)
        self.service = self._service(self.total_shortage)

    def __repr__(self) -> str:
        shown = ("reorder_units", "spent", "total_shortage", "service", "gap")
        return f"StockBudget({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def curve(self, points: int = 21) -> BudgetCurve:
        """Budget against service, from what the floors need to over 99% service."""
        if points not in range(2, 1001):
            raise InputError(f"points must be a whole number from 2 to 1,000; it is {points}.")
        ample = self._costs @ np.maximum(self._units_for(0.01), self._floors)
        top = min(max(ample, 1.25 * self.budget), self._costs @ self._enough)
        budgets = np.linspace(self.least_budget, top, int(points))
        totals = np.array([self._total(self._solve(x, _CURVE_EFFORT)[0]) for x in budgets])
        return BudgetCurve(budgets, totals, self._service(totals))

    def _units_for(self, share: float) -> Numbers:
        """The whole units that leave at most this share of each SKU's demand short."""
        facts = self._demand
        allowed = share * facts.shortage(0.0).worst
        endless = np.isnan(facts.high) & (facts.sd > 0) & (allowed == 0)
        level = facts.reorder_point(max_shortage=np.where(endless, inf, allowed)).worst
        return np.where(endless, MOST_UNITS, round_up(level)) * (self._weights > 0)

    def _solve(self, budget: float, effort: int) -> tuple[Numbers, float]:
        budget *= _ROUNDING
        affordable = self._floors + np.floor(max(budget - self.least_budget, 0) / self._costs)
        most = np.minimum(self._enough, affordable)
        return Knapsack(self._loss, self._costs, self._floors, most).solve(budget, effort)

    def _loss(self, units: Numbers, rows: Any) -> Numbers:
        return self._weights[rows] * self._demand[rows].shortage(units).worst

    def _total(self, units: Numbers) -> float:
        return float(self._loss(units, slice(None)).sum())

    def _service(self, total: Numbers) -> Numbers:
        return 1 - total / (self._unstocked or 1.0)


def stock_budget(
    demand: Demand,
    *,
    unit_cost: ArrayLike,
    budget: float | None,
    weight: ArrayLike | None = None,
    max_shortage: ArrayLike | None = None,
    max_stockout: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    refusals: Refusals | None = None,
) -> StockBudget:
    """The whole-unit reorder points of least total worst-case shortage that ``budget`` pays for.

    The budget caps the sum of ``unit_cost`` times reorder point. ``weight`` is what a unit short
    counts for, 1 where not given. The targets are optional floors for each SKU, as in
    :meth:`Demand.reorder_point`. Refused rows get nothing. A budget below what the floors need
    raises :class:`InputError`, which gives the least that would do; None asks for that least.

    >>> facts = Demand(high=[50, 80], mean=[25, 30], sd=[10, 20])
    >>> stock_budget(facts, unit_cost=[4, 1], budget=200).reorder_units
    array([30., 80.])
    """
    money = as_numbers("budget", budget)
    if budget is not None and (money.ndim or not 0 <= money < inf):
        raise InputError(f"The budget must be one number, 0 or more; it is {budget!r:.60}.")
    allowed = as_numbers("max_shortage", max_shortage)
    allowed = np.where(np.isnan(allowed), inf, allowed)  # a row may have no floor at all
    refusals = getattr(demand, "refusals", None) if refusals is None else refusals
    targets = read_targets(allowed, max_stockout, fill_rate, order_qty, lost_sales, refusals)
    batch = Batch(demand, refusals, unit_cost=unit_cost, weight=weight, **targets._asdict())
    costs, weights, shortage, stockout = batch.values
    weights = np.where(np.isnan(weights), 1.0, weights)
    require(refusals, "unit cost", costs)
    require(refusals, "weight", weights, zero=True)
    size = np.fmax(demand.high, demand.mean + demand.sd)
    refuse(
        refusals,
        size >= MOST_UNITS,
        f"Demand of {{}} is too large to plan unit by unit; the limit is {show(MOST_UNITS)}. "
        "Count it in larger units.",
        size,
    )
    refuse(
        refusals,
        ((shortage == 0) | (stockout == 0)) & np.isnan(demand.high) & (demand.sd > 0),
        "A floor of no shortage at all needs an upper limit on demand. Give high, or lower it.",
    )
    values = [costs, weights, shortage, stockout]
    return StockBudget(batch, None if budget is None else float(money), values)
