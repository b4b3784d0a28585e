"""The newsvendor quantity of least maximum regret (Perakis and Roels 2008), for any facts.

Regret is what a quantity costs under a distribution, less the least cost under that distribution.
It is convex in the distribution, so its maximum is at a Y (see ``bounds.facts``) with few atoms.
Comparing two quantities weighs demand by a curve that is flat, rises and is flat again. A parabola
can touch that in two places, or at both ends of the range and once between. So two families, with
one free atom each, hold every candidate:

    mean and sd    any two atoms;  low, a free atom and high
    mean only      low and a free atom;  a free atom and high
    a most sd      all four of those, as far as the sd allows
    no mean        all at low;  all at high

Costs here are in units of overage + underage, and levels are measured from the mean of Y.
"""

from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.demand import Demand
from stockbound.bounds.mixture import uniform_shortage, uniform_stockout
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.policies.search import ALL, lowest

_MOST_STEPS = 60
_TINY = 1e-30


class _Search(NamedTuple):
    """One search a row: a family of distributions, for ordering too little or too much."""

    low: Numbers
    high: Numbers
    mode: Numbers
    variance: Numbers
    tail: Numbers
    """The stock-out probability of the cheapest quantity: overage / (overage + underage)."""
    start: Numbers
    length: Numbers
    """The free atom is ``scale * sinh`` of a number from ``start`` to ``start + length``."""
    scale: Numbers


def least_regret(
    demand: Demand, tail: Numbers, guess: Numbers, capped: Any
) -> tuple[Numbers, Numbers]:
    """The quantity and its maximum regret, for flat rows with 0 < ``tail`` < 1.

    Where ``capped``, the sd is only the most that it can be.
    """
    quantity, regret = np.empty_like(guess), np.empty_like(guess)
    has_mean, has_sd = ~np.isnan(demand.mean), ~np.isnan(demand.sd)
    kinds = (
        (has_sd & ~capped, _with_sd),
        (capped, _with_most_sd),
        (has_mean & ~has_sd, _with_mean),
        (~has_mean, _without_mean),
    )
    for kind, families in kinds:
        for peaked in (True, False):
            rows = np.flatnonzero(kind & (np.isnan(demand.mode) != peaked))
            if rows.size:
                origin, unit, facts = _standard(demand[rows], tail[rows])
                level, most = _balance(families(facts), (guess[rows] - origin) / unit, peaked)
                quantity[rows], regret[rows] = origin + level * unit, most * unit
    return np.fmin(np.maximum(quantity, demand.low), demand.high), regret


def _standard(demand: Demand, tail: Numbers) -> tuple[Numbers, Numbers, _Search]:
    skew = np.nan_to_num(demand.mean - demand.mode)
    origin = np.where(np.isnan(demand.mean), demand.low, demand.mean + skew)
    origin = np.fmin(np.maximum(origin, demand.low), demand.high)
    unit = np.where(np.isnan(demand.sd), demand.high - demand.low, demand.sd)
    unit = np.maximum(unit, 1e-15 * origin + 1e-100)
    low = np.minimum((demand.low - origin) / unit, -_TINY)
    high = np.maximum(np.nan_to_num((demand.high - origin) / unit, nan=1 / _TINY), _TINY)
    gross = np.where(np.isnan(demand.mode), 1, 3) * (demand.sd / unit) ** 2
    variance = np.minimum(np.maximum(gross - (skew / unit) ** 2, _TINY**2), -low * high)
    mode, zero = (demand.mode - origin) / unit, np.zeros_like(low)
    return origin, unit, _Search(low, high, mode, variance, tail, zero, zero, zero)


def _free(facts: _Search, least: Numbers, most: Numbers, scale: Numbers) -> _Search:
    start = np.arcsinh(least / scale)
    return facts._replace(start=start, length=np.arcsinh(most / scale) - start, scale=scale)


def _with_sd(facts: _Search) -> list[tuple[_Search, Any]]:
    low, high, _, variance, tail = facts[:5]
    # An atom further than this changes regret by about a millionth, compared with one at the end.
    reach = 1000 / np.sqrt(np.minimum(tail, 1 - tail))
    nearest = np.clip(variance / reach, variance / -low, high)
    farthest = np.clip(reach, nearest, high)

    def two(search: _Search, upper: Numbers) -> tuple[Numbers, Numbers]:
        return _pair(-search.variance / upper, upper)

    def three(search: _Search, free: Numbers) -> tuple[Numbers, Numbers]:
        low, high, variance = search.low, search.high, search.variance
        width = high - low
        bottom = np.maximum(variance + free * high, 0) / (np.maximum(free - low, _TINY) * width)
        top = np.maximum(variance + free * low, 0) / (np.maximum(high - free, _TINY) * width)
        # At the largest variance the free atom has no weight, and may coincide with an end.
        bottom, top = np.minimum(bottom, high / width), np.minimum(top, -low / width)
        full = variance >= -low * high * (1 - 1e-12)
        bottom, top = np.where(full, high / width, bottom), np.where(full, -low / width, top)
        return np.array([low, free, high]), np.array([bottom, 1 - bottom - top, top])

    least, most = np.maximum(-variance / high, -reach), np.minimum(variance / -low, reach)
    scale = np.clip(np.minimum(-low, high), 1e-4, 1) / 4
    return [
        (_free(facts, nearest, farthest, nearest), two),
        (_free(facts, least, most, scale), three),
    ]


