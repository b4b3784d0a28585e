"""Which rows share an order, and the minimum that it must reach."""

from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers, Refusals, refuse

_LONGEST_CYCLE = 1_000.0


class Suppliers(NamedTuple):
    of: Numbers
    """Each row's supplier, as a number from 0."""
    cost: Numbers
    """By row, what a unit counts towards a minimum by value: nothing, if its cost is not known."""
    min_value: Numbers
    """By supplier, with 0 for none."""
    min_units: Numbers

    @property
    def bound(self) -> Numbers:
        """By row, whether its supplier has a minimum."""
        return (self.min_value + self.min_units > 0)[self.of]

    def total(self, values: Numbers) -> Numbers:
        return np.bincount(self.of, values, len(self.min_value))

    def met(self, units: Numbers) -> Numbers:
        """By supplier, whether these units reach the minimum."""
        return self._orders_needed(units) <= 1 + 1e-12

    def cycle(self, rate: Numbers) -> Numbers:
        """By row, the periods in which so much demand a period comes to the minimum."""
        return np.minimum(self._orders_needed(rate), _LONGEST_CYCLE)[self.of]

    def _orders_needed(self, units: Numbers) -> Numbers:
        value, count = self.total(units * self.cost) + 1e-100, self.total(units) + 1e-100
        return np.maximum(self.min_value / value, self.min_units / count)


def read_suppliers(of: Numbers, terms: SimpleNamespace, refusals: Refusals | None) -> Suppliers:
    """Where a supplier's rows give different minimums, the highest counts."""
    least = np.zeros((2, of.max() + 1))
    for found, given in zip(
        least, (terms.supplier_min_value, terms.supplier_min_units), strict=True
    ):
        np.fmax.at(found, of, np.where(np.isfinite(given), given, 0))
    suppliers = Suppliers(of, np.where(np.isfinite(terms.unit_cost), terms.unit_cost, 0), *least)
    uncosted = (suppliers.min_value > 0) & (suppliers.total(suppliers.cost) == 0)
    reason = "Its supplier has a minimum by value, but none of its items has a unit_cost."
    refuse(refusals, uncosted[of], reason + " Give costs, or a minimum in units.")
    return suppliers
