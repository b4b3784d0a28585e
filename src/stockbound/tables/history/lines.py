"""Histories of dated lines, added up by day, week or month."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import refuse
from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.fields import Field
from stockbound.tables.history.axis import are_coarse, find_axis, period_labels
from stockbound.tables.history.fields import DESCRIPTION
from stockbound.tables.history.kinds import sales_of
from stockbound.tables.history.model import (
    History,
    HistoryOptions,
    check_size,
    parse_demand,
    sku_table,
)
from stockbound.tables.history.periods import (
    Days,
    as_days,
    date_label,
    first_day,
    period_of,
    trades_between,
    unit_in,
    weekday,
)
from stockbound.tables.history.returns import net_lines
from stockbound.tables.table import Table
from stockbound.words import counted

_DAY = 86_400
_MOST_LABELS = 5000
_FEWEST_WEEKS = 8
_SAMPLED_LINES = 200_000


class _Timing(NamedTuple):
    """When each line happened."""

    moment: NDArray[np.int64]
    """Seconds, or the period's place where the lines have no dates. 0 if not ``known``."""
    known: NDArray[np.bool_]
    labels: list[str] | None = None
    """The periods, where the lines have no dates."""
    period: str | None = None


def read_lines(table: Table, fields: Sequence[Field], options: HistoryOptions) -> History:
    """One line a sale. A SKU has zeros where it has no lines, from its first line on."""
    table.require("date", "quantity")
    header = table.headers[table.found["quantity"]]
    sku, names = _skus(table, header)
    parsed = parse_demand(table, table.column("quantity"), header, options)
    refuse(table.refusals, parsed.faulty, parsed.reason, np.arange(len(table)))
    timing = _timing(table, options)
    quantity = sales_of(table, sku, parsed.values)

    usable = (sku >= 0) & timing.known & ~table.refusals.mask
    if not usable.any():
        row, reason = next(iter(table.refusals.reasons().items()), (0, "It has no SKU."))
        raise InputError(
            f"{table.source} has no line that can be read. {table.where(row)}: {reason}"
        )
    skus = _describe_skus(table, sku, names, timing.moment, fields)
    if nameless := np.count_nonzero(sku < 0):
        first = table.row_numbers[np.argmax(sku < 0)]
        skus.notice(f"Left out {counted(nameless, 'line')} without a SKU, first in row {first}.")

    period: str | None
    if timing.labels is None:
        place, labels, period = _bucket(table, timing.moment // _DAY, usable, options)
    else:
        place, labels, period = timing.moment, timing.labels, timing.period
    check_size(len(names), len(labels), table.source)
    lines = np.flatnonzero(usable)
    lines = lines[np.argsort(_sort_key(sku, timing.moment, quantity)[lines], kind="stable")]
    history = _add_up(skus, sku[lines], place[lines], quantity[lines], labels, period, options)
    read = (
        f"'{table.headers[table.found[n]]}'" for n in ("sku", "date", "quantity") if table.has(n)
    )
    layout = f"{counted(len(table), 'dated line')} ({', '.join(read)})"
    skus.notices.insert(0, history.describe(layout))
    return history


def _skus(table: Table, header: str) -> tuple[NDArray[np.int32], list[str]]:
    if table.has("sku"):
        sku, names = table.column("sku").labels()
        # A pivot table names each SKU once, at the top of its lines.
        if sku[0] >= 0 and np.count_nonzero(sku >= 0) == len(names) < len(sku) / 2:
            table.notice("Each SKU is named once, so a line without one went to the SKU above it.")
            sku = np.maximum.accumulate(sku)
        return sku, names
    table.notice("There is no SKU column, so all lines are one SKU. --column sku=HEADER names one.")
    return np.zeros(len(table), dtype=np.int32), [header]


def _timing(table: Table, options: HistoryOptions) -> _Timing:
    column, header = period_labels(table), table.headers[table.found["date"]]
    rows = np.arange(len(table))
    refuse(table.refusals, column.blank, f"{header} is blank; it must be a date.")
    dates = table.parse_dates(column, header)
    known = ~np.isnat(dates.values)
    few = len(column.entries) <= _MOST_LABELS
    coarse = few and are_coarse([trimmed(cell) for cell in column.entries.tolist() if cell])
    if few and (coarse or known.mean() < 0.5):
        codes, names = column.labels()
        axis = find_axis(list(names), table, f"'{header}'")
        if axis is not None and (coarse or axis.days is None):
            if options.since or options.until:
                raise InputError(f"'{header}' has no dates, so --since and --until cannot apply.")
            places = np.full(len(names) + 1, -1)
            places[axis.at] = axis.place
            known = places[codes] >= 0
            refuse(table.refusals, ~known, dates.reason, rows)
            named = dict(zip(axis.place.tolist(), (names[at] for at in axis.at), strict=True))
            labels = [named.get(place, "") for place in range(axis.place.max() + 1)]
            period = axis.period or options.period or unit_in(header)
            return _Timing(np.maximum(places[codes], 0), known, labels, period)
    refuse(table.refusals, ~known, dates.reason, rows)
    return _Timing(np.where(known, dates.values.view(np.int64), 0), known)


def _sort_key(sku: Any, moment: NDArray[np.int64], quantity: Any) -> NDArray[np.int64]:
    """By SKU, then by time, with returns last among the lines of one moment."""
    key = moment - moment.min()
    key += sku.astype(np.int64) * (key.max() + 1)
    key *= 2
    key += quantity < 0
    return key


def _describe_skus(
    table: Table, sku: NDArray[np.int32], names: list[str], moment: Any, fields: Sequence[Field]
) -> Table:
    """One row a SKU, with its usual description and its lines' latest value of other fields."""
    used = [table.found.get(name) for name in ("sku", "date", "year", "quantity")]
    others = [at for at in range(len(table.columns)) if at not in used]
    heads = [table.headers[at] for at in others]
    matched = sku_table(table, heads, [Column.of([])] * len(heads), (*fields, DESCRIPTION)).found
    headers, columns = ["sku"], [Column.of(names)]
    for name, index in matched.items():
        column = table.columns[others[index]]
        lines = np.flatnonzero(~column.blank & (sku >= 0))
        if name == "sku" or not len(lines):
            continue
        newest = np.full(len(names), -1)
        if name == DESCRIPTION.name:  # single lines hold remarks there, such as "damaged"
            merit = _commonness(column, sku, lines)
        else:
            merit = moment[lines] - moment.min()
        np.maximum.at(newest, sku[lines], merit * len(sku) + lines)
        line = np.where(newest >= 0, newest % len(sku), lines[0])
        if name == "order_qty":
            sizes = table.parse_numbers(column, heads[index]).values
            if (sizes[lines] != sizes[line][sku[lines]]).any():
                continue  # what each customer ordered, not what we order at a time
        cells = zip(column.cells(line), newest >= 0, strict=True)
        headers.append(heads[index])
        columns.append(Column.of([cell if present else None for cell, present in cells]))
    skus = sku_table(table, headers, columns, fields)
    skus.found["sku"] = 0
    first = np.full(len(names), len(sku) - 1)
    np.minimum.at(first, sku[sku >= 0], np.flatnonzero(sku >= 0))
    skus.row_numbers = table.row_numbers[first]

    faulty = np.flatnonzero(table.refusals.mask & (sku >= 0))
    spoiled, earliest = np.unique(sku[faulty], return_index=True)
    if len(spoiled):
        examples = table.take(faulty[earliest])
        reasons = {
            int(spoiled[row]): f"Row {examples.row_numbers[row]} of the history: {reason}"
            for row, reason in examples.refusals.reasons().items()
        }
        each = np.arange(len(names))
        refuse(skus.refusals, np.isin(each, spoiled), reasons.__getitem__, each)
    return skus


def _commonness(column: Column, sku: NDArray[np.int32], lines: NDArray[np.intp]) -> Any:
    """For each of ``lines``, how many lines of its SKU hold the same text, in a sample."""
    sample = slice(None, None, 1 + len(lines) // _SAMPLED_LINES)
    codes, texts = column[lines[sample]].labels()
    pairs = sku[lines[sample]].astype(np.int64) * (len(texts) + 1) + codes
    _, which, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    commonness = np.zeros(len(lines), dtype=np.int64)
    commonness[sample] = counts[which]
    return commonness


def _bucket(
    table: Table, day: Days, usable: NDArray[np.bool_], options: HistoryOptions
) -> tuple[Days, list[str], str]:
    """Each line's period, counted from the first whole one; their labels; and their length."""
    inside = usable.copy()
    if options.since:
        inside &= day >= as_days(options.since)
    if options.until:
        inside &= day <= as_days(options.until)
    if not inside.any():
        raise InputError(f"{table.source} has no line between --since and --until.")
    earliest = day[inside].min()
    lines = np.bincount(day[inside] - earliest)
    days = np.flatnonzero(lines) + earliest
    _check_strays(table, day, days, lines[lines > 0])
    period = options.period or _usual_period(days)
    if not options.period:
        table.notice(f"The lines were added up by {period}. --period chooses day, week or month.")

    start = as_days(options.since) if options.since else days[0]
    start = max(start, day[usable].min())
    end = as_days(options.until) if options.until else days[-1]
    first, last = int(period_of(start, period)), int(period_of(end, period))
    if not _are_stamps(days, period):
        if trades_between(end + 1, first_day(last + 1, period), days):
            table.notice(
                f"Left out the last {period}, {date_label(first_day(last, period), period)}, which "
                f"is only part-finished: the history ends on {date_label(end)}."
                + ("" if options.until else " If it runs further, give --until DATE.")
            )
            last -= 1
        # Where most days have no lines, a late first line does not show where the export starts.
        exact = options.since or 2 * len(days) > days[-1] - days[0]
        if exact and first < last and trades_between(first_day(first, period), start, days):
            table.notice(f"Left out the first {period}: the history starts on {date_label(start)}.")
            first += 1
    if last < first:
        raise InputError(
            f"{table.source} does not cover a whole {period}. Use a shorter --period, or give "
            "--until DATE if it runs past its last line."
        )
    starts = first_day(np.arange(first, last + 1), period)
    return period_of(day, period) - first, [date_label(d, period) for d in starts], period


def _check_strays(table: Table, day: Days, days: Days, lines: Days) -> None:
    """Refuse a mistyped year, which would give every SKU years of zeros."""
    gaps = np.diff(days)
    if not len(gaps) or gaps.max() < max(366, days[-1] - days[0] - gaps.max()):
        return
    at = gaps.argmax()
    before = lines[: at + 1].sum() / lines.sum()
    if min(before, 1 - before) <= 0.1:
        stray, flag, kept = (at, "--since", at + 1) if before < 0.5 else (at + 1, "--until", at)
        raise InputError(
            f"{table.source}, row {table.row_numbers[np.argmax(day == days[stray])]}: "
            f"{date_label(days[stray])} is far from the other dates. Mend it, or add "
            f"{flag} {date_label(days[kept])} to leave such lines out."
        )


def _monthly(days: Days) -> bool:
    """Whether the days are the same day of each month, or each month's last."""
    in_month = days - first_day(period_of(days, "month"), "month")
    ends = period_of(days + 1, "month") > period_of(days, "month")
    return bool(((in_month == in_month.max()) | ends).all())


def _usual_period(days: Days) -> str:
    if len(days) < 2:
        return "day"
    if _monthly(days) or np.median(np.diff(days)) > 14:
        return "month"
    weekly = len(set(weekday(days).tolist())) == 1
    return "week" if weekly or days[-1] - days[0] >= 7 * _FEWEST_WEEKS else "day"


def _are_stamps(days: Days, period: str) -> bool:
    """Whether each date stands for its whole period, as in a table of monthly totals."""
    steps = np.diff(period_of(days, period))
    regular = _monthly(days) if period == "month" else len(set(weekday(days).tolist())) == 1
    return period == "day" or (regular and len(steps) > 0 and np.median(steps) == 1)


def _add_up(
    skus: Table,
    sku: NDArray[np.int32],
    place: Days,
    quantity: NDArray[np.float64],
    labels: list[str],
    period: Any,
    options: HistoryOptions,
) -> History:
    """The lines, which are by SKU and then by time, as demand by SKU and period."""
    count, width = len(skus), len(labels)
    returns, blank = np.count_nonzero(quantity < 0), np.isnan(quantity)
    launch = np.full(count, width)
    np.minimum.at(launch, sku[quantity >= 0], place[quantity >= 0])
    quantity[blank] = 0.0
    credits = net_lines(sku, place, quantity)
    if returns:
        skus.notice(
            f"{counted(returns, 'negative line')}, as returns or cancellations, came off the "
            "earlier sales that they undo. No period is below 0."
        )

    inside = (place >= 0) & (place < width)
    cell = (sku.astype(np.int64) * width + place)[inside]
    demand = np.bincount(cell, quantity[inside], count * width).astype(float, copy=False)
    np.maximum(demand, 0.0, out=demand)
    if blank.any() and not options.blank_is_zero:
        demand[np.setdiff1d(cell[blank[inside]], cell[~blank[inside]])] = np.nan
        skus.notice(f"{counted(blank.sum(), 'line')} had no quantity, and did not count as 0.")
    demand = demand.reshape(count, width)
    demand[np.arange(width) < launch[:, None]] = np.nan

    if not options.until:
        # A product launched in the part-finished period has nothing else to go by.
        new, late = (launch == width) & ~skus.refusals.mask, place == width
        new &= np.bincount(sku, ~blank, count) > 0
        demand[new, -1] = np.maximum(np.bincount(sku[late], quantity[late], count)[new], 0.0)
        reason = f"First sold in the part-finished {period}, which is all there is to go by."
        skus.note(new & (demand[:, -1] > 0), reason)
    demand[skus.refusals.mask] = np.nan
    return History(skus, demand, labels, period, credits)
