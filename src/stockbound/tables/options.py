"""What a user can say about a file, and what a file says about itself."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from stockbound.errors import InputError

DECIMALS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")
SERVICE_LEVELS = ("fill-rate", "cycle", "ignore")


class Fault(NamedTuple):
    """A cell that was refused. Its row is counted as a spreadsheet does."""

    row: int
    header: Any
    cell: Any
    reason: str


class Seen(NamedTuple):
    """How a column was read."""

    name: str
    """Empty if it was not."""
    first_cells: str


@dataclass(frozen=True)
class ReadOptions:
    """Answers that overrule what the reader finds. None leaves the matter to the reader."""

    sheet: str | None = None
    """A sheet's name, or its position counted from 1."""
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: int | None = None
    """Counted from 1, as a spreadsheet does."""
    service_level: str | None = None
    """What a column called "service level" means."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header to read for a field. An empty header means that the table lacks the field."""
    ignore: Collection[str] = ()
    """The headers of columns that are not to be read."""
    active: Collection[str] = ()
    """Statuses that mean an item is still bought, or a purchase order still coming."""
    inactive: Collection[str] = ()
    """Statuses that mean it is not."""
    seen: dict[str, Seen] | None = field(default=None, compare=False, repr=False)
    """A dict in which reading says, by header, what it made of each column."""
    faults: list[Fault] | None = field(default=None, compare=False, repr=False)
    """A list to which reading adds each cell that it refuses."""

    def __post_init__(self) -> None:
        for name in ("ignore", "active", "inactive"):
            given = getattr(self, name)
            texts = given if isinstance(given, list | tuple | set) else [given]
            words = texts if name == "ignore" else ",".join(map(str, texts)).split(",")
            object.__setattr__(self, name, tuple(filter(None, (str(w).strip() for w in words))))
        if both := [w for w in self.active if w.casefold() in map(str.casefold, self.inactive)]:
            raise InputError(f"{both[0]} is named both as active and as inactive. Choose one.")
        for name, allowed in (
            ("decimal", DECIMALS),
            ("date_order", DATE_ORDERS),
            ("service_level", SERVICE_LEVELS),
        ):
            value = getattr(self, name)
            if value is not None and value not in allowed:
                choices = " or ".join(map(repr, allowed))
                raise InputError(f"{name} must be {choices}; it is {value!r}.")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"The separator must be one character, such as ';'; it is {self.separator!r}."
            )
        if self.header_row is not None and self.header_row < 1:
            raise InputError(f"The header row is counted from 1; it is {self.header_row}.")


@dataclass(frozen=True)
class Dialect:
    """How a CSV file is spelled, so that the output opens in the Excel that made the input."""

    encoding: str = "utf-8"
    bom: bool = False
    separator: str = ","
    decimal: str = "."
    newline: str = "\r\n"
    sep_line: bool = False
