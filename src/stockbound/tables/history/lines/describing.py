"""What the lines of a history say about each item, besides its demand."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, combined_codes
from stockbound.tables.fields import HELD, LOCATION, SKU, Field
from stockbound.tables.history.fields import DESCRIPTION, QUANTITY
from stockbound.tables.keys import Keys
from stockbound.tables.table import Table

_SAMPLED_LINES = 200_000


def describe_items(table: Table, keys: Keys, moment: Any, fields: Sequence[Field]) -> Table:
    """One row an item, with its usual description and its lines' latest value of other fields."""
    item = keys.codes
    # Beside the quantity that was read, others such as "Qty ordered" are no stock figures.
    amounts = [at for _, at in QUANTITY.candidates(dict(enumerate(table.headers)))]
    others = table.free()
    heads = [table.headers[at] for at in others]
    wanted = [field for field in (*fields, DESCRIPTION) if field not in (SKU, LOCATION, *HELD[2:])]
    described: dict[str, Any] = {SKU.name: keys.skus}
    if keys.locations is not None:
        described[LOCATION.name] = keys.locations
    for name, index in table.derived(heads, [[]] * len(heads), wanted).found.items():
        column = table.columns[others[index]]
        lines = np.flatnonzero(~column.blank & (item >= 0))
        if not len(lines) or (others[index] in amounts and name != "order_qty"):
            continue
        newest = np.full(len(keys), -1)
        if name == DESCRIPTION.name:  # single lines hold remarks there, such as "damaged"
            merit = _commonness(column, item, lines)
        else:
            merit = moment[lines] - moment.min()
        np.maximum.at(newest, item[lines], merit * len(item) + lines)
        line = np.where(newest >= 0, newest % len(item), lines[0])
        if name == "order_qty":
            sizes = table.parse_numbers(column, heads[index]).values
            if (sizes[lines] != sizes[line][item[lines]]).any():
                continue  # what each customer ordered, not what we order at a time
        cells = zip(column.cells(line), newest >= 0, strict=True)
        described[heads[index]] = [cell if present else None for cell, present in cells]
    numbers = table.row_numbers[keys.first]
    items = table.derived(described, described.values(), wanted, row_numbers=numbers)
    return items.naming(sku=0, location=None if keys.locations is None else 1)


def _commonness(column: Column, item: NDArray[np.integer], lines: NDArray[np.intp]) -> Any:
    """For each of ``lines``, how many lines of its item hold the same text, in a sample."""
    sample = slice(None, None, 1 + len(lines) // _SAMPLED_LINES)
    pair, _ = combined_codes([item[lines[sample]], column[lines[sample]].labels()[0]])
    commonness = np.zeros(len(lines), dtype=np.int64)
    commonness[sample] = np.bincount(pair)[pair]
    return commonness
