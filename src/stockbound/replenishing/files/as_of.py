"""The day that an order list is for. The season, due dates and expiry all count from it."""

import datetime as dt
from typing import NamedTuple

from stockbound.messages import advice
from stockbound.tables.history.periods import DAYS, Periods
from stockbound.tables.remarks import Remarks

_RECENT_PERIODS, _RECENT_DAYS = 2, 7  # together, the most that a recent history lags


class AsOf(NamedTuple):
    day: dt.date
    gap: float
    """The periods from the end of the history to that day; 0 if the history has no dates."""


def as_of(periods: Periods, today: dt.date | None, said: Remarks) -> AsOf:
    """``today`` if given, or the clock if the history is recent, or the day after the history."""
    day, gap = today or dt.date.today(), 0.0
    why = "as you asked." if today else "today's date."
    if (edges := periods.edges(0)) is not None:
        length = DAYS.get(periods.unit) or float(edges[-1] - edges[-2])
        after = edges[-1].astype("M8[D]").item()
        if (day - after).days > _RECENT_PERIODS * length + _RECENT_DAYS:
            if today:
                why += f" The history ends {(day - after).days:,} days before."
            else:
                day, why = after, "the day after the history, which is not recent."
            why += " For sound orders today, give a history up to today."
        gap = (day - after).days / length
    other = "" if today else advice("For another day, {}.", today="DATE")
    said.notice(f"The list is for {day}, {why}" + other)
    return AsOf(day, gap)
