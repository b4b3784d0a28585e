"""A formula as a tree."""

from dataclasses import dataclass

from stockbound.calculator.addresses import LAST_COLUMN, LAST_ROW
from stockbound.cells import Area, Cell, Grid

# A row or column number as ``offset + moves * own``, where ``own`` is that of the formula's cell
# and ``moves`` is 0 after a "$". So one tree serves a whole column of copied formulas.
Edge = tuple[int, int]


@dataclass(slots=True)
class Constant:
    value: Cell | Grid


OMITTED = Constant(None)
"""An argument that was left out, as in ``F(1,,3)``."""


@dataclass(slots=True)
class Reference:
    sheet: str
    top: Edge
    left: Edge
    bottom: Edge
    right: Edge
    single: bool = False

    def __post_init__(self) -> None:
        self.single = self.top == self.bottom and self.left == self.right

    def corner(self, row: int, column: int) -> tuple[int, int]:
        """The first cell, seen from a formula's cell. A name's references wrap round the sheet."""
        return (
            (self.top[0] + self.top[1] * row - 1) % LAST_ROW + 1,
            (self.left[0] + self.left[1] * column - 1) % LAST_COLUMN + 1,
        )

    def area(self, row: int, column: int) -> Area:
        top, left = self.corner(row, column)
        if self.single:
            return Area(self.sheet, top, left, top, left)
        bottom = (self.bottom[0] + self.bottom[1] * row - 1) % LAST_ROW + 1
        right = (self.right[0] + self.right[1] * column - 1) % LAST_COLUMN + 1
        return Area(
            self.sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right)
        )


@dataclass(slots=True)
class Variable:
    """A name that LET or LAMBDA gave."""

    name: str


@dataclass(slots=True)
class Call:
    """A function, by its upper-case name without prefixes, or an operator, by its sign."""

    name: str
    arguments: "list[Node]"


@dataclass(slots=True)
class Unknown:
    """Something that only Excel can compute."""

    reason: str


Node = Constant | Reference | Variable | Call | Unknown

# Calls that have no name in Excel.
NEGATE = "(negate)"
APPLY = "(apply)"
"""Call the LAMBDA that is the first argument with the others."""
NAMED = "(named)"
"""The formula of a defined name, which is always computed as an array formula."""


def fixed(area: Area) -> Reference:
    return Reference(area.sheet, (area.top, 0), (area.left, 0), (area.bottom, 0), (area.right, 0))
