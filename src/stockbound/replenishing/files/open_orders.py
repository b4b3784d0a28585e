"""Purchase orders as dated lines: what is still to come, and how long deliveries really took."""

import datetime as dt
import re
import unicodedata
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import rows_of
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.replenishing.files.deliveries import Deliveries
from stockbound.replenishing.files.fields import SUPPLIER
from stockbound.replenishing.inputs import Due
from stockbound.tables.fields import LOCATION, SKU, UNIT, Field
from stockbound.tables.history.fields import QUANTITY
from stockbound.tables.history.listed import Listed, with_listed_names
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS, Periods, as_days
from stockbound.tables.history.units import unit_factors, with_unit
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, meanings
from stockbound.words import counted, first_few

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
_EARLIEST_DATE = 40_000  # as a spreadsheet's serial number


class OpenOrders(NamedTuple):
    """By row of the table of items."""

    due: Due
    undated: Floats
    """Late, or without a date."""
    late: Floats
    deliveries: Deliveries
    suppliers: list[str]
    """As given, or else that of the item's latest order."""


def order_lines(source: Source) -> Table:
    """The table of purchase orders, with its columns named."""
    source = replace(source, home="Open orders").choosing(f.name for f in (*FIELDS, UNIT, QUANTITY))
    if header := source.options.columns.get(QUANTITY.name):  # the history's word for the same
        columns = {_ORDERED.name: header} | dict(source.options.columns)
        if list(columns.values()).count(header) == 2:
            source = replace(source, options=replace(source.options, columns=columns))
    return _with_bare_headers(read_table(source, FIELDS, empty=True))


def read_open_orders(
    table: Table, inputs: Inputs, suppliers: list[str], today: dt.date
) -> OpenOrders:
    """A line that cannot be read refuses its item."""
    draft, periods = inputs.draft, inputs.history.periods
    listed = Listed.of(draft.table)
    table = with_listed_names(table, listed.skus)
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

    if ((waiting > 0) & (due == due)).any() or (arrived > placed).any():
        _require_length(table, periods)
    length = DAYS.get(periods.unit, 1.0)
    ahead = np.where(waiting > 0, (due - as_days(today)) / length, np.nan)
    draft.notice(*lines.notices, _summary(table, waiting, ahead < 0, row))

    def total(chosen: Any) -> Floats:
        return np.bincount(row[chosen], waiting[chosen], len(draft)).astype(float)

    named = table.texts(SUPPLIER.name)
    dates = np.where(placed == placed, placed, np.fmax(due, arrived))
    by_date = sorted(zip(np.nan_to_num(dates).tolist(), named, row.tolist(), strict=True))
    latest = {item: name for _, name, item in by_date if name}
    suppliers = [own or latest.get(item, "") for item, own in enumerate(suppliers)]
    codes: dict[str, int] = {"": -1}
    of_line, of_row = (
        np.array([codes.setdefault(name.casefold(), len(codes)) for name in names], dtype=int)
        for names in (named, suppliers)
    )
    of_line = np.where((of_line < 0) & (row >= 0), of_row[row], of_line)
    come = (arrived >= placed) & ~lines.refused
    took = (arrived - placed)[come] / length
    return OpenOrders(
        rows_of(Due(row, ahead, waiting), ahead >= 0),
        total((waiting > 0) & ~(ahead >= 0)),
        total(ahead < 0),
        Deliveries(row[come], of_line[come], took, arrived[come], of_row),
        suppliers,
    )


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

    over, statuses = ("cancelled", "draft"), table.texts(_STATUS.name)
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
            answers, marks = meanings("answer"), table.texts(_CANCELLED.name)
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
