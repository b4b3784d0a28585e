"""Days, weeks and months: numbering them, and naming them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.vocabulary import meanings, split_words
from stockbound.words import counted

# Days are counted from 1 January 1970, a Thursday. Weeks start on Monday.
Days = Any

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_ENOUGH_DAYS = 10


@dataclass(frozen=True, eq=False)
class Periods:
    """The periods of a history, oldest first and with none skipped."""

    labels: tuple[str, ...]
    length: str | None = None
    """Such as "week"; None if the file does not show it."""
    starts: Any = None
    """Each one's first day, as ``datetime64``; None if the file has no dates."""

    @classmethod
    def numbered(cls, numbers: Days, length: str) -> "Periods":
        """The days, weeks or months of these numbers, as :func:`period_of` counts them."""
        days = first_day(numbers, length)
        return cls(tuple(date_label(day, length) for day in days), length, days.astype("M8[D]"))

    @classmethod
    def placed(
        cls, places: Days, names: Sequence[str], length: str | None, days: Days = None
    ) -> "Periods":
        """Periods of which some are known: by their place from 0, name and, perhaps, day."""
        every, named = np.arange(places.max() + 1), dict(zip(places.tolist(), names, strict=True))
        if days is None:
            return cls(tuple(named.get(place, "") for place in every.tolist()), length)
        if length in _MONTHS:
            starts = first_day(period_of(days.min(), "month") + every * _MONTHS[length], "month")
        else:
            starts = np.rint(np.interp(every, np.sort(places), np.sort(days))).astype(np.int64)
        labels = (named.get(at) or date_label(day, length) for at, day in enumerate(starts))
        return cls(tuple(labels), length, starts.astype("M8[D]"))

    def __len__(self) -> int:
        return len(self.labels)

    def __str__(self) -> str:
        return f"{counted(len(self), self.unit)}, {self.labels[0]} to {self.labels[-1]}"

    @property
    def unit(self) -> str:
        """What a message calls one of them."""
        return self.length or "period"

    @property
    def days(self) -> NDArray[np.float64]:
        """How many days each has; NaN if that is not known."""
        if self.starts is None or self.length not in _MONTHS:
            return np.full(len(self), DAYS.get(self.unit, np.nan))
        ends = self.starts.astype("M8[M]") + _MONTHS[self.length]
        return (as_days(ends) - as_days(self.starts)).astype(float)

    def edges(self, ahead: int) -> Days:
        """The first day of each, of so many more, and of the next; None without dates."""
        if self.starts is None:
            return None
        more, days = np.arange(1, ahead + 2), as_days(self.starts)
        if self.length in _MONTHS:
            later = as_days(self.starts[-1].astype("M8[M]") + more * _MONTHS[self.length])
        else:
            later = days[-1] + more * int(DAYS.get(self.unit) or np.diff(days[-2:]).max(initial=1))
        return np.append(days, later)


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
    words, units = split_words(text), meanings("time")
    endings = ("".join(words[start:]) for start in range(len(words)))
    return next((units[ending] for ending in endings if ending in units), None)
