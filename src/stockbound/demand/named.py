"""The textbook distributions, fitted to a mean and an sd, for comparison with the bounds."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from stockbound.bounds.elementwise import clip, larger, where
from stockbound.bounds.mixture import uniform_shortage, uniform_stockout
from stockbound.bounds.rows import (
    Numbers,
    Refusals,
    blank_refused,
    broadcast,
    plain,
    read_level,
    refuse,
    spread,
)
from stockbound.bounds.search import first_at_most
from stockbound.bounds.targets import read_targets

_ROOT_3, _ROOT_6 = 3**0.5, 6**0.5
_PEAK = (2 * np.pi) ** -0.5


class Named(ABC):
    """One distribution with this mean and sd. It answers as ``Demand`` does, with one number.

    Subclasses describe (X - mean) / sd; with an sd of 0, demand is exactly the mean.
    """

    _has_end = False

    def __init__(self, mean: ArrayLike, sd: ArrayLike, *, refusals: Refusals | None = None) -> None:
        centre, width = broadcast(mean=mean, sd=sd)
        name = type(self).__name__
        missing = (centre != centre) | (width != width)
        refuse(refusals, missing, f"The {name} distribution needs both a mean and an sd.")
        for fact, x in (("mean", centre), ("sd", width)):
            reason = f"The {fact} must be a finite number, 0 or more; it is {{}}."
            refuse(refusals, (x < 0) | (x == np.inf), reason, x)
        self.mean, self.sd = plain(centre), plain(width)
        self.shape: tuple[int, ...] = centre.shape
        self.refusals = refusals

    def __repr__(self) -> str:
        return f"{type(self).__name__}(mean={self.mean!r}, sd={self.sd!r})"

    def shortage(self, level: ArrayLike) -> Numbers:
        """Expected units short per cycle, E(X - level)+."""
        gap = read_level(level, self.shape, self.refusals) - self.mean
        with np.errstate(all="ignore"):
            varying = self.sd * self._loss(gap / self.sd)
            return plain(larger(where(self.sd > 0, varying, -gap), 0.0) + 0.0)

    def stockout_probability(self, level: ArrayLike) -> Numbers:
        """The chance of a stock-out per cycle, P(X > level)."""
        gap = read_level(level, self.shape, self.refusals) - self.mean
        with np.errstate(all="ignore"):
            return plain(where(self.sd > 0, self._tail(gap / self.sd), np.heaviside(-gap, 0.0)))

    def reorder_point(
        self,
        *,
        max_shortage: ArrayLike | None = None,
        max_stockout: ArrayLike | None = None,
        fill_rate: ArrayLike | None = None,
        order_qty: ArrayLike | None = None,
        lost_sales: ArrayLike = False,
    ) -> Numbers:
        """The smallest level, 0 or more, that meets every target under this distribution."""
        targets = read_targets(
            max_shortage, max_stockout, fill_rate, order_qty, lost_sales, self.refusals
        )
        z, p = (spread("target", x, self.shape) for x in targets)
        refuse(
            self.refusals,
            ((z == 0) | (p == 0)) & (self.sd > 0) & (not self._has_end),
            f"The {type(self).__name__} distribution has no upper limit, so no stock rules out "
            "every shortage. Allow a small one.",
        )
        with np.errstate(all="ignore"):
            varies = self.sd > 0
            by_shortage = where(varies & (z < np.inf), self.sd * self._for_loss(z / self.sd), -z)
            by_stockout = where(p == 1, -np.inf, where(varies, self.sd * self._for_tail(p), 0 * p))
            level = larger(self.mean + np.fmax(by_shortage, by_stockout), 0.0)
        return plain(blank_refused(level, self.refusals))

    @abstractmethod
    def _loss(self, k: Numbers) -> Numbers: ...

    @abstractmethod
    def _tail(self, k: Numbers) -> Numbers: ...

    @abstractmethod
    def _for_loss(self, loss: Numbers) -> Numbers: ...

    @abstractmethod
    def _for_tail(self, p: Numbers) -> Numbers: ...


class Normal(Named):
    """The textbook rule.

    >>> round(Normal(mean=25, sd=10).reorder_point(max_stockout=0.05), 2)
    41.45
    """

    def _loss(self, k: Numbers) -> Numbers:
        return _PEAK * np.exp(-k * k / 2) - k * ndtr(-k)

    def _tail(self, k: Numbers) -> Numbers:
        return ndtr(-k)

    def _for_loss(self, loss: Numbers) -> Numbers:
        # The loss is log-concave, so from this start above the root Newton's steps only descend.
        loss = larger(loss, 1e-290)
        k = where(loss < _PEAK, np.sqrt(-2 * np.log(loss / _PEAK)), _PEAK - loss)
        for _ in range(5):
            tail = ndtr(-k)
            value = _PEAK * np.exp(-k * k / 2) - k * tail
            k = k + np.log(value / loss) * value / tail
        return k

    def _for_tail(self, p: Numbers) -> Numbers:
        return -ndtri(p)


class Gamma(Named):
    """Never negative, and skewed to the right. Its shape is (mean / sd)^2."""

    def __init__(self, mean: ArrayLike, sd: ArrayLike, *, refusals: Refusals | None = None) -> None:
        super().__init__(mean, sd, refusals=refusals)
        reason = "With a mean of 0 the Gamma distribution's sd must be 0; it is {}."
        refuse(refusals, (self.mean == 0) & (self.sd > 0), reason, self.sd)
        with np.errstate(all="ignore"):
            self._ratio = np.divide(self.mean, self.sd)

    def _loss(self, k: Numbers) -> Numbers:
        return _gamma_loss(k, self._ratio)

    def _tail(self, k: Numbers) -> Numbers:
        return gammaincc(self._ratio**2, larger(k + self._ratio, 0.0) * self._ratio)

    def _for_loss(self, loss: Numbers) -> Numbers:
        loss, ratio = np.broadcast_arrays(loss, self._ratio)
        flat = loss.ravel()
        # No distribution needs less than the first, or more than Scarf's bound.
        k = first_at_most(_gamma_loss, flat, -flat, 1 / (4 * flat) - flat, ratio.ravel())
        return k.reshape(loss.shape)[()]

    def _for_tail(self, p: Numbers) -> Numbers:
        return gammainccinv(self._ratio**2, p) / self._ratio - self._ratio


def _gamma_loss(k: Numbers, ratio: Numbers) -> Numbers:
    shape, x = ratio**2, larger(k + ratio, 0.0) * ratio
    return ratio * gammaincc(shape + 1, x) - (k + ratio) * gammaincc(shape, x)


class Uniform(Named):
    """Even over mean +/- 1.73 sd."""

    _has_end = True

    def _loss(self, k: Numbers) -> Numbers:
        return uniform_shortage(-_ROOT_3, _ROOT_3, k)

    def _tail(self, k: Numbers) -> Numbers:
        return uniform_stockout(-_ROOT_3, _ROOT_3, k)

    def _for_loss(self, loss: Numbers) -> Numbers:
        return where(loss < _ROOT_3, _ROOT_3 - np.sqrt(4 * _ROOT_3 * loss), -loss)

    def _for_tail(self, p: Numbers) -> Numbers:
        return _ROOT_3 * (1 - 2 * p)


class Triangular(Named):
    """A symmetric triangle over mean +/- 2.45 sd."""

    _has_end = True

    def _loss(self, k: Numbers) -> Numbers:
        return larger(_ROOT_6 - abs(k), 0.0) ** 3 / 36 + larger(-k, 0.0)

    def _tail(self, k: Numbers) -> Numbers:
        outer = larger(_ROOT_6 - abs(k), 0.0) ** 2 / 12
        return where(k < 0, 1 - outer, outer)

    def _for_loss(self, loss: Numbers) -> Numbers:
        # Below the mean, u = k + sqrt(6) solves u^3 - 36 u + 36 (sqrt(6) - loss) = 0.
        angle = np.arcsin(clip((_ROOT_6 - loss) * _ROOT_3 / 4, 0.0, 1.0))
        below = where(loss < _ROOT_6, 4 * _ROOT_3 * np.sin(angle / 3) - _ROOT_6, -loss)
        return where(loss <= _ROOT_6 / 6, _ROOT_6 - np.cbrt(36 * loss), below)

    def _for_tail(self, p: Numbers) -> Numbers:
        return where(p <= 0.5, _ROOT_6 - np.sqrt(12 * p), np.sqrt(12 * (1 - p)) - _ROOT_6)
