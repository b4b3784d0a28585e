"""Sums, counts and statistics of one set of numbers."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from stockbound.calculator.formulas.blocks import LONG, Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.values import Spoiled, number, shown, sound, truth
from stockbound.cells import Cell, CellError


def sample(blocks: Sequence[Block], skip_errors: bool = False) -> np.ndarray:
    """The numbers. Text and TRUE count when given directly, but not from a range or an array."""
    parts: list[Any] = [[]]
    for block in blocks:
        if block.direct:
            with suppress(*[Spoiled] * skip_errors):
                parts.append([] if block.source is None else [number(block.at(0, 0))])
            continue
        strip = block.strip
        if strip.size <= LONG and not strip.repeats:
            cells = strip.cells if skip_errors else map(sound, strip.cells)
            parts.append([cell for cell in cells if type(cell) is float])
            continue
        if not skip_errors and (errors := strip.find(type, CellError)):
            sound(strip.at(errors[0]))
        numbers = strip.numbers()
        end = numbers[-strip.period :]
        parts += [numbers[~np.isnan(numbers)], np.tile(end[~np.isnan(end)], strip.repeats)]
    return np.concatenate(parts)


def over(
    blocks: Sequence[Block], compute: Callable[[np.ndarray], Any], skip: bool = False
) -> float:
    """A statistic of the blocks' numbers.

    A blank in a computed array is 0 after IF and nothing after FILTER, so both must give the same.
    """
    numbers = sample(blocks, skip)
    answer = float(compute(numbers))
    blanks = sum(b.strip.cells.count(None) for b in blocks if isinstance(b.source, list))
    if blanks and float(compute(np.append(numbers, np.zeros(blanks)))) != answer:
        raise Doubt("on a computed array with blanks, which Excel may count as 0")
    return answer


def total(x: np.ndarray) -> float:
    """Added in order. Where the last number cancels all 15 digits, Excel gives exactly 0."""
    found = float(x.cumsum()[-1]) if len(x) else 0.0
    return 0.0 if found and abs(found) < 1e-15 * abs(x[-1]) else found


def centred(x: np.ndarray, error: CellError = CellError.DIV0) -> np.ndarray:
    require(len(x), error)
    shifted = x - x[0]  # so that equal numbers have no spread at all
    return shifted - shifted.mean()


def _variance(lost: int, power: float = 1) -> Callable[[np.ndarray], float]:
    return lambda x: (float((centred(x) ** 2).sum()) / (len(x) - lost)) ** power


def _moment(x: np.ndarray, power: int) -> float:
    spread = _variance(1, 0.5)(x)
    require(len(x) >= power and spread, CellError.DIV0)
    return float(((centred(x) / spread) ** power).sum()) * len(x) / (len(x) - 1) / (len(x) - 2)


def _kurtosis(x: np.ndarray) -> float:
    return (_moment(x, 4) * (len(x) + 1) - 3 * (len(x) - 1) ** 2 / (len(x) - 2)) / (len(x) - 3)


def _geometric_mean(x: np.ndarray) -> float:
    require(len(x) and x.min() > 0)
    return math.exp(np.log(x).mean())


def _product(x: np.ndarray) -> float:
    if not x.all() and math.isinf(math.prod(x[x != 0].tolist())):
        raise Doubt("on a 0 among numbers whose product overflows")
    return math.prod(x.tolist()) if len(x) else 0


def _mode(x: np.ndarray) -> float:
    commonest = Counter(x.tolist()).most_common(1)
    require(commonest and commonest[0][1] > 1, CellError.NA)
    return commonest[0][0]


def _ranked(x: np.ndarray, rank: float) -> float:
    """The number at a rank from 1, between its neighbours if the rank is not whole."""
    require(1 <= (rank := shown(rank) if abs(rank - round(rank)) < 1e-9 else rank) <= len(x))
    below, above = math.floor(rank) - 1, math.ceil(rank) - 1
    low, high = np.partition(x, (below, above))[[below, above]]
    return low + (high - low) * (rank % 1)


def _smallest(x: np.ndarray, k: float) -> float:
    if k % 1:
        raise Doubt("with a rank that is not whole")
    return _ranked(x, k)


def _percentile(x: np.ndarray, share: float) -> float:
    require(0 <= share <= 1)
    return _ranked(x, share * (len(x) - 1) + 1)


def _quartile(x: np.ndarray, quarter: float) -> float:
    require(quarter >= 0)
    return _percentile(x, int(quarter) / 4)


TOTALS: dict[str, Callable[[np.ndarray], Any]] = {
    "AVEDEV": lambda x: abs(centred(x, CellError.NUM)).mean(),
    "AVERAGE": lambda x: total(x) / len(x),
    "DEVSQ": lambda x: (centred(x, CellError.NUM) ** 2).sum(),
    "GEOMEAN": _geometric_mean,
    "KURT": _kurtosis,
    "MAX": lambda x: x.max() if len(x) else 0,
    "MEDIAN": lambda x: _percentile(x, 0.5),
    "MIN": lambda x: x.min() if len(x) else 0,
    "PRODUCT": _product,
    "SKEW": lambda x: _moment(x, 3),
    "SUM": total,
    "SUMSQ": lambda x: x @ x,
    **dict.fromkeys(("MODE", "MODE.SNGL"), _mode),
    **dict.fromkeys(("STDEV", "STDEV.S"), _variance(1, 0.5)),
    **dict.fromkeys(("STDEVP", "STDEV.P"), _variance(0, 0.5)),
    **dict.fromkeys(("VAR", "VAR.S"), _variance(1)),
    **dict.fromkeys(("VARP", "VAR.P"), _variance(0)),
}
RANKED: dict[str, Callable[[np.ndarray, float], float]] = {
    "LARGE": lambda x, k: 0 - _smallest(-x, k),
    "SMALL": _smallest,
    "PERCENTILE.EXC": lambda x, share: _ranked(x, share * (len(x) + 1)),
    "QUARTILE.EXC": lambda x, quarter: _ranked(x, int(quarter) / 4 * (len(x) + 1)),
    **dict.fromkeys(("PERCENTILE", "PERCENTILE.INC"), _percentile),
    **dict.fromkeys(("QUARTILE", "QUARTILE.INC"), _quartile),
}


def statistic(name: str, blocks: Sequence[Block], skip_errors: bool = False, k: float = 0) -> float:
    if name == "COUNT":
        return over(blocks, len, skip=True)
    if name == "COUNTA":
        return float(sum(_count(block, skip_errors) for block in blocks))
    if name in RANKED:
        return over(blocks, lambda x: RANKED[name](x, k), skip_errors)
    if name.startswith("MODE") and any(b.direct and type(b.source) is not float for b in blocks):
        raise Doubt("on a single value that is not a number")
    return over(blocks, TOTALS[name], skip_errors)


def _count(block: Block, skip_errors: bool) -> int:
    strip = block.strip
    skipped = (type(None), CellError)[: 1 + skip_errors]
    if not block.area and strip.find(type, type(None)):
        raise Doubt("on a computed blank, which Excel may count")
    end = sum(type(strip.at(strip.stored - 1 - n)) in skipped for n in range(strip.period))
    return strip.size - sum(len(strip.find(type, kind)) for kind in skipped) - end * strip.repeats


def _declare(name: str) -> None:
    if name in RANKED:
        builtin(name, "rn")(lambda block, k: statistic(name, [block], k=k))
    else:
        builtin(name, "*a" if "MODE" in name else "*r")(lambda *blocks: statistic(name, blocks))


for _name in (*TOTALS, *RANKED, "COUNT", "COUNTA"):
    _declare(_name)


def _rank(names: str, tied: float) -> None:
    @builtin(names, "nrn")
    def rank(value: float, block: Block, ascending: float = 0) -> float:
        if not block.area or block.strip.find(type, CellError):
            raise Doubt("on an array or on errors")
        if "sorted" not in block.notes:
            block.notes["sorted"] = np.sort(sample([block]))
        x = block.notes["sorted"]
        below, up_to = int(x.searchsorted(value)), int(x.searchsorted(value, "right"))
        require(up_to > below, CellError.NA)
        return (below if ascending else len(x) - up_to) + 1 + tied * (up_to - below - 1)


_rank("RANK RANK.EQ", 0.0)
_rank("RANK.AVG", 0.5)


@builtin("SUMPRODUCT", "*a")
def _sum_of_products(*blocks: Block) -> float:
    for block in blocks:
        if errors := block.strip.find(type, CellError):
            sound(block.strip.at(errors[0]))
    require(len({block.shape for block in blocks}) == 1, CellError.VALUE)
    if any(block.direct and type(block.source) is not float for block in blocks):
        raise Doubt("on a single value that is not a number")
    height, width = blocks[0].shape
    rows = max(len(block.grid) for block in blocks)
    product = np.ones((rows, width))
    for block in blocks:
        numbers = block.strip.numbers(np.arange(len(block.grid) * width)).reshape(-1, width)
        product *= np.nan_to_num(numbers).take(np.arange(rows), axis=0, mode="clip")
    product[-1] *= height - rows + 1
    return total(product.ravel())


@builtin("FREQUENCY", "aa")
def _frequency(data: Block, bins: Block) -> list[list[float]]:
    x, limits = np.sort(sample([data])), sample([bins])
    if len(limits) < bins.strip.size or (not data.area and None in data.strip.cells):
        raise Doubt("with limits that are not numbers, or with computed blanks")
    distinct, firsts = np.unique(limits, return_index=True)
    counts = np.zeros(len(limits) + 1)
    counts[[*firsts, -1]] = np.diff([0, *x.searchsorted(distinct, "right"), len(x)])
    return counts[:, None].tolist()


def _logic(name: str, combine: Callable[[int, int], bool]) -> None:
    @builtin(name, "*r")
    def logic(*blocks: Block) -> Cell:
        true = count = 0
        for block in blocks:
            if block.direct:
                value = sound(block.at(0, 0))
                if not isinstance(value, str) or value.upper() in ("TRUE", "FALSE"):
                    true, count = true + truth(value), count + 1
                continue
            if name == "AND" and not block.area and None in block.strip.cells:
                raise Doubt("on a computed array with blanks, which Excel may count as 0")
            for place, row in enumerate(block.grid, 1):
                times = block.height - place + 1 if place == len(block.grid) else 1
                truths = [bool(v) for v in map(sound, row) if isinstance(v, float | bool)]
                true, count = true + sum(truths) * times, count + len(truths) * times
        return combine(true, count) if count else CellError.VALUE


_logic("AND", lambda true, count: true == count)
_logic("OR", lambda true, count: true > 0)
_logic("XOR", lambda true, count: true % 2 == 1)
