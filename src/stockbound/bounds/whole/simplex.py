"""The linear program over all runs, by the simplex method, for many rows at once.

Its constraints are the total, the mean and the variance, so a basis is three runs. The runs are
never listed: the prices make a parabola, and the run that gains most ends where that parabola
crosses the measure. The work therefore grows only with the logarithm of the range.
"""

from typing import Any

import numpy as np

from stockbound.bounds.mixture import run_shortage, run_stockout
from stockbound.bounds.rows import Numbers, rows_of
from stockbound.bounds.whole.counts import Counts, mixed

_MOST_PIVOTS = 400
_MOST_STALLS = 8  # pivots in a row that gain only rounding error
_TOLERANCE = 1e-13
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


class Simplex:
    """Flat rows that all have a mean, and all have a mode or all lack one.

    ``first``, ``last`` and ``weights`` are three runs a row, whose mixture always has the facts.
    Each :meth:`solve` goes on from them.
    """

    def __init__(self, counts: Counts, measure: str, worst: bool) -> None:
        self._sloped, self._sign = measure == "shortage", 1.0 if worst else -1.0
        first, last = counts.corners()
        u, w = counts.moments(first, last)
        self._fixed = (counts.edge != 0) | (counts.low == counts.high)
        # Where the variance is open or settled, two runs are enough, and the third is idle.
        self._counts = counts._replace(variance=np.where(self._fixed, np.nan, counts.variance))
        shared = (first[:2] == first[2:]) & (last[:2] == last[2:])
        upper = (counts.variance >= mixed(u[0], w[0], u[3], w[3])) & ~shared[0] | shared[1]
        picks = np.where(upper & (self._counts.variance > 0), [[0], [3], [2]], [[0], [1], [3]])
        picks = np.where(counts.edge > 0, [[2], [3], [3]], picks)
        self.first, self.last = (np.take_along_axis(x, picks, 0) for x in (first, last))
        self.weights = np.zeros_like(self.first)

    def offer(self, start: Numbers, end: Numbers) -> None:
        """Bring a likely run of each row into its basis, whatever it gains."""
        facts, rows = self._counts, np.arange(len(start))
        leaving, able = _leaving(
            facts, self.first, self.last, _shares(facts, self.first, self.last), start, end
        )
        rows = rows[able & ~self._fixed]
        self.first[leaving[rows], rows], self.last[leaving[rows], rows] = start[rows], end[rows]

    def solve(self, levels: Numbers, rows: Any, enough: Numbers = None) -> Numbers:
        """The bound for ``rows``. A row stops early once its measure is past ``enough``."""
        values, live = np.empty(len(rows)), np.arange(len(rows))
        counts = rows_of(self._counts, rows)
        # Looking near the mean first saves halving the way back from a distant end.
        near = np.minimum(counts.mean - counts.low, counts.high - counts.mean)
        reach = 3 * (abs(levels) + abs(counts.mean) + np.sqrt(counts.variance) + 1)
        reach = np.nan_to_num(np.ceil(reach + 6 * counts.variance / near), nan=np.inf)
        record, stalls = np.full(len(rows), -np.inf), np.zeros(len(rows))
        for _ in range(_MOST_PIVOTS):
            at, facts, t = rows[live], rows_of(counts, live), levels[live]
            first, last = self.first.take(at, 1), self.last.take(at, 1)
            shares = _shares(facts, first, last)
            gains = self._sign * (run_shortage if self._sloped else run_stockout)(first, last, t)
            prices = [(gains * share).sum(axis=0) for share in shares]
            self.weights[:, at] = weights = np.maximum(shares[0], 0.0)
            value = (gains * weights).sum(axis=0)
            values[live], rose = abs(value), value - _TOLERANCE * abs(value) > record[live]
            record[live] = np.maximum(record[live], value)
            stalls[live] = np.where(rose, 0, stalls[live] + 1)

            window = np.maximum(facts.low, -reach[live]), np.minimum(facts.high, reach[live])
            start, end, gain = self._best_run(facts, t, prices, *window)
            leaving, able = _leaving(facts, first, last, shares, start, end)
            better = able & (gain > 0)
            wanted = ~self._fixed[at] & (stalls[live] < _MOST_STALLS)
            if enough is not None:
                wanted &= ~(self._sign * (values[live] - enough[live]) > 0)
            moved = np.flatnonzero(better & wanted)
            self.first[leaving[moved], at[moved]] = start[moved]
            self.last[leaving[moved], at[moved]] = end[moved]
            reach[live[~better]] = np.inf
            live = live[wanted & (better | (window[0] > facts.low) | (window[1] < facts.high))]
            if not live.size:
                break
        return values

    def _best_run(
        self, facts: Counts, t: Numbers, prices: list[Numbers], low: Numbers, high: Numbers
    ) -> tuple[Numbers, Numbers, Numbers]:
        """The run on which the measure most exceeds the prices, and by how much beyond noise."""
        sign, mean, edge = self._sign, facts.mean, np.floor(t)
        # The prices are a + b x + c x^2. Above the level, the measure comes off a and b.
        c = np.where(np.isnan(facts.variance), 0.0, prices[2])
        b = prices[1] - 2 * c * mean
        a = prices[0] - prices[1] * mean + c * (mean * mean - np.nan_to_num(facts.variance))
        a2 = np.array([a, a + sign * t if self._sloped else a - sign])
        b2 = np.array([b, b - sign if self._sloped else b])

        if not facts.peaked.all():
            x = np.array([low, high, edge, edge + 1, *np.round(-b2 / (2 * c))])
            x = np.fmin(np.fmax(x, low), high)
            measure = np.maximum(x - t, 0.0) if self._sloped else x > t
            size = abs(x)
            noise = _TOLERANCE * (measure + abs(a) + size * (abs(b) + size * abs(c)))
            end, gain = _pick(x, sign * measure - (a + x * (b + x * c)) - noise)
            return end, end, gain

        def side(way: float, roots: Numbers, least: Numbers, most: Numbers) -> tuple[Any, Any]:
            """Where the running total of the excess is largest, or for way -1 smallest."""
            x = np.fmin(np.fmax(np.array([low - 1, high, edge, *np.floor(roots)]), least), most)
            measure = np.maximum(x - edge, 0.0)
            if self._sloped:
                measure *= (x + (edge + 1 - 2 * t)) / 2
            total = sign * measure - x * (a + (x + 1) * (b / 2 + (2 * x + 1) * (c / 6)))
            size = abs(x)
            noise = _TOLERANCE * (measure + size * (abs(a) + size * (abs(b) + size * abs(c))))
            return _pick(x, way * total - noise)

        half = -(b2 + np.copysign(np.sqrt(b2 * b2 - 4 * a2 * c), b2)) / 2
        one, other, rising = a2 / half, half / c, ~np.signbit(b2)
        end, right = side(1.0, np.where(rising, one, other), 0.0, high)
        before, left = side(-1.0, np.where(rising, other, one), low - 1, -1.0)
        return before + 1, end, left + right


