"""Bounds from the range and the mode, and the mean if it is known.

The shortage is convex in Y, so the worst Y sits on the two ends and the best on its mean. For a
stock-out, Y sits on one end and on the point where a line from that end touches the kernel.
"""

from stockbound.bounds import with_mean
from stockbound.bounds.atoms import Atoms
from stockbound.bounds.elementwise import clip, larger, ratio, root, smaller, where
from stockbound.bounds.facts import Standard
from stockbound.bounds.mixture import uniform_shortage
from stockbound.bounds.rows import Numbers

shortage_atoms = with_mean.shortage_atoms


def shortage(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    top, mode, centre, _ = facts
    if not worst:
        return uniform_shortage(smaller(mode, centre), larger(mode, centre), t)
    above, below = uniform_shortage(mode, top, t), uniform_shortage(0.0, mode, t)
    return ratio(centre * above + (top - centre) * below, top)


def stockout(facts: Standard, t: Numbers, worst: bool) -> Numbers:
    top, mode, centre, _ = facts
    if worst:
        below_mode = smaller(ratio(mode + centre - t, mode), 1.0)
        return where(t < mode, below_mode, _most_beyond(top, mode, centre, t))
    below_mode = 1 - _most_beyond(top, top - mode, top - centre, top - t)
    return where(t < mode, below_mode, ratio(larger(centre - t, 0.0), top - mode))


def _most_beyond(top: Numbers, mode: Numbers, centre: Numbers, t: Numbers) -> Numbers:
    """The largest P(X > t) for t at or above the mode."""
    y = clip(t + root(t * (t - mode)), centre, top)
    beyond = where(t > mode, ratio(y - t, y - mode), 1.0)
    return where(top > mode, ratio(centre, y) * beyond, 0.0)


def level_for_shortage(facts: Standard, z: Numbers, worst: bool) -> Numbers:
    top, mode, centre, _ = facts
    if not worst:
        width = abs(mode - centre)
        inside = larger(mode, centre) - root(2 * z * width)
        return where(2 * z <= width, inside, (mode + centre) / 2 - z)
    up = ratio(centre, top)
    rest = z - up * (top - mode) / 2  # what may still be short below the mode
    below_mode = mode - ratio(2 * rest, up + root(up * up + ratio(2 * (1 - up) * rest, mode)))
    return where(rest >= 0, below_mode, top - root(ratio(2 * z * (top - mode) * top, centre)))


def level_for_stockout(facts: Standard, p: Numbers, worst: bool) -> Numbers:
    top, mode, centre, _ = facts
    if worst:
        above_mode = _level_beyond(top, mode, centre, p)
        return where(p * mode >= centre, mode + centre - p * mode, above_mode)
    above_mode = centre - p * (top - mode)
    below_mode = top - _level_beyond(top, top - mode, top - centre, 1 - p)
    return where(above_mode >= mode, above_mode, where(p > 0, below_mode, mode))


def _level_beyond(top: Numbers, mode: Numbers, centre: Numbers, p: Numbers) -> Numbers:
    """The inverse of :func:`_most_beyond`."""
    y = clip((ratio(centre, p) + mode) / 2, centre, top)
    return y - ratio(p * y * (y - mode), centre)


def stockout_atoms(facts: Standard, t: Numbers, worst: bool) -> Atoms:
    top, mode, _, _ = facts
    touch = t + root(t * (t - mode)) if worst else t - root((top - t) * (mode - t))
    return with_mean.stockout_atoms(facts, clip(touch, 0.0, top), worst)
