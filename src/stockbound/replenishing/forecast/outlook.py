"""Each item's demand until the order after this one arrives, and the service that a level gives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.learning import Fitted, fit
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.forecast.season import Season
from stockbound.replenishing.inputs import Request

_UNKNOWN_SPREAD = 0.5  # of a planner's forecast for an item with no demand, as a share of it
_SWING = 1.4  # on the swing that a minimum gives an item, as they do not all fall alike
_STRETCHES = np.linspace(0, 1, 5) ** 2  # of a pack, finest at the bottom, where shortages are


class Outlook(NamedTuple):
    """Demand during the lead time and the review period."""

    demand: Quantiles
    mean: Numbers
    sd: Numbers
    last: Numbers
    """The share of it that falls in the review period, after the order has arrived."""
    rate: Numbers
    """Demand a period, before the season."""
    season: Season
    gap: float
    """The periods from the end of the history, where the season starts, until now."""
    step: Numbers
    """What each item's level is a multiple of."""
    fitted: Fitted
    own_overshoot: Numbers
    """The most by which whole packs, or a minimum order, lift the position above the level."""
    overshoot: Numbers
    """The same with its supplier's minimum, which swings it widely between orders."""
    need: Quantiles
    """The demand less that lift, which is what the level itself must cover."""

    def until(self, time: Numbers) -> Numbers:
        """The demand expected from now until ``time``."""
        return self.rate * _seasons(self.season, self.gap, time)

    def by_period(self, periods: int) -> Numbers:
        """The demand expected in each of the coming periods, a column each."""
        whole, part = divmod(self.gap, 1)
        ahead = self.season.factors(int(whole) + np.arange(periods + 1))
        return self.rate[:, None] * ((1 - part) * ahead[:, :-1] + part * ahead[:, 1:])

    def stock(self, level: Numbers) -> Numbers:
        """The units expected on the shelf just before the next order arrives."""

        def left(position: Numbers) -> Numbers:
            chance, total = self.demand.above(position)
            return np.maximum(position * (1 - chance) - (self.demand.mean - total), 0)

        return self._mean(left, level)

    def stockout(self, level: Numbers) -> Numbers:
        return self._mean(lambda y: self.demand.above(y)[0], level)

    def unmet(self, level: Numbers) -> Numbers:
        """The share of the review period's demand that is expected to be short.

        Lumpy demand falls in that period whole or not at all, and smooth demand in proportion.
        The two are mixed so that the share has the mean and variance it has in a gamma process.
        """
        lumpy = self.sd**2 / (self.sd**2 + self.mean**2 + 1e-300)

        def short(position: Numbers) -> Numbers:
            # Smooth demand D is short by (D - position) / last of its share, but by at most all.
            chance, total = self.demand.above(position)
            far, whole = self.demand.above(position / np.maximum(1 - self.last, 1e-12))
            smooth = whole + (total - whole - position * (chance - far)) / self.last
            return lumpy * (total - position * chance) + (1 - lumpy) * smooth

        return np.maximum(self._mean(short, level), 0) / (self.demand.mean + 1e-300)

    def position(self, level: Numbers, luck: Numbers, rows: Numbers = slice(None)) -> Numbers:
        """After ordering. It is uniform over a pack (Hadley and Whitin 1963), by ``luck``."""
        step = self.step[rows]
        return level + (level > 0) * step * np.floor(luck * (self.overshoot[rows] / step + 1))

    def _mean(self, measure: Callable[[Numbers], Numbers], level: Numbers) -> Numbers:
        """Over the positions that a level leads to."""
        if not self.overshoot.any():
            return measure(level)
        lucks = (_STRETCHES[1:] + _STRETCHES[:-1]) / 2
        return np.diff(_STRETCHES) @ [measure(self.position(level, u)) for u in lucks]


def make_forecast(request: Request, fitted: Fitted | None = None) -> Outlook:
    """Fit the history, stretch that to the true times, and let the planner overrule it."""
    times, terms, gap = request.times, request.terms, request.gap
    fitted = fitted or fit(request)
    demand = fitted.demand
    mean, sd = demand.moments()
    stretch = _seasons(fitted.season, gap, times.cover) / fitted.season.total(fitted.window)
    # Errors in the level add up faster than noise does, over more time than could be tested.
    mean, sd = mean * stretch, sd * stretch ** np.where(stretch > 1, 0.75, 0.5)

    own = terms.forecast == terms.forecast
    season = Season(fitted.season.past, *(np.where(own[:, None], 1, x) for x in fitted.season[1:]))
    wanted = np.where(own, terms.forecast * times.cover, mean) * (1 + np.nan_to_num(terms.uplift))
    change = np.divide(wanted, mean, out=np.ones_like(mean), where=mean > 0)
    unknown = np.sqrt(demand.unit * wanted + (_UNKNOWN_SPREAD * wanted) ** 2)
    scaled = np.minimum(sd * change, np.maximum(sd * np.sqrt(change), unknown))
    sd = np.where(mean > 0, np.where(change > 1, scaled, sd * np.sqrt(change)), unknown)
    sd = np.hypot(sd, times.sd * wanted / times.cover)

    moved = (stretch != 1) | (wanted != mean) | (times.sd > 0)
    if moved.any():
        values = demand.values.copy()
        values[moved] = demand.rows(moved).moved(wanted[moved], sd[moved]).values
        values[wanted == 0] = -1
        demand = Quantiles(values, demand.unit)
    total = _seasons(season, gap, times.cover)
    ceiling = (
        fitted.ceiling * np.maximum(total / times.cover * change, 1) * (1 + times.sd / times.cover)
    )
    beyond = np.maximum(demand.values - np.where(own, np.inf, ceiling)[:, None], 0)
    demand = Quantiles(demand.values - fitted.guess[:, None] * beyond, demand.unit)
    last = np.maximum(1 - _seasons(season, gap, times.lead) / total, 1e-9)
    own, overshoot = _overshoots(request, wanted * last, wanted + 2 * sd)
    rest = season, gap, request.step, fitted, own, overshoot, demand.less(overshoot)
    return Outlook(demand, wanted, sd, last, wanted / total, *rest)


def _overshoots(request: Request, usual: Numbers, high_level: Numbers) -> tuple[Numbers, Numbers]:
    """A minimum counts as far as it exceeds the ``usual`` order, and nothing beyond max_stock."""
    terms, review = request.terms, request.times.review
    pack = np.fmax(np.fmax(terms.pack_size, terms.min_order - usual), request.step)
    own = np.where(high_level + pack > terms.max_stock, 0, pack - request.step)
    swing = (
        _SWING * usual * (request.suppliers.cycle(usual / review * ~request.refused) / review - 1)
    )
    return own, np.hypot(own, np.fmin(swing, terms.max_stock - high_level).clip(0))


def _seasons(season: Season, start: float, periods: Numbers) -> Numbers:
    """The sum of each item's seasonal factors over so many periods from ``start``."""
    return season.total(start + periods) - (season.total(start) if start else 0)
