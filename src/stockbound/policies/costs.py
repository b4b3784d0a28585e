"""The costs that the policies share, and the yearly cost of a (Q, r) policy."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers, Refusals, refuse

LARGEST = 1e30


def require(refusals: Refusals | None, what: str, value: Numbers, *, zero: bool = False) -> None:
    """Refuse the rows where a cost or the like is missing, negative or, unless allowed, zero."""
    allowed = "0 or more" if zero else "above 0"
    refuse(refusals, np.isnan(value), f"The {what} is missing; it must be a number, {allowed}.")
    too_low = value < 0 if zero else value <= 0
    refuse(refusals, too_low, f"The {what} must be {allowed}; it is {{}}.", value)
    refuse(
        refusals,
        (value > LARGEST) | ((value > 0) & (value < 1 / LARGEST)),
        f"The {what} must be between {1 / LARGEST:g} and {LARGEST:g}; it is {{}}.",
        value,
    )


def overlooked_at_zero(quantity: Numbers, mean: Numbers) -> Numbers:
    """The least by which the formula understates the cost at r = 0, in units held for a year.

    It counts backorders as negative stock, which leaves out at least mean^2 / 2Q units. With Q
    chosen anew for that, the cost is holding (hypot(mean, Q) - mean), not holding (Q - mean). So
    with a long lead time r = 0 can seem to beat a sound interior optimum, and does not.
    """
    return np.hypot(mean, quantity) - quantity


def check_costs(
    refusals: Refusals | None, holding: Numbers, ordering: Numbers, shortage: Numbers
) -> None:
    """Refuse the rows whose costs leave a (Q, r) policy undefined."""
    require(refusals, "holding cost", holding)
    require(refusals, "ordering cost", ordering)
    require(refusals, "shortage cost", shortage, zero=True)


class Rates(NamedTuple):
    """Units a year, and the costs of a unit held for a year, of an order and of a unit short."""

    yearly_demand: Numbers
    holding: Numbers
    ordering: Numbers
    shortage: Numbers

    def yearly_cost(self, order_qty: Numbers, safety_stock: Numbers, short: Numbers) -> Numbers:
        """JVR20 eq. 1.3 with its sign corrected, which is eq. 14 of Wanke et al. (2016)."""
        per_order = self.ordering + self.shortage * short
        return (
            self.holding * (order_qty / 2 + safety_stock)
            + per_order * self.yearly_demand / order_qty
        )

    def order_qty(self, short: Numbers) -> Numbers:
        """The cheapest Q where each cycle is ``short`` units short: Q1, the paper's eq. 18."""
        per_order = self.ordering + self.shortage * short
        return np.sqrt(per_order * (2 * self.yearly_demand / self.holding))

    def balancing_qty(self, stockout: Numbers) -> Numbers:
        """The Q for which a reorder point with this stock-out chance is cheapest: Q2, eq. 19."""
        return stockout * (self.yearly_demand * self.shortage / self.holding)


BOUNDARY_NOTE = (
    "Shortage is so cheap that no reorder point above 0 pays, so this is the boundary answer: "
    "order when stock runs out. Check the shortage cost, or set a fill rate."
)
