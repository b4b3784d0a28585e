"""One quantile regression for the whole range, on what followed each moment of each item's past.

With a baseline mean m and sd s from smoothing, and features x, the quantiles of demand in a window
are m + s network(x) basis. They are blended with a gamma distribution's, by the credibility
n / (n + k) of n windows that do not overlap (Bühlmann 1967).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.ceiling import read_ceiling
from stockbound.replenishing.forecast.features import Features, read_features
from stockbound.replenishing.forecast.history import LONGEST, History, read_demand
from stockbound.replenishing.forecast.lifts import Lifts
from stockbound.replenishing.forecast.network import Network
from stockbound.replenishing.forecast.quantiles import ODDS, Quantiles
from stockbound.replenishing.forecast.sampling import phases, poisson_sample
from stockbound.replenishing.forecast.season import Season
from stockbound.replenishing.inputs import Request

_MOST_MOMENTS = 260
_MOST_CASES = 160_000
_BLOCK = 2048
_FOLDS = 2  # stretches of the recent past, each forecast by a network that has not seen it
_RECENT_WEIGHT = 2  # of the other recent stretch, so that each network is as up to date as one
_TRIAL = 0.25  # an untried item is stocked as one at this quantile of the range
_STOPPED = 2.5  # sales overdue, from which an item has probably stopped selling
_MOST_OF_LARGEST = 4  # times the item's largest real sale in every period
_LEFT_OUT = 1e-3  # not 0, as a short history may have no other window
_UNSAMPLED = 1e-9
_SIZE_POWER = 0.35  # a large item counts for more, but not in proportion
_OLDEST_WEIGHT = 0.15
_HALF_CREDIBLE = 100.0  # k
_INFLATION = 1.15  # on the sd of the baseline, where that is all there is

# Basis functions move many quantiles at once, so that the rare ones borrow from the common.
_BASIS = np.vstack(
    [
        np.ones_like(ODDS),
        ODDS / 3,
        np.maximum(ODDS - 1.3, 0) ** 1.5 / 5,
        np.maximum(0.5 - ODDS, 0) / 3,
        0.2 * np.eye(len(ODDS)),
    ]
)
_START = np.pad([-0.15, 1.7, 0.5], (0, len(_BASIS) - 3))


class Hindcast(NamedTuple):
    """Recent forecasts beside what followed, by item and moment."""

    items: Numbers
    """The rows of the history that were used."""
    forecast: Quantiles
    mean: Numbers
    demand: Numbers
    """In the window."""
    last: Numbers
    """In the window's last review period."""
    latest: Numbers
    """In the period that ends at the moment."""
    weight: Numbers
    """The number of items that the row stands for, or 0 where the window was not all seen."""
    luck: Numbers
    """Evenly spread from 0 to 1."""
    window: Numbers
    review: Numbers
    moments: Numbers
    """The periods at whose end the forecasts were made, with -1 for the history's last."""


class Fitted(NamedTuple):
    demand: Quantiles
    """In each item's next ``window`` periods."""
    window: Numbers
    season: Season
    """With the promotions in it."""
    lifts: Lifts | None
    lost: Numbers | None
    """The units lost in each of the last periods, where sell-outs are known."""
    hindcast: Hindcast | None
    credibility: float
    """From 0 to 1, how far the history is enough to learn from."""
    sold: bool
    """Whether anything sold at all."""
    ceiling: Numbers
    """Of the demand in the cover, in a usual season."""
    guess: Numbers
    """The share of any demand beyond that which is to be left out."""


