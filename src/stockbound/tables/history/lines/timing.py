"""When each line of a history happened, and the periods by which the lines are added up."""

import datetime as dt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import trimmed
from stockbound.tables.history.axis import are_coarse, find_axis, period_labels
from stockbound.tables.history.fields import DATE
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import (
    DAYS,
    Days,
    Periods,
    as_days,
    date_label,
    first_day,
    period_of,
    trades_between,
    unit_in,
    weekday,
)
from stockbound.tables.numbers import Parsed
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table

_DAY = 86_400
_MOST_LABELS = 5000
_FEWEST_WEEKS = 8


class Timing(NamedTuple):
    """When each line happened."""

    moments: Parsed
    """Seconds, or the period's place where the lines name their periods. 0 if faulty."""
    periods: Periods | None = None
    """The periods, where the lines name them."""

    @property
    def days(self) -> Days:
        return self.moments.values // _DAY


def read_timing(table: Table, options: HistoryOptions) -> Timing:
    column, header = period_labels(table), table.header(DATE.name)
    dates = table.parse_dates(column, header)

    def reason(row: int) -> str:
        return f"{header} is blank; it must be a date." if column.blank[row] else dates.reason(row)

    known = ~np.isnat(dates.values)
    few = len(column.entries) <= _MOST_LABELS
    coarse = few and are_coarse([trimmed(cell) for cell in column.entries.tolist() if cell])
    if few and (coarse or known.mean() < 0.5):
        codes, names = column.labels()
        axis = find_axis(list(names), table, f"'{header}'")
        if axis is not None and (coarse or axis.days is None):
            options.refuse_dates(f"'{header}'")
            places = np.full(len(names) + 1, -1)
            places[axis.at] = axis.place
            named = unit_in(header)
            period = axis.period or options.period or (named if named in DAYS else None)
            periods = Periods.placed(axis.place, [names[at] for at in axis.at], period, axis.days)
            return Timing(Parsed(np.maximum(places[codes], 0), places[codes] < 0, reason), periods)
    seconds = dates.values.view(np.int64)
    seconds[~known] = 0
    return Timing(Parsed(seconds, ~known, reason))


def later_lines(
    table: Table, timing: Timing, sold: NDArray[np.bool_], today: dt.date | None
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The lines dated after ``today``, and those of them that are sales still to be made."""
    if today is None or timing.periods is not None:
        return np.zeros_like(sold), np.zeros_like(sold)
    now = as_days(today)
    later = timing.moments.values >= (now + 1) * _DAY
    ordered = later & sold
    if not ordered.any():
        return later, ordered
    if not (sold & ~later).any():
        raise InputError(
            f"All the sales in {table.source} are dated after {today}, the day of the list, so "
            "there is no history. Give one up to that day." + advice("Or {}.", today="DATE")
        )
    # Totals that are dated on their period's last day run ahead of today, but have been sold.
    days = np.unique(timing.days[sold])
    for period in ("month", "week"):
        if (period_of(days + 1, period) > period_of(days, period)).all():
            return later, ordered & (period_of(timing.days, period) > period_of(now, period))
    return later, ordered


def bucket(
    table: Table,
    timing: Timing,
    usable: NDArray[np.bool_],
    sold: NDArray[np.bool_],
    options: HistoryOptions,
    said: Remarks,
) -> tuple[NDArray[np.integer], Periods]:
    """Each line's period, counted from the first whole one, and those periods.

    They span the ``usable`` lines, from the week of the first that is ``sold``.
    """
    if timing.periods is not None:
        return timing.moments.values, timing.periods
    day = timing.days
    if sold.any():  # an opening balance may be dated long before
        usable = usable & (day >= first_day(period_of(day[sold].min(), "week"), "week"))
    inside = usable.copy()
    if options.since:
        inside &= day >= as_days(options.since)
    if options.until:
        inside &= day <= as_days(options.until)
    if not inside.any():
        raise InputError(
            f"{table.source} has no line between the first and the last day that were given. It "
            f"runs from {date_label(day[usable].min())} to {date_label(day[usable].max())}."
        )
    earliest = day[inside].min()
    lines = np.bincount(day[inside] - earliest)
    days = np.flatnonzero(lines) + earliest
    _check_strays(table, day, days, lines[lines > 0])
    period = options.period or _usual_period(days)
    if not options.period:
        other = "week" if period == "month" else "month"
        choice = advice("To choose day, week or month, {}, for example.", period=other)
        said.notice(f"The lines were added up by {period}." + choice)

    start = as_days(options.since) if options.since else days[0]
    start = max(start, day[usable].min())
    end = as_days(options.until) if options.until else days[-1]
    first, last = int(period_of(start, period)), int(period_of(end, period))
    further = "" if options.until else advice("If it runs further, {}.", until="DATE")
    if not _are_stamps(days, period):
        if trades_between(end + 1, first_day(last + 1, period), days):
            said.notice(
                f"Left out the last {period}, {date_label(first_day(last, period), period)}, which "
                f"is only part-finished: the history ends on {date_label(end)}." + further
            )
            last -= 1
        # Where most days have no lines, a late first line does not show where the export starts.
        exact = options.since or 2 * len(days) > days[-1] - days[0]
        if exact and first < last and trades_between(first_day(first, period), start, days):
            said.notice(f"Left out the first {period}: the history starts on {date_label(start)}.")
            first += 1
    if last < first:
        raise InputError(
            f"{table.source} does not cover a whole {period}: it ends on {date_label(end)}."
            + further
            + advice("For shorter periods, {}.", period="day")
        )
    place = (period_of(day, period) - first).astype(np.int32)
    return place, Periods.numbered(np.arange(first, last + 1), period)


def _check_strays(table: Table, day: Days, days: Days, lines: Days) -> None:
    """Refuse a mistyped year, which would give every SKU years of zeros."""
    gaps = np.diff(days)
    if not len(gaps) or gaps.max() < max(366, days[-1] - days[0] - gaps.max()):
        return
    at = gaps.argmax()
    before = lines[: at + 1].sum() / lines.sum()
    if min(before, 1 - before) <= 0.1:
        stray, end, kept = (at, "since", at + 1) if before < 0.5 else (at + 1, "until", at)
        cut = {end: date_label(days[kept])}
        raise InputError(
            f"{table.source}, row {table.row_numbers[np.argmax(day == days[stray])]}: "
            f"{date_label(days[stray])} is far from the other dates."
            + advice("Mend it, or {} to leave such lines out.", "Mend it.", **cut)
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
    weekly = np.median(np.diff(days)) >= 5  # a weekly invoice may be a day or two late
    return "week" if weekly or days[-1] - days[0] >= 7 * _FEWEST_WEEKS else "day"


def _are_stamps(days: Days, period: str) -> bool:
    """Whether each date stands for its whole period, as in a table of monthly totals."""
    steps = np.diff(period_of(days, period))
    weekly = len(set(weekday(days).tolist())) == 1 or (len(steps) > 2 and (steps == 1).all())
    regular = _monthly(days) if period == "month" else weekly
    return period == "day" or (regular and len(steps) > 0 and np.median(steps) == 1)
