"""One model for the whole range, learnt from what followed each moment of each item's past."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.network import Network
from stockbound.replenishing.forecast.quantiles import ODDS, Quantiles
from stockbound.replenishing.forecast.season import Season, find_season
from stockbound.replenishing.forecast.signals import Past, Signals, read_signals

_LONGEST = 800  # periods of history that are read
_MOST_MOMENTS = 260
_MOST_CASES = 160_000
_BLOCK = 2048
_SIZE_POWER = 0.3  # a large item counts for more, but not in proportion
_OLDEST_WEIGHT = 0.15
_HALF_TRUSTED = 100.0  # windows that do not overlap
_CAUTION = 1.15  # on the sd of the first guess, where that is all there is

# The network bends all the quantiles at once, so that the rare ones borrow from the common.
_BENDS = np.vstack(
    [
        np.ones_like(ODDS),
        ODDS / 3,
        np.maximum(ODDS - 1.3, 0) ** 1.5 / 5,
        np.maximum(0.5 - ODDS, 0) / 3,
        0.2 * np.eye(len(ODDS)),
    ],
    dtype=np.float32,
)
_START = np.pad([-0.15, 1.7, 0.5], (0, len(_BENDS) - 3))


class Record(NamedTuple):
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


class Learnt(NamedTuple):
    demand: Quantiles
    """In each item's next ``window`` periods."""
    window: Numbers
    season: Season
    record: Record | None
    trust: float
    """From 0 to 1, how far the history is enough to learn from."""
    sold: bool
    """Whether anything sold at all."""


def learn(history: Numbers, cover: Numbers, review: Numbers, cycle: int) -> Learnt:
    """Forecast about ``cover`` periods: a whole number of them, that the history can test."""
    history = history[:, -_LONGEST:]
    count, periods = history.shape
    sales = np.nan_to_num(history.astype(np.float32), copy=False)
    seen = (np.logical_or.accumulate(sales > 0, 1) & (history == history)).astype(np.float32)
    season = find_season(sales, seen, cycle)
    unit = (sales == np.round(sales)).all(1).astype(np.float32)
    past = Past(sales, seen, season.past, unit[:, None])
    window = np.clip(np.round(cover), 1, max(periods // 3, 1)).astype(int)
    review = np.clip(np.round(review * window / cover), 1, window).astype(int)
    network, record, trust = _study(history, past, window, review)

    values = np.empty((count, len(ODDS)))
    ahead = season.total(window).astype(np.float32)[:, None]
    for start in range(0, count, _BLOCK):
        rows = slice(start, start + _BLOCK)
        length = window[rows, None].astype(np.float32)
        now = read_signals(past.rows(rows), np.array([periods - 1]), length, ahead[rows])
        caution = _CAUTION * (1 + (window[rows] + 1) / np.maximum(seen[rows].sum(1), 1))
        mean, sd = now.mean[:, 0].astype(float), caution * now.sd[:, 0]
        values[rows] = (1 - trust) * Quantiles.gamma(mean, sd, unit[rows]).values
        if network:
            values[rows] += trust * _quantiles(network, now, unit[rows])[:, 0]
    values[~seen.any(1)] = -1
    return Learnt(Quantiles(values, unit), window, season, record, trust, bool(seen.any()))


def _study(
    history: Numbers, past: Past, window: Numbers, review: Numbers
) -> tuple[Network | None, Record | None, float]:
    """The fitted network, its record, and the trust that they deserve."""
    periods = history.shape[1]
    moments = np.arange(2, periods - window.min())[-_MOST_MOMENTS:]
    items, stands_for = _sample(past.sales.sum(1), _MOST_CASES // max(len(moments), 1))
    past, window, review = past.rows(items), window[items, None], review[items, None]
    ends = moments + 1 + window
    demand = _totals(past.sales, ends, window)
    known = (_totals(np.isnan(history[items]), ends, window) == 0) & (ends <= periods)
    known &= past.seen.cumsum(1)[:, moments] > 0
    if not known.any():
        return None, None, 0.0
    ahead = np.where(known, _totals(past.season, ends, window), 1)
    signals = read_signals(past, moments, window.astype(np.float32), ahead)
    weight = known * stands_for[:, None]
    recency = _OLDEST_WEIGHT ** np.linspace(1, 0, len(moments))
    unit = np.broadcast_to(past.unit, known.shape)
    network = _fit(
        Signals(*(part[known] for part in signals)),
        demand[known],
        unit[known],
        (weight * recency * signals.sd**_SIZE_POWER)[known],
    )

    used = np.flatnonzero(known.any(0))
    recent = slice(used[len(used) // 2], used[-1] + 1)
    signals = Signals(*(part[:, recent] for part in signals))
    forecast = Quantiles(_quantiles(network, signals, past.unit[:, 0]), past.unit)
    last = _totals(past.sales, ends, review)
    outcome = demand[:, recent], last[:, recent], weight[:, recent]
    cases = float((known / window).sum())
    record = Record(items, forecast, signals.mean, *outcome, window, review)
    return network, record, cases / (cases + _HALF_TRUSTED)


def _sample(sold: Numbers, most: int) -> tuple[Numbers, Numbers]:
    """About ``most`` items that sold, the larger more often, and how many each stands for."""
    order = np.argsort(sold, kind="stable")[np.count_nonzero(sold == 0) :]
    if len(order) <= most:
        return order, np.ones(len(order), np.float32)
    size = np.sqrt(sold[order], dtype=float)
    chance = np.minimum(most * size / size.sum(), 1)
    taken = np.diff(np.floor(chance.cumsum() + 0.5), prepend=0) > 0
    return order[taken], (1 / chance[taken]).astype(np.float32)


def _totals(values: Numbers, ends: Numbers, length: Numbers) -> Numbers:
    """Each row's sums over the ``length`` periods before ``ends``, or those that there are."""
    running = np.pad(values.cumsum(1, dtype=float), ((0, 0), (1, 0)))
    high, low = (
        np.take_along_axis(running, np.minimum(at, values.shape[1]), 1)
        for at in (ends, ends - length)
    )
    return (high - low).astype(np.float32)


def _fit(signals: Signals, demand: Numbers, unit: Numbers, weight: Numbers) -> Network:
    """Quantile regression, with the kink of the loss rounded over at least one unit."""
    chances = expit(ODDS)
    back = (_BENDS / np.sqrt(chances * (1 - chances))).T
    width = np.maximum(unit, 0.2 * signals.sd)
    start, stretch = ((signals.mean - demand) / width + 0.5)[:, None], (signals.sd / width)[:, None]

    def slope(outputs: Numbers, cases: Numbers) -> Numbers:
        above = start.take(cases, 0) + stretch.take(cases, 0) * (outputs @ _BENDS)
        return (np.minimum(np.maximum(above, 0), 1) - chances) @ back

    return Network(signals.values, weight, slope, _START)


def _quantiles(network: Network, signals: Signals, unit: Numbers) -> Numbers:
    centre = signals.mean - unit[:, None] / 2
    return centre[..., None] + signals.sd[..., None] * (network(signals.values) @ _BENDS)
