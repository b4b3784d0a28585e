"""Dates and times. Excel's calendar has a 0 January and a 29 February in 1900."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import numpy as np

from stockbound.calculator.formulas.blocks import Block
from stockbound.calculator.formulas.builtin import Doubt, builtin, require
from stockbound.calculator.formulas.excel.totals import sample
from stockbound.cells import CellError

_ZERO = date(1899, 12, 30).toordinal()
_MARCH_1900, _START_1904, _LAST_DAY = 61, 1462, 2_958_465
_EARLY = "on a date in or before 1900, where Excel's calendar is odd"
# The day on which a week starts, from Monday as 0, by the code that WEEKDAY and WEEKNUM take.
_WEEK_STARTS = {1: 6, 2: 0, **{11 + day: day for day in range(7)}}


def _day(from_1904: bool, serial: float) -> int:
    """The day, counted from 1900."""
    day = int(serial) + _START_1904 * from_1904
    require(serial >= 0 and day <= _LAST_DAY)
    if serial % 1 * 86400 >= 86399.5:
        raise Doubt("on the last half second of a day")
    return day


def _serial(from_1904: bool, day: int) -> float:
    require(_START_1904 * from_1904 <= day <= _LAST_DAY)
    return float(day - _START_1904 * from_1904)


def _month_start(year: int, month: int) -> int:
    years, month = divmod(month - 1, 12)
    day = date(year + years, month + 1, 1).toordinal() - _ZERO
    return day - (day < _MARCH_1900)


def calendar_day(from_1904: bool, serial: float) -> tuple[int, int, int]:
    day = _day(from_1904, serial)
    if day < _MARCH_1900:
        return (1900, 1, day) if day < 32 else (1900, 2, day - 31)
    return date.fromordinal(day + _ZERO).timetuple()[:3]


def weekday(from_1904: bool, serial: float) -> int:
    """From Monday as 0."""
    return (_day(from_1904, serial) - 2) % 7


def clock(serial: float) -> tuple[int, int, int]:
    require(0 <= serial < _LAST_DAY + 1)
    seconds = int(serial % 1 * 86400 + 0.5) % 86400
    return seconds // 3600, seconds // 60 % 60, seconds % 60


def _parts(place: int, of_date: str, of_time: str) -> None:
    builtin(of_date, "1904n")(lambda system, serial: float(calendar_day(system, serial)[place]))
    builtin(of_time, "n")(lambda serial: float(clock(serial)[place]))


_parts(0, "YEAR", "HOUR")
_parts(1, "MONTH", "MINUTE")
_parts(2, "DAY", "SECOND")


@builtin("DATE", "1904nnn")
def _date(from_1904: bool, year: float, month: float, day: float) -> float:
    require(0 <= year < 10_000)
    if any(abs(n) > 32_766 or (n < 0 and n % 1) for n in (month, day)):
        raise Doubt("with a huge month or day, or a negative fraction of one")
    start = _month_start(int(year) + 1900 * (year < 1900), int(month))
    if start < 0:
        raise Doubt(_EARLY)
    return _serial(from_1904, start + int(day) - 1)


@builtin("TIME", "iii")
def _time(hour: int, minute: int, second: int) -> float:
    seconds = hour * 3600 + minute * 60 + second
    require(seconds >= 0 and max(hour, minute, second) <= 32_767)
    return seconds % 86400 / 86400


@builtin("NOW", "1904")
def _now(from_1904: bool) -> float:
    return (
        datetime.now() - datetime(1899, 12, 30)
    ).total_seconds() / 86400 - from_1904 * _START_1904


builtin("TODAY", "1904")(lambda system: _now(system) // 1)
builtin("DAYS", "1904nn")(lambda system, end, start: float(_day(system, end) - _day(system, start)))


def _months_on(name: str, pick: Callable[[int, int], int]) -> None:
    @builtin(name, "1904dd")
    def moved(from_1904: bool, serial: float, months: float) -> float:
        year, month, day = calendar_day(from_1904, serial)
        start, end = (_month_start(year, month + int(months) + more) for more in (0, 1))
        if (start < _MARCH_1900 and end > 0) or (name == "EDATE" and not day):
            raise Doubt(_EARLY)
        return _serial(from_1904, start - 1 + pick(day, end - start))


_months_on("EDATE", min)
_months_on("EOMONTH", lambda day, length: length)


@builtin("WEEKDAY", "1904ni")
def _weekday(from_1904: bool, serial: float, code: int = 1) -> float:
    require(code == 3 or code in _WEEK_STARTS)
    return float((weekday(from_1904, serial) - _WEEK_STARTS.get(code, 0)) % 7 + (code != 3))


@builtin("WEEKNUM", "1904dd")
def _week_number(from_1904: bool, serial: float, code: float = 1) -> float:
    day, code = _day(from_1904, serial), int(code)
    require(code == 21 or code in _WEEK_STARTS)
    if day <= 366:
        raise Doubt(_EARLY)
    if code == 21:
        return float(date.fromordinal(day + _ZERO).isocalendar().week)
    start = _month_start(calendar_day(from_1904, serial)[0], 1)
    return float((day - start + (start - 2 - _WEEK_STARTS[code]) % 7) // 7 + 1)


builtin("ISOWEEKNUM", "1904n")(lambda system, serial: _week_number(system, serial, 21))


def _numpy_day(from_1904: bool, serial: float) -> Any:
    return np.datetime64("1899-12-30") + _day(from_1904, serial)


def _holidays(from_1904: bool, block: Block | None) -> list[Any]:
    if block is None:
        return []
    if any(type(cell) in (str, bool) for cell in block.strip.cells):
        raise Doubt("with holidays that are not dates")
    return [_numpy_day(from_1904, serial) for serial in sample([block]).tolist()]


@builtin("NETWORKDAYS", "1904ddA")
def _workdays_between(from_1904: bool, start: float, end: float, off: Block | None = None) -> float:
    first, last = _numpy_day(from_1904, start), _numpy_day(from_1904, end)
    holidays = _holidays(from_1904, off)
    count = np.busday_count(min(first, last), max(first, last) + 1, holidays=holidays)
    return float(count if first <= last else -count)


@builtin("WORKDAY", "1904ddA")
def _workday(from_1904: bool, start: float, days: float, off: Block | None = None) -> Any:
    first, holidays = _numpy_day(from_1904, start), _holidays(from_1904, off)
    if days < 0 and days % 1:
        raise Doubt("with a negative fraction of a day")
    if abs(days) > _LAST_DAY:
        return CellError.NUM
    roll: Any = "backward" if days > 0 else "forward"
    last = np.busday_offset(first, int(days), roll, holidays=holidays) if int(days) else first
    return _serial(from_1904, int((last - np.datetime64("1899-12-30")).astype(int)))
