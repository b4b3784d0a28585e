"""Purchase orders as dated lines: what is still to come, and how long deliveries really took."""

import datetime as dt
import re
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
from stockbound.replenishing.files.order_amounts import in_stock_units, still_to_come
from stockbound.replenishing.files.order_columns import (
    ARRIVED,
    DUE,
    NAMES,
    PLACED,
    firm_columns,
    with_doubts,
    with_future_dates,
    with_quantities,
)
from stockbound.replenishing.files.order_states import read_states, with_whole_orders
from stockbound.replenishing.inputs import Due
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION, SKU, Field
from stockbound.tables.history.lines.tally import Counted, tally_notices
from stockbound.tables.history.listed import Listed, with_listed_names
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS, Periods, as_days
from stockbound.tables.keys import near_misses
from stockbound.tables.linking import matching_column, unnamed, with_listed_skus
from stockbound.tables.remarks import Remarks
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.words import counted, first_few

_FEWEST_STRANGERS = 3
_NO_DATE = re.compile(r"00[-0./: ]+")


class OpenOrders(NamedTuple):
    """By row of the table of items."""

    due: Due
    undated: Floats
    """Late, or without a date."""
    late: Floats
    deliveries: Deliveries
    suppliers: list[str]
    """As given, or else that of the item's latest order."""


def read_open_orders(
    table: Table, inputs: Inputs, suppliers: list[str], today: dt.date
) -> OpenOrders:
    """A line that cannot be read refuses its item."""
    draft, periods = inputs.draft, inputs.history.periods
    listed = Listed.of(draft.table)
    table = with_listed_skus(with_listed_names(table, listed.skus), draft.table)
    table.require(SKU.name)
    table = _with_location(with_quantities(with_whole_orders(table)), inputs)
    table = with_future_dates(table, today)
    row, faults = _rows(table, inputs), Remarks(len(table)).start_from(table)
    due, placed, arrived = (read_days(table, field, faults) for field in (DUE, PLACED, ARRIVED))
    for at in firm_columns(table, "date"):
        later = Field(f"{DUE.name} part {at + 1}")
        table = table.naming(**{later.name: at})
        due = np.fmax(due, read_days(table, later, faults))
    # A day of receipt that is still to come is a plan.
    planned = arrived > as_days(inputs.defaults.get("today") or max(today, dt.date.today()))
    amounts = still_to_come(table, (arrived == arrived) & ~planned, faults)
    planned |= amounts.untouched
    due, arrived = (
        np.where(planned & np.isnan(due), arrived, due),
        np.where(planned, np.nan, arrived),
    )
    faults.refuse(arrived < placed, "It was received before it was ordered.")

    states = read_states(amounts.table, amounts.waiting != 0, due < as_days(today))
    over = states.void | states.come
    table = with_doubts(states.table, (amounts.waiting != 0) & ~over)
    lines = Remarks(len(table)).start_from(table)
    lines.inherit(faults, np.where(states.void, -1, np.arange(len(table))))
    lines.refuse_with(np.isnan(amounts.waiting) & ~over, amounts.if_blank)
    waiting = np.where(over, 0.0, np.nan_to_num(amounts.waiting))
    _refuse_strangers(table, inputs, row, waiting)
    table, waiting, mixed = in_stock_units(table, waiting, row, inputs, listed.packs, lines)
    table.record(dict.fromkeys(states.headers, "status"))
    draft.refuse_each(mixed | lines.reasons_by(row, table, table.source))
    waiting = np.where(lines.refused | (row < 0), 0.0, waiting)

    how = np.select(
        [states.void, row < 0, lines.refused, waiting > 0],
        [Counted.NOT_COMING, Counted.UNLISTED, Counted.UNREADABLE, Counted.COMING],
        Counted.RECEIVED,
    )
    tallied = states.tallied(how, amounts.stated)
    if ((waiting > 0) & (due == due)).any() or (arrived > placed).any():
        _require_length(table, periods)
    length = DAYS.get(periods.unit, 1.0)
    ahead = np.where(waiting > 0, (due - as_days(today)) / length, np.nan)
    draft.notice(*lines.notices, _summary(table, states.headers, waiting, ahead < 0, row))
    draft.notices += tally_notices(tallied, states.headers) if len(tallied) > 1 else []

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
    come = (arrived >= placed) & ~lines.refused & ~states.void
    took = (arrived - placed)[come] / length
    return OpenOrders(
        rows_of(Due(row, ahead, waiting), ahead >= 0),
        total((waiting > 0) & ~(ahead >= 0)),
        total(ahead < 0),
        Deliveries(row[come], of_line[come], took, arrived[come], of_row),
        suppliers,
    )


