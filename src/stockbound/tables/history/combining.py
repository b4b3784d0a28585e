"""Adding up rows of a history: a SKU's locations, or a product and its successor."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, combined_codes
from stockbound.tables.fields import HELD, LOCATION, SKU, UNIT
from stockbound.tables.history.fields import DESCRIPTION
from stockbound.tables.history.model import Floats, History
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table

Rows = NDArray[np.integer]


def merged(history: History, group: Rows, first: Rows, successive: bool = False) -> History:
    """One row a group. ``group`` numbers each row's, and ``first`` is the row that describes each.

    Where only some of a group's rows were observed, the others count as their own mean while they
    were out of stock or blank in mid-life, and as nothing before and after that life. A
    group is sold out where most of its usual demand is; a lesser row that is sold out counts as at
    least its mean. ``successive`` rows follow each other, so none is short after its last sale.
    """
    demand = history.demand
    seen = demand == demand
    alive = np.logical_or.accumulate(seen, 1) & np.logical_or.accumulate(seen[:, ::-1], 1)[:, ::-1]
    if history.out_of_stock is not None:
        alive |= history.out_of_stock
    usual = np.nansum(demand, axis=1) / np.maximum(seen.sum(axis=1), 1)
    alone, sold_out = np.bincount(group) == 1, None
    if (out := history.sold_out) is not None:
        sold, stocked = demand > 0, seen & ~out
        selling = np.logical_or.accumulate(sold, 1)
        if successive:
            selling &= np.logical_or.accumulate(sold[:, ::-1], 1)[:, ::-1]
        mean = (np.nansum(demand * stocked, axis=1) / np.maximum(stocked.sum(axis=1), 1))[:, None]
        short, whole = (
            _sums(x * (mean + 1e-9), group, len(first)) for x in (out & selling, selling)
        )
        sold_out = np.where(alone[:, None], out[first], 2 * short > whole)
        demand = np.where(out & selling & ~sold_out[group], np.maximum(demand, mean), demand)
    totals = _sums(np.where(seen, demand, alive * usual[:, None]), group, len(first))
    totals[_sums(seen, group, len(first)) == 0] = np.nan
    remarks = Remarks(len(first))
    remarks.refuse_each(history.remarks.reasons_by(group))
    remarks.inherit(history.remarks, first)
    totals[remarks.refused] = np.nan
    credits = history.credits._replace(item=group[history.credits.item])
    if (lowest := history.lowest_stock) is not None:
        lowest = np.where(alone[:, None], lowest[first], np.nan)
    table = history.table.take(first)
    rest = None, sold_out, lowest, history.promised, history.units
    return History(table, totals, history.periods, credits, remarks, *rest)


def by_item(history: History, by_location: bool) -> History:
    """One row an item: its rows for different locations, or in different units, are added up."""
    table, keys = history.table, history.table.keys(by_location)
    rows = np.arange(len(table))
    group, first = combined_codes([np.where(keys.codes < 0, len(keys) + rows, keys.codes)])
    if len(first) < len(table):
        apart = [table.column(f.name).labels()[0] for f in (LOCATION, UNIT) if table.has(f.name)]
        same, _ = combined_codes([group, *apart])
        repeats = np.bincount(same)[same]
        reason = "This SKU is in {} rows of the history. Add them up, or give each its own name."
        history.remarks.refuse(repeats > 1, reason, repeats)
        history = merged(history, group, first)
        table = _settings_of_groups(table, history.table, group, history.remarks)
    if not by_location:
        place = table.found.get(LOCATION.name)
        table = table.select([at for at in range(len(table.columns)) if at != place])
    return replace(history, table=table, out_of_stock=None)


def _sums(values: Any, group: Rows, count: int) -> Floats:
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], np.arange(count))
    return np.add.reduceat(values[order], starts, axis=0, dtype=float)


def _settings_of_groups(rows: Table, groups: Table, group: Rows, remarks: Remarks) -> Table:
    """Stock is added up. Any other setting counts only if the group's rows agree on it."""
    columns, count = {}, len(groups)
    for name, at in rows.found.items():
        if name in (field.name for field in HELD):
            parsed, faults = rows.parse(name), Remarks(len(rows))
            values = faults.accept(parsed)
            remarks.refuse_each(faults.reasons_by(group))
            total = _sums(values if name == "on_hand" else np.nan_to_num(values), group, count)
            columns[at] = Column.of(np.where(_sums(values == values, group, count), total, np.nan))
        elif name not in (SKU.name, LOCATION.name, UNIT.name, DESCRIPTION.name):
            codes, _ = rows.columns[at].labels()
            _, given = combined_codes([group, codes], codes >= 0)
            values = np.bincount(group[given], minlength=count)
            cells = np.full(count, None, dtype=object)
            cells[group[given]] = rows.columns[at].cells(given)
            cells[values > 1] = None
            remarks.note(values > 1, f"Its rows differ in '{rows.headers[at]}', so none was used.")
            columns[at] = Column.of(cells)
    return groups.replacing(columns)
