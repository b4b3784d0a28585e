"""The level and trend of demand without its season, by exponential smoothing.

Several damped-trend models, ETS(A,Ad,N), run side by side (Gardner and McKenzie 1985):

    error = demand - (level + phi trend)
    level = level + phi trend + alpha error
    trend = phi trend + beta error

Each is weighted by its prior times the likelihood of its recent errors, which is Bayesian model
averaging with forgetting (Raftery et al. 2010). One of them starts anew when a tracking signal, the
discounted sum of its standardised errors, shows a level shift. For intermittent demand the average
is mixed with the method of Teunter, Syntetos and Babai (2011), or TSB, which smooths the
probability of a sale and its size apart.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Bools, Floats
from stockbound.replenishing import constants

_BLOCK = 2000  # So many items are smoothed at a time, which keeps them in the processor's cache.
_MOST_WEIGHT = 3  # A period counts as its seasonal factor, but as no more than so many periods.
_TINY = 1e-300


class State(NamedTuple):
    """What smoothing knows of each item after some period, in units of one usual period."""

    level: Floats
    slopes: Floats
    """A column for each model: its trend, times its weight."""
    variance: Floats
    """Of the error of a forecast for one period."""
    alpha: Floats
    """The share of an error that stays in the forecasts of later periods."""
    exposure: Floats
    """The periods that were observed since the launch, each counted by its seasonal factor."""
    sale_count: Floats
    """How many of them had a sale."""
    largest: Floats
    """The most that sold in one of them."""

    def trend(self, ahead: Floats, period: str | None) -> Floats:
        """What the trend adds in each of the periods ``ahead``, where 1 is the next."""
        phi = np.array(constants.ETS_MODELS)[:, 2:3] ** _exponent(period)
        return self.slopes @ (phi * (1 - phi**ahead) / (1 - phi))


def per_period(weekly_rate: float, period: str | None) -> float:
    """A smoothing constant for weeks, as it is for periods of another length."""
    return 1 - (1 - weekly_rate) ** _exponent(period)


def _exponent(period: str | None) -> float:
    return {"day": constants.DAILY_EXPONENT, "month": constants.MONTHLY_EXPONENT}.get(
        period or "", 1.0
    )


def smooth(
    sales: Floats,
    demand: Floats,
    observed: Bools,
    factors: Floats,
    period: str | None,
    origins: Sequence[int],
) -> list[State]:
    """The state after each of these numbers of periods. Only the date of launch can rest on later
    ones.

    ``demand`` is the sales with what sell-outs hid, and ``factors`` the season and promotions.
    """
    blocks = (slice(start, start + _BLOCK) for start in range(0, len(sales), _BLOCK))
    found = [
        list(_smooth(sales[rows], demand[rows], observed[rows], factors[rows], period, origins))
        for rows in blocks
    ]
    by_origin = zip(*found, strict=True)
    return [State(*map(np.concatenate, zip(*each, strict=True))) for each in by_origin]


class _Ets:
    """The damped-trend models. Arrays have a row a model, and a column an item."""

    def __init__(self, count: int, period: str | None) -> None:
        alpha, beta, phi, self.prior = np.array(constants.ETS_MODELS).T[..., None]
        self.alpha, self.phi = per_period(alpha, period), phi ** _exponent(period)
        self.beta = beta * self.alpha / alpha * (1 / self.phi - 1) / (1 / phi - 1)
        self.forgetting = per_period(constants.FIT_SMOOTHING, period)
        self.level, self.trend, self.squares = np.zeros((3, len(alpha), count))
        self.errors_counted, self.signal, self.since_shift = np.zeros((3, count))

    def update(
        self, y: Floats, weight: Floats, periods: Floats, censored: Bools, scale: Floats
    ) -> None:
        """``periods`` is the sum of the weights so far, and ``scale`` the size of a usual error."""
        seen, later = weight > 0, periods > weight
        self.trend *= self.phi
        self.level += self.trend
        errors, root = y - self.level, np.sqrt(weight) * later

        # It takes two large errors of one sign, at least, to signal a shift.
        signal = 0.6 * self.signal + (errors[-1] * root / (scale + _TINY)).clip(-4, 4)
        shifted = abs(signal) > constants.SHIFT_SIGNAL
        self.signal = np.where(seen, signal * ~shifted, self.signal)
        self.since_shift = np.where(shifted, 0.3, self.since_shift) + weight

        # Until it has periods enough, a model is their mean or their least-squares line.
        line = self.beta[:, 0] > 0
        alpha = np.maximum(self.alpha, 1 / (periods + _TINY))
        alpha[line] = np.maximum(alpha[line], 4 / (periods + 3))
        alpha[-1] = np.maximum(alpha[-1], 1 / (self.since_shift + _TINY))
        beta = self.beta * (self.alpha * periods > 0.2)  # The first few errors move no trend.
        beta[line] = np.maximum(beta[line], 6 / (periods + 3) ** 2)
        self.level += np.minimum(alpha * weight, 1) * errors
        self.trend += beta * (np.minimum(weight, 1) * later) * errors

        # A forecast above a sale that the stock cut short is not known to be wrong.
        errors = np.where(censored, np.maximum(errors, 0), errors)
        self.squares += (errors * root) ** 2 - self.forgetting * seen * self.squares
        self.errors_counted += seen * (later - self.forgetting * self.errors_counted)

    def weights(self, size: Floats) -> Floats:
        """Prior x (sum of squares)^(-n / 2) for n errors, of which the first ten count in part."""
        squares, count = self.squares + (1e-6 * size**2 + _TINY), self.errors_counted
        power = -constants.LIKELIHOOD_EXPONENT * count**2 / (count + 10)
        weights = self.prior * (squares / squares.min(0)) ** power
        return weights / weights.sum(0)


class _Tsb:
    """The probability of a sale, its size, and how many sales were expected since the last one."""

    def __init__(self, count: int, period: str | None) -> None:
        self.rate = per_period(constants.TSB_SMOOTHING, period)
        self.probability, self.size, self.count, self.size_weight, self.missed = np.zeros(
            (5, count)
        )

    def update(self, y: Floats, weight: Floats, periods: Floats) -> None:
        sold = (weight > 0) & (y > 0)
        self.missed = (self.missed + weight * self.probability) * ~sold
        self.count, self.size_weight = self.count + sold, self.size_weight + sold * weight
        self.size += sold * _gain(self.rate, weight, self.size_weight) * (y - self.size)
        self.probability += _gain(self.rate, weight, periods) * (sold - self.probability)

    def alive(self) -> Floats:
        """The probability that the item still sells, by Bayes' rule for Poisson sales."""
        return 1 / (1 + constants.OBSOLESCENCE * np.expm1(np.minimum(self.missed, 50)))


