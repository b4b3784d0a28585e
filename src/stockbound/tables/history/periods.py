"""Days, weeks and months: numbering them, naming them, and counting a lead time in them."""

import datetime as dt
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import refuse
from stockbound.errors import InputError
from stockbound.tables.column import Column, trimmed
from stockbound.tables.table import Table

# Days are counted from 1 January 1970, a Thursday. Weeks start on Monday.
Days = Any

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_UNITS = {
    word: unit
    for unit, words in {
        "day": "d day days tag tage",
        "week": "w wk wks week weeks woche wochen",
        "month": "m mo mth mths month months monat monate",
    }.items()
    for word in words.split()
}
_ENOUGH_DAYS = 10
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([a-z]+)\.?", re.IGNORECASE)


def as_days(dates: NDArray[np.datetime64] | dt.date) -> Days:
    """Dates as numbers of days."""
    return np.asarray(dates, "M8[D]").astype(np.int64)


def weekday(days: Days) -> Days:
    """0 for Monday to 6 for Sunday."""
    return (days + 3) % 7


def period_of(days: Days, period: str) -> Days:
    """The number of the day, week or month in which each day falls."""
    if period == "month":
        return np.asarray(days).astype("M8[D]").astype("M8[M]").astype(np.int64)
    return (days + 3) // 7 if period == "week" else days


def first_day(number: Days, period: str) -> Days:
    """The first day of each numbered day, week or month."""
    if period == "month":
        return as_days(np.asarray(number).astype("M8[M]"))
    return number * 7 - 3 if period == "week" else number


def trades_between(start: Days, stop: Days, trading: Days) -> bool:
    """Whether a day from ``start`` to before ``stop`` is a weekday on which the business trades.

    ``trading`` holds the days with sales. A few of them do not show which weekdays are shut.
    """
    days = np.arange(start, stop)
    if len(trading) >= _ENOUGH_DAYS:
        days = days[(weekday(days) < 5) | np.isin(weekday(days), weekday(trading))]
    return len(days) > 0


def date_label(day: Days, period: str | None = None) -> str:
    """A day as 2024-03-04 or, for a month, as 2024-03."""
    return str(np.datetime64(int(day), "D"))[: 7 if period == "month" else 10]


def unit_in(text: str) -> str | None:
    """The unit of time that a header such as "Lead time (days)" ends in."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text)
    return _UNITS.get(words[-1].lower()) if words else None


def split_unit(text: str) -> tuple[str, str | None]:
    """Split 10d into "10" and "day". Text without a unit of time stays whole."""
    match = _WITH_UNIT.fullmatch(text.strip())
    if match and match[2].lower() in _UNITS:
        return match[1], _UNITS[match[2].lower()]
    return text, None


def periods_in(unit: str | None, period: str | None, what: str) -> float:
    """How many of the history's periods make one ``unit``."""
    if unit is None:
        return 1.0
    if period is None:
        raise InputError(
            f"{what} is in {unit}s, but the history does not show how long its periods are. "
            "Add --period day, week or month."
        )
    return DAYS[unit] / DAYS[period]


def read_duration(table: Table, name: str, period: str | None) -> NDArray[np.float64]:
    """A column of times, in periods. The unit is the cell's own (10d), or else the header's."""
    if not table.has(name):
        return np.full(len(table), np.nan)
    column, header = table.column(name), table.headers[table.found[name]]
    usual = unit_in(header)
    if usual and usual != period:
        table.notice(f"'{header}' was converted from {usual}s to {period}s.")
    entries = [entry for batch in column.batches() for entry in batch]
    parts = [split_unit(trimmed(e)) if isinstance(e, str) else (e, None) for e in entries]
    scale = np.array([periods_in(unit or usual, period, f"'{header}'") for _, unit in parts])
    numbers = Column.of([number for number, _ in parts])[column.codes]
    parsed = table.parse_numbers(numbers, header)
    refuse(table.refusals, parsed.faulty, parsed.reason, np.arange(len(table)))
    return parsed.values * scale[column.codes]
