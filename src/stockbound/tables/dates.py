"""Dates and periods in their usual spellings. A period is read as its first day."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, RawCell, trimmed
from stockbound.tables.numbers import NOT_KNOWN, Parsed, fault

# English, German, Dutch, French, Spanish, Portuguese and Italian, without accents.
_MONTH_NAMES = (
    "january januar janner januari janvier enero janeiro gennaio",
    "february februar februari fevrier febrero fevereiro febbraio",
    "march marz mrz maerz maart mrt mars marzo marco",
    "april avril abril aprile",
    "may mai mei mayo maio maggio",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august augustus aout agosto",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_MONTHS = {
    spelling: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"
}
_FILLERS = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b"
    r"|(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b|^w/?[ce]\b|^week (?:ending|commencing|starting|of)\b"
)
_TIME = re.compile(
    r"[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?"
    r"(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_ISO = re.compile(r"(?:[12]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?\n)*+", re.ASCII)
_WEEK, _QUARTER, _MONTH = ("w", "wk", "week", "kw", "cw"), ("q", "qtr"), ("m",)

_CHOOSE = advice(
    "If the day comes first, {}.", "Write them as 2024-03-31.", date_order="dmy"
) + advice("If the month does, {}.", date_order="mdy")

_BLANK = np.iinfo(np.int64).min  # NaT
_FAULT = _BLANK + 1
_DAY = 86_400
_EPOCH = dt.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569


class UnsureOrder(InputError):
    """No date of a column shows whether the day comes first."""


def shown_order(texts: Iterable[str]) -> str | None:
    """The one order that the dates among these texts prove, if any."""
    dates = filter(None, (re.match(r"(\d\d?)([-/])(\d\d?)\2\d{4}\b", text) for text in texts))
    pairs = {(int(date[1]), int(date[3])) for date in dates}
    orders = {"dmy" if a > b else "mdy" for a, b in pairs if min(a, b) <= 12 < max(a, b) <= 31}
    return orders.pop() if len(orders) == 1 else None


def parse_dates(
    column: Column, order: str | None = None, what: str = "The date", numbers: bool = True
) -> Parsed:
    """The column as ``datetime64[s]``.

    Without ``order`` ("dmy", "mdy" or "ymd") the whole column decides what 01/02/2024 is, and
    :class:`InputError` says so if it cannot. ``numbers`` also reads 45292 (Excel's count of days),
    20240131, 202401 and 2024 as dates.
    """
    reader = _Reader(order or "dmy", numbers)
    seconds = reader.read(column)
    settled = order or reader.settle_order(what)
    weeks = reader.shows_weeks()
    if settled != reader.order or weeks:
        seconds = _Reader(settled, numbers, weeks).read(column)
    seconds = seconds[column.codes]
    faulty = seconds == _FAULT
    seconds[faulty] = _BLANK
    return Parsed(
        seconds.view("M8[s]"),
        faulty,
        lambda row: fault(what, column[int(row)], "a date, such as 2024-03-31"),
    )


class _Reader:
    """Reads dates in one order, and keeps the evidence on whether that order is right."""

    def __init__(self, order: str, numbers: bool, weeks: bool = False) -> None:
        self.order, self._numbers, self._weeks = order, numbers, weeks
        self._periods: set[tuple[int, int]] = set()
        self._unordered: dict[str, tuple[int, int, int]] = {}
        self._day = cache(self._read_day)

    def read(self, column: Column) -> NDArray[np.int64]:
        parts = [np.empty(0, np.int64)]
        for batch in column.batches():
            parts.append(self._read_batch(batch, column.entries.dtype.kind == "T"))
        return np.concatenate(parts)

    def shows_weeks(self) -> bool:
        """202414 shows that 202401 is a week, unless it is one slip among years of months."""
        late = {period for _, period in self._periods if period > 12}
        first_quarter = late == {13} and len({year for year, _ in self._periods}) == 1
        return len(late) > 1 or first_quarter or (bool(late) and len(self._periods) <= 5)

    def settle_order(self, what: str) -> str:
        dates = self._unordered
        day_first = [text for text, (a, b, _) in dates.items() if b <= 12 < a <= 31]
        month_first = [text for text, (a, b, _) in dates.items() if a <= 12 < b <= 31]
        if day_first and month_first:
            raise InputError(
                f"{what} holds both {day_first[0]} and {month_first[0]}, so the day is not always "
                "in the same place. Mend the dates." + _CHOOSE
            )
        if day_first or month_first:
            return "dmy" if day_first else "mdy"
        unsure = [text for text, (a, b, _) in dates.items() if a != b and max(a, b) <= 12]
        if all("." in text for text in unsure):  # only day-first countries write 1.2.2024
            return "dmy"
        firsts, seconds, years = map(set, zip(*dates.values(), strict=True))
        # The first of each month, across a new year, is not the first days of each January.
        if len(years) > 1 and {1} in (firsts, seconds):
            return "dmy" if firsts == {1} else "mdy"
        raise UnsureOrder(
            f"{what} holds {unsure[0]}, and no date shows whether the day or the month comes "
            "first." + _CHOOSE
        )

    def _read_batch(self, cells: list[RawCell], all_text: bool) -> NDArray[np.int64]:
        if all_text and _ISO.fullmatch("\n".join(cells) + "\n"):
            try:
                return np.array(cells, dtype="M8[s]").view(np.int64)
            except ValueError:
                pass  # such as 30 February, which the slow way finds
        return np.fromiter(map(self._seconds, cells), np.int64, len(cells))

    def _seconds(self, cell: RawCell) -> int:
        if isinstance(cell, dt.datetime):
            time = cell.hour * 3600 + cell.minute * 60 + cell.second
            return (cell.toordinal() - _EPOCH) * _DAY + time
        if isinstance(cell, dt.date):
            return (cell.toordinal() - _EPOCH) * _DAY
        text = trimmed(cell)
        if not text or text.lower() in NOT_KNOWN:
            return _BLANK
        if self._numbers and re.fullmatch(r"[2-7][0-9]{4}(?:[.,][0-9]+)?", text):
            return round((float(text.replace(",", ".")) - _EXCEL_EPOCH) * _DAY)
        if isinstance(cell, float) and not cell.is_integer():
            return _FAULT
        time = 0
        if ":" in text and (clock := _TIME.search(text)):
            hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
            if clock[4]:
                hour = hour % 12 + (12 if clock[4] in "pP" else 0)
            if hour > 23 or minute > 59 or second > 60:
                return _FAULT
            text, time = text[: clock.start()], hour * 3600 + minute * 60 + second
        day = self._day(text) if len(text) < 50 else None
        return _FAULT if day is None else day * _DAY + time

    def _read_day(self, text: str) -> int | None:
        try:
            date = self._date(text)
        except (ValueError, OverflowError):
            return None
        return date.toordinal() - _EPOCH if date and 1900 <= date.year <= 2200 else None

    def _date(self, text: str) -> dt.date | None:
        plain = unicodedata.normalize("NFKD", re.sub("[年月日]", "-", text).lower())
        plain = _FILLERS.sub("", "".join(c for c in plain if not unicodedata.combining(c)))
        if not re.fullmatch(r"[-0-9a-z/., _']+", plain):
            return None
        parts, words = re.findall("[0-9]+", plain), re.findall("[a-z]+", plain)
        if len(words) == 1:
            return _worded(words[0], parts, plain, self.order)
        if words or plain.startswith("-"):
            return None
        if len(parts) == 1:
            return self._compact(parts[0]) if self._numbers else None
        if len(parts) == 2 and (len(parts[0]) == 4) != (len(parts[1]) == 4):
            year, period = sorted(parts, key=len, reverse=True)
            return self._month_or_week(int(year), int(period)) if len(period) <= 2 else None
        if len(parts) != 3:
            return None
        first, second, third = map(int, parts)
        if len(parts[0]) == 4 or (len(parts[2]) <= 2 and (self.order == "ymd" or first > 31)):
            return dt.date(_year(parts[0]), second, third)
        self._unordered[text] = (first, second, _year(parts[2]))
        day, month = (second, first) if self.order == "mdy" else (first, second)
        return dt.date(_year(parts[2]), month, day)

    def _compact(self, digits: str) -> dt.date | None:
        if len(digits) == 8:
            return dt.date(int(digits[:4]), int(digits[4:6]), int(digits[6:]))
        if len(digits) == 6:
            return self._month_or_week(int(digits[:4]), int(digits[4:]))
        return dt.date(int(digits), 1, 1) if len(digits) == 4 else None

    def _month_or_week(self, year: int, period: int) -> dt.date:
        if period <= 53 and 1900 <= year <= 2200:
            self._periods.add((year, period))
        return dt.date.fromisocalendar(year, period, 1) if self._weeks else dt.date(year, period, 1)


def _worded(word: str, parts: list[str], text: str, order: str) -> dt.date | None:
    """Jan-24, 5 March 2024, March 5, 2024, 2024-W05, Q1 2024 or 2024M03."""
    if word in _MONTHS and len(parts) == 1:
        day_and_month = len(parts[0]) != 4 and text.index(parts[0]) < text.index(word)
        return None if day_and_month else dt.date(_year(parts[0]), _MONTHS[word], 1)
    if len(parts) != 2:
        return None
    if word in _MONTHS:
        year_first = len(parts[0]) == 4 or (order == "ymd" and len(parts[1]) != 4)
        year, day = parts if year_first else parts[::-1]
        return dt.date(_year(year), _MONTHS[word], int(day))
    year_first = text.index(parts[0]) < text.index(word) and len(parts[1]) != 4
    year, period = parts if year_first else parts[::-1]
    if word in _WEEK:
        return dt.date.fromisocalendar(_year(year), int(period), 1)
    if word in _QUARTER:
        return dt.date(_year(year), 3 * int(period) - 2, 1)
    return dt.date(_year(year), int(period), 1) if word in _MONTH else None


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 69 else 1900)