def _gain(rate: float, weight: Floats, total_weight: Floats) -> Floats:
    """That of a running mean at first, and then the smoothing constant."""
    return np.minimum(weight * np.maximum(rate, 1 / (total_weight + _TINY)), 1)


def _since_launch(sold: Bools, observed: Bools) -> Bools:
    """The launch is taken to lie as long before the first sale as the second comes after it."""
    count = sold.cumsum(1)
    before = observed & (count == 0)
    wait = (observed & (count == 1)).sum(1, keepdims=True) - 1
    return observed & ((count > 0) | (before[:, ::-1].cumsum(1)[:, ::-1] <= wait))


def _smooth(
    sales: Floats,
    demand: Floats,
    observed: Bools,
    factors: Floats,
    period: str | None,
    origins: Sequence[int],
) -> Iterator[State]:
    ets, tsb = _Ets(len(demand), period), _Tsb(len(demand), period)
    slow_rate = per_period(constants.VARIANCE_SMOOTHING, period)
    weights = (_since_launch(demand > 0, observed) * np.minimum(factors, _MOST_WEIGHT)).T.copy()
    adjusted, censored = (demand / factors).T.copy(), (demand > sales).T.copy()
    forecast, mad, mse, slow_level, periods = np.zeros((5, len(demand)))
    was_burst = np.zeros(len(demand), dtype=bool)
    for now in range(max(origins)):
        y, weight = adjusted[now], weights[now]
        judged, periods = (weight > 0) & (periods > 0), periods + weight

        # One burst is believed only so far, unless it follows another.
        limit = forecast + tsb.size + constants.LARGEST_ERROR * mad
        burst = (y > limit) & (tsb.count > 0)
        believed = np.where(burst & ~was_burst, limit, y)
        was_burst = np.where(weight > 0, burst, was_burst)
        # A sale that comes or fails to come is no surprise for an intermittent item.
        usual_error = mad + tsb.size * ((1 - tsb.probability) / 2 + 1e-3)
        ets.update(believed, weight, periods, censored[now], usual_error)
        tsb.update(y, weight, periods)

        error = abs(y - forecast) * np.sqrt(np.minimum(weight, 1))
        gain = judged * np.maximum(slow_rate, 1 / np.maximum(periods - 1, 1))
        mad, mse = mad + gain * (error - mad), mse + gain * (error**2 - mse)
        slow_level += _gain(slow_rate, weight, periods) * (y - slow_level)

        alive, tsb_share = tsb.alive(), constants.TSB_WEIGHT * (1 - tsb.probability)
        shares = ets.weights(slow_level) * (alive * (1 - tsb_share))
        level = (shares * ets.level).sum(0) + alive * tsb_share * tsb.probability * tsb.size
        level, slopes = np.maximum(level, 0), shares * ets.trend
        forecast = np.maximum(level + (ets.phi * slopes).sum(0), 0)
        if now + 1 not in origins:
            continue

        # A few sales show little of the variance, so a prior adds that of Poisson lumps.
        variance = mse * (forecast / (slow_level + _TINY)) ** constants.VARIANCE_POWER
        variance += forecast * tsb.size * np.exp(-tsb.count / 3) / 2
        # The trend passes an error on too, as it does over about four periods.
        alpha = (shares * np.clip(ets.alpha + 4 * ets.beta * ets.phi**2, 0, 1)).sum(0)
        # A lone sale is spread over all the periods in which the item may have been on offer.
        lone, past = tsb.count == 1, slice(0, now + 1)
        exposure = periods.copy()
        exposure[lone] = (observed[lone, past] * factors[lone, past]).sum(1)
        level[lone] = demand[lone, past].sum(1) / exposure[lone] * alive[lone]
        variance[lone], slopes[:, lone], alpha[lone] = (level * tsb.size)[lone], 0, 0
        yield State(level, slopes.T, variance, alpha, exposure, tsb.count, sales[:, past].max(1))
