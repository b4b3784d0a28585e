"""An item is a SKU at a location. Its key joins a table of items, a history and the results."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import Column, combined_codes, without_point
from stockbound.tables.vocabulary import is_word

Rows = NDArray[np.integer]


class Key(NamedTuple):
    """The location is empty where locations are not told apart."""

    sku: str
    location: str = ""

    def __str__(self) -> str:
        return f"{self.sku} at {self.location}" if self.location else self.sku

    def folded(self) -> "Key":
        """As keys are compared: a SKU is exact, but a location need not be."""
        return Key(self.sku, folded_site(self.location)) if self.location else self


@dataclass(frozen=True)
class Keys:
    """Which item each row of a table is. Items are numbered as they first appear."""

    codes: Rows
    """Each row's item, or -1 for a row without a SKU."""
    skus: list[str]
    locations: list[str] | None = None

    @classmethod
    def of(cls, skus: Column, locations: Column | None = None) -> "Keys":
        codes, names = skus.labels()
        if locations is None:
            return cls(codes, names)
        places, sites = site_labels(locations)
        items, first = combined_codes([codes, places], codes >= 0)
        return cls(
            items,
            [names[code] for code in codes[first].tolist()],
            [sites[code] if code >= 0 else "" for code in places[first].tolist()],
        )

    def __len__(self) -> int:
        return len(self.skus)

    @cached_property
    def items(self) -> list[Key]:
        return list(map(Key, self.skus, self.locations or [""] * len(self)))

    @cached_property
    def first(self) -> Rows:
        """Each item's first row."""
        first = np.full(len(self) + 1, len(self.codes), dtype=np.int32)
        np.minimum.at(first, self.codes, np.arange(len(self.codes), dtype=np.int32))
        return first[:-1]

    @cached_property
    def repeats(self) -> Rows:
        """For each row, how many rows its item has; 0 without a SKU."""
        counts = np.bincount(self.codes + 1, minlength=1)
        return np.where(self.codes >= 0, counts[self.codes + 1], 0)

    def by_row(self) -> list[Key]:
        """Each row's key. A row without a SKU has an empty one."""
        items = [*self.items, Key("")]
        return [items[code] for code in self.codes.tolist()]

    def row_of(self, keys: Iterable[Key]) -> Rows:
        """The first row of each of ``keys``, or -1."""
        rows = dict(zip(map(Key.folded, self.items), self.first.tolist(), strict=True))
        return np.array([rows.get(key.folded(), -1) for key in keys], dtype=np.intp)


def near_misses(keys: Sequence[Key], others: Iterable[Key]) -> dict[int, Key]:
    """By place among ``keys``, one of ``others`` that differs only in case, punctuation or zeros.

    So does "Tools : A-1" from "A-1". Where either has no location, only the SKUs are compared.
    """

    def loosely(name: str) -> str:
        return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())).lstrip(
            "0"
        )

    exact, skus = set(map(Key.folded, keys)), {key.sku for key in keys}
    alike: dict[str, list[Key]] = {}
    for other in sorted(other for other in others if other.folded() not in exact):
        for name in {loosely(other.sku), loosely(other.sku.rpartition(":")[2])} - {""}:
            alike.setdefault(name, []).append(other)
    return {
        at: other
        for at, key in enumerate(keys if alike else ())
        for other in alike.get(loosely(key.sku), ())
        if (
            loosely(key.location) == loosely(other.location)
            and (other.sku.split() == key.sku.split() or other.sku not in skus)
            if key.location and other.location
            else other.sku not in skus
        )
    }


def folded_site(site: str) -> str:
    """A location without its case, or the zeros that a spreadsheet drops from a store's number."""
    return (site.lstrip("0") or "0") if site.isdecimal() else site.casefold()


def site_of(location: str) -> str:
    """The warehouse of a path such as WH/Stock/Shelf 2, which is WH. Other names stay whole."""
    location = " ".join(without_point(location).split())
    parts = re.split(" ?/ ?", location)
    rooms = (at for at, part in enumerate(parts) if at and is_word("place room", part))
    return "/".join(parts[:end]) if (end := next(rooms, 0)) else location


def site_labels(locations: Column) -> tuple[Rows, list[str]]:
    """As ``Column.labels``, but by warehouse, and whatever the case."""
    codes, names = locations.labels()
    sites: dict[str, tuple[int, str]] = {}
    merged = [sites.setdefault(folded_site(s), (len(sites), s))[0] for s in map(site_of, names)]
    return np.array([*merged, -1], dtype=np.int32)[codes], [name for _, name in sites.values()]
