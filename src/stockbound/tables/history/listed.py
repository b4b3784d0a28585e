"""What a table of items asks of the history that is read for it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.tables.column import Column, combined_codes
from stockbound.tables.fields import LOCATION, REPLACED_BY, REPLACES, SKU, VAGUE_RANK
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.units import Pack, read_packs
from stockbound.tables.keys import folded_site, site_labels
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key

# Mug, A-100 (Mug) and QTY_A-100.
_DRESSED = re.compile(r"\[(.+?)\].*|(.+?) \(.*\)|(?:qty|sales|demand)[_ ](.+)", re.I)


@dataclass(frozen=True)
class Listed:
    """The empty one asks nothing."""

    table: Table | None = None
    skus: frozenset[str] = frozenset()
    packs: Mapping[str, Pack] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table | None) -> "Listed":
        if table is None:
            return cls()
        skus, packs = table.keys(by_location=False), read_packs(table)
        replaced = predecessors(table)
        for row, olds in replaced.items():
            if pack := packs.get(skus.skus[skus.codes[row]]):
                packs = dict.fromkeys(olds, pack) | packs
        return cls(table, frozenset(skus.skus).union(*replaced.values()), packs)

    def by_location(self, history: Table, options: HistoryOptions) -> bool:
        """Whether to tell the locations of a history's rows or lines apart."""
        if options.by_location and not history.has(LOCATION.name):
            raise InputError(
                f"{history.source} has no column of locations to plan by. {history.contents}"
                + advice("To name one, {}.", "Head one 'location'.", columns={"location": "HEADER"})
            )
        if not history.has(LOCATION.name):
            return False
        items = self.table
        if options.by_location or items is None or not items.has(LOCATION.name):
            return options.by_location
        ours, theirs = (
            {folded_site(name) for name in site_labels(table.column(LOCATION.name))[1]}
            for table in (items, history)
        )
        if len(items.keys()) > len(items.keys(by_location=False)):
            return bool(theirs)
        # With one row a SKU, its location may be a bin, or a warehouse that serves every store.
        header = items.header(LOCATION.name)
        alike = header_key(header) == header_key(history.header(LOCATION.name))
        sites = alike and (LOCATION.rank(header) or 0) < VAGUE_RANK
        return len(theirs) > 1 and bool(ours) and (sites or 2 * len(ours & theirs) >= len(ours))

    def check_repeats(self, history: Table) -> None:
        """Refuse SKUs that are repeated by a column which the history has too, and nobody reads."""
        items = self.table
        if items is None or items.has(LOCATION.name) or LOCATION.name in items.options.columns:
            return
        keys, theirs = items.keys(), {header_key(history.headers[at]) for at in history.free()}
        for at in items.free() if (keys.repeats > 1).any() else ():
            header = items.headers[at]
            if header_key(header) not in theirs or items.is_numeric(at):
                continue
            _, rows = combined_codes([keys.codes, items.columns[at].labels()[0]], keys.codes >= 0)
            if len(rows) > len(keys):
                as_site, unread = {LOCATION.name: header}, {LOCATION.name: ""}
                raise InputError(
                    f"{items.source} has a SKU in a row for each '{header}', which "
                    f"{history.source} has too."
                    + advice(
                        "If that is its location, {}.", "Head both 'location'.", columns=as_site
                    )
                    + advice("To give each row all the SKU's demand, {}.", columns=unread)
                )


def predecessors(items: Table) -> dict[int, list[str]]:
    """By row, the SKUs that it replaces. Several stand between semicolons or commas."""
    found: dict[int, list[str]] = defaultdict(list)
    if not items.has(REPLACES.name) and not items.has(REPLACED_BY.name):
        return found
    keys = items.keys()
    rows = keys.by_row()
    if items.has(REPLACES.name):
        for row, text in enumerate(items.texts(REPLACES.name)):
            if text and rows[row].sku:
                found[row] += filter(None, map(str.strip, re.split(";|, ", text)))
    if items.has(REPLACED_BY.name):
        names = items.texts(REPLACED_BY.name)
        heirs = keys.row_of(key._replace(sku=name) for key, name in zip(rows, names, strict=True))
        for row in np.flatnonzero(heirs >= 0).tolist():
            found[int(heirs[row])].append(rows[row].sku)
    return dict(found)


def with_listed_names(table: Table, listed: Collection[str]) -> Table:
    """With a name such as "[A-100] Mug" as A-100, where only that is among the ``listed``."""
    if not listed or not table.has(SKU.name):
        return table
    codes, names = table.column(SKU.name).labels()
    bare = {
        name: code
        for name in names
        if name not in listed and (found := _DRESSED.fullmatch(name))
        if (code := found[found.lastindex or 0]) in listed
    }
    # "Mug (red)" and "Mug (blue)" are two products, and neither is "Mug".
    counts = Counter([*names, *bare.values()])
    bare = {name: code for name, code in bare.items() if counts[code] == 1}
    if not bare:
        return table
    name, code = next(iter(bare.items()))
    column = Column.of([*(bare.get(name, name) for name in names), None])[codes]
    notice = f"Names such as '{name}' in {table.source} were matched as {code}."
    return table.replacing({table.found[SKU.name]: column}).noticing(notice)
