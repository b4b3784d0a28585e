"""From one cell an item and period to a history: in order, within its dates, and netted."""

import datetime as dt
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.history.axis import Axis
from stockbound.tables.history.grids.cells import Grid
from stockbound.tables.history.model import Floats, History, check_size
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import (
    Periods,
    as_days,
    date_label,
    first_day,
    period_of,
    trades_between,
)
from stockbound.tables.history.returns import TURNED, net_periods, sales_sign
from stockbound.words import counted, first_few


def arrange(grid: Grid, options: HistoryOptions) -> History:
    """Put the periods in order, keep those wanted, and net the returns."""
    items, remarks, cells, axis = grid.items, grid.remarks, grid.cells, grid.axis
    period = axis.period or options.period
    names = grid.names
    if axis.days is not None and period:
        names = [date_label(day, period) for day in axis.days]
    order = _in_order(axis, grid.names, items.source)
    if options.period and options.period != period and (period != "day" or axis.days is None):
        raise InputError(
            f"{items.source} is by {period}, so it cannot be read by {options.period}."
            + advice("{}; a lead time may carry its own unit, such as 10d.", period=None)
        )
    if options.blank_is_zero:
        cells = np.nan_to_num(cells)
    kept = order[_wanted(grid, options)[order]]
    observed = np.flatnonzero(~np.isnan(np.fmax.reduce(cells, axis=0))[kept])
    if not len(observed):
        for row, reason in remarks.refusals.reasons().items():
            where = f"{items.source} has no demand that can be read. {items.where(row)}: "
            raise InputError(where + reason)
        raise InputError(f"{items.source} has no demand in any period that is to be read.")
    kept = kept[observed[0] : observed[-1] + 1]

    place = axis.place[kept] - axis.place[kept[0]]
    days = None if axis.days is None else axis.days[kept]
    check_size(len(items), int(place[-1]) + 1, items.source)
    periods = Periods.placed(place, [names[at] for at in kept], period, days)
    demand = np.full((len(items), len(periods)), np.nan)
    demand[:, place] = cells[:, kept]
    if len(missing := np.setdiff1d(np.arange(len(periods)), place)):
        # A day that is left out is one on which the business was shut.
        if closed := period == "day" or options.blank_is_zero:
            demand[:, missing] = 0 * demand[:, place[np.searchsorted(place, missing) - 1]]
        remarks.notice(
            f"The file skips {counted(len(missing), periods.unit)}, first after "
            f"{periods.labels[missing[0] - 1]}: counted as "
            f"{'no demand' if closed else 'not observed'}."
        )
    if options.period and options.period != period:
        demand, periods = _regroup(grid, demand, as_days(periods.starts), options.period)

    if sales_sign(demand, items.source) < 0:
        demand = 0.0 - demand
        remarks.notice(TURNED)
    remarks.note(
        (demand < 0).any(axis=1), "Negative periods were taken off earlier sales, as returns."
    )
    credits = net_periods(demand)
    demand[remarks.refused] = np.nan
    if grid.ignored:
        remarks.notices.insert(0, f"Not read as demand: {first_few(grid.ignored, 8)}.")
    if np.isnan(demand[~remarks.refused]).any() and not (demand == 0).any():
        remarks.notice(
            "Blank periods were read as not observed."
            + advice("If they mean no sales, {}.", blank_is_zero=True)
        )
    return History(items, demand, periods, credits, remarks)


def _in_order(axis: Axis, names: list[str], source: str) -> NDArray[np.intp]:
    order = np.argsort(axis.place, kind="stable")
    for first, second in pairwise(order):
        if axis.place[first] == axis.place[second]:
            raise InputError(
                f"{source} has the same period twice: '{names[first]}' and '{names[second]}'. "
                "Remove one, or add the two up."
                + advice("If only some columns are demand, {}.", demand_columns=("FIRST", "LAST"))
                + advice(
                    "If the rows are dated lines, {}.",
                    columns=dict.fromkeys(("sku", "quantity"), "HEADER"),
                )
            )
    return order


def _wanted(grid: Grid, options: HistoryOptions) -> NDArray[np.bool_]:
    """Which periods lie between the first and the last day, less those that are not yet over."""
    axis, remarks = grid.axis, grid.remarks
    wanted = np.ones(len(axis.at), dtype=bool)
    if axis.days is None:
        options.refuse_dates(grid.items.source)
        return wanted
    last = axis.days
    if axis.period in ("week", "month"):
        last = first_day(period_of(axis.days, axis.period) + 1, axis.period) - 1
    if options.since:
        wanted &= axis.days >= as_days(options.since)
    if options.until:
        return wanted & (last <= as_days(options.until))
    today = as_days(dt.date.today())
    future = axis.days > today
    if np.nan_to_num(grid.cells[:, future]).any():
        remarks.notice(
            "Periods after today were read as demand."
            + advice("If they are forecasts, {}.", until="DATE")
        )
    elif future.any() and not future.all():  # as in a sheet that is laid out for the whole year
        wanted &= ~future
        remarks.notice(f"Left out {counted(future.sum(), 'empty period')} after today.")
    newest = np.where(wanted, axis.days, axis.days.min()).argmax()
    if axis.period and wanted.sum() > 1 and axis.days[newest] <= today <= last[newest]:
        wanted[newest] = False
        remarks.notice(
            f"Left out the last {axis.period}, {date_label(axis.days[newest], axis.period)}, "
            "which is only part-finished."
        )
    return wanted


def _regroup(
    grid: Grid, daily: Floats, days: NDArray[np.int64], period: str
) -> tuple[Floats, Periods]:
    """Days added up into whole weeks or months."""
    numbers, starts = np.unique(period_of(days, period), return_index=True)
    totals = np.add.reduceat(np.nan_to_num(daily), starts, axis=1)
    totals[np.add.reduceat(daily == daily, starts, axis=1) == 0] = np.nan
    trading = days[(np.nan_to_num(daily) != 0).any(axis=0)]
    whole = np.ones(len(numbers), dtype=bool)
    whole[0] &= not trades_between(first_day(numbers[0], period), days[0], trading)
    whole[-1] &= not trades_between(days[-1] + 1, first_day(numbers[-1] + 1, period), trading)
    if not whole.any():
        raise InputError(
            f"{grid.items.source} does not cover a whole {period}." + advice("{}.", period=None)
        )
    for label in Periods.numbered(numbers[~whole], period).labels:
        grid.remarks.notice(
            f"Left out the {period} of {label}, which the file covers only in part."
        )
    return totals[:, whole], Periods.numbered(numbers[whole], period)
