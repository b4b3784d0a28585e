"""A product that replaces another takes over its history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.tables.column import combined_codes
from stockbound.tables.history.combining import merged
from stockbound.tables.history.listed import predecessors
from stockbound.tables.history.model import History
from stockbound.tables.keys import Key
from stockbound.tables.report import Draft
from stockbound.words import first_few


class Succession(NamedTuple):
    history: History
    """With each predecessor's demand added to its last successor's."""
    source: NDArray[np.integer]
    """Each item's row in that history, or -1."""
    retired: NDArray[np.bool_]
    """The items that are replaced, and so have no demand left."""


def take_over(
    draft: Draft, keys: list[Key], history: History, source: NDArray[np.integer]
) -> Succession:
    """``keys`` and ``source`` give each item of the draft, and its own row in the history."""
    retired = np.zeros(len(draft), dtype=bool)
    heirs = _heirs(draft, keys)
    if not heirs:
        return Succession(history, source, retired)
    group, source = np.arange(len(history.demand)), source.copy()
    taken: dict[int, list[str]] = {}
    for old, row in zip(heirs, history.keys.row_of(heirs).tolist(), strict=True):
        last = _last(heirs, keys, old)
        if last < 0:
            draft.refuse_each({heirs[old]: "It replaces a SKU that in turn replaces it. Mend one."})
        elif row >= 0:
            source[last] = group[row] = source[last] if source[last] >= 0 else row
            taken.setdefault(last, []).append(old.sku)
        elif not any(keys[heir].folded() == old for heir in heirs.values()):
            draft.note([heirs[old]], f"It replaces {old.sku}, which is not in the history.")
    for row, olds in taken.items():
        draft.note([row], f"It takes over the history of {first_few(olds)}.")

    sources = {keys[row].folded(): source[row] for row in taken}
    for row, key in enumerate(map(Key.folded, keys)):
        source[row] = sources.get(key, source[row])
        if key in heirs and _last(heirs, keys, key) >= 0:
            retired[row], source[row] = True, -1
            draft.note([row], f"Its demand has gone to {keys[heirs[key]].sku}, which replaces it.")
    codes, first = combined_codes([group])
    return Succession(
        merged(history, codes, group[first], successive=True),
        np.where(source >= 0, codes[source], -1),
        retired,
    )


def _heirs(draft: Draft, keys: list[Key]) -> dict[Key, int]:
    """The row that replaces each SKU. A history cannot be shared out among several."""
    heirs: dict[Key, int] = {}
    for row, olds in predecessors(draft.table).items():
        for old in (keys[row]._replace(sku=sku).folded() for sku in olds):
            rival = heirs.setdefault(old, row)
            if keys[rival].sku != keys[row].sku:
                reason = (
                    f"{keys[rival].sku} and {keys[row].sku} both replace {old.sku}, so each would "
                    "get all its demand. Keep one, or give each its own facts."
                )
                draft.refuse_each({rival: reason, row: reason})
    return heirs


def _last(heirs: dict[Key, int], keys: list[Key], old: Key) -> int:
    """The row at the end of a chain of successors, or -1 if the chain is a circle."""
    seen = set()
    while old not in seen:
        seen.add(old)
        row = heirs[old]
        if (old := keys[row].folded()) not in heirs:
            return row
    return -1
