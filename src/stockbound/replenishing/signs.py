"""What in an item's history a planner should look at."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.model import Model
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.projection import Cumulative

SILENCE = {"day": 182, "week": 26, "month": 12, None: 26}
"""The observed periods without a sale after which an item is dead."""
FEWEST = 12
_FAR, _FEW_STEPS = 3, 12
"""An unusual order is so many times the most that sold, and so many units more at least."""
_LATELY, _BEFORE, _SIGMAS = 3, 26, 4.0


class Signs(NamedTuple):
    dead: Numbers
    jump: Numbers
    thin: Numbers
    most_sold: Numbers


def read_signs(request: Request, model: Model) -> Signs:
    history = request.history
    if model.sales.outliers.any():
        history = np.where(model.outliers(history.shape[1]), np.nan, history)
    observed, sold = history == history, history > 0
    if request.sold_out is not None:  # an empty shelf shows no fall in demand
        observed &= sold | ~request.sold_out
        history = np.where(request.sold_out, np.nan, history)
    silent = (observed & ~np.logical_or.accumulate(sold[:, ::-1], 1)[:, ::-1]).sum(1)
    age = (observed & np.logical_or.accumulate(sold, 1)).sum(1)
    thin = age < np.maximum(FEWEST, 2 * request.times.cover)
    recent = (
        history[:, -_LATELY - _BEFORE :]
        / model.factors.combined(model.origin)[:, -_LATELY - _BEFORE :]
    )
    jump = np.where(thin, 0, _jump(recent))
    most = _most_sold(model.sales.units, request.times.cover)
    return Signs(silent >= SILENCE[request.period], jump, thin, most)


def is_unusual(request: Request, order: Numbers, most: Numbers) -> Numbers:
    """Whether an order, less what customers are owed, is far beyond what ever sold in its cover."""
    beyond = order + np.minimum(request.stock.on_hand, 0) - most
    planned = (most == 0) & (request.terms.forecast > 0)
    return (beyond > (_FAR - 1) * most) & (beyond >= _FEW_STEPS * request.step) & ~planned


def _most_sold(sales: Numbers, cover: Numbers) -> Numbers:
    """In any time as long as the cover. A history shorter than that is taken to go on alike."""
    periods, lengths = sales.shape[1], np.ceil(cover - 1e-9).astype(int)
    most = np.zeros(len(cover))
    for length in np.unique(lengths).tolist():
        rows, window = lengths == length, min(max(length, 1), periods)
        running = Cumulative.of(sales[rows]).totals
        most[rows] = (running[:, window:] - running[:, :-window]).max(1) * max(length / periods, 1)
    return most


def _jump(recent: Numbers) -> Numbers:
    """1 or -1 where the last few periods are far above or below those before them, or else 0."""
    before, lately = recent[:, :-_LATELY], recent[:, -_LATELY:]
    old, new = ((part == part).sum(1) for part in (before, lately))
    with np.errstate(all="ignore"):
        usual, now = np.nansum(before, 1) / old, np.nansum(lately, 1) / new
        variance = np.nansum((before - usual[:, None]) ** 2, 1) / (old - 1)
        error = np.sqrt(np.maximum(variance, np.maximum(usual, now)) * (1 / old + 1 / new))
        far = (abs(now - usual) > np.maximum(_SIGMAS * error, usual / 4)) & (old > _LATELY)
    return np.where(far, np.sign(now - usual), 0).astype(int)
