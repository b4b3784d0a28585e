"""How a spreadsheet function is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partialmethod, wraps
from typing import Any

from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Refusals

_TARGETS = {
    "z3": "max_shortage",
    "p": "max_stockout",
    "fill": "fill_rate",
    "qty": "order_qty",
    "lost_sales": "lost_sales",
}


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


class Given(dict[str, Any]):
    """The arguments of one call, by name."""

    refusals: Refusals | None

    def only(self, *names: str) -> dict[str, Any]:
        return {name: self[name] for name in names}

    def demand(self, whole_units: Any = False) -> Demand:
        """The facts, which every function that takes them calls a, b, mean, sd and mode."""
        return Demand(
            low=self["a"],
            high=self["b"],
            mean=self["mean"],
            sd=self["sd"],
            mode=self.get("mode"),
            whole_units=whole_units,
            refusals=self.refusals,
        )

    def targets(self) -> dict[str, Any]:
        """The targets that the function takes, as keywords of ``reorder_point``."""
        return {keyword: self[name] for name, keyword in _TARGETS.items() if name in self}


Answer = Callable[[Given], Any]


class Functions(list[Function]):
    """A module's declarations, in order. There is a decorator for each kind of ``Result``."""

    def _declare(
        self,
        result: Result,
        name: str,
        help: str,
        arguments: tuple[Argument, ...],
        example: str,
        columns: tuple[str, ...] = (),
    ) -> Callable[[Answer], Answer]:
        names = [argument.name for argument in arguments]

        def add(answer: Answer) -> Answer:
            @wraps(answer)
            def compute(*values: Any, refusals: Refusals | None) -> Any:
                given = Given(zip(names, values, strict=True))
                given.refusals = refusals
                return answer(given)

            self.append(Function(name, help, arguments, compute, example, result, columns))
            return answer

        return add

    cell = partialmethod(_declare, Result.CELL)
    row = partialmethod(_declare, Result.ROW)
    table = partialmethod(_declare, Result.TABLE)
    reason = partialmethod(_declare, Result.REASON)
