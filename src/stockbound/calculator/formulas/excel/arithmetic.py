"""Rounding, and the functions of a pocket calculator."""

import decimal
import math
import random
from collections.abc import Callable

from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.values import shown
from stockbound.cells import CellError

_WIDE = decimal.Context(prec=700)


def _rounding(name: str, mode: str, least: int) -> None:
    @builtin(name, "ni", least)
    def rounded(value: float, digits: int = 0) -> float:
        step = decimal.Decimal(f"1e{-max(-320, min(320, digits))}")
        return float(decimal.Decimal(f"{value:.15g}").quantize(step, mode, _WIDE)) + 0.0


_rounding("ROUND", decimal.ROUND_HALF_UP, 2)
_rounding("ROUNDUP", decimal.ROUND_UP, 2)
_rounding("ROUNDDOWN", decimal.ROUND_DOWN, 2)
_rounding("TRUNC", decimal.ROUND_DOWN, 1)


def _to_multiple(name: str, whole: Callable[[float], int]) -> None:
    @builtin(name, "nn")
    def rounded(value: float, step: float) -> float:
        if not value or (not step and name == "CEILING"):
            return 0.0
        require(not step < 0 < value)
        return whole(shown(value / step)) * step

    @builtin(f"{name}.MATH", "nNn")
    def with_any_step(value: float, step: float | None = 1.0, mirrored: float = 0) -> float:
        step = 1.0 if step is None else abs(step)
        return step and rounded(value, -step if mirrored and value < 0 else step)


_to_multiple("CEILING", math.ceil)
_to_multiple("FLOOR", math.floor)


@builtin("MROUND", "dd")
def _nearest_multiple(value: float, step: float) -> float:
    require(value * step >= 0)
    if step % 0.5 and shown(value / step) % 1 == 0.5:
        raise Doubt("halfway between multiples of a fraction, where its direction is undefined")
    return step and math.floor(value / step + 0.5) * step


def _quotient(value: float, divisor: float) -> float:
    """Refused where the divisor fits a whole number of times only if rounding is ignored."""
    ratio = value / divisor
    if abs(ratio) >= 1e12 or (shown(ratio) % 1 == 0 and math.fmod(value, divisor)):
        raise Doubt("where the result hangs on digits beyond the 15th")
    return ratio


@builtin("MOD", "nn")
def _remainder(value: float, divisor: float) -> float:
    _quotient(value, divisor)
    return value % divisor


@builtin("QUOTIENT", "dd")
def _whole_quotient(value: float, divisor: float) -> float:
    ratio = value / divisor
    return float(int(ratio if ratio % 1 == 0 else _quotient(value, divisor)))


@builtin("COMBIN", "nn")
def _combinations(count: float, chosen: float) -> float:
    require(count >= 0 and chosen >= 0 and int(chosen) <= count)
    require(min(chosen, count - chosen) < 1030)  # more would overflow
    return float(math.comb(int(count), int(chosen)))


@builtin("FACT", "n")
def _factorial(count: float) -> float:
    require(0 <= count < 171)
    return float(math.factorial(int(count)))


@builtin("GAMMALN", "n")
def _log_gamma(value: float) -> float:
    require(value > 0)
    return math.lgamma(value)


@builtin("ATAN2", "nn")
def _angle(x: float, y: float) -> float:
    require(x or y, CellError.DIV0)
    return math.atan2(y + 0.0, x)


@builtin("RANDBETWEEN", "dd")
def _random_whole(low: float, high: float) -> float:
    require(low <= high)
    return float(random.randint(math.ceil(low), max(math.ceil(low), math.floor(high))))


def _away_from_zero(value: float, odd: int) -> float:
    return (math.ceil((shown(abs(value)) + odd) / 2) * 2 - odd) * (-1.0 if value < 0 else 1.0)


def _periodic(function: Callable[[float], float]) -> Callable[[float], float | CellError]:
    return lambda angle: function(angle) if abs(angle) < 2**27 else CellError.NUM


for _name in ("ACOS", "ASIN", "ATAN", "DEGREES", "EXP", "GAMMA", "RADIANS", "SQRT", "TANH"):
    builtin(_name, "n", 1)(getattr(math, _name.lower()))
for _name in ("COS", "SIN", "TAN"):
    builtin(_name, "n")(_periodic(getattr(math, _name.lower())))
builtin("ABS", "n", 1)(abs)
builtin("ERF", "dd")(lambda a, b=None: math.erf(a) if b is None else math.erf(b) - math.erf(a))
builtin("ERFC", "d", 1)(math.erfc)
builtin("EVEN", "n")(lambda value: _away_from_zero(value, 0))
builtin("INT", "n")(lambda value: float(math.floor(shown(value) if value % 1 else value)))
builtin("ISEVEN", "d")(lambda value: int(value) % 2 == 0)
builtin("ISODD", "d")(lambda value: int(value) % 2 == 1)
builtin("LN", "n", 1)(math.log)
builtin("LOG", "nn")(lambda value, base=10.0: math.log10(value) / math.log10(base))
builtin("LOG10", "n", 1)(math.log10)
builtin("ODD", "n")(lambda value: _away_from_zero(value, 1))
builtin("PI", "")(lambda: math.pi)
builtin("RAND", "", 0)(random.random)
builtin("SIGN", "n")(lambda value: float((value > 0) - (value < 0)))
