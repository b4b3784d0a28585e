"""Computing one formula from the values that the cells hold now."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from stockbound.cells import Cell, CellError
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.headless.addresses import LAST_COLUMN, LAST_ROW, size
from stockbound.spreadsheet.headless.file.sheet import Entry, Formula
from stockbound.spreadsheet.headless.file.workbook import Workbook
from stockbound.spreadsheet.headless.formulas.batches import Batches
from stockbound.spreadsheet.headless.formulas.builtin import Builtins
from stockbound.spreadsheet.headless.formulas.forms import FORMS, Closure
from stockbound.spreadsheet.headless.formulas.nodes import (
    OMITTED,
    Call,
    Constant,
    Node,
    Reference,
    Variable,
)
from stockbound.spreadsheet.headless.formulas.scalars import SCALARS
from stockbound.spreadsheet.headless.formulas.signatures import SIGNATURES
from stockbound.spreadsheet.headless.formulas.values import (
    CannotCompute,
    Spoiled,
    Value,
    check_size,
    each,
    first,
)


def is_function(name: str) -> bool:
    return name in CATALOGUE or name in SCALARS or name in FORMS or name in SIGNATURES


def takes(name: str, count: int) -> bool:
    """Whether a known function accepts this many arguments."""
    _, least, most = SCALARS.get(name) or FORMS.get(name) or (None, 0, 255)
    return least <= count <= most and count % 2 == {"LET": 1, "IFS": 0}.get(name, count % 2)


class Evaluator:
    """Walks a formula's tree. A *result* is a value, an ``Area`` not yet read, or a LAMBDA."""

    def __init__(
        self, workbook: Workbook, batches: Batches, parse_at: Callable[[Formula, str], Node]
    ) -> None:
        self.workbook, self.batches, self._parse_at = workbook, batches, parse_at
        self.builtins = Builtins(workbook)
        self._values = {name: sheet.values for name, sheet in workbook.sheets.items()}
        self.arrays = False
        """Whether a range gives all its cells, or only the one in the formula's row or column."""
        self.variables: dict[str, Any] = {}
        self.reached: list[Area] = []
        """The areas that the last formula worked out for itself, with OFFSET and the like."""

    def compute(self, formula: Formula, tree: Node, arrays: bool) -> Value:
        self.formula, self.arrays, self.variables, self.reached = formula, arrays, {}, []
        try:
            if type(tree) is Call and tree.name in ("+", "-"):
                return each(_settling(tree.name), [self.value(node) for node in tree.arguments])
            return self.value(tree)
        except RecursionError:
            raise CannotCompute("is nested too deeply") from None

    def result(self, node: Node) -> Any:
        if type(node) is Call:
            name = node.name
            if name in SCALARS:
                return each(SCALARS[name][0], [self.value(n) for n in node.arguments])
            if name in CATALOGUE:
                return self.batches.result(name, tuple([self.array(n) for n in node.arguments]))
            try:
                if name in FORMS:
                    return FORMS[name][0](self, *node.arguments)
                return self.builtins.result(self, name, node.arguments)
            except Spoiled as spoiled:
                return spoiled.error
        if type(node) is Constant:
            return node.value
        if type(node) is Reference:
            return node.area(self.formula.row, self.formula.column)
        if type(node) is Variable and node.name in self.variables:
            found = self.variables[node.name]
            return None if found is OMITTED else found
        raise CannotCompute("has a formula that cannot be read")

    def value(self, node: Node) -> Any:
        """A cell or a grid, for a place that expects a single value."""
        if type(node) is Constant:
            return node.value
        if type(node) is Reference and node.single:
            return self._values[node.sheet].get(node.corner(self.formula.row, self.formula.column))
        result = self.result(node)
        if type(result) is Area and not self.arrays:
            return self.crossing(result)
        return self.read(result)

    def array(self, node: Node) -> Any:
        """A cell or a grid, for a place that expects a range. A:A ends with the sheet's cells."""
        if type(node) is Constant or (type(node) is Reference and node.single):
            return self.value(node)
        with self.as_arrays():
            result = self.result(node)
        if type(result) is Area:
            used = self.workbook.sheets[result.sheet].in_use(result)
            if result.bottom == LAST_ROW:
                result = result._replace(bottom=used.bottom)
            if result.right == LAST_COLUMN:
                result = result._replace(right=used.right)
        return self.read(result)

    def single(self, node: Node) -> Cell:
        value = self.value(node)
        if isinstance(value, list) and (len(value), len(value[0])) != (1, 1):
            raise CannotCompute("has an array where recalc supports only a single value")
        return first(value)

    def read(self, result: Any) -> Any:
        if type(result) is Area:
            if size(result) == 1:
                return self._values[result.sheet].get((result.top, result.left))
            check_size(size(result), 1)
            return self.workbook.sheets[result.sheet].grid(result)
        return CellError.CALC if type(result) is Closure else result

    def cells(self, block: Any) -> Iterable[Cell]:
        """The cells of an area or a grid, less some of the blanks."""
        if type(block) is Area:
            block = self.read(self.workbook.sheets[block.sheet].in_use(block))
        return [cell for row in block for cell in row] if type(block) is list else [block]

    def crossing(self, area: Area) -> Cell:
        """The cell of an area that is in the formula's own row or column."""
        row = area.top if area.top == area.bottom else self.formula.row
        column = area.left if area.left == area.right else self.formula.column
        if area.top <= row <= area.bottom and area.left <= column <= area.right:
            return self._values[area.sheet].get((row, column))
        return CellError.VALUE

    @contextmanager
    def as_arrays(self, variables: dict[str, Any] | None = None) -> Iterator[None]:
        before = self.arrays, self.variables
        self.arrays, self.variables = True, self.variables if variables is None else variables
        try:
            yield
        finally:
            self.arrays, self.variables = before

    @property
    def own_area(self) -> Area:
        own = self.formula
        if own.entry is Entry.FIXED and own.extent:
            return own.extent
        return Area(own.sheet, own.row, own.column, own.row, own.column)

    def reach(self, area: Area) -> Area:
        self.reached.append(area)
        return area

    def parse(self, text: str) -> Node:
        return self._parse_at(self.formula, text)


def _settling(sign: str) -> Callable[[Cell, Cell], Cell]:
    """Where the last step of a formula cancels all 15 digits, Excel gives exactly 0."""

    def settle(one: Cell, other: Cell) -> Any:
        result = SCALARS[sign][0](one, other)
        cancels = type(one) is float and type(result) is float and abs(result) < 1e-15 * abs(one)
        return 0.0 if cancels else result

    return settle
