"""Planning from the first part of a history, and scoring each rule on the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Refusals, refuse
from stockbound.bounds.targets import read_targets
from stockbound.demand.history import (
    estimate_demand,
    paper_facts,
    per_sku,
    read_history,
    read_times,
    usable_history,
)
from stockbound.demand.mode import Floats
from stockbound.demand.named import Gamma, Normal
from stockbound.demand.recipes import plain_facts, reconcile
from stockbound.demand.samples import Progress, summarise, window_totals
from stockbound.errors import InputError

RULES = {
    "stockbound": "The worst case for facts widened by replaying the history: the default.",
    "paper-mode": "The worst case for the mean, the mode and the largest demand seen (JVR20).",
    "paper-sd": "The worst case for the mean, the sd and the largest demand seen (JVR20).",
    "normal": "The textbook rule: a Normal distribution with the history's mean and sd.",
    "gamma": "A Gamma distribution with the history's mean and sd.",
    "empirical": "The lead times of the history, taken as the distribution.",
}
_WIDEST_HINDSIGHT = 100.0


@dataclass(frozen=True)
class Score:
    """How one rule did. Service is the fill rate, or the share of cycles with no stock-out."""

    delivered: float
    """The service over all scored SKUs."""
    stock: float
    """The total of their reorder points."""
    reorder_point: Floats
    """For each SKU; NaN where it could not be scored."""
    service: Floats
    """For each SKU; NaN also where a fill rate met no demand."""


@dataclass(frozen=True)
class Backtest:
    """What :func:`backtest` found."""

    scores: dict[str, Score]
    """By rule: stockbound, paper-mode, paper-sd, normal, gamma and empirical."""
    asked: float
    """The service asked for, weighted as ``delivered`` is."""
    mean: Floats
    """Each SKU's mean lead-time demand in the fitted periods; NaN where it could not be scored."""
    hindsight_stock: float
    """The Normal rule's stock, with its sd scaled afterwards to deliver just what was asked."""
    basis: str


