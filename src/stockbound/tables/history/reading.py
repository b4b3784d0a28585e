"""From a source to the history in it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.fields import HELD, LOCATION, SKU, UNIT, Field
from stockbound.tables.history.combining import by_item
from stockbound.tables.history.fields import (
    DATE,
    DAYS_IN_STOCK,
    DESCRIPTION,
    IN,
    OF_LINES,
    OUT,
    QUANTITY,
    STATUS,
    STOCKOUT_DAYS,
    TIME_UNIT,
    TIMES,
)
from stockbound.tables.history.grids.arranging import arrange
from stockbound.tables.history.grids.cells import Grid, read_columns, read_rows
from stockbound.tables.history.grids.years import join_years
from stockbound.tables.history.in_stock import flag_column, in_stock_table, with_in_stock
from stockbound.tables.history.layouts import KEYS, Layout, find_layout, why_no_history
from stockbound.tables.history.lines.adding import read_lines
from stockbound.tables.history.lines.shaping import with_order_cells, with_sites
from stockbound.tables.history.listed import Listed, with_listed_names
from stockbound.tables.history.model import History, parse_demand
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import as_days
from stockbound.tables.history.units import read_packs, unit_factors, with_unit
from stockbound.tables.keys import site_labels
from stockbound.tables.linking import matching_column, with_listed_skus
from stockbound.tables.reading import Source, check_columns, read_table
from stockbound.tables.table import Table
from stockbound.words import counted, first_few

DEMAND = "demand"
"""What a column of a grid is read as."""
_MOST_NAMING = 50


def read_history(
    source: Source,
    fields: Sequence[Field] = (),
    options: HistoryOptions | None = None,
    items: Table | None = None,
    in_stock: Source | None = None,
    others: Sequence[Table] = (),
    censored: bool = False,
    today: dt.date | None = None,
) -> History:
    """The history in a source, with ``fields`` that it may give for each item.

    ``items`` is the table of the items that it is read for, and ``in_stock`` says when each could
    be sold. A choice of column must fit one of these tables, or of the ``others``. If
    ``censored``, periods that sold out are marked, and otherwise scaled up or left out.
    Nothing after ``today`` is history.
    """
    options, listed = options or HistoryOptions(), Listed.of(items)
    fields = list({f.name: f for f in (SKU, LOCATION, *fields, *TIMES)}.values())
    known = (*KEYS, *fields, *OF_LINES, UNIT, STATUS, TIME_UNIT, DESCRIPTION)
    ours = replace(source, home="History").choosing(field.name for field in known)
    table = read_table(ours, KEYS, partial(_holds_history, options=options))
    marks = None if in_stock is None else in_stock_table(in_stock)
    tables = (each for each in (table, items, marks, *others) if each is not None)
    check_columns(source.options, known, *tables)

    unheaded = not table.settles(SKU.name)
    if listed.skus and unheaded and (at := matching_column(table, listed.skus)) is not None:
        table = table.choosing(SKU.name, at)
    layout = find_layout(table, options)
    across = () if layout.across is None else layout.across.at
    layout.table.record({layout.table.headers[at]: DEMAND for at in across})
    if layout.name is None:
        raise InputError(why_no_history(layout.table))
    if items is not None and layout.table.has(SKU.name):
        table = with_listed_skus(with_listed_names(layout.table, listed.skus), items)
        layout = layout._replace(table=table)
    listed.check_repeats(layout.table)
    if layout.name == "lines":
        table = with_sites(with_order_cells(layout.table))
        apart = listed.by_location(table, options)
        if marks is None and (at := flag_column(table)) is not None:
            table, marks = table.naming(in_stock=at), in_stock_table(source)
        # What is stocked or runs out at one location must be read there, before any adding up.
        days = any(table.has(field.name) for field in (STOCKOUT_DAYS, DAYS_IN_STOCK))
        local = marks is not None or days or _gives_stock(table, fields)
        by_site = apart or bool(local)
        history = read_lines(table, fields, options, listed, by_site, censored, today)
    else:
        grid = _grid(layout, fields, options, listed)
        table = grid.items
        apart = listed.by_location(table, options) or (layout.name == "rows" and items is None)
        history = arrange(_in_one_unit(grid, listed, apart), _up_to(today, grid, options))
    if marks is not None:
        history = with_in_stock(history, marks, listed.skus, censored)
    if items is not None or (history.table.has(LOCATION.name) and not apart):
        history = by_item(history, apart)
    history.table.select(sorted(history.table.found.values())).record()
    _describe(history, layout, table, apart)
    return history


def names_in(source: Source, options: HistoryOptions) -> set[str]:
    """All that may name an item in a history: its headers, and the cells of its columns."""
    ours = replace(source, home="History").choosing([SKU.name])
    table = read_table(ours, KEYS, partial(_holds_history, options=options))
    named = [table.found[SKU.name]] if table.has(SKU.name) else table.free()[:_MOST_NAMING]
    worded = (at for at in named if table.has(SKU.name) or not table.is_numeric(at))
    return {*table.headers, *(name for at in worded for name in table.columns[at].labels()[1])}


def _up_to(today: dt.date | None, grid: Grid, options: HistoryOptions) -> HistoryOptions:
    """Columns for the periods ahead may be forecasts as well as orders, so they are left out."""
    days = grid.axis.days
    if today is None or options.until or days is None or days.min() > as_days(today):
        return options
    if not np.nan_to_num(grid.cells[:, days > as_days(today)]).any():
        return options
    grid.remarks.notice(
        f"The periods of {grid.items.source} after {today} are no history, and were left out. If "
        "they hold customers' orders, give those as backorders in the stock list."
    )
    return replace(options, until=today)


def _holds_history(table: Table, options: HistoryOptions) -> bool:
    try:
        return find_layout(table, options).name is not None
    except InputError:  # such as dates that could be read in two ways: reported when it is read
        return True


def _gives_stock(table: Table, fields: Sequence[Field]) -> bool:
    return any(table.candidates(field) for field in HELD[:2] if field in fields)


def _grid(layout: Layout, fields: Sequence[Field], options: HistoryOptions, listed: Listed) -> Grid:
    if options.sales or options.returns:
        raise InputError(
            f"{layout.table.source} has a cell for each period, and so no kinds of line."
            + advice(
                "{}.", **{name: None for name in ("sales", "returns") if getattr(options, name)}
            )
        )
    parse = partial(parse_demand, options=options)
    if layout.across is None:
        grid = read_columns(layout.table, fields, options, parse)
        layout.table.record(dict.fromkeys(grid.items.texts(SKU.name), DEMAND))
    else:
        grid = join_years(layout.table, read_rows(layout.table, layout.across, fields, parse))
    items = with_unit(with_listed_names(grid.items, listed.skus))
    grid.remarks.notice(*items.notices)
    return grid._replace(items=items)


def _in_one_unit(grid: Grid, listed: Listed, apart: bool) -> Grid:
    """Rows that will be added up, or planned for a listed item, must be in its unit."""
    keys = grid.items.keys(apart)
    item, skus = keys.codes, keys.skus
    if listed.table is None and (apart or not grid.items.has(LOCATION.name)):
        item, skus = np.arange(len(item)), [key.sku for key in keys.by_row()]
    packs = {**read_packs(grid.items.naming(unit=None)), **listed.packs}
    factors, reasons, _ = unit_factors(grid.items, item, skus, packs, grid.remarks)
    grid.remarks.refuse(np.isin(item, list(reasons)), reasons.get, item)
    return grid._replace(cells=(grid.cells.T * factors).T) if np.ndim(factors) else grid


def _layout_text(layout: Layout) -> str:
    table = layout.table
    if layout.name != "lines":
        return f"one {str(layout.name).removesuffix('s')} a SKU"
    used = (SKU, LOCATION, DATE, QUANTITY, OUT, IN, STOCKOUT_DAYS)
    headers = (f"'{table.header(field.name)}'" for field in used if table.has(field.name))
    return f"{counted(len(table), 'dated line')} ({', '.join(headers)})"


def _describe(history: History, layout: Layout, read: Table, apart: bool) -> None:
    """Open the notices with what was found in ``read``, the file's own rows or lines."""
    keys, own, remarks = history.keys, history.table, history.remarks
    found = counted(len(history.demand), "SKU")
    sites = site_labels(read.column(LOCATION.name))[1] if read.has(LOCATION.name) else []
    if keys.locations is not None and len(keys) > len(set(keys.skus)):
        found = (
            f"{counted(len(keys), 'item')} ({counted(len(set(keys.skus)), 'SKU')} at "
            f"{counted(len(set(keys.locations)), 'location')})"
        )
    opening = [f"Read {own.source} as {_layout_text(layout)}: {found} over {history.periods}."]
    if not apart and len(sites) > 1 and (layout.name == "lines" or len(read) > len(own)):
        opening.append(
            f"The demand of {len(sites):,} locations ({first_few(sites, 3)}) was added up."
            + advice("To plan each apart, {}.", by_location=True)
        )
    remarks.notices[:0] = opening
    if names := [
        name for name in own.found if name != SKU.name and own.header(name) != LOCATION.name
    ]:
        said = (own.readings([name]) or [f"'{own.header(name)}'"] for name in names)
        remarks.notice(f"For each SKU, read {', '.join(each[0] for each in said)}.")
