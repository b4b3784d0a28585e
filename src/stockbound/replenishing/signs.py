"""What in an item's history a planner should look at."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.season import Season
from stockbound.replenishing.inputs import Request

SILENCE = {"day": 182, "week": 26, "month": 12, None: 26}
"""The observed periods without a sale after which an item is dead."""
FEWEST = 12
_LATELY, _BEFORE, _SIGMAS = 3, 26, 4.0


class Signs(NamedTuple):
    dead: Numbers
    jump: Numbers
    thin: Numbers


def read_signs(request: Request, season: Season) -> Signs:
    history = request.history
    observed, sold = history == history, history > 0
    silent = (observed & ~np.logical_or.accumulate(sold[:, ::-1], 1)[:, ::-1]).sum(1)
    age = (observed & np.logical_or.accumulate(sold, 1)).sum(1)
    thin = age < np.maximum(FEWEST, 2 * request.times.cover)
    recent = history[:, -_LATELY - _BEFORE :] / season.past[:, -_LATELY - _BEFORE :]
    return Signs(silent >= SILENCE[request.period], np.where(thin, 0, _jump(recent)), thin)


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
