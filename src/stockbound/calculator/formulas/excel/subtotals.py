"""SUBTOTAL and AGGREGATE, which can leave out hidden rows and errors."""

import re
from collections.abc import Sequence

from stockbound.calculator.addresses import Position, contains
from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.totals import RANKED, statistic
from stockbound.calculator.formulas.values import Value, each, number, sound
from stockbound.cells import CellError

_NUMBERED = (
    *("AVERAGE", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT", "STDEV", "STDEVP", "SUM", "VAR"),
    *("VARP", "MEDIAN", "MODE", "LARGE", "SMALL", "PERCENTILE", "QUARTILE", "PERCENTILE.EXC"),
    "QUARTILE.EXC",
)
_NESTED = re.compile(r"(SUBTOTAL|AGGREGATE)\(", re.I)


def _layout(block: Block, name: str) -> tuple[list[int], list[Position]]:
    """A sheet's hidden rows, and its cells that hold a subtotal."""
    notes, sheet = block.ranges.notes, block.ranges.workbook.sheets[name]
    if name not in notes:
        hidden = [int(r["r"]) for r in sheet.tags("row") if r.get("hidden") in ("1", "true")]
        nested = [at for at, formula in sheet.formulas.items() if _NESTED.search(formula.text)]
        notes[name] = sorted(hidden), nested
    return notes[name]


def _counted(blocks: Sequence[Block], hidden_too: bool | None, nested_too: bool) -> list[Block]:
    """The parts that count. ``hidden_too`` is None if that depends on how a row was hidden."""
    parts = []
    for block in blocks:
        if not (area := block.area):
            sound(block.at(0, 0) if block.direct else None)
            raise Doubt("on an array, where Excel needs a range")
        hidden, nested = _layout(block, area.sheet)
        if not nested_too and any(contains(area, *at) for at in nested):
            raise Doubt("over other subtotals")
        gaps = [] if hidden_too else [r - area.top for r in hidden if area.top <= r <= area.bottom]
        if gaps and hidden_too is None:
            raise Doubt("over hidden rows, which count unless a filter hid them")
        spans = zip([-1, *gaps], [*gaps, block.height], strict=True)
        parts += [block.part(range(a + 1, b)) for a, b in spans if b > a + 1]
    return parts


@builtin("SUBTOTAL", "i*r")
def _subtotal(code: int, *blocks: Block) -> float:
    require(1 <= code <= 11 or 101 <= code <= 111, CellError.VALUE)
    shown = _counted(blocks, False if code > 100 else None, nested_too=False)
    return statistic(_NUMBERED[code % 100 - 1], shown)


@builtin("AGGREGATE", "ii*a")
def _aggregate(code: int, option: int, *blocks: Block) -> Value:
    require(1 <= code <= len(_NUMBERED) and 0 <= option <= 7, CellError.VALUE)
    name, skip_errors = _NUMBERED[code - 1], bool(option & 2)
    hidden_too, nested_too = False if option & 1 else None, option >= 4
    if name not in RANKED:
        return statistic(name, _counted(blocks, hidden_too, nested_too), skip_errors)
    require(len(blocks) == 2, CellError.VALUE)
    data, ranks = blocks
    if ranks.area and ranks.shape != (1, 1):
        raise Doubt("with a range of ranks")
    parts = _counted([data], hidden_too, nested_too) if data.area else [data]
    k = ranks.at(0, 0) if ranks.shape == (1, 1) else ranks.grid
    return each(lambda k: statistic(name, parts, skip_errors, number(k)), [k])
