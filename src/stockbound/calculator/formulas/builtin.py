"""Declaring Excel's own functions, and calling them with arguments converted as Excel does.

A declaration has one letter an argument, and the letters after a ``*`` repeat:

- ``n`` a number, ``i`` its whole part, ``t`` text, ``b`` TRUE or FALSE, ``v`` any value but an
  error, ``x`` any value at all. An array in such a place is worked through cell by cell.
- ``d`` a number that may not be TRUE, FALSE or a range, as in the Analysis ToolPak.
- ``r`` a ``Block``; ``a`` the same, but computed as an array even in an ordinary formula.
- ``1904`` before the letters: the function first gets whether dates count from that year.

An argument left out between commas is a blank, but for a capital letter it is ``None``.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from stockbound.calculator.addresses import size
from stockbound.calculator.formulas import values
from stockbound.calculator.formulas.blocks import LONG, Block
from stockbound.calculator.formulas.context import Context
from stockbound.calculator.formulas.nodes import OMITTED, Node
from stockbound.calculator.formulas.values import CannotCompute, Spoiled, each
from stockbound.cells import Area, Cell, CellError

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _strict_number(value: Cell) -> float:
    return values.number(CellError.VALUE if isinstance(value, bool) else value)


_CONVERT: dict[str, Callable[[Cell], Any]] = {
    "n": values.number,
    "i": values.whole,
    "d": _strict_number,
    "t": values.text,
    "b": values.truth,
    "v": values.sound,
    "x": lambda value: value,
}


class Builtin(NamedTuple):
    compute: Callable[..., Any]
    least: int
    most: int
    letters: str
    step: int
    """Arguments beyond the least come in groups of this many."""
    dated: bool


BUILTINS: dict[str, Builtin] = {}


def builtin(names: str, letters: str, least: int | None = None) -> Callable[[_Function], _Function]:
    """Declare a function. Its parameters without a default must be given, or else ``least``."""
    dated = letters.startswith("1904")
    fixed, _, repeated = letters.removeprefix("1904").partition("*")
    every = (fixed + repeated * 255)[:255]

    def declare(compute: _Function) -> _Function:
        needed = least
        if needed is None:
            parameters = inspect.signature(compute).parameters.values()
            needed = sum(p.default is p.empty for p in parameters) - dated
        for name in names.split():
            BUILTINS[name] = Builtin(compute, needed, len(every), every, len(repeated) or 1, dated)
        return compute

    return declare


class Doubt(Exception):
    """Excel's answer for these arguments is not known. The text follows "uses NAME"."""


def require(holds: object, error: CellError = CellError.NUM) -> None:
    if not holds:
        raise Spoiled(error)


def call(run: Context, name: str, arguments: list[Node]) -> Any:
    function = BUILTINS[name]
    letters = function.letters
    given = [_argument(run, *pair) for pair in zip(letters, arguments, strict=False)]
    if name in ("SUMIF", "AVERAGEIF") and len(given) == 3:
        given[2] = _stretched(run, given[2], given[0])
    singles = [
        (place, _CONVERT[letter.lower()])
        for place, (letter, node) in enumerate(zip(letters, arguments, strict=False))
        if letter not in "raRA" and not (node is OMITTED and letter.isupper())
    ]
    lead = [run.workbook.dates_from_1904] if function.dated else []

    def once(*cells: Cell) -> Any:
        ready = given.copy()
        for (place, convert), cell in zip(singles, cells, strict=True):
            ready[place] = convert(cell)
        return function.compute(*lead, *ready)

    cells = [given[place] for place, _ in singles]
    try:
        if any(isinstance(cell, list) for cell in cells):
            return each(lambda *cells: values.first(run.read(once(*cells))), cells)
        if (key := _key(name, given)) is None:
            return each(once, cells)
        if key not in run.answers:
            run.answers[key] = each(once, cells)
        return run.answers[key]
    except Doubt as doubt:
        raise CannotCompute(f"uses {name} {doubt}") from None


def _argument(run: Context, letter: str, node: Node) -> Any:
    if node is OMITTED:
        if letter == "d":
            raise CannotCompute("leaves out an argument that Excel may insist on")
        return Block(0.0, run.ranges) if letter in "ra" else None
    if letter not in "raRA":
        return run.unspread(node) if letter in "dD" else run.value(node)
    if letter in "rR":
        return run.block(run.result(node))
    with run.as_arrays():
        return run.block(run.result(node))


def _key(name: str, given: list[Any]) -> tuple[Any, ...] | None:
    """What identifies a call that is worth remembering: one over a long range, and no array."""
    sources = [value.source if type(value) is Block else value for value in given]
    long = any(type(source) is Area and size(source) > LONG for source in sources)
    if long and not any(isinstance(source, list) for source in sources):
        return name, *sources, *map(type, sources)
    return None


def _stretched(run: Context, added: Block | None, tested: Block) -> Block | None:
    """SUMIF adds as many cells as it tests, whatever the size of the range that it is given."""
    if added is None or added.area is None or added.shape == tested.shape:
        return added
    area = added.area
    bottom, right = area.top + tested.height - 1, area.left + tested.width - 1
    return run.block(run.reach(area._replace(bottom=bottom, right=right)))