def backtest(
    history: ArrayLike,
    lead_time: ArrayLike,
    *,
    fill_rate: ArrayLike | None = None,
    max_stockout: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    lead_time_sd: ArrayLike | None = None,
    review_period: ArrayLike | None = None,
    holdout: int | None = None,
    refusals: Refusals | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Fit each rule without the last ``holdout`` periods (a third), and score it on those.

    The arguments are as for ``estimate_demand``, with either a ``fill_rate`` or a ``max_stockout``.
    Every run of periods as long as the lead time is one trial. A SKU is scored if it had demand in
    the fitted periods and has a trial in the rest.

    >>> result = backtest([8, 12, 9, 11, 10, 10, 15, 9, 14], lead_time=1, fill_rate=0.95)
    >>> [round(result.scores[rule].delivered, 2) for rule in ("stockbound", "normal")]
    [0.93, 0.77]
    """
    if (fill_rate is None) == (max_stockout is None):
        raise InputError("A backtest takes one target: either fill_rate or max_stockout.")
    values, _ = read_history(history)
    count, cut = len(values), fitted_periods(values.shape[1], holdout)
    fitted, held = (usable_history(part, refusals) for part in (values[:, :cut], values[:, cut:]))
    length, length_sd, review = read_times(count, lead_time, lead_time_sd, review_period, refusals)
    fill, risk = (
        per_sku("fill_rate", fill_rate, count),
        per_sku("max_stockout", max_stockout, count),
    )

    unfit = Refusals(count)  # a SKU that is new in the held-out periods is no fault of the input
    given: dict[str, Any] = {"fill_rate": fill, "max_stockout": risk, "lost_sales": lost_sales}
    given |= {"lead_time_sd": length_sd, "review_period": review}
    estimate = estimate_demand(
        fitted,
        length - review,
        **given,
        order_qty=order_qty,
        refusals=unfit,
        progress=progress,
    )
    quantity = np.where(estimate.periods > 0, estimate.order_qty, 1.0)
    z, p = read_targets(None, risk, fill, quantity, lost_sales, refusals)
    reason = "The Normal rule has no answer for a target of no shortage at all. Allow a small one."
    refuse(refusals, (z == 0) | (p == 0), reason)

    followed = window_totals(
        held, _lead_times(length - review, length_sd, held.shape[1]) + review[:, None]
    )
    mean = estimate.demand.mean
    scored = (mean > 0) & (followed == followed).any(axis=1) & ~unfit.mask
    if refusals is not None:
        scored &= ~refusals.mask
    if not scored.any():
        raise InputError(
            f"No SKU can be scored. That takes demand in the first {cut} periods, and a whole lead "
            f"time, above 0, in the last {values.shape[1] - cut}. Give a longer history."
        )

    rows = np.flatnonzero(scored)
    targets = {"max_shortage": z[rows], "max_stockout": p[rows]}
    levels, normal = _other_rules(
        fitted[rows], length[rows], length_sd[rows], review[rows], targets
    )
    lost = np.broadcast_to(lost_sales, count)[rows] == 1
    trials = _Trials(followed[rows], (mean / quantity)[rows], lost, fill_rate is None)
    asked = trials.average((1 - risk if fill_rate is None else fill)[rows])

    def by_sku(numbers: Floats) -> Floats:
        spread = np.full(count, np.nan)
        spread[rows] = numbers
        return spread

    scores = {}
    for rule, level in ({"stockbound": estimate.reorder_point[rows]} | levels).items():
        overall, each = trials.service(level)
        scores[rule] = Score(overall, float(level.sum()), by_sku(level), by_sku(each))
    hindsight = _in_hindsight(normal, targets, trials, asked)
    return Backtest(scores, asked, by_sku(mean[rows]), hindsight, estimate.basis)


def fitted_periods(periods: int, holdout: int | None) -> int:
    """How many of the first periods the rules may see."""
    if periods < 3:
        raise InputError(f"A backtest needs at least 3 periods; the history has {periods}.")
    if holdout is None:
        return periods * 2 // 3
    if not isinstance(holdout, int | np.integer) or not 1 <= holdout <= periods - 2:
        raise InputError(
            f"holdout must be a whole number of periods, 1 to {periods - 2}; it is {holdout}."
        )
    return periods - holdout


class _Trials:
    """The held-out lead times of each SKU."""

    def __init__(
        self, totals: Floats, cycles: Floats, lost: NDArray[Any], by_stockout: bool
    ) -> None:
        self._totals, self._cycles, self._lost, self._by_stockout = (
            totals,
            cycles,
            lost,
            by_stockout,
        )
        self._weight = (totals == totals).sum(axis=1) if by_stockout else np.nansum(totals, axis=1)

    def average(self, each: Floats) -> float:
        """Over the SKUs, weighted by their trials or, for a fill rate, their demand."""
        return float(np.average(each, weights=self._weight if self._weight.any() else None))

    def service(self, level: Floats) -> tuple[float, Floats]:
        """The service with these reorder points: over all SKUs, and for each."""
        excess = self._totals - level[:, None]
        if self._by_stockout:
            missed = (excess > 1e-9 * level[:, None]).sum(axis=1).astype(float)
        else:
            # A shortage comes once a cycle, and larger orders make for fewer cycles.
            missed = np.fmax(excess, 0.0).sum(axis=1) * self._cycles
        with np.errstate(invalid="ignore"):
            each = np.maximum(
                1 - missed / (self._weight + self._lost * missed * (not self._by_stockout)), 0.0
            )
        return self.average(np.nan_to_num(each, nan=1.0)), each


def _lead_times(mean: Floats, sd: Floats, periods: int) -> Floats:
    """The lead time of an order in each period: fixed, or a seeded draw from a Gamma."""
    if not sd.any():
        return mean[:, None]
    varies = (sd > 0) & (mean > 0)
    drawn = np.repeat(mean[:, None], periods, axis=1)
    shape = ((mean[varies] / sd[varies]) ** 2)[:, None]
    drawn[varies] *= np.random.default_rng(0).gamma(shape, 1 / shape, (len(shape), periods))
    return drawn


def _other_rules(
    fitted: Floats, length: Floats, length_sd: Floats, review: Floats, targets: dict[str, Any]
) -> tuple[dict[str, Floats], Normal]:
    seen = summarise(fitted, length)
    levels = {}
    for recipe in ("paper-mode", "paper-sd"):
        facts = reconcile(paper_facts(seen, length, length_sd, recipe))
        levels[recipe] = Demand(**facts._asdict()).reorder_point(**targets).worst
    plain = plain_facts(seen, length, length_sd)
    normal = Normal(plain.mean, plain.sd)
    levels["normal"] = normal.reorder_point(**targets)
    levels["gamma"] = Gamma(plain.mean, plain.sd * (plain.mean > 0)).reorder_point(**targets)
    times = _lead_times(length - review, length_sd, fitted.shape[1]) + review[:, None]
    level = _empirical(
        window_totals(fitted, times), targets["max_shortage"], targets["max_stockout"]
    )
    levels["empirical"] = np.where(level == level, level, plain.mean)
    return levels, normal


def _empirical(totals: Floats, shortage: Floats, stockout: Floats) -> Floats:
    """The smallest level that meets the target on each row's own sample; NaN without one."""
    count = (totals == totals).sum(axis=1)
    falling = -np.sort(-totals, axis=1)
    # The shortage at a level is the largest, over j, of the top j values' excess over it.
    tops = (falling.cumsum(axis=1) - (shortage * count)[:, None]) / np.arange(
        1, totals.shape[1] + 1
    )
    allowed = (np.nan_to_num(stockout) * count + 1e-9).astype(int)
    beyond = falling[np.arange(len(totals)), np.minimum(allowed, count - 1)] * (allowed < count)
    return np.maximum(np.where(shortage == shortage, np.fmax.reduce(tops, axis=1), beyond), 0.0)


def _in_hindsight(normal: Normal, targets: dict[str, Any], trials: _Trials, asked: float) -> float:
    """NaN if no scale would have delivered."""

    def level(scale: float) -> Floats:
        return Normal(normal.mean, scale * normal.sd).reorder_point(**targets)

    small, large = 0.0, _WIDEST_HINDSIGHT
    if trials.service(level(large))[0] < asked:
        return np.nan
    for _ in range(18):
        scale = (small + large) / 2
        small, large = (
            (small, scale) if trials.service(level(scale))[0] >= asked else (scale, large)
        )
    return float(level(large).sum())
