"""Rows under a header that are not data: units, the header again, totals and footers."""

import re

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, cell_text, trimmed
from stockbound.tables.fields import SKU
from stockbound.tables.numbers import parse_numbers
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import first_few

_MOST_COLUMNS = 200
_MOST_SUSPECTS = 50_000
_FOOT_ROWS = 10
_TOTAL_WORDS = (
    r"(?:grand |sub-? ?|overall )?totals?|sum|summe|gesamt(?:ergebnis|summe)?|zwischensumme"
    r"|(?:eind)?totaal|totale|total g[eé]n[eé]ral|suma|somme|razem|итого|合计|合計"
)
_TOTAL_STEMS = ("tota", "sum", "somme", "gesamt", "razem", "итого", "合")
_TOTAL = re.compile(rf"\W*(?:{_TOTAL_WORDS})(?: ?\(.*\))?\W*", re.I)
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_TOTAL_WORDS})\b", re.I)
_SUBTOTAL = re.compile(r"\W*(?:sub-? ?total|zwischensumme|grand total)\b", re.I)
_STATISTIC = re.compile(r"(?:average|mean|count|mittelwert)\W*", re.I)
_UNIT = re.compile(r"[(\[].*[)\]]|[-=:%$€£]+|units?|pcs|pieces|ea|each|qty|days|weeks|kg", re.I)
_REMARK = re.compile(r"[*#(]|(?:source|notes?|generated|printed|exported|page|end)\b", re.I)


def is_total(label: str) -> bool:
    """Whether a label or a header is a word for a total, such as "Grand Total"."""
    return bool(_TOTAL.fullmatch(label))


def without_extras(table: Table, filled: NDArray[np.int32]) -> Table:
    """The table's data rows, with a notice of the others. ``filled`` counts each row's cells."""
    keep = np.ones(len(table), dtype=bool)
    notices = []

    def leave_out(rows: list[int], what: str) -> None:
        if rows:
            keep[rows] = False
            numbers = first_few(table.row_numbers[sorted(rows)].tolist())
            notices.append(f"Left out row{'s' * (len(rows) > 1)} {numbers}: {what}.")

    leave_out(_more_headers(table, filled), "part of the header")
    leave_out(_footers(table, filled), "a footer")
    leave_out(_totals(table, np.flatnonzero(keep)), "totals")
    return table if keep.all() else table.take(keep).noticing(*notices)


def _texts(table: Table, row: int) -> list[str]:
    return [trimmed(column[int(row)]) for column in table.columns[:_MOST_COLUMNS]]


def _key(table: Table) -> Column:
    return table.columns[table.found.get(SKU.name, 0)]


def _more_headers(table: Table, filled: NDArray[np.int32]) -> list[int]:
    """The header again, where exports were pasted together, and a row of units under it."""
    heads = [header_key(header) for header in table.headers[:_MOST_COLUMNS]]
    first, head = table.columns[0], table.header_cells[0]
    same = np.flatnonzero((first.entries == head)[first.codes] & (filled > 1))[:_MOST_SUSPECTS]
    rows = [int(row) for row in same if list(map(header_key, _texts(table, row))) == heads]
    texts = [text for text in _texts(table, 0) if text]
    wordy = _key(table).blank[0] and not any(text[0].isdigit() for text in texts)
    units = all(map(_UNIT.fullmatch, texts))
    if len(table) > 1 and ((wordy or units) if len(texts) > 1 else (wordy and units)):
        rows.append(0)
    return rows


def _footers(table: Table, filled: NDArray[np.int32]) -> list[int]:
    """Last rows that hold one phrase each: set apart by an empty row, or worded like a remark."""
    start = len(table)
    while start > max(1, len(table) - _FOOT_ROWS) and filled[start - 1] == 1 < len(table.columns):
        start -= 1
    apart, rows = False, []
    for row in range(start, len(table)):
        apart |= table.row_numbers[row] - table.row_numbers[row - 1] > 1
        text = "".join(_texts(table, row))
        phrase = " " in text and (apart or _REMARK.match(text))
        if phrase or is_total(text) or (text and not header_key(text)):
            rows.append(row)
    return rows


def _totals(table: Table, kept: NDArray[np.intp]) -> list[int]:
    """Rows called "Total" at the foot, and rows elsewhere that both look like one and add up."""
    key, rows = _key(table), []
    while len(kept) > 1:
        label = trimmed(key[int(kept[-1])]) or next(filter(None, _texts(table, kept[-1])), "")
        if not is_total(label) and not _STATISTIC.fullmatch(label):
            break
        rows.append(int(kept[-1]))
        kept = kept[:-1]
    if len(kept) < 3:
        return rows
    # A product may be called "Total care", so the rest must prove themselves by their sums.
    suspect = _mentions_total(key)[kept]
    unnamed = key.blank[kept]
    for column in table.columns[:2] if unnamed.any() else ():
        suspect |= unnamed & _mentions_total(column)[kept]
    suspect[-1] |= unnamed[-1] and unnamed.sum() == 1
    suspect[-1] |= is_total(trimmed(table.columns[0][int(kept[-1])]))
    suspects = np.flatnonzero(suspect)
    if 0 < len(suspects) <= _MOST_SUSPECTS:
        labels = [trimmed(cell) for cell in key.cells(kept[suspects])]
        certain = np.array([bool(_SUBTOTAL.match(label)) for label in labels])
        rows += kept[suspects[certain | _add_up(table, kept, suspects)]].tolist()
    return rows


def _mentions_total(column: Column) -> NDArray[np.bool_]:
    found = np.zeros(len(column.entries), dtype=bool)
    start = 0
    for batch in () if column.is_numbers else column.batches():
        texts = batch if column.entries.dtype.kind == "T" else list(map(cell_text, batch))
        joined = "".join(texts).lower()
        if any(stem in joined for stem in _TOTAL_STEMS):
            found[start : start + len(batch)] = [bool(_MENTIONS_TOTAL.search(t)) for t in texts]
        start += len(batch)
    return found[column.codes]


def _add_up(table: Table, kept: NDArray[np.intp], suspects: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether at least half of a suspect's numbers are the sum of its group, or of all rows."""
    sums, others = np.zeros(len(suspects)), np.zeros(len(suspects))
    starts = np.concatenate([[0], suspects[:-1] + 1])
    mark = table.decimal or "."
    for column in table.columns[:_MOST_COLUMNS]:
        claimed = np.nan_to_num(parse_numbers(column[kept[suspects]], mark).values)
        if column is _key(table) or not claimed.any():
            continue
        values = np.nan_to_num(parse_numbers(column, mark).values[kept])
        values[suspects] = 0
        running = np.concatenate([[0], np.cumsum(values)])
        group = running[suspects] - running[starts]
        adds_up = np.isclose(claimed, group, 1e-4) | np.isclose(claimed, running[-1], 1e-4)
        sums += adds_up & (claimed != 0)
        others += ~adds_up & (claimed != 0)
    found = (sums > 0) & (sums >= others)
    # A row that equals the one row above it is a like product, unless other rows are totals.
    return found & ((suspects - starts != 1) | (found.sum() > 1))
