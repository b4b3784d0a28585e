"""What a spreadsheet cell can hold."""

from enum import StrEnum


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

# None is a blank cell.
Cell = float | bool | str | CellError | None
Grid = list[list[Cell]]
