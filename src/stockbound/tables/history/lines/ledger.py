"""Working the stock back from a list of movements."""

from typing import Any

import numpy as np

from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import Periods, as_days


def lowest_stock(
    item: Any, place: Any, day: Any, change: Floats, count: int, periods: Periods
) -> Floats:
    """By item and period, the least stock at the end of a day, less the stock after the last line.

    The arrays are of the lines that move stock. ``day`` is None where they only name their period.
    An item is NaN if it has a line whose ``change`` is.
    """
    width, unknown = len(periods), np.bincount(item, np.isnan(change), count) > 0
    starts = np.arange(width) if day is None else as_days(periods.starts)
    day = place if day is None else day
    order = np.lexsort((day, item))
    item, place, day = item[order], place[order], day[order]
    running = np.nan_to_num(change[order]).cumsum()
    stock = running - running[np.searchsorted(item, item, side="right") - 1]
    ends = (np.diff(item, append=-1) != 0) | (np.diff(day, append=0) != 0)
    ends &= (place >= 0) & (place < width)

    # A period opens with what the lines from then on leave to explain.
    later = place >= 0
    cell = item[later].astype(np.int64) * (width + 1) + np.minimum(place[later], width)
    moved = np.bincount(cell, np.nan_to_num(change[order][later]), count * (width + 1))
    lowest = -moved.reshape(count, -1)[:, ::-1].cumsum(1)[:, :0:-1]
    item, place, day, stock = item[ends], place[ends], day[ends], stock[ends]
    lowest[item[day <= starts[place]], place[day <= starts[place]]] = np.inf
    np.minimum.at(lowest, (item, place), stock)
    lowest[unknown] = np.nan
    return np.round(lowest, 6)
