"""What a column is, judged by its cells and by the words in its header.

A header in our list is read as listed. Any other column can still show what it is: each reader
declares the ``Sign`` of the fields that it needs, and asks about a column that fits only in part.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.fields import VAGUE_RANK, Field
from stockbound.tables.numbers import CURRENCY, NOT_KNOWN, Parsed, fault, parse_numbers
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, meanings, senses

MOST_WORDS = 30
"""A column of statuses or types has no more values than this."""
SAMPLE, _MOST_COLUMNS = 2_000, 300
_DATE = re.compile(r"\d{1,4}([-/. ])\w{1,9}\1\d{2,4}\b.*|[^\W\d]{3,9} \d\d?, \d{4}\b.*")
_SERIAL = re.compile(r"[4-6]\d{4}(?:\.\d+)?|20\d\d[01]\d[0-3]\d")
_NO_DATE = re.compile(r"[0\W]+")
_SHAPES: WeakKeyDictionary[Column, frozenset[str]] = WeakKeyDictionary()


class Sign(NamedTuple):
    """How a field shows itself. The words are senses, as ``vocabulary.senses`` gives them."""

    name: str
    holds: str
    """One of the shapes that :func:`shapes` gives."""
    needs: str
    """The senses that its header must have. Commas part several ways of saying it."""
    may: str = ""
    """Those that it may have as well. Any other makes it something else."""
    loose: bool = False
    """Whether words that we do not know may stand beside those."""

    def names(self, header: str, loose: bool = False) -> bool:
        said, ways = senses(header), [set(way.split()) for way in self.needs.split(",")]
        allowed = {*self.may.split(), *[""] * (loose or self.loose)}
        return any(way <= said <= way | allowed for way in ways)

    def columns(self, table: Table, loose: bool = False) -> list[int]:
        """The free columns that fit, those with only known words first."""
        named = (at for at in unread(table) if self.names(table.headers[at], loose))
        fitting = [at for at in named if self.holds in shapes(table.columns[at])]
        return sorted(fitting, key=lambda at: "" in senses(table.headers[at]))


def unread(table: Table) -> list[int]:
    """The columns left to judge. Past a few hundred, they are periods or SKUs."""
    chosen = set(map(header_key, table.options.columns.values()))
    return [
        at for at in table.free()[:_MOST_COLUMNS] if header_key(table.headers[at]) not in chosen
    ]


def sample(column: Column) -> list[str]:
    """The column's distinct texts or, of very many, some from all over it."""
    cells = column.entries[:: 1 + len(column.entries) // SAMPLE].tolist()
    texts = dict.fromkeys(trimmed(cell) for cell in cells if cell == cell)
    return [text for text in texts if text and text.lower() not in NOT_KNOWN]


def shapes(column: Column) -> frozenset[str]:
    """What the cells could be: a number, date, mark (yes, no, X), text or word (one of few)."""
    if column in _SHAPES:
        return _SHAPES[column]
    texts, answers = sample(column), meanings("answer")
    few, texts = len(texts) <= MOST_WORDS, texts[:: 1 + len(texts) // 200]
    cells, days = Column.of(texts), [text for text in texts if not _NO_DATE.fullmatch(text)]
    faults = min(parse_numbers(cells, mark).faulty.sum() for mark in ".,")
    number = 2 * faults < len(texts) or (2 * faults == len(texts) > 0 and faults < 3)
    written = 2 * sum(bool(_DATE.fullmatch(text)) for text in days) >= max(len(days), 1)
    found = {
        "number": number and not written,
        "date": written or (bool(days) and all(map(_SERIAL.fullmatch, days))),
        "mark": all(header_key(text) in answers or text in "LSX✓✔" for text in texts) and texts,
        "text": texts,
        "word": texts and few and not written,
    }
    _SHAPES[column] = frozenset(shape for shape, holds in found.items() if holds)
    return _SHAPES[column]


def numbers(table: Table, at: int) -> NDArray[np.float64]:
    """A column's numbers, for comparing it with others. What cannot be read is NaN."""
    try:
        return table.parse_numbers(table.columns[at], table.headers[at]).values
    except InputError:
        return np.full(len(table), np.nan)


def marked(column: Column, answer: str = "yes") -> NDArray[np.bool_]:
    """The rows that say no; or else those that say yes, with a letter or with a date."""
    answers, crossed = meanings("answer"), sample(column) in (["X"], ["x"])  # a box to tick

    def says(cell: object) -> bool:
        text = trimmed(cell) if cell == cell else ""
        if not text or text.lower() in NOT_KNOWN:
            return crossed and not text and answer == "no"
        no = answers.get(header_key(text)) == "no" or not text.strip("0-./ :")
        return no == (answer == "no")

    return column.map(says, bool)


def differ(group: NDArray[np.integer], values: NDArray[Any]) -> NDArray[np.bool_]:
    """For each row, whether the rows of its group have more than one value. A blank is none."""
    any_one = np.zeros(group.max(initial=0) + 1)
    any_one[group] = values
    return np.bincount(group, abs(values - any_one[group]) > 0)[group] > 0


def repeats_by(group: NDArray[np.integer], values: NDArray[np.float64]) -> int:
    """How many groups of several rows have a figure, if each of them repeats one; or else 0."""
    if differ(group, np.nan_to_num(values)).any():
        return 0
    return len(np.unique(group[(np.bincount(group)[group] > 1) & (values > 0)]))


def with_own_figures(table: Table, name: str, group: NDArray[np.integer]) -> Table:
    """Where a field repeats each group's total, the column that adds up to it takes its place."""
    totals = numbers(table, table.found[name])
    if name in table.options.columns or not repeats_by(group, totals):
        return table
    for at in unread(table):
        said = senses(table.headers[at])
        counts = "quantity" in said or said <= {
            "",
            "stock",
            "lot",
            "place",
            "delivery",
            "scheduled",
        }
        if counts and not said & {"money", "other"} and "number" in shapes(table.columns[at]):
            sums = np.bincount(group, np.nan_to_num(numbers(table, at)))[group]
            if np.allclose(sums, np.nan_to_num(totals)):
                return table.naming(**{name: at}).noticing(
                    f"'{table.header(name)}' repeats the total of '{table.headers[at]}', which was "
                    "read in its place."
                )
    return table


def without_money(parsed: Parsed, column: Column, header: str) -> Parsed:
    """A column of units, in which a cell such as €20 is a fault."""
    if column.is_numbers or not re.search(CURRENCY, " ".join(sample(column))):
        return parsed
    money = column.map(lambda cell: bool(re.search(CURRENCY, trimmed(cell))), bool)

    def reason(row: int) -> str:
        return fault(header, column[int(row)], "units") if money[row] else parsed.reason(row)

    values = np.where(money, np.nan, parsed.values)
    return Parsed(values, parsed.faulty | money, reason, parsed.notices)


def with_signs(table: Table, signs: Iterable[Sign]) -> Table:
    """With a column for each field that has none yet, or only one with a vague header."""
    for sign in signs:
        if sign.name in table.options.columns:
            if not table.has(sign.name) and (at := table.chosen(sign.name)) is not None:
                table = table.naming(**{sign.name: at})
            continue
        field = table.fields.get(sign.name, Field(sign.name))
        if table.has(sign.name) and (field.rank(table.header(sign.name)) or 0) < VAGUE_RANK:
            continue
        if columns := sign.columns(table):
            table = table.naming(**{sign.name: columns[0]})
    return table
