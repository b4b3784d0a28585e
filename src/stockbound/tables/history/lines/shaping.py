"""Giving every line of an export its own SKU, date, status, quantity and location.

Exports leave these to a heading, to an order's first line, or to two columns.
"""

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, column_letter
from stockbound.tables.fields import LOCATION, SKU, VAGUE_RANK
from stockbound.tables.history.fields import CANCELLED, DATE, IN, ORDER, OUT, QUANTITY
from stockbound.tables.history.lines.clues import Clue, Says, party_of, route_clues, word_columns
from stockbound.tables.history.lines.tally import Counted, Tally
from stockbound.tables.history.model import parse_demand
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.judging import without_money
from stockbound.tables.numbers import Parsed
from stockbound.tables.table import Table
from stockbound.words import counted


def with_headings(table: Table) -> Table:
    """In a report with each product as a heading above its lines, those lines with their SKU."""
    undated = table.column(DATE.name).blank
    leading = [
        at
        for at in range(table.found[DATE.name])
        if table.headers[at] == f"Column {column_letter(at)}"
    ]
    leading = [at for at in leading if (undated | table.columns[at].blank).all()]
    heading = np.any([~table.columns[at].blank for at in leading], axis=0)
    if not leading or not heading[0] or undated.all():
        return table
    notice = f"Left out {counted(heading.sum(), 'row')} of headings and their totals."
    if table.has(SKU.name) and (SKU.rank(table.header(SKU.name)) or 0) < VAGUE_RANK:
        return table.take(~heading).noticing(notice)
    rows = np.flatnonzero(heading)
    texts = zip(*(table.columns[at].cells(rows) for at in leading), strict=True)
    names = Column.of([next(filter(None, reversed(cells))) for cells in texts])
    table = table.adding(SKU.name, names[np.cumsum(heading) - 1]).take(~heading)
    return table.noticing("Each line's SKU is the heading above it.", notice)


def with_order_cells(table: Table) -> Table:
    """What stands on a sales order's first line only, on its other lines too."""
    shared = [table.found[f.name] for f in (DATE, LOCATION, CANCELLED) if table.has(f.name)]
    return with_first_lines(table, shared, list(word_columns(table)), table.column(DATE.name).blank)


def with_first_lines(
    table: Table, shared: list[int], words: list[int], bare: NDArray[np.bool_], share: float = 0.5
) -> Table:
    """With the cells that each order gives once copied to its other lines, which may be ``bare``.

    A column of ``words`` is the whole order's only if that ``share`` of the orders have one.
    """
    gappy = [at for at in (*shared, *words) if 0 < table.columns[at].blank.sum() < len(table)]
    if not gappy:
        return table
    rows = np.arange(len(table), dtype=np.int32)
    if table.has(ORDER.name):
        order, _ = table.column(ORDER.name).labels()
        follows = (order < 0) & bare
    elif any(np.array_equal(table.columns[at].blank, bare) for at in words):
        order, follows = np.where(bare, -1, rows), bare
    else:
        return table
    order = order[np.maximum.accumulate(np.where(follows, 0, rows))]
    orders = np.count_nonzero(np.bincount(order + 1)[1:])
    filled = {}
    for at in gappy:
        column = table.columns[at]
        given = np.flatnonzero(~column.blank & (order >= 0))
        first = np.full(order.max() + 2, -1, dtype=np.int32)
        first[order[given]] = given
        # A word that few orders have, or some have twice, is about its own line.
        once = np.count_nonzero(first >= 0) == len(given)
        if once and (at in shared or len(given) >= share * orders):
            source = np.where(column.blank & (first[order] >= 0), first[order], rows)
            if (source != rows).any():
                filled[at] = column[source]
    if not filled:
        return table
    headers = ", ".join(f"'{table.headers[at]}'" for at in filled)
    return table.replacing(filled).noticing(
        f"What an order gives once in {headers} counts for all its lines."
    )


def with_sites(table: Table) -> Table:
    """Without a column of locations, the firm's own end of each route as the location."""
    if table.has(LOCATION.name) or table.options.columns.get(LOCATION.name) == "":
        return table
    ends = list(route_clues(table))
    site = np.full(len(table), -1, dtype=np.int32)
    names: list[str] = []
    for clue in reversed(ends):
        own = np.array([*(party_of(name) is None for name in clue.names), False])[clue.codes]
        site[own] = clue.codes[own] + len(names)
        names += clue.names
    if (site < 0).all():
        return table
    site[site < 0] = np.bincount(site[site >= 0]).argmax()  # such as a direct delivery
    return table.adding(LOCATION.name, Column.of(names)[site])


def read_quantity(table: Table, options: HistoryOptions) -> tuple[Parsed, Clue | None, list[Tally]]:
    """Each line's quantity; with In and Out columns, also which it stood in.

    A line with both counts by what went out. What came in beside that is tallied apart.
    """

    def parsed(name: str) -> Parsed:
        column, header = table.column(name), table.header(name)
        return without_money(parse_demand(table, column, header, options), column, header)

    if table.has(QUANTITY.name):
        return parsed(QUANTITY.name), None, []
    came, header = parsed(IN.name), table.header(IN.name)
    if not table.has(OUT.name):
        codes = np.zeros(len(table), dtype=np.int8)
        return came, Clue("", "type", codes, [header], [Says.IN]), []
    went = parsed(OUT.name)
    has_in, has_out = (np.nan_to_num(each.values) != 0 for each in (came, went))
    inward = (has_in | came.faulty) & ~has_out & ~went.faulty
    outward = np.where(came.values == 0, np.nan_to_num(went.values), went.values)
    quantity = Parsed(
        np.where(inward, came.values, outward),
        np.where(inward, came.faulty, went.faulty),
        lambda row: (came if inward[row] else went).reason(row),
        (*came.notices, *went.notices),
    )
    clue = Clue(
        "", "type", inward.view(np.int8), [table.header(OUT.name), header], [Says.OUT, Says.IN]
    )
    units = float(came.values[has_in & has_out].sum())
    beside = [Tally(f"{header} on those lines", 0, units, Counted.NOT_DEMAND)] if units else []
    return quantity, clue, beside
