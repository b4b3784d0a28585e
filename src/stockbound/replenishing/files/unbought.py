"""The items that get no order: those that are not bought any more, and those that never sold."""

import datetime as dt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.planning.joining import Inputs
from stockbound.planning.stock import not_bought
from stockbound.replenishing.inputs import Stock
from stockbound.tables.fields import LOCATION
from stockbound.tables.history.model import Floats
from stockbound.tables.keys import folded_site, near_misses
from stockbound.words import counted, first_few


class Unbought(NamedTuple):
    """By row of the table of items."""

    rows: NDArray[np.bool_]
    """Those that the stages leave out. Their order is 0."""
    unsold: NDArray[np.bool_]
    """Those that the history shows no sale of."""


def read_unbought(
    inputs: Inputs, forecast: Floats, stock: Stock | None, today: dt.date
) -> Unbought:
    """An item that the history lacks is refused if the history may have it by another name."""
    draft, history, lots = inputs.draft, inputs.history, inputs.lots
    stopped = not_bought(draft, lots, today)
    absent = inputs.source < 0
    if history.promised is not None:  # its only lines may be those still to come
        absent |= np.isnan(np.fmax.reduce(history.demand, axis=1))[inputs.source]
    unsold = absent & ~inputs.retired & np.isnan(forecast) & ~stopped
    if not unsold.any():
        return Unbought(stopped, unsold)

    keys = draft.table.keys(history.table.has(LOCATION.name))
    missed = np.setdiff1d(history.keys.first, inputs.source)
    theirs = history.keys.by_row()
    alike = near_misses(keys.by_row(), (theirs[row] for row in missed.tolist()))
    lacks = "This item is not in the history"
    draft.refuse_each(
        {
            row: f"{lacks}, which has '{name}'. If that is the same, spell them alike."
            for row, name in alike.items()
            if unsold[row]
        }
    )
    draft.refuse(unsold & (keys.codes < 0), "The row has no SKU.")
    ours, others = ({folded_site(site) for site in k.locations or ()} for k in (keys, history.keys))
    if strange := sorted(others - ours):
        draft.refuse_with(
            unsold & [folded_site(key.location) not in others for key in keys.by_row()],
            f"The history has no such location, but has {first_few(strange)}, which the stock list "
            "lacks. If they are the same, spell them alike. If it is new, give it a forecast.",
        )
    matched = len(history.keys) - len(missed)
    if 2 * matched <= min(len(keys), len(history.keys)):
        draft.refuse_with(
            unsold,
            f"{lacks}, and only {matched:,} of the list's {counted(len(keys), 'item')} are, so the "
            "two may name them differently. If it is new, give it a forecast, or the SKU that it "
            "replaces.",
        )
    unsold &= ~draft.refused
    draft.note(
        unsold & ~lots.follows,
        "The history has no sale of it. If it is new, give it a forecast, or the SKU that it "
        "replaces.",
    )
    if count := (unsold & ~lots.follows).sum():
        draft.notice(f"Not in the history, and so not stocked up: {counted(count, 'item')}.")
    owed = np.zeros(len(draft), dtype=bool) if stock is None else stock.on_hand < 0
    return Unbought(stopped | (unsold & ~owed), unsold)
