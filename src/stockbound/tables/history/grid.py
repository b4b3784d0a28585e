"""Histories with one cell a SKU and period: the periods run across the sheet, or down it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import refuse
from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.extra_rows import is_total
from stockbound.tables.fields import Field, header_key
from stockbound.tables.history.axis import Axis, find_axis, in_order, period_labels
from stockbound.tables.history.fields import DATE, NOT_A_SKU, TIMES, YEAR
from stockbound.tables.history.model import (
    History,
    HistoryOptions,
    check_size,
    parse_demand,
    sku_table,
)
from stockbound.tables.history.periods import (
    DAYS,
    as_days,
    date_label,
    first_day,
    period_of,
    trades_between,
)
from stockbound.tables.history.returns import TURNED, net_periods, sales_sign
from stockbound.tables.history.years import join_years
from stockbound.tables.table import Table
from stockbound.words import counted, listing

Floats = NDArray[np.float64]


def periods_across(table: Table, options: HistoryOptions) -> Axis | None:
    """The columns that are periods, if any."""
    cells = table.header_cells.cells()
    if options.span is None:
        return find_axis(cells, table, f"The header of {table.source}")
    chosen = [at for at in _span(table, options.span) if not is_total(table.headers[at])]
    axis = find_axis([cells[at] for at in chosen], table, f"The header of {table.source}")
    if axis is None or len(axis.at) < len(chosen):
        return in_order(chosen)
    return replace(axis, at=np.array(chosen))


def read_rows(
    table: Table, axis: Axis, fields: Sequence[Field], options: HistoryOptions
) -> History:
    """One row a SKU."""
    others = sorted(set(range(len(table.columns))) - set(axis.at.tolist()))
    skus = sku_table(
        table,
        [table.header_cells[at] for at in others],
        [table.columns[at] for at in others],
        fields,
    )
    skus.row_numbers, skus.refusals = table.row_numbers, table.refusals
    year = table.found.get("year")
    unclaimed = [i for i, at in enumerate(others) if i not in skus.found.values() and at != year]
    if not skus.has("sku") and unclaimed and others[unclaimed[0]] < axis.at[0]:
        skus.found["sku"] = unclaimed[0]
        skus.notice(f"Read '{skus.headers[unclaimed[0]]}' as sku.")
    elif (
        not skus.has("sku")
        and year is not None
        and len(table.column("year").labels()[1]) == len(table)
    ):
        skus.add("sku", ["demand"] * len(table))
    elif not skus.has("sku"):
        skus.add("sku", [f"Row {number}" for number in table.row_numbers])

    cells = np.empty((len(table), len(axis.at)))
    for i, at in enumerate(axis.at):
        parsed = parse_demand(table, table.columns[at], f"Demand in {table.headers[at]}", options)
        refuse(skus.refusals, parsed.faulty, parsed.reason, np.arange(len(table)))
        cells[:, i] = parsed.values
    names = [table.headers[at] for at in axis.at]
    used = [at for i, at in enumerate(others) if i == skus.found["sku"]]
    if joined := join_years(table, skus, cells, axis):
        skus, cells, axis = joined
        used.append(table.found["year"])
    history = _arrange(skus, cells, axis, names, options)
    ignored = [table.headers[at] for at in others if at not in used]
    _report(history, "one row a SKU", ignored)
    return history


def read_columns(table: Table, fields: Sequence[Field], options: HistoryOptions) -> History:
    """One column a SKU. Rows that are not periods, such as "Lead time", describe the SKUs."""
    labels = period_labels(table).cells() if table.has("date") else [None] * len(table)
    texts = list(map(trimmed, labels))
    described = [
        row
        for row, text in enumerate(texts)
        if len(text) > 1 and any(field.rank(text) is not None for field in (*fields, NOT_A_SKU))
    ]
    rows = np.array([r for r, t in enumerate(texts) if r not in described and not is_total(t)])
    axis = _periods_down(table, rows, labels)

    taken = {table.found.get("date"), table.found.get("year")}
    chosen = _span(table, options.span) if options.span else range(len(table.columns))
    found = {}
    for at in chosen:
        header = table.headers[at]
        named = any(field.rank(header) is not None for field in (NOT_A_SKU, DATE, YEAR, *TIMES))
        if at in taken or is_total(header) or (named and len(header) > 1 and not options.span):
            continue
        parsed = parse_demand(table, table.columns[at][axis.at], "Demand", options)
        if options.span or not parsed.faulty.any() or not np.isnan(parsed.values).all():
            found[at] = parsed
    if not found:
        raise InputError(f"{table.source} has no column of demand beside its periods.")

    columns = [Column.of([table.headers[at] for at in found])]
    columns += [Column.of([table.columns[at][row] for at in found]) for row in described]
    skus = sku_table(table, ["sku", *(texts[row] for row in described)], columns, fields)
    names = [texts[row] or f"row {table.row_numbers[row]}" for row in axis.at]
    reasons = {
        sku: f"In {names[parsed.faulty.argmax()]}: {parsed.reason(int(parsed.faulty.argmax()))}"
        for sku, parsed in enumerate(found.values())
        if parsed.faulty.any()
    }
    each = np.arange(len(skus))
    refuse(skus.refusals, np.isin(each, list(reasons)), reasons.__getitem__, each)
    history = _arrange(skus, np.array([p.values for p in found.values()]), axis, names, options)
    ignored = [h for at, h in enumerate(table.headers) if at not in found and at not in taken]
    _report(history, "one column a SKU", ignored)
    return history


def _periods_down(table: Table, rows: NDArray[np.intp], labels: list[object]) -> Axis:
    if not len(rows):
        raise InputError(f"{table.source} has no row of demand.")
    for row, reason in table.refusals.reasons().items():
        raise InputError(f"{table.source}, row {table.row_numbers[row]}: {reason}")
    if not table.has("date"):
        return in_order(rows)
    header = table.headers[table.found["date"]]
    axis = find_axis([labels[row] for row in rows], table, f"'{header}'")
    if axis is None or len(axis.at) < len(rows) / 2:
        table.notice(f"'{header}' holds no dates, so the first row was taken to be the oldest.")
        axis = in_order(np.arange(len(rows)))
    elif len(axis.at) < len(rows):
        row = np.delete(rows, axis.at)[0]
        raise InputError(
            f"{table.source}, row {table.row_numbers[row]}: '{header}' must be a period, as in the "
            f"other rows; it is '{trimmed(labels[row])}'. Mend or remove that row."
        )
    named = next((name for name in DAYS if header_key(header).startswith(name)), None)
    return replace(axis, at=rows[axis.at], period=axis.period or named)


def _span(table: Table, span: tuple[str, str]) -> range:
    keys = list(map(header_key, table.headers))
    for header in span:
        if header_key(header) not in keys:
            raise InputError(
                f"{table.source} has no column '{header}'. Its columns are "
                f"{listing(table.headers, 12)}."
            )
    first, last = sorted(keys.index(header_key(header)) for header in span)
    return range(first, last + 1)


def _arrange(
    skus: Table, cells: Floats, axis: Axis, names: list[str], options: HistoryOptions
) -> History:
    """Put the periods in order, keep those wanted, and net the returns."""
    source, period = skus.source, axis.period or options.period
    if axis.days is not None and period:
        names = [date_label(day, period) for day in axis.days]
    order = np.argsort(axis.place, kind="stable")
    for first, second in pairwise(order):
        if axis.place[first] == axis.place[second]:
            raise InputError(
                f"{source} has the same period twice: '{names[first]}' and '{names[second]}'. "
                "Remove one, or name the demand with --demand-columns FIRST:LAST."
            )
    if options.period and options.period != period and (period != "day" or axis.days is None):
        raise InputError(
            f"{source} is by {period}, so it cannot be read by {options.period}. Leave out "
            "--period; a lead time may carry its own unit, such as 10d."
        )
    if options.blank_is_zero:
        cells = np.nan_to_num(cells)
    kept = order[_wanted(skus, cells, axis, options)[order]]
    observed = np.flatnonzero(~np.isnan(np.fmax.reduce(cells, axis=0))[kept])
    if not len(observed):
        for row, reason in skus.refusals.reasons().items():
            raise InputError(
                f"{source} has no demand that can be read. {skus.where(row)}: {reason}"
            )
        raise InputError(f"{source} has no demand in any period that is to be read.")
    kept = kept[observed[0] : observed[-1] + 1]

    place = axis.place[kept] - axis.place[kept[0]]
    width = int(place[-1]) + 1
    check_size(len(skus), width, source)
    # A day that is left out is one on which the business was shut.
    closed = period == "day" or options.blank_is_zero
    demand = np.full((len(skus), width), np.nan)
    demand[:, place] = cells[:, kept]
    labels = np.full(width, "", dtype=object)
    labels[place] = [names[at] for at in kept]
    if width > len(kept):
        missing = np.setdiff1d(np.arange(width), place)
        if closed:
            demand[:, missing] = 0 * demand[:, place[np.searchsorted(place, missing) - 1]]
        skus.notice(
            f"The file skips {counted(len(missing), period or 'period')}, first after "
            f"{labels[missing[0] - 1]}: counted as {'no demand' if closed else 'not observed'}."
        )
    if options.period and options.period != period:
        period = options.period
        demand, labels = _regroup(skus, demand, int(axis.days[kept[0]]), period)

    if sales_sign(demand, source) < 0:
        demand = 0.0 - demand
        skus.notice(TURNED)
    skus.note(
        (demand < 0).any(axis=1), "Negative periods were taken off earlier sales, as returns."
    )
    credits = net_periods(demand)
    demand[skus.refusals.mask] = np.nan
    return History(skus, demand, labels.tolist(), period, credits)


def _wanted(skus: Table, cells: Floats, axis: Axis, options: HistoryOptions) -> NDArray[np.bool_]:
    """Which periods lie between --since and --until, less those that are not yet over."""
    wanted = np.ones(len(axis.at), dtype=bool)
    if axis.days is None:
        if options.since or options.until:
            raise InputError(f"{skus.source} has no dates, so --since and --until cannot apply.")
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
    if np.nan_to_num(cells[:, future]).any():
        skus.notice("Periods after today were read as demand. If they are forecasts, add --until.")
    elif future.any() and not future.all():  # as in a sheet that is laid out for the whole year
        wanted &= ~future
        skus.notice(f"Left out {counted(future.sum(), 'empty period')} after today.")
    newest = np.where(wanted, axis.days, axis.days.min()).argmax()
    if axis.period and wanted.sum() > 1 and axis.days[newest] <= today <= last[newest]:
        wanted[newest] = False
        skus.notice(
            f"Left out the last {axis.period}, {date_label(axis.days[newest], axis.period)}, "
            "which is only part-finished."
        )
    return wanted


def _regroup(
    skus: Table, daily: Floats, start: int, period: str
) -> tuple[Floats, NDArray[np.str_]]:
    """Days added up into whole weeks or months."""
    days = np.arange(start, start + daily.shape[1])
    numbers, starts = np.unique(period_of(days, period), return_index=True)
    totals = np.add.reduceat(np.nan_to_num(daily), starts, axis=1)
    totals[np.add.reduceat(daily == daily, starts, axis=1) == 0] = np.nan
    trading = days[(np.nan_to_num(daily) != 0).any(axis=0)]
    whole = np.ones(len(numbers), dtype=bool)
    whole[0] &= not trades_between(first_day(numbers[0], period), days[0], trading)
    whole[-1] &= not trades_between(days[-1] + 1, first_day(numbers[-1] + 1, period), trading)
    labels = np.array([date_label(day, period) for day in first_day(numbers, period)])
    if not whole.any():
        raise InputError(f"{skus.source} does not cover a whole {period}. Leave out --period.")
    for label in labels[~whole]:
        skus.notice(f"Left out the {period} of {label}, which the file covers only in part.")
    return totals[:, whole], labels[whole]


def _report(history: History, layout: str, ignored: list[str]) -> None:
    table, demand = history.table, history.demand
    rest = f" Not read as demand: {listing(ignored, 8)}." if ignored else ""
    table.notices.insert(0, history.describe(layout) + rest)
    if np.isnan(demand[~table.refusals.mask]).any() and not (demand == 0).any():
        table.notice(
            "Blank periods were read as not observed. If they mean no sales, add --blank-is-zero."
        )
