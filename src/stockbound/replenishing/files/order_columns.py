"""Which column of a table of purchase orders is which."""

import datetime as dt
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.replenishing.files.fields import SUPPLIER
from stockbound.tables.column import combined_codes
from stockbound.tables.fields import LOCATION, SKU, UNIT, Field
from stockbound.tables.history.fields import ORDER, QUANTITY, STATUS
from stockbound.tables.judging import (
    Sign,
    marked,
    numbers,
    shapes,
    unread,
    with_own_figures,
    with_signs,
)
from stockbound.tables.reading import Source, read_table
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import is_word, senses, split_words
from stockbound.words import first_few

OPEN, ORDERED, RECEIVED, DUE, PLACED, ARRIVED = (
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
CANCELLED = Field("cancelled", "text")
LINE = "line"
FIELDS = (SKU, LOCATION, SUPPLIER, OPEN, RECEIVED, ORDERED, PLACED, ARRIVED, DUE)
NAMES = tuple(field.name for field in (*FIELDS, STATUS, CANCELLED, UNIT))
"""What the user may say that a column is."""

_OF_LINE = "line item order purchase total "
_COUNTED = _OF_LINE + "quantity unit base pack delivery "
_DATED = _OF_LINE + "date delivery supplier "
_SCHEDULED = Sign(ORDERED.name, "number", "scheduled quantity", _COUNTED)
_SIGNS = (
    Sign(
        DUE.name,
        "date",
        "due, owed, delivery, scheduled",
        _DATED + "due receipt received scheduled",
        True,
    ),
    Sign(ARRIVED.name, "date", "received, receipt", _DATED + "other"),
    Sign(PLACED.name, "date", "ordered, order date, purchase date", _DATED + "other"),
    Sign(RECEIVED.name, "number", "received, receipt quantity", _COUNTED + "receipt", True),
    Sign(
        ORDERED.name,
        "number",
        "ordered, quantity, ordered quantity",
        _COUNTED.replace("delivery", ""),
    ),
    Sign(ORDERED.name, "number", "quantity order, quantity ordered", _COUNTED, True),
    Sign(CANCELLED.name, "number", "cancelled", _COUNTED, True),
    Sign(SUPPLIER.name, "text", "supplier name, supplier", "number"),
    Sign(ORDER.name, "text", "order, purchase, order purchase", "number"),
    Sign(LINE, "number", "line", "number order purchase item"),
)
_DELIVERED = Sign(RECEIVED.name, "number", "delivery quantity, receipt", _COUNTED)
_ITEM_LINE = Sign(LINE, "number", "item", "number")
_OPEN = Sign(
    OPEN.name,
    "number",
    "open, owed, not received, balance quantity",
    _COUNTED + "ordered open",
    True,
)
_LAST_RESORT = (
    Sign(ORDERED.name, "number", "due, step", _COUNTED),
    Sign(OPEN.name, "number", "backorder, inbound, transit", _COUNTED),
)
_STEP = Sign("", "number", "quantity, backorder, balance", _COUNTED + "open owed", True)
_SHARE = Sign("", "number", "received other", _OF_LINE)
_OTHERS = {field.name: field for field in (STATUS, CANCELLED, UNIT)}


def order_lines(source: Source) -> Table:
    """The table of purchase orders, with its columns named."""
    source = replace(source, home="Open orders").choosing((*NAMES, QUANTITY.name))
    if header := source.options.columns.get(QUANTITY.name):  # the history's word for the same
        columns = {ORDERED.name: header} | dict(source.options.columns)
        if list(columns.values()).count(header) == 2:
            source = replace(source, options=replace(source.options, columns=columns))
    table = read_table(source, FIELDS, empty=True)
    chosen = [f for f in (CANCELLED, UNIT) if table.options.columns.get(f.name)]
    table = replace(_borne_out(table).matching(chosen), fields={**table.fields, **_OTHERS})
    if ORDERED.name not in table.options.columns and (steps := _SCHEDULED.columns(table)):
        table = table.naming(ordered_qty=steps[0])  # beside it, the order's quantity is repeated
    table = with_signs(table, _SIGNS)
    return table.record()


def with_quantities(table: Table) -> Table:
    """With those columns named that can be told only once the SKU is known."""
    table = with_signs(table, [_ITEM_LINE])
    if table.has(ORDERED.name) and table.has(ORDER.name):
        parts = [table.column(n).labels()[0] for n in (ORDER.name, LINE, SKU.name) if table.has(n)]
        table = with_own_figures(table, ORDERED.name, combined_codes(parts)[0])
    table = with_signs(table, [_DELIVERED])
    if table.has(RECEIVED.name) and "accepted" in split_words(table.header(RECEIVED.name)):
        table = with_signs(table, [Sign(CANCELLED.name, "number", "unusable", _COUNTED)])
    # What is "to receive" may be only the next delivery, so the difference of the two is surer.
    if not (table.has(ORDERED.name) and table.has(RECEIVED.name)):
        table = with_signs(table, [_OPEN])
    if not table.has(ORDERED.name) and not table.has(OPEN.name):
        table = with_signs(table, _LAST_RESORT)
    _require_quantity(table.record())
    return table


def firm_columns(table: Table, holds: str) -> list[int]:
    """The unread dates or numbers that the supplier has confirmed, beside those asked for."""
    sign = Sign("", holds, "due quantity" if holds == "number" else "due", _DATED + "receipt", True)
    words = {at: split_words(table.headers[at]) for at in sign.columns(table)}
    return [at for at in words if any(is_word("part firm", word) for word in words[at])]


def with_future_dates(table: Table, today: dt.date) -> Table:
    """Under a header that we do not know, the only column with days still to come is when due."""
    if table.settles(DUE.name):
        return table
    ahead = []
    for at in Sign("", "date", ",", "date", True).columns(table):
        if "number" not in shapes(table.columns[at]):  # an order's number may pass for a date
            with suppress(InputError):
                days = table.parse_dates(table.columns[at], table.headers[at]).values
                ahead += [at] * bool((days > np.datetime64(today)).any())
    return table.naming(due_date=ahead[0]) if len(ahead) == 1 else table


def _borne_out(table: Table) -> Table:
    """Under "Ordered", "Open" or "Due", the cells show whether they are amounts, dates or marks."""
    for field in (OPEN, ORDERED, RECEIVED, DUE, PLACED, ARRIVED):
        if not table.has(field.name) or field.name in table.options.columns:
            continue
        holds = shapes(table.column(field.name))
        if senses(table.header(field.name)) & {"quantity", "date"} or not holds:
            continue
        if field in (OPEN, ORDERED, RECEIVED):
            wrong = "date" in holds or ("mark" in holds and "number" not in holds)
        else:
            wrong = "date" not in holds and bool(holds & {"number", "mark"})
        if wrong:
            table = table.naming(**{field.name: None})
    return table


def _require_quantity(table: Table) -> None:
    if table.has(OPEN.name) or table.has(ORDERED.name):
        return
    counts = [at for at in unread(table) if "number" in shapes(table.columns[at])]
    likely = [table.headers[at] for at in counts if senses(table.headers[at]) <= {"", "quantity"}]
    if not likely:
        table.require(ORDERED.name)
    raise InputError(
        f"{table.source} has no column for {ORDERED.name}. It could be {first_few(likely)}."
        + advice("To read that, {}.", "Head it 'quantity'.", columns={ORDERED.name: likely[0]})
    )


def with_doubts(table: Table, waiting: NDArray[np.bool_]) -> Table:
    """With those ``waiting`` lines refused of which an unread column may say that some has come.

    Its header says that it is a quantity, or its numbers run from none to all that was ordered.
    """
    for at in () if table.settles(DUE.name) else unread(table):
        header, holds = table.headers[at], shapes(table.columns[at])
        said = senses(header)
        if (
            said <= {"date", "delivery", "due"}
            and "date" in said
            and not holds & {"date", "number"}
        ):
            table = table.refusing(
                waiting & ~table.columns[at].blank,
                f"'{header}' holds no dates, so it cannot be told whether it comes in time. Type "
                "a date such as 2025-03-31." + advice("To count on it, {}.", ignore=[header]),
            )
    settled = {OPEN.name, RECEIVED.name} & {*table.found, *table.options.columns}
    if settled or not table.has(ORDERED.name):
        return table
    ordered = numbers(table, table.found[ORDERED.name])
    for at in unread(table):
        if _SHARE.names(header := table.headers[at]) and re.search("%|pct|percent", header, re.I):
            table = table.refusing(
                waiting & marked(table.columns[at]) & (numbers(table, at) != 0),
                f"By '{header}', some of it has come. Export the received or the open quantity too."
                + advice("To count it in full, {}.", ignore=[header]),
            )
    for at in unread(table):
        header, said = table.headers[at], senses(table.headers[at])
        if not said & {"", "backorder", "balance"} or "number" not in shapes(table.columns[at]):
            continue
        values = np.nan_to_num(numbers(table, at))
        outside = (values < 0) | (values > ordered) | ((values % 1 > 0) & (ordered % 1 == 0))
        runs = (values == 0).any() and ((values > 1) & (4 * values >= ordered)).any()
        runs = runs or 2 * ((values == ordered) & (values > 1)).sum() > len(table)
        if not outside.any() and (_STEP.names(header) or (said == {""} and runs)):
            table = table.refusing(
                waiting & (values > 0 if (values == 0).any() and "" in said else values != ordered),
                f"The column '{header}' was not read, but looks like a part of the order."
                + advice("If it has been received, {}.", columns={RECEIVED.name: header})
                + advice("If it is still to come, {}.", columns={OPEN.name: header})
                + advice("If neither, {}.", ignore=[header]),
            )
    return table
