"""From the column supplied_by and a table of kits, to the rows that draw on each other."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.planning.stock import STOPPED
from stockbound.replenishing.files import fields
from stockbound.replenishing.files.kit_lines import KitLines
from stockbound.replenishing.network.links import DEEPEST
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION
from stockbound.tables.history.durations import read_duration
from stockbound.tables.history.fields import TIME_UNIT
from stockbound.tables.history.model import Floats
from stockbound.tables.judging import sample, unread
from stockbound.tables.keys import Key, folded_site, near_misses, site_of
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses
from stockbound.words import first_few


class Part(NamedTuple):
    """A line of a kit, at one location."""

    kit: Key
    component: Key
    quantity: float
    fault: str


class Sites(NamedTuple):
    """The arrays have one value a row of the table of items."""

    keys: list[Key]
    source: list[str]
    """The location that supplies the row, or ""."""
    depot: NDArray[np.integer]
    """The first row of the item there, or -1."""
    parts: list[Part]
    is_kit: NDArray[np.bool_]
    drawn_on: NDArray[np.bool_]
    """The depots and components, which have demand even if they sell nothing."""
    transfers: bool

    @property
    def bought(self) -> NDArray[np.bool_]:
        return ~self.is_kit & (np.array(self.source, dtype=object) == "")

    @property
    def has_depots(self) -> bool:
        return bool((self.depot >= 0).any())

    @property
    def linked(self) -> bool:
        return bool(self.transfers or self.parts or self.has_depots)

    def inherited(self, values: Floats) -> Floats:
        """With each blank filled from the row's depot."""
        for _ in range(DEEPEST):
            values = np.where(np.isnan(values) & (self.depot >= 0), values[self.depot], values)
        return values

    def further(self, known: list[Key]) -> list[Key]:
        """The kits that are not among the ``known`` items."""
        kits, have = {part.kit for part in self.parts}, set(map(Key.folded, known))
        return sorted(kit for kit in kits if kit.folded() not in have)

    def for_stages(self, keys: list[Key], depot: NDArray[np.intp]) -> dict[str, Any]:
        """``keys`` and ``depot`` are by row of the stages."""
        row = {key.folded(): at for at, key in reversed(list(enumerate(keys)))}
        kits = [
            (row[kit.folded()], row.get(part.folded(), -1), np.nan if fault else quantity)
            for kit, part, quantity, fault in self.parts
        ]
        # Goods on their way or sent back are no product that another location could take.
        apart = {
            site for site in {k.location for k in keys} if senses(site) & {"transit", "returned"}
        }
        products = [str(key) if key.location in apart else key.sku for key in keys]
        names = {"names": list(map(str, keys)), "product": products}
        return {"supplied_by": depot, "kits": kits, "transfers": self.transfers} | names


def read_sites(inputs: Inputs, lines: KitLines | None, transfers: bool) -> Sites:
    draft, first = inputs.draft, inputs.lots.first
    table, located = draft.table, inputs.history.table.has(LOCATION.name)
    if located and table.has(LOCATION.name) and not table.has(fields.SUPPLIED_BY.name):
        _point_to_depots(inputs)
    if lines is None and not transfers and not table.has(fields.SUPPLIED_BY.name):
        none = np.zeros(len(draft), dtype=bool)
        return Sites([], [""] * len(draft), none - 1, [], none, none, False)
    items, site = table.keys(located), cache(site_of)
    keys, given = items.by_row(), dict[int, str]()
    torn: dict[int, str] = {}
    for row, name in zip(first.tolist(), table.texts(fields.SUPPLIED_BY.name), strict=True):
        if name and folded_site(given.setdefault(row, site(name))) != folded_site(site(name)):
            torn[row] = "Its rows name different depots. An item at a location can have only one."
    draft.refuse_each(torn)
    source = [given.get(row, "") for row in first.tolist()]
    parts = (
        [] if lines is None else _at_each_site(_named(lines, inputs, keys), inputs, keys, source)
    )
    ended = {keys[row].folded() for row in _discontinued(table)} if parts else set()
    parts = [part for part in parts if part.kit.folded() not in ended]
    kits, used = {p.kit.folded() for p in parts}, {p.component.folded() for p in parts}
    folded = list(map(Key.folded, keys)) if parts else [None] * len(keys)
    is_kit, drawn_on = (np.array([key in some for key in folded], bool) for some in (kits, used))
    source = ["" if made else name for name, made in zip(source, is_kit, strict=True)]

    supplied = np.array(source, dtype=object) != ""
    depot = items.row_of(Key(key.sku, name) for key, name in zip(keys, source, strict=True))
    depot = np.where(supplied & (depot >= 0), first[depot], -1)
    places = {folded_site(name): name for name in items.locations or ()}
    draft.refuse(
        supplied & (depot < 0),
        lambda row: _unknown_depot(keys[row], source[row], places, inputs),
        np.arange(len(keys)),
    )
    drawn_on |= np.isin(first, depot)
    if transfers and len(places) < 2:
        draft.notice("The list and its history have no two locations, so nothing is transferred.")
    return Sites(keys, source, depot, parts, is_kit, drawn_on, transfers)


