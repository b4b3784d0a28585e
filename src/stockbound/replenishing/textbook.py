"""The rule to compare with: exponential smoothing, and a Normal safety stock."""

import numpy as np
from scipy.special import expit, ndtr, ndtri

from stockbound.bounds.rows import Numbers
from stockbound.demand.history import Times
from stockbound.replenishing.inputs import Request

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


def normal_demand(times: Times, level: Numbers, variance: Numbers) -> tuple[Numbers, Numbers]:
    """The mean and sd of the demand in the lead time and review period."""
    return times.cover * level, np.sqrt(times.cover * variance + (times.sd * level) ** 2)


def safety_factors(request: Request, mean: Numbers, sd: Numbers) -> Numbers:
    """The sigmas that each item's targets take, if its demand is Normal."""
    terms, times = request.terms, request.times
    grid = np.linspace(6, -3, 181)
    loss = np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi) - grid * ndtr(-grid)
    allowed = (1 - terms.fill_rate) * mean * times.review / times.cover / np.maximum(sd, 1e-12)
    odds = np.log(terms.shortage_cost / (terms.holding_cost * times.review))
    factors = np.fmax(ndtri(1 - terms.max_stockout), ndtri(expit(odds)))
    return np.nan_to_num(np.fmax(np.interp(allowed, loss, grid), factors), posinf=6, neginf=-3)
