"""Finding the table on a sheet: its header, and which rows below are data."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import refuse
from stockbound.errors import InputError
from stockbound.tables.column import Column, cell_text, column_letter, trimmed
from stockbound.tables.fields import Field, count_matches, header_key
from stockbound.tables.numbers import parse_numbers
from stockbound.tables.options import ReadOptions
from stockbound.tables.sheet import Sheet
from stockbound.tables.table import Table, listing

_SEARCHED_ROWS = 60
_SEARCHED_COLUMNS = 200
_FOOT_ROWS = 10
_TOTAL_WORDS = (
    r"(?:grand |sub-? ?|overall )?totals?|sum|summe|gesamt(?:ergebnis|summe)?|zwischensumme"
    r"|(?:eind)?totaal|totale|total g[eé]n[eé]ral|suma|somme|razem|итого|合计|合計"
)
_TOTAL = re.compile(rf"\W*(?:{_TOTAL_WORDS})(?: ?\(.*\))?\W*", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL_WORDS})\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|%|units?|pcs|pieces|ea|each|days|weeks|kg|[$€£]", re.IGNORECASE)


def is_total(label: str) -> bool:
    """Whether a label or a header is a word for a total, such as "Grand Total"."""
    return bool(_TOTAL.fullmatch(label))


def find_header(sheet: Sheet, fields: Sequence[Field], options: ReadOptions) -> tuple[int, int]:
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
        return int(rows[best]), matches[best]
    enough = max(0.6 * max(widths), min(2, max(widths)))
    return next(int(row) for row, width in zip(rows, widths, strict=True) if width >= enough), 0


def extract_table(
    sheet: Sheet, header: int, fields: Sequence[Field], options: ReadOptions
) -> Table:
    """The table under row ``header``, less its empty rows and columns, totals and footers."""
    filled = _filled(sheet.columns)
    if options.header_row is not None and (options.header_row > len(sheet) or not filled[header]):
        raise InputError(f"Row {options.header_row} of {sheet.source} is empty, so not a header.")
    rows = (np.flatnonzero(filled[header + 1 :]) + header + 1).astype(np.int32)
    heads, columns, overlong = [], [], np.zeros(len(rows), dtype=bool)
    for index in range(len(sheet.columns)):
        # The sheet gives up each column in turn, so that a large file is never held twice.
        whole, sheet.columns[index] = sheet.columns[index], Column.of([])
        head, blank = whole[header], whole.blank[rows]
        if sheet.lengths is not None and index >= sheet.lengths[header]:
            overlong |= ~blank
        if trimmed(head) or not blank.all():
            heads.append(head if trimmed(head) else f"Column {column_letter(index)}")
            columns.append(whole[rows])
    table = Table(
        Column.of(heads),
        columns,
        fields=fields,
        options=options,
        source=sheet.source,
        row_numbers=rows + 1,
        dialect=sheet.dialect,
    )
    table.notices += sheet.notices
    if filled[:header].any():
        table.notice(f"The header is in row {header + 1}; the rows above it were left out.")
    if sheet.dialect:
        refuse(
            table.refusals,
            overlong,
            "The line has more cells than the header, so its values may be in the wrong columns. "
            f"Put quotes round any text or number that holds {sheet.dialect.separator!r}.",
        )
    return _without_extras(table, filled[rows]) if len(table) else table


def _filled(columns: Sequence[Column]) -> NDArray[np.int32]:
    """How many cells of each row hold something."""
    filled = np.zeros(len(columns[0]), dtype=np.int32)
    for column in columns:
        filled += ~column.blank
    return filled


def _without_extras(table: Table, filled: NDArray[np.int32]) -> Table:
    keep = np.ones(len(table), dtype=bool)
    for what, finder in (
        ("a second header", _repeated_headers),
        ("a footer", _footers),
        ("totals", _totals),
    ):
        if rows := finder(table, filled, keep):
            keep[rows] = False
            numbers = listing(table.row_numbers[sorted(rows)].tolist())
            table.notice(f"Left out row{'s' * (len(rows) > 1)} {numbers}: {what}.")
    return table if keep.all() else table.take(keep)


def _texts(table: Table, row: int) -> list[str]:
    return [trimmed(column[int(row)]) for column in table.columns[:_SEARCHED_COLUMNS]]


def _repeated_headers(
    table: Table, filled: NDArray[np.int32], keep: NDArray[np.bool_]
) -> list[int]:
    """The header again, where exports were pasted together, and a row of units under it."""
    heads = [header_key(header) for header in table.headers[:_SEARCHED_COLUMNS]]
    first, head = table.columns[0], table.header_cells[0]
    same = np.flatnonzero((first.entries == head)[first.codes] & (filled > 1))
    rows = [int(row) for row in same[:10_000] if list(map(header_key, _texts(table, row))) == heads]
    if filled[0] > 1 and all(_UNIT.fullmatch(text) for text in _texts(table, 0) if text):
        rows.append(0)
    return rows


def _footers(table: Table, filled: NDArray[np.int32], keep: NDArray[np.bool_]) -> list[int]:
    """Last rows that hold one phrase each: set apart by an empty row, or worded like a remark."""
    start = len(table)
    while start > max(1, len(table) - _FOOT_ROWS) and filled[start - 1] == 1 < len(table.columns):
        start -= 1
    apart, rows = False, []
    for row in range(start, len(table)):
        apart |= table.row_numbers[row] - table.row_numbers[row - 1] > 1
        text = "".join(_texts(table, row))
        remark = re.match(
            r"[*#(]|-{3}|(?:source|notes?|generated|printed|exported|page|end)\b", text, re.I
        )
        if (" " in text and (apart or remark)) or is_total(text) or text.startswith("---"):
            rows.append(row)
    return rows


def _totals(table: Table, filled: NDArray[np.int32], keep: NDArray[np.bool_]) -> list[int]:
    """Rows called "Total" at the foot, and rows elsewhere that both look like one and add up."""
    labels = {0, min(1, len(table.columns) - 1), table.found.get("sku", 0)}
    key = table.columns[table.found.get("sku", 0)]
    mentions = np.zeros(len(table), dtype=bool)
    for index in labels:
        mentions |= _mentions_total(table.columns[index])
    kept = np.flatnonzero(keep)
    rows = []
    while len(kept) > 1 and mentions[kept[-1]] and is_total(_label(table, kept[-1], key)):
        rows.append(int(kept[-1]))
        kept = kept[:-1]
    if len(kept) < 3:
        return rows
    # A product may be called "Total care", so the rest must prove themselves by their sums.
    unlabelled = key.blank[kept[-1]] and not key.blank[kept[:-1]].any()
    suspects = [
        int(at)
        for at in np.flatnonzero(mentions[kept])[:10_000]
        if _MENTIONS_TOTAL.search(_label(table, kept[at], key))
    ] + [len(kept) - 1] * int(unlabelled)
    if suspects:
        rows += kept[_adding_up(table, kept, sorted(set(suspects)))].tolist()
    return rows


def _label(table: Table, row: int, key: Column) -> str:
    """What a row is called: its first cell if that is a total's name, or else its SKU."""
    first = next((text for text in _texts(table, row) if text), "")
    return first if is_total(first) else trimmed(key[int(row)]) or first


