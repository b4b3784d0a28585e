"""The demand that sell-outs hid. Such a period is right-censored: demand was at least the sales.

Only the size of a sale is censored, so sizes are modelled apart from how often they come:

    sqrt(size / season) = centre (1 + spread z)

The centre is a mean over nearby periods, the spread is the item's own, and each leaves out the
period itself. z has one distribution for the whole range. Stock runs out at a different z each
time, so the sales show its upper tail. The three are fitted in turn, with each censored size
replaced by its moments (EM: Dempster, Laird and Rubin 1977).
"""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.features import Past
from stockbound.replenishing.forecast.sampling import like_parts, phases

_ROUNDS = 5
_BANDWIDTH, _FAR = 6.0, 0.03  # of the centre: in periods, and the weight of any period at all
_USUAL_SPREAD, _USUAL_CASES = 0.15, 4.0  # a prior, and the periods that it counts as
_KNOTS = np.array([-3, -1, 0, 0.7, 1.4, 2.2, 1e9])
_USUAL_HAZARD = np.array([0.1, 0.6, 1.0, 1.2, 1.2, 1.2])
_RAREST = 6.0  # -log of the least chance that is drawn
_MOST_OF_LARGEST = 2  # times the item's largest real sale, which no estimate passes
_FEWEST_MARKED = 10  # items, to show that marks were not kept before the first
_MOST_UNMARKED = 0.15  # of the periods before that, which are taken to have sold out


class Hidden(NamedTuple):
    """Units beyond the sales, by item and period."""

    expected: Numbers
    drawn: Numbers
    """One likely outcome, which varies as demand does."""


def hidden_demand(past: Past, sold_out: Numbers, numbers: Numbers) -> Hidden:
    """``past.seen`` is 0 in a sold-out period with no sales, whose whole demand is hidden."""
    found = Hidden(*np.zeros((2, *sold_out.shape)))
    first = _first_marked(past.sales > 0, sold_out)
    for rows in like_parts(past.sales):
        luck = phases(numbers[rows] * 2**0.5 % 1, sold_out.shape[1])
        found.expected[rows], found.drawn[rows] = _hidden(
            past.rows(rows), sold_out[rows], first, luck
        )
    return found


def _first_marked(sold: Numbers, sold_out: Numbers) -> int:
    """When the record of sell-outs began, if too many came since for there to have been none."""
    first = int(sold_out.any(0).argmax())
    missing = sold_out.sum() * sold[:, :first].sum() / max(sold[:, first:].sum(), 1)
    return first if min(sold_out.any(1).sum(), missing) >= _FEWEST_MARKED else 0


