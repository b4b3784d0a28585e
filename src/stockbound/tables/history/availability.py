"""Time out of stock is not time without demand."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import combined_codes
from stockbound.tables.history.fields import DAYS_IN_STOCK, STOCKOUT_DAYS
from stockbound.tables.history.model import Floats, History
from stockbound.tables.history.periods import Periods
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import counted

LEAST_IN_STOCK = 0.25
"""The share of a period's days below which its sales say too little about its demand."""
_NEVER_IN = "It was out of stock throughout, so its sales say nothing about its demand."
_SPARE_DAYS = 3  # a February may be reported as 30 or 31 days


class DaysOut(NamedTuple):
    """Lines that say for how many days an item was out of stock."""

    lines: NDArray[np.intp]
    days: Floats
    inverse: bool
    """Whether they are the days in stock instead."""


def read_days_out(table: Table, lines: Remarks) -> DaysOut | None:
    """The days out of stock, or in stock, if a column gives them. A fault refuses its line."""
    name = next((f.name for f in (STOCKOUT_DAYS, DAYS_IN_STOCK) if table.has(f.name)), None)
    if name is None:
        return None
    days, header = lines.accept(table.parse(name)), table.header(name)
    lines.refuse(days < 0, lambda n: f"{header} must be 0 or more; it is {n:g}.", days)
    inverse = name == DAYS_IN_STOCK.name
    given = np.flatnonzero(days >= 0 if inverse else days > 0)
    return DaysOut(given, days[given], inverse)


def share_in_stock(
    out: DaysOut, item: Any, place: Any, day: Any, periods: Periods, remarks: Remarks
) -> Floats:
    """By item and period, the share of its days in stock. The arrays are of all the lines."""
    length = periods.days
    if np.isnan(length).any():
        raise InputError(
            "The history gives days out of stock, but does not show how long its periods are."
            + advice("If they are months, {}; or day, or week.", period="month")
        )
    inside = (item[out.lines] >= 0) & (place[out.lines] >= 0) & (place[out.lines] < len(periods))
    lines, days = out.lines[inside], out.days[inside]
    # Lines of one item and date repeat the figure; those of different dates add up.
    same, first = combined_codes([item[lines], day[lines] - day[lines].min(initial=0)])
    most = np.zeros(len(first))
    np.maximum.at(most, same, days)
    total = np.zeros((len(remarks), len(periods)))
    np.add.at(total, (item[lines[first]], place[lines[first]]), most)
    worst, state = (total - length).argmax(axis=1), "in" if out.inverse else "out of"
    remarks.refuse(
        (total > length + _SPARE_DAYS).any(axis=1),
        lambda n, at: (
            f"It is {state} stock for {n:g} days in {periods.labels[at]}, which has "
            f"{length[at]:g}. Give each {periods.unit}'s own days."
        ),
        total[np.arange(len(total)), worst],
        worst,
    )
    if not out.inverse:
        return 1 - total / length
    share = np.ones_like(total)
    share[item[lines], place[lines]] = np.minimum(total / length, 1)[item[lines], place[lines]]
    return share


def with_time_out(history: History, share: Floats, censored: bool) -> History:
    """The history, given the ``share`` of each period in stock.

    If ``censored``, sales stay as they are, and are marked as a lower bound on demand.
    """
    if not censored:
        return _scaled_to_stock(history, share)
    seen, remarks = history.demand == history.demand, history.remarks
    partly = seen & (share >= LEAST_IN_STOCK) & (share < 1)
    # Lower bounds alone cannot show an item's level, but its days in stock can.
    partly &= (2 * partly.sum(axis=1) > seen.sum(axis=1))[:, None]
    remarks.note(partly.any(axis=1), "It is mostly short, so was scaled to its days in stock.")
    out = seen & (share < 1) & ~partly
    remarks.refuse(out.any(axis=1) & ~(seen & ~out | (history.demand > 0)).any(axis=1), _NEVER_IN)
    demand = history.demand / np.where(partly, share, 1.0)
    demand[remarks.refused] = np.nan
    earlier = False if history.sold_out is None else history.sold_out
    return replace(history, demand=demand, sold_out=out | earlier)


def _scaled_to_stock(history: History, share: Floats) -> History:
    """With demand scaled up to whole periods in stock, or not observed where too little was."""
    out, seen = share < LEAST_IN_STOCK, history.demand == history.demand
    dropped, scaled = ((seen & cells).sum(axis=1) for cells in (out, ~out & (share < 1)))
    remarks, unit = history.remarks, history.periods.unit
    demand = history.demand / np.where(out, np.nan, share)
    demand[remarks.refused] = np.nan
    for count, what in (
        (dropped, "out of stock, and not observed"),
        (scaled, "partly out of stock, and scaled up"),
    ):
        remarks.note(count > 0, lambda n, what=what: f"{counted(n, unit)} {what}.", count)
        if count.any():
            remarks.notice(f"Over all items, {counted(count.sum(), unit)} {what}.")
    remarks.refuse((dropped > 0) & np.isnan(demand).all(axis=1), _NEVER_IN)
    if history.out_of_stock is not None:
        seen |= history.out_of_stock
        out |= history.out_of_stock
    return replace(history, demand=demand, out_of_stock=out & seen)
