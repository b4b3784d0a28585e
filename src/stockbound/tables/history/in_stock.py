"""A second table, shaped like the history, that says when each item could be sold."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import message_of
from stockbound.tables.column import Column, trimmed
from stockbound.tables.fields import LOCATION, SKU, Field
from stockbound.tables.history.availability import with_time_out
from stockbound.tables.history.fields import DATE, QUANTITY, YEAR
from stockbound.tables.history.grids.cells import Grid, read_columns, read_rows
from stockbound.tables.history.grids.years import join_years
from stockbound.tables.history.layouts import KEYS, find_layout, why_no_history
from stockbound.tables.history.lines.timing import read_timing
from stockbound.tables.history.listed import with_listed_names
from stockbound.tables.history.model import Floats, History
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import DAYS, Periods, as_days
from stockbound.tables.keys import Keys, near_misses
from stockbound.tables.numbers import Parsed, fault, parse_flags
from stockbound.tables.reading import Source, read_table
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import counted, first_few

_IN_STOCK, _SOLD_OUT = Field("in_stock", "text"), Field("sold_out", "text")


class Flags(NamedTuple):
    """One row a line or a series of the file, with one column or many."""

    table: Table
    remarks: Remarks
    cells: Floats
    """1 in stock, 0 not, and NaN for a blank."""
    days: Any
    """Each cell's date; None without dates."""
    labels: Any
    length: str | None
    """How long each cell's period is, if the file shows it."""
    complete: bool
    """Whether there is a cell for every period, as lines need not have."""


def in_stock_table(source: Source) -> Table:
    fields = LOCATION, _IN_STOCK, _SOLD_OUT
    source = source.choosing(field.name for field in (SKU, DATE, YEAR, *fields))
    return read_table(source, KEYS).matching(fields)


def with_in_stock(
    history: History, table: Table, listed: Collection[str], censored: bool
) -> History:
    """The history with its time out of stock. ``listed`` names SKUs as the items do."""
    flags = _read(table)
    table, periods, remarks = (
        with_listed_names(flags.table, listed),
        history.periods,
        history.remarks,
    )
    located = history.table.has(LOCATION.name) and table.has(LOCATION.name)
    if table.has(SKU.name):
        keys = table.keys(located)
        code = np.append(keys.codes, -1)[keys.row_of(history.table.keys(located).by_row())]
    else:
        keys, code = Keys(np.zeros(len(table), dtype=np.int32), [""]), np.zeros(len(remarks), int)
    if (code < 0).all():
        raise InputError(
            f"No item of {table.source} ({first_few(keys.items, 3)}) is in {history.table.source} "
            f"({first_few(history.keys.items, 3)}). The names must be the same in both."
        )
    if not located and table.has(LOCATION.name) and len(table.keys()) > len(keys):
        raise InputError(
            f"{table.source} is by location, but {history.table.source} is not. Give both by "
            "location, or neither."
        )
    if flags.complete and (keys.repeats > 1).any():
        raise InputError(
            f"{table.source} has {keys.by_row()[np.argmax(keys.repeats > 1)]} more than once. Keep "
            "one, or tell them apart in a column headed 'location'."
        )
    if censored and table.has(SKU.name):
        alike = near_misses(history.table.keys(located).by_row(), keys.items)
        reason = "{} has '{}', which may be this item. Spell them alike."
        remarks.refuse_each({row: reason.format(table.source, key) for row, key in alike.items()})
    place, covered = _places(flags, periods)
    item, place, cells = np.broadcast_arrays(keys.codes[:, None], place, flags.cells)
    # A file that holds only marks, or only gaps, means the opposite wherever it is silent.
    marks, gaps = (cells == 1).any(), (cells == 0).any()
    if flags.complete:
        cells = np.nan_to_num(cells, nan=float(not marks))
    told = (item >= 0) & (place >= 0) & (cells == cells)
    slot, size = item[told].astype(np.int64) * len(periods) + place[told], len(keys) * len(periods)
    count, inside = (np.bincount(slot, w, size).reshape(len(keys), -1) for w in (None, cells[told]))
    if not flags.complete and flags.length == "day":
        silent = np.maximum(periods.days - count, 0) * (gaps or not marks)
        count, inside = count + silent, inside + silent
    unsaid = np.where(covered, float(gaps or not marks), 1.0)
    share = np.where(count > 0, inside / np.maximum(count, 1), unsaid)

    faults = flags.remarks.reasons_by(keys.codes)
    remarks.refuse_each(
        {
            row: f"In {table.source}: " + faults[c]
            for row, c in enumerate(code.tolist())
            if c in faults
        }
    )
    lacking = (code < 0) & (marks or flags.complete)  # a list of gaps names only those that had one
    remarks.note(lacking, f"It is not in {table.source}, so it counted as always in stock.")
    for number, noun in ((lacking.sum(), "item"), ((~covered).sum(), periods.unit)):
        if number:
            remarks.notice(f"{table.source} lacks {counted(number, noun)}: counted as in stock.")
    return with_time_out(history, np.where((code >= 0)[:, None], share[code], 1.0), censored)


