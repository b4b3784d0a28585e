"""Probability distributions: Excel's limits on the arguments, and SciPy's values."""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from statistics import NormalDist
from typing import Any

from stockbound.calculator.formulas.builtin import Doubt, builtin, require

_normal_quantile = NormalDist().inv_cdf


@cache
def _special() -> Any:
    return import_module("scipy.special")


def _declare(names: str, letters: str, allowed: Callable[..., bool], compute: Callable) -> None:
    """``allowed`` gets the numbers. Where it does not hold, the result is #NUM!."""

    @builtin(names, letters, len(letters))
    def function(*given: Any) -> float:
        require(allowed(*given[: len(letters.rstrip("b"))]))
        return float(compute(*given))


def _normal(z: float, cumulative: bool, scale: float = 1) -> float:
    if cumulative:
        return math.erfc(-z / math.sqrt(2)) / 2
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / scale


def _trials(count: float, hits: int, misses: int, chance: float) -> float:
    """The chance of some hits and misses, in any of the orders of ``count`` with those misses."""
    orders = -math.log(count + 1) - _special().betaln(count - misses + 1, misses + 1)
    return math.exp(orders + _special().xlogy(hits, chance) + _special().xlog1py(misses, -chance))


def _binomial(k: float, n: float, chance: float, cumulative: bool) -> float:
    k, n = int(k), int(n)
    if not cumulative:
        return _trials(n, k, n - k, chance)
    return 1.0 if k >= n else _special().betaincc(k + 1, n - k, chance)


def _binomial_quantile(n: float, chance: float, share: float) -> float:
    if {chance, share} & {0, 1}:
        raise Doubt("with a probability of 0 or 1")
    low, high = 0, int(n)
    while low < high:
        reached = _binomial(middle := (low + high) // 2, n, chance, True)
        if math.isclose(reached, share, rel_tol=1e-13):
            raise Doubt("where the result hangs on digits beyond the 15th")
        low, high = (low, middle) if reached > share else (middle + 1, high)
    return low


def _negative_binomial(misses: float, hits: float, chance: float, cumulative: bool) -> float:
    misses, hits = int(misses), int(hits)
    if chance in (0, 1):
        raise Doubt("with a probability of 0 or 1")
    if cumulative:
        return _special().betainc(hits, misses + 1, chance)
    return _trials(misses + hits - 1, hits, misses, chance)


def _poisson(k: float, mean: float, cumulative: bool) -> float:
    if cumulative:
        return _special().gammaincc(int(k) + 1, mean)
    return math.exp(_special().xlogy(int(k), mean) - mean - math.lgamma(int(k) + 1))


def _off_the_edge(x: float, shape: float) -> None:
    if not x and shape <= 1:
        raise Doubt("for the density at 0")


def _gamma(x: float, shape: float, scale: float, cumulative: bool) -> float:
    if cumulative:
        return _special().gammainc(shape, x / scale)
    _off_the_edge(x, shape)
    return math.exp(_special().xlogy(shape - 1, x / scale) - x / scale - math.lgamma(shape)) / scale


def _weibull(x: float, shape: float, scale: float, cumulative: bool) -> float:
    if x and shape * max(math.log(x / scale), math.log(1 / scale)) > 700:
        raise Doubt("with a shape so large that Excel may overflow")
    hazard = (x / scale) ** shape
    if cumulative:
        return -math.expm1(-hazard)
    _off_the_edge(x, shape)
    return x and shape / x * hazard * math.exp(-hazard)


def _student(x: float, freedom: float, cumulative: bool) -> float:
    n = int(freedom)
    if cumulative:
        return _special().stdtr(n, x)
    return math.exp(-_special().betaln(0.5, n / 2) - (n + 1) / 2 * math.log1p(x * x / n)) / n**0.5


def _quantile(p: float, _: float, scale: float) -> bool:
    return 0 < p < 1 and scale > 0


def _shaped(x: float, shape: float, scale: float) -> bool:
    return x >= 0 and shape > 0 and scale > 0


for _row in (
    ("NORM.S.DIST", "nb", lambda z: True, _normal),
    ("NORMSDIST", "n", lambda z: True, lambda z: _normal(z, True)),
    ("NORM.S.INV NORMSINV", "n", lambda p: 0 < p < 1, _normal_quantile),
    ("NORM.DIST NORMDIST", "nnnb", lambda x, m, s: s > 0,
     lambda x, m, s, cumulative: _normal((x - m) / s, cumulative, s)),
    ("NORM.INV NORMINV", "nnn", _quantile, lambda p, m, s: m + s * _normal_quantile(p)),
    ("STANDARDIZE", "nnn", lambda x, m, s: s > 0, lambda x, m, s: (x - m) / s),
    ("CONFIDENCE.NORM", "nnn", lambda p, s, n: 0 < p < 1 and s > 0 and n >= 1,
     lambda p, s, n: -_normal_quantile(p / 2) * s / math.sqrt(int(n))),
    ("LOGNORM.DIST", "nnnb", lambda x, m, s: x > 0 and s > 0,
     lambda x, m, s, cumulative: _normal((math.log(x) - m) / s, cumulative, s * x)),
    ("LOGNORM.INV", "nnn", _quantile, lambda p, m, s: math.exp(m + s * _normal_quantile(p))),
    ("BINOM.DIST BINOMDIST", "nnnb", lambda k, n, p: 0 <= k < n // 1 + 1 and 0 <= p <= 1,
     _binomial),
    ("BINOM.INV", "nnn", lambda n, p, q: n >= 0 and 0 <= p <= 1 and 0 <= q <= 1,
     _binomial_quantile),
    ("NEGBINOM.DIST", "nnnb", lambda k, n, p: k >= 0 and n >= 1 and 0 <= p <= 1,
     _negative_binomial),
    ("POISSON POISSON.DIST", "nnb", lambda k, mean: k >= 0 and mean >= 0, _poisson),
    ("EXPON.DIST", "nnb", lambda x, rate: x >= 0 and rate > 0,
     lambda x, r, cumulative: -math.expm1(-r * x) if cumulative else r * math.exp(-r * x)),
    ("GAMMA.DIST GAMMADIST", "nnnb", _shaped, _gamma),
    ("GAMMA.INV GAMMAINV", "nnn", lambda p, shape, scale: p < 1 and _shaped(p, shape, scale),
     lambda p, shape, scale: _special().gammaincinv(shape, p) * scale),
    ("CHISQ.INV", "nn", lambda p, n: 0 <= p < 1 and 1 <= n <= 1e10,
     lambda p, n: _special().gammaincinv(int(n) / 2, p) * 2),
    ("WEIBULL.DIST", "nnnb", _shaped, _weibull),
    ("T.DIST", "nnb", lambda x, n: n >= 1, _student),
    ("T.INV", "nn", lambda p, n: 0 < p < 1 and n >= 1, lambda p, n: _special().stdtrit(int(n), p)),
    ("T.INV.2T", "nn", lambda p, n: 0 < p <= 1 and n >= 1,
     lambda p, n: -_special().stdtrit(int(n), p / 2)),
):  # fmt: skip
    _declare(*_row)
