"""The column of SKUs is the one whose values the other files have too."""

from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.tables.column import Column
from stockbound.tables.fields import SKU
from stockbound.tables.judging import sample, shapes, unread
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses

_NO_NAMES = {"quantity", "money", "coin", "date", "line", "stock", "status", "type", "other"}
_NAMES, _FEWEST_MATCHES = {"item", "number", "name"}, 3
_SHORTEST_CODE = 4
"""Smaller numbers may match by chance, unless their header says that they name something."""


def matching_column(table: Table, names: Collection[str], own: int | None = None) -> int | None:
    """The column, ``own`` or a free one, that has most of ``names``, if it has enough of them."""
    scores = {at: _share(table.columns[at], names) for at in _could_name(table, own)}
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] > 0.5 else None


def with_listed_skus(table: Table, items: Table) -> Table:
    """With the SKUs of ``items``, where the column that was taken for them does not have them.

    Another column may, or the two tables may share something else, such as a barcode or a name.
    """
    own, listed = table.found.get(SKU.name), set(items.column(SKU.name).labels()[1])
    share = 0.0 if own is None else _share(table.columns[own], listed)
    if share > 0.5 or table.options.columns.get(SKU.name) == "":
        return table
    for theirs in _could_name(items, items.found[SKU.name]):
        codes, names = items.columns[theirs].labels()
        meant: dict[str, str | None] = {}
        for code, sku in zip(codes.tolist(), items.texts(SKU.name), strict=True):
            if code >= 0:  # a name that two SKUs share names neither
                meant[names[code]] = sku if meant.get(names[code], sku) == sku else None
        known = {name: sku for name, sku in meant.items() if sku}
        if 2 * len(known) <= len(meant):
            continue
        at = matching_column(table, known, own)
        if at is None or (at != own and SKU.name in table.options.columns):
            continue
        said = (senses(table.headers[at]), senses(items.headers[theirs]))
        sure = own is None or all(each & _NAMES for each in said)
        if not sure and len(known.keys() & set(table.columns[at].labels()[1])) < _FEWEST_MATCHES:
            continue  # such as one order for an item that is another's "Substitute"
        table, header = table.choosing(SKU.name, at), table.headers[at]
        if theirs != items.found[SKU.name]:
            codes, names = table.columns[at].labels()
            cells = Column.of([*(known.get(name, name) for name in names), None])[codes]
            table = table.replacing({at: cells})
        return table.noticing(
            f"The items of {table.source} were found by its column '{header}', which matches "
            f"'{items.headers[theirs]}' in {items.source}."
        )
    return table


def unnamed(table: Table, rows: NDArray[np.bool_], what: str, items: Table | None) -> str:
    """The message that ``rows``, which hold most of the units, have no SKU."""

    def serves(at: int) -> bool:
        if (gappy := table.columns[at].blank[rows].any()) or items is None:
            return not gappy
        theirs = (items.columns[i] for i in _could_name(items, items.found[SKU.name]))
        return any(_share(table.columns[at], set(each.labels()[1])) > 0.5 for each in theirs)

    header = table.header(SKU.name)
    named = (at for at in _could_name(table) if senses(table.headers[at]) & {"item", "name"})
    other = next(filter(serves, named), None)
    return (
        f"Most of the units {what} in {table.source} have no SKU: '{header}' is blank, first in "
        f"row {table.row_numbers[rows.argmax()]}. Fill it in."
        + (
            ""
            if other is None
            else advice("To go by name instead, {}.", columns={SKU.name: table.headers[other]})
        )
        + advice("To leave those lines out, {}.", columns={SKU.name: header})
    )


def _could_name(table: Table, own: int | None = None) -> Iterator[int]:
    if own is not None:
        yield own
    for at in dict.fromkeys([*unread(table), table.found.get("description")]):
        if at is None or at == own:
            continue
        column, said = table.columns[at], senses(table.headers[at])
        if (said & _NO_NAMES and not said & {"item", "number"}) or said & {"quantity", "money"}:
            continue
        if 2 * column.blank.sum() > len(table) or shapes(column) & {"mark"}:
            continue
        short = "number" in shapes(column) and max(map(len, sample(column))) < _SHORTEST_CODE
        if not short or (said & {"item", "number"} and not said & {"line", "order"}):
            yield at


def _share(column: Column, names: Collection[str]) -> float:
    """Of the column's values or of ``names``, whichever are fewer, the share that both have."""
    few = len(column.entries) <= 50 * len(names) + 10_000
    values = column.labels()[1] if few else sample(column)
    return sum(value in names for value in values) / max(min(len(values), len(names)), 1)
