"""Functions that decide which of their arguments to compute, or that work on references."""

from collections.abc import Callable
from typing import Any

from stockbound.calculator.addresses import enclosing, on_sheet, overlap
from stockbound.calculator.file.sheet import Entry
from stockbound.calculator.formulas import nodes
from stockbound.calculator.formulas.context import Closure, Context
from stockbound.calculator.formulas.nodes import OMITTED, Constant, Node, Variable
from stockbound.calculator.formulas.values import (
    OPERATORS,
    CannotCompute,
    Spoiled,
    each,
    first,
    number,
    shape,
    sound,
    text,
    truth,
    whole,
)
from stockbound.cells import Area, Cell, CellError

Form = Callable[..., Any]
FORMS: dict[str, tuple[Form, int, int]] = {}
"""Each with the least and the most arguments that it takes."""


def _form(name: str, least: int, most: int) -> Callable[[Form], Form]:
    def register(function: Form) -> Form:
        FORMS[name] = function, least, most
        return function

    return register


def _choose(run: Context, selector: Any, options: list[Node], pick: Callable[[Cell], int]) -> Any:
    """Compute only the option that is picked, unless the selector is an array."""
    options = [Constant(0.0) if option is OMITTED else option for option in options]
    if not isinstance(selector, list):
        return run.result(options[pick(selector)])
    with run.as_arrays():
        return each(lambda key, *cells: cells[pick(key)], [selector, *map(run.value, options)])


@_form("IF", 2, 3)
def _if(run: Context, test: Node, then: Node, otherwise: Node | None = None) -> Any:
    condition = run.value(test)
    if type(condition) is bool and (branch := then if condition else otherwise) is not OMITTED:
        return branch is not None and run.result(branch)
    return _choose(run, condition, [otherwise or Constant(False), then], truth)


@_form("CHOOSE", 2, 255)
def _choose_by_number(run: Context, index: Node, *options: Node) -> Any:
    def pick(key: Cell) -> int:
        if not 1 <= whole(key) <= len(options):
            raise Spoiled(CellError.VALUE)
        return whole(key) - 1

    return _choose(run, run.value(index), list(options), pick)


@_form("IFS", 2, 254)
def _ifs(run: Context, test: Node, then: Node, *rest: Node) -> Any:
    def pick(*cells: Cell) -> Cell:
        pairs = zip(cells[::2], cells[1::2], strict=True)
        return next((outcome for holds, outcome in pairs if truth(holds)), CellError.NA)

    if run.arrays:  # where every argument shapes the result, chosen or not
        given = [run.value(node) for node in (test, then, *rest)]
        if any(isinstance(value, list) for value in given):
            return each(pick, given)
    return _if(run, test, then, nodes.Call("IFS", list(rest)) if rest else Constant(CellError.NA))


@_form("SWITCH", 3, 254)
def _switch(run: Context, subject: Node, *cases: Node) -> Any:
    def pick(key: Cell, *cells: Cell) -> Cell:
        for case, outcome in zip(cells[::2], cells[1::2], strict=False):
            if not OPERATORS["="](key, case):
                continue
            if key is not None and case is not None:
                return outcome
            # Unlike =, it takes a blank neither for "" nor for FALSE.
            if not isinstance(key, str | bool) and not isinstance(case, str | bool):
                raise CannotCompute("gives SWITCH a blank to match with 0 or with a blank")
        return cells[-1] if len(cells) % 2 else CellError.NA

    return each(pick, [run.value(node) for node in (subject, *cases)])


def _rescue(catches: Callable[[Cell], bool]) -> Form:
    def rescue(run: Context, attempt: Node, fallback: Node) -> Any:
        value = run.value(attempt)
        spread = run.arrays and isinstance(fallback, nodes.Reference) and not fallback.single
        if not (spread or isinstance(value, list)):
            return run.value(fallback) if catches(value) else value
        return each(lambda v, other: other if catches(v) else v, [value, run.value(fallback)])

    return rescue


_form("IFERROR", 2, 2)(_rescue(lambda value: isinstance(value, CellError)))
_form("IFNA", 2, 2)(_rescue(lambda value: value is CellError.NA))


def _keeping(keep: Callable[[Cell], Cell]) -> Form:
    def keeping(run: Context, argument: Node) -> Any:
        return each(keep, [run.unspread(argument)])

    return keeping


_form("N", 1, 1)(_keeping(lambda v: 0.0 if isinstance(sound(v), str) else number(v)))
_form("T", 1, 1)(_keeping(lambda v: v if isinstance(sound(v), str) else ""))


def _names(arguments: tuple[Node, ...]) -> list[str]:
    names = [node.name for node in arguments if isinstance(node, Variable)]
    if len(names) < len(arguments):
        raise CannotCompute("has a LET or LAMBDA that cannot be read")
    return names


@_form("LET", 3, 253)
def _let(run: Context, *arguments: Node) -> Any:
    with run.as_arrays(dict(run.variables)):
        for name, node in zip(_names(arguments[:-1:2]), arguments[1::2], strict=True):
            run.variables[name] = run.result(node)
        return run.result(arguments[-1])


@_form("LAMBDA", 1, 254)
def _lambda(run: Context, *arguments: Node) -> Closure:
    return Closure(_names(arguments[:-1]), arguments[-1], dict(run.variables))


