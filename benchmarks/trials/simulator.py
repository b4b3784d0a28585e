"""A stock room that is run period by period on known demand. Arrays have one row an item."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass
class State:
    """What is known at the start of period ``t``, before its delivery."""

    t: int
    on_hand: Floats  # Backorders are negative.
    due: Floats  # Column k arrives in period t + k.
    sales: Floats  # A column for each period before t.
    sold_out: NDArray[np.bool_]

    @classmethod
    def after(cls, sales: Floats, on_hand: Floats, due: Floats) -> Self:
        """The state after a history in which nothing sold out."""
        return cls(sales.shape[1], on_hand, due, sales, np.zeros(sales.shape, bool))


Policy = Callable[[State], Floats]
"""Gives the units to order at a review."""


class Run(NamedTuple):
    """The closing state, and totals over the items for each period, weighted by value or cost."""

    closing: State
    demand: Floats
    served: Floats
    stock: Floats
    purchases: Floats


class Score(NamedTuple):
    fill_rate: float
    stock: float  # What is left at the end of a period, in periods of demand.
    swing: float  # The sd of the change in purchases between reviews, over that of demand.


@dataclass(frozen=True)
class StockRoom:
    """In each period the order goes out, then the delivery comes in, and then customers buy."""

    demand: Floats  # NaN is no demand, and is not observed.
    period: str
    lead_time: Integers
    opening: State
    warm_up: int  # The first periods depend on the opening stock, so they are not scored.
    review_period: int = 1
    lost_sales: bool = True
    unit_value: Floats | None = None  # The weights of the fill rate.
    unit_cost: Floats | None = None  # The weights of stock, purchases and suppliers' minimums.
    pack_size: Floats | float = 1.0
    supplier: Integers | None = None
    minimum: Floats | None = None  # The smallest order that each supplier takes.
    depot: Integers | None = None  # The first rows are stores, and this has each one's depot row.

    def by_supplier(self, units: Floats) -> Floats:
        """The size of each supplier's order."""
        return np.bincount(self.supplier, units * (1 if self.unit_cost is None else self.unit_cost))

    def shipped(self, units: Floats) -> Floats:
        """The units that each row must send to the stores that it supplies."""
        if self.depot is None:
            return np.zeros(len(units))
        return np.bincount(self.depot, units[: len(self.depot)], len(units))

    def run(self, policy: Policy) -> Run:
        """Follow a policy from the opening state to the end of the demand."""
        state, (items, end) = deepcopy(self.opening), self.demand.shape
        value, cost = (
            np.ones(items) if w is None else w for w in (self.unit_value, self.unit_cost)
        )
        sales, sold_out = self.demand.copy(), np.zeros((items, end), bool)
        sales[:, : state.t], sold_out[:, : state.t] = state.sales, state.sold_out
        totals = []
        for t in range(self.opening.t, end):
            units = np.zeros(items)
            if (t - self.opening.t) % self.review_period == 0:
                units = np.asarray(policy(state), float)
                self._check(units, state)
            due = np.column_stack([state.due, np.zeros(items)])
            due[np.arange(items), self.lead_time] += units
            available = state.on_hand + due[:, 0] - self.shipped(units)
            demand = np.nan_to_num(self.demand[:, t])
            served = np.clip(available, 0, demand)
            left = available - (served if self.lost_sales else demand)
            if self.lost_sales:
                sales[:, t] -= demand - served
                sold_out[:, t] = left == 0
            state = State(t + 1, left, due[:, 1:], sales[:, : t + 1], sold_out[:, : t + 1])
            totals.append((demand @ value, served @ value, left.clip(0) @ cost, units @ cost))
        return Run(state, *np.transpose(totals))

    def score(self, policy: Policy) -> Score:
        """The service, stock and swing of a policy."""
        run, review = self.run(policy), self.review_period
        demand, served, stock = (
            totals[self.warm_up :].sum() for totals in (run.demand, run.served, run.stock)
        )

        def swing(flow: Floats) -> float:
            # The first two orders correct the opening stock, so they are left out.
            by_review = flow[: len(flow) // review * review].reshape(-1, review).sum(1)
            return np.diff(by_review[2:]).std()

        return Score(served / demand, stock / demand, swing(run.purchases) / swing(run.demand))

    def _check(self, units: Floats, state: State) -> None:
        if not ((units >= 0) & (units % self.pack_size == 0)).all():
            raise ValueError(f"An order in period {state.t} is not 0 or more whole packs.")
        if (self.shipped(units) > (state.on_hand + state.due[:, 0]).clip(0)).any():
            raise ValueError(f"A depot sends more than it holds in period {state.t}.")
        if self.minimum is not None:
            size = self.by_supplier(units)
            if ((size > 0) & (size < self.minimum * (1 - 1e-9))).any():
                raise ValueError(f"An order in period {state.t} is under its supplier's minimum.")


def steady_pipeline(rate: Floats, lead_time: Integers, width: int) -> Floats:
    """Open orders that deliver a period's demand in each period of the lead time."""
    return np.round(rate)[:, None] * (np.arange(width) < lead_time[:, None])
