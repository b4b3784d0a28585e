"""Which of a row of headers, or a column of labels, are periods, and in what order."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.tables.column import Column, RawCell, trimmed, without_point
from stockbound.tables.dates import parse_dates
from stockbound.tables.history.fields import DATE, YEAR
from stockbound.tables.history.periods import DAYS, Days, as_days, unit_in
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key

_MEASURE = r"sum of|demand|sales|sold|usage|qty|quantity|units|actuals?"
_AROUND = re.compile(rf"^(?:(?:{_MEASURE})[\s_:-]*)+|(?:[\s_(\[-]+(?:{_MEASURE})[)\]]?)+$", re.I)
_NUMBERED = re.compile(
    r"(|[dmpqtvwx]|wk|week|kw|cw|mth|month|per|period|periode|day|quarter)([\s_#.-]*)(\d{1,4})",
    re.I,
)
_QUARTER = re.compile(r"(?<![a-z])q(?:tr)?[\s_-]?[1-4]", re.I)
_CYCLE = 12
_NEXT_PERIOD = np.timedelta64(31, "D")


@dataclass(frozen=True)
class Axis:
    """The labels that are periods."""

    at: NDArray[np.intp]
    """Their positions among all the labels."""
    place: NDArray[np.integer]
    """Each one's period, counted from 0 for the oldest."""
    period: str | None = None
    days: Days = None
    """Each one's date, if it has one."""


def find_axis(cells: list[RawCell], table: Table, what: str) -> Axis | None:
    """The periods among ``cells``: dates, numbered labels such as W1, or names of months."""
    bare = [_AROUND.sub("", trimmed(cell)) if isinstance(cell, str) else cell for cell in cells]
    texts = list(map(trimmed, bare))
    found = [
        _dated(bare, texts, table, what),
        _dated_by_number(texts, table),
        _numbered(texts),
        _named_months(texts),
    ]
    return max(filter(None, found), key=lambda axis: len(axis.at), default=None)


def are_coarse(names: list[str]) -> bool:
    """Whether the labels are quarters or years, which must not be split into months."""
    return all(_QUARTER.search(name) or re.fullmatch(r"\d{4}", name) for name in names)


def in_order(at: Any, period: str | None = None) -> Axis:
    """These labels as periods, oldest first."""
    return Axis(np.asarray(at), np.arange(len(at)), period)


def _dated(cells: list[RawCell], texts: list[str], table: Table, what: str) -> Axis | None:
    dates = table.parse_dates(Column.of(cells), what, numbers=False).values
    if (~np.isnat(dates)).any():  # a date that has lost its format, beside those that kept theirs
        serials = Column.of([text if re.fullmatch(r"\d{5}", text) else None for text in texts])
        bare = table.parse_dates(serials, what).values
        near = (bare >= np.nanmin(dates) - _NEXT_PERIOD) & (bare <= np.nanmax(dates) + _NEXT_PERIOD)
        dates = np.where(near, bare, dates)
    is_date = ~np.isnat(dates)
    quarters = np.array([bool(_QUARTER.search(text)) for text in texts], dtype=bool)
    if (is_date & ~quarters).sum() > (is_date & quarters).sum():
        is_date &= ~quarters  # subtotals among the months
    at = np.flatnonzero(is_date)
    if not len(at):
        return None
    axis = _from_dates(at, dates)
    # "Jan 07, Jan 14, Jan 21" are days without a year, not the Januaries of 2007, 2014 and 2021.
    short = all(re.fullmatch(r"\D+\d\d", texts[i]) for i in at)
    return None if short and len(at) > 1 and axis.period != "month" else axis


def _dated_by_number(texts: list[str], table: Table) -> Axis | None:
    """45292, 202401 or 2024. They could be any codes, so they must be evenly spaced."""
    digits = Column.of([text if text.isdecimal() else None for text in texts])
    dates = table.parse_dates(digits, "A period").values
    at = np.flatnonzero(~np.isnat(dates))
    if len(at) < 2:
        return None
    axis = _from_dates(at, dates)
    return axis if axis.period and axis.place.max() < 1.5 * len(at) else None


