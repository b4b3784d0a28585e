"""Purchase orders as dated lines: what is still to come, and how long deliveries really took."""

import datetime as dt
import re
import unicodedata
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION, SKU, Field
from stockbound.tables.history.listed import Listed, with_listed_names
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS, Periods, as_days, date_label
from stockbound.tables.history.units import unit_factors, with_unit
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings
from stockbound.words import counted, first_few

SUPPLIER = Field("supplier", "text")
_OPEN, _ORDERED, _RECEIVED, _DUE, _PLACED, _ARRIVED = (
    Field(name, "text")
    for name in (
        "open_qty",
        "ordered_qty",
        "received_qty",
        "due_date",
        "order_date",
        "receipt_date",
    )
)
_STATUS, _CANCELLED = Field("status", "text"), Field("cancelled", "text", words="order cancelled")
FIELDS = (
    SKU,
    LOCATION,
    SUPPLIER,
    _OPEN,
    _RECEIVED,
    _ORDERED,
    _PLACED,
    _ARRIVED,
    _DUE,
    _STATUS,
    _CANCELLED,
)
_FEWEST_DELIVERIES = 2
_FURTHEST = 1_000
_EARLIEST_DATE = 40_000  # as a spreadsheet's serial number


class OpenOrders(NamedTuple):
    """One row an item; times are in periods."""

    due: Floats
    """A column for each coming period."""
    undated: Floats
    """Late, or without a date."""
    late: Floats
    lead_time: Floats
    """NaN where neither the item nor its supplier has had enough deliveries."""
    lead_time_sd: Floats
    suppliers: list[str]
    """Each item's supplier: as given, or else that of its last line."""


def read_open_orders(
    source: Source, inputs: Inputs, suppliers: list[str], today: dt.date | None
) -> OpenOrders:
    """A line that cannot be read refuses its item."""
    draft, periods = inputs.draft, inputs.history.periods
    listed = Listed.of(draft.table)
    table = with_listed_names(
        _with_bare_headers(read_table(replace(source, home="Open orders"), FIELDS, empty=True)),
        listed.skus,
    )
    table.require(SKU.name)
    if not table.has(_OPEN.name):
        table.require(_ORDERED.name)
    lines = Remarks(len(table)).start_from(table)
    row = _rows(table, inputs)
    due, placed, arrived = (_days(table, field, lines) for field in (_DUE, _PLACED, _ARRIVED))
    waiting = _still_to_come(table, arrived == arrived, lines)
    _refuse_near_misses(table.take((row < 0) & (waiting > 0)), draft)
    counts = np.where(waiting != 0, row, -1)
    skus = [key.sku for key in draft.table.keys().by_row()]
    factors, mixed = unit_factors(with_unit(table), counts, skus, listed.packs, lines, table.source)
    lines.refuse(arrived < placed, "It was received before it was ordered.")
    reasons = lines.reasons_by(row, table, table.source)
    draft.refuse_each(mixed | reasons)
    waiting = np.where(lines.refused | (row < 0), 0.0, waiting * factors)

    ahead = np.full(len(table), np.nan)
    dated = (waiting > 0) & (due == due)
    if dated.any() or (arrived > placed).any():
        _require_length(table, periods)
    if dated.any():
        start = _now(periods, due[dated], today, lines)
        ahead = np.where(dated, _periods_after(start, due, periods), np.nan)

    def total(chosen: Any) -> Floats:
        return np.bincount(row[chosen], waiting[chosen], len(draft)).astype(float)

    place = np.minimum(np.where(ahead >= 0, ahead, 0), _FURTHEST).astype(int)
    by_period = np.zeros((len(draft), place.max(initial=0) + 1))
    np.add.at(by_period, (row[ahead >= 0], place[ahead >= 0]), waiting[ahead >= 0])
    draft.notice(*lines.notices, _summary(table, waiting, ahead < 0, row))

    named = _texts(table, SUPPLIER)
    last = {item: name for item, name in zip(row.tolist(), named, strict=True) if name}
    suppliers = [own or last.get(item, "") for item, own in enumerate(suppliers)]
    took = np.where(lines.refused, np.nan, arrived - placed) / DAYS.get(periods.unit, 1.0)
    named = [
        n or (suppliers[r] if r >= 0 else "") for n, r in zip(named, row.tolist(), strict=True)
    ]
    real = _lead_times(took, row, named, suppliers)
    undated = total((waiting > 0) & ~(ahead >= 0))
    return OpenOrders(by_period, undated, total(ahead < 0), *real, suppliers)


