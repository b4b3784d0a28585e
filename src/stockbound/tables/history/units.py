"""Units are never mixed: an item's demand is in one unit, and packs are converted to it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.messages import advice
from stockbound.tables.column import combined_codes
from stockbound.tables.fields import PACK_UNIT, SKU, UNIT, VAGUE_RANK
from stockbound.tables.history.model import Floats
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key, meanings, split_words


class Pack(NamedTuple):
    """The unit in which a SKU is stocked, and how many of it make a pack."""

    unit: str = ""
    pack_unit: str = ""
    size: float = np.nan


def with_unit(table: Table, quantity: str = "") -> Table:
    """With the column of units named: that which the header ``quantity`` mentions, or the best.

    A bare "Unit" may be a ward or a business unit, so it must hold a unit that we know.
    """
    if UNIT.name in table.options.columns:
        return table.matching([UNIT])
    table = table.naming(unit=None)
    ranked = UNIT.candidates({at: table.headers[at] for at in table.free()})
    ranked.sort(key=lambda pair: header_key(table.headers[pair[1]]) not in header_key(quantity))
    for rank, at in ranked:
        names = table.columns[at][:: 1 + len(table) // 20_000].labels()[1]
        words = (word for name in names for word in (header_key(name), *split_words(name)[:1]))
        if names if rank < VAGUE_RANK else not meanings("unit").keys().isdisjoint(words):
            return table.naming(unit=at)
    return table


def read_packs(table: Table) -> dict[str, Pack]:
    """By SKU, what a table of items says about units."""
    if not table.has(UNIT.name) and not table.has(PACK_UNIT.name):
        return {}
    skus, units, packs = (table.texts(field.name) for field in (SKU, UNIT, PACK_UNIT))
    sizes = table.parse("pack_size").values if table.has("pack_size") else [np.nan] * len(table)
    found: dict[str, Pack] = {}
    for sku, unit, pack, size in zip(skus, units, packs, sizes, strict=True):
        if not found.get(sku, Pack()).pack_unit:
            found[sku] = Pack(unit, pack, size)
    return found


def unit_factors(
    table: Table,
    item: NDArray[np.integer],
    skus: Sequence[str],
    packs: Mapping[str, Pack],
    said: Remarks,
    source: str = "The history",
) -> tuple[Any, dict[int, str]]:
    """What to multiply each row by, and by item why its units cannot be added up.

    Rows whose ``item`` is -1 do not matter.
    """
    if not table.has(UNIT.name):
        return 1.0, {}
    codes, names = table.column(UNIT.name).labels()
    pair, first = combined_codes([item, codes], (item >= 0) & (codes >= 0))
    factors: Floats = np.ones(len(first) + 1)
    left: dict[int, dict[str, str]] = defaultdict(dict)
    same = {name: _same(name) for name in names}
    for at, (one, code) in enumerate(zip(item[first].tolist(), codes[first].tolist(), strict=True)):
        pack, name = packs.get(skus[one], Pack()), names[code]
        if pack.size > 0 and same[name] == _same(pack.pack_unit) != _same(pack.unit):
            factors[at] = pack.size
        else:
            left[one].setdefault(same[name], name)
    if (factors != 1).any():
        at = int(np.argmax(factors != 1))
        example = f"a {names[codes[first[at]]]} of {skus[item[first[at]]]} is {show(factors[at])}"
        said.notice(f"Packs in '{table.header(UNIT.name)}' were converted to units: {example}.")
    reasons: dict[int, str] = {}
    for one, units in left.items():
        stocked = packs.get(skus[one], Pack()).unit
        if len(units) > 1 or (stocked and _same(stocked) not in units):
            but = f", but it is stocked in {stocked}" if stocked else ""
            reasons[one] = (
                f"{source} counts it in {' and '.join(units.values())}{but}. Give it a unit, "
                "pack_unit and pack_size in the table of items, such as Each, Box and 12."
            ) + advice("If all its quantities are in one unit, {}.", columns={UNIT.name: ""})
    return factors[pair] if (factors != 1).any() else 1.0, reasons


def _same(unit: str) -> str:
    """One name for all the ways of writing a unit."""
    key = header_key(unit)
    return meanings("unit").get(key) or key.removesuffix("s")
