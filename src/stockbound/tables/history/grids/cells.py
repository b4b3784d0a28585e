"""Tables with one cell an item and period: the periods run across the sheet, or down it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.tables.column import Column, combined_codes, trimmed
from stockbound.tables.extra_rows import is_total
from stockbound.tables.fields import LOCATION, SKU, Field
from stockbound.tables.history.axis import Axis, find_axis, in_order, period_labels
from stockbound.tables.history.fields import DATE, NOT_A_SKU, STOCKOUT_DAYS, TIMES, YEAR
from stockbound.tables.history.model import Floats
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.periods import DAYS
from stockbound.tables.numbers import Parsed, parse_flags
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, is_word, split_words

Parse = Callable[[Table, Column, str], Parsed]
"""Reads the cells of a table's column, which messages call by the given name."""


class Grid(NamedTuple):
    """The cells as they stand, one row an item and one column a label of ``axis``."""

    items: Table
    remarks: Remarks
    cells: Floats
    axis: Axis
    names: list[str]
    ignored: list[str]
    """The headers of the columns that hold neither cells nor keys."""


def periods_across(table: Table, options: HistoryOptions) -> Axis | None:
    """The columns that are periods, if any."""
    cells, what = list(table.header_cells), f"The header of {table.source}"
    if options.demand_columns is None:
        return find_axis(cells, table, what)
    chosen = [at for at in _span(table, options.demand_columns) if not is_total(table.headers[at])]
    axis = find_axis([cells[at] for at in chosen], table, what)
    if axis is None or len(axis.at) < len(chosen):
        return in_order(chosen)
    return replace(axis, at=np.array(chosen))


def read_rows(table: Table, axis: Axis, fields: Sequence[Field], parse: Parse) -> Grid:
    """One row an item."""
    others = sorted(set(range(len(table.columns))) - set(axis.at.tolist()))
    items = table.derived(
        (table.header_cells[at] for at in others),
        (table.columns[at] for at in others),
        fields,
        row_numbers=table.row_numbers,
    )
    remarks = Remarks(len(table)).start_from(table)
    unclaimed = [i for i in items.free() if others[i] != table.found.get(YEAR.name)]
    if items.has(SKU.name):
        pass
    elif unclaimed and others[unclaimed[0]] < axis.at[0]:
        items = items.naming(sku=unclaimed[0])
        remarks.notice(f"Read '{items.header(SKU.name)}' as sku.")
    elif items.has(LOCATION.name):  # then each store's row is the one product that the file has
        items = items.naming(sku=items.found[LOCATION.name])
    elif table.has(YEAR.name) and len(table.column(YEAR.name).labels()[1]) == len(table):
        items = items.adding(SKU.name, ["demand"] * len(table))
    else:
        items = items.adding(SKU.name, [f"Row {number}" for number in table.row_numbers])

    names = [table.headers[at] for at in axis.at]
    cells = np.empty((len(table), len(names)))
    for i, (at, name) in enumerate(zip(axis.at, names, strict=True)):
        cells[:, i] = remarks.accept(parse(table, table.columns[at], f"Demand in {name}"))
    keys = [items.found.get(field.name) for field in (SKU, LOCATION)]
    ignored = [table.headers[at] for i, at in enumerate(others) if i not in keys]
    return Grid(items, remarks, cells, axis, names, ignored)


def read_columns(
    table: Table, fields: Sequence[Field], options: HistoryOptions, parse: Parse
) -> Grid:
    """One column a SKU. Rows that are not periods, such as "Lead time", describe the SKUs.

    Locations stand in such a row, in a line above the header, or in a column beside the periods.
    """
    labels = period_labels(table).cells() if table.has(DATE.name) else [None] * len(table)
    texts = list(map(trimmed, labels))
    described = [
        row
        for row, text in enumerate(texts)
        if len(text) > 1 and any(f.rank(text) is not None for f in (*fields, NOT_A_SKU, DATE))
    ]
    rows = np.array([r for r, t in enumerate(texts) if r not in described and not is_total(t)])
    table = _with_stacked_sites(table, rows, texts)
    rows, stacks = _stacks(table, rows, texts)
    axis, notices = _periods_down(table, rows, labels)
    names = [texts[row] or f"row {table.row_numbers[row]}" for row in axis.at]
    order = np.searchsorted(rows, axis.at)

    taken, span = set(table.found.values()), options.demand_columns
    taken -= {table.found.get(name) for name in (SKU.name, "quantity")}
    found = {}
    for at in _span(table, span) if span else range(len(table.columns)):
        if at in taken or is_total(table.headers[at]) or not (span or is_series(table, at)):
            continue
        column = table.columns[at]
        for site, stack in stacks.items():
            placed = stack[order]
            cells = column[placed]
            if (stack < 0).any():
                pairs = zip(cells.cells(), placed, strict=True)
                cells = Column.of([cell if row >= 0 else None for cell, row in pairs])
            parsed = parse(table, cells, "Demand")
            doubtful = parsed.faulty.any() or len(stacks) > 1
            if span or not (doubtful and np.isnan(parsed.values).all()):
                found[at, site] = parsed
                bad = np.flatnonzero(parsed.faulty).tolist()
                table.blame({placed[row]: parsed.reason(row) for row in bad}, at)
    if not found:
        raise InputError(
            f"{table.source} has no column of demand beside its periods. {table.contents}"
        )

    named: list[tuple[str, list[Any]]] = [*_names_across(table, list(found)).items()]
    for row in described:
        values = [table.columns[at][row] for at, _ in found]
        if any(value is not None for value in values):
            named.append((texts[row] if DATE.rank(texts[row]) is None else LOCATION.name, values))
    items = table.derived((head for head, _ in named), (cells for _, cells in named), fields)
    remarks = Remarks(len(items))
    remarks.notice(*table.notices, *notices, *(n for p in found.values() for n in p.notices))
    reasons = {
        item: f"In {names[row]}: " + parsed.reason(row)
        for item, parsed in enumerate(found.values())
        for row in np.flatnonzero(parsed.faulty)[:1].tolist()
    }
    remarks.refuse_each(reasons)
    cells = np.array([parsed.values for parsed in found.values()])
    taken |= {at for at, _ in found}
    ignored = [header for at, header in enumerate(table.headers) if at not in taken]
    names = [
        f"{name} (row {table.row_numbers[row]})" for name, row in zip(names, axis.at, strict=True)
    ]
    return Grid(items, remarks, cells, axis, names, ignored)


