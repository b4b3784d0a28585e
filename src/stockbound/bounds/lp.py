"""Method 3 of the papers: a linear program on a grid, and a search over the level."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from scipy.optimize import linprog

from stockbound.bounds.bisection import bisect
from stockbound.bounds.cases import Bounds
from stockbound.bounds.facts import Facts
from stockbound.bounds.grid import MOMENTS, check_points, make_grid
from stockbound.bounds.rows import Floats, Numbers, read_level, show
from stockbound.bounds.targets import read_targets
from stockbound.errors import InputError

MOST_POINTS = 100_000
_SOLVER_NOISE = 1e-10


class Duals(NamedTuple):
    """The facts by name, and their dual values. ``values @ worst`` is the worst case."""

    names: list[str]
    values: Floats
    best: Floats
    worst: Floats


class LinearProgram:
    """One SKU's bounds over the distributions on a grid of ``points`` steps.

    A grid leaves distributions out, so its worst case can fall short of the true one; it closes in
    as ``points`` grows. ``dual`` solves the dual program, which has the same value. ``tails`` adds
    facts that the exact method cannot use: ``{40: 0.05}`` says that P(X > 40) = 0.05.
    ``levels`` join the grid, which makes the chance of a stock-out at them far more exact.

    >>> from stockbound import Demand
    >>> program = LinearProgram(Demand(high=50, mean=25, sd=10), points=10)
    >>> round(program.shortage(10).worst, 4)
    16.3333
    """

    def __init__(
        self,
        demand: Facts,
        points: int = 80,
        *,
        dual: bool = False,
        tails: Mapping[float, float] | None = None,
        levels: Sequence[float] = (),
    ) -> None:
        check_points(points, MOST_POINTS)
        self._demand, self._dual = demand, dual
        # A tail can turn on demand exactly at its level or just above it, so both join the grid.
        extra = read_level([*(tails or ()), *levels], (), None)
        just_above = extra + 1e-9 * np.max(demand.high - demand.low)
        self.grid = make_grid(demand, points, [*extra, *just_above])
        for number, (level, share) in enumerate((tails or {}).items()):
            kernel = self.grid.stockout(self._scaled(level))
            least, most = (self._solve(kernel, worst) for worst in (False, True))
            if not least - 1e-9 <= share <= most + 1e-9:
                raise InputError(
                    f"With the other facts, the chance that demand exceeds {show(level)} must be "
                    f"between {least + 0.0:.6g} and {most + 0.0:.6g}; it is {show(share)}."
                )
            self.grid.rows.append(kernel)
            self.grid.values.append(share)
            self.grid.names.append(f"tail{number}")

    def shortage(self, level: ArrayLike) -> Bounds:
        """Expected units short per cycle, at one level or several."""
        return self._bounds(self._shortage, level)

    def stockout_probability(self, level: ArrayLike) -> Bounds:
        """The chance of a stock-out per cycle, at one level or several."""
        return self._bounds(self._stockout, level)

    def reorder_point(self, *, tolerance: float = 1e-6, **targets: ArrayLike) -> Bounds:
        """As ``Demand.reorder_point``, by bisection to ``tolerance`` times the range."""
        z, p = read_targets(**targets, refusals=None)
        if z.ndim or p.ndim:
            raise InputError("The linear program takes one value for each target.")
        grid = self.grid

        def search(worst: bool) -> Numbers:
            def level(bound: Callable[..., float], target: float) -> Numbers:
                top = grid.low + grid.unit * grid.points[-1]
                return bisect(partial(bound, worst=worst), target, grid.low, top, tolerance)

            levels = [0.0]
            if z == z:
                t = level(self._shortage, z + _SOLVER_NOISE * grid.unit)
                # Below the range, each unit less of stock is one more unit short.
                levels.append(t + self._shortage(t, worst) - z if t == grid.low else t)
            if p < 1:
                levels.append(level(self._stockout, p + _SOLVER_NOISE))
            return max(levels)

        return Bounds(search)

    def duals(self, level: float, measure: str = "shortage") -> Duals:
        """The y of equation 3.9 in Janssens et al. (2020), for "shortage" or "stockout" at a level.

        They belong to the total probability of 1, then to whichever of the mean and the second
        moment are known, then to the tails. Where a bound has a corner, they are not unique.
        """
        if measure not in ("shortage", "stockout"):
            raise InputError(f"measure must be 'shortage' or 'stockout'; it is {measure!r}.")
        t = read_level(level, (), None)
        if np.ndim(t) or t != t:
            raise InputError("The dual values are for one level.")
        grid, count = self.grid, len(set(self.grid.names) & set(MOMENTS))
        # The grid's rows are moments of its scaled points. These turn them into those of demand.
        low, unit, mode = grid.low, grid.unit, self._demand.mode
        if mode == mode:
            mean = [(low + mode) / 2, unit / 2, 0]
            square = [(low**2 + low * mode + mode**2) / 3, (2 * low + mode) * unit / 3, unit**2 / 3]
        else:
            mean, square = [low, unit, 0], [low**2, 2 * low * unit, unit**2]
        change = np.eye(len(grid.rows))
        change[:count, :count] = np.array([[1, 0, 0], mean, square])[:count, :count]
        kernel = getattr(grid, measure)(self._scaled(t))
        scale = unit if measure == "shortage" else 1.0
        best, worst = (
            scale * solve_triangular(change.T, self._optimum(kernel, side)[1]) + 0.0
            for side in (False, True)
        )
        return Duals(list(grid.names), change @ grid.values, best, worst)

    def _bounds(self, measure: Callable[[float, bool], float], level: ArrayLike) -> Bounds:
        t = read_level(level, (), None)
        each = np.vectorize(lambda x, worst: measure(x, worst) if x == x else x, otypes=[float])
        return Bounds(lambda worst: each(t, worst))

    def _scaled(self, level: float) -> float:
        return (level - self.grid.low) / self.grid.unit

    def _shortage(self, level: float, worst: bool) -> float:
        return self.grid.unit * self._solve(self.grid.shortage(self._scaled(level)), worst)

    def _stockout(self, level: float, worst: bool) -> float:
        return self._solve(self.grid.stockout(self._scaled(level)), worst)

    def _solve(self, kernel: Floats, worst: bool) -> float:
        return max(0.0, self._optimum(kernel, worst)[0])

    def _optimum(self, kernel: Floats, worst: bool) -> tuple[float, Any]:
        """The largest or smallest ``kernel @ weights`` that the facts allow, and its duals."""
        rows, values = np.array(self.grid.rows), self.grid.values
        sign = 1.0 if worst else -1.0
        if self._dual:  # the cheapest combination of the facts that lies above the kernel
            result = linprog(values, A_ub=-rows.T, b_ub=-sign * kernel, bounds=(None, None))
        else:
            result = linprog(-sign * kernel, A_eq=rows, b_eq=values)
        if not result.success:
            raise self.grid.too_coarse()
        if self._dual:
            return sign * result.fun, sign * result.x
        return -sign * result.fun, -sign * result.eqlin.marginals
