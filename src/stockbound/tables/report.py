"""What is written: a table with its results, its remarks and its looks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import Message, Voice, worded
from stockbound.tables.column import Column
from stockbound.tables.options import Dialect
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import first_few

NOTE = "note"


@dataclass(frozen=True)
class Chart:
    """A chart of a table's columns, named by their headers. An xlsx shows it beside the table."""

    kind: Literal["scatter", "line", "column", "bar", "histogram"]
    """A histogram draws the first of ``y`` as bars, and the others as lines over them."""
    title: str
    x: str
    y: tuple[str, ...]
    x_title: str = ""
    y_title: str = ""
    x_from: float | None = None
    """Where the x axis of a scatter chart starts, if not where the spreadsheet likes."""


@dataclass(frozen=True, eq=False)
class Report:
    """One sheet of output. Columns are named by their headers."""

    name: str
    table: Table
    computed: frozenset[str] = frozenset()
    """The columns that no user typed."""
    results: tuple[str, ...] = ()
    refused: Mapping[int, str] = field(default_factory=dict)
    notices: Sequence[str] = ()
    formats: Mapping[str, str] = field(default_factory=dict)
    glossary: Mapping[str, str] = field(default_factory=dict)
    charts: Sequence[Chart] = ()
    shown: Sequence[str] = ()
    """The columns or fields that a terminal shows; all, if empty."""

    @classmethod
    def of(
        cls, name: str, columns: Mapping[str, Any], dialect: Dialect | None = None, **looks: Any
    ) -> "Report":
        """A report made in code, from lists or arrays by header."""
        table = Table.of(columns, columns.values(), dialect=dialect)
        return cls(name, table, frozenset(table.headers), **looks)

    def __len__(self) -> int:
        return len(self.table)

    def worded(self, voice: Voice) -> "Report":
        """With the advice in its notices, refusals and notes put into words."""
        table = self.table
        if NOTE in self.results and Message in set(
            map(type, (notes := table.column(NOTE)).entries)
        ):
            texts = Column.of([worded(note, voice) for note in notes.entries])[notes.codes]
            table = table.replacing({table.found[NOTE]: texts})
        return replace(
            self,
            table=table,
            refused={row: worded(reason, voice) for row, reason in self.refused.items()},
            notices=[text for notice in self.notices if (text := worded(notice, voice))],
        )


class Draft(Remarks):
    """A report in the making: the remarks on a table, and the columns added to it so far."""

    def __init__(self, table: Table, remarks: Remarks | None = None) -> None:
        """``remarks`` are those made so far, in place of what reading found."""
        super().__init__(len(table))
        self.table = table
        self.glossary: dict[str, str] = {}
        self._added: dict[str, NDArray[Any]] = {}
        self._read: set[str] = set()
        if remarks is not None:
            self.inherit(remarks, np.arange(len(table)))
            return
        self.start_from(table)
        if readings := table.readings(table.found):
            self.notice(f"Read {', '.join(readings)}.")

    def has(self, name: str) -> bool:
        """Whether a field has a column, of the table's own or added."""
        return name in self._added or self.table.has(name)

    def numbers(self, name: str, default: Any = None) -> NDArray[np.float64]:
        """A field's values, with ``default`` or NaN for a blank. A faulty cell refuses its row."""
        values, faulty = np.full(len(self), np.nan), np.zeros(len(self), dtype=bool)
        if name in self._added:
            values = self._added[name].copy()
        elif self.table.has(name):
            parsed = self.table.parse(name)
            values, faulty = self.accept(parsed), parsed.faulty
            if name not in self._read and self.table.kind(name) != "flag":
                self._read.add(name)
                self.note(
                    np.isnan(values) & ~faulty & ~self.table.column(name).blank,
                    f"{self.table.header(name)} is a word for 'not known', and was read as blank.",
                )
            if name in self.table.fields and self.table.fields[name].zero_is_blank:
                values = np.where(values == 0, np.nan, values)
        return values if default is None else np.where(np.isnan(values) & ~faulty, default, values)

    def add(self, name: str, values: Any) -> None:
        """Show a further column, which :meth:`numbers` then gives for that field."""
        self._added.pop(name, None)
        self._added[name] = np.broadcast_to(values, len(self))

    def name_unread(self, *results: str) -> None:
        """Say which columns no field reads, apart from the ``results`` of an earlier run."""
        headers = (self.table.headers[at] for at in self.table.free())
        if unread := [header for header in headers if header not in results]:
            self.notice(f"Copied but not read: {first_few(unread, 8)}.")

    def notes_and_refusals(self) -> NDArray[Any]:
        """Each row's notes, or why it was refused."""
        notes = self.notes()
        for row, reason in self.refusals.reasons().items():
            notes[row] = "Refused: " + reason
        return notes

    def finish(self, name: str, results: Mapping[str, Any], **looks: Any) -> Report:
        """The table, the added columns, ``results`` (blank in the refused rows) and the notes.

        If the input already ends a run of the same command, those older results are replaced.
        """
        table, last = self.table, (*results, NOTE)
        if set(last) <= set(table.headers):
            table = table.select([at for at, h in enumerate(table.headers) if h not in last])
        for header, values in self._added.items():
            table = table.adding(header, values)
        for header, values in results.items():
            values = np.broadcast_to(values, len(self))
            numeric = values.dtype.kind in "fiu"
            values = values.astype(float if numeric else object)
            values[self.refused] = np.nan if numeric else None
            table = table.adding(header, values)
        notes = self.notes_and_refusals()
        return Report(
            name,
            table.adding(NOTE, Column(np.arange(len(notes), dtype=np.int32), notes)),
            frozenset((*self._added, *last)),
            last,
            self.refusals.reasons(),
            tuple(self.notices),
            glossary=self.glossary | looks.pop("glossary", {}),
            **looks,
        )
