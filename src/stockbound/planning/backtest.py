"""Planning from the first part of a history, and scoring each rule on the rest."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Floats, Refusals, refuse
from stockbound.bounds.targets import read_targets
from stockbound.demand.history import (
    Estimate,
    Times,
    estimate_demand,
    paper_facts,
    per_sku,
    read_history,
    read_times,
    usable_history,
)
from stockbound.demand.named import Gamma, Normal
from stockbound.demand.recipes import Facts, plain_facts, reconcile
from stockbound.demand.samples import Progress, summarise, window_totals
from stockbound.errors import InputError
from stockbound.policies.room.simulation import simulate
from stockbound.policies.room.simulator import draw_lead_times, in_hindsight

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
    room_delivered: float
    """The service in a stock room that orders by these levels, at most once a period."""
    room_stock: float
    """The total that it held on the shelf, on average."""
    room_service: Floats
    """For each SKU, as ``service``."""
    room_held: Floats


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
    [1.0, 0.77]
    """
    if (fill_rate is None) == (max_stockout is None):
        raise InputError("A backtest takes one target: either fill_rate or max_stockout.")
    values, _ = read_history(history)
    count, cut = len(values), fitted_periods(values.shape[1], holdout)
    times = read_times(count, lead_time, lead_time_sd, review_period, refusals)
    fill = per_sku("fill_rate", fill_rate, count)
    risk = per_sku("max_stockout", max_stockout, count)

    # Fitting sees only these periods.
    fitted = usable_history(values[:, :cut], refusals)
    estimate = estimate_demand(
        fitted,
        times.lead,
        lead_time_sd=times.sd,
        review_period=times.review,
        fill_rate=fill,
        max_stockout=risk,
        order_qty=order_qty,
        lost_sales=lost_sales,
        refusals=Refusals(count),  # that a SKU is not launched yet is no fault of the input
        progress=progress,
    )
    mean, ours = estimate.demand.mean, estimate.reorder_point
    quantity = np.where(estimate.periods > 0, estimate.order_qty, 1.0)
    z, p = read_targets(None, risk, fill, quantity, lost_sales, refusals)
    reason = "The Normal rule has no answer for a target of no shortage at all. Allow a small one."
    refuse(refusals, (z == 0) | (p == 0), reason)
    targets = {"max_shortage": z, "max_stockout": p}
    others, plain = _other_rules(fitted, times, targets)

    followed = _trials(usable_history(values[:, cut:], refusals), times)
    scored = (mean > 0) & (ours == ours) & (followed == followed).any(axis=1)
    if refusals is not None:
        scored &= ~refusals.mask
    if not scored.any():
        raise InputError(
            f"No SKU can be scored. That takes demand in the first {cut} periods, and a whole lead "
            f"time, above 0, in the last {values.shape[1] - cut}. Give a longer history."
        )
    with np.errstate(all="ignore"):
        cycles = None if fill_rate is None else mean / quantity
    lost = np.asarray(lost_sales) == 1
    judge = _Judge(followed, scored, cycles, lost)
    room = _Room(values, cut, times, estimate, lost)
    asked = judge.average(1 - risk if fill_rate is None else fill)
    return Backtest(
        {rule: judge.score(level, room) for rule, level in ({"stockbound": ours} | others).items()},
        asked,
        np.where(scored, mean, np.nan),
        _in_hindsight(plain, targets, judge, asked),
        estimate.basis,
    )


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


class _Room:
    """Runs a stock room over the held-out periods, after some to settle its orders in."""

    def __init__(self, values: Floats, cut: int, times: Times, estimate: Estimate, lost: Any):
        warm_up = int(min(cut, 2 * np.ceil(times.cover.max()) + 2))
        self._demand = values[:, cut - warm_up :].copy()
        before = self._demand[:, :warm_up]
        np.copyto(before, estimate.period_mean[:, None], where=np.isnan(before))
        self._rule: dict[str, Any] = {
            "lead_time": times.lead,
            "lead_time_sd": times.sd,
            "review_period": np.where(times.review > 0, times.review, np.nan),
            "order_qty": estimate.order_qty,
            "lost_sales": lost,
            "warm_up": warm_up,
        }

    def run(self, level: Floats, fills: bool) -> tuple[float, float, Floats, Floats]:
        """The service, a fill rate if ``fills``, and the mean stock: in all, then for each SKU."""
        ran = simulate(self._demand, round_up(level), **self._rule, refusals=Refusals(len(level)))
        missed, total = (ran.short, ran.demand) if fills else (ran.stockouts, ran.cycles)
        with np.errstate(all="ignore"):
            each = 1 - missed / total
        overall = 1 - np.nansum(missed) / (np.nansum(total) or 1.0)
        return float(overall), float(np.nansum(ran.mean_stock)), each, ran.mean_stock