def _mentions_total(column: Column) -> NDArray[np.bool_]:
    found = np.zeros(len(column.entries), dtype=bool)
    start = 0
    for batch in () if column.is_numbers else column.batches():
        texts = batch if column.entries.dtype.kind == "T" else list(map(cell_text, batch))
        joined = "".join(texts).lower()
        if not joined.isascii() or any(
            s in joined for s in ("tota", "sum", "som", "gesamt", "raz")
        ):
            found[start : start + len(batch)] = [bool(_MENTIONS_TOTAL.search(t)) for t in texts]
        start += len(batch)
    return found[column.codes]


def _adding_up(table: Table, kept: NDArray[np.intp], suspects: list[int]) -> list[int]:
    """The suspects in which most numbers are the sum of their group's rows, or of all above."""
    votes = np.zeros(len(suspects))
    starts = np.array([0, *(at + 1 for at in suspects[:-1])])
    for index, column in enumerate(table.columns[:_SEARCHED_COLUMNS]):
        if index == table.found.get("sku"):
            continue
        values = np.nan_to_num(parse_numbers(column, table.decimal or ".").values[kept])
        claimed = values[suspects]
        values[suspects] = 0
        running = np.concatenate([[0], np.cumsum(values)])
        above = running[suspects]
        adds_up = np.isclose(claimed, above, 1e-4) | np.isclose(
            claimed, above - running[starts], 1e-4
        )
        votes += np.where(claimed == 0, 0, np.where(adds_up, 1, -1))
    return [at for at, vote in zip(suspects, votes, strict=True) if vote >= 0 and at > 0]