def _with_bare_headers(table: Table) -> Table:
    """Under "Ordered", "Received" and "Due", the cells show whether they are dates or amounts."""
    for word, amount, date in (
        ("ordered", _ORDERED, _PLACED),
        ("received", _RECEIVED, _ARRIVED),
        ("delivered", _RECEIVED, _ARRIVED),
        ("due", _OPEN, _DUE),
    ):
        at = next((at for at, h in enumerate(table.headers) if header_key(h) == word), None)
        if at is None or table.headers[at] in table.options.columns.values():
            continue
        dates = any(
            re.search(r"\d[-/. ]\w+[-/. ]\d|^[4-6]\d{4}$", text)
            for text in table.columns[at][:200].labels()[1]
        )
        table = table.naming(**{name: None for name, i in table.found.items() if i == at})
        if not table.has(name := (date if dates or table.columns[at].blank.all() else amount).name):
            table = table.naming(**{name: at})
    return table


def _rows(table: Table, inputs: Inputs) -> NDArray[np.integer]:
    """Each line's row among the items, or -1."""
    draft, items = inputs.draft, inputs.draft.table
    located = inputs.history.table.has(LOCATION.name) and items.has(LOCATION.name)
    told = np.zeros(len(table), dtype=bool)
    if located and table.has(LOCATION.name):
        told = ~table.column(LOCATION.name).blank
    by_sku = items.keys(by_location=False)
    row = by_sku.row_of(table.keys(by_location=False).by_row())
    if not located:
        return row
    sites = np.bincount(by_sku.codes[items.keys().first], minlength=len(by_sku))
    unsure = np.unique(by_sku.codes[row[~told & (row >= 0)]])
    draft.refuse(
        np.isin(by_sku.codes, unsure[sites[unsure] > 1]),
        f"An order for this SKU in {table.source} does not say which location it is for. Give "
        "each line its location.",
    )
    return np.where(told, items.keys().row_of(table.keys().by_row()), row)


def _refuse_near_misses(unlisted: Table, draft: Draft) -> None:
    """An order for 17 may be that of 0017, and leaving it out would order the item twice."""

    def loosely(sku: str) -> str:
        letters = filter(str.isalnum, unicodedata.normalize("NFKC", sku).casefold())
        return "".join(letters).lstrip("0")

    skus = [key.sku for key in draft.table.keys().by_row()]
    alike = {loosely(sku): sku for sku in set(unlisted.keys().skus).difference(skus)}
    draft.refuse_each(
        {
            row: f"{unlisted.source} has an order for '{alike[name]}', which may be this item. "
            "Spell them alike, or remove that line."
            for row, sku in enumerate(skus if alike else ())
            if (name := loosely(sku)) and name in alike
        }
    )


def _texts(table: Table, field: Field) -> list[str]:
    if not table.has(field.name):
        return [""] * len(table)
    return list(map(trimmed, table.column(field.name).cells()))


def _days(table: Table, field: Field, lines: Remarks) -> Floats:
    if not table.has(field.name):
        return np.full(len(table), np.nan)
    dates = lines.accept(table.parse_dates(table.column(field.name), table.header(field.name)))
    return np.where(np.isnat(dates), np.nan, as_days(dates))


