"""From a file of any kind that we read, or from cells in memory, to a table."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.archive import OLE_START, ZIP_START, first_bytes
from stockbound.tables.fields import Field, is_among
from stockbound.tables.formats.delimited import read_csv
from stockbound.tables.formats.frames import frame_table
from stockbound.tables.formats.workbooks import open_workbook
from stockbound.tables.layout import extract_table, find_header
from stockbound.tables.options import Dialect, ReadOptions
from stockbound.tables.sheet import Calculator, RawSheet
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, own_words
from stockbound.words import first_few

_MARK = "Order notes"  # the sheet by which that workbook is known
_OTHER_SHEET = advice("To read another, {}.", sheet="NAME")


@dataclass(frozen=True)
class Source:
    """Where a table comes from, and how to read it."""

    data: Any
    """A file's name, a ``RawSheet``, a dict of columns or a DataFrame."""
    options: ReadOptions = field(default_factory=ReadOptions)
    label: str = "The table"
    """What messages call a dict or a DataFrame."""
    calculator: Calculator | None = None
    """For the formulas that a workbook stores without their values."""
    home: str | None = None
    """The sheet that holds such a table in Stockbound's own workbook."""

    @property
    def path(self) -> Path | None:
        return Path(self.data) if isinstance(self.data, str | os.PathLike) else None

    def choosing(self, names: Iterable[str]) -> "Source":
        """With only the choices of column for these fields. The others are for other files."""
        known = set(names)
        columns = {n: header for n, header in self.options.columns.items() if is_among(n, known)}
        return replace(self, options=replace(self.options, columns=columns))


def read_sheets(source: Source) -> Iterator[RawSheet]:
    """The sheet that the options name, or else each visible sheet that holds something.

    A CSV file is one sheet. The kind of file is told from its contents, not from its name.
    """
    path = source.path
    if path is None:
        yield from _unless_empty(source.data)
    elif first_bytes(path) in (ZIP_START, OLE_START):
        with open_workbook(path, source.calculator) as book:
            at_home = {source.home, _MARK} <= book.sheets.keys()
            wanted = source.options.sheet or (source.home if at_home else None)
            names = _sheet_names(book.sheets, wanted, path)
            for at, name in enumerate(names):
                yield from _unless_empty(replace(book.read(name), later=names[at + 1 :]))
    else:
        yield from _unless_empty(read_csv(path, source.options))


def read_table(
    source: Source,
    fields: Sequence[Field] = (),
    fits: Callable[[Table], bool] | None = None,
    empty: bool = False,
) -> Table:
    """The table in a source, with its headers matched to ``fields``.

    Of several sheets, it is the first whose table ``fits``; without ``fits``, or if none does, the
    one whose header names most fields. With ``empty``, it may have no rows.
    """
    if source.path is None and not isinstance(source.data, RawSheet):
        table = frame_table(source.data, source.label, source.options).matching(fields)
    else:
        table = _best_table(source, fields, fits)
        if not len(table) and not empty:
            raise InputError(
                f"{table.source} has no rows under its header ({first_few(table.headers)})."
            )
        table = replace(table, dialect=_output_dialect(table))
    table.record()
    return table.noticing(f"Also knew the words in {path}.") if (path := own_words()) else table


def check_columns(options: ReadOptions, fields: Iterable[Field], *tables: Table) -> None:
    """Refuse a choice of column that none of the tables could follow."""
    names = dict.fromkeys([*(each.name for each in fields), *(n for t in tables for n in t.fields)])
    headers = [header for table in tables for header in table.headers]
    for header in options.ignore:
        if header_key(header) not in map(header_key, headers):
            raise InputError(
                f"There is no column '{header}' to ignore. The columns are "
                f"{first_few(headers, 12)}."
            )
    for name, header in options.columns.items():
        if not is_among(name, names):
            raise InputError(f"No column is read as {name}: the names are {', '.join(names)}.")
        if header and header_key(header) not in map(header_key, headers):
            raise InputError(
                f"There is no column '{header}' to read as {name}. The columns are "
                f"{first_few(headers, 12)}."
            )


def _best_table(
    source: Source, fields: Sequence[Field], fits: Callable[[Table], bool] | None
) -> Table:
    options = source.options
    candidates: list[tuple[tuple[int, int], str | None, Table | InputError]] = []
    for sheet in read_sheets(source):
        header, matches = find_header(sheet, fields, options)
        try:
            table = extract_table(sheet, header, fields, options)
        except InputError as error:  # of no concern, unless this proves to be the sheet
            candidates.append(((matches, 1), sheet.name, error))
            continue
        if len(table) and fits and fits(table):
            if sheet.later:
                read = f"Read the sheet '{sheet.name}', not {first_few(sheet.later)}"
                table = table.noticing(f"{read}; sheets are never added up." + _OTHER_SHEET)
            return table
        # Among sheets that name fields the first wins a tie; among the others, the largest.
        size = 1 if matches else len(table) * len(table.columns)
        candidates.append(((matches, size) if len(table) else (-1, 0), sheet.name, table))
    if not candidates:
        path = source.path or source.data.source
        where = f"The sheet '{options.sheet}' of {path}" if options.sheet else str(path)
        raise InputError(f"{where} is empty.")
    score, name, best = max(candidates, key=lambda candidate: candidate[0])
    if isinstance(best, InputError):
        raise best
    rivals = [other for s, other, _ in candidates if other != name and s[0] >= min(score[0], 3) > 0]
    if rivals:
        return best.noticing(f"Read the sheet '{name}', not {first_few(rivals)}." + _OTHER_SHEET)
    return best.noticing(f"Read the sheet '{name}'.") if name != candidates[0][1] else best


def _unless_empty(sheet: RawSheet) -> Iterator[RawSheet]:
    if not all(column.blank.all() for column in sheet.columns):
        yield sheet


def _sheet_names(sheets: dict[str, bool], wanted: str | None, path: Path) -> list[str]:
    names = list(sheets)
    if wanted is None:
        return [name for name in names if sheets[name]] or names
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return [name]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise InputError(f"{path} has no sheet '{wanted}'. Its sheets are {first_few(names, 20)}.")


def _output_dialect(table: Table) -> Dialect | None:
    """A CSV file's own dialect. For a workbook, the one that the options imply, if any."""
    options = table.options
    if table.dialect is None and not (options.separator or options.decimal):
        return None
    separator = options.separator or (";" if options.decimal == "," else ",")
    return table.written_as(table.dialect or Dialect(separator=separator))
