"""Spending a budget on whole units, where each SKU's further units save less and less.

Buying every unit that saves more than some price per unit of money is optimal for what it spends,
so bisection on that price gets within one unit of the budget. The change left over is then placed
exactly, by dynamic programming over the few SKUs near the price (after Pisinger's 1997 expanding
core). That last step is NP-hard, so its work is capped, and what it could not rule out is reported.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers

# loss(units, rows): each row's weighted shortage, convex and falling in its units.
Loss = Callable[[Numbers, Any], Numbers]

_MOST_BISECTIONS = 200
_WIDEST_MOVE = 2048
_MOST_PAIRS_A_STEP = 2_000_000


class Knapsack:
    """Rows with unit ``costs``, each to get from ``least`` to ``most`` whole units."""

    def __init__(self, loss: Loss, costs: Numbers, least: Numbers, most: Numbers) -> None:
        self.loss, self.costs, self.least, self.most = loss, costs, least, most
        self._rows = np.arange(len(costs))

    def solve(self, budget: float, effort: int) -> tuple[Numbers, float]:
        """The units, and by how much their loss may exceed the least possible: 0 once proved.

        ``effort`` is the most combinations that the last step may try.
        """
        if self.costs @ self.most <= budget:
            return self.most, 0.0
        units, price = self._by_price(budget)
        return self._place_change(units, price, budget - self.costs @ units, effort)

    def _saving(self, units: Numbers, rows: Any) -> Numbers:
        """What the unit after ``units`` saves, per unit of money."""
        both = self.loss(np.append(units, units + 1), np.tile(rows, 2))
        return (both[: len(rows)] - both[len(rows) :]) / self.costs[rows]

    def _bought(self, price: float, fewest: Numbers, most: Numbers) -> Numbers:
        """Each row's units when all that save more than ``price`` are bought."""
        fewest, most = fewest.copy(), most.copy()
        rows = np.flatnonzero(fewest < most)
        while rows.size:
            middle = np.floor((fewest[rows] + most[rows]) / 2)
            worth = self._saving(middle, rows) > price
            fewest[rows[worth]], most[rows[~worth]] = middle[worth] + 1, middle[~worth]
            rows = rows[fewest[rows] < most[rows]]
        return fewest

    def _by_price(self, budget: float) -> tuple[Numbers, float]:
        """Units in order of saving, up to the first that does not fit, and that one's saving."""
        dear = max(self._saving(self.least, self._rows).max(), 0.0)
        cheap, fewer, more = 0.0, self.least, self.most
        for _ in range(_MOST_BISECTIONS):
            if dear - cheap <= 1e-13 * dear:
                break
            price = np.sqrt(cheap * dear) if cheap else dear / 8
            units = self._bought(price, fewer, more)
            if self.costs @ units <= budget:
                dear, fewer = price, units
            else:
                cheap, more = price, units
        # What lies between saves the same, so it is taken in table order.
        tied = (more - fewer) * self.costs
        left = budget - self.costs @ fewer - (tied.cumsum() - tied)
        return fewer + np.clip(np.floor(left / self.costs), 0, more - fewer), dear

    def _place_change(
        self, units: Numbers, price: float, change: float, effort: int
    ) -> tuple[Numbers, float]:
        base = self.loss(units, self._rows)
        noise = 1e-12 * base.sum()
        adding = np.where(units < self.most, self._saving(units, self._rows), 0)
        removing = np.where(units > self.least, self._saving(units - 1, self._rows), np.inf)
        distance = np.minimum(np.where(units < self.most, price - adding, np.inf), removing - price)
        order = np.argsort(distance, kind="stable")
        # Money can do no better in the rows still to come than their best next unit, and can be
        # taken from them no more cheaply than from their worst last one.
        best_next = np.append(np.maximum.accumulate(adding[order][::-1])[::-1], 0)
        worst_last = np.append(np.minimum.accumulate(removing[order][::-1])[::-1], 1e100)

        spent, gained = np.zeros(1), np.zeros(1)
        trail: list[tuple[int, Numbers, Numbers]] = []
        best, best_moves, ceiling, unproved = 0.0, {}, change * price, 0.0
        for step, row in enumerate(order.tolist()):
            room = ceiling - best
            if room <= noise or not spent.size:
                break
            if distance[row] * self.costs[row] >= room:
                continue
            moves, gains, cut = self._moves(row, units[row], base[row], price, room)
            pairs = spent.size * moves.size
            effort -= pairs + 2000
            if effort < 0 or pairs > _MOST_PAIRS_A_STEP:
                unproved = ceiling
                break
            unproved = max(unproved, ceiling - cut)
            spent = np.add.outer(spent, moves * self.costs[row]).ravel()
            gained = np.add.outer(gained, gains).ravel()
            left = change - spent
            affordable = np.where(left >= 0, gained, -np.inf)
            if affordable[top := affordable.argmax()] > best + noise:
                best = affordable[top]
                best_moves = _follow([*trail, (row, moves, np.array([top]))])
            hope = gained + left * np.where(left >= 0, best_next[step + 1], worst_last[step + 1])
            kept = _undominated(spent, gained, np.flatnonzero(hope > best + noise))
            spent, gained = spent[kept], gained[kept]
            trail.append((row, moves, kept))
        units = units.copy()
        units[list(best_moves)] += list(best_moves.values())
        return units, float(unproved - best) if unproved > best + noise else 0.0

    def _moves(
        self, row: int, units: float, base: float, price: float, room: float
    ) -> tuple[Numbers, Numbers, float]:
        """The changes to one row that waste less than ``room``, and what each gains.

        The third result is the least that a change too wide to be listed would waste.
        """
        for reach in (32, _WIDEST_MOVE):
            down, up = min(reach, units - self.least[row]), min(reach, self.most[row] - units)
            moves = np.arange(-down, up + 1)
            gains = base - self.loss(units + moves, np.full(len(moves), row))
            waste = moves * (price * self.costs[row]) - gains
            cut = min(waste[0] if down == reach else np.inf, waste[-1] if up == reach else np.inf)
            if cut >= room:
                break
        useful = (waste < room) | (moves == 0)
        return moves[useful], gains[useful], cut


def _undominated(spent: Numbers, gained: Numbers, among: Numbers) -> Numbers:
    """Those of ``among`` that gain more than every one that spends no more."""
    ranked = among[np.lexsort((-gained[among], spent[among]))]
    record = np.maximum.accumulate(gained[ranked])
    return ranked[np.diff(record, prepend=-np.inf) > 0]


def _follow(trail: list[tuple[int, Numbers, Numbers]]) -> dict[int, float]:
    """Each row's move, on the way to the first combination kept by the last step."""
    chosen, position = {}, 0
    for row, moves, kept in reversed(trail):
        position, move = divmod(int(kept[position]), len(moves))
        chosen[row] = moves[move]
    return chosen
