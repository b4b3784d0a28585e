"""``Demand.reorder_point`` by the papers' methods instead of the exact formulas."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from stockbound.bounds.bisection import bisect
from stockbound.bounds.cases import Bounds
from stockbound.bounds.facts import FACT_NAMES, Facts
from stockbound.bounds.grid import check_points
from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Numbers, refuse
from stockbound.bounds.targets import Targets
from stockbound.errors import InputError

Measure = Callable[[Numbers], Bounds]


def by_bisection(
    demand: Facts, measures: tuple[Measure, Measure], targets: Targets, worst: bool
) -> Numbers:
    """``measures`` are the shortage and the chance of a stock-out, at a level."""
    z, p = targets
    sd = demand.sd
    # Without `high`, Scarf's and Cantelli's inequalities say how far to look.
    searches = (
        (measures[0], z, np.fmax(sd * sd / (4 * z), 2 * sd)),
        (measures[1], p, np.fmax(sd / np.sqrt(p), 2 * sd)),
    )
    level = np.full(z.shape, np.nan)[()]
    for measure, target, reach in searches:
        if np.isnan(target).all():
            continue
        most = np.where(np.isnan(demand.high), demand.mean + reach, demand.high) + 0 * target
        found = bisect(partial(_side, measure, worst), target, 0 * most, most, 2**-50)
        level = np.fmax(level, np.where(target == np.inf, 0.0, found))
    return np.where(demand.whole_units, round_up(level, demand.high), level)[()]


def on_grid(demand: Facts, targets: Targets, method: str, points: int) -> Bounds:
    """``targets`` has the shape of the answer, and is NaN in the rows already refused."""
    if method == "milp":
        from stockbound.bounds import milp

        def best_case(one: Facts, **goal: Any) -> Numbers:
            return (milp.reorder_milp(one, points=points, **goal).solve().level,) * 2

        check_points(points, milp.MOST_POINTS)
        return _BestOnly(_row_by_row(demand, targets, best_case))

    from stockbound.bounds import lp

    def both_cases(one: Facts, **goal: Any) -> Bounds:
        return lp.LinearProgram(one, points, dual=method == "dual_lp").reorder_point(**goal)

    check_points(points, lp.MOST_POINTS)
    return Bounds(_row_by_row(demand, targets, both_cases))


class _BestOnly(Bounds):
    def _compute(self, worst: bool) -> Numbers:
        if worst:
            raise InputError(
                "The papers' MILP finds the best case only. Read .best, or use another method."
            )
        return super()._compute(worst)

    def __repr__(self) -> str:
        return f"Bounds(best={self.best!r})"


def _side(measure: Measure, worst: bool, level: Numbers) -> Numbers:
    return measure(level).worst if worst else measure(level).best


def _row_by_row(
    demand: Facts, targets: Targets, solve: Callable[..., Numbers]
) -> Callable[[bool], Numbers]:
    """Both sides are solved at once, so that a row the grid cannot hold is refused now."""
    z, p = np.broadcast_arrays(*targets)
    facts: dict[str, Numbers] = {
        name: np.broadcast_to(getattr(demand, name), z.shape)
        for name in (*FACT_NAMES, "whole_units")
    }
    sides = np.full((2, *z.shape), np.nan)
    problems = np.full(z.shape, "", dtype=object)
    for row in np.ndindex(z.shape):
        if np.isnan(z[row]) and np.isnan(p[row]):
            continue
        try:
            one = Facts(**{name: values[row] for name, values in facts.items()})
            sides[:, *row] = tuple(solve(one, max_shortage=z[row], max_stockout=p[row]))
        except InputError as error:
            problems[row] = str(error)
    refuse(demand.refusals, problems != "", str, problems)
    return lambda worst: sides[int(worst)]
