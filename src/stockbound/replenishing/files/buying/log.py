"""The log's format: one line a fact, in a CSV file or on a sheet.

It is the user's record. No line is ever removed: one that no longer holds becomes "cancelled".
Columns of the user's own stay as they are.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import FileError, InputError
from stockbound.files import check_writable, replacing
from stockbound.replenishing.files.buying.suppliers import read_dates
from stockbound.tables.column import RawCell, trimmed
from stockbound.tables.fields import Field
from stockbound.tables.formats.delimited import write_csv
from stockbound.tables.formats.frames import frame_table
from stockbound.tables.reading import Source, read_sheets
from stockbound.tables.remarks import Remarks
from stockbound.tables.sheet import RawSheet
from stockbound.tables.table import Table
from stockbound.words import first_few

FORMAT = 1
HEADERS = (
    *("date", "event", "sku", "location", "supplier", "order", "quantity", "due"),
    *("on_hand", "on_order", "last_due", "format"),
)
RUN, SOLD_OUT, SENT, SHOWN, CANCELLED = EVENTS = ("run", "sold out", "sent", "shown", "cancelled")
_NUMBERS = ("quantity", "on_hand", "on_order", "format")

Entry = Mapping[str, Any]
"""A new line, by header."""


@dataclass(frozen=True)
class Log:
    table: Table
    """Every row under the header, as it was found."""
    event: NDArray[Any]
    figures: dict[str, NDArray[Any]]
    """The dates and the numbers, by header."""
    path: Path | None
    found: bytes
    """The file as it was read."""

    def lines(self, event: str, on: dt.date | None = None) -> NDArray[np.intp]:
        chosen = self.event == event
        return np.flatnonzero(chosen if on is None else chosen & (self.figures["date"] == on))

    def rows_for(self, added: Sequence[Entry]) -> list[list[RawCell]]:
        """New lines, with their cells in the order of this log's columns."""
        names = {at: name for name, at in self.table.found.items()}
        places = [names.get(at, "") for at in range(len(self.table.columns))]
        entries = ({"format": float(FORMAT), **entry} for entry in added)
        return [[_cell(entry.get(name)) for name in places] for entry in entries]

    def save(self, cancelled: Sequence[int], added: Sequence[Entry]) -> None:
        assert self.path is not None
        if not cancelled and not added:
            return
        rows = self.rows_for(added)
        columns = [
            [*c.cells(), *(row[at] for row in rows)] for at, c in enumerate(self.table.columns)
        ]
        for line in cancelled:
            columns[self.table.found["event"]][line] = CANCELLED
        table = Table.of(self.table.headers, columns)
        with replacing(self.path) as draft:
            write_csv(draft, replace(table, dialect=self.table.dialect))
            if _contents(self.path) != self.found:
                raise FileError(
                    f"Cannot save {self.path}: something else changed it during this run, and "
                    "those lines would be lost. Send nothing of this run, and run again."
                )


def read_log(source: Source) -> Log:
    """A file that is not there yet is an empty log. A line that cannot be read stops the run."""
    source, path, found = source.choosing(()), source.path, b""
    if path is not None:
        found = _contents(path)
        if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods") or found[:2] == b"PK":
            raise FileError(f"The log is a CSV file, so give it a name such as {path.stem}.csv.")
        check_writable(path)
    elif not isinstance(source.data, RawSheet):
        raise InputError("log must be the name of a file, which the run adds to.")
    # It is spelled as it was written, whatever the flags say of the exports.
    options = replace(source.options, encoding=None, separator=None, decimal=None)
    sheet = next(read_sheets(replace(source, options=options)), None) if found or not path else None
    table = frame_table({name: [] for name in HEADERS}, str(path), options)
    if sheet is not None:
        top = int(np.all([column.blank for column in sheet.columns], axis=0).argmin())
        table = Table.of(
            (column[top] for column in sheet.columns),
            (column[top + 1 :] for column in sheet.columns),
            source=sheet.source,
            options=options,
            dialect=sheet.dialect,
            row_numbers=np.arange(top + 2, len(sheet) + 1),
        )
    headers = [header.casefold() for header in table.headers]
    table = replace(
        table,
        fields={name: Field(name, "number" if name in _NUMBERS else "text") for name in HEADERS},
        found={name: headers.index(name) for name in HEADERS if name in headers},
    )
    stamped = table.has("format") and table.has("event")
    if stamped and (table.parse("format").values[~table.column("event").blank] > FORMAT).any():
        raise FileError(
            f"{table.source} was written by a later Stockbound. Upgrade this one first."
        )
    if missing := [name for name in HEADERS if not table.has(name)]:
        raise InputError(
            f"{table.source} is not a log, as it has no column {first_few(missing, 3)}. Put its "
            "headers back, or start a new log."
        )
    if table.dialect is not None:
        table = replace(table, dialect=table.written_as(table.dialect))
    return Log(table, *_parsed(table), path, found)


def _parsed(table: Table) -> tuple[NDArray[Any], dict[str, NDArray[Any]]]:
    lines = Remarks(len(table)).start_from(table)
    event = table.column("event").map(lambda cell: trimmed(cell).casefold(), object)
    event[event == "canceled"] = CANCELLED
    figures = {name: read_dates(table, name, lines) for name in ("date", "due", "last_due")}
    figures |= {name: lines.accept(table.parse(name)) for name in _NUMBERS}
    blank = {name: table.column(name).blank for name in HEADERS}
    used = ~np.all(list(blank.values()), axis=0)
    lines.refuse(
        used & ~np.isin(event, EVENTS),
        lambda text: f"event must be one of {', '.join(EVENTS)}; it is '{text:.40}'.",
        event,
    )
    lines.refuse(used & np.isnat(figures["date"]), "It needs a date.")
    lines.refuse(used & (event != RUN) & blank["sku"], "It needs a sku.")
    lines.refuse(
        (event == SENT) & (~(figures["quantity"] >= 0) | np.isnat(figures["due"])),
        "An order that was sent needs a quantity of 0 or more, and the day that it is due.",
    )
    for row, reason in lines.refusals.reasons().items():
        raise InputError(f"Row {table.row_numbers[row]} of {table.source}: " + reason)
    return event, figures


def _contents(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.exists() else b""
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror}.") from error


def _cell(value: Any) -> RawCell:
    if isinstance(value, float):
        return float(value) if value == value else None
    return str(value) if value else None
