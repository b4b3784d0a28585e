"""MATCH, VLOOKUP and their kin."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from stockbound.calculator.formulas.blocks import Block, Found
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.matching import NEARLY, fits, identity, pattern
from stockbound.calculator.formulas.values import Spoiled, sortable, sound
from stockbound.cells import Cell, CellError

_UNSORTED = "on keys that are not in order"


def _exact(wanted: Cell, keys: Block, wildcards: bool, last: bool = False) -> int | None:
    strip = keys.strip
    text = pattern(wanted) if wildcards and type(wanted) is str else None
    found: Found | list[int]
    if text is None or isinstance(text, str):
        found = strip.find(identity, identity(wanted) if text is None else text)
    else:
        found = [place for place, cell in enumerate(strip.cells) if fits(text, cell)]
    if not found:
        return None
    place = found[-1 if last else 0]
    if type(wanted) is float and strip.at(place) != wanted:
        raise Doubt(NEARLY)
    return _last(keys, place) if last else place


def _last(keys: Block, place: int) -> int:
    """The last stored cell stands for all those after it."""
    return keys.strip.size - 1 if place == keys.strip.stored - 1 else place


def _alike(wanted: Cell, keys: Block) -> tuple[Sequence[int], list[Any], bool]:
    """The places and values of the keys of one type, and whether they ascend."""
    kind = type(wanted)
    if wanted is None:
        raise Doubt("to look for what is nearest to a blank")
    if kind not in keys.notes:
        cells = keys.strip.cells
        places = [place for place, cell in enumerate(cells) if type(cell) is kind]
        values = [sortable(cells[place]) for place in places]
        keys.notes[kind] = places, values, all(a <= b for a, b in pairwise(values))
    return keys.notes[kind]


def _halving(wanted: Cell, keys: Block, descending: bool = False) -> int | None:
    """The last key that is not beyond ``wanted``. Keys of other types are passed over.

    Excel halves the range, so the answer is certain only if the keys before ``wanted`` come first,
    then those equal to it, then the rest.
    """
    places, values, ascending = _alike(wanted, keys)
    target = sortable(wanted)
    if ascending and not descending:
        count = bisect_right(values, target)
    else:
        sides = [((v > target) - (v < target)) * (-1 if descending else 1) for v in values]
        if sides != sorted(sides):
            raise Doubt(_UNSORTED)
        count = bisect_right(sides, 0)
        if descending and count and values.count(values[count - 1]) > 1:
            raise Doubt("on descending keys that repeat")
    _check_neighbours(target, values[max(0, count - 1) : count + 1])
    return _last(keys, places[count - 1]) if count else None


def _check_neighbours(target: Any, values: list[Any]) -> None:
    if any(value != target and identity(value) == identity(target) for value in values):
        raise Doubt(NEARLY)


def _classic(wanted: Cell, keys: Block, mode: float) -> int:
    require(type(wanted) is not str or len(wanted) <= 255, CellError.VALUE)
    if keys.direct:
        raise Doubt("on a single value, where Excel needs a range or an array")
    if mode:
        place = _halving(wanted, keys, mode < 0)
    else:
        place = None if wanted is None else _exact(wanted, keys, wildcards=True)
    if place is None:
        raise Spoiled(CellError.NA)
    return place


def _present(block: Block) -> Block:
    if block.direct:
        sound(block.at(0, 0))
    return block


@builtin("MATCH", "vrn")
def _match(wanted: Cell, keys: Block, mode: float = 1) -> float:
    require(1 in _present(keys).shape, CellError.NA)
    return _classic(wanted, keys, mode) + 1.0


def _table_lookup(name: str, down: bool) -> None:
    @builtin(name, "vrib")
    def look_up(wanted: Cell, table: Block, number: int, nearest: bool = True) -> Cell:
        keys = _present(table) if table.direct else table.column(0) if down else table.row(0)
        place = _classic(wanted, keys, nearest)
        require(number >= 1, CellError.VALUE)
        require(number <= table.shape[down], CellError.REF)
        return table.at(place, number - 1) if down else table.at(number - 1, place)


_table_lookup("VLOOKUP", down=True)
_table_lookup("HLOOKUP", down=False)


@builtin("LOOKUP", "vaa")
def _lookup(wanted: Cell, table: Block, results: Block | None = None) -> Cell:
    down = _present(table).height >= table.width
    keys = table.column(0) if down else table.row(0)
    if results is None:
        results = table.column(table.width - 1) if down else table.row(table.height - 1)
    place = _classic(wanted, keys, 1)
    if 1 not in _present(results).shape or place >= max(results.shape):
        raise Doubt("with results that do not fit its keys")
    return results.at(place, 0) if results.width == 1 else results.at(0, place)


def _modern(wanted: Any, keys: Block, mode: float | None, order: float | None) -> int | None:
    mode, order = mode or 0, 1 if order is None else order
    require(1 in _present(keys).shape, CellError.VALUE)
    if mode not in (-1, 0, 1, 2) or abs(order) not in (1, 2) or mode == abs(order) == 2:
        raise Doubt(f"with the match mode {mode:g} and the search mode {order:g}")
    if abs(order) == 2:
        places, values, _ = _alike(wanted, keys)
        in_order = all(a < b for a, b in pairwise(values[:: int(order) // 2]))
        if not in_order or len(places) < keys.strip.size:
            raise Doubt("to halve keys that are mixed, repeated or not in order")
    place = _exact(wanted, keys, wildcards=mode == 2, last=order == -1)
    if place is not None or mode in (0, 2):
        return place
    _, values, ascending = _alike(wanted, keys)
    values = values if ascending else sorted(values)
    nearest = bisect_left(values, sortable(wanted)) - (mode < 0)
    if 0 <= nearest < len(values):
        return _exact(type(wanted)(values[nearest]), keys, wildcards=False, last=order == -1)
    if len(values) < keys.strip.stored and (mode > 0 or type(wanted) is not float):
        raise Doubt("where the nearest key may be a blank or of another type")
    return None


@builtin("XMATCH", "vaNN")
def _xmatch(wanted: Cell, keys: Block, mode: float | None = 0, order: float | None = 1) -> Cell:
    place = _modern(wanted, keys, mode, order)
    return CellError.NA if place is None else place + 1.0


@builtin("XLOOKUP", "vaaANN")
def _xlookup(
    wanted: Cell,
    keys: Block,
    results: Block,
    missing: Block | None = None,
    mode: float | None = 0,
    order: float | None = 1,
) -> Any:
    down = keys.width == 1 and keys.height == _present(results).height
    across = _present(keys).height == 1 and keys.width == results.width
    require(down or across, CellError.VALUE)
    place = _modern(wanted, keys, mode, order)
    if place is None:
        return missing.source if missing else CellError.NA
    found = results.row(place) if down else results.column(place)
    return found.at(0, 0) if found.shape == (1, 1) and not found.area else found.source
