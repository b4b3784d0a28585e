"""A distribution made of a few uniform pieces and single values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockbound.bounds.elementwise import clip, larger, ratio, where
from stockbound.bounds.rows import Numbers, as_numbers, plain
from stockbound.errors import InputError


def uniform_shortage(low: Numbers, high: Numbers, t: Numbers) -> Numbers:
    """E(X - t)+ for X uniform on [low, high], which may be a single value."""
    return ratio((high - clip(t, low, high)) ** 2, 2 * (high - low)) + larger(low - t, 0.0)


def uniform_stockout(low: Numbers, high: Numbers, t: Numbers) -> Numbers:
    """P(X > t) for X uniform on [low, high], which may be a single value."""
    return where(t < low, 1.0, ratio(high - clip(t, low, high), high - low))


class Piece(NamedTuple):
    """With this probability, demand is spread evenly from ``low`` to ``high``."""

    low: float
    high: float
    probability: float


@dataclass(frozen=True)
class Mixture:
    """Demand is uniform on [lows[i], highs[i]] with probability weights[i].

    The last axis counts the pieces, and the axes before it the SKUs. A piece whose ends are equal
    is a single value.
    """

    lows: NDArray[np.float64]
    highs: NDArray[np.float64]
    weights: NDArray[np.float64]

    def pieces(self) -> list[Piece]:
        """One SKU's pieces, from low to high, without those of probability 0."""
        if self.weights.ndim > 1:
            raise InputError("pieces() describes one SKU. Pick one first, as in demand[0].")
        merged: dict[tuple[float, float], float] = {}
        for low, high, weight in np.stack([self.lows, self.highs, self.weights], 1).tolist():
            if weight > 0:
                merged[low, high] = merged.get((low, high), 0.0) + weight
        return [Piece(*ends, weight) for ends, weight in sorted(merged.items())]

    @property
    def mean(self) -> Numbers:
        return self._average((self.lows + self.highs) / 2)

    @property
    def sd(self) -> Numbers:
        offsets = (self.lows + self.highs) / 2 - np.expand_dims(self.mean, -1)
        return self._average(offsets**2 + (self.highs - self.lows) ** 2 / 12) ** 0.5

    def shortage(self, level: ArrayLike) -> Numbers:
        """Expected units short, E(X - level)+."""
        t = np.expand_dims(as_numbers("level", level), -1)
        return self._average(uniform_shortage(self.lows, self.highs, t))

    def stockout_probability(self, level: ArrayLike) -> Numbers:
        """P(X > level)."""
        t = np.expand_dims(as_numbers("level", level), -1)
        return self._average(uniform_stockout(self.lows, self.highs, t))

    def _average(self, values: Numbers) -> Numbers:
        return plain((self.weights * values).sum(axis=-1))