def is_series(table: Table, at: int) -> bool:
    """Whether a column may be a SKU's demand, and not a price, an hour, a flag or the like."""
    header = table.headers[at]
    others = (NOT_A_SKU, DATE, YEAR, STOCKOUT_DAYS, *TIMES)
    if len(header) > 1 and any(field.rank(header) is not None for field in others):
        return False
    words = [word for word in split_words(header) if word] or [""]
    if is_word("part measure", words[0]) or is_word("part measure", words[-1]):
        return False
    if any(is_word("part flag", word) for word in words):  # "Promo pack" may be a product
        values = table.parse_numbers(table.columns[at], header, percent=True).values
        return bool((values > 1).any() and parse_flags(table.columns[at]).faulty.any())
    return True


def _with_stacked_sites(table: Table, rows: NDArray[np.intp], texts: list[str]) -> Table:
    """With a column of locations, if the periods come once for each of them."""
    located = table.matching([LOCATION])
    if not located.has(LOCATION.name) or not table.has(DATE.name):
        return table
    repeats = len({texts[row] for row in rows}) < len(rows)
    return located if repeats or not table.is_numeric(located.found[LOCATION.name]) else table


def _stacks(
    table: Table, rows: NDArray[np.intp], texts: list[str]
) -> tuple[NDArray[np.intp], dict[str, NDArray[np.intp]]]:
    """The first row of each period, and by location the row of each period, or -1."""
    if not table.has(LOCATION.name) or not len(rows):
        return rows, {"": rows}
    site, sites = table.column(LOCATION.name)[rows].labels()
    period, first = combined_codes([Column.of([texts[row] for row in rows]).labels()[0]])
    pair, earliest = combined_codes([site, period])
    if len(earliest) < len(rows):
        again = np.argmax(earliest[pair] != np.arange(len(rows)))
        before, row = table.row_numbers[rows[[earliest[pair[again]], again]]]
        raise InputError(
            f"{table.source} has the same period twice for one location: '{texts[rows[again]]}', "
            f"in rows {before} and {row}. Remove one, or add the two up."
        )
    stacks = np.full((len(sites) + 1, len(first)), -1)
    stacks[site, period] = rows
    named = zip([*sites, ""], stacks, strict=True)
    return rows[first], {name: stack for name, stack in named if (stack >= 0).any()}


def _names_across(table: Table, series: list[tuple[int, str]]) -> dict[str, list[str]]:
    """The SKU of each column and location and, if the file gives it here, the location."""
    skus = [table.headers[at] for at, _ in series]
    if table.has(LOCATION.name):
        return {SKU.name: skus, LOCATION.name: [site for _, site in series]}
    groups: list[str] = []
    for text in table.above:  # a group is named over its first column
        groups.append(text or "".join(groups[-1:]))
    above = [groups[at] for at, _ in series] if groups else []
    titled = any(table.above[1:]) and LOCATION.rank(groups[0]) is not None
    titled |= bool(groups) and SKU.rank(groups[0]) is not None and all(table.above)
    if not titled and not (len(set(skus)) < len(set(zip(skus, above, strict=False)))):
        return {SKU.name: skus}
    if SKU.rank(groups[0]) is not None:
        skus, above = above, skus
    return {SKU.name: skus, LOCATION.name: above}


def _periods_down(
    table: Table, rows: NDArray[np.intp], labels: list[object]
) -> tuple[Axis, list[str]]:
    """The rows that are periods, and what was assumed about them."""
    if not len(rows):
        raise InputError(f"{table.source} has no row of demand.")
    for flaw in table.flaws:
        if flaw.refuses and flaw.rows.any():
            row = table.row_numbers[flaw.rows.argmax()]
            raise InputError(f"{table.source}, row {row}: {flaw.text}")
    if not table.has(DATE.name):
        return in_order(rows), []
    header, notices = table.header(DATE.name), []
    axis = find_axis([labels[row] for row in rows], table, f"'{header}'")
    if axis is None or len(axis.at) < len(rows) / 2:
        notices.append(f"'{header}' holds no dates, so the first row was taken to be the oldest.")
        axis = in_order(np.arange(len(rows)))
    elif len(axis.at) < len(rows):
        row = np.delete(rows, axis.at)[0]
        raise InputError(
            f"{table.source}, row {table.row_numbers[row]}: '{header}' must be a period, as in the "
            f"other rows; it is '{trimmed(labels[row])}'. Mend or remove that row."
        )
    named = next((name for name in DAYS if header_key(header).startswith(name)), None)
    return replace(axis, at=rows[axis.at], period=axis.period or named), notices


def _span(table: Table, span: tuple[str, str]) -> range:
    keys = list(map(header_key, table.headers))
    for header in span:
        if header_key(header) not in keys:
            raise InputError(f"{table.source} has no column '{header}'. {table.contents}")
    first, last = sorted(keys.index(header_key(header)) for header in span)
    return range(first, last + 1)
