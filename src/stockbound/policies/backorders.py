"""The yearly cost of (Q, r) from the stock that is really on the shelf, and its cheapest pair.

Equation 1.3 counts a backlog as negative stock, and counts it short again in every cycle. Below the
mean both matter. The position is even on r to r + Q, so with H(y) = E(y - X)+:

    stock held = the mean of H over that span        short a cycle = Q - (H(r + Q) - H(r))
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stockbound.bounds.atoms import Moments
from stockbound.bounds.demand import Demand
from stockbound.bounds.elementwise import ratio
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.policies.costs import Rates
from stockbound.policies.search import lowest, zoom

# At a level y: E(y - X)+, and its integral up to y.
Left = Callable[[Numbers], tuple[Numbers, Numbers]]
# From a point of the unit square to Q and r, for some rows.
Place = Callable[[Numbers, Numbers, Numbers], tuple[Numbers, Numbers]]


def real_cost(rates: Rates, quantity: Numbers, level: Numbers, left: Left) -> Numbers:
    (below, start), (above, end) = left(level), left(level + quantity)
    short = np.clip(quantity - (above - below), 0, quantity)
    yearly = (rates.ordering + rates.shortage * short) * rates.yearly_demand
    return (rates.holding * np.maximum(end - start, 0) + yearly) / quantity


class WorstRealCost:
    """The most that :func:`real_cost` can be, for the rows of a flat ``demand``.

    The cost falls with demand, rises, and is then flat. So the dearest distribution is one of the
    pairs and triples of ``Moments``, each of which is picked out by one point.
    """

    def __init__(self, demand: Demand, rates: Rates) -> None:
        self._facts, self._unit = demand.continuous().standard()
        self._low, self._rates = demand.low, rates

    @np.errstate(all="ignore")
    def exact(self, quantity: Numbers, level: Numbers, rows: Numbers) -> Numbers:
        top, _, centre, variance = rows_of(self._facts, rows)
        centre, span = np.fmax(centre, 0.0), (level + quantity - self._low[rows]) / self._unit[rows]
        scale = np.maximum(np.fmin(np.sqrt(variance), top), 1e-9)
        far = np.minimum(top, centre + 1e4 * (scale + abs(span)) + ratio(4 * scale**2, centre))
        start, end = np.arcsinh(-centre / scale), np.arcsinh((far - centre) / scale)

        def gain(share: Numbers, at: Any) -> Numbers:
            point = centre[at] + scale[at] * np.sinh(start[at] + share * (end - start)[at])
            return -self._through(point, quantity[at], level[at], rows[at])

        found = -lowest(gain, len(rows), cells=24, steps=28)[1]
        return np.maximum(found, self.nearly(quantity, level, rows))

    def nearly(self, quantity: Numbers, level: Numbers, rows: Numbers) -> Numbers:
        """The cost at a few likely points, which is close enough to choose a policy by."""
        top, mode, centre, variance = rows_of(self._facts, rows)
        start, width = (level - self._low[rows]) / self._unit[rows], quantity / self._unit[rows]
        knee, middle = start + width, start + width / 2
        turns = np.array([start, start + width / 4, middle])
        turns = turns + np.sqrt(variance + (turns - centre) ** 2)
        turns = np.maximum(turns, centre + ratio(variance, centre))
        others = np.array([0 * top, np.where(mode < knee, 2 * knee - mode, top), top])
        points = np.array([knee, middle, *np.where(variance == variance, turns, others)])
        return self._through(points, quantity, level, rows).max(axis=0)

    def _through(self, point: Numbers, quantity: Numbers, level: Numbers, rows: Any) -> Numbers:
        top, mode, centre, variance = rows_of(self._facts, rows)
        point, unit = np.clip(point, 0, top), self._unit[rows]
        centre = np.where(centre == centre, centre, point)
        widest = np.maximum(centre * (point - centre), (centre - point) * (top - centre))
        facts = Standard(top, mode, centre, np.where(variance == variance, variance, widest))
        ends, weights = (
            np.array(np.broadcast_arrays(*x)) for x in Moments.of(facts).through(point)
        )
        lows, highs = np.fmin(ends, mode), np.fmax(ends, mode)

        def left(stock: Numbers) -> tuple[Numbers, Numbers]:
            y = (stock - self._low[rows]) / unit
            part = np.clip(y, lows, highs) - lows
            mass = weights * np.where(y >= highs, 1.0, ratio(part, highs - lows))
            gap = y - lows - part / 2
            squares = (mass * (gap * gap + part * part / 12)).sum(axis=0)
            return (mass * gap).sum(axis=0) * unit, squares * unit * unit / 2

        return real_cost(rows_of(self._rates, rows), quantity, level, left)


def cheapest_pair(
    cost: Callable[[Numbers, Numbers, Numbers], Numbers],
    least_qty: Callable[[Numbers, Numbers], Numbers],
    economic: Numbers,
    guess: Numbers,
    highest: Numbers,
    centre: Numbers,
    spread: Numbers,
) -> tuple[Numbers, Numbers]:
    """The Q and r >= 0 of least ``cost(Q, r, rows)``, with Q at least ``least_qty(r, rows)``.

    Q is sought from about ``economic`` to beyond ``guess``. The cost can dip with r near
    ``centre``, at the ``highest`` mean that fits, and at 0.
    """
    rows = np.arange(len(centre))

    def search(place: Place, axes: int) -> tuple[Numbers, Numbers, Numbers]:
        def pair(point: Numbers, at: Numbers) -> tuple[Numbers, Numbers]:
            quantity, level = place(point[0], point[-1], at)
            level = np.maximum(level, 0.0)
            return np.maximum(quantity, least_qty(level, at)), level

        best, least = zoom(lambda point, at: cost(*pair(point, at), at), len(rows), axes)
        return *pair(best, rows), least

    def anywhere(x: Numbers, y: Numbers, at: Numbers) -> tuple[Numbers, Numbers]:
        quantity = economic[at] * (2 * (guess[at] + highest[at]) / economic[at]) ** x
        return quantity, centre[at] + (quantity + 2 * spread[at]) * (2 * y - 0.75)

    # A valley that lies across the axes of the first search lies along those of the second.
    def nearby(x: Numbers, y: Numbers, at: Numbers) -> tuple[Numbers, Numbers]:
        return lot[at] * 4 ** (x - 0.5), point[at] + (lot[at] / 2 + 2 * spread[at]) * (y - 0.5)

    def along(edge: Numbers, x: Numbers, y: Numbers, at: Numbers) -> tuple[Numbers, Numbers]:
        return anywhere(x, y, at)[0], edge[at]

    lot, point, _ = search(anywhere, 2)
    best = np.array(search(nearby, 2))
    for edge in (highest, 0 * highest):
        there = search(partial(along, edge), 1)
        best = np.where(there[2] <= best[2] * (1 + 1e-7), there, best)
    return best[0], best[1]
