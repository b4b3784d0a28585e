"""How a spreadsheet function is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any


class Kind(Enum):
    """What an argument accepts, and what reaches the Python behind the function."""

    NUMBER = auto()
    """One number a row. A blank gives the default or, without one, refuses the row."""
    FACT = auto()
    """One number a row. A blank arrives as NaN: not known."""
    FLAG = auto()
    """TRUE or FALSE a row, arriving as booleans. A blank is FALSE."""
    CHOICE = auto()
    """One word for the whole call, from ``choices``. A blank is the first of them."""
    RANGE = auto()
    """A whole block of numbers, arriving as a 2-D array with NaN for blanks."""


class Result(Enum):
    """What the Python behind a function returns."""

    CELL = auto()
    """One number a row; the result has the shape of the arguments."""
    ROW = auto()
    """A sequence of columns, each with one value a row; they spill to the right."""
    TABLE = auto()
    """A list of rows of cells. Each argument but a RANGE must be a single cell."""
    REASON = auto()
    """Text a row, which the reason replaces wherever the row is refused."""


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    kind: Kind = Kind.NUMBER
    optional: bool = False
    default: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Function:
    """One function: the xlwings UDF, VBA wrapper, Calc add-in and reference all come from this.

    ``compute`` takes the arguments in order, and ``refusals`` by keyword. Row arguments are floats
    or arrays of one shape, which is also the shape of ``refusals``. An ``InputError`` makes the
    whole result ``#NUM!``. It imports scipy and the like only when called.
    """

    name: str
    help: str
    arguments: tuple[Argument, ...]
    compute: Callable[..., Any]
    example: str
    """The arguments of a working call, as typed between the brackets."""
    result: Result = Result.CELL
    columns: tuple[str, ...] = ()
    """The headings of what a ROW or TABLE result spills."""

    @property
    def signature(self) -> str:
        names = (f"[{a.name}]" if a.optional else a.name for a in self.arguments)
        return f"{self.name}({', '.join(names)})"
