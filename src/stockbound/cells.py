"""What a spreadsheet cell can hold, and where cells are."""

from enum import StrEnum
from typing import NamedTuple


class CellError(StrEnum):
    """An error value. It equals its own text, so ``result == "#NUM!"`` works."""

    NULL = "#NULL!"
    DIV0 = "#DIV/0!"
    VALUE = "#VALUE!"
    REF = "#REF!"
    NAME = "#NAME?"
    NUM = "#NUM!"
    NA = "#N/A"
    SPILL = "#SPILL!"
    CALC = "#CALC!"
    GETTING_DATA = "#GETTING_DATA"
    CONNECT = "#CONNECT!"
    BLOCKED = "#BLOCKED!"
    UNKNOWN = "#UNKNOWN!"
    FIELD = "#FIELD!"
    BUSY = "#BUSY!"


ERRORS = {error.value: error for error in CellError}
# A cell can store only these. Excel itself stores #VALUE! for a newer error, such as #CALC!.
STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")

# None is a blank cell.
Cell = float | bool | str | CellError | None
Grid = list[list[Cell]]


class Area(NamedTuple):
    """A rectangle of cells. Rows and columns count from 1, and both ends are included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return self.bottom - self.top + 1, self.right - self.left + 1
