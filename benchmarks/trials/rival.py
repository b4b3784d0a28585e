"""The textbook rule: order up to an exponentially smoothed forecast plus k standard deviations.

It sees true demand, and its constants are picked in hindsight, which no planner could do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from .simulator import Floats, Policy, Score, State, StockRoom

YEAR = {"day": 364, "week": 52, "month": 12}
ALPHAS = (0.05, 0.1, 0.2, 0.4)
DEPOT_SAFETY_FACTORS = (-0.5, 0, 0.5, 1, 1.5, 2.5)
ORDER_THRESHOLDS = (0.3, 1.0)  # The share of a supplier's minimum at which an order goes out.


def smooth(demand: Floats, alpha: float, initial: int = 0) -> tuple[Floats, Floats]:
    """The smoothed level and the sd of its errors, as they stand before each period.

    They start from the ``initial`` periods. With none, they start as running means.
    """
    level, variance, count = np.zeros((3, len(demand)))
    if initial:
        level, variance, count = demand[:, :initial].mean(1), demand[:, :initial].var(1), np.inf
    levels, variances = np.zeros((2, *demand.shape))
    for t, observed in enumerate(~np.isnan(demand.T)):
        levels[:, t], variances[:, t] = level, variance
        count = count + observed
        weight = observed * np.maximum(alpha, 1 / np.maximum(count, 1))
        error = np.where(observed, demand[:, t] - level, 0)
        level, variance = level + weight * error, variance + weight * (error**2 - variance)
    return levels, np.sqrt(variances)


def seasonal_indices(room: StockRoom) -> Iterator[Floats]:
    """The range's indices, then their mean with each item's own. Column t % year is period t's."""
    year, start = YEAR[room.period], room.opening.t
    years, reach = min(start // year, 3), year // 52
    if years == 0:
        return
    past = np.nan_to_num(room.demand[:, start - years * year : start])
    profile = past.reshape(len(past), years, year).mean(1)
    # A moving average takes in a week on either side.
    profile = np.mean([np.roll(profile, start + lag, 1) for lag in range(-reach, reach + 1)], 0)
    shared = np.broadcast_to(profile.sum(0) / profile.sum(0).mean(), profile.shape)
    own = profile / np.maximum(profile.mean(1, keepdims=True), 1e-9)
    yield shared.clip(0.1)
    yield ((shared + own) / 2).clip(0.1)


class TextbookRule:
    """The forecasts for one smoothing constant and one season, and the policies built on them."""

    def __init__(
        self, room: StockRoom, alpha: float, initial: int = 0, season: Floats | None = None
    ) -> None:
        self.room, demand = room, room.demand.copy()
        if room.depot is not None:
            np.add.at(demand, room.depot, room.demand[: len(room.depot)])
        season = np.ones((len(demand), 1)) if season is None else season
        periods, cover = np.arange(demand.shape[1]), room.lead_time + room.review_period
        index = season[:, np.arange(len(periods) + cover.max()) % season.shape[1]]
        self.level, sd = smooth(demand / index[:, periods], alpha, initial)
        cumulative = np.pad(index.cumsum(1), ((0, 0), (1, 0)))
        ahead = np.take_along_axis(cumulative, periods + cover[:, None], 1) - cumulative[:, periods]
        self.mean, self.sd = self.level * ahead, sd * np.sqrt(ahead)

    def policy(self, k: float, depot_k: float = 0.0, threshold: float = 1.0) -> Policy:
        """Order up to the forecast of the lead time and review period, plus ``k`` sd."""
        room, factor = self.room, np.full(len(self.level), float(k))
        if room.depot is not None:
            factor[len(room.depot) :] = depot_k

        def order(state: State) -> Floats:
            position, rate = state.on_hand + state.due.sum(1), self.level[:, state.t]
            need = self.mean[:, state.t] + factor * self.sd[:, state.t] - position
            if room.depot is not None:
                return self._through_depots(need, rate, state)
            if room.minimum is not None:
                return self._to_minimums(need, rate, threshold)
            return self._round_up(need)

        return order

    def _round_up(self, need: Floats) -> Floats:
        return np.ceil(need.clip(0) / self.room.pack_size - 1e-9) * self.room.pack_size

    def _through_depots(self, need: Floats, rate: Floats, state: State) -> Floats:
        """A depot that is short rations its stores in proportion to their orders."""
        room, units = self.room, self._round_up(need)
        stores = len(room.depot)
        share = (state.on_hand + state.due[:, 0]) / np.maximum(room.shipped(units), 1)
        units[:stores] = np.floor(units[:stores] * np.minimum(share, 1)[room.depot])
        # A depot knows what it ships in this period, so that replaces the period's forecast.
        units[stores:] = self._round_up(need - rate + room.shipped(units))[stores:]
        return units

    def _to_minimums(self, need: Floats, rate: Floats, threshold: float) -> Floats:
        """Bisection finds the extra periods of supply with which an order reaches its minimum."""
        room = self.room

        def topped_up(periods: Floats) -> Floats:
            return self._round_up(need + periods[room.supplier] * rate)

        too_few, step = np.zeros(len(room.minimum)), 30.0
        wanted = room.by_supplier(topped_up(too_few)) >= threshold * room.minimum
        for _ in range(12):
            step /= 2
            too_few += step * (room.by_supplier(topped_up(too_few + step)) < room.minimum)
        units = topped_up(too_few + step * (too_few > 0))
        return units * (wanted & (room.by_supplier(units) >= room.minimum))[room.supplier]


@dataclass(frozen=True)
class Frontier:
    """The rule's scores. Each curve is one choice of constants, and has a row for each k."""

    curves: list[Floats]

    def at(self, fill_rate: float) -> Score:
        """The score with the least stock at a fill rate, or at the highest rate that it reached."""
        fill_rate = min(fill_rate, max(curve[:, 0].max() for curve in self.curves))
        scores = []
        for fills, *columns in map(np.transpose, self.curves):
            rising = np.maximum.accumulate(fills)
            found = (np.interp(fill_rate, rising, column, right=np.inf) for column in columns)
            scores.append(Score(fill_rate, *found))
        return min(scores)

    def compare(self, ours: Score, credit_up_to: float = 1.0) -> Score:
        """Our fill rate, with our stock and swing as multiples of the rule's at that rate."""
        rival = self.at(min(ours.fill_rate, credit_up_to))
        return Score(ours.fill_rate, ours.stock / rival.stock, ours.swing / rival.swing)


def safety_factors(low: float, high: float, count: int) -> Floats:
    """Values of k from sinh(low) to sinh(high), which lie closest together near 0."""
    return np.sinh(np.linspace(low, high, count))


def hindsight(room: StockRoom, ks: Floats, initial: int = 0, seasonal: bool = False) -> Frontier:
    """Run the rule with every choice of its constants."""
    seasons = [None, *seasonal_indices(room)] if seasonal else [None]
    depot_ks = (0.0,) if room.depot is None else DEPOT_SAFETY_FACTORS
    thresholds = (1.0,) if room.minimum is None else ORDER_THRESHOLDS
    curves = []
    for season, alpha in product(seasons, ALPHAS):
        rule = TextbookRule(room, alpha / 7 if room.period == "day" else alpha, initial, season)
        for choice in product(depot_ks, thresholds):
            curves.append(np.array([room.score(rule.policy(k, *choice)) for k in ks]))
    return Frontier(curves)
