"""Checking that facts can be true together, and reducing them to one standard form.

Demand with a mode m is uniform between m and a free variable Y on the same range (Khintchine), with
E Y = 2 mean - m and Var Y = 3 sd^2 - (mean - m)^2. Without a mode, Y is demand itself. So every
bound is a bound over the distributions of Y with a given mean and variance.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.elementwise import (
    clip,
    larger,
    power_of_two_above,
    root,
    smaller,
    some,
    where,
)
from stockbound.bounds.rows import Numbers, Refusals, refuse, show

FACT_NAMES = ("low", "high", "mean", "sd", "mode")
Given = tuple[Numbers, ...]  # the facts of those names, not yet checked
# Stands for an absent `high`, in units of the mean or sd. Its effect is below rounding error.
FAR = 2.0**64
# How far a fact may miss a border: the last digits of its size, and a sliver of the border itself.
NOISE = 8e-15
SLIVER = 1e-11


@dataclass(eq=False)
class Facts:
    """Facts that have been checked, as they were given. NaN is not known."""

    low: Numbers
    high: Numbers
    mean: Numbers
    sd: Numbers
    mode: Numbers
    whole_units: Any = False
    shape: tuple[int, ...] = ()
    refusals: Refusals | None = None


class Standard(NamedTuple):
    """Facts measured from ``low``, in a unit that makes them about 1. NaN is not known."""

    top: Numbers
    mode: Numbers
    centre: Numbers
    """The mean of Y."""
    variance: Numbers
    """The variance of Y."""


def mean_limits(low: Numbers, high: Numbers, mode: Numbers) -> tuple[Numbers, Numbers]:
    """The least and the most that the mean can be. ``high`` and ``mode`` may be NaN."""
    high = where(high == high, high, np.inf)
    peaked = mode == mode
    return where(peaked, (low + mode) / 2, low), where(peaked, (high + mode) / 2, high)


def sd_limits(low: Numbers, high: Numbers, mean: Numbers, mode: Numbers) -> tuple[Numbers, Numbers]:
    """The least and the most that the sd can be. ``high`` and ``mode`` may be NaN."""
    peaked = mode == mode
    skew = where(peaked, mean - mode, 0.0)
    centre = mean + skew
    span = where(high == high, high - centre, np.inf)
    room = (centre - low) * where(centre > low, span, 0.0)
    divisor = where(peaked, 3.0, 1.0)
    return root(skew**2 / divisor), root((room + skew**2) / divisor)


def mode_limits(low: Numbers, high: Numbers, mean: Numbers, sd: Numbers) -> tuple[Numbers, Numbers]:
    """The least and the most that the mode can be; the least is the larger if no mode fits.

    ``high``, ``mean`` and ``sd`` may be NaN.
    """
    high = np.where(high == high, high, np.inf)
    with np.errstate(all="ignore"):
        below, above = mean - low, high - mean
        # Bounds on skew = mean - mode. Var Y <= (E Y - low)(high - E Y) is linear in it.
        least = np.fmax(-np.fmin(below, above), -np.sqrt(3.0) * sd)
        most = np.fmin(np.fmin(below, above), np.sqrt(3.0) * sd)
        excess = 3 * sd * sd - below * above
        edge = np.where(np.isfinite(high), excess / (above - below), -below)
        least = np.where(above > below, np.fmax(least, edge), least)
        most = np.where(above < below, np.fmin(most, edge), most)
        most = np.where((above == below) & (excess > SLIVER * below * above), -np.inf, most)
        known = mean == mean
        return np.where(known, mean - most, low)[()], np.where(known, mean - least, high)[()]


def standardise(facts: Given, refusals: Refusals | None) -> tuple[Standard, Numbers]:
    """Refuse the facts that cannot be true; return the standard form and its unit.

    The unit is a power of two, so that scaling adds no rounding error.
    """
    low, high, mean, sd, mode = facts
    bounded, peaked = high == high, mode == mode
    check_each(facts, refusals)
    noise = NOISE * where(bounded, high, mean + sd)
    top = where(bounded, high - low, np.inf)
    refuse(refusals, top < -noise, "high must be at least low, which is {}; it is {}.", low, high)
    top = larger(top, 0.0)

    peak = mode - low
    outside = (peak < -noise) | (peak > top * (1 + SLIVER) + noise)
    refuse(refusals, outside, mode_reason, low, high, mode)
    peak = clip(peak, 0.0, top)

    skew = where(peaked, mean - mode, 0.0)
    centre = mean - low + skew
    outside = (centre < -noise - SLIVER * abs(skew)) | (centre > top * (1 + SLIVER) + noise)
    refuse(refusals, outside, mean_reason, low, high, mean, mode)
    # At a border the bounds for a target of 0 jump, so what is on it but for rounding is put on it.
    centre = where(centre <= NOISE * mean, 0.0, where(centre >= top - noise, top, centre))

    unit = power_of_two_above(where(bounded, top, mean - low + sd))
    peak, centre, skew, noise = peak / unit, centre / unit, skew / unit, noise / unit
    top = where(bounded, top / unit, FAR)
    if not some(sd == sd):
        return Standard(top, peak, centre, sd), unit

    scaled = sd / unit
    gross = where(peaked, 3.0, 1.0) * scaled * scaled
    variance = gross - skew * skew
    room = centre * (top - centre)
    blur = SLIVER * gross + 4 * noise * abs(skew)
    reach = where(bounded, noise * top, 0.0)
    outside = (variance < -blur - noise * noise) | (variance > room + blur + reach)
    refuse(refusals, outside, sd_reason, low, high, mean, sd, mode)
    variance = where(variance <= blur, 0.0, variance)
    at_most = (variance > 0) & (variance >= room * (1 - SLIVER) - NOISE * mean / unit * centre)
    variance = where(at_most, room, variance)

    fixed = ~bounded & (variance == 0)  # only one distribution fits, and it has an end
    top = where(fixed, where(peak > centre, peak, centre), top)
    return Standard(top, peak, centre, smaller(variance, room)), unit


def check_each(facts: Given, refusals: Refusals | None) -> None:
    low, high, mean, sd, mode = facts
    for name, x in (("low", low), ("mean", mean), ("sd", sd), ("mode", mode)):
        if some(infinite := abs(x) == np.inf):
            refuse(refusals, infinite, name + " must be a finite number; it is {}.", x)
    refuse(refusals, low < 0, "low must be 0 or more, as demand is never negative; it is {}.", low)
    refuse(refusals, high < 0, "high must be at least low, which is {}; it is {}.", low, high)
    refuse(refusals, sd < 0, "The sd must be 0 or more; it is {}.", sd)
    refuse(
        refusals,
        (sd == sd) & (mean != mean),
        "An sd is of use only with a mean. Give the mean, or leave the sd blank.",
    )
    refuse(
        refusals,
        (high != high) & (sd != sd),
        "Give high, the most that demand can be during the lead time, or both a mean and an sd.",
    )


def _range(low: float, high: float) -> str:
    return f"range {show(low)} to {show(high)}" if high == high else f"low {show(low)}"


def _between(least: float, most: float, given: float) -> str:
    """To six digits, unless it takes more to see that ``given`` is outside."""
    digits = 10 if show(given, 6) in (show(least, 6), show(most, 6)) else 6
    start, end = show(least, digits), show(most, digits)
    if most == np.inf or most != most:
        return f"at least {start}"
    return start if start == end else f"between {start} and {end}"


def mode_reason(low: float, high: float, mode: float) -> str:
    limits = _between(low, high, mode)
    return f"With {_range(low, high)}, the mode must be {limits}; it is {show(mode)}."


def mean_reason(low: float, high: float, mean: float, mode: float) -> str:
    given = f"mode {show(mode)} and " if mode == mode else ""
    limits = _between(*mean_limits(low, high, mode), mean)
    return f"With {given}{_range(low, high)}, the mean must be {limits}; it is {show(mean)}."


def sd_reason(
    low: float, high: float, mean: float, sd: float, mode: float, ends: Any = None
) -> str:
    least, most = ends or sd_limits(low, high, mean, mode)
    given = f"mean {show(mean)}" + (f", mode {show(mode)}" if mode == mode else "")
    limits = _between(least, most, sd)
    return f"With {given} and {_range(low, high)}, the sd must be {limits}; it is {show(sd)}."
