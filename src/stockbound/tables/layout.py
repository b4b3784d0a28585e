"""Finding the table on a sheet: its header, and which rows below are data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.tables.column import Column, column_letter, trimmed
from stockbound.tables.extra_rows import without_extras
from stockbound.tables.fields import Field, count_matches
from stockbound.tables.options import ReadOptions
from stockbound.tables.sheet import RawSheet
from stockbound.tables.table import Flaw, Table
from stockbound.tables.vocabulary import senses

_SEARCHED_ROWS = 60
_SEARCHED_COLUMNS = 200


def find_header(sheet: RawSheet, fields: Sequence[Field], options: ReadOptions) -> tuple[int, int]:
    """The header's row, and how many fields it names. The sheet must hold something."""
    columns = sheet.columns[:_SEARCHED_COLUMNS]
    if options.header_row is None:
        rows = np.flatnonzero(_filled(columns))[:_SEARCHED_ROWS]
    else:
        rows = np.array([min(options.header_row, len(sheet)) - 1])
    if not rows.size:
        return 0, 0
    lines = [list(map(trimmed, row)) for row in zip(*(c.cells(rows) for c in columns), strict=True)]
    widths = [sum(map(bool, line)) for line in lines]
    matches = [count_matches(line, fields, options) for line in lines]
    # A title may name one field ("Product: all"), but it is narrower than the table.
    named = [i for i, n in enumerate(matches) if n > 1 or (n and widths[i] > max(widths) / 2)]
    if named:
        best = max(named, key=lambda i: (matches[i], widths[i]))
        top = next(i for i, width in enumerate(widths) if width >= widths[best])
        if top < best and _heads(lines[top], lines[best]):
            return int(rows[top]), matches[top]
        below = min(best + 1, len(rows) - 1)
        wordy = not any(text[:1].isdigit() for text in lines[below])
        second_line = rows[below] == rows[best] + 1 and matches[below] > 1 and wordy
        return int(rows[below if second_line else best]), matches[best]
    enough = max(0.6 * max(widths), min(2, max(widths)))
    return next(int(row) for row, width in zip(rows, widths, strict=True) if width >= enough), 0


def _heads(line: list[str], below: list[str]) -> bool:
    """Whether a line is the header, though values under it such as "Part" name more fields."""
    worded = [text for text in line if text and senses(text) - {""}]
    plain = len(set(line) - {""}) == sum(map(bool, line)) and not re.search(r"\d", "".join(line))
    return plain and 2 * len(worded) > len(line) and any(text.isdecimal() for text in below)


def extract_table(
    sheet: RawSheet, header: int, fields: Sequence[Field], options: ReadOptions
) -> Table:
    """The table under row ``header``, less its empty rows and columns, totals and footers."""
    filled = _filled(sheet.columns)
    if options.header_row is not None and (options.header_row > len(sheet) or not filled[header]):
        raise InputError(f"Row {options.header_row} of {sheet.source} is empty, so not a header.")
    rows = (np.flatnonzero(filled[header + 1 :]) + header + 1).astype(np.int32)
    heads, above, columns, overlong = [], [], [], np.zeros(len(rows), dtype=bool)
    grouped = _grouped_heads(sheet, header, fields, options)
    for index in range(len(sheet.columns)):
        # The sheet gives up each column in turn, so that a large file is never held twice.
        whole, sheet.columns[index] = sheet.columns[index], Column.of([])
        head, blank = grouped.get(index) or whole[header], whole.blank[rows]
        over = trimmed(whole[header - 1]) if header else ""
        if over and not trimmed(head):  # it may be merged over a header of two rows
            head = over if count_matches([over], fields, options) else None
        if sheet.lengths is not None and index >= sheet.lengths[header]:
            overlong |= ~blank
        if trimmed(head) or not blank.all():
            heads.append(head if trimmed(head) else f"Column {column_letter(index)}")
            above.append(over)
            columns.append(whole[rows])
    table = Table.of(
        heads,
        columns,
        fields,
        options=options,
        source=sheet.source,
        row_numbers=rows + 1,
        dialect=sheet.dialect,
        notices=tuple(sheet.notices),
        above=tuple(above) if any(above) else (),
    )
    if filled[:header].any():
        table = table.noticing(
            f"The header is in row {header + 1}; the rows above it were left out."
        )
    if sheet.lengths is not None:
        flaws = _wrong_lengths(table, sheet.lengths[rows], sheet.lengths[header], overlong)
        table = replace(table, flaws=flaws)
    return without_extras(table, filled[rows]) if len(table) else table


def _grouped_heads(
    sheet: RawSheet, header: int, fields: Sequence[Field], options: ReadOptions
) -> dict[int, str]:
    """Headers that repeat under group labels, as Qty and Value do under months, joined to those."""
    if not header:
        return {}
    heads = [trimmed(column[header]) for column in sheet.columns]
    repeated = {head for head, count in Counter(heads).items() if head and count > 1}
    if not count_matches(list(repeated), fields, options):
        return {}
    joined, group = {}, ""
    for index, head in enumerate(heads):
        group = trimmed(sheet.columns[index][header - 1]) or group
        if head in repeated:
            joined[index] = f"{group} {head}".strip()
    return joined if len(set(joined.values())) == len(joined) else {}


def _filled(columns: Sequence[Column]) -> NDArray[np.int32]:
    """How many cells of each row hold something."""
    filled = np.zeros(len(columns[0]), dtype=np.int32)
    for column in columns:
        filled += ~column.blank
    return filled


def _wrong_lengths(
    table: Table, lengths: NDArray[np.int32], header: int, overlong: Any
) -> tuple[Flaw, ...]:
    """A CSV line with more or fewer cells than its header may have its values out of place."""
    assert table.dialect is not None
    too_many = (
        "The line has more cells than the header, so its values may be in the wrong columns. "
        f"Put quotes round any text or number that holds {table.dialect.separator!r}."
    )
    too_few = "The line has fewer cells than the header; the last were read as blank."
    short = lengths < min(header, len(table.columns))
    short &= short.sum() < len(table) / 2  # otherwise the file simply leaves out blanks at the end
    flaws = (Flaw(overlong, too_many, True), Flaw(short, too_few, False))
    return tuple(flaw for flaw in flaws if flaw.rows.any())
