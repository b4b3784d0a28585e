"""The distributions on two or three points among which every extreme case lies."""

from typing import NamedTuple

from stockbound.bounds.elementwise import clip, ratio, where
from stockbound.bounds.facts import Standard
from stockbound.bounds.rows import Numbers


class Atoms(NamedTuple):
    points: tuple[Numbers, ...]
    weights: tuple[Numbers, ...]


def two_points(left: Numbers, right: Numbers, centre: Numbers) -> Atoms:
    """The distribution on two points that has this mean."""
    gap = right - left
    weights = where(gap > 0, ratio(right - centre, gap), 1.0), ratio(centre - left, gap), 0.0
    return Atoms((left, right, right), weights)


class Moments(NamedTuple):
    """A range, mean and variance. Each point of the range picks out one distribution with them."""

    bottom: Numbers
    top: Numbers
    centre: Numbers
    variance: Numbers
    lower: Numbers
    """The partner of ``top`` in a two-point distribution: the papers' b'."""
    upper: Numbers
    """The partner of ``bottom``: the papers' 0'."""

    @classmethod
    def of(cls, facts: Standard) -> "Moments":
        top, _, centre, variance = facts
        widest = (variance > 0) & (variance >= centre * (top - centre))
        lower = where(widest, 0.0, centre - ratio(variance, top - centre))
        upper = where(widest, top, centre + ratio(variance, centre))
        return cls(0.0, top, centre, variance, lower, upper)

    def seen_from(self, origin: Numbers, mirrored: Numbers) -> "Moments":
        """The same, measured from ``origin``: downwards where ``mirrored``, else upwards."""
        bottom, top, centre, variance, lower, upper = self
        return Moments(
            where(mirrored, origin - top, bottom - origin),
            where(mirrored, origin - bottom, top - origin),
            where(mirrored, origin - centre, centre - origin),
            variance,
            where(mirrored, origin - upper, lower - origin),
            where(mirrored, origin - lower, upper - origin),
        )

    def pair(self, point: Numbers) -> Atoms:
        """On ``point``, which is outside (lower, upper), and one partner."""
        gap = point - self.centre
        total = self.variance + gap * gap
        partner = self.centre - ratio(self.variance * gap, gap * gap)
        weights = where(total > 0, ratio(gap * gap, total), 1.0), ratio(self.variance, total)
        return Atoms((clip(partner, self.bottom, self.top), point), weights)

    def triple(self, point: Numbers) -> Atoms:
        """On both ends and ``point``, which is in [lower, upper].

        The weights are products, never differences, so a tiny one keeps all its digits.
        """
        bottom, top, centre, _, lower, upper = self
        down, up, _ = two_points(bottom, top, centre).weights
        left, right = point - bottom, top - point
        weights = (
            down * where(left > 0, ratio(point - lower, left), 1.0),
            down * ratio(lower - bottom, left) + up * ratio(top - upper, right),
            up * where(right > 0, ratio(upper - point, right), 1.0),
        )
        return Atoms((bottom, point, top), weights)

    def through(self, point: Numbers) -> Atoms:
        """The distribution with the most weight on ``point``."""
        inside = (self.lower <= point) & (point <= self.upper)
        (partner, _), (far, near) = self.pair(point)
        first, middle, last = self.triple(point).weights
        return Atoms(
            (where(inside, self.bottom, partner), point, self.top),
            (where(inside, first, far), where(inside, middle, near), where(inside, last, 0.0)),
        )
