"""The record of a table that was read: its cells, and which field each column is."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, RawCell, trimmed
from stockbound.tables.dates import UnsureOrder, parse_dates, shown_order
from stockbound.tables.fields import LOCATION, SKU, Field, ignored, match_headers
from stockbound.tables.keys import Key, Keys
from stockbound.tables.numbers import Parsed, decimal_marks, parse_flags, parse_numbers
from stockbound.tables.options import Dialect, Fault, ReadOptions, Seen
from stockbound.tables.vocabulary import header_key
from stockbound.words import first_few


class Flaw(NamedTuple):
    """Something amiss with whole rows, such as a CSV line of the wrong length."""

    rows: NDArray[np.bool_]
    text: str
    refuses: bool


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length under headers. Every method that would change it gives a new one."""

    header_cells: tuple[RawCell, ...]
    headers: tuple[str, ...]
    columns: tuple[Column, ...]
    row_numbers: NDArray[np.integer]
    source: str = "The table"
    options: ReadOptions = field(default_factory=ReadOptions)
    dialect: Dialect | None = None
    fields: Mapping[str, Field] = field(default_factory=dict)
    """The fields that were looked for."""
    found: Mapping[str, int] = field(default_factory=dict)
    """The column of each field that is there."""
    complements: frozenset[str] = frozenset()
    """The fields whose column holds one less them."""
    notices: tuple[str, ...] = ()
    """What reading assumed, and what it left out."""
    flaws: tuple[Flaw, ...] = ()
    above: tuple[str, ...] = ()
    """The line above the header, if there is one, which may group the columns."""
    converted: Mapping[str, Column] = field(default_factory=dict)
    """By field, the cells that reading worked out. They count in place of its column's."""

    def __post_init__(self) -> None:
        for name in ("fields", "found"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    @classmethod
    def of(
        cls,
        headers: Iterable[RawCell],
        columns: Iterable[Any],
        fields: Sequence[Field] = (),
        **more: Any,
    ) -> "Table":
        """A table of lists, arrays or ``Column``s, with its headers matched to ``fields``."""
        cells, made = tuple(Column.of(list(headers)).cells()), tuple(map(Column.of, columns))
        more.setdefault("row_numbers", np.arange(2, len(made[0]) + 2 if made else 2))
        texts = tuple(" ".join(trimmed(cell).split()) for cell in cells)
        if "options" in more:  # a choice of column applies to each table that has its header
            keys, options = {"", *map(header_key, texts)}, more["options"]
            chosen = {n: h for n, h in options.columns.items() if header_key(h) in keys}
            more["options"] = replace(options, columns=chosen)
        return cls(cells, texts, made, **more).matching(fields)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        """Whether the table has a column for this field."""
        return name in self.found

    def settles(self, name: str) -> bool:
        """Whether a field needs no looking for: it was found, or the user has said where it is."""
        return name in self.found or name in self.options.columns

    def header(self, name: str) -> str:
        """The header of a field's column."""
        return self.headers[self.found[name]]

    def column(self, name: str) -> Column:
        """The column of a field, or else the one with exactly this header."""
        if name not in self.found and name not in self.headers:
            self.require(name)
        return self.columns[self.found[name] if name in self.found else self.headers.index(name)]

    def texts(self, name: str) -> list[str]:
        """A field's cells as trimmed text; all empty if the table lacks it."""
        return list(map(trimmed, self.column(name).cells())) if self.has(name) else [""] * len(self)

    def require(self, *names: str) -> None:
        """Raise :class:`InputError` unless the table has all these fields."""
        if missing := [name for name in names if name not in self.found]:
            raise InputError(self.lacks(missing))

    def lacks(self, names: Sequence[str]) -> str:
        """The message that the table has no column for these fields."""
        rename = f"Rename one {names[0]}"
        cure = advice(rename + ", or {}.", rename + ".", columns={names[0]: "HEADER"})
        return f"{self.source} has no column for {', '.join(names)}. {self.contents}" + cure

    @property
    def contents(self) -> str:
        """The sentence with which a message shows what the table does have."""
        return f"Its columns are {first_few(self.headers, 12)}."

    def free(self) -> list[int]:
        """The columns that no field has taken, and that may be read."""
        taken = {*self.found.values(), *ignored(self.headers, self.options)}
        return [at for at in range(len(self.columns)) if at not in taken]

    def candidates(self, wanted: Field) -> list[int]:
        """The free columns whose headers name a field, the best first."""
        return [at for _, at in wanted.candidates({at: self.headers[at] for at in self.free()})]

    def not_read(self, but: Container[str] = ()) -> str:
        """A sentence to append to a notice, which names the free columns; "" if there are none."""
        headers = [self.headers[at] for at in self.free() if self.headers[at] not in but]
        return f" Not read: {first_few(headers, 6)}." if headers else ""

    def kind(self, name: str) -> str:
        """A field's kind. A column that was added is numbers if it was made from numbers."""
        if name in self.fields:
            return self.fields[name].kind
        return "number" if self.column(name).is_numbers else "text"

    def readings(self, names: Iterable[str]) -> list[str]:
        """Such as "'Avg' as mean", for each of these fields that was found by another name."""
        return [
            f"'{self.header(name)}' as {'1 less ' * (name in self.complements)}{name.split()[0]}"
            for name in sorted(names, key=self.found.__getitem__)
            if header_key(self.header(name)) != header_key(name.split()[0])
        ]

    def keys(self, by_location: bool = True) -> Keys:
        """The item of each row: its SKU and, if asked and the table has one, its location."""
        located = by_location and self.has(LOCATION.name)
        sites = self.converted.get(LOCATION.name, self.column(LOCATION.name)) if located else None
        return Keys.of(self.column(SKU.name), sites)

    def where(self, row: int) -> str:
        """A row as a message names it: "Row 14 (A-113)"."""
        sku, location = (
            trimmed(self.column(part.name)[int(row)]) if self.has(part.name) else ""
            for part in (SKU, LOCATION)
        )
        return f"Row {self.row_numbers[row]}" + (f" ({Key(sku, location)})" if sku else "")

    def blame(self, reasons: Mapping[int, str], at: int | None = None) -> None:
        """Add to the options' ``faults`` the cell, if not blank, that each row was refused for.

        It is in the column ``at``, or else in the one that the reason starts by naming.
        """
        if self.options.faults is None:
            return
        names = {header: at for at, header in enumerate(self.headers)} | dict(self.found)
        for row, reason in reasons.items():
            subject = re.split(r" (?:is|must|holds) ", reason)[0].removeprefix("Demand in ")
            column = names.get(subject) if at is None else at
            if column is not None and trimmed(cell := self.columns[column][row]):
                fault = Fault(int(self.row_numbers[row]), self.header_cells[column], cell, reason)
                self.options.faults.append(fault)

    def record(self, others: Mapping[str, str] | None = None) -> "Table":
        """Say in the options' ``seen`` how each column was read. ``others`` are by header."""
        if (seen := self.options.seen) is not None:
            names = {self.headers[at]: name.split()[0] for name, at in self.found.items()}
            first = not seen  # a column that reading has added since is not the user's
            for header, column in zip(self.headers, self.columns, strict=True):
                if not first and header not in seen:
                    continue
                cells = dict.fromkeys(filter(None, map(trimmed, column.cells(slice(30)))))
                name = names.get(header) or (others or {}).get(header, "")
                seen[header] = Seen(name, ", ".join(f"{cell:.24}" for cell in [*cells][:3]))
        return self

    def chosen(self, name: str) -> int | None:
        """The column that the user has named for a field."""
        key = header_key(self.options.columns.get(name, ""))
        return next((at for at, h in enumerate(self.headers) if key and header_key(h) == key), None)

    def choosing(self, name: str, at: int) -> "Table":
        """With a field in this column, as if the user had named it."""
        columns = {**self.options.columns, name: self.headers[at]}
        return replace(self.naming(**{name: at}), options=replace(self.options, columns=columns))

    def refusing(self, rows: NDArray[np.bool_], reason: str) -> "Table":
        """With rows that can get no answer."""
        return replace(self, flaws=(*self.flaws, Flaw(rows, reason, True))) if rows.any() else self

    def matching(self, fields: Sequence[Field]) -> "Table":
        """With the columns that are still free matched to further fields."""
        found, complements = match_headers(
            self.headers, fields, self.options, self.source, self.found
        )
        return replace(
            self,
            fields={**self.fields, **{each.name: each for each in fields}},
            found=found,
            complements=self.complements | complements,
        )

    def naming(self, **columns: int | None) -> "Table":
        """With these fields in these columns. None says that the table lacks the field."""
        found = {name: at for name, at in self.found.items() if at not in columns.values()}
        found = {name: at for name, at in (found | columns).items() if at is not None}
        return replace(self, found=found, complements=self.complements - columns.keys())

    def adding(self, name: str, values: Any) -> "Table":
        """With a further column, which becomes that field's. An earlier one of that name stays."""
        headers = list(self.headers)
        for at, header in enumerate(headers):
            if header_key(header) == header_key(name):
                renamed = f"{header} (input)"
                while renamed in headers:
                    renamed += "'"
                headers[at] = renamed
        return replace(
            self,
            header_cells=(*self.header_cells, name),
            headers=(*headers, name),
            columns=(*self.columns, Column.of(values)),
        ).naming(**{name: len(self.columns)})

    def replacing(self, columns: Mapping[int, Column]) -> "Table":
        """With other cells in some columns."""
        return replace(self, columns=tuple(columns.get(*each) for each in enumerate(self.columns)))

    def select(self, kept: Sequence[int]) -> "Table":
        """These columns alone."""
        place = {at: new for new, at in enumerate(kept)}
        return replace(
            self,
            header_cells=tuple(self.header_cells[at] for at in kept),
            headers=tuple(self.headers[at] for at in kept),
            columns=tuple(self.columns[at] for at in kept),
            found={name: place[at] for name, at in self.found.items() if at in place},
            above=(),
        )

    def take(self, rows: Any) -> "Table":
        """These rows (a mask, indexes or a slice) alone."""
        return replace(
            self,
            columns=tuple(column[rows] for column in self.columns),
            row_numbers=self.row_numbers[rows],
            converted={name: column[rows] for name, column in self.converted.items()},
            flaws=tuple(flaw._replace(rows=flaw.rows[rows]) for flaw in self.flaws),
        )

    def noticing(self, *notices: str) -> "Table":
        """With more that its reader should know."""
        return replace(self, notices=(*self.notices, *notices))

    def derived(
        self,
        headers: Iterable[RawCell],
        columns: Iterable[Any],
        fields: Sequence[Field],
        **more: Any,
    ) -> "Table":
        """Another table of cells from the same file, whose numbers are spelled as these are."""
        options = replace(self.options, decimal=self.decimal)
        more |= {"options": options, "source": self.source, "dialect": self.dialect}
        return Table.of(headers, columns, fields, **more)

    def parse(self, name: str) -> Parsed:
        """A field's numbers, with shares as fractions and yes and no as 1 and 0."""
        column, header, kind = self.column(name), self.header(name), self.kind(name)
        column = self.converted.get(name, column)
        if kind == "flag":
            return parse_flags(column, header)
        parsed = self.parse_numbers(column, header, percent=kind == "share")
        if kind == "share":
            parsed = self._as_fractions(name, parsed)
        if name in self.complements:
            parsed = replace(parsed, values=np.round(1 - parsed.values, 15))
        return parsed

    def parse_numbers(self, column: Column, header: str, percent: bool = False) -> Parsed:
        """Any column as numbers, with this file's decimal mark."""
        notices = []

        def usual_decimal(example: str) -> str | None:
            separator = self.dialect.separator if self.dialect else None
            if self.decimal is not None or separator not in (",", ";"):
                return self.decimal
            # Commas between cells go with a decimal point. Semicolons go with a decimal comma, but
            # also with a point, so there only a comma is beyond doubt.
            if separator == "," and "," in example:
                doubt = advice("If they are not, {}.", decimal=",")
                notices.append("Read commas in numbers as thousands." + doubt)
            return "." if separator == "," else "," if "," in example else None

        parsed = parse_numbers(column, self.options.decimal or usual_decimal, header, percent)
        return replace(parsed, notices=tuple(notices))

    def parse_dates(self, column: Column, header: str, numbers: bool = True) -> Parsed:
        """Any column as dates, in the order that the options give, or else the file shows."""
        try:
            return parse_dates(column, self.options.date_order, header, numbers)
        except UnsureOrder:
            texts = (trimmed(cell) for each in self.columns[:300] for cell in each.entries[:500])
            if (order := shown_order(texts)) is None:
                raise
            return parse_dates(column, order, header, numbers)

    def is_numeric(self, at: int) -> bool:
        """Whether most of a column's first cells are numbers or blank."""
        sample = self.columns[at][:200]
        return any(2 * parse_numbers(sample, mark).faulty.sum() < len(sample) for mark in ".,")

    def written_as(self, dialect: Dialect) -> Dialect:
        """``dialect`` with this table's decimal mark, or else the usual one for its separator."""
        return replace(dialect, decimal=self.decimal or ("," if dialect.separator == ";" else "."))

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark that the options give or the file's numbers prove, if any."""
        if self.options.decimal:
            return self.options.decimal
        known = [i for name, i in self.found.items() if self.kind(name) in ("number", "share")]
        others = self.free()
        if known and self.dialect and self.dialect.separator == ",":
            others = []  # there, a quoted "1,5" is likelier to be a list than a number
        for group in (known, others):
            if marks := decimal_marks(self.columns[i] for i in group):
                return marks.pop() if len(marks) == 1 else None
        return None

    def _as_fractions(self, name: str, parsed: Parsed) -> Parsed:
        """Turn 95 into 0.95, where the header or the whole column shows that it is a percentage."""
        header, values = self.header(name), parsed.values
        bare = ~np.isnan(values) & ~self.column(name).map(lambda c: "%" in str(c), bool)
        if not bare.any():
            return parsed
        least, most = values[bare].min(), values[bare].max()
        labelled = any(word in header.lower() for word in ("%", "pct", "percent"))
        # A risk of 0.5 or 1 under a "%" header is far likelier to be a percentage than a fraction.
        is_risk = name == "max_stockout" and name not in self.complements
        if not (labelled and (most > 1 or (is_risk and most >= 0.5))) and not (
            50 <= least <= most <= 100
        ):
            return parsed
        if not is_risk:
            bare &= values > 1  # a cell formatted as 95% holds 0.95 already
        notice = f"Read '{header}' as percentages: {show(most)} is {show(most)}%."
        values = np.where(bare, np.round(values / 100, 15), values)
        return replace(parsed, values=values, notices=(*parsed.notices, notice))
