"""How many units each line of a table of purchase orders has still to bring."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.replenishing.files.order_columns import CANCELLED, LINE, OPEN, ORDERED, RECEIVED
from stockbound.tables.column import combined_codes
from stockbound.tables.fields import SKU, UNIT, Field
from stockbound.tables.history.fields import ORDER
from stockbound.tables.history.model import Floats
from stockbound.tables.history.units import (
    Pack,
    is_pack,
    line_factors,
    measure,
    pack_in,
    read_packs,
    unit_factors,
    with_unit,
)
from stockbound.tables.judging import without_money
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses


class Amounts(NamedTuple):
    """By line, in its own unit."""

    table: Table
    stated: Floats
    """The quantity that the file gives."""
    waiting: Floats
    """What has yet to come of it, if its status allows; NaN for a blank."""
    untouched: NDArray[np.bool_]
    """Where the quantities show that nothing has come."""
    if_blank: str


def still_to_come(table: Table, arrived: NDArray[np.bool_], lines: Remarks) -> Amounts:
    """The open quantity, or what was ordered less what has come or was cancelled."""

    def amount(field: Field) -> Floats:
        if not table.has(field.name):
            return np.full(len(table), np.nan)
        column, header = table.column(field.name), table.header(field.name)
        values = lines.accept(without_money(table.parse(field.name), column, header))
        lines.refuse(values < 0, lambda n: f"{header} must be 0 or more; it is {n:g}.", values)
        return values

    field = _field(table)
    stated = amount(field)
    if_blank = f"{table.header(field.name)} is blank; it must be the units on order."
    if field is OPEN:
        waiting = np.where(arrived & np.isnan(stated), 0.0, stated)
        return Amounts(table, stated, waiting, np.zeros(len(table), dtype=bool), if_blank)
    got = amount(RECEIVED)
    gone = np.nan_to_num(got) + np.nan_to_num(amount(CANCELLED))
    waiting = np.where(arrived & np.isnan(got), 0.0, np.maximum(stated - gone, 0.0))
    table, waiting = _once_a_line(table, stated, gone, waiting)
    return Amounts(table, stated, waiting, (got == 0) & (stated > 0), if_blank)


def _field(table: Table) -> Field:
    return OPEN if table.has(OPEN.name) else ORDERED


def _once_a_line(
    table: Table, ordered: Floats, gone: Floats, waiting: Floats
) -> tuple[Table, Floats]:
    """Where each delivery of an order's line has a row, its quantity may be the whole line's."""
    header, named = table.header(ORDERED.name), ORDERED.name in table.options.columns
    if not (table.has(ORDER.name) and table.has(LINE)) or named or "scheduled" in senses(header):
        return table, waiting
    parts = [table.column(name).labels()[0] for name in (ORDER.name, LINE, SKU.name)]
    line, first = combined_codes(parts)
    rows = np.bincount(line)[line]
    alike = np.bincount(line, ordered != ordered[first][line])[line] == 0
    repeated = (rows > 1) & alike & (parts[0] >= 0) & (parts[1] >= 0)
    if "total" in senses(header):
        left = np.maximum(ordered - np.bincount(line, gone)[line], 0)
        return table, np.where(repeated, left / rows, waiting)
    reason = (
        f"Its order's line stands in several rows with the same '{header}', which may be the "
        "line's total. Export the quantity of each delivery."
    ) + advice("If it is each row's own, {}.", columns={ORDERED.name: header})
    return table.refusing(repeated & (waiting > 0), reason), waiting


def in_stock_units(
    table: Table,
    waiting: Floats,
    row: NDArray[np.integer],
    inputs: Inputs,
    listed: Mapping[str, Pack],
    lines: Remarks,
) -> tuple[Table, Floats, dict[int, str]]:
    """``waiting`` in each item's own unit and, by item, why it cannot be."""
    header = table.header(_field(table).name)
    table = with_unit(table, header).matching([Field("pack_size")])
    given = line_factors(table, header, lines)
    skus = [key.sku for key in inputs.draft.table.keys().by_row()]
    counts = np.where(waiting != 0, row, -1)
    own = read_packs(table.naming(unit=None))
    packs = {}
    for sku in {skus[at] for at in counts[counts >= 0].tolist()}:
        pack, other = listed.get(sku, Pack()), own.get(sku, Pack())
        unit = pack.unit or inputs.history.units.get(sku, "")
        packs[sku] = (other if other.size > 0 and not pack.size > 0 else pack)._replace(unit=unit)
    factors, mixed, left = unit_factors(table, counts, skus, packs, lines, given, table.source)
    # Goods are often bought in packs. So where no file names the stock's unit, it is likely less.
    packed = {sku: unit for sku, unit in left.items() if not packs[sku].unit and is_pack(unit)}
    if packed and UNIT.name not in table.options.columns:
        lines.notice(
            f"{table.source} has units such as {min(packed.values())}, which the stock is taken to "
            "be counted in too. If it is not, give it the columns unit, pack_unit and pack_size."
        )
        for at in np.unique(counts[counts >= 0]).tolist():
            unit = packed.get(skus[at], "")
            if unit and (pack_in(header) or measure(unit)[0] or packs[skus[at]].size > 1):
                mixed[at] = (
                    f"{table.source} counts it in {unit}, and nothing says what its stock is "
                    "counted in. Give it a unit, pack_unit and pack_size in the table of items, "
                    "such as Each, Box and 12."
                ) + advice("If both are in one unit, {}.", columns={UNIT.name: ""})
    return table, np.round(waiting * factors, 6), mixed
