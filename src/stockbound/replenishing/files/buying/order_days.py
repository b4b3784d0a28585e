"""The days on which a supplier takes orders and delivers."""

import datetime as dt
import re
from itertools import count
from typing import NamedTuple

from stockbound.tables.vocabulary import header_key, is_word, meanings

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ORDINAL = re.compile(r"(\d\d?)(?:st|nd|rd|th|\.)")
_LAST_OF_EVERY_MONTH = 28
_DAY = dt.timedelta(1)


class OrderDays(NamedTuple):
    """With neither, any day will do."""

    of_week: frozenset[int] = frozenset()
    of_month: frozenset[int] = frozenset()

    @classmethod
    def read(cls, text: str) -> "OrderDays | None":
        """From "Mon, Thu", "Mon-Fri" or "1st, 15th"; None if it is no such thing."""
        if not text or is_word("every day", text):
            return cls()
        week: set[int] = set()
        month: set[int] = set()
        spans = re.sub(r"\s*[-\u2013]\s*|\s+(?:to|bis|t/m)\s+", "-", text.casefold())
        for part in re.findall(r"[^\s,;/&+|]+", spans):
            ends = [meanings("weekday").get(header_key(end)) for end in part.split("-")]
            if all(ends) and len(ends) <= 2:
                first, last = _WEEK.index(ends[0]), _WEEK.index(ends[-1])
                week.update((first + step) % 7 for step in range((last - first) % 7 + 1))
            elif (found := _ORDINAL.fullmatch(part)) and 0 < int(found[1]) <= _LAST_OF_EVERY_MONTH:
                month.add(int(found[1]))
            elif not is_word("days joined", part):
                return None
        # Both together, as in "1st Monday", mean neither of them.
        return cls(frozenset(week), frozenset(month)) if bool(week) != bool(month) else None

    def first_from(self, day: dt.date) -> dt.date:
        while any(self) and day.weekday() not in self.of_week and day.day not in self.of_month:
            day += _DAY
        return day


class Calendar(NamedTuple):
    order_days: OrderDays = OrderDays()
    closures: tuple[tuple[dt.date, dt.date], ...] = ()
    """The first and the last day of each, the earliest first."""

    @property
    def matters(self) -> bool:
        return any(self.order_days) or bool(self.closures)

    def open_from(self, day: dt.date) -> dt.date:
        """That day or, if the supplier is closed then, the day on which it opens again."""
        for first, last in self.closures:
            if first <= day <= last:
                day = last + _DAY
        return day

    def takes_orders_from(self, day: dt.date) -> dt.date:
        """The first order day from ``day`` on that is in no closure."""
        while (later := self.open_from(self.order_days.first_from(day))) != day:
            day = later
        return day

    def next_order(self, today: dt.date, review: float) -> dt.date:
        """The day of the next order that can be placed, with a list every ``review`` days."""
        lists = (today + _DAY * round(max(review, 1) * step) for step in count(1))
        if any(self.order_days):
            short = 3 * (bool(self.order_days.of_month) and review >= 28)  # as February is
            return self.takes_orders_from(next(lists) - short * _DAY)
        return next(day for day in lists if self.open_from(day) == day)
