"""Interest and depreciation."""

import math
from collections.abc import Sequence
from itertools import pairwise

from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.totals import sample


def _factors(rate: float, periods: float, early: float) -> tuple[float, float]:
    """What 1 now, and 1 each period, have grown to at the end."""
    if rate <= -1 or abs(periods * math.log1p(rate)) > 700:
        raise Doubt("with a rate of -100% or less, or with growth beyond all bounds")
    gain = math.expm1(periods * math.log1p(rate))
    return (1 + rate) ** periods, gain / rate * (1 + rate * bool(early)) if rate else periods


@builtin("FV", "nnnnn")
def _future(rate: float, periods: float, paid: float, now: float = 0, early: float = 0) -> float:
    once, each = _factors(rate, periods, early)
    return -(now * once + paid * each)


@builtin("PV", "nnnnn")
def _present(rate: float, periods: float, paid: float, end: float = 0, early: float = 0) -> float:
    once, each = _factors(rate, periods, early)
    return -(end + paid * each) / once


@builtin("PMT", "nnnnn")
def _payment(rate: float, periods: float, now: float, end: float = 0, early: float = 0) -> float:
    once, each = _factors(rate, periods, early)
    require(each)
    return -(end + now * once) / each


@builtin("NPER", "nnnnn")
def _periods(rate: float, paid: float, now: float, end: float = 0, early: float = 0) -> float:
    if not rate:
        require(paid)
        return -(now + end) / paid
    level = paid * (1 + rate * bool(early)) / rate
    if not level + now:
        raise Doubt("where the balance never changes")
    return math.log((level - end) / (level + now)) / math.log1p(rate)


def _worth(rate: float, flows: Sequence[float]) -> float:
    return sum((flow * (1 + rate) ** -time for time, flow in enumerate(flows)), 0.0)


def _return(flows: Sequence[float], guess: float) -> float:
    """Excel searches from a guess and may give up, so only a single, moderate rate is certain."""
    from scipy.optimize import brentq

    signs = [flow > 0 for flow in flows if flow]
    changes = sum(a != b for a, b in pairwise(signs))
    require(changes)
    low, high = -min(0.2, 5 / len(flows)), 1.0
    if changes > 1 or not 0 <= guess <= 0.5 or _worth(low, flows) * _worth(high, flows) >= 0:
        raise Doubt("where Excel's search may find another rate, or none")
    return float(brentq(_worth, low, high, args=(flows,), xtol=1e-15))


@builtin("RATE", "nnnnnN")
def _rate(
    periods: float, paid: float, now: float, end: float = 0, early: float = 0, guess: float = 0.1
) -> float:
    require(periods > 0)
    if periods % 1 or periods > 1200:
        raise Doubt("with a fraction of a period, or more than 1,200")
    first, last = (now + paid, end) if early else (now, end + paid)
    return _return([first, *[paid] * (int(periods) - 1), last], guess or 0.1)


def _flows(blocks: Sequence[Block]) -> list[float]:
    if any(isinstance(block.source, list) and None in block.strip.cells for block in blocks):
        raise Doubt("on a computed array with blanks, which Excel may count as 0")
    return sample(blocks).tolist()


builtin("IRR", "aN")(lambda block, guess=0.1: _return(_flows([block]), guess or 0.1))
builtin("NPV", "n*r")(lambda rate, *blocks: _worth(rate, [0.0, *_flows(blocks)]))
builtin("SLN", "nnn")(lambda cost, salvage, life: (cost - salvage) / life)
