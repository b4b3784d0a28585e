"""What a function may ask of the formula that calls it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from stockbound.calculator.addin import AddIn
from stockbound.calculator.addresses import LAST_COLUMN, LAST_ROW, size
from stockbound.calculator.file.sheet import Entry, Formula
from stockbound.calculator.file.workbook import Workbook
from stockbound.calculator.formulas.blocks import Block, Ranges
from stockbound.calculator.formulas.nodes import Call, Constant, Node, Reference
from stockbound.calculator.formulas.values import CannotCompute, first, full
from stockbound.cells import Area, Cell, CellError

# These may give a reference, which a script that wrote them means to spill.
_SPILLING = ("DROP", "FILTER", "TAKE", "XLOOKUP")


class Closure(NamedTuple):
    """The value of a LAMBDA."""

    parameters: list[str]
    body: Node
    variables: dict[str, Any]


class Context(ABC):
    """A formula being computed: its place, its variables, and the ways to read an argument.

    A *result* is a value, an ``Area`` not yet read, or a LAMBDA.
    """

    formula: Formula

    def __init__(
        self, workbook: Workbook, add_in: AddIn, parse_at: Callable[[Formula, str], Node]
    ) -> None:
        self.workbook, self.add_in, self._parse_at = workbook, add_in, parse_at
        self._values = {name: sheet.values for name, sheet in workbook.sheets.items()}
        self.ranges = Ranges(workbook)
        self.answers: dict[tuple[Any, ...], Any] = {}
        """The results of calls over long ranges, which many rows repeat."""
        self.arrays = False
        """Whether a range gives all its cells, or only the one in the formula's row or column."""
        self.variables: dict[str, Any] = {}
        self.reached: list[Area] = []
        """The areas that the last formula worked out for itself, with OFFSET and the like."""

    @abstractmethod
    def result(self, node: Node) -> Any:
        """Compute a part of the formula."""

    def value(self, node: Node) -> Any:
        """A cell or a grid, for a place that expects a single value."""
        if type(node) is Constant:
            return node.value
        if type(node) is Reference and node.single:
            return self._values[node.sheet].get(node.corner(self.formula.row, self.formula.column))
        result = self.result(node)
        if type(result) is Area and not self.arrays:
            spills = type(node) is Call and node.name in _SPILLING and not self.formula.stored
            return self.read(result) if spills else self.crossing(result)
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
        value = self.read(result)
        return full(value) if isinstance(value, list) else value

    def unspread(self, node: Node) -> Any:
        """As ``value``, for a function that works through an array but not through a range."""
        result = self.result(node)
        if type(result) is Area and size(result) > 1:
            raise CannotCompute("gives a range to a function that Excel allows only one cell")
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
            return self.ranges.block(result).grid
        return CellError.CALC if type(result) is Closure else result

    def block(self, result: Any) -> Block:
        if type(result) is Area:
            return self.ranges.block(result)
        return Block(self.read(result), self.ranges)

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
