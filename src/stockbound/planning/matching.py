"""Finding each item of a table in a history."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.stock import LOT, Lots
from stockbound.tables.column import combined_codes
from stockbound.tables.fields import HELD, LOCATION
from stockbound.tables.history.listed import predecessors
from stockbound.tables.history.model import History
from stockbound.tables.judging import unread
from stockbound.tables.keys import Keys
from stockbound.tables.report import Draft
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import senses
from stockbound.words import counted, first_few


def at_each_location(items: Table, history: History) -> Table:
    """For a history by location, a table without locations has each row once for each."""
    if items.has(LOCATION.name) or history.keys.locations is None:
        return items
    if held := [items.header(field.name) for field in HELD if items.has(field.name)]:
        raise InputError(
            f"{items.source} gives '{held[0]}' for all locations together, so it cannot be planned "
            "by location. Give it a column of locations." + advice("Or {}.", by_location=None)
        )
    sites = defaultdict(list)
    for sku, location in history.keys.items:
        sites[sku].append(location)
    replaced = predecessors(items)
    pairs = [
        (row, location)
        for row, key in enumerate(items.keys().by_row())
        for location in dict.fromkeys(
            site for sku in (key.sku, *replaced.get(row, ())) for site in sites[sku]
        )
        or [""]
    ]
    rows, locations = zip(*pairs, strict=True)
    return items.take(np.array(rows)).adding(LOCATION.name, locations)


def refuse_unsplit(draft: Draft, history: History) -> None:
    """Refuse a SKU that is stocked at several locations, if its history is of all together."""
    items = draft.table
    if not items.has(LOCATION.name) or history.keys.locations is not None:
        return
    skus, header = items.keys(by_location=False), items.header(LOCATION.name)
    sites = np.bincount(skus.codes[items.keys().first] + 1, minlength=len(skus) + 1)[skus.codes + 1]
    reason = (
        f"is at several locations ('{header}'), but {history.table.source} does not say where its "
        "demand was, so each would get all of it. Export the history with its locations."
    ) + advice("If they are bins of one stock room, {}.", columns={"lot": header})
    if (sites > 1).all():
        raise InputError(f"Each SKU of {items.source} " + reason)
    draft.refuse(sites > 1, "This SKU " + reason)


def refuse_repeated_stock(draft: Draft, keys: Keys, lots: Lots) -> None:
    """Refuse an item whose rows hold stock, if nothing says whether that is the same stock."""
    table, twice = draft.table, keys.repeats > 1
    name = "on_hand" if draft.has("on_hand") else "available"
    if not draft.has(name) or not twice.any():
        return
    held = np.nan_to_num(draft.numbers(name))
    counts = ~lots.echo & (keys.codes >= 0)
    _, figures = combined_codes([keys.codes, np.unique(held, return_inverse=True)[1]], counts)
    unclear = twice & (np.bincount(keys.codes[figures], minlength=len(keys))[keys.codes] > 1)
    unclear &= lots.total(lots.follows) == 0 if lots.parted else True
    telling = [
        at
        for at in (*unread(table), *[table.found.get("supplier", 0)] * table.has("supplier"))
        if not lots.parted and not senses(table.headers[at]) & {"money", "quantity"}
        if len(combined_codes([keys.codes, table.columns[at].labels()[0]], twice)[1]) == twice.sum()
    ]
    if telling and not table.has("supplier") and lots.echo.any():
        unclear |= twice & (lots.total(held) > 0)
    reason = "This SKU has stock in several rows, and each would get all its demand."
    if not telling:
        reason += (
            " Head the column that tells them apart 'location' if they are sites, or 'lot' to add "
            "them up."
        )
    else:
        header = table.headers[telling[0]]
        reason += f" They differ in '{header}'." + advice(
            "To add them up, {}.", "Head it 'lot' to add them up.", columns={LOT.name: header}
        )
        reason += " If they are sites, head it 'location' here and in the history."
        if lots.echo[unclear].any():
            reason += advice(
                "If they repeat one figure, {}.", ignore=[table.headers[at] for at in telling]
            )
    draft.refuse_with(unclear, reason)


def report_misses(
    draft: Draft,
    keys: Keys,
    history: History,
    source: NDArray[np.integer],
    apart: Collection[str] = (),
) -> None:
    """Say which items are in only one of the two. Names must be the same, zeros and all."""
    items, own = draft.table, history.keys
    if (source < 0).all() and not draft.refused.all() and set(apart).isdisjoint(own.skus):
        what = "SKU" if own.locations is None else "item"
        raise InputError(
            f"No {what} of {items.source} ({first_few(keys.items, 3)}) is in "
            f"{history.table.source} ({first_few(own.items, 3)}). The names must be the same in "
            "both, leading zeros too."
        )
    missed = np.setdiff1d(own.first, source)
    unlisted = [own.items[code] for code in own.codes[missed].tolist()]
    if unlisted := [key for key in unlisted if key.sku not in apart]:
        draft.notice(
            f"{counted(len(unlisted), 'SKU' if own.locations is None else 'item')} of the history "
            f"not in {items.source}, and so not planned: {first_few(unlisted)}."
        )
    alike = {key.sku.lstrip("0").casefold(): key for key in unlisted}
    for row in np.flatnonzero((source < 0) & (keys.codes >= 0)):
        if near := alike.get(keys.skus[keys.codes[row]].lstrip("0").casefold()):
            draft.note([row], f"The history has '{near}', which is another name.")
