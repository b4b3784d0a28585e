"""Measures, reorder points and extreme distributions in whole units, for facts of any shape."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stockbound.bounds import engine
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.bounds.whole.counts import Counts
from stockbound.bounds.whole.simplex import Simplex

_BLOCK = 4096
_TIE = 1 + 1e-11  # a bound that equals the target but for rounding meets it

Question = Callable[[Counts, Numbers, str, bool], Numbers]


def bound(facts: Counts, level: Numbers, measure: str, worst: bool) -> Numbers:
    return Simplex(facts, measure, worst).solve(level - facts.origin, np.arange(len(level)))


def runs(facts: Counts, level: Numbers, measure: str, worst: bool) -> Numbers:
    """The firsts, lasts and weights of the three runs that reach the bound."""
    simplex = Simplex(facts, measure, worst)
    simplex.solve(level - facts.origin, np.arange(len(level)))
    ends = (np.minimum(x, facts.high) + facts.origin for x in (simplex.first, simplex.last))
    return np.concatenate([*ends, simplex.weights]).T


def level(facts: Counts, target: Numbers, measure: str, worst: bool) -> Numbers:
    """The least whole level, 0 or more, that meets the target: doubling steps from a guess."""
    simplex, target = Simplex(facts, measure, worst), target * _TIE
    fails, meets = -facts.origin - 1, facts.high.copy()
    trial, rows, step = _guess(facts, target, measure, worst), np.arange(len(target)), 1.0
    _seed(simplex, facts, trial, measure, worst)
    while True:
        trial = np.fmin(np.fmax(trial, fails[rows] + 1), meets[rows] - 1)
        untried = (trial > fails[rows]) & (trial < meets[rows])
        rows, trial = rows[untried], trial[untried]
        if not rows.size:
            return meets + facts.origin
        met = simplex.solve(trial, rows, target[rows]) <= target[rows]
        meets[rows[met]], fails[rows[~met]] = trial[met], trial[~met]
        middle, stride = np.floor((fails[rows] + meets[rows]) / 2), step * (1 + abs(trial) // 2**48)
        trial = np.where(met, np.fmax(trial - stride, middle), np.fmin(trial + stride, middle))
        step *= 2


def _smooth(facts: Counts) -> tuple[Standard, Numbers]:
    """Continuous facts, and their low. With a mode, each number is spread over a unit."""
    blur = 0.5 * facts.peaked
    low, top = facts.low - blur, facts.high - facts.low + 2 * blur
    skew = facts.mean * facts.peaked
    centre = facts.mean - low + skew
    variance = np.where(facts.peaked, 3 * facts.variance + 0.25 - skew * skew, facts.variance)
    mode = np.where(facts.peaked, -low, np.nan)
    return Standard(top, mode, centre, np.clip(variance, 0, centre * (top - centre))), low


def _guess(facts: Counts, target: Numbers, measure: str, worst: bool) -> Numbers:
    smooth, low = _smooth(facts)
    if measure == "shortage":
        return np.floor(low + engine.ask(engine.level_for_shortage, smooth, target, worst))
    return np.floor(
        facts.low - facts.peaked + engine.ask(engine.level_for_stockout, smooth, target, worst)
    )


def _seed(simplex: Simplex, facts: Counts, level: Numbers, measure: str, worst: bool) -> None:
    """Start from the runs next to the extreme distribution of continuous demand."""
    smooth, low = _smooth(facts)
    question = engine.shortage_atoms if measure == "shortage" else engine.stockout_atoms
    blur = 0.5 * facts.peaked
    t = level - low + (1 - blur if measure == "stockout" and worst else 0.0)
    lower, upper = engine.ask(question, smooth, t, worst, (6,)).T[:2] + low
    lower -= blur * np.sign(lower)
    apart = 1e-4 * abs(lower - facts.mean)  # runs that nearly coincide would cost digits
    for point in (np.round(upper - blur), np.floor(lower - apart), np.ceil(lower + apart)):
        end = np.fmin(np.fmax(point, facts.low), facts.high)
        other = np.where(facts.peaked, 0.0, end)
        simplex.offer(np.minimum(end, other), np.maximum(end, other))


def ask(
    question: Question,
    counts: Counts,
    whole: Any,
    x: Numbers,
    measure: str,
    worst: bool,
    each: tuple[int, ...] = (),
) -> Numbers:
    """Answer ``question`` at ``x`` for the ``whole`` rows; NaN elsewhere, and where ``x`` is."""
    shape = np.shape(x)
    xs, wanted, *fields = (np.broadcast_to(v, shape).reshape(-1) for v in (x, whole, *counts))
    facts = Counts(*fields)
    # Where no mean is known, the worst demand has the highest that fits, and the best the lowest.
    end = (facts.high if worst else facts.low) / np.where(facts.peaked, 2, 1)
    unknown = np.isnan(facts.mean)
    facts = facts._replace(
        mean=np.where(unknown, end, facts.mean), edge=np.where(unknown, -1.0, facts.edge)
    )
    answer = np.full((xs.size, *each), np.nan)
    for family in (facts.peaked, ~facts.peaked):
        rows = np.flatnonzero(family & wanted & (xs == xs))
        for start in range(0, rows.size, _BLOCK):
            block = rows[start : start + _BLOCK]
            answer[block] = question(rows_of(facts, block), xs[block], measure, worst)
    return answer.reshape(shape + each)[()]
