"""From a file of any kind that we read to its sheets, and to the table on one of them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stockbound.errors import InputError
from stockbound.tables.archive import OLE_START, ZIP_START, first_bytes
from stockbound.tables.fields import Field, header_key
from stockbound.tables.formats.delimited import read_csv
from stockbound.tables.formats.workbooks import open_workbook
from stockbound.tables.layout import extract_table, find_header
from stockbound.tables.options import Dialect, ReadOptions
from stockbound.tables.sheet import Sheet
from stockbound.tables.table import Table
from stockbound.words import listing


def read_sheets(
    path: str | os.PathLike[str], options: ReadOptions | None = None
) -> Iterator[Sheet]:
    """The sheet that the options name, or else each visible sheet that holds something.

    A CSV file is one sheet. The kind of file is told from its contents, not from its name.
    """
    options = options or ReadOptions()
    path = Path(path)
    if first_bytes(path) in (ZIP_START, OLE_START):
        with open_workbook(path) as book:
            names = _sheet_names(book.sheets, options.sheet, path)
            for at, name in enumerate(names):
                yield from _unless_empty(replace(book.read(name), later=names[at + 1 :]))
    else:
        yield from _unless_empty(read_csv(path, options))


def read_table(
    path: str | os.PathLike[str],
    fields: Sequence[Field] = (),
    options: ReadOptions | None = None,
    fits: Callable[[Table], bool] | None = None,
) -> Table:
    """The table in a file, with its headers matched to ``fields``.

    Of several sheets, it is the first whose table ``fits``; without ``fits``, or if none does, the
    one whose header names most fields.
    """
    options = options or ReadOptions()
    candidates: list[tuple[tuple[int, int], str | None, Table | InputError]] = []
    for sheet in read_sheets(path, options):
        header, matches = find_header(sheet, fields, options)
        try:
            table = extract_table(sheet, header, fields, options)
        except InputError as error:  # of no concern, unless this proves to be the sheet
            candidates.append(((matches, 1), sheet.name, error))
            continue
        if len(table) and fits and fits(table):
            candidates = [((1, 1), sheet.name, table)]
            if sheet.later:
                table.notice(
                    f"Read the sheet '{sheet.name}', not {listing(sheet.later)}. --sheet chooses "
                    "another; sheets are never added up."
                )
            break
        # Among sheets that name fields the first wins a tie; among the others, the largest.
        size = 1 if matches else len(table) * len(table.columns)
        candidates.append(((matches, size) if len(table) else (-1, 0), sheet.name, table))
    if not candidates:
        where = f"The sheet '{options.sheet}' of {path}" if options.sheet else str(path)
        raise InputError(f"{where} is empty.")
    score, name, best = max(candidates, key=lambda candidate: candidate[0])
    if isinstance(best, InputError):
        raise best
    if not len(best):
        raise InputError(f"{best.source} has no rows under its header ({listing(best.headers)}).")
    rivals = [other for s, other, _ in candidates if other != name and s[0] >= min(score[0], 3) > 0]
    if rivals:
        best.notice(f"Read the sheet '{name}', not {listing(rivals)}. --sheet chooses another.")
    elif name and name != candidates[0][1]:
        best.notice(f"Read the sheet '{name}'.")
    describe_headers(best)
    best.dialect = _output_dialect(best)
    return best


def _unless_empty(sheet: Sheet) -> Iterator[Sheet]:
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
    raise InputError(f"{path} has no sheet '{wanted}'. Its sheets are {listing(names, 20)}.")


def _output_dialect(table: Table) -> Dialect | None:
    """A CSV file's own dialect. For a workbook, the one that the options imply, if any."""
    options = table.options
    if table.dialect is None and not (options.separator or options.decimal):
        return None
    separator = options.separator or (";" if options.decimal == "," else ",")
    dialect = table.dialect or Dialect(separator=separator)
    return replace(dialect, decimal=table.decimal or ("," if dialect.separator == ";" else "."))


def describe_headers(table: Table) -> None:
    """Say which synonyms were used."""
    renamed = [
        f"'{table.headers[index]}' as {table.meaning(name)}"
        for name, index in sorted(table.found.items(), key=lambda item: item[1])
        if header_key(table.headers[index]) != header_key(name)
    ]
    if renamed:
        table.notice(f"Read {', '.join(renamed)}.")