def flag_column(lines: Table) -> int | None:
    """The column in which a history's own lines say yes or no to being in stock, if any."""
    for at in (*lines.candidates(_IN_STOCK), *lines.candidates(_SOLD_OUT)):
        named = "stock" in header_key(lines.headers[at])  # "Available" may be about the line alone
        if named and not lines.is_numeric(at) and not parse_flags(lines.columns[at]).faulty.any():
            return at
    return None


def _read(table: Table) -> Flags:
    options = HistoryOptions()
    named = [table.found[f.name] for f in (_IN_STOCK, _SOLD_OUT, QUANTITY) if table.has(f.name)]
    inverted = table.has(_SOLD_OUT.name) and not table.has(_IN_STOCK.name)
    table = table.replacing({at: _as_numbers(table.columns[at]) for at in (*table.free(), *named)})
    table = table.naming(location=None, in_stock=None, sold_out=None)
    if named:
        chosen = replace(
            table.options, columns={**table.options.columns, QUANTITY.name: table.headers[named[0]]}
        )
        table = replace(table, options=chosen).naming(quantity=named[0])
    layout, table, across = find_layout(table, options)
    if layout == "lines":
        return _from_lines(table, inverted)
    if layout is None:
        raise InputError(
            "Shape the table of what was in stock like the history. " + why_no_history(table)
        )
    fields, parse = (SKU, LOCATION), _parse
    if across is None:
        grid = read_columns(table, fields, options, parse)
    else:
        grid = join_years(table, read_rows(table, across, fields, parse))
    return _from_grid(grid)


def _as_numbers(column: Column) -> Column:
    """With 1 and 0 for yes and no. Any other number is a stock level."""
    if column.is_numbers:
        return column
    entries = Column(np.arange(len(column.entries), dtype=np.int32), column.entries)
    flags = parse_flags(entries)
    cells = np.where(flags.faulty, np.array(entries.cells(), dtype=object), flags.values)
    return Column.of(cells)[column.codes]


def _parse(table: Table, column: Column, what: str) -> Parsed:
    what = what.replace("Demand", "The flag")
    parsed = table.parse_numbers(column, what)
    return replace(parsed, reason=lambda row: fault(what, column[int(row)], "yes or no"))


def _from_grid(grid: Grid) -> Flags:
    cells = np.where(grid.cells == grid.cells, grid.cells > 0, np.nan)
    return Flags(
        grid.items, grid.remarks, cells, grid.axis.days, grid.names, grid.axis.period, True
    )


def _from_lines(table: Table, inverted: bool) -> Flags:
    lines = Remarks(len(table)).start_from(table)
    values = lines.accept(_parse(table, table.column(QUANTITY.name), table.header(QUANTITY.name)))
    cells = np.where(values == values, (values > 0) != inverted, np.nan)[:, None]
    try:
        timing = read_timing(table, HistoryOptions())
    except InputError as error:
        raise InputError(f"{table.source}: " + message_of(error)) from None
    moments = lines.accept(timing.moments)
    cells[timing.moments.faulty] = np.nan
    if timing.periods is not None:
        labels = np.array(timing.periods.labels, dtype=object)[moments]
        return Flags(table, lines, cells, None, labels[:, None], timing.periods.length, False)
    step = np.diff(np.unique(timing.days[~timing.moments.faulty])).min(initial=366)
    length = "day" if step < 7 else "week" if step < 28 else "month" if step < 366 else None
    days = np.where(timing.moments.faulty, timing.days.max(), timing.days)
    return Flags(table, lines, cells, days[:, None], None, length, False)


def _places(flags: Flags, periods: Periods) -> tuple[Any, Any]:
    """The history's period of each cell, or -1; and which periods the file reaches."""
    source = flags.table.source
    if flags.complete and DAYS.get(flags.length or "", 0) > DAYS.get(periods.unit, np.inf):
        raise InputError(
            f"{source} is by {flags.length}, but the history is by {periods.unit}. Give it by "
            f"{periods.unit} too."
        )
    if flags.days is not None and periods.starts is not None:
        starts = as_days(periods.starts)
        place = np.searchsorted(starts, flags.days, side="right") - 1
        place[flags.days >= starts[-1] + np.nan_to_num(periods.days[-1], nan=1)] = -1
    elif flags.labels is not None:
        where = {header_key(label): at for at, label in enumerate(periods.labels)}
        find = np.vectorize(lambda label: where.get(header_key(trimmed(label)), -1), otypes=[int])
        place = find(flags.labels)
    else:
        place = np.array([-1])
    if (place < 0).all():
        raise InputError(
            f"{source} has none of the history's periods, which are {periods}. Label the periods "
            "alike in both."
        )
    every = np.arange(len(periods))
    within = (every >= place[place >= 0].min()) & (every <= place.max())
    only_gaps = not flags.complete and not (flags.cells == 1).any()
    return place, np.isin(every, place) if flags.complete else within | only_gaps