@dataclass(frozen=True)
class _Judge:
    """Scores reorder points on the held-out lead times."""

    followed: Floats
    scored: NDArray[np.bool_]
    cycles: Floats | None
    """Orders per lead time, for a fill rate: each has one shortage. None for stock-outs."""
    lost_sales: NDArray[np.bool_]

    @cached_property
    def weight(self) -> Floats:
        """Each SKU's demand or, for stock-outs, its number of trials."""
        counted = self.followed == self.followed if self.cycles is None else self.followed
        return np.nansum(counted, axis=1, dtype=float)

    def average(self, each: Floats) -> float:
        weight = self.weight[self.scored]
        return float(np.average(each[self.scored], weights=weight if weight.any() else None))

    def score(self, level: Floats, room: _Room) -> Score:
        level = np.where(self.scored, level, np.nan)
        overall, each = self.service(level)
        in_room = room.run(level, fills=self.cycles is not None)
        return Score(overall, float(np.nansum(level)), level, each, *in_room)

    def service(self, level: Floats) -> tuple[float, Floats]:
        """Over all the scored SKUs, and for each."""
        excess, total = self.followed - level[:, None], self.weight
        if self.cycles is None:
            missed = (excess > 1e-9 * level[:, None]).sum(axis=1)
        else:
            missed = np.fmax(excess, 0.0).sum(axis=1) * self.cycles
            total = total + self.lost_sales * missed
        with np.errstate(all="ignore"):
            each = np.where(self.scored, np.maximum(1 - missed / total, 0.0), np.nan)
        return self.average(np.nan_to_num(each, nan=1.0)), each


def _trials(history: Floats, times: Times) -> Floats:
    """The demand to be covered from each period on."""
    if not (times.sd > 0).any():
        return window_totals(history, times.cover)
    lead = draw_lead_times(times.lead, times.sd, history.shape[1])
    return window_totals(history, lead + times.review[:, None])


def _other_rules(
    fitted: Floats, times: Times, targets: dict[str, Any]
) -> tuple[dict[str, Floats], Facts]:
    """The reorder points by rule, NaN where there is no demand to fit, and the plain facts."""
    seen, unfit = summarise(fitted, times.cover), Refusals(len(fitted))
    levels = {}
    for recipe in ("paper-mode", "paper-sd"):
        facts = reconcile(paper_facts(seen, times, recipe))
        levels[recipe] = Demand(**facts._asdict(), refusals=unfit).reorder_point(**targets).worst
    plain = plain_facts(seen, times.cover, times.sd)
    for rule, kind in (("normal", Normal), ("gamma", Gamma)):
        model = kind(plain.mean, plain.sd * (plain.mean > 0), refusals=unfit)
        levels[rule] = model.reorder_point(**targets)
    level = _empirical(_trials(fitted, times), targets["max_shortage"], targets["max_stockout"])
    levels["empirical"] = np.where(level == level, level, plain.mean)
    return levels, plain


def _empirical(totals: Floats, shortage: Floats, stockout: Floats) -> Floats:
    """The smallest level that meets the target on each row's own sample; NaN without one."""
    count = (totals == totals).sum(axis=1)
    falling = -np.sort(-totals, axis=1)
    # The shortage at a level is the largest, over j, of the top j values' excess over it.
    ranks = np.arange(1, totals.shape[1] + 1)
    tops = (falling.cumsum(axis=1) - (shortage * count)[:, None]) / ranks
    allowed = (np.nan_to_num(stockout).clip(0, 1) * count + 1e-9).astype(int)
    beyond = falling[np.arange(len(totals)), np.minimum(allowed, count - 1)] * (allowed < count)
    return np.maximum(np.where(shortage == shortage, np.fmax.reduce(tops, axis=1), beyond), 0.0)


def _in_hindsight(plain: Facts, targets: dict[str, Any], judge: _Judge, asked: float) -> float:
    """The Normal rule's stock at the least scale of its sd that delivers; NaN if none does."""

    def levels(scale: float) -> Floats:
        normal = Normal(plain.mean, scale * plain.sd, refusals=Refusals(len(plain.mean)))
        return np.where(judge.scored, normal.reorder_point(**targets), np.nan)

    scale = in_hindsight(lambda scale: judge.service(levels(scale))[0], asked, 0, _WIDEST_HINDSIGHT)
    return np.nan if scale is None else float(np.nansum(levels(scale)))
