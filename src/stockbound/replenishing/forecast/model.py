"""One forecast for each item and period: (level + trend) x season x promotion."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing.forecast.censoring import lost_demand
from stockbound.replenishing.forecast.lifts import Lift, find_lifts
from stockbound.replenishing.forecast.sales import Sales, read_sales
from stockbound.replenishing.forecast.sampling import permanent_numbers, uniform_draws
from stockbound.replenishing.forecast.season import SHORTEST, Season, find_season
from stockbound.replenishing.forecast.smoothing import State, smooth
from stockbound.replenishing.inputs import Request

_MOST_FORECAST = 3  # Without promotions, no forecast is above so many times the largest sale.
_TRIAL = 0.25  # An item that was never in stock is tried as one at this quantile of the range.


class Factors(NamedTuple):
    """The season and the promotions, as the periods up to some moment show them."""

    season: Season
    promotion: Floats
    """For the periods of the history, and then for those that are planned. It may have none."""
    lifts: dict[str, Lift]

    def rows(self, items: Ints) -> "Factors":
        return Factors(Season(*(each[items] for each in self.season)), self.promotion[items], {})

    def between(self, first: int, end: int) -> tuple[Floats, Floats]:
        """The season and the promotion of these periods, counted from the history's first."""
        past, ahead = self.season
        known = past.shape[1]
        season = past[:, first:end]
        if end > known:
            later = ahead.take(np.arange(max(first, known), end) - known, 1, mode="wrap")
            season = np.hstack([season, later])
        planned = self.promotion[:, first:end]
        unplanned = end - first - planned.shape[1]
        return season, np.pad(planned, ((0, 0), (0, unplanned)), constant_values=1)

    def combined(self, end: int) -> Floats:
        """Their product, for all periods before ``end``."""
        if not self.promotion.size and end <= self.season.past.shape[1]:
            return self.season.past[:, :end]
        return np.multiply(*self.between(0, end))


class Parts(NamedTuple):
    """Each has a row an item, and a column a period ahead."""

    level: Floats
    trend: Floats
    season: Floats
    promotion: Floats

    @property
    def mean(self) -> Floats:
        return (self.level + self.trend) * self.season * self.promotion


@dataclass(frozen=True)
class Model:
    """The forecast that could be made after the first ``origin`` periods."""

    sales: Sales
    factors: Factors
    state: State
    origin: int

    def predict(self, horizon: int, skip: int = 0) -> Parts:
        """For ``horizon`` periods, which begin ``skip`` periods after the origin."""
        first, state = self.origin + skip, self.state
        season, promotion = self.factors.between(first, first + horizon)
        level = np.minimum(
            state.level[:, None], most := _MOST_FORECAST * state.largest[:, None] / season
        )
        trend = state.trend(np.arange(skip + 1, skip + 1 + horizon, dtype=float), self.sales.period)
        return Parts(level, np.clip(trend, -level, most - level), season, promotion)

    def lost(self) -> Floats:
        """The units that are expected to have been lost in each period of the history."""
        return lost_demand(self.sales, self.factors.combined(self.origin))

    def outliers(self, periods: int) -> Bools:
        """For a history of so many ``periods``, of which only the last may have been read."""
        return np.pad(self.sales.outliers, ((0, 0), (periods - self.origin, 0)))

    def left_out(self) -> list[str]:
        """In words, the seasons that the history is too short to show."""
        period = self.sales.period or ""
        return [
            f"The forecast has no {'weekday pattern' if length == 7 else 'yearly season'}, as that "
            f"takes {least} {period}s of history, and there are {self.origin}."
            for length, least in SHORTEST[self.sales.period].items()
            if self.origin < least
        ]


def fit(request: Request) -> Model:
    sales = read_sales(request)
    periods = sales.units.shape[1]
    (model,) = fit_at(sales, periods, [periods])
    return replace(model, state=_with_trials(sales, model.state))


def fit_at(sales: Sales, known: int, origins: list[int]) -> list[Model]:
    """A model for each origin, with the season and promotions of the first ``known`` periods."""
    factors, past = find_factors(sales.before(known)), sales.before(origins[-1])
    combined = factors.combined(origins[-1])
    demand = past.units
    if past.sold_out.any():
        demand = demand + past.observed * lost_demand(past, combined)
    states = smooth(past.units, demand, past.observed, combined, sales.period, origins)
    return [Model(sales, factors, *each) for each in zip(states, origins, strict=True)]


def find_factors(sales: Sales) -> Factors:
    """The promotions, the season and the lost demand are each found with the others taken out."""
    observed: Bools = sales.observed & sales.launched
    count, periods = observed.shape
    factors = Factors(Season(np.ones((1, 1)), np.ones((1, 1))), np.ones((count, 0)), {})
    demand = sales.units
    for again in (False, True) if sales.promotions or sales.sold_out.any() else (False,):
        if sales.promotions:
            promotion, lifts = find_lifts(sales, observed, factors.season.past)
            factors = Factors(factors.season, promotion, lifts)
        if again:
            demand = sales.units + observed * lost_demand(sales, factors.combined(periods))
        plain = demand / factors.promotion[:, :periods] if sales.promotions else demand
        season = find_season(plain, observed, sales.category, sales.period)
        factors = factors._replace(season=season)
    return factors


def likely_demand(request: Request) -> Floats:
    """The history, with each sold-out period raised by a draw of the demand that it hid."""
    sales = read_sales(request)
    periods = sales.units.shape[1]
    drawn = drawn_losses(sales, find_factors(sales))
    return request.history + np.pad(drawn, ((0, 0), (request.history.shape[1] - periods, 0)))


def drawn_losses(sales: Sales, factors: Factors) -> Floats:
    if not sales.sold_out.any():
        return 0 * sales.units
    periods = sales.units.shape[1]
    numbers = permanent_numbers(sales.units, sales.sold_out)
    return lost_demand(sales, factors.combined(periods), uniform_draws(numbers, periods))


def _with_trials(sales: Sales, state: State) -> State:
    """An item that never sold, but was mostly out of stock and still is, is stocked as a trial."""
    sold = state.sale_count > 0
    untried = ~sold & sales.sold_out[:, -1] & (sales.sold_out.sum(1) > sales.observed.sum(1))
    if not (sold.any() and untried.any()):
        return state
    level = np.quantile(state.level[sold], _TRIAL) * untried
    return state._replace(
        level=state.level + level,
        variance=state.variance + level + level**2,
        largest=state.largest + np.ceil(level),
    )
