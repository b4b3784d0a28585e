"""Each item's demand in its lead time and review period, and the service that a level gives.

The demand is gamma, with the forecast for its mean. Errors in the level add up faster than noise
does, so over h periods of simple exponential smoothing (Hyndman et al. 2008, section 6.6)

    variance = h sigma^2 (1 + alpha (h - 1) + alpha^2 (h - 1) (2h - 1) / 6)
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Floats
from stockbound.replenishing.forecast.model import Model
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.projection import Cumulative

_HORIZON = 52  # At least so many periods are forecast, for shelf lives and suppliers' cycles.
_CEILING = 1.75, 2, 5  # Demand stops at so many means, largest sales and units.
_PLANNER_CV = 0.5  # The sd of a planner's forecast for an item with no sales, as a share of it.
_JOINT_ORDER = 1.4  # A supplier's minimum swings an item this many times its share of the order.
_PACK_SHARES = np.linspace(0, 1, 5) ** 2  # They are finest at the bottom, where shortages are.


class Moments(NamedTuple):
    """Of the demand in the lead time and the review period."""

    mean: Floats
    sd: Floats
    most: Floats
    """A gamma with the spread of one large sale has a tail of dozens, so no quantile is higher."""


@dataclass(frozen=True)
class DemandDistribution:
    """The arrays have one value an item."""

    model: Model
    until: Cumulative
    """The demand expected from now until a time."""
    moments: Moments
    review_share: Floats
    """The share of the mean that falls in the review period, after the order has arrived."""
    step: Floats
    """What each item's level is a multiple of."""
    own_overshoot: Floats
    """The most by which whole packs, or a minimum order, lift the position above the level."""
    overshoot: Floats
    """The same with the supplier's minimum."""

    @property
    def mean(self) -> Floats:
        return self.moments.mean

    @cached_property
    def quantiles(self) -> Quantiles:
        return Quantiles.gamma(*self.moments, self.model.sales.unit)

    @cached_property
    def less_overshoot(self) -> Quantiles:
        """The demand less the overshoot, which is what the level itself must cover."""
        return self.quantiles.minus_uniform(self.overshoot)

    def stock(self, level: Floats) -> Floats:
        """The units expected on the shelf just before the next order arrives."""

        def left(position: Floats) -> Floats:
            chance, total = self.quantiles.above(position)
            return np.maximum(position * (1 - chance) - (self.quantiles.mean - total), 0)

        return self._over_positions(left, level)

    def stockout(self, level: Floats) -> Floats:
        """The probability of a stock-out before the next order arrives."""
        return self._over_positions(lambda position: self.quantiles.above(position)[0], level)

    def unmet(self, level: Floats) -> Floats:
        """The share of the review period's demand that is expected to be short.

        Lumpy demand falls in that period whole or not at all, and smooth demand in proportion.
        The two are mixed so that the share has the mean and variance it has in a gamma process.
        """
        variance, share = self.moments.sd**2, self.review_share
        lumpy = variance / (variance + self.mean**2 + 1e-300)

        def short(position: Floats) -> Floats:
            # Smooth demand D leaves (D - position) / share of it short, but at most all of it.
            chance, total = self.quantiles.above(position)
            far, whole = self.quantiles.above(position / np.maximum(1 - share, 1e-12))
            smooth = whole + (total - whole - position * (chance - far)) / share
            return lumpy * (total - position * chance) + (1 - lumpy) * smooth

        return np.maximum(self._over_positions(short, level), 0) / (self.quantiles.mean + 1e-300)

    def _over_positions(self, measure: Callable[[Floats], Floats], level: Floats) -> Floats:
        """The position after ordering is uniform over the overshoot (Hadley and Whitin 1963)."""
        if not self.overshoot.any():
            return measure(level)
        middles = (_PACK_SHARES[1:] + _PACK_SHARES[:-1])[:, None] / 2
        above = (level > 0) * self.step * np.floor(middles * (self.overshoot / self.step + 1))
        return np.diff(_PACK_SHARES) @ [measure(level + each) for each in above]