def _pair(lower: Numbers, upper: Numbers) -> tuple[Numbers, Numbers]:
    chance = lower / (lower - upper)
    return np.array([lower, upper]), np.array([1 - chance, chance])


def _with_most_sd(facts: _Search) -> list[tuple[_Search, Any]]:
    return _with_sd(facts) + _with_mean(facts, facts.variance)


def _with_mean(facts: _Search, variance: Numbers = np.inf) -> list[tuple[_Search, Any]]:
    low, high, tail = facts.low, facts.high, facts.tail
    least, most = np.maximum(low, -variance / high), np.minimum(high, variance / -low)
    return [
        (_free(facts, 0, most, -low * (1 - tail)), lambda s, free: _pair(s.low, free)),
        (_free(facts, least, 0, high * tail), lambda s, free: _pair(free, s.high)),
    ]


def _without_mean(facts: _Search) -> list[tuple[_Search, Any]]:
    def one(_: _Search, free: Numbers) -> tuple[Numbers, Numbers]:
        return free[None], np.ones((1, len(free)))

    return [(_free(facts, facts.low, facts.high, facts.high), one)]


def _balance(
    families: list[tuple[_Search, Any]], level: Numbers, peaked: bool
) -> tuple[Numbers, Numbers]:
    """Newton's method, kept inside a bracket, on regret for too much less regret for too little."""
    facts = families[0][0]
    least, most = facts.low.copy(), facts.high.copy()
    level = np.clip(level, least, most)
    regret = np.zeros_like(level)
    rows = np.arange(len(level))
    for _ in range(_MOST_STEPS):
        here = level[rows]
        found = np.array([_worst(rows_of(s, rows), atoms, here, peaked) for s, atoms in families])
        values, slopes = found[:, 0], found[:, 1]
        pick = values.argmax(axis=0)[None]
        (under, over), (falling, rising) = (
            np.take_along_axis(x, pick, 0)[0] for x in (values, slopes)
        )
        regret[rows] = np.maximum(under, over)
        least[rows] = np.where(under > over, here, least[rows])
        most[rows] = np.where(under > over, most[rows], here)
        step = (under - over) / np.maximum(rising - falling, _TINY)
        close = 1e-9 * np.maximum(abs(here), 1e-3)
        going = (abs(step) > close) & (most[rows] - least[rows] > close)
        rows, trial = rows[going], (here + step)[going]
        if not rows.size:
            break
        middle = np.sinh((np.arcsinh(least[rows]) + np.arcsinh(most[rows])) / 2)
        level[rows] = np.where((trial > least[rows]) & (trial < most[rows]), trial, middle)
    return level, regret


def _worst(family: _Search, atoms: Any, level: Numbers, peaked: bool) -> Numbers:
    """[regret, its slope] x [for ordering too little, too much] x rows, within one family."""
    count = len(level)
    both, levels = rows_of(family, np.tile(np.arange(count), 2)), np.tile(level, 2)
    side = np.repeat([1.0, -1.0], count)

    def pieces(share: Numbers, search: _Search) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        points, weights = atoms(
            search, search.scale * np.sinh(search.start + share * search.length)
        )
        if not peaked:
            return points, points, weights, _atom_quantile(points, weights, search.tail)
        cheapest = _peaked_quantile(points, weights, search.mode, search.tail)
        return np.minimum(points, search.mode), np.maximum(points, search.mode), weights, cheapest

    def gain(share: Numbers, rows: Any) -> Numbers:
        search, here = rows_of(both, rows), levels[rows]
        lows, highs, weights, cheapest = pieces(share, search)
        layer = uniform_shortage(lows, highs, cheapest) - uniform_shortage(lows, highs, here)
        saved = search.tail * (cheapest - here) + (weights * layer).sum(axis=0)
        # Regret of the other kind counts against, since a flat zero would hide a narrow peak.
        return np.where((cheapest - here) * side[rows] > 0, saved, -saved)

    share, value = lowest(gain, 2 * count, cells=32, steps=20)
    lows, highs, weights, _ = pieces(share, both)
    slope = both.tail - (weights * uniform_stockout(lows, highs, levels)).sum(axis=0)
    return np.array([np.maximum(-value, 0), np.where(value < 0, slope, 0)]).reshape(2, 2, count)


def _atom_quantile(points: Numbers, weights: Numbers, tail: Numbers) -> Numbers:
    """The first of the rising ``points`` that leaves at most ``tail`` above it."""
    level, above = points[-1], 0.0
    for i in reversed(range(1, len(points))):
        above = above + weights[i]
        level = np.where(above <= tail, points[i - 1], level)
    return level


def _peaked_quantile(points: Numbers, weights: Numbers, mode: Numbers, tail: Numbers) -> Numbers:
    """The level with ``tail`` above it, for demand uniform between the mode and each point.

    On either side of the mode the tail is the largest of a few straight lines, one for each number
    of outermost pieces, so the level is the farthest of their solutions.
    """
    level = mode
    for sign, order, allowed in ((1, slice(None, None, -1), tail), (-1, ALL, 1 - tail)):
        mass = density = distance = np.zeros_like(mode)
        for width, weight in zip(sign * (points[order] - mode), weights[order], strict=True):
            share = weight * (width > 0)
            mass, density = mass + share, density + share / np.maximum(width, _TINY)
            distance = np.maximum(distance, (mass - allowed) / np.maximum(density, _TINY**3))
        level = level + sign * distance
    return level
