"""One quantile regression for the whole range, on what followed each moment of each item's past.

With a baseline mean m and sd s from smoothing, and features x, the quantiles of demand in a window
are m + s network(x) basis. They are blended with a gamma distribution's, by the credibility
n / (n + k) of n windows that do not overlap (Bühlmann 1967).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.features import Features, Past, read_features
from stockbound.replenishing.forecast.lifts import Lifts, find_lifts
from stockbound.replenishing.forecast.network import Network
from stockbound.replenishing.forecast.quantiles import ODDS, Quantiles
from stockbound.replenishing.forecast.sampling import permanent_numbers, phases, poisson_sample
from stockbound.replenishing.forecast.season import Season, find_season
from stockbound.replenishing.inputs import CYCLES, Request

_LONGEST = 800  # periods of history that are read
_MOST_MOMENTS = 260
_MOST_CASES = 160_000
_BLOCK = 2048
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
    weight: Numbers
    """The number of items that the row stands for, or 0 where the window was not all seen."""
    window: Numbers
    review: Numbers


class Fitted(NamedTuple):
    demand: Quantiles
    """In each item's next ``window`` periods."""
    window: Numbers
    season: Season
    """With the promotions in it."""
    lifts: Lifts | None
    hindcast: Hindcast | None
    credibility: float
    """From 0 to 1, how far the history is enough to learn from."""
    sold: bool
    """Whether anything sold at all."""


def fit(request: Request) -> Fitted:
    """Forecast about the periods of cover: a whole number of them, that the history can test."""
    history, cover, review = (
        request.history[:, -_LONGEST:],
        request.times.cover,
        request.times.review,
    )
    count, periods = history.shape
    sales = np.fmax(history, 0.0)
    seen = (np.logical_or.accumulate(sales > 0, 1) & (history == history)) * 1.0
    season, lifts = _season_and_lifts(request, sales, seen)
    unit = (abs(sales - np.round(sales)) <= 1e-9 * sales).all(1) * 1.0
    past = Past(sales, seen, season.past, unit[:, None])
    window = np.clip(np.round(cover), 1, max(periods // 3, 1)).astype(int)
    review = np.clip(np.round(review * window / cover), 1, window).astype(int)
    # The terms decide which of two items with the same history is in a sampled hindcast.
    ties = cover, *request.times, *vars(request.terms).values()
    numbers = permanent_numbers(history, (window, review), ties)
    network, hindcast, credibility = _train(history, past, window, review, numbers)

    values = np.empty((count, len(ODDS)))
    ahead = season.total(window)[:, None]
    for start in range(0, count, _BLOCK):
        rows = slice(start, start + _BLOCK)
        now = read_features(
            past.rows(rows), np.array([periods - 1]), window[rows, None], ahead[rows]
        )
        inflation = _INFLATION * (1 + (window[rows] + 1) / np.maximum(seen[rows].sum(1), 1))
        mean, sd = now.mean[:, 0], inflation * now.sd[:, 0]
        values[rows] = (1 - credibility) * Quantiles.gamma(mean, sd, unit[rows]).values
        if network:
            values[rows] += credibility * _quantiles(network, now, unit[rows])[:, 0]
    values[~seen.any(1)] = -1
    return Fitted(
        Quantiles(values, unit), window, season, lifts, hindcast, credibility, bool(seen.any())
    )


def _season_and_lifts(
    request: Request, sales: Numbers, seen: Numbers
) -> tuple[Season, Lifts | None]:
    """Each is found with the other taken out. The season that is returned holds both."""
    cycle, periods = CYCLES[request.period], sales.shape[1]
    if not request.promotions:
        return find_season(sales, seen, cycle), None
    unread = request.history.shape[1] - periods
    promotions = [
        p._replace(period=p.period - unread).cells(p.period >= unread) for p in request.promotions
    ]
    sold_out = None if request.sold_out is None else request.sold_out[:, unread:]
    lifts = find_lifts(sales, seen, sold_out, np.ones_like(sales), promotions, request.product)
    season = find_season(sales / lifts.factors[:, :periods], seen, cycle)
    lifts = find_lifts(sales, seen, sold_out, season.past, promotions, request.product)
    past, planned = np.split(lifts.factors, [periods], axis=1)
    return Season(season.past * past, season.ahead, planned), lifts


def _train(
    history: Numbers, past: Past, window: Numbers, review: Numbers, numbers: Numbers
) -> tuple[Network | None, Hindcast | None, float]:
    """The fitted network, its hindcast, and the credibility that they deserve."""
    periods = history.shape[1]
    moments = np.arange(2, periods - window.min())[-_MOST_MOMENTS:]
    most = _MOST_CASES // max(len(moments), 1)
    items, stands_for = poisson_sample(np.sqrt(past.sales.sum(1)), most, numbers)
    past, window, review = past.rows(items), window[items, None], review[items, None]
    ends = moments + 1 + window
    demand = _totals(past.sales, ends, window)
    known = (_totals(np.isnan(history[items]), ends, window) == 0) & (ends <= periods)
    known &= past.seen.cumsum(1)[:, moments] > 0
    if not known.any():
        return None, None, 0.0
    ahead = np.where(known, _totals(past.season, ends, window), 1)
    features = read_features(past, moments, window, ahead)
    weight = known * stands_for[:, None]
    recency = _OLDEST_WEIGHT ** np.linspace(1, 0, len(moments))
    unit = np.broadcast_to(past.unit, known.shape)
    network = _regress(
        Features(*(part[known] for part in features)),
        demand[known],
        unit[known],
        (weight * recency * features.sd**_SIZE_POWER)[known],
        phases(numbers[items], len(moments))[known],
    )

    used = np.flatnonzero(known.any(0))
    recent = slice(used[len(used) // 2], used[-1] + 1)
    features = Features(*(part[:, recent] for part in features))
    forecast = Quantiles(_quantiles(network, features, past.unit[:, 0]), past.unit)
    last = _totals(past.sales, ends, review)
    outcome = demand[:, recent], last[:, recent], weight[:, recent]
    cases = float((known / window).sum())
    hindcast = Hindcast(items, forecast, features.mean, *outcome, window, review)
    return network, hindcast, cases / (cases + _HALF_CREDIBLE)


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
    centre = features.mean - unit[:, None] / 2
    return centre[..., None] + features.sd[..., None] * (network(features.values) @ _BASIS)
