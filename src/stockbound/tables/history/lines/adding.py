"""Histories of dated lines, added up by day, week or month."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column
from stockbound.tables.fields import SKU, Field
from stockbound.tables.history.availability import read_days_out, share_in_stock, with_time_out
from stockbound.tables.history.fields import DATE, IN, OUT, QUANTITY
from stockbound.tables.history.lines.describing import describe_items
from stockbound.tables.history.lines.kinds import sort_lines
from stockbound.tables.history.lines.ledger import lowest_stock
from stockbound.tables.history.lines.shaping import read_quantity
from stockbound.tables.history.lines.tally import Counted, tally, tally_notices
from stockbound.tables.history.lines.timing import bucket, later_lines, read_timing
from stockbound.tables.history.listed import Listed
from stockbound.tables.history.model import Floats, History, Promised, check_size
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import Periods
from stockbound.tables.history.returns import Credits, net_lines
from stockbound.tables.history.units import line_factors, read_packs, unit_factors, with_unit
from stockbound.tables.keys import Keys
from stockbound.tables.linking import unnamed
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import counted


def read_lines(
    table: Table,
    fields: Sequence[Field],
    options: HistoryOptions,
    listed: Listed,
    by_location: bool,
    censored: bool,
    today: dt.date | None = None,
) -> History:
    """One line a sale or a movement. An item has zeros where it has no lines, from its first on.

    ``today`` is the day of an order list. What is dated after it is no history.
    """
    amounts = [field.name for field in (QUANTITY, OUT, IN) if table.has(field.name)]
    table.require(DATE.name, *amounts[:1] or [QUANTITY.name])
    table = with_unit(table, table.header(amounts[0]))
    lines = Remarks(len(table)).start_from(table)
    keys = _keys(table, table.header(amounts[0]), by_location, lines)
    parsed, direction, beside = read_quantity(table, options)
    timing = read_timing(table, options)
    item, moment = keys.codes, timing.moments.values
    kinds = sort_lines(table, item, parsed.values, direction, options, lines)
    counts = kinds.counted != Counted.NOT_DEMAND
    table.record(dict.fromkeys(kinds.headers, "status"))
    if today and (nameless := counts & (item < 0)).any() and SKU.name not in table.options.columns:
        sold = np.fmax(kinds.demand, 0)
        if 2 * sold[nameless].sum() > sold.sum():
            raise InputError(unnamed(table, nameless, "sold", listed.table))
    for read in (parsed, timing.moments):  # a fault in a line that is not demand does no harm
        lines.accept(replace(read, faulty=read.faulty & counts))
    days_out = read_days_out(table, lines)

    usable = (item >= 0) & ~lines.refused & ~timing.moments.faulty
    if not (usable & counts).any():
        row, reason = next(iter(lines.refusals.reasons().items()), (0, "It has no SKU."))
        where = f"{table.source} has no line that can be read. {table.where(row)}: "
        raise InputError(where + reason)
    items, remarks = describe_items(table, keys, moment, fields), Remarks(len(keys))
    remarks.notice(*lines.notices)
    remarks.refuse_each(lines.reasons_by(item, table))
    packs = {**read_packs(items), **listed.packs}
    given = line_factors(table, table.header(amounts[0]), remarks)
    factors, mixed, units = unit_factors(
        table, np.where(counts, item, -1), keys.skus, packs, remarks, given
    )
    remarks.refuse_each(mixed)

    later, ordered = later_lines(table, timing, usable & counts, today)
    ordered &= kinds.demand > 0
    promised = None
    if ordered.any():
        ahead = [keys.items[code] for code in item[ordered].tolist()]
        promised = Promised(ahead, timing.days[ordered], (kinds.demand * factors)[ordered])
    usable &= ~later
    place, periods = bucket(
        table, timing, usable & kinds.happened, usable & counts, options, remarks
    )
    check_size(len(keys), len(periods), table.source)
    how, outside = kinds.counted, (place < 0) | (place >= len(periods))
    how[((how == Counted.DEMAND) & outside) | (later & counts)] = Counted.OUTSIDE
    how[ordered] = Counted.PROMISED
    how[counts & (item < 0)] = Counted.NO_SKU
    how[lines.refused & (item >= 0)] = Counted.UNREADABLE
    rows = [*tally(kinds.labels, kinds.kind, how, parsed.values), *beside]
    remarks.notices += tally_notices(rows, kinds.headers)
    if (how == Counted.NO_SKU).any():
        first = table.row_numbers[np.argmax(how == Counted.NO_SKU)]
        remarks.notice(f"The first line without a SKU is in row {first}.")

    lowest = None
    if censored and (change := kinds.stock_change(parsed.values, by_location)) is not None:
        moves = (change != 0) & (item >= 0) & ~later
        scale, mixed, _ = unit_factors(
            table, np.where(moves, item, -1), keys.skus, packs, Remarks(0), given
        )
        change = np.where(
            timing.moments.faulty | np.isin(item, list(mixed)), np.nan, change * scale
        )
        days = timing.days[moves] if timing.periods is None else None
        lowest = lowest_stock(item[moves], place[moves], days, change[moves], len(keys), periods)
        del change

    quantity = kinds.demand
    quantity *= factors
    order = np.flatnonzero(usable & counts)
    order = order[np.argsort(_sort_key(item[order], moment[order], quantity[order]), kind="stable")]
    # Any line shows that its item existed, though it brings no demand.
    known = usable & (quantity >= 0)
    launch = np.full(len(keys), len(periods), dtype=place.dtype)
    np.minimum.at(
        launch, item[known], np.where(counts, place, place.clip(max=len(periods) - 1))[known]
    )
    del kinds, parsed, known  # five million lines leave little room
    demand, credits = _add_up(
        item[order], place[order], quantity[order], launch, periods, options, remarks
    )
    history = History(items, demand, periods, credits, remarks, None, None, lowest, promised, units)
    if days_out is None:
        return history
    day = timing.days if timing.periods is None else place
    return with_time_out(
        history, share_in_stock(days_out, item, place, day, periods, remarks), censored
    )


def _keys(table: Table, header: str, by_location: bool, said: Remarks) -> Keys:
    if not table.has(SKU.name):
        naming = advice("To name one, {}.", columns={SKU.name: "HEADER"})
        said.notice("There is no SKU column, so all lines are one SKU." + naming)
        table = table.adding(SKU.name, Column.of([header])[np.zeros(len(table), dtype=np.int32)])
    # A pivot table names each SKU once, at the top of its lines.
    column = table.column(SKU.name)
    named = np.flatnonzero(~column.blank)
    if (
        not column.blank[0]
        and len(named) < len(table) / 2
        and len(named) == len(column.labels()[1])
    ):
        said.notice("Each SKU is named once, so a line without one went to the SKU above it.")
        table = table.replacing(
            {table.found[SKU.name]: column[named[np.cumsum(~column.blank) - 1]]}
        )
    return table.keys(by_location)


def _sort_key(item: Any, moment: NDArray[np.int64], quantity: Floats) -> NDArray[np.int64]:
    """By item, then by time, with returns last among the lines of one moment."""
    key = moment - moment.min()
    key += item.astype(np.int64) * (key.max() + 1)
    key *= 2
    key += quantity < 0
    return key


def _add_up(
    item: NDArray[np.integer],
    place: NDArray[np.integer],
    quantity: Floats,
    launch: NDArray[np.integer],
    periods: Periods,
    options: HistoryOptions,
    remarks: Remarks,
) -> tuple[Floats, Credits]:
    """The lines, which are by item and then by time, as demand by item and period."""
    count, width = len(remarks), len(periods)
    returns, blank = np.count_nonzero(quantity < 0), np.isnan(quantity)
    quantity[blank] = 0.0
    credits = net_lines(item, place, quantity)
    if returns:
        remarks.notice(
            f"{counted(returns, 'return')} came off the earlier sales that they undo. "
            "No period is below 0."
        )

    inside = (place >= 0) & (place < width)
    cell = (item.astype(np.int64) * width + place)[inside]
    demand = np.bincount(cell, quantity[inside], count * width).astype(float, copy=False)
    demand[demand < 1e-9] = 0.0  # also what rounding leaves of 0.1 + 0.2 - 0.3
    if blank.any() and not options.blank_is_zero:
        demand[np.setdiff1d(cell[blank[inside]], cell[~blank[inside]])] = np.nan
        remarks.notice(f"{counted(blank.sum(), 'line')} had no quantity, and did not count as 0.")
    demand = demand.reshape(count, width)
    demand[np.arange(width) < launch[:, None]] = np.nan

    if not options.until:
        # A product launched in the part-finished period has nothing else to go by.
        new, late = (launch == width) & ~remarks.refused, place == width
        new &= np.bincount(item, ~blank, count) > 0
        demand[new, -1] = np.maximum(np.bincount(item[late], quantity[late], count)[new], 0.0)
        reason = f"First sold in the part-finished {periods.unit}, which is all there is to go by."
        remarks.note(new & (demand[:, -1] > 0), reason)
    demand[remarks.refused] = np.nan
    return demand, credits
