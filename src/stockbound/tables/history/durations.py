"""Lead times and review periods, with or without a unit, as periods of a history."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import as_numbers, show
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, trimmed
from stockbound.tables.history.fields import TIME_UNIT
from stockbound.tables.history.periods import DAYS, unit_in
from stockbound.tables.numbers import parse_number
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, meanings

_LENGTHS = {**DAYS, "working day": 7 / 5, "hour": 1 / 24}
_WEEK = {"working day": ", at five working days a week"}
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d]\D*)")


def read_duration(
    table: Table, name: str, period: str | None, remarks: Remarks
) -> NDArray[np.float64]:
    """A column of times, in periods. The unit is the cell's own (10d), or else the header's."""
    if not table.has(name):
        return np.full(len(table), np.nan)
    column, header = table.column(name), table.header(name)
    usual = unit_in(header)
    if usual and usual != period:
        remarks.notice(
            f"'{header}' was converted from {usual}s to {period}s{_WEEK.get(usual, '')}."
        )
    if name != "review_period" and table.has(TIME_UNIT.name):
        pairs = zip(table.texts(name), table.texts(TIME_UNIT.name), strict=True)
        column = Column.of([f"{number} {unit}" if number else None for number, unit in pairs])
    entries = column.entries.tolist()
    parts = [split_unit(trimmed(e)) if isinstance(e, str) else (e, None) for e in entries]
    scale = np.array([_periods_in(unit or usual, period, f"'{header}'") for _, unit in parts])
    numbers = Column.of([number for number, _ in parts])[column.codes]
    values = remarks.accept(table.parse_numbers(numbers, header))
    bare = np.array([unit is None for _, unit in parts])[column.codes] & (values > 0)
    if not usual and bare.any():
        example = values[bare][0]
        remarks.notice(
            f"'{header}' gives no unit, so {show(example)} is {_spelled(example, period)}."
            + _other_unit(example, period, f", or head the column '{header} ({{}}s)'")
        )
    return values * scale[column.codes]


def given_duration(name: str, given: Any, period: str | None, remarks: Remarks) -> Any:
    """A time for all items, which may be text with a unit, or an array of them; in periods."""
    if given is None or np.ndim(given):
        return as_numbers(name, given)
    text, what = trimmed(given), f"The {name.replace('_', ' ')}"
    number, unit = split_unit(text)
    try:
        value = parse_number(number)
    except InputError:
        value = np.nan
    if not value >= 0:
        raise InputError(
            f"{what} must be 0 or more periods, or carry a unit as in 10d, 2w or 1m; it is "
            f"'{text}'."
        )
    value *= _periods_in(unit, period, what)
    doubt = "" if unit or not value else _other_unit(value, period)
    remarks.notice(f"{what} {text} is {_spelled(value, period)}{_WEEK.get(unit or '', '')}.{doubt}")
    return value


def finest_unit(table: Table, names: Sequence[str], others: Sequence[str]) -> str | None:
    """The shortest unit that these columns, their headers or some ``others`` name, if any."""
    units, texts = set(), list(others)
    for name in filter(table.has, names):
        units.add(unit_in(table.header(name)))
        texts += [] if table.column(name).is_numbers else table.column(name).labels()[1]
    if table.has(TIME_UNIT.name):
        texts += [f"1 {unit}" for unit in table.column(TIME_UNIT.name).labels()[1]]
    units.update(split_unit(text)[1] for text in texts)
    return min(filter(None, units), key=_LENGTHS.__getitem__, default=None)


def split_unit(text: str) -> tuple[str, str | None]:
    """Split 10d into "10" and "day". Text without a unit of time stays whole."""
    if every := meanings("every").get(header_key(text)):
        return "1", every
    match = _WITH_UNIT.fullmatch(text.strip())
    unit = meanings("time").get(header_key(match[2])) if match else None
    return (match[1], unit) if match and unit else (text, None)


def _spelled(periods: float, period: str | None) -> str:
    return f"{show(round(periods, 3))} {period or 'period'}" + ("" if periods == 1 else "s")


def _other_unit(value: float, period: str | None, otherwise: str = "") -> str:
    if period is None:
        return ""
    unit = "week" if period == "day" else "day"
    return f" For {unit}s, write {show(value)}{unit[0]}{otherwise.replace('{}', unit)}."


def _periods_in(unit: str | None, period: str | None, what: str) -> float:
    """How many of the history's periods make one ``unit``."""
    if unit is None:
        return 1.0
    if period is None:
        raise InputError(
            f"{what} is in {unit}s, but the history does not show how long its periods are."
            + advice("If they are weeks, {}; or day, or month.", period="week")
        )
    return _LENGTHS[unit] / _LENGTHS[period]
