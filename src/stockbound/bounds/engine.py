"""Sending each row to the formulas for its facts, and the cases that all of them share."""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from stockbound.bounds import with_mean, with_mode, with_sd, with_sd_and_mode
from stockbound.bounds.elementwise import clip, larger, where
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers, rows_of

_FAMILIES = (with_mean, with_mode, with_sd, with_sd_and_mode)
_BLOCK = 16_384  # rows at a time, so that the temporaries stay in the processor's cache

Question = Callable[[ModuleType, Standard, Numbers, bool], Numbers]


def shortage(family: ModuleType, facts: Standard, t: Numbers, worst: bool) -> Numbers:
    inside = family.shortage(facts, clip(t, 0.0, facts.top), worst)
    return where(t <= 0, _mean(facts) - t, where(t >= facts.top, 0.0, inside))


def stockout(family: ModuleType, facts: Standard, t: Numbers, worst: bool) -> Numbers:
    inside = family.stockout(facts, clip(t, 0.0, facts.top), worst)
    return where(t < 0, 1.0, where(t >= facts.top, 0.0, inside))


def level_for_shortage(family: ModuleType, facts: Standard, z: Numbers, worst: bool) -> Numbers:
    mean = _mean(facts)
    inside = family.level_for_shortage(facts, z, worst)
    return where(z >= mean, mean - z, clip(inside, 0.0, facts.top))


def level_for_stockout(family: ModuleType, facts: Standard, p: Numbers, worst: bool) -> Numbers:
    inside = family.level_for_stockout(facts, p, worst)
    return where(p >= 1, -np.inf, clip(inside, 0.0, facts.top))


def shortage_atoms(family: ModuleType, facts: Standard, t: Numbers, worst: bool) -> Numbers:
    return _stack(*family.shortage_atoms(facts, clip(t, 0.0, facts.top), worst))


def stockout_atoms(family: ModuleType, facts: Standard, t: Numbers, worst: bool) -> Numbers:
    return _stack(*family.stockout_atoms(facts, clip(t, 0.0, facts.top), worst))


def ask(
    question: Question, facts: Standard, x: Numbers, worst: bool, each: tuple[int, ...] = ()
) -> Numbers:
    """Answer ``question`` at ``x`` for every row; NaN where ``x`` is NaN.

    ``each`` is the shape of one row's answer.
    """
    if not isinstance(x, np.ndarray):
        if x != x:
            return np.full(each, np.nan)[()]
        return question(_FAMILIES[_family(facts)], _complete(facts, worst), x, worst)
    flat = Standard(*(np.broadcast_to(field, x.shape).reshape(-1) for field in facts))
    xs = x.reshape(-1)
    answer = np.full((x.size, *each), np.nan)
    for start in range(0, x.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        some, at, out = _complete(rows_of(flat, block), worst), xs[block], answer[block]
        codes = np.where(at == at, _family(some), -1)
        for code, family in enumerate(_FAMILIES):
            rows = np.flatnonzero(codes == code)
            if rows.size == at.size:
                out[:] = question(family, some, at, worst)
            elif rows.size:
                out[rows] = question(family, rows_of(some, rows), at[rows], worst)
    return answer.reshape(x.shape + each)


def _family(facts: Standard) -> Numbers:
    peaked = facts.mode == facts.mode
    return where(facts.variance == facts.variance, where(peaked, 3, 2), where(peaked, 1, 0))


def _complete(facts: Standard, worst: bool) -> Standard:
    """Where no mean is known, the worst Y is all at the top and the best all at the bottom."""
    top, mode, centre, variance = facts
    centre = where(centre == centre, centre, top if worst else 0.0)
    return Standard(top, mode, centre, variance)


def _mean(facts: Standard) -> Numbers:
    return where(facts.mode == facts.mode, (facts.centre + facts.mode) / 2, facts.centre)


def _stack(points: tuple[Numbers, ...], weights: tuple[Numbers, ...]) -> Numbers:
    columns = np.broadcast_arrays(*points, *(larger(w, 0.0) for w in weights))
    return np.stack(columns, axis=-1)