def read_shelf_life(inputs: Inputs) -> Floats:
    """A column of units is the lead time's alone."""
    table = inputs.draft.table
    table = replace(table, found={n: at for n, at in table.found.items() if n != TIME_UNIT.name})
    period = inputs.history.periods.length
    return inputs.lots.filled(read_duration(table, fields.SHELF_LIFE.name, period, inputs.draft))


def _point_to_depots(inputs: Inputs) -> None:
    """A column that names the list's own locations, other than each row's, may name its depot."""
    table = inputs.draft.table
    own = [folded_site(name) for name in table.texts(LOCATION.name)]
    every = set(own)
    for at in (*unread(table), table.found.get(fields.SUPPLIER.name)):
        if at is None or every.isdisjoint(map(folded_site, sample(table.columns[at]))):
            continue
        header, cells, places = table.headers[at], table.columns[at].cells(), every - {""}
        named = (folded_site(trimmed(cell)) for cell in cells)
        if any(name != site and name in places for name, site in zip(named, own, strict=True)):
            inputs.draft.notice(
                f"'{header}' names locations of this list, but each was planned as if it stood "
                "alone. If they supply the others, name them in a column supplied_by."
            )


def _discontinued(table: Table) -> list[int]:
    """A kit is often marked as not stocked or not bought, and is sold all the same."""
    whys = table.converted[STOPPED].cells() if STOPPED in table.converted else []
    return [row for row, why in enumerate(whys) if why and senses(why) & {"stopped"}]


def _unknown_depot(key: Key, name: str, places: dict[str, str], inputs: Inputs) -> str:
    if folded_site(name) in places:
        return f"Its depot '{name}' has no row for {key.sku}. Add one, even with no stock."
    known = f"It has {first_few(sorted(places.values()))}." if places else "It has none."
    header = inputs.draft.table.header(fields.SUPPLIED_BY.name)
    return (
        f"Its depot '{name}' is no location of the list and its history. {known} For an item that "
        f"is bought, leave '{header}' blank."
    ) + advice("If that column holds suppliers, {}.", columns={"supplier": header})


def _named(lines: KitLines, inputs: Inputs, keys: list[Key]) -> KitLines:
    """A kit that nothing else names may be misspelt, and its components would then run out."""
    known = {key.sku for key in (*keys, *inputs.history.keys.items)}
    strange, of = sorted(lines.of.keys() - known - lines.components), dict(lines.of)
    for at, near in near_misses([*map(Key, strange)], map(Key, known - of.keys())).items():
        fault = (
            f"The kit '{strange[at]}' is not in the list or its history, but '{near}' is. If that "
            "is the same, spell them alike."
        )
        of[near.sku] = [line._replace(fault=fault) for line in of.pop(strange[at])]
    if strange := [sku for sku in strange if sku in of]:
        inputs.draft.notice(
            f"Kits that are not in the list or its history, and so add no demand: "
            f"{first_few(strange)}. If one is new, list it with a forecast."
        )
    return lines._replace(of=of)


def _at_each_site(
    lines: KitLines, inputs: Inputs, keys: list[Key], source: list[str]
) -> list[Part]:
    """A kit is made where it is listed or sold, unless it comes from a depot that has the parts."""
    listed, places = (
        set(map(Key.folded, keys)),
        {key.folded().location: key.location for key in keys},
    )

    @cache
    def has_parts(sku: str, place: str, depth: int = DEEPEST) -> bool:
        if sku not in lines.of or depth < 0:
            return Key(sku, place).folded() in listed
        return all(has_parts(line.component, place, depth - 1) for line in lines.of[sku])

    sent = {
        key.folded()
        for key, name in zip(keys, source, strict=True)
        if name and key.sku in lines.of and not has_parts(*key)
    }
    seen = [key for key in (*keys, *inputs.history.keys.items) if key.sku in lines.of]
    inner = lines.components
    for sku in sorted(lines.of.keys() - {key.sku for key in seen}):
        made = [Key(sku, place) for place in places.values() if has_parts(sku, place)]
        seen += made or [Key(sku, min(places.values(), default=""))] * (sku not in inner)
    waiting = {Key(k.sku, places[at]) for k in seen if (at := k.folded().location) in places}
    parts, done = [], set(sent)
    while waiting:
        if (kit := waiting.pop()).folded() in done:
            continue
        done.add(kit.folded())
        for name, quantity, fault in lines.of[kit.sku]:
            part = Key(name, kit.location)
            if name in lines.of:
                waiting.add(part)
            elif part.folded() not in listed and not fault:
                fault = f"The component {part} of {kit.sku} is not in the stock list. Add it there."
            parts.append(Part(kit, part, quantity, fault))
    return sorted(parts)
