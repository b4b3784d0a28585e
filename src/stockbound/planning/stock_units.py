"""The figures of a stock list in units, where a header or a cell gives them in packs or money."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stockbound.messages import advice
from stockbound.planning.stock import BLOCKED
from stockbound.tables.column import Column, trimmed
from stockbound.tables.fields import COUNTS, PACK_UNIT, SKU, UNIT
from stockbound.tables.history.model import Floats
from stockbound.tables.history.units import Pack, pack_in, read_packs, units_in
from stockbound.tables.judging import Sign, numbers, unread
from stockbound.tables.numbers import CURRENCY
from stockbound.tables.report import Draft
from stockbound.tables.table import Flaw, Table
from stockbound.tables.vocabulary import header_key, is_word, meanings, senses

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")
_WORDED = re.compile(r"[^-\d.,\s]")
_OWN_UNIT = Sign("", "word", "moq unit, minimum order unit, moq currency", "quantity")
_PER_PACK = Sign("", "number", "pack per quantity, pack size, pack quantity")
_MONEY = "money"


def in_units(table: Table) -> Table:
    """A figure that cannot be converted refuses its row. A minimum in money is left out."""
    for name in table.found if table.has(SKU.name) else ():
        if name.split()[0] in (COUNTS | {BLOCKED, "unit_cost"}) - {"pack_size"}:
            table = _converted(table, name)
    return _with_single_costs(table) if table.has("unit_cost") else table


def with_named_packs(table: Table) -> Table:
    """Without a column of sizes, a purchase unit such as "Box of 12" gives the pack size."""
    if table.settles("pack_size") or not table.has(PACK_UNIT.name):
        return table
    pairs = zip(table.texts(PACK_UNIT.name), table.texts(UNIT.name), strict=True)
    sizes = np.array([units_in(pack, Pack(unit or "each")) for pack, unit in pairs])
    if not (sizes > 1).any():
        return table
    table = table.noticing(f"The pack sizes are those that '{table.header(PACK_UNIT.name)}' names.")
    return table.adding("pack_size", np.where(sizes > 1, sizes, np.nan))


def _with_single_costs(table: Table) -> Table:
    """SAP's "Price unit" says that a cost is for 100 units. Odoo's is a price."""
    for at in (*unread(table), table.found.get("price")):
        if at is None or not is_word("header cost_per", table.headers[at]):
            continue
        per = np.nan_to_num(numbers(table, at), nan=1.0)
        if np.isin(per, (0, 1, 10, 100, 1_000, 10_000)).all():
            cost, cells = table.parse("unit_cost").values, table.column("unit_cost").cells()
            kept = Column.of(np.where(per > 1, cost / np.maximum(per, 1), np.array(cells, object)))
            table = replace(
                table.naming(cost_per=at), converted={**table.converted, "unit_cost": kept}
            )
    return table


def refuse_bare_packs(draft: Draft, sold_in: Mapping[str, str]) -> None:
    """Stock in packs of no known size can be set only against sales that are in those packs too."""
    table = draft.table
    if not table.has("on_hand") or "on_hand" in table.options.columns:
        return
    if (pack := pack_in(header := table.header("on_hand"))) and not table.has(UNIT.name):
        packs = read_packs(table)
        bare = [packs[sku].unit == pack and sku not in sold_in for sku in table.texts(SKU.name)]
        draft.refuse_with(np.array(bare), _no_size(header, pack, "on_hand"))


def _no_size(header: str, unit: str, name: str) -> str:
    return (
        f"Its '{header}' counts by the {unit}, and nothing says how many units that is. Give it a "
        "pack_size."
    ) + advice("If its sales count so too, {}.", columns={name.split()[0]: header})


def _converted(table: Table, name: str) -> Table:
    header, column = table.header(name), table.column(name)
    texts = [] if column.is_numbers or name == "unit_cost" else column.entries.tolist()
    worded = _WORDED.search("".join(text for text in texts if isinstance(text, str)))
    beside = _OWN_UNIT.columns(table) if name == "min_order" else []
    if not worded and not pack_in(header) and not beside:
        return table
    usual = table.columns[beside[0]].cells() if beside else [pack_in(header)] * len(table)
    cells, units = zip(*map(_split, column.cells(), map(trimmed, usual)), strict=True)
    if name == "unit_cost":
        cells, units = tuple(column.cells()), tuple(usual)
    if not any(units):
        return table
    parsed = table.parse_numbers(Column.of(cells), header)
    sizes, money = _sizes(table, units), np.array(units) == _MONEY
    if name in table.options.columns:  # the user has seen the column
        sizes = np.nan_to_num(sizes, nan=1.0)
    values = np.round(parsed.values / sizes if name == "unit_cost" else parsed.values * sizes, 9)
    lost = (np.isnan(sizes) | money) & (np.nan_to_num(parsed.values) != 0)
    values = np.where(lost, np.nan, np.where(np.isnan(values), parsed.values, values))
    kept = [
        cell if bad else value
        for cell, bad, value in zip(cells, parsed.faulty, values, strict=True)
    ]
    table = replace(table, converted={**table.converted, name: Column.of(kept)})
    if ((sizes != 1) & (values > 0)).any():
        table = table.noticing(f"'{header}' was converted from packs to units.")
    if name == "min_order" and (lost & money).any():
        unused = Flaw(lost & money, f"Its '{header}' is a sum of money, and was not used.", False)
        table, lost = replace(table, flaws=(*table.flaws, unused)), lost & ~money
    for unit in sorted({units[row] for row in np.flatnonzero(lost)}):
        reason = f"Its '{header}' is a sum of money, but must be a number of units."
        reason = reason if unit == _MONEY else _no_size(header, unit, name)
        table = table.refusing(lost & (np.array(units) == unit), reason)
    return table


def _split(cell: object, usual: str) -> tuple[object, str]:
    """A cell such as "5 cases" as its number and its unit."""
    text = trimmed(cell)
    mark = re.sub(r"[\d.,' ]", " ", text).strip() if isinstance(cell, str) else ""
    if "coin" in senses(usual) | senses(mark) or re.fullmatch(CURRENCY, mark):
        return cell, _MONEY
    found = _WITH_UNIT.fullmatch(text) if isinstance(cell, str) else None
    return (
        (found[1], found[2])
        if found and header_key(found[2]) in meanings("unit")
        else (cell, usual)
    )


def _sizes(table: Table, units: tuple[str, ...]) -> Floats:
    """How many stock units each row's unit is."""
    packs, known = read_packs(table), meanings("unit")
    own = {
        pack_in(table.headers[at]): at for at in unread(table) if _PER_PACK.names(table.headers[at])
    }
    others = {pack: numbers(table, at) for pack, at in own.items()}
    sized = numbers(table, table.found["pack_size"]) if table.has("pack_size") else None
    sizes = np.ones(len(table))
    for row, (sku, unit) in enumerate(zip(table.texts(SKU.name), units, strict=True)):
        pack, same = packs.get(sku, Pack()), known.get(header_key(unit), unit)
        if sized is not None and sized[row] > 0:  # each supplier may have its own
            pack = pack._replace(size=sized[row])
        if unit not in ("", _MONEY) and (pack.unit or same != "each"):
            sizes[row] = units_in(unit, pack, any_pack=True)
            if same in others and sizes[row] != 1 and others[same][row] > 0:
                sizes[row] = others[same][row]
    return sizes
