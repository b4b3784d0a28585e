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
# The change in units, by row.
Moves = dict[int, float]

_MOST_BISECTIONS = 200
_SORTED_UNITS = 4096
_REACHES = (4, 64, 2048)
_PAIRS_A_CALL = 2000  # what evaluating one row's moves costs, in combinations
_MOST_PAIRS_A_STEP = 2_000_000


class Knapsack:
    """Rows with unit ``costs``, each to get from ``least`` to ``most`` whole units."""

    def __init__(self, loss: Loss, costs: Numbers, least: Numbers, most: Numbers) -> None:
        self.loss, self.costs, self.least, self.most = loss, costs, least, most
        self.rows = np.arange(len(costs))

    def solve(self, budget: float, effort: int) -> tuple[Numbers, float]:
        """The units, and by how much their loss may exceed the least possible: 0 once proved.

        ``effort`` is the most combinations that the last step may try.
        """
        if self.costs @ self.most <= budget:
            return self.most, 0.0
        units, price = self._by_price(budget)
        start = _Start(self, units, price, budget - self.costs @ units)
        moves: Moves = {}
        best, ceiling = 0.0, start.change * price
        # Small moves find a good plan cheaply, which leaves less for the wide ones to rule out.
        for reach in _REACHES:
            if ceiling <= best + start.noise:
                break
            best, better, bound = start.improve(best, reach, effort // len(_REACHES))
            moves, ceiling = better or moves, min(ceiling, bound)
        units[list(moves)] += list(moves.values())
        return units, float(ceiling - best) if ceiling > best + start.noise else 0.0

    def saving(self, units: Numbers, rows: Any) -> Numbers:
        """What the unit after ``units`` saves, per unit of money."""
        both = self.loss(np.append(units, units + 1), np.tile(rows, 2))
        return (both[: len(rows)] - both[len(rows) :]) / self.costs[rows]

    def _bought(self, price: float, fewest: Numbers, most: Numbers) -> Numbers:
        """Each row's units when all that save more than ``price`` are bought."""
        fewest, most = fewest.copy(), most.copy()
        rows = np.flatnonzero(fewest < most)
        while rows.size:
            middle = np.floor((fewest[rows] + most[rows]) / 2)
            worth = self.saving(middle, rows) > price
            fewest[rows[worth]], most[rows[~worth]] = middle[worth] + 1, middle[~worth]
            rows = rows[fewest[rows] < most[rows]]
        return fewest

    def _by_price(self, budget: float) -> tuple[Numbers, float]:
        """Units in order of saving, up to the first that does not fit, and that one's saving."""
        dear = max(self.saving(self.least, self.rows).max(), 0.0)
        cheap, fewer, more = 0.0, self.least, self.most
        for _ in range(_MOST_BISECTIONS):
            if (more - fewer).sum() <= _SORTED_UNITS + len(fewer):
                return self._by_sorting(budget, fewer, more)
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

    def _by_sorting(self, budget: float, fewer: Numbers, more: Numbers) -> tuple[Numbers, float]:
        """The end of :meth:`_by_price`, once the units in doubt are few enough to list."""
        counts = (more - fewer).astype(np.int64)
        rows = np.repeat(self.rows, counts)
        savings = self.saving(np.arange(len(rows)) + (more - counts.cumsum())[rows], rows)
        order = np.argsort(-savings, kind="stable")
        fit = self.costs[rows[order]].cumsum().searchsorted(budget - self.costs @ fewer, "right")
        bought = np.bincount(rows[order[:fit]], minlength=len(fewer))
        return fewer + bought, max(savings[order[min(fit, len(order) - 1)]], 0.0)


class _Start:
    """The units that the price buys, from which a few are moved to use the change."""

    def __init__(self, sack: Knapsack, units: Numbers, price: float, change: float) -> None:
        self.sack, self.units, self.price, self.change = sack, units, price, change
        self.losses = sack.loss(units, sack.rows)
        self.noise = 1e-12 * self.losses.sum()
        full = units >= sack.most
        adding = np.where(full, 0, sack.saving(units, sack.rows))
        removing = np.where(units > sack.least, sack.saving(units - 1, sack.rows), 1e100)
        distance = np.minimum(np.where(full, np.inf, price - adding), removing - price)
        self.order = order = np.argsort(distance, kind="stable")
        self.least_waste = (distance * sack.costs)[order]
        # Money can do no better in the rows still to come than their best next unit, and can be
        # taken from them no more cheaply than from their worst last one.
        self.best_next = np.append(np.maximum.accumulate(adding[order][::-1])[::-1], 0)[1:]
        self.worst_last = np.append(np.minimum.accumulate(removing[order][::-1])[::-1], 1e100)[1:]

    def improve(self, best: float, reach: int, effort: int) -> tuple[float, Moves, float]:
        """Try to save more than ``best``, by moving each row up to ``reach`` units.

        Gives the most saved, its moves if they are new, and the most that anything untried saves.
        """
        spent, gained = np.zeros(1), np.zeros(1)
        trail: list[tuple[int, Numbers, Numbers]] = []
        found: Moves = {}
        ceiling, untried = self.change * self.price, 0.0
        for step in np.flatnonzero(self.least_waste < ceiling - best).tolist():
            row, room = int(self.order[step]), ceiling - best
            if room <= self.noise or not spent.size:
                break
            if self.least_waste[step] >= room:
                continue
            moves, gains, cut = self._moves(row, reach, room)
            pairs = spent.size * moves.size
            effort -= pairs + _PAIRS_A_CALL
            if effort < 0 or pairs > _MOST_PAIRS_A_STEP:
                return best, found, ceiling
            untried = max(untried, ceiling - cut)
            spent = np.add.outer(spent, moves * self.sack.costs[row]).ravel()
            gained = np.add.outer(gained, gains).ravel()
            left = self.change - spent
            affordable = np.where(left >= 0, gained, -np.inf)
            if affordable[top := affordable.argmax()] > best + self.noise:
                best, found = affordable[top], _follow([*trail, (row, moves, np.array([top]))])
            hope = gained + left * np.where(left >= 0, self.best_next[step], self.worst_last[step])
            kept = _undominated(spent, gained, np.flatnonzero(hope > best + self.noise))
            spent, gained = spent[kept], gained[kept]
            trail.append((row, moves, kept))
        return best, found, untried

    def _moves(self, row: int, reach: int, room: float) -> tuple[Numbers, Numbers, float]:
        """The changes to one row that waste less than ``room``, and what each gains.

        The third result is the least that a change beyond ``reach`` would waste.
        """
        sack, units = self.sack, self.units[row]
        down, up = min(reach + 1, units - sack.least[row]), min(reach + 1, sack.most[row] - units)
        moves = np.arange(-down, up + 1)
        gains = self.losses[row] - sack.loss(units + moves, np.full(len(moves), row))
        waste = moves * (self.price * sack.costs[row]) - gains
        beyond = abs(moves) > reach
        useful = ~beyond & ((waste < room) | (moves == 0))
        return moves[useful], gains[useful], waste[beyond].min(initial=np.inf)


def _undominated(spent: Numbers, gained: Numbers, among: Numbers) -> Numbers:
    """Those of ``among`` that gain more than every one that spends no more."""
    ranked = among[np.lexsort((-gained[among], spent[among]))]
    record = np.maximum.accumulate(gained[ranked])
    return ranked[np.diff(record, prepend=-np.inf) > 0]


def _follow(trail: list[tuple[int, Numbers, Numbers]]) -> Moves:
    """Each row's move, on the way to the first combination kept by the last step."""
    chosen, position = {}, 0
    for row, moves, kept in reversed(trail):
        position, move = divmod(int(kept[position]), len(moves))
        chosen[row] = moves[move]
    return chosen
