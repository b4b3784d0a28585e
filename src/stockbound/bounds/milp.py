"""The papers' mixed-integer programs [P1], [P2] and the newsvendor, in PuLP.

They choose the level and the distribution together, so each gives a **best case**: a level that is
enough for some distribution with the facts. It guarantees nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp
from numpy.typing import ArrayLike

from stockbound.bounds.facts import Facts
from stockbound.bounds.grid import check_points
from stockbound.bounds.lp import LinearProgram
from stockbound.bounds.mixture import Mixture
from stockbound.bounds.rows import Floats, broadcast, refuse
from stockbound.bounds.targets import read_targets
from stockbound.errors import InputError
from stockbound.files import FilePath, replacing

MOST_POINTS = 500  # the program has about points^2 coefficients


@dataclass(frozen=True)
class BestCase:
    """The solution: a reorder point or order quantity, and the distribution that suits it."""

    level: float
    objective: float
    distribution: Mixture


class BestCaseProgram:
    """A program over grid weights p_i, with binaries y_j that say which point is the level t.

    Make one with :func:`reorder_milp` or :func:`newsvendor_milp`. Inside ``problem``, demand is
    measured from ``low``, in the power of ten that puts the range between 10 and 100.
    """

    def __init__(
        self, name: str, demand: Facts, points: int, tails: Mapping[float, float] | None
    ) -> None:
        check_points(points, MOST_POINTS)
        self.grid = grid = LinearProgram(demand, points, tails=tails).grid
        self.problem = problem = pulp.LpProblem(f"{name}_best_case", pulp.LpMinimize)
        count = range(len(grid.points))
        self.t = problem.add_variable("t", 0)
        self.p = [problem.add_variable(f"p{i}", 0) for i in count]
        self.y = [problem.add_variable(f"y{j}", cat="Binary") for j in count]
        self.objective: Callable[[float, Mixture], float] = lambda level, _: level
        for label, row, value in zip(grid.names, grid.rows, grid.values, strict=True):
            problem += self.expected(row) == float(value), label
        problem += pulp.lpSum(self.y) == 1, "one_level"
        for j, x in enumerate(grid.points.tolist()):
            problem += self.t >= x * self.y[j], f"level{j}"

    def expected(self, kernel: Floats) -> Any:
        return pulp.lpSum(c * p for c, p in zip(kernel.tolist(), self.p, strict=True) if c)

    def limit(self, label: str, kernel_at: Callable[[float], Floats], most: Any) -> None:
        """Require E kernel <= ``most`` at the chosen level; at the others the row says nothing."""
        for j, x in enumerate(self.grid.points):
            kernel = kernel_at(x)
            if (big := float(kernel.max())) > 0:
                self.problem += self.expected(kernel) <= most + big * (1 - self.y[j]), f"{label}{j}"

    def solve(self) -> BestCase:
        """Solve with HiGHS."""
        self.problem.solve(pulp.HiGHS(msg=False, gapRel=0))
        # The two PuLP versions report failure differently, so the solution itself is checked.
        weights = np.array([p.value() or 0.0 for p in self.p])
        grid = self.grid
        if not np.allclose(np.array(grid.rows) @ weights, grid.values, rtol=1e-5, atol=1e-5):
            raise grid.too_coarse()
        chosen = np.argmax([y.value() or 0.0 for y in self.y])
        level = float(grid.low + grid.unit * grid.points[chosen])
        distribution = grid.mixture(np.where(weights > 1e-9, weights, 0.0))
        return BestCase(level, self.objective(level, distribution), distribution)

    def write_lp(self, path: FilePath) -> None:
        """Save the program as an .lp file, which other solvers read."""
        with replacing(path) as draft:
            self.problem.writeLP(str(draft))


def reorder_milp(
    demand: Facts,
    *,
    points: int = 80,
    tails: Mapping[float, float] | None = None,
    **targets: ArrayLike,
) -> BestCaseProgram:
    """[P1], or [P2] with a mode: the least grid level at which some distribution meets the targets.

    The targets are those of ``Demand.reorder_point``. With two, one distribution must meet both.
    ``tails`` are known tail probabilities, as for :class:`LinearProgram`.

    >>> from stockbound import Demand
    >>> reorder_milp(Demand(high=50, mean=25, sd=10), max_shortage=6, points=10).solve().level
    20.0
    """
    z, p = read_targets(**targets, refusals=None)
    if z.ndim or p.ndim:
        raise InputError("The MILP takes one value for each target.")
    program = BestCaseProgram("reorder_point", demand, points, tails)
    grid = program.grid
    program.problem.setObjective(1.0 * program.t)
    if z < np.inf:
        program.limit("shortage", grid.shortage, float(z / grid.unit))
    if p == p:
        program.limit("stockout", grid.stockout, float(p))
    return program


def newsvendor_milp(
    demand: Facts,
    *,
    overage: float,
    underage: float,
    points: int = 80,
    tails: Mapping[float, float] | None = None,
) -> BestCaseProgram:
    """Minimise overage Q + (overage + underage) E(X - Q)+ over Q and the distribution together.

    This is equation 12 of Janssens and Ramaekers (2011). The expected cost is that less
    overage times the mean.
    """
    costs = broadcast(overage=overage, underage=underage)
    if costs[0].ndim:
        raise InputError("The MILP takes one value for each cost.")
    for name, cost in zip(("overage", "underage"), costs, strict=True):
        reason = f"The {name} cost must be a finite number, 0 or more; it is {{}}."
        refuse(None, ~((cost >= 0) & (cost < np.inf)), reason, cost)
    over, both = float(overage), float(overage + underage)
    program = BestCaseProgram("newsvendor", demand, points, tails)
    short = program.problem.add_variable("w", 0)
    program.problem.setObjective(over * program.t + both * short)
    program.limit("shortage", program.grid.shortage, short)
    program.objective = lambda level, found: over * level + both * found.shortage(level)
    return program