def forecast_moments(
    model: Model, cover: Floats, gap: float = 0.0, horizon: int = 0
) -> tuple[Cumulative, Moments]:
    """For ``cover`` periods, which begin ``gap`` periods after the model's origin."""
    skip, part = divmod(gap, 1)
    parts = model.predict(max(int(np.ceil(cover.max())), horizon) + (part > 0), int(skip))

    def from_now(by_period: Floats) -> Cumulative:
        shifted = (1 - part) * by_period[:, :-1] + part * by_period[:, 1:] if part else by_period
        return Cumulative.of(shifted)

    state, factors, until = model.state, parts.season * parts.promotion, from_now(parts.mean)
    # The variance falls with a low season as that of counts does, and rises as its square.
    exposure, mean = from_now(factors * np.maximum(factors, 1))(cover), until(cover)
    later, alpha = np.maximum(cover - 1, 0), np.maximum(state.alpha, 1 / (state.exposure + 2))
    growth = 1 + alpha * later * (1 + alpha * (2 * later + 1) / 6)
    growth += alpha**2 * gap * cover  # The level has drifted since the history ended.
    variance = state.variance * exposure * growth

    # A record starts because of a sale, so that sale counts only as far as others follow it.
    selection_bias = np.maximum(
        1 / np.maximum(state.sale_count, 1) - 1 / np.maximum(state.exposure, 1), 0
    )
    largest = state.largest * np.maximum(from_now(parts.promotion)(cover) / cover, 1)
    means, sales, units = _CEILING
    most = means * mean * (1 - selection_bias) + sales * largest + units * model.sales.unit
    most *= largest > 0
    return until, Moments(mean, np.sqrt(variance), most)


def demand_distribution(request: Request, model: Model) -> DemandDistribution:
    """From the model's forecast, which the planner may overrule, and the lead time's own spread."""
    times, terms = request.times, request.terms
    until, found = forecast_moments(model, times.cover, request.gap, _HORIZON)
    stated = terms.forecast[:, None] * np.arange(until.totals.shape[1])
    totals = np.where(np.isnan(stated), until.totals, stated)
    until = Cumulative(totals * (1 + np.nan_to_num(terms.uplift))[:, None])
    mean = until(times.cover)

    # The sd changes at least as that of counts does, and in proportion up to that of a guess.
    change = mean / np.where(found.mean > 0, found.mean, np.nan)
    guessed = np.sqrt(model.sales.unit * mean + (_PLANNER_CV * mean) ** 2)
    sd = np.fmax(found.sd * np.sqrt(change), np.fmin(found.sd * change, guessed))
    lead_time_sd = times.sd * mean / times.cover
    most = np.where(
        np.isnan(terms.forecast), found.most * np.fmax(change, 1) + 4 * lead_time_sd, np.inf
    )
    moments = Moments(mean, np.hypot(sd, lead_time_sd), most)
    share = review_share(until(times.lead), mean)
    overshoots = _overshoots(request, mean * share, mean + 2 * moments.sd)
    return DemandDistribution(model, until, moments, share, request.step, *overshoots)


def review_share(in_lead_time: Floats, in_cover: Floats) -> Floats:
    return np.maximum(1 - in_lead_time / (in_cover + 1e-300), 1e-9)


def _overshoots(request: Request, usual: Floats, high_level: Floats) -> tuple[Floats, Floats]:
    """A minimum counts as far as it exceeds the ``usual`` order, and nothing beyond max_stock."""
    terms, review = request.terms, request.times.review
    pack = np.fmax(np.fmax(terms.pack_size, terms.min_order - usual), request.step)
    own = np.where(high_level + pack > terms.max_stock, 0, pack - request.step)
    reviews = request.suppliers.cycle(usual / review * ~request.refused) / review
    joint = np.fmin(_JOINT_ORDER * usual * (reviews - 1), terms.max_stock - high_level)
    return own, np.hypot(own, joint.clip(0))
