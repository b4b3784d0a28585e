"""What will expire before it can be sold, if the lots go out in the order of their dates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stockbound.planning.stock import Dated
from stockbound.replenishing.network.sending import running_total
from stockbound.replenishing.projection import Cumulative, Interval, project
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
    sold, held = owed[row] + Cumulative.of(ahead)(time, row), running_total(units, row)
    rank = running_total(np.ones(len(row)), row)

    def intervals() -> Iterator[Interval]:
        """One for each row's next lot. The roles are swapped: lots need customers to take them."""
        latest = np.zeros((3, len(ahead)))
        for at in np.split(np.argsort(rank), np.bincount(rank.astype(int)).cumsum()[1:-1]):
            latest[:, row[at]] = time[at], sold[at], held[at]
            yield Interval(*latest.copy())

    soon = ever = np.zeros(len(ahead))
    for (expiry, _, _), unsold, _ in project(intervals()):
        ever = np.nan_to_num(np.round(unsold, 6))
        soon = np.where(expiry < cover, ever, soon)
    whole = np.bincount(row, units % 1, len(ahead)) == 0
    return Waste(*(np.where(whole, np.round(each), each) for each in (soon, ever)))
