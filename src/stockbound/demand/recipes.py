"""From the summary of a history to facts that are consistent with each other."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.facts import mode_limits, sd_limits
from stockbound.bounds.rows import Numbers
from stockbound.demand.samples import Summary

REACH = 3.0
"""How many widened sds above the mean demand is taken to reach."""
_DRIFT = 0.05  # the share of the mean by which even the steadiest demand may move
_RISE = 1.5  # demand that has been rising may go on half as far again
_DOUBT = 4.0  # with demand in only this many periods, the variance is doubled


class Facts(NamedTuple):
    """The arguments of ``Demand``. NaN is not known."""

    low: Numbers
    high: Numbers
    mean: Numbers
    sd: Numbers
    mode: Numbers


UNKNOWN = Facts(*[np.float64("nan")] * 5)


def plain_facts(seen: Summary, length: Numbers, length_sd: Numbers) -> Facts:
    """JVR20 section 7: from 0 to the largest demand seen, with the sample's mean, sd and mode.

    Where the history holds no whole lead time, periods are taken to be independent.
    """
    sampled = seen.windows > 0
    mean = np.where(sampled, seen.mean, length * seen.period_mean)
    sd = np.where(seen.windows > 1, seen.sd, np.sqrt(length) * seen.period_sd)
    high = np.where(sampled, seen.high, length * seen.period_high)
    delay = length_sd * seen.period_mean
    mode = np.where(length_sd > 0, np.nan, seen.mode)
    return Facts(0.0, high + REACH * delay, mean, np.hypot(sd, delay), mode)


def widened_facts(
    seen: Summary, length: Numbers, length_sd: Numbers, widening: Numbers, stockout: Numbers
) -> Facts:
    """The facts with room for estimation error, drift, and demand above anything yet seen.

    ``stockout`` is the chance of a stock-out where that is the only target, and NaN elsewhere.
    """
    mean = length * seen.period_mean
    sd = np.fmax(seen.recent_sd, np.sqrt(length) * seen.period_sd)
    with np.errstate(all="ignore"):
        rise = _RISE * np.maximum(length * seen.recent_mean - mean, 0.0)
        variance = sd**2 + rise**2 + mean**2 * (_DRIFT**2 + (0.5 / seen.periods) ** 2)
        spread = widening * np.sqrt(variance * (1 + _DOUBT / np.maximum(seen.selling, 1)))
        delay = length_sd * seen.period_mean
        sd, spread = np.hypot(sd, delay), np.hypot(spread, delay)
        # The last is the least that leaves room for the sd as it was seen.
        high = np.fmax(np.fmax(seen.high, mean + REACH * spread), mean + sd**2 / mean)
        # Past this sd, demand could only be rarer than the stock-outs allowed, and need less stock.
        spread = np.fmin(spread, mean * np.sqrt(1 / stockout - 1))
    mode = np.where(seen.single_peak & (length_sd == 0), seen.mode, np.nan)
    return Facts(0.0, high, mean, np.maximum(sd, spread), mode)


def reconcile(estimated: Facts, given: Facts = UNKNOWN) -> Facts:
    """Put each given fact in place of its estimate, and fit the other estimates around them.

    The estimated ``high`` rises as far as the given facts need; the estimated sd moves into the
    interval that the rest allow; an estimated mode that does not fit is dropped. Without an sd, it
    moves instead. The mean stays, so given facts that contradict it are left to be refused.
    """
    low, mean = _either(given.low, estimated.low), _either(given.mean, estimated.mean)
    with np.errstate(all="ignore"):
        peaked = given.mode == given.mode
        skew = np.where(peaked, mean - given.mode, 0.0)
        centre = mean + skew  # the moments of Khintchine's free variable
        variance = np.where(peaked, 3.0, 1.0) * given.sd**2 - skew**2
        needed = centre + np.where((variance > 0) & (centre > low), variance / (centre - low), 0.0)
        raised = estimated.high + np.fmax(mean - estimated.mean, 0.0)
        high = _either(given.high, np.maximum(raised, np.fmax(np.fmax(given.mode, needed), 0.0)))

        sd = _either(given.sd, np.clip(estimated.sd, *sd_limits(low, high, mean, given.mode)))
        least, most = mode_limits(low, high, mean, sd)
        fitting = np.clip(estimated.mode, least, most)
        fits = (least <= most) & ((sd != sd) | (fitting == estimated.mode))
    mode = _either(given.mode, np.where(fits, fitting, np.nan))
    return Facts(*np.broadcast_arrays(low, high, mean, sd, mode))


def _either(given: Numbers, estimated: Numbers) -> Numbers:
    return np.where(given == given, given, estimated)
