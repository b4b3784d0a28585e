"""Functions that make, cut and rearrange arrays."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.matching import identity
from stockbound.calculator.formulas.values import (
    as_grid,
    check_size,
    full,
    sortable,
    sound,
    tall,
    truth,
    whole,
)
from stockbound.cells import Cell, CellError, Grid

_SORTED_TYPES = {float: 0, str: 1, bool: 2, CellError: 3}


def _turned(rows: Iterable[list[Cell]]) -> Grid:
    return [list(column) for column in zip(*rows, strict=True)]


def _cells(block: Block) -> Grid:
    """Every row. An error in place of the array is the function's result."""
    return as_grid(sound(block.at(0, 0))) if block.direct else full(block.grid)


@builtin("TRANSPOSE", "r")
def _transpose(block: Block) -> Grid:
    return _turned(_cells(block))


@builtin("SEQUENCE", "IINN", 1)
def _sequence(*given: Any) -> Grid:
    height, width, start, step = [1 if v is None else v for v in (*given, None, None, None)[:4]]
    require(min(height, width) >= 0, CellError.VALUE)
    require(height and width, CellError.CALC)
    check_size(height, width)
    return [[float(start + step * (r * width + c)) for c in range(width)] for r in range(height)]


@builtin("FILTER", "aaA")
def _filter(block: Block, wanted: Block, otherwise: Block | None = None) -> Any:
    if wanted.shape == (block.height, 1):
        stored = max(len(block.grid), len(wanted.grid))
        places = [row for row in range(stored) if truth(wanted.at(row, 0))]
        rows = [block.grid[min(row, len(block.grid) - 1)] for row in places]
        if rows:
            return tall(rows, len(rows) + (block.height - stored) * (places[-1] == stored - 1))
    else:
        sound(wanted.at(0, 0) if wanted.direct else None)
        if wanted.shape == (1, 1) and block.height > 1 < block.width:
            raise Doubt("with one condition for a whole table")
        require(wanted.shape == (1, block.width), CellError.VALUE)
        if places := [column for column, cell in enumerate(wanted.grid[0]) if truth(cell)]:
            return tall([[row[place] for place in places] for row in block.grid], block.height)
    return otherwise.source if otherwise else CellError.CALC


@builtin("SORT", "aAAB")
def _sort(
    block: Block, by: Block | None = None, order: Block | None = None, across: bool | None = False
) -> Grid:
    lines = _turned(_cells(block)) if across else _cells(block)
    numbers, signs = ([whole(v) for v in b.strip.cells] if b else [1] for b in (by, order))
    if len(signs) not in (1, len(numbers)):
        raise Doubt("with more or fewer orders than keys")
    for number, sign in reversed(list(zip(numbers, signs * len(numbers), strict=False))):
        require(1 <= number <= len(lines[0]) and sign in (1, -1), CellError.VALUE)
        filled = [line for line in lines if line[number - 1] is not None]
        filled.sort(key=lambda line: _sort_key(line[number - 1]), reverse=sign < 0)
        lines = filled + [line for line in lines if line[number - 1] is None]
    return _turned(lines) if across else lines


def _sort_key(cell: Cell) -> tuple[int, Any]:
    if isinstance(cell, CellError):
        raise Doubt("on errors")
    return _SORTED_TYPES[type(cell)], sortable(cell)


@builtin("UNIQUE", "aBB")
def _unique(block: Block, across: bool | None = False, only_once: bool | None = False) -> Any:
    lines = _turned(block.grid) if across else block.grid
    if not across and len(lines) < block.height:
        lines = [*lines, lines[-1]]
    keys = [tuple(map(identity, line)) for line in lines]
    counts, firsts = Counter(keys), dict(zip(keys[::-1], lines[::-1], strict=True))
    kept = [firsts[key] for key, count in counts.items() if count == 1 or not only_once]
    require(kept, CellError.CALC)
    return tall(_turned(kept), block.height) if across else kept


def _stacked(grids: list[Grid]) -> Grid:
    width = max(len(grid[0]) for grid in grids)
    check_size(sum(map(len, grids)), width)
    return [row + [CellError.NA] * (width - len(row)) for grid in grids for row in grid]


builtin("VSTACK", "*a")(lambda *blocks: _stacked([full(block.grid) for block in blocks]))
builtin("HSTACK", "*a")(lambda *blocks: _turned(_stacked([_turned(full(b.grid)) for b in blocks])))


def _cutting(name: str) -> None:
    def kept(count: int | None, length: int) -> range:
        every = range(length)
        if count is None:
            return every
        if name == "TAKE":
            return every[:count] if count >= 0 else every[count:]
        return every[count:] if count >= 0 else every[:count]

    @builtin(name, "aII")
    def cut(block: Block, down: int | None, across: int | None = None) -> Any:
        rows, columns = kept(down, block.height), kept(across, block.width)
        require(rows and columns, CellError.CALC)
        return block.part(rows, columns).source


_cutting("TAKE")
_cutting("DROP")


def _places(choices: tuple[Block, ...], length: int) -> list[int]:
    numbers = [whole(cell) for block in choices for row in _cells(block) for cell in row]
    require(all(1 <= abs(number) <= length for number in numbers), CellError.VALUE)
    return [number - 1 if number > 0 else length + number for number in numbers]


@builtin("CHOOSEROWS", "*a")
def _choose_rows(block: Block, *choices: Block) -> Grid:
    return [block.row(place).grid[0] for place in _places(choices, block.height)]


@builtin("CHOOSECOLS", "*a")
def _choose_columns(block: Block, *choices: Block) -> Grid:
    places = _places(choices, block.width)
    return tall([[row[place] for place in places] for row in block.grid], block.height)