def _from_dates(at: NDArray[np.intp], dates: NDArray[np.datetime64]) -> Axis:
    days = as_days(dates[at])
    distinct, position = np.unique(days, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return Axis(at, position, None, days)
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    uneven = (abs(gaps / usual - np.rint(gaps / usual)) > 0.26).mean() > 0.25
    if usual < 6 or uneven or (gaps < 4).mean() > 0.2:
        return Axis(at, days - distinct[0], "day", days)
    period = next((name for name, n in DAYS.items() if abs(usual - n) <= max(1, 0.085 * n)), None)
    if period == "month" and len(gaps) > 1 and (gaps == 28).all():
        period = None  # four weeks
    steps = np.maximum(1, np.rint(gaps / (DAYS[period] if period else usual))).astype(int)
    return Axis(at, np.concatenate([[0], np.cumsum(steps)])[position], period, days)


def _numbered(texts: list[str]) -> Axis | None:
    matches = {at: match for at, text in enumerate(texts) if (match := _NUMBERED.fullmatch(text))}
    if not matches:
        return None
    word = Counter(header_key(match[1]) for match in matches.values()).most_common(1)[0][0]
    matches = {at: match for at, match in matches.items() if header_key(match[1]) == word}
    if not word and max(len(match[3]) for match in matches.values()) == 4 > len(matches) / 250:
        # Short of a thousand periods, four digits are a year's total or a code.
        matches = {at: match for at, match in matches.items() if len(match[3]) < 4}
    if not matches:
        return None
    # M-1 is one month ago.
    ago = len(word) < 2 and all(match[2].strip() == "-" for match in matches.values())
    numbers = np.array([int(match[3]) for match in matches.values()]) * (-1 if ago else 1)
    return _in_sequence(np.array(list(matches)), numbers, unit_in(word))


def _named_months(texts: list[str]) -> Axis | None:
    named = Column.of([f"{text} 2001" if text.rstrip(".").isalpha() else None for text in texts])
    dates = parse_dates(named, numbers=False).values
    at = np.flatnonzero(~np.isnat(dates))
    if not len(at):
        return None
    return _in_sequence(at, dates[at].astype("M8[M]").astype(int) % _CYCLE, "month")


def _in_sequence(at: NDArray[np.intp], numbers: NDArray[np.integer], period: str | None) -> Axis:
    """Numbers that may run either way, start again each year, or be sorted as text."""
    steps = np.diff(numbers)
    forward, backward = (steps == 1).sum(), (steps == -1).sum()
    as_text = list(map(str, numbers)) == sorted(map(str, numbers))
    wraps = len(steps) > 1 and max(forward, backward) == len(steps) - 1 and not as_text
    wraps = wraps and (steps > 0).any() and (steps < 0).any()
    if len(set(numbers.tolist())) == len(numbers) and not wraps:
        return Axis(at, numbers - numbers.min(), period)
    place = np.arange(len(at))
    return Axis(at, place[::-1] if backward > forward else place, period)


def period_labels(table: Table) -> Column:
    """The table's column of dates. A month or week number is joined to the year beside it."""
    column, header = table.column(DATE.name), table.header(DATE.name)
    if not table.has(YEAR.name):
        return column
    (periods, names), (years, year_names) = column.labels(), table.column(YEAR.name).labels()
    names, year_names = (list(map(without_point, texts)) for texts in (names, year_names))
    if any(len(re.findall(r"\d", name)) > 2 for name in names[:100]):
        return column
    key = header_key(header)
    word = "W" if key.startswith(("w", "kw")) else "Q" if key.startswith("q") else "M"
    pairs, codes = np.unique(
        (years + 1).astype(np.int64) * (len(names) + 1) + periods + 1, return_inverse=True
    )
    joined = []
    for pair in pairs.tolist():
        year, name = divmod(pair, len(names) + 1)
        year_text, text = ["", *year_names][year], ["", *names][name]
        joined.append(f"{year_text} {word}{text}" if text.isdecimal() else f"{text} {year_text}")
    if len(names) > _CYCLE and word == "M":
        raise InputError(
            f"{table.source} numbers '{header}' within each year, but those are not months or "
            "weeks. Put a date in each row."
        )
    return Column.of(joined)[codes]
