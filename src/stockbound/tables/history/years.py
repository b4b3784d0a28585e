"""Histories with one row a SKU and year, and the months across."""

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import refuse
from stockbound.tables.column import Column
from stockbound.tables.dates import parse_dates
from stockbound.tables.history.axis import Axis
from stockbound.tables.history.model import check_size
from stockbound.tables.history.periods import first_day
from stockbound.tables.table import Table

Floats = NDArray[np.float64]


def join_years(
    table: Table, skus: Table, cells: Floats, axis: Axis
) -> tuple[Table, Floats, Axis] | None:
    """Each SKU's years end to end, with its latest row's other cells. None for other tables."""
    if not table.has("year") or axis.days is not None or len(axis.at) != 12:
        return None
    heads = [table.headers[at] for at in axis.at]
    labels = [f"1970 M{head}" if head.isdecimal() else f"{head} 1970" for head in heads]
    month = parse_dates(Column.of(labels), numbers=False).values.astype("M8[M]").astype(np.int64)
    years = table.parse_numbers(table.column("year"), "Year").values
    sku, names = skus.column("sku").labels()
    calendar = np.array_equal(month, np.arange(12)) and ((years >= 1900) & (years <= 2200)).all()
    if not calendar or (sku < 0).any() or len(names) == len(sku):
        return None
    year = (years - years.min()).astype(np.int64)
    count = int(year.max()) + 1
    if len(np.unique(sku * count + year)) < len(sku):  # such as one row a warehouse too
        return None

    check_size(len(names), 12 * count, table.source)
    demand = np.full((len(names), count, 12), np.nan)
    demand[sku, year] = cells
    order = np.lexsort((year, sku))
    joined = skus.take(order[np.append(np.diff(sku[order]) > 0, True)])
    reasons = {int(sku[row]): reason for row, reason in skus.refusals.reasons().items()}
    each = np.arange(len(names))
    refuse(joined.refusals, np.isin(each, list(reasons)), reasons.__getitem__, each)
    joined.notice(f"Each SKU's rows were joined by '{table.headers[table.found['year']]}'.")
    place = np.arange(12 * count)
    days = first_day(place + 12 * (int(years.min()) - 1970), "month")
    return joined, demand.reshape(len(names), -1), Axis(place, place, "month", days)
