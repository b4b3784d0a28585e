"""An expert's estimate of min, most likely and max, read as a triangular distribution."""

from collections.abc import Sequence
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.rows import Floats, Numbers, Refusals, as_numbers, refuse
from stockbound.errors import InputError

LONGEST_LEAD_TIME = 10_000
LARGEST_DEMAND = 1e15


class Triangle(NamedTuple):
    """One triangular distribution. With ``low == high`` it is a fixed number."""

    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return self.low + (self.mode - self.low + self.high - self.low) / 3

    @property
    def sd(self) -> float:
        rise, fall = self.mode - self.low, self.high - self.mode
        return sqrt((rise * rise + rise * fall + fall * fall) / 18)

    def quantile(self, share: Floats) -> Floats:
        """The level that this share of the distribution lies below (Wanke et al. 2016, eq. 1)."""
        width, rise = self.high - self.low, self.mode - self.low
        below = self.low + np.sqrt(share * (rise * width))
        above = self.high - np.sqrt((1 - share) * ((width - rise) * width))
        return np.where(share * width < rise, below, above)

    def shortage(self, level: Floats) -> Floats:
        """The expected units short, E(X - level)+."""
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        above = np.clip(self.high - level, 0, fall) ** 3 / (3 * width * fall or 1)
        left_over = np.clip(level - self.low, 0, rise) ** 3 / (3 * width * rise or 1)
        return np.where(level < self.mode, self.mean - level + left_over, above)

    def density(self, level: Floats) -> Floats:
        """The density at levels inside the range, which must have some width."""
        peak = 2 / (self.high - self.low)
        heights = (peak * (self.mode == self.low), peak, peak * (self.mode == self.high))
        return np.interp(level, self, heights)


def three_points(name: str, estimate: Any) -> tuple[Any, Any, Any]:
    """``(min, most likely, max)``, where a single number stands for all three."""
    if isinstance(estimate, np.ndarray):
        estimate = estimate.tolist()
    if not isinstance(estimate, tuple | list):
        return estimate, estimate, estimate
    if len(estimate) != 3:
        raise InputError(
            f"{name} must be (min, most likely, max), or one number if it is fixed; "
            f"it has {len(estimate)} parts."
        )
    return estimate[0], estimate[1], estimate[2]


def check_triangle(refusals: Refusals | None, name: str, points: Sequence[Numbers]) -> None:
    """Refuse the rows whose estimate of ``demand`` or of ``lead_time`` is not a triangle."""
    low, mode, high = points
    what, most = name.replace("_", " "), LARGEST_DEMAND if name == "demand" else LONGEST_LEAD_TIME
    refuse(
        refusals,
        np.isnan(low) | np.isnan(mode) | np.isnan(high),
        f"The {what} needs a min, a most likely value and a max. If it is fixed, repeat it.",
    )
    refuse(refusals, low < 0, f"The min {what} must be 0 or more; it is {{}}.", low)
    refuse(refusals, low > high, f"The min {what}, {{}}, is above its max, {{}}.", low, high)
    refuse(refusals, high > most, f"The max {what} can be {most:,.6g} at most; it is {{}}.", high)
    refuse(
        refusals,
        (mode < low) | (mode > high),
        f"The most likely {what} must be between its min {{}} and its max {{}}; it is {{}}.",
        low,
        high,
        mode,
    )


def one_triangle(name: str, estimate: Any) -> Triangle:
    """One product's estimate of ``demand`` or of ``lead_time``, checked."""
    points = [as_numbers(name, point) for point in three_points(name, estimate)]
    if any(point.ndim for point in points):
        raise InputError(f"{name} must be three single numbers: this takes one product at a time.")
    check_triangle(None, name, points)
    return Triangle(*map(float, points))
