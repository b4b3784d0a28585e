"""Units are never mixed: an item's demand is in one unit, and packs are converted to it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.messages import advice
from stockbound.tables.column import Column, combined_codes, trimmed
from stockbound.tables.fields import PACK_UNIT, SKU, UNIT, VAGUE_RANK, Field
from stockbound.tables.history.model import Floats
from stockbound.tables.judging import Sign, numbers, shapes, unread
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import PACKS, header_key, meanings, senses, split_words

_MEASURES = {
    "each": ("each", 1.0),
    "dozen": ("each", 12.0),
    "g": ("kg", 0.001),
    "kg": ("kg", 1.0),
    "t": ("kg", 1000.0),
    "lb": ("kg", 0.45359237),
    "ml": ("l", 0.001),
    "l": ("l", 1.0),
}
_FACTOR = Sign("factor", "number", "factor, quantity per unit", "unit quantity base line")
_BASE = Sign("", "word", "base", "unit number line item")
_STOCK_QTY = Sign("", "number", "stock quantity", "line item")
_UNIT = Sign(UNIT.name, "word", "unit, base", "unit base order purchase sold number name line item")
_MOVEMENT, _ENTRY, _LEDGER_UNIT = (
    Field(name, "text") for name in ("movement", "ledger_entry", "ledger_unit")
)


class Pack(NamedTuple):
    """The unit in which a SKU is stocked, and how many of it make a pack."""

    unit: str = ""
    pack_unit: str = ""
    size: float = np.nan


class Converted(NamedTuple):
    factors: Any
    """What to multiply each row by."""
    reasons: dict[int, str]
    """By item, why its units cannot be added up."""
    units: dict[str, str]
    """By SKU, the unit that its rows were left in."""


def pack_in(header: str) -> str:
    """The pack that a header counts in, such as "case" for "MOQ (cases)"; or ""."""
    if "pack" not in senses(header):
        return ""
    key, units = header_key(header), meanings("unit")
    words = [*split_words(header), *(key[:end] for end in range(len(key), 3, -1))]
    return next((units[word] for word in words if units.get(word) in PACKS), "pack")


def with_unit(table: Table, quantity: str = "") -> Table:
    """With the column named that has the unit of the column ``quantity``, or else of the stock.

    A bare "Unit" may be a ward or a business unit, so it must hold a unit that we know.
    """
    if UNIT.name in table.options.columns:
        return table.matching([UNIT])
    table = table.naming(unit=None)
    if pack := pack_in(quantity):
        return table.adding(UNIT.name, Column.of([pack])[np.zeros(len(table), dtype=np.int32)])
    ranked = UNIT.candidates({at: table.headers[at] for at in table.free()})
    ranked += [(2 * VAGUE_RANK, at) for at in _UNIT.columns(table) if quantity]
    base = {at for _, at in ranked if "base" in senses(table.headers[at])}
    if _in_stock_units(table, quantity):
        ranked = [pair for pair in ranked if pair[1] in base]
    elif quantity and not _has(table, _MOVEMENT):  # a document counts in its own unit
        ranked.sort(key=lambda pair: pair[1] in base)
    ranked.sort(key=lambda pair: header_key(table.headers[pair[1]]) not in header_key(quantity))
    for rank, at in ranked:
        names = table.columns[at][:: 1 + len(table) // 20_000].labels()[1]
        words = (word for name in names for word in (header_key(name), *split_words(name)[:2]))
        if names if rank < VAGUE_RANK else not meanings("unit").keys().isdisjoint(words):
            return table.naming(unit=at)
    return table


def line_factors(table: Table, quantity: str, said: Remarks) -> Floats | None:
    """The stock units in each line's own unit, if the file gives them; NaN where it does not.

    It may have a column of factors, or a quantity twice, in both units.
    """
    if _in_stock_units(table, quantity) or table.options.columns.get(UNIT.name) == "":
        return None

    def rest(at: int) -> frozenset[str]:
        return senses(table.headers[at]) - {"base", "unit", "line", "item", "ordered", "order"}

    counts = [at for at in (*table.found.values(), *unread(table)) if "quantity" in rest(at)]
    base = [at for at in counts if "base" in senses(table.headers[at])]
    pairs = [(a, b) for a in counts for b in base if a not in base and rest(a) == rest(b)]
    if table.has(UNIT.name) and (doubtful := _STOCK_QTY.columns(table)):
        # "Stock Qty" may be what is on hand, unless it equals the quantity on lines in pieces.
        single = table.column(UNIT.name).map(lambda cell: _same(trimmed(cell)) == "each", bool)
        mine = table.headers.index(quantity)
        if single.any() and (numbers(table, mine) == numbers(table, doubtful[0]))[single].all():
            pairs.append((mine, doubtful[0]))
    sources = [
        (b, np.round(numbers(table, b) / np.where((own := numbers(table, a)) == 0, np.nan, own), 9))
        for a, b in pairs
        if "number" in shapes(table.columns[b])
    ]
    sources += [(at, numbers(table, at)) for at in _FACTOR.columns(table)]
    factors = None
    for at, values in sources:
        values = np.where(values != 0, np.abs(values), np.nan)
        if (abs(values - 1) > 0).any():
            said.notice(f"'{quantity}' was converted to stock units by '{table.headers[at]}'.")
        factors = values if factors is None else np.where(np.isnan(factors), values, factors)
    return factors


def read_packs(table: Table) -> dict[str, Pack]:
    """By SKU, what a table of items says about units."""
    sized = table.has("pack_size")
    held = pack_in(table.header("on_hand")) if table.has("on_hand") else ""
    if not table.has(UNIT.name) and not table.has(PACK_UNIT.name) and not sized and not held:
        return {}
    skus, units, packs = (table.texts(field.name) for field in (SKU, UNIT, PACK_UNIT))
    sizes = numbers(table, table.found["pack_size"]).tolist() if sized else [np.nan] * len(table)
    usual = pack_in(table.header("pack_size")) if sized else ""
    found: dict[str, Pack] = {}
    for sku, unit, pack, size in zip(skus, units, packs, sizes, strict=True):
        if found.get(sku, Pack()).pack_unit in ("", usual):
            found[sku] = Pack(unit or held * (not size > 0), pack or usual, size)
    return found


def unit_factors(
    table: Table,
    item: NDArray[np.integer],
    skus: Sequence[str],
    packs: Mapping[str, Pack],
    said: Remarks,
    given: Floats | None = None,
    source: str = "The history",
) -> Converted:
    """Each row in its item's stock unit. ``given`` is from :func:`line_factors`.

    Rows whose ``item`` is -1 do not matter.
    """
    told = 1.0 if given is None else np.nan_to_num(given, nan=1.0)
    if not table.has(UNIT.name):
        return Converted(told, {}, {})
    codes, names = table.column(UNIT.name).labels()
    among = (item >= 0) & (codes >= 0) & (given is None or np.isnan(given))
    pair, first = combined_codes([item, codes], among)
    factors: Floats = np.ones(len(first) + 1)
    left: dict[int, dict[str, str]] = defaultdict(dict)
    same = {name: _same(name) for name in names}
    pairs = list(zip(item[first].tolist(), codes[first].tolist(), strict=True))
    singly = {one for one, code in pairs if same[names[code]] == "each"}
    own = {}  # the lines may say what each item is stocked in
    for at in _BASE.columns(table)[:1]:
        cells = zip(pairs, table.columns[at].cells(first), strict=True)
        own = {one: trimmed(cell) for (one, _), cell in cells if trimmed(cell)}
    headed = table.header(UNIT.name) == UNIT.name and len(names) == 1  # as in "Qty (cases)"
    for at, (one, code) in enumerate(pairs):
        pack, name = packs.get(skus[one], Pack()), names[code]
        stocked = pack.unit or own.get(one) or "each" * (one in singly)
        if (size := units_in(name, pack._replace(unit=stocked), headed)) != 1 and size > 0:
            factors[at] = size
        else:
            left[one].setdefault(_same(stocked) if size == 1 else same[name], name)
    if (factors != 1).any():
        at = int(np.argmax(factors != 1))
        example = f"a {names[codes[first[at]]]} of {skus[item[first[at]]]} is {show(factors[at])}"
        said.notice(f"Packs in '{table.header(UNIT.name)}' were converted to units: {example}.")
    reasons: dict[int, str] = {}
    for one, units in left.items():
        stocked = packs.get(skus[one], Pack()).unit or own.get(one, "")
        if len(units) > 1 or (stocked and _same(stocked) not in units):
            but = f", but it is stocked in {stocked}" if stocked else ""
            reasons[one] = (
                f"{source} counts it in {' and '.join(units.values())}{but}. Give it a unit, "
                "pack_unit and pack_size in the table of items, such as Each, Box and 12."
            ) + advice("If all its quantities are in one unit, {}.", columns={UNIT.name: ""})
    kept = {skus[one]: next(iter(units.values())) for one, units in left.items() if one not in own}
    return Converted(factors[pair] * told if (factors != 1).any() else told, reasons, kept)


def units_in(name: str, pack: Pack, any_pack: bool = False) -> float:
    """How many of an item's stock units one ``name`` is; NaN if that is not known.

    With ``any_pack``, a bare pack size is that of whichever box, carton or case is named.
    """
    unit, stocked = _same(name), _same(pack.unit)
    if unit == stocked:
        return 1.0
    packed = _same(pack.pack_unit)
    if pack.size > 0 and (unit == packed or (any_pack and packed == "pack" and unit in PACKS[:4])):
        return pack.size
    (kind, size), (own_kind, own_size) = measure(name), measure(pack.unit)
    return size / own_size if kind == own_kind != "" else np.nan


@lru_cache(maxsize=1024)
def measure(name: str) -> tuple[str, float]:
    """What a unit is so many of, if its name says: a "Box of 12" is 12 each, and a t 1000 kg."""
    words, units = split_words(name), meanings("unit")
    counts = [
        int(found[1]) for word in words if (found := re.fullmatch(r"x?(\d{1,6})(?:er|x)?", word))
    ]
    kinds = {units.get(word) for word in words} - {None, "each"}
    if len(counts) == 1 and counts[0] and kinds and kinds <= set(PACKS) - {"dozen"}:
        return "each", float(counts[0])
    return _MEASURES.get(_same(name), ("", np.nan))


def is_pack(name: str) -> bool:
    return _same(name) in PACKS or (measure(name)[0] == "each" and measure(name)[1] > 1)


def _in_stock_units(table: Table, quantity: str) -> bool:
    """Business Central's ledger names the unit of the sale, but counts in that of the stock."""
    if not quantity or "base" in senses(quantity):
        return bool(quantity)
    factored = _has(table, _MOVEMENT) and bool(_FACTOR.columns(table))
    return factored or (_has(table, _ENTRY) and _has(table, _LEDGER_UNIT))


def _has(table: Table, field: Field) -> bool:
    return any(field.rank(header) is not None for header in table.headers[:300])


@lru_cache(maxsize=1024)
def _same(unit: str) -> str:
    """One name for all the ways of writing a unit."""
    key = header_key(unit)
    return meanings("unit").get(key) or key.removesuffix("s")
