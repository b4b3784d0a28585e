"""Customers' orders: the lines of a history that are dated after the day of the list."""

import datetime as dt

import numpy as np

from stockbound.bounds.rows import show
from stockbound.planning.joining import Inputs
from stockbound.replenishing.inputs import Stock
from stockbound.tables.fields import LOCATION
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS, as_days


def less_promised(stock: Stock, reserved: Floats, inputs: Inputs, today: dt.date) -> Stock:
    """Less what customers must get before the order after this one arrives.

    What the stock list has as ``reserved`` or backordered is taken to be among it.
    """
    draft, history, lots = inputs.draft, inputs.history, inputs.lots
    if history.promised is None:
        return stock
    keys, days, units = history.promised
    located = history.table.has(LOCATION.name)
    row = draft.table.keys(located).row_of(k if located else k._replace(location="") for k in keys)
    row, days, units = lots.first[row[row >= 0]], days[row >= 0], units[row >= 0]
    cover = inputs.times["lead_time"] + inputs.times["review_period"]
    soon = days - as_days(today) < np.round(cover[row] * DAYS.get(history.periods.unit, 1.0), 6)
    due, later = (np.bincount(row, units * which, len(draft)) for which in (soon, ~soon))

    more = np.maximum(due - reserved, 0)
    draft.note(more > 0, "{} units are promised to customers, and come off the position.", more)
    draft.note(later > 0, "{} units are promised for so late that a later order can serve.", later)
    if more.any():
        draft.notice(f"{show(more.sum())} units promised to customers come off the positions.")
    return stock._replace(on_hand=stock.on_hand - more[lots.first])
