"""Bounds from the range, and the mean if it is known.

Like its three siblings, this module works on standard facts, for levels t in [0, top), shortage
targets below the mean and stock-out targets below 1. ``engine`` handles the rest.
"""

from stockbound.bounds.atoms import Atoms, two_points
from stockbound.bounds.elementwise import larger, ratio, smaller, where
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers


def shortage(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    top, _, mean, _ = facts
    return ratio(mean * (top - t), top) if worst else larger(mean - t, 0.0)


def stockout(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    top, _, mean, _ = facts
    return smaller(ratio(mean, t), 1.0) if worst else ratio(larger(mean - t, 0.0), top - t)


def level_for_shortage(facts: Standard, z: Numbers, worst: bool) -> Numbers:
    top, _, mean, _ = facts
    return top - ratio(z * top, mean) if worst else mean - z


def level_for_stockout(facts: Standard, p: Numbers, worst: bool) -> Numbers:
    top, _, mean, _ = facts
    return ratio(mean, p) if worst else where(mean < top, (mean - p * top) / (1 - p), top)


def shortage_atoms(facts: Standard, t: Numbers, worst: bool) -> Atoms:
    top, _, mean, _ = facts
    return two_points(0.0, top, mean) if worst else two_points(mean, mean, mean)


def stockout_atoms(facts: Standard, t: Numbers, worst: bool) -> Atoms:
    top, _, mean, _ = facts
    if worst:
        return two_points(0.0, larger(t, mean), mean)
    return two_points(smaller(t, mean), top, mean)
