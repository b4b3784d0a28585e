"""Functions that Excel lacks, as the calculator sees them."""

from collections.abc import Container
from typing import Any, Protocol

from stockbound.calculator.formulas.values import Value, as_grid
from stockbound.cells import CellError

# A function's name, and its arguments.
Request = tuple[str, tuple[Any, ...]]

REFUSALS = (CellError.NUM, CellError.VALUE)


class Waiting(Exception):
    """The formula needs a call that the next batch will answer."""


class AddIn(Protocol):
    names: Container[str]
    """In capitals. A formula that calls one of these is computed whatever its stored value."""
    refusal: Request | None
    """The last call that gave #NUM! or #VALUE! for arguments that held no error."""

    def result(self, name: str, arguments: tuple[Any, ...]) -> Value:
        """The function's result. It may raise ``Waiting`` until ``flush`` has been called."""

    def flush(self) -> None:
        """Answer the calls that wait. No formula can go on without them."""


def holds(value: Value, errors: tuple[CellError, ...]) -> bool:
    return any(type(cell) is CellError and cell in errors for row in as_grid(value) for cell in row)