@_form(nodes.APPLY, 1, 254)
def _apply(run: Context, function: Node, *arguments: Node) -> Any:
    closure = run.result(function)
    if not isinstance(closure, Closure) or len(arguments) > len(closure.parameters):
        raise CannotCompute("calls a name that is not a LAMBDA with that many arguments")
    with run.as_arrays():
        given = [OMITTED if node is OMITTED else run.result(node) for node in arguments]
    variables = closure.variables | dict.fromkeys(closure.parameters, OMITTED)
    with run.as_arrays(variables | dict(zip(closure.parameters, given, strict=False))):
        return run.result(closure.body)


@_form("ISOMITTED", 1, 1)
def _is_omitted(run: Context, argument: Node) -> bool:
    return isinstance(argument, Variable) and run.variables.get(argument.name) is OMITTED


@_form(nodes.NAMED, 1, 1)
def _named(run: Context, formula: Node) -> Any:
    with run.as_arrays():
        return run.result(formula)


def _area(run: Context, node: Node) -> Area:
    result = run.result(node)
    if isinstance(result, CellError):
        raise Spoiled(result)
    if not isinstance(result, Area):
        raise CannotCompute("needs a reference where recalc has only a value")
    return result


@_form(":", 2, 2)
def _span(run: Context, start: Node, end: Node) -> Area | CellError:
    one, other = _area(run, start), _area(run, end)
    return run.reach(enclosing(one, other)) if one.sheet == other.sheet else CellError.VALUE


@_form(" ", 2, 2)
def _intersection(run: Context, one: Node, other: Node) -> Area | CellError:
    return overlap(_area(run, one), _area(run, other)) or CellError.NULL


@_form("SINGLE", 1, 1)
def _single(run: Context, argument: Node) -> Cell:
    result = run.result(argument)
    return run.crossing(result) if isinstance(result, Area) else first(run.read(result))


@_form("ANCHORARRAY", 1, 1)
def _spilled(run: Context, anchor: Node) -> Area | CellError:
    area = _area(run, anchor)
    formula = run.workbook.sheets[area.sheet].formulas.get((area.top, area.left))
    if formula is None or formula.entry is Entry.DATA_TABLE:
        return CellError.REF
    return formula.extent or area


@_form("OFFSET", 3, 5)
def _offset(run: Context, start: Node, *steps: Node) -> Area | CellError:
    area = _area(run, start)
    numbers = [0, 0, *shape(area)]
    for place, node in enumerate(steps):
        if node is not OMITTED:
            value = number(run.single(node))
            if value < 0 and (place > 1 or value % 1):
                raise CannotCompute("gives OFFSET a negative size, or part of a step back")
            numbers[place] = int(value) or int(place > 1 and value > 0)
    down, across, height, width = numbers
    top, left = area.top + down, area.left + across
    area = Area(area.sheet, top, left, top + height - 1, left + width - 1)
    return run.reach(area) if on_sheet(area) else CellError.REF


@_form("INDIRECT", 1, 1)
def _indirect(run: Context, written: Node) -> Area | CellError:
    node = run.parse(text(run.single(written)))
    if not isinstance(node, nodes.Reference):
        raise CannotCompute("gives INDIRECT something other than cells of this workbook")
    return run.reach(run.result(node))


@_form("INDEX", 2, 3)
def _index(run: Context, source: Node, *indexes: Node) -> Any:
    with run.as_arrays():
        block = run.block(run.result(source))
    if block.direct:
        sound(block.at(0, 0))

    def part(*given: Cell) -> Any:
        row, column = [*map(whole, given), 0][:2]
        if len(given) == 1 and block.height == 1:
            row, column = 0, row
        elif len(given) == 1 and block.width > 1 and block.area:
            return CellError.REF
        if row < 0 or column < 0:
            return CellError.VALUE
        if row > block.height or column > block.width:
            return CellError.REF
        found = block.part(*(range(n - 1, n) if n else None for n in (row, column)))
        return found.at(0, 0) if found.shape == (1, 1) and not found.area else found.source

    wanted = [run.value(index) for index in indexes]
    if any(isinstance(index, list) for index in wanted):
        return each(lambda *given: run.read(part(*given)), wanted)
    return part(*wanted)


@_form("ROW", 0, 1)
def _row(run: Context, reference: Node | None = None) -> Any:
    area = _area(run, reference) if reference else run.own_area
    if run.arrays and area.top < area.bottom:
        return [[float(row)] for row in range(area.top, area.bottom + 1)]
    return float(area.top)


@_form("COLUMN", 0, 1)
def _column(run: Context, reference: Node | None = None) -> Any:
    area = _area(run, reference) if reference else run.own_area
    if run.arrays and area.left < area.right:
        return [[float(column) for column in range(area.left, area.right + 1)]]
    return float(area.left)


def _shape(run: Context, block: Node) -> tuple[int, int]:
    with run.as_arrays():
        result = run.result(block)
    return shape(result if isinstance(result, Area) else sound(run.read(result)))


_form("ROWS", 1, 1)(lambda run, block: float(_shape(run, block)[0]))
_form("COLUMNS", 1, 1)(lambda run, block: float(_shape(run, block)[1]))
