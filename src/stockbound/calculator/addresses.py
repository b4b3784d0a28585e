"""Cell addresses: from text to numbers and back."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product

from stockbound.cells import Area

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

# Row and column, both from 1.
Position = tuple[int, int]

_CELLS = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7})(?::\$?([A-Z]{1,3})\$?(\d{1,7}))?")


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - 64
    return number


@cache
def column_letters(number: int) -> str:
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(65 + last)


def parse_area(sheet: str, text: str) -> Area:
    """The area that ``B2`` or ``B2:C9`` names. Anything else raises ValueError."""
    match = _CELLS.fullmatch(text.upper())
    if not match:
        raise ValueError(f"{text!r} is not a cell address")
    top, bottom = sorted((int(match[2]), int(match[4] or match[2])))
    left, right = sorted((column_number(match[1]), column_number(match[3] or match[1])))
    area = Area(sheet, top, left, bottom, right)
    if not on_sheet(area):
        raise ValueError(f"{text!r} is beyond the edge of a sheet")
    return area


def on_sheet(area: Area) -> bool:
    return 1 <= area.top <= area.bottom <= LAST_ROW and 1 <= area.left <= area.right <= LAST_COLUMN


def cells_text(area: Area) -> str:
    """``B2`` or ``B2:C9``, without the sheet."""
    first = f"{column_letters(area.left)}{area.top}"
    return first if size(area) == 1 else f"{first}:{column_letters(area.right)}{area.bottom}"


def address(sheet: str, row: int, column: int) -> str:
    """A cell as a formula would name it, such as ``'Bound tables'!B2``."""
    name = sheet if sheet.isidentifier() else "'" + sheet.replace("'", "''") + "'"
    return f"{name}!{column_letters(column)}{row}"


def unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


def size(area: Area) -> int:
    return (area.bottom - area.top + 1) * (area.right - area.left + 1)


def positions(area: Area) -> Iterator[Position]:
    """The cells of an area, row by row."""
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def contains(area: Area, row: int, column: int) -> bool:
    return area.top <= row <= area.bottom and area.left <= column <= area.right


def overlap(one: Area, other: Area) -> Area | None:
    """The cells that two areas share."""
    top, bottom = max(one.top, other.top), min(one.bottom, other.bottom)
    left, right = max(one.left, other.left), min(one.right, other.right)
    shared = one.sheet == other.sheet and top <= bottom and left <= right
    return Area(one.sheet, top, left, bottom, right) if shared else None


def enclosing(one: Area, other: Area) -> Area:
    """The smallest area that holds both."""
    top, bottom = min(one.top, other.top), max(one.bottom, other.bottom)
    return Area(one.sheet, top, min(one.left, other.left), bottom, max(one.right, other.right))