def _hidden(past: Past, sold_out: Numbers, first: int, luck: Numbers) -> Hidden:
    sales, seen, season, unit = past
    time, sold = np.arange(sales.shape[1]), sales > 0
    near = np.exp(-np.minimum(abs(time[:, None] - time) / _BANDWIDTH, 25)) + _FAR
    near[time, time] = 0
    weight, cut, marked = sold * np.minimum(season, 1), sold & sold_out, time >= first
    nearby, cases = (
        weight @ near + _FAR * weight + 1e-30,
        weight.sum(1, keepdims=True) - weight + _USUAL_CASES,
    )
    # A whole number stands for the sizes that round to it.
    root, least, exact = (
        np.sqrt(np.maximum(sales + unit * part, 0) / season)
        for part in (0, -0.5, (97 * luck % 1) * ~cut - 0.5)
    )
    most = _MOST_OF_LARGEST * sales.max(1, keepdims=True)
    doubt, own = None, _FAR * weight * root  # not as raised, or a lone sale would raise itself
    for _ in range(_ROUNDS):
        centre = ((weight * root) @ near + own) / nearby
        error = root / centre - 1
        squares = weight * (error**2 + unit / (48 * np.maximum(sales, 1) ** 2))
        usual = squares[~cut].sum() + _USUAL_CASES * _USUAL_SPREAD**2
        usual /= weight[~cut].sum() + _USUAL_CASES
        squares[cut] += weight[cut] * (usual if doubt is None else doubt / centre[cut] ** 2)
        spread = np.sqrt((squares.sum(1, keepdims=True) - squares + _USUAL_CASES * usual) / cases)
        swing = (weight * error / spread).sum(0) / (weight.sum(0) + 10)
        centre *= np.maximum(1 + swing * spread, 0.3)
        scale = centre * spread
        z = (exact - centre) / scale
        shape = _Shape(z[sold & marked], cut[sold & marked])
        mean, variance = shape.moments(z[cut])
        root[cut] = np.minimum(centre[cut] + scale[cut] * mean, np.sqrt(most / season)[cut])
        doubt = np.minimum(scale[cut] ** 2 * variance, root[cut] ** 2)

    # The chance that a period hid anything. One with no sales hid a sale as often as they come.
    often = (sold @ near + _FAR * sold) / (seen @ near + _FAR * seen)
    chance = sold_out * 1.0
    for kind, sign in ((sold, z), (~sold & (seen + sold_out > 0), 5 * often - 2.5)) * (first > 0):
        chance[kind & ~marked] = _share(
            sold_out[kind & marked], sign[kind & marked], sign[kind & ~marked]
        )
    chance *= np.where(sold, 1, often)
    some = np.nonzero(chance)
    z = np.where(sold, (least - centre) / scale, -np.inf)[some]
    centre, scale, chance, luck = centre[some], scale[some], chance[some], luck[some]
    mean, variance = shape.moments(z)
    size = season[some] * ((centre + scale * mean) ** 2 + scale**2 * variance)
    drawn = shape.beyond(z, np.minimum(luck / chance, 1))
    drawn = season[some] * np.maximum(centre + scale * drawn, 0) ** 2
    drawn = np.where(unit[some[0], 0] > 0, np.maximum(np.round(drawn), 1), drawn)
    size, drawn = np.minimum([size, drawn], most[some[0], 0])
    found = Hidden(*np.zeros((2, *sales.shape)))
    found.expected[some] = chance * np.maximum(size - sales[some], 0)
    found.drawn[some] = (luck < chance) * np.maximum(drawn - sales[some], 0)
    return found


def _share(marks: Numbers, signs: Numbers, at: Numbers) -> Numbers:
    """The share of periods that sold out, among those with a like sign: a kernel regression."""
    grid = np.linspace(-3, 3, 9)
    like = np.maximum(1 - abs(signs.clip(-3, 3)[:, None] - grid) / (grid[1] - grid[0]), 0)
    share = np.interp(at, grid, marks @ like / (like.sum(0) + 1))
    return share * min(1, _MOST_UNMARKED * len(at) / (share.sum() + 1e-9))


class _Shape:
    """The distribution of z, with a constant hazard between knots: events over exposure."""

    def __init__(self, z: Numbers, censored: Numbers) -> None:
        widths = np.diff(_KNOTS)
        exposure = np.array(
            [(z - k).clip(0, w).sum() for k, w in zip(_KNOTS, widths, strict=False)]
        )
        events = np.histogram(z[~censored], _KNOTS)[0]
        hazard = (events + _USUAL_CASES * _USUAL_HAZARD) / (exposure + _USUAL_CASES)
        self._cumulative = np.append(0, (hazard * widths).cumsum())

    def beyond(self, z: Numbers, chance: Numbers) -> Numbers:
        """What is exceeded with this chance, given that ``z`` is."""
        further = -np.log(np.maximum(chance, np.exp(-_RAREST)))
        return np.interp(np.interp(z, _KNOTS, self._cumulative) + further, self._cumulative, _KNOTS)

    def moments(self, z: Numbers) -> tuple[Numbers, Numbers]:
        """The mean and variance, given that ``z`` is exceeded."""
        grid, z = np.linspace(_KNOTS[0], _KNOTS[-2], 27), np.maximum(z, _KNOTS[0])
        values = self.beyond(grid[:, None], np.arange(0.5, 200) / 200)
        return z + np.interp(z, grid, values.mean(1) - grid), np.interp(z, grid, values.var(1))
