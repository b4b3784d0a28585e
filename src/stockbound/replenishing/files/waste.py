"""What will expire before it can be sold, if the lots go out in the order of their dates."""

from typing import NamedTuple

import numpy as np

from stockbound.planning.stock import Dated
from stockbound.replenishing.network.sending import running_total
from stockbound.tables.history.model import Floats


class Waste(NamedTuple):
    """By row of the table of items."""

    soon: Floats
    """The units that expire unsold before the order after this one arrives."""
    ever: Floats


def waste_to_come(lots: Dated, owed: Floats, ahead: Floats, cover: Floats, period: float) -> Waste:
    """``ahead`` is each row's forecast by period, which lasts ``period`` days.

    Customers who are ``owed`` units take theirs at once. Beyond ``ahead``, its mean goes on.
    """
    order = np.lexsort((lots.days, lots.row))
    row, time, units = lots.row[order], lots.days[order] / period, lots.units[order]
    running = np.pad(np.cumsum(ahead, axis=1), ((0, 0), (1, 0)))
    whole = np.minimum(time.astype(int), ahead.shape[1])
    rate = np.column_stack([ahead, ahead.mean(axis=1)])[row, whole]
    sold = owed[row] + running[row, whole] + (time - whole) * rate
    held = running_total(units, row)
    unsold = np.nan_to_num(np.round(held - sold, 6))
    unsold = np.where(units % 1 == 0, np.round(unsold), unsold)
    soon, ever = np.zeros((2, len(ahead)))
    np.maximum.at(soon, row, unsold * (time < cover[row]))
    np.maximum.at(ever, row, unsold)
    return Waste(soon, ever)