def fit(request: Request, followed: Numbers = ()) -> Fitted:
    """Forecast about the periods of cover: a whole number of them, that the history can test.

    The rows ``followed`` are in the hindcast even if they are not sampled, and then weigh nothing.
    """
    cover, review = request.times.cover, request.times.review
    window = np.clip(np.round(cover), 1, max(min(request.history.shape[1], LONGEST) // 3, 1))
    review = np.clip(np.round(review * window / cover), 1, window).astype(int)
    history = read_demand(request, (window := window.astype(int), review))
    past, season = history.past, history.season
    (count, periods), seen, unit = past.sales.shape, past.seen, past.unit[:, 0]
    networks, hindcast, credibility = _train(history, window, review, followed)

    values = np.empty((count, len(ODDS)))
    ahead = season.total(window)[:, None]
    for start in range(0, count, _BLOCK):
        rows: Numbers = slice(start, start + _BLOCK)
        part = past.rows(rows)._replace(seen=seen[rows] + history.waited[rows])
        now = read_features(part, np.array([periods - 1]), window[rows, None], ahead[rows])
        # The mean is itself an estimate, and so is the sd.
        cases = np.maximum(part.seen.sum(1), 1)
        inflation = _INFLATION * np.sqrt(1 + window[rows] / cases) * (1 + 2 / cases)
        mean, sd = now.mean[:, 0], inflation * now.sd[:, 0]
        values[rows] = (1 - credibility) * Quantiles.gamma(mean, sd, unit[rows]).values
        for network in networks:
            values[rows] += credibility / len(networks) * _quantiles(network, now, unit[rows])[:, 0]
    largest = np.fmax(np.fmax.reduce(request.history, axis=1), 0) * ahead[:, 0]
    values = np.minimum(values, _MOST_OF_LARGEST * largest[:, None])
    values[~(sold := seen.any(1))] = -1
    if sold.any() and (rows := history.untried).any():
        mean = np.quantile(past.sales[sold].sum(1) / seen[sold].sum(1), _TRIAL) * window[rows]
        values[rows] = Quantiles.gamma(mean, np.sqrt(mean + mean**2), unit[rows]).values
    found = season, history.lifts, history.lost, hindcast, credibility
    ceiling = read_ceiling(past.sales, seen + history.waited, cover, request.step, credibility)
    return Fitted(Quantiles(values, unit), window, *found, bool(sold.any()), *ceiling)


def _train(
    history: History, window: Numbers, review: Numbers, followed: Numbers
) -> tuple[list[Network], Hindcast | None, float]:
    """The networks, their hindcast out of sample, and the credibility that they deserve."""
    past, numbers, periods = history.past, history.numbers, history.demand.shape[1]
    moments = np.arange(2, periods - window.min())[-_MOST_MOMENTS:]
    most = _MOST_CASES // max(len(moments), 1)
    items, stands_for = poisson_sample(np.sqrt(past.sales.sum(1)), most, numbers)
    items = np.append(items, np.setdiff1d(followed, items)).astype(int)
    stands_for = np.pad(stands_for, (0, len(items) - len(stands_for)), constant_values=_UNSAMPLED)
    past, window, review = past.rows(items), window[items, None], review[items, None]
    ends = moments + 1 + window
    asked, missing = np.fmax(history.demand[items], 0), np.isnan(history.demand[items])
    demand = _totals(asked, ends, window)
    known = (_totals(missing, ends, window) == 0) & (ends <= periods)
    # A window that opens on an empty shelf says little. One that empties it must not be dropped.
    known &= (past.seen.cumsum(1)[:, moments] > 0) & (past.seen[:, moments + 1] > 0)
    if not known.any():
        return [], None, 0.0
    ahead = np.where(known, _totals(past.season, ends, window), 1)
    features = read_features(past, moments, window, ahead)
    weight = known * stands_for[:, None]
    recency = _OLDEST_WEIGHT ** np.linspace(1, 0, len(moments))
    unit = np.broadcast_to(past.unit, known.shape)
    trust = weight * recency * features.sd**_SIZE_POWER
    cases = Features(*(part[known] for part in features)), demand[known], unit[known]
    phase = phases(numbers[items], len(moments))[known]

    used = np.flatnonzero(known.any(0))
    recent = np.arange(used[len(used) // 2], used[-1] + 1)
    networks, scored, time = [], [], np.arange(len(moments))
    for fold in np.array_split(recent, min(_FOLDS, len(recent))):
        overlaps = (time > fold[0] - window) & (time < fold[-1] + window)
        share = np.where(overlaps, _LEFT_OUT, np.where(time < recent[0], 1, _RECENT_WEIGHT))
        networks.append(_regress(*cases, (trust * share)[known], phase))
        then = Features(*(part[:, fold] for part in features))
        scored.append(_quantiles(networks[-1], then, past.unit[:, 0]))
    forecast = Quantiles(np.hstack(scored), past.unit)
    luck = phases(numbers[items] * 3**0.5 % 1, len(moments))
    outcome = features.mean, demand, _totals(asked, ends, review), asked[:, moments], weight, luck
    times = window, review, moments[recent] - periods
    hindcast = Hindcast._make([items, forecast, *(x[:, recent] for x in outcome), *times])
    windows = float((known / window).sum())
    return networks, hindcast, windows / (windows + _HALF_CREDIBLE)


def _totals(values: Numbers, ends: Numbers, length: Numbers) -> Numbers:
    """Each row's sums over the ``length`` periods before ``ends``, or those that there are."""
    running = np.pad(values.cumsum(1, dtype=float), ((0, 0), (1, 0)))
    high, low = (
        np.take_along_axis(running, np.minimum(at, values.shape[1]), 1)
        for at in (ends, ends - length)
    )
    return high - low


def _regress(
    features: Features, demand: Numbers, unit: Numbers, weight: Numbers, phase: Numbers
) -> Network:
    """Least pinball loss (Koenker and Bassett 1978), smoothed by a uniform kernel of ``width``.

    The gradient in the quantile q for the chance p is clip((q - demand) / width + 1/2, 0, 1) - p.
    It is scaled by 1 / sqrt(p (1 - p)), so that every quantile's has the same variance.
    """
    chances = expit(ODDS)
    back = (_BASIS / np.sqrt(chances * (1 - chances))).T
    squares = back * _BASIS.T
    width = np.maximum(unit, 0.2 * features.sd)
    start, stretch = (
        ((features.mean - demand) / width + 0.5)[:, None],
        (features.sd / width)[:, None],
    )

    def derivatives(outputs: Numbers, cases: Numbers) -> tuple[Numbers, Numbers]:
        scale = stretch.take(cases, 0)
        above = (start.take(cases, 0) + scale * (outputs @ _BASIS)).clip(0, 1)
        inside = (above > 0) & (above < 1)
        return (above - chances) @ back, scale[:, 0] @ inside @ squares

    return Network(features.values, weight, phase, derivatives, _START)


def _quantiles(network: Network, features: Features, unit: Numbers) -> Numbers:
    """An item that has stopped selling is raised only as far as the network has met its like."""
    centre, scores = features.mean - unit[:, None] / 2, network(features.values) @ _BASIS
    stopped = -np.expm1(-((features.overdue[..., None] / _STOPPED) ** 2))
    doubt = stopped * (1 - network.familiarity(features.values))
    scores -= doubt * np.maximum(scores - _START @ _BASIS, 0)
    return centre[..., None] + features.sd[..., None] * scores
