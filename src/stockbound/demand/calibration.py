"""How far the facts must be widened, found by replaying the history on itself.

Plans are made as they would have been at earlier dates, and scored on the demand that followed.
The widening is the least that would have met the target, for all SKUs together.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Floats, rows_of
from stockbound.demand.recipes import reconcile, widened_facts
from stockbound.demand.samples import Progress, Summary, summarise, window_totals

CAUTIOUS = 1.5
"""The widening where there is too little history to replay."""
FEWEST_SKUS = 30
FEWEST_PERIODS = 9
WIDEST = 10.0

_ORIGINS = (1 / 2, 2 / 3, 5 / 6)  # how far into the history each replayed plan is made
_MOST_SKUS = 5000  # a larger range is represented by this many, evenly spread by volume
_GIANTS = 5  # the biggest sellers count only as much as the last of these, or one could decide all
_MARGIN = 5.0  # on the allowed shortage, over the root of the number of SKUs
_HALVINGS = 7
# A target is a shortage as a share of the mean, or a chance of a stock-out. The widening is found
# for these, and interpolated, so that one SKU's target has no effect on another SKU's plan.
_RUNGS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5])


class _Origin(NamedTuple):
    """What was known at one date, and the lead times that followed."""

    seen: Summary
    length: Floats
    weight: Floats
    followed: Floats
    """NaN where not observed."""


@dataclass(frozen=True)
class Calibration:
    """The widening for each SKU, and how many SKUs it rests on: 0 for the cautious default."""

    widening: Floats
    skus: int = 0
    unreachable: float = 0.0
    """The share of the replayed demand that even the widest facts would have missed."""


def calibrate(
    history: Floats,
    seen: Summary,
    length: Floats,
    shortage_share: Floats,
    stockout: Floats,
    progress: Progress | None = None,
) -> Calibration:
    """The widening that each row's targets call for. NaN is no target."""
    origins, skus = _replay(history, seen, length)
    if skus < FEWEST_SKUS:
        return Calibration(np.full(len(history), CAUTIOUS))

    widening, unreachable = np.full(len(history), np.nan), 0.0
    for by_stockout, targets in ((False, shortage_share), (True, stockout)):
        with np.errstate(divide="ignore"):
            place = np.interp(np.log(targets), np.log(_RUNGS), np.arange(len(_RUNGS))).round(6)
        rungs = np.unique([np.floor(place), np.ceil(place)])
        rungs = rungs[rungs == rungs].astype(int)
        found = []
        for rung in rungs:
            factor, missed = _least_widening(origins, skus, _RUNGS[rung], by_stockout)
            found.append(factor)
            unreachable = unreachable if by_stockout else max(unreachable, missed)
            if progress:
                progress("Calibrating", len(found), len(rungs))
        if found:
            between = np.where(place == place, np.interp(place, rungs, found), np.nan)
            widening = np.fmax(widening, between)
    return Calibration(np.nan_to_num(widening, nan=CAUTIOUS).round(2), skus, unreachable)


def _replay(history: Floats, seen: Summary, length: Floats) -> tuple[list[_Origin], int]:
    """The origins, and the number of SKUs that can be scored from any of them."""
    width = history.shape[1]
    volume = length * seen.period_mean
    rows = np.flatnonzero(volume > 0)
    if width < FEWEST_PERIODS or len(rows) < FEWEST_SKUS:
        return [], 0
    rows = rows[np.lexsort((seen.recent_sd[rows], volume[rows]))]
    if len(rows) > _MOST_SKUS:
        rows = rows[((np.arange(_MOST_SKUS) + 0.5) * len(rows) / _MOST_SKUS).astype(int)]
    history, length = history[rows], length[rows]
    weight = np.minimum(1.0, volume[rows[-_GIANTS]] / volume[rows])

    origins, scored = [], np.zeros(len(rows), dtype=bool)
    for share in _ORIGINS:
        cut = round(share * width)
        known = summarise(history[:, :cut], length)
        followed = window_totals(history[:, cut:], length)
        known = known._replace(single_peak=seen.single_peak[rows])  # as in the plan to be made
        usable = (known.selling > 0) & (known.windows > 2) & (followed == followed).any(axis=1)
        if usable.any():
            origins.append(
                _Origin(rows_of(known, usable), length[usable], weight[usable], followed[usable])
            )
        scored |= usable
    return origins, int(scored.sum())


def _least_widening(
    origins: list[_Origin], skus: int, target: float, by_stockout: bool
) -> tuple[float, float]:
    """The widening for one target, and the miss that is left at the widest.

    That miss is not chased: it comes from bursts far beyond a SKU's past, and stocking every SKU
    for them would cost much and catch little.
    """

    def miss(widening: float) -> float:
        missed, total = np.sum([_score(o, widening, target, by_stockout) for o in origins], axis=0)
        return missed / total if total else 0.0

    unreachable = miss(WIDEST)
    allowed = unreachable + target / (1 + _MARGIN / skus**0.5)
    narrow, wide = 1.0, WIDEST
    if miss(narrow) <= allowed:
        return narrow, unreachable
    for _ in range(_HALVINGS):
        middle = (narrow * wide) ** 0.5
        narrow, wide = (narrow, middle) if miss(middle) <= allowed else (middle, wide)
    return wide, unreachable


def _score(
    origin: _Origin, widening: float, target: float, by_stockout: bool
) -> tuple[float, float]:
    """Lead times with a stock-out and all lead times, or units short and all units."""
    stockout = target if by_stockout else np.nan
    facts = reconcile(widened_facts(origin.seen, origin.length, 0.0, widening, stockout))
    demand, followed = Demand(**facts._asdict()), origin.followed
    if by_stockout:
        level = demand.reorder_point(max_stockout=target).worst[:, None]
        return (followed > level).sum(), (followed == followed).sum()
    level = demand.reorder_point(max_shortage=target * facts.mean).worst[:, None]
    short = np.fmax(followed - level, 0.0).sum(axis=1)
    return origin.weight @ short, origin.weight @ np.nansum(followed, axis=1)
