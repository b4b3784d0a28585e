"""The rule to compare with: exponential smoothing, and a Normal safety stock."""

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from stockbound.bounds.rounding import steps_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.quantiles import LOG_ODDS, Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.rules.needs import Aim

_RATE = 0.2


def smoothed(history: Numbers) -> tuple[Numbers, Numbers]:
    """By period and item, the level of demand and the variance of its errors before that period."""
    level, variance, count = np.zeros((3, len(history)))
    means, variances = np.empty((2, *history.T.shape))
    for now, sales in enumerate(history.T):
        means[now], variances[now] = level, variance
        count = count + (sales == sales)
        rate = np.maximum(_RATE, 1 / np.maximum(count, 1)) * (sales == sales)
        error = np.nan_to_num(sales - level)
        level, variance = (
            level + rate * error,
            variance + rate * (error**2 * (count > 1) - variance),
        )
    return means, variances


def normal_aim(request: Request, level: Numbers, variance: Numbers, sigmas: float | None) -> Aim:
    """The mean and so many ``sigmas``, or else those that the targets take."""
    times = request.times
    mean, sd = times.cover * level, np.sqrt(times.cover * variance + (times.sd * level) ** 2)
    factors = _safety_factors(request, mean, sd) if sigmas is None else np.full(len(sd), sigmas)
    levels = np.fmin(steps_up(mean + sd * factors, request.step).clip(0), request.terms.max_stock)
    demand = Quantiles(mean[:, None] + sd[:, None] * ndtri(expit(LOG_ODDS)), 0 * mean)
    return Aim(levels, logit(ndtr(factors.clip(max=5))), demand, lambda time: level * time)


def _safety_factors(request: Request, mean: Numbers, sd: Numbers) -> Numbers:
    """The sigmas that each item's targets take, if its demand is Normal."""
    terms, times = request.terms, request.times
    grid = np.linspace(6, -3, 181)
    loss = np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi) - grid * ndtr(-grid)
    allowed = (1 - terms.fill_rate) * mean * times.review / times.cover / np.maximum(sd, 1e-12)
    odds = np.log(terms.shortage_cost / (terms.holding_cost * times.review))
    factors = np.fmax(ndtri(1 - terms.max_stockout), ndtri(expit(odds)))
    return np.nan_to_num(np.fmax(np.interp(allowed, loss, grid), factors), posinf=6, neginf=-3)