def _leaving(
    facts: Counts, first: Numbers, last: Numbers, shares: Any, start: Numbers, end: Numbers
) -> tuple[Numbers, Any]:
    """Which run makes way for the one from ``start`` to ``end``, and whether any does."""
    u, w = _point(facts, start, end)
    terms = shares[0], shares[1] * u, shares[2] * w
    change = sum(terms)
    falls = change > _TOLERANCE * sum(map(abs, terms))
    present = (first == start) & (last == end)
    present[2] &= facts.variance > 0
    leaving = np.where(falls, np.maximum(shares[0], 0.0) / change, np.inf).argmin(axis=0)
    return leaving, np.any(falls, axis=0) & ~present.any(axis=0)


def _pick(x: Numbers, gains: Numbers) -> tuple[Numbers, Numbers]:
    most = gains.max(axis=0)
    return np.where(gains == most, x, -np.inf).max(axis=0), most


def _point(facts: Counts, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers]:
    """How far the runs' two moments are from the facts'."""
    u, w = facts.moments(first, last)
    return u, np.where(np.isnan(facts.variance), 0.0, w - facts.variance)


def _shares(facts: Counts, first: Numbers, last: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """The weights of three runs that give the facts, and their change with each moment."""
    u, w = _point(facts, first, last)
    idle = np.isnan(facts.variance)
    u[2], w[2] = np.where(idle, 0.0, u[2]), np.where(idle, 1.0, w[2])
    u1, u2, w1, w2 = u[_NEXT], u[_LAST], w[_NEXT], w[_LAST]
    areas = u1 * w2 - u2 * w1
    whole = 1 / areas.sum(axis=0)
    return areas * whole, (w1 - w2) * whole, (u2 - u1) * whole
