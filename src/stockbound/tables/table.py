"""A table: columns under headers, with the rows that were refused and what was noted."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Reason, Refusals, refuse, show
from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.dates import parse_dates
from stockbound.tables.fields import Field, header_key, match_headers
from stockbound.tables.numbers import NOT_KNOWN, Parsed, decimal_marks, fault, parse_numbers
from stockbound.tables.options import Dialect, ReadOptions
from stockbound.words import listing

NOTE = "note"

_YES = ("true", "yes", "y", "1", "x", "wahr", "ja", "waar", "vrai", "oui", "verdadero", "si", "sim")
_NO = ("false", "no", "n", "0", "falsch", "nein", "onwaar", "nee", "faux", "non", "falso")
_FLAGS = (
    dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0) | dict.fromkeys(("", *NOT_KNOWN), np.nan)
)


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


class Table:
    """Columns of one length, under headers that may name ``fields``.

    Reading a field refuses the rows whose cell is faulty. Hand ``refusals`` to the models too, and
    :meth:`with_results` then writes every reason in the ``note`` column.
    """

    def __init__(
        self,
        header_cells: Column,
        columns: Sequence[Column],
        *,
        fields: Sequence[Field] = (),
        options: ReadOptions | None = None,
        source: str = "The table",
        row_numbers: NDArray[np.integer] | None = None,
        dialect: Dialect | None = None,
        name: str = "Table",
    ) -> None:
        self.header_cells = header_cells
        self.headers = [" ".join(trimmed(cell).split()) for cell in header_cells.cells()]
        self.columns = list(columns)
        self.fields = {field.name: field for field in fields}
        self.options = options or ReadOptions()
        self.source = source
        self.dialect = dialect
        rows = len(self.columns[0]) if self.columns else 0
        self.row_numbers = np.arange(2, rows + 2) if row_numbers is None else row_numbers
        self.found, self._complements = match_headers(self.headers, fields, self.options, source)
        self.refusals = Refusals(rows)
        self.notices: list[str] = []
        self._notes: list[tuple[NDArray[np.intp], str | list[str]]] = []
        self._supplied: dict[str, NDArray[np.float64]] = {}
        # How the table is shown: its sheet's name, which headers are results, number formats and
        # meanings by header, charts, and the headers that a terminal shows (all, if empty).
        self.name = name
        self.results: Sequence[str] = ()
        self.computed: set[str] = set()  # the headers of columns that no user typed
        self.formats: dict[str, str] = {}
        self.glossary: dict[str, str] = {}
        self.charts: list[Chart] = []
        self.shown: Sequence[str] = ()

    @classmethod
    def from_columns(
        cls, columns: Mapping[str, Any], *, formats: Mapping[str, str] | None = None, **more: Any
    ) -> "Table":
        """A table made in code, from lists or arrays by header."""
        for header, values in columns.items():
            if (
                isinstance(values, str)
                or not hasattr(values, "__len__")
                or getattr(values, "ndim", 1) != 1
            ):
                raise InputError(
                    f"The column {header} must be a list or an array of one dimension."
                )
        made = [Column.of(values) for values in columns.values()]
        if len(set(map(len, made))) > 1:
            lengths = ", ".join(f"{h} has {len(c)}" for h, c in zip(columns, made, strict=True))
            raise InputError(f"The columns must have the same number of rows; {lengths}.")
        table = cls(Column.of(list(columns)), made, **more)
        table.formats.update(formats or {})
        table.computed.update(table.headers)
        return table

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        """Whether the table has a column for this field."""
        return name in self.found

    def column(self, name: str) -> Column:
        """The column of a field, or else the one with exactly this header."""
        if name not in self.found and name not in self.headers:
            self.require(name)
        return self.columns[self.found[name] if name in self.found else self.headers.index(name)]

    def require(self, *names: str) -> None:
        """Raise :class:`InputError` unless the table has all these fields."""
        if missing := [name for name in names if name not in self.found]:
            raise InputError(
                f"{self.source} has no column for {', '.join(missing)}. Its columns are "
                f"{listing(self.headers, 12)}. Rename one, or add --column {missing[0]}=HEADER."
            )

    def kind(self, name: str) -> str:
        """A field's kind. A column that was added is numbers if it was made from numbers."""
        if name in self.fields:
            return self.fields[name].kind
        return "number" if self.column(name).is_numbers else "text"

    def meaning(self, name: str) -> str:
        """What a field's column holds: the field, or one less it."""
        return f"1 less {name}" if name in self._complements else name

    def where(self, row: int) -> str:
        """A row as a message names it: "Row 14 (A-113)"."""
        sku = trimmed(self.column("sku")[int(row)]) if self.has("sku") else ""
        return f"Row {self.row_numbers[row]}" + (f" ({sku})" if sku else "")

    def numbers(self, name: str, default: Any = None) -> NDArray[np.float64]:
        """A field's values, with ``default`` or NaN for a blank. A faulty cell refuses its row."""
        if name in self._supplied:
            values = self._supplied[name].copy()
        elif name in self.found:
            parsed = self._parse_field(name)
            refuse(self.refusals, parsed.faulty, parsed.reason, np.arange(len(self)))
            values = parsed.values
            if default is not None:
                return np.where(np.isnan(values) & ~parsed.faulty, default, values)
        else:
            values = np.full(len(self), np.nan)
        return values if default is None else np.where(np.isnan(values), default, values)

    def flags(self, name: str, default: bool | None = None) -> NDArray[np.bool_]:
        """A yes-or-no field's values."""
        return self.numbers(name, float(bool(default))) == 1

    def parse_numbers(self, column: Column, header: str, percent: bool = False) -> Parsed:
        """Any column as numbers, with this file's decimal mark. No row is refused."""
        decimal = self.options.decimal or self._usual_decimal
        return parse_numbers(column, decimal, header, percent)

    def parse_dates(self, column: Column, header: str, numbers: bool = True) -> Parsed:
        """Any column as dates, in the order that the options give. No row is refused."""
        return parse_dates(column, self.options.date_order, header, numbers)

    def name_unread(self, results: Sequence[str]) -> None:
        """Say which columns no field reads, apart from the ``results`` of an earlier run."""
        read = set(self.found.values())
        if unread := [h for i, h in enumerate(self.headers) if i not in read and h not in results]:
            self.notice(f"Copied but not read: {listing(unread, 8)}.")

    def notice(self, text: str) -> None:
        """Say something, once, about the whole table."""
        if text not in self.notices:
            self.notices.append(text)

    def note(self, rows: Any, text: Reason, *values: Any) -> None:
        """Remark on ``rows``, a mask or indexes. ``text`` and ``values`` are as for ``refuse``."""
        rows = np.asarray(rows)
        if rows.dtype == bool:
            rows = np.flatnonzero(np.broadcast_to(rows, len(self)))
        if not rows.size:
            return
        if isinstance(text, str) and not values:
            self._notes.append((rows, text))
            return
        word = text if callable(text) else _template(text)
        picked = [np.broadcast_to(value, len(self))[rows].tolist() for value in values]
        self._notes.append((rows, [word(*row) for row in zip(*picked, strict=True)]))

    def add(self, name: str, values: Any) -> None:
        """Append a column, which becomes that field's. An earlier one of that name is kept."""
        for i, header in enumerate(self.headers):
            if header_key(header) == header_key(name):
                self.headers[i] = self._unused(f"{header} (input)")
        self.found[name] = len(self.columns)
        self._complements.discard(name)
        self.headers.append(name)
        self.computed.add(name)
        self.columns.append(Column.of(values))

    def supply(self, name: str, values: Any) -> None:
        """Add a column of numbers that :meth:`numbers` then returns exactly."""
        self._supplied[name] = np.broadcast_to(np.asarray(values, float), len(self)).copy()
        self.add(name, self._supplied[name])

    def take(self, rows: Any) -> "Table":
        """These rows (a mask, indexes or a slice), with their refusals and notes."""
        index = np.arange(len(self))[rows]
        table = self._copy()
        table.columns = [column[index] for column in self.columns]
        table.row_numbers = self.row_numbers[index]
        table._supplied = {name: values[index] for name, values in self._supplied.items()}
        table.refusals = Refusals(len(index))
        refuse(table.refusals, self.refusals.mask[index], self.refusals.reasons().get, index)
        notes = self._worded_notes()[index]
        noted = np.flatnonzero(notes != "")
        table._notes = [(noted, notes[noted].tolist())]
        return table

    def with_results(self, results: Mapping[str, Any]) -> "Table":
        """This table, then ``results`` (blank in the refused rows), then the ``note`` column.

        If the input already ends a run of the same command, those older results are replaced.
        """
        table = self._copy()
        if {*results, NOTE} <= set(self.headers):
            table._remove({*results, NOTE})
        for name, values in results.items():
            values = np.broadcast_to(values, len(self))
            numeric = values.dtype.kind in "fiu"
            values = values.astype(float if numeric else object)
            values[self.refusals.mask] = np.nan if numeric else None
            table.add(name, values)
        notes = self._worded_notes()
        for row, reason in self.refusals.reasons().items():
            notes[row] = f"Refused: {reason}"
        table.results = (*results, NOTE)
        table.add(NOTE, Column(np.arange(len(notes), dtype=np.int32), notes))
        return table

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that the options give or the file's numbers prove, if any."""
        if self.options.decimal:
            return self.options.decimal
        known = [i for name, i in self.found.items() if self.kind(name) in ("number", "share")]
        others = sorted(set(range(len(self.columns))) - set(self.found.values()))
        if known and self.dialect and self.dialect.separator == ",":
            others = []  # there, a quoted "1,5" is likelier to be a list than a number
        for group in (known, others):
            if marks := decimal_marks(self.columns[i] for i in group):
                return marks.pop() if len(marks) == 1 else None
        return None

    def _usual_decimal(self, example: str) -> str | None:
        """The mark for a column whose numbers, such as ``example``, do not show it."""
        separator = self.dialect.separator if self.dialect else None
        if self.decimal is not None or separator not in (",", ";"):
            return self.decimal
        # Commas between cells go with a decimal point. Semicolons go with a decimal comma, but
        # also with a point, so there only a comma is beyond doubt.
        if separator == "," and "," in example:
            self.notice(
                "Read commas in numbers as thousands. If they are not, add --decimal comma."
            )
        return "." if separator == "," else "," if "," in example else None

    def _parse_field(self, name: str) -> Parsed:
        column, header = self.column(name), self.headers[self.found[name]]
        if self.kind(name) == "flag":
            values = column.map(lambda cell: _FLAGS.get(trimmed(cell).lower(), np.inf), float)
            faulty = np.isinf(values)
            values[faulty] = np.nan
            return Parsed(values, faulty, lambda row: fault(header, column[int(row)], "yes or no"))
        parsed = self.parse_numbers(column, header, percent=self.kind(name) == "share")
        unknown = np.isnan(parsed.values) & ~parsed.faulty & ~column.blank
        remark = f"{header} is a word for 'not known', and was read as blank."
        if not any(text == remark for _, text in self._notes):
            self.note(unknown, remark)
        if self.kind(name) == "share":
            self._scale_percentages(name, parsed.values)
        if name in self._complements:
            parsed.values[:] = np.round(1 - parsed.values, 15)
        return parsed

    def _scale_percentages(self, name: str, values: NDArray[np.float64]) -> None:
        """Turn 95 into 0.95, where the header or the whole column shows that it is a percentage."""
        header = self.headers[self.found[name]]
        bare = ~np.isnan(values) & ~self.column(name).map(lambda c: "%" in str(c), bool)
        if not bare.any():
            return
        least, most = values[bare].min(), values[bare].max()
        labelled = any(word in header.lower() for word in ("%", "pct", "percent"))
        # A risk of 0.5 or 1 under a "%" header is far likelier to be a percentage than a fraction.
        is_risk = name == "max_stockout" and name not in self._complements
        if (labelled and (most > 1 or (is_risk and most >= 0.5))) or 50 <= least <= most <= 100:
            if not is_risk:
                bare &= values > 1  # a cell formatted as 95% holds 0.95 already
            values[bare] = np.round(values[bare] / 100, 15)
            self.notice(f"Read '{header}' as percentages: {show(most)} is {show(most)}%.")

    def _worded_notes(self) -> NDArray[Any]:
        notes = np.full(len(self), "", dtype=object)
        for rows, text in self._notes:
            earlier = notes[rows]
            joined = earlier != ""
            earlier[joined] += " "
            notes[rows] = earlier + np.array(text, dtype=object)
        return notes

    def _copy(self) -> "Table":
        table = copy.copy(self)
        for name, value in vars(self).items():
            if isinstance(value, list | dict | set):
                setattr(table, name, copy.copy(value))
        return table

    def _remove(self, headers: set[str]) -> None:
        kept = [i for i, header in enumerate(self.headers) if header not in headers]
        self.headers = [self.headers[i] for i in kept]
        self.columns = [self.columns[i] for i in kept]
        self.found = {name: kept.index(i) for name, i in self.found.items() if i in kept}

    def _unused(self, header: str) -> str:
        return self._unused(f"{header}'") if header in self.headers else header


def _template(text: str) -> Callable[..., str]:
    return lambda *values: text.format(*(v if isinstance(v, str) else show(v) for v in values))
