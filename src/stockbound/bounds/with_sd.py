"""Bounds from the range, mean and sd: Tables 1-4 and 9-11 of Ramaekers and Janssens (2012)."""

from stockbound.bounds.atoms import Atoms, Moments
from stockbound.bounds.elementwise import clip, larger, ratio, root, where
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers

# At the largest sd the stock-out bound is a step; a target equal to it but for rounding meets it.
_STEP = 1 - 1e-12


def shortage(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    _, top, mean, variance, lower, upper = Moments.of(facts)
    if not worst:
        return larger(larger(mean - t, ratio(mean * (upper - t), top)), 0.0)
    gap = t - mean
    radius = root(variance + gap * gap)
    scarf = where(gap > 0, ratio(variance, radius + gap), radius - gap) / 2
    near_top = ratio(variance * (top - t), variance + (top - mean) ** 2)
    near_bottom = ratio(mean * (upper - t), upper)
    return where(2 * t <= upper, near_bottom, where(2 * t >= top + lower, near_top, scarf))


def stockout(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    _, top, mean, variance, lower, upper = Moments.of(facts)
    square = (t - mean) ** 2
    if worst:
        between = ratio(mean + (top - mean) * ratio(lower, t), top)
        return where(t >= upper, ratio(variance, variance + square), where(t < lower, 1.0, between))
    between = ratio(mean * larger(upper - t, 0.0), top * (top - t))
    return where(t < lower, ratio(square, variance + square), between)


def level_for_shortage(facts: Standard, z: Numbers, worst: bool) -> Numbers:
    _, top, mean, variance, _, upper = Moments.of(facts)
    if not worst:
        return larger(mean - z, upper - ratio(top * z, mean))
    near_top = top - ratio(z * (variance + (top - mean) ** 2), variance)
    scarf = mean - z + ratio(variance, 4 * z)
    tight = where(2 * z * (top - mean) < variance, near_top, scarf)
    return where(2 * z >= mean, ratio((mean - z) * upper, mean), tight)


def level_for_stockout(facts: Standard, p: Numbers, worst: bool) -> Numbers:
    _, top, mean, variance, lower, upper = Moments.of(facts)
    if worst:
        cantelli = mean + root(ratio(variance * (1 - p), p))
        level = where(p * upper > mean, ratio(lower * (top - mean), p * top - mean), cantelli)
    else:
        tight = top - ratio(mean * (top - upper), mean - p * top)
        tight = where(top > 2 * upper, ratio(mean * upper - p * top * top, mean - p * top), tight)
        loose = p * (variance + (top - mean) ** 2) >= variance
        level = where(loose, mean - root(variance * p / (1 - p)), tight)
    widest = (lower == 0) & (upper == top)
    return where(widest, where(p * top >= mean * _STEP, 0.0, top), level)


def shortage_atoms(facts: Standard, t: Numbers, worst: bool) -> Atoms:
    moments = Moments.of(facts)
    if not worst:
        return moments.through(clip(t, moments.lower, moments.upper))
    radius = root(moments.variance + (t - moments.centre) ** 2)
    return moments.through(clip(t + radius, moments.upper, moments.top))


def stockout_atoms(facts: Standard, t: Numbers, worst: bool) -> Atoms:
    return Moments.of(facts).through(t)