def _with_location(table: Table, inputs: Inputs) -> Table:
    """Under any header, the column that holds the stock list's locations."""
    items = inputs.draft.table
    if table.settles(LOCATION.name) or not items.has(LOCATION.name):
        return table
    origins = table.candidates(Field("line_from", "text"))
    others = table.naming(**{f"from {at}": at for at in origins})  # a transfer arrives elsewhere
    return table.naming(location=matching_column(others, set(items.texts(LOCATION.name))))


def _refuse_strangers(
    table: Table, inputs: Inputs, row: NDArray[np.integer], waiting: Floats
) -> None:
    """Open lines that are for no item of the list may be for one under another name."""
    strange, named = (row < 0) & (waiting > 0), SKU.name in table.options.columns
    refuse_near_misses(table.take(strange), inputs.draft, "an order")
    nameless = strange & table.column(SKU.name).blank
    if 2 * waiting[nameless].sum() > waiting.sum() and not named:
        raise InputError(unnamed(table, nameless, "on order", inputs.draft.table))
    skus = table.keys(by_location=False).skus
    known = not {*inputs.history.keys.skus, *inputs.draft.table.keys().skus}.isdisjoint(skus)
    if len(skus) >= _FEWEST_STRANGERS and strange.any() and not known and not named:
        raise InputError(
            f"No item of {table.source} ({first_few(skus, 3)}) is in the stock list or the history "
            f"({first_few(inputs.history.keys.skus, 3)}), so its orders would be placed again. The "
            f"names must be the same. {table.contents}"
            + advice("If they are all other items, {}.", columns={SKU.name: table.header(SKU.name)})
        )


def _rows(table: Table, inputs: Inputs) -> NDArray[np.integer]:
    """Each line's row among the items, or -1."""
    draft, items = inputs.draft, inputs.draft.table
    located = inputs.history.table.has(LOCATION.name) and items.has(LOCATION.name)
    told = np.zeros(len(table), dtype=bool)
    if located and table.has(LOCATION.name):
        told = ~table.column(LOCATION.name).blank
    by_sku = items.keys(by_location=False)
    first = np.append(inputs.lots.first, -1)
    row = first[by_sku.row_of(table.keys(by_location=False).by_row())]
    if not located:
        return row
    sites = np.bincount(by_sku.codes[items.keys().first], minlength=len(by_sku))
    unsure = np.unique(by_sku.codes[row[~told & (row >= 0)]])
    draft.refuse(
        np.isin(by_sku.codes, unsure[sites[unsure] > 1]),
        f"An order for this SKU in {table.source} does not say which location it is for. Give "
        "each line its location.",
    )
    return np.where(told, first[items.keys().row_of(table.keys().by_row())], row)


def refuse_near_misses(unlisted: Table, draft: Draft, what: str) -> None:
    """An order for 17 may be that of 0017, and leaving it out would order the item twice."""
    keys = draft.table.keys().by_row() if len(unlisted) else []
    draft.refuse_each(
        {
            row: f"{unlisted.source} has {what} for '{name}', which may be this item. "
            "Spell them alike, or remove that line."
            for row, name in near_misses(keys, unlisted.keys().items).items()
        }
    )


def read_days(table: Table, field: Field, lines: Remarks) -> Floats:
    if not table.has(field.name):
        return np.full(len(table), np.nan)
    parsed = table.parse_dates(column := table.column(field.name), table.header(field.name))
    if parsed.faulty.any():  # stock systems write 00.00.0000 for no date
        parsed = replace(
            parsed,
            faulty=parsed.faulty & column.map(lambda c: not _NO_DATE.fullmatch(trimmed(c)), bool),
        )
    dates = lines.accept(parsed)
    return np.where(np.isnat(dates), np.nan, as_days(dates))


def _require_length(table: Table, periods: Periods) -> None:
    if periods.length is None:
        raise InputError(
            f"{table.source} has dates, but the history does not show how long its periods are."
            + advice("If they are weeks, {}; or day, or month.", period="week")
        )


def _summary(
    table: Table, statuses: list[str], waiting: Floats, late: Any, row: NDArray[np.integer]
) -> str:
    text = (
        f"Read {table.source}: {np.count_nonzero(waiting):,} of {counted(len(table), 'line')} "
        f"open, with {waiting.sum():,.10g} units; {late.sum():,} late."
    )
    if readings := table.readings(name for name in table.found if name.split()[0] in NAMES):
        text += f" Read {', '.join(readings)}."
    text += table.not_read(but=statuses)
    if (row < 0).any():
        keys = table.take(row < 0).keys()
        text += f" Not for an item of the list: {counted((row < 0).sum(), 'line')}"
        text += f" ({first_few(keys.items, 3)})." if len(keys) else "."
    return text
