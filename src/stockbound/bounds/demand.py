"""What is known about demand during the lead time, and what follows from it."""

from copy import copy
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds import engine, methods
from stockbound.bounds.cases import Bounds
from stockbound.bounds.elementwise import larger, smaller, some, where
from stockbound.bounds.facts import FACT_NAMES, FAR, Facts, Standard, sd_limits, standardise
from stockbound.bounds.mixture import Mixture
from stockbound.bounds.rounding import round_down, round_up
from stockbound.bounds.rows import (
    Numbers,
    Refusals,
    as_flag,
    blank_refused,
    broadcast,
    plain,
    read_level,
    refuse,
    spread,
)
from stockbound.bounds.targets import Targets, read_targets
from stockbound.bounds.whole import answers
from stockbound.bounds.whole.counts import Counts, count
from stockbound.errors import InputError

METHODS = ("exact", "bisection", "lp", "dual_lp", "milp")
MEASURES = ("shortage", "stockout")
ENDLESS = (
    "No stock rules out every shortage while demand has no upper limit. "
    "Give high, or allow a small shortage."
)


class Demand(Facts):
    """Facts about demand during the lead time, for one SKU or an array of them.

    ``low`` and ``high`` are its range, and ``high`` may be left out where ``mean`` and ``sd`` are
    known. A ``mode`` is the most likely value, and also says that demand has a single peak.
    With ``whole_units``, demand is a whole number, and so is each reorder point.
    Arguments are numbers or arrays, and broadcast; None or NaN means not known. Facts that cannot
    be true raise :class:`InputError` or, with ``refusals``, give NaN for that row.

    >>> demand = Demand(high=50, mean=25, mode=32)
    >>> demand.reorder_point(max_shortage=2.25).worst
    35.0
    >>> demand.shortage(35)
    Bounds(best=0.0, worst=2.25)
    >>> Demand(high=7, mean=0.67, sd=1.02, whole_units=True).reorder_point(max_stockout=0.05).worst
    4.0
    """

    def __init__(
        self,
        *,
        low: ArrayLike | None = 0.0,
        high: ArrayLike | None = None,
        mean: ArrayLike | None = None,
        sd: ArrayLike | None = None,
        mode: ArrayLike | None = None,
        whole_units: ArrayLike = False,
        refusals: Refusals | None = None,
    ) -> None:
        flag = as_flag("whole_units", whole_units)
        a, b, mean, sd, mode, flag = broadcast(
            low=low, high=high, mean=mean, sd=sd, mode=mode, whole_units=flag
        )
        a, b, whole = where(a == a, a, 0.0), where(b == np.inf, np.nan, b), flag == 1
        smooth: tuple[Numbers, ...] = a, b, mean, sd, mode
        self._counts: Counts | None = None
        with np.errstate(all="ignore"):
            if some(whole):
                self._counts = count(whole, smooth, refusals)
                smooth = tuple(where(whole, 0.0, fact) for fact in smooth)
                a, b = where(whole, round_up(a), a), where(whole, round_down(b), b)
            self._standard, self._unit = standardise(smooth, refusals)
        self.low, self.high, self.mean, self.sd, self.mode = map(plain, (a, b, mean, sd, mode))
        self.whole_units = whole if whole.ndim else bool(whole)
        self.shape, self.refusals = whole.shape, refusals

    def __repr__(self) -> str:
        facts = {name: getattr(self, name) for name in FACT_NAMES}
        known = [f"{name}={x!r}" for name, x in facts.items() if not np.isnan(x).all()]
        flag = [f"whole_units={self.whole_units!r}"] if some(self.whole_units) else []
        return f"Demand({', '.join(known + flag)})"

    def __getitem__(self, rows: Any) -> "Demand":
        """Some of the SKUs, picked or reshaped as numpy would. Refused ones stay refused."""
        shape = self.shape if self.refusals is None else self.refusals.mask.shape

        def pick(values: Numbers) -> Numbers:
            return np.broadcast_to(values, shape)[rows]

        part = copy(self)
        for name in FACT_NAMES:
            setattr(part, name, plain(pick(getattr(self, name))))
        part._standard, part._unit = Standard(*map(pick, self._standard)), pick(self._unit)
        part.shape, whole = part._unit.shape, pick(self.whole_units)
        part.whole_units = whole if whole.ndim else bool(whole)
        part._counts = Counts(*map(pick, self._counts)) if self._counts and whole.any() else None
        if self.refusals is not None:
            refused = pick(self.refusals.mask)
            part.refusals = Refusals(part.shape) if refused.any() else None
            refuse(part.refusals, refused, "This row was refused before it was picked.")
        return part

    def shortage(self, level: ArrayLike) -> Bounds:
        """Expected units short per cycle, E(X - level)+."""
        t = read_level(level, self.shape, self.refusals)
        return Bounds(lambda worst: self._measure(t, "shortage", worst))

    def stockout_probability(self, level: ArrayLike) -> Bounds:
        """The chance of a stock-out per cycle, P(X > level)."""
        t = read_level(level, self.shape, self.refusals)
        return Bounds(lambda worst: self._measure(t, "stockout", worst))

    def reorder_point(
        self,
        *,
        max_shortage: ArrayLike | None = None,
        max_stockout: ArrayLike | None = None,
        fill_rate: ArrayLike | None = None,
        order_qty: ArrayLike | None = None,
        lost_sales: ArrayLike = False,
        method: str = "exact",
        points: int = 80,
    ) -> Bounds:
        """The smallest level, 0 or more, that meets every target given. NaN is no target.

        ``method`` selects one of the papers' routes instead of the exact formulas: "bisection" on
        the exact bound, or "lp", "dual_lp" and "milp" on a grid of ``points`` steps. The MILP has
        only a best case.
        """
        if method not in METHODS:
            raise InputError(f"method must be one of {', '.join(METHODS)}; it is {method!r}.")
        given = read_targets(
            max_shortage, max_stockout, fill_rate, order_qty, lost_sales, self.refusals
        )
        z, p = (spread("target", x, self.shape) for x in given)
        refuse(self.refusals, ((z == 0) | (p == 0)) & self.endless, ENDLESS)
        targets = Targets(blank_refused(z, self.refusals), blank_refused(p, self.refusals))
        if method == "exact":
            return Bounds(lambda worst: self._level(targets, worst))
        if method == "bisection":
            measures = self.shortage, self.stockout_probability
            return Bounds(partial(methods.by_bisection, self, measures, targets))
        return methods.on_grid(self, targets, method, points)

    def worst_distribution(self, level: ArrayLike, measure: str = "shortage") -> Mixture:
        """A distribution with these facts that has the worst "shortage" or "stockout" at a level.

        The worst stock-out is often approached by demand just above the level; it is placed there.
        """
        return self._distribution(level, measure, True)

    def best_distribution(self, level: ArrayLike, measure: str = "shortage") -> Mixture:
        """A distribution with these facts that has the best "shortage" or "stockout" at a level."""
        return self._distribution(level, measure, False)

    @property
    def endless(self) -> Any:
        """Whether the facts leave demand without an upper limit."""
        endless = self._standard.top == FAR
        if self._counts is None:
            return endless
        return endless | self.whole_units & np.isnan(self.high) & (self._counts.edge == 0)

    @property
    def most_variance(self) -> Numbers:
        """The square of the sd or, without one, the most that the mean and the rest allow."""
        with np.errstate(all="ignore"):
            facts = map(np.asarray, (self.low, self.high, self.mean, self.mode))
            most = sd_limits(*facts)[1] ** 2
            if self._counts is not None:
                most = np.where(self.whole_units, self._counts.variance_limits()[1], most)
        return np.where(np.isnan(self.sd), most, np.square(self.sd))[()]

    def continuous(self) -> "Demand":
        """Facts without ``whole_units`` that cover every distribution that these do.

        A peak among whole numbers is none among all numbers, so those rows lose their mode.
        """
        if self._counts is None:
            return self
        whole = self.whole_units
        most = np.sqrt(np.maximum((self.mean - self.low) * (self.high - self.mean), 0.0))
        return Demand(
            low=self.low,
            high=self.high,
            mean=self.mean,
            sd=np.where(whole & (self.sd > most), most, self.sd),
            mode=np.where(whole, np.nan, self.mode),
            refusals=self.refusals,
        )

    def standard(self) -> tuple[Standard, Numbers]:
        """The standard form of the rows that are not in whole units, and its unit."""
        return self._standard, self._unit

    def _scaled(self, level: Numbers) -> Numbers:
        return (level - self.low) / self._unit

    def _measure(self, t: Numbers, measure: str, worst: bool) -> Numbers:
        if measure == "shortage":
            value = engine.ask(engine.shortage, self._standard, self._scaled(t), worst) * self._unit
        else:
            value = engine.ask(engine.stockout, self._standard, self._scaled(t), worst)
        if self._counts is None:
            return value
        counted = answers.ask(answers.bound, self._counts, self.whole_units, t, measure, worst)
        return where(self.whole_units, counted, value)

    def _level(self, targets: Targets, worst: bool) -> Numbers:
        z, p = targets
        facts, unit = self._standard, self._unit
        t = engine.ask(engine.level_for_shortage, facts, z / unit, worst)
        if some(p == p):
            t = np.fmax(t, engine.ask(engine.level_for_stockout, facts, p, worst))
        level = self.low + t * unit
        # Round up where adding `low` rounded down: a lump of probability may sit exactly on t.
        level = where(level - self.low < t * unit, level * (1 + 2.0**-52), level)
        level = larger(where(level > self.high, self.high, level), 0.0) + 0.0
        if self._counts is None:
            return level
        ask = partial(answers.ask, answers.level, self._counts, self.whole_units)
        counted = np.fmax(ask(z, "shortage", worst), ask(p, "stockout", worst))
        return where(self.whole_units, counted + 0.0, level)

    def _distribution(self, level: ArrayLike, measure: str, worst: bool) -> Mixture:
        if measure not in MEASURES:
            raise InputError(f"measure must be 'shortage' or 'stockout'; it is {measure!r}.")
        given = read_level(level, self.shape, self.refusals)
        t, question = given, engine.shortage_atoms
        with np.errstate(all="ignore"):
            if measure == "stockout":
                nudge = 2.0**-50 * (abs(t) + self._unit * self._standard.top.clip(max=1))
                t, question = t + (nudge if worst else -nudge), engine.stockout_atoms
            atoms = engine.ask(question, self._standard, self._scaled(t), worst, each=(6,))
            low, high, mode, unit = (
                np.expand_dims(x, -1) for x in (self.low, self.high, self.mode, self._unit)
            )
            free = low + atoms[..., :3] * unit
            free = where(free > high, high, free)
            other = where(mode == mode, mode, free)
            parts = np.concatenate([smaller(free, other), larger(free, other), atoms[..., 3:]], -1)
            whole = self.whole_units
            if self._counts is not None:
                runs = answers.ask(answers.runs, self._counts, whole, given, measure, worst, (9,))
                parts = np.where(np.expand_dims(whole, -1), runs, parts)
            return Mixture(parts[..., :3], parts[..., 3:6], parts[..., 6:], whole)