def _still_to_come(table: Table, arrived: NDArray[np.bool_], lines: Remarks) -> Floats:
    """The open quantity, or what was ordered less what has come. A closed line has none."""

    def amount(field: Field) -> Floats:
        values = lines.accept(table.parse(field.name))
        header = table.header(field.name)
        lines.refuse(values < 0, lambda n: f"{header} must be 0 or more; it is {n:g}.", values)
        return values

    over, statuses = ("cancelled", "draft"), _texts(table, _STATUS)
    closed = np.array(
        [
            is_word("order closed", text) or meanings("kind").get(header_key(text)) in over
            for text in statuses
        ],
        dtype=bool,
    )
    if taken := sorted({s for s, ended in zip(statuses, closed, strict=True) if s and not ended}):
        lines.notice(f"Orders that are {first_few(taken, 8)} count as open.")
    less: Any = 0.0
    if table.has(_CANCELLED.name):
        numbers = table.parse(_CANCELLED.name).values
        # Cancelled units, unlike a mark of 1 or a date, leave the rest of the line open.
        if not ((numbers > 0) & (numbers != 1) & (numbers < _EARLIEST_DATE)).any():
            answers, marks = meanings("answer"), _texts(table, _CANCELLED)
            marked = np.array([bool(m) and answers.get(header_key(m)) != "no" for m in marks], bool)
            closed |= marked & (numbers != 0)
        elif not table.has(_OPEN.name):
            less = np.nan_to_num(amount(_CANCELLED))
    field = _OPEN if table.has(_OPEN.name) else _ORDERED
    waiting = amount(field)
    if field is _ORDERED:
        got = amount(_RECEIVED) if table.has(_RECEIVED.name) else np.full(len(table), np.nan)
        closed |= arrived & np.isnan(got)
        waiting = np.maximum(waiting - np.nan_to_num(got) - less, 0.0)
    else:
        closed |= arrived & np.isnan(waiting)
    reason = f"{table.header(field.name)} is blank; it must be the units on order."
    lines.refuse(np.isnan(waiting) & ~closed, reason)
    return np.where(closed, 0.0, np.nan_to_num(waiting))


def _require_length(table: Table, periods: Periods) -> None:
    if periods.length is None:
        raise InputError(
            f"{table.source} has dates, but the history does not show how long its periods are."
            + advice("If they are weeks, {}; or day, or month.", period="week")
        )


def _now(periods: Periods, due: Floats, today: dt.date | None, said: Remarks) -> int:
    """The day on which period 1 starts: after the history, unless the orders are of today."""
    if today is not None:
        return int(as_days(today))
    days = [int(as_days(dt.date.today()))]
    if periods.starts is not None:
        after = int(as_days(periods.starts[-1]) + periods.days[-1])
        if not 0 <= days[0] - after < periods.days[-1]:
            days = [after, *days]
        elif periods.length != "month":  # the start of this month may be weeks ago
            days = [after]
    start = min(days, key=lambda day: abs(day - np.median(due)))
    said.notice(
        f"Open orders count from {date_label(start)}."
        + advice("For another day, {}.", today="DATE")
    )
    return start


def _periods_after(start: int, days: Floats, periods: Periods) -> Floats:
    """In which period from ``start`` each day falls, counted from 0."""
    if periods.length != "month":
        return np.floor((days - start) / DAYS[periods.unit])
    dates = np.append(np.nan_to_num(days), start).astype("M8[D]")
    months = dates.astype("M8[M]")
    count, day = months.astype(float), (dates - months).astype(float)
    return count[:-1] - count[-1] - (day[:-1] < day[-1])


def _lead_times(
    took: Floats, row: NDArray[np.integer], named: list[str], suppliers: list[str]
) -> tuple[Floats, Floats]:
    """The mean and the sd of each item's deliveries or, if they are too few, of its supplier's."""

    def moments(group: NDArray[np.integer], size: int) -> Floats:
        known = (took == took) & (group >= 0)
        count, first, second = (np.bincount(group[known], took[known] ** k, size) for k in range(3))
        count = np.where(count >= _FEWEST_DELIVERIES, count, np.nan)
        variance = (second - first**2 / count) / (count - 1)
        return np.array([first / count, np.sqrt(np.round(variance, 12).clip(0))])

    codes = {name: at for at, name in enumerate({n.casefold() for n in (*named, *suppliers) if n})}
    by_supplier = moments(
        np.array([codes.get(n.casefold(), -1) for n in named], int), len(codes) + 1
    )
    own = moments(row, len(suppliers))
    mean, sd = np.where(
        own == own, own, by_supplier[:, [codes.get(n.casefold(), -1) for n in suppliers]]
    )
    return mean, sd


def _summary(table: Table, waiting: Floats, late: Any, row: NDArray[np.integer]) -> str:
    text = (
        f"Read {table.source}: {np.count_nonzero(waiting):,} of {counted(len(table), 'line')} "
        f"open, with {waiting.sum():,.10g} units; {late.sum():,} late."
    )
    if unread := [table.headers[at] for at in with_unit(table).free()]:
        text += f" Not read: {first_few(unread, 6)}."
    if (row < 0).any():
        keys = table.take(row < 0).keys()
        text += f" Not for an item of the list: {counted((row < 0).sum(), 'line')}"
        text += f" ({first_few(keys.items, 3)})." if len(keys) else "."
    return text
