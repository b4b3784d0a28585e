"""One SKU's facts on the papers' grid, shared by their LP and their MILP."""

from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.facts import Facts
from stockbound.bounds.mixture import Mixture, uniform_shortage, uniform_stockout
from stockbound.bounds.rows import Floats, Numbers, show
from stockbound.errors import InputError

MOMENTS = ("total", "mean", "second_moment")


class Grid(NamedTuple):
    """Candidate pieces of demand, measured from ``low`` in ``unit``, whose weights are unknown.

    Without a mode each piece is a single value. With one, it runs from the mode to its point; this
    kernel holds at every level, whereas equation 4.9 of Janssens et al. (2020) needs t >= mode.
    """

    low: float
    unit: float
    points: Floats
    lows: Floats
    highs: Floats
    rows: list[Floats]
    """With ``values``, the facts: ``rows[i] @ weights == values[i]``."""
    values: list[float]
    names: list[str]

    def shortage(self, t: Numbers) -> Floats:
        return uniform_shortage(self.lows, self.highs, t)

    def stockout(self, t: Numbers) -> Floats:
        with np.errstate(all="ignore"):
            return uniform_stockout(self.lows, self.highs, t)

    def mixture(self, weights: Floats) -> Mixture:
        return Mixture(self.low + self.unit * self.lows, self.low + self.unit * self.highs, weights)

    def too_coarse(self) -> InputError:
        step = self.unit * np.diff(self.points).max(initial=0)
        return InputError(
            f"No distribution on a grid with steps of {show(step)} has these facts. "
            "Use more points, or the exact method."
        )


def check_points(points: int, most: int) -> None:
    if not isinstance(points, Integral) or not 1 <= points <= most:
        raise InputError(f"points must be a whole number from 1 to {most:,}; it is {points}.")


def make_grid(demand: Facts, points: int, extra: ArrayLike = ()) -> Grid:
    """The range in ``points`` equal steps, both ends included, and any ``extra`` demand values."""
    if demand.shape:
        raise InputError("The papers' programs take one SKU. Pick one first, as in demand[0].")
    if demand.refusals is not None and demand.refusals.mask.any():
        raise InputError("These facts were refused.")
    if demand.whole_units:
        raise InputError("The papers' grid does not hold whole units. Use the exact method.")
    if np.isnan(demand.high):
        raise InputError("A grid needs high. Give it, or use the exact method.")
    low, span = demand.low, max(demand.high - demand.low, 0.0)
    # The solver's tolerances are absolute, so the range is brought between 10 and 100.
    unit = 10.0 ** (np.floor(np.log10(span)) - 1) if span else 1.0
    added = np.clip((np.asarray(extra, dtype=float) - low) / unit, 0, span / unit)
    y = np.union1d(np.linspace(0, span / unit, points + 1), added)
    mean, sd, mode = (demand.mean - low) / unit, demand.sd / unit, (demand.mode - low) / unit
    peaked = not np.isnan(mode)
    centre = 2 * mean - mode if peaked else mean
    variance = 3 * sd**2 - (mean - mode) ** 2 if peaked else sd**2
    facts = [(np.ones_like(y), 1.0), (y, centre), (y * y, variance + centre**2)]
    rows, values = map(list, zip(*(fact for fact in facts if not np.isnan(fact[1])), strict=True))
    other = mode if peaked else y
    lows, highs = np.minimum(y, other), np.maximum(y, other)
    return Grid(low, unit, y, lows, highs, rows, values, list(MOMENTS[: len(rows)]))
