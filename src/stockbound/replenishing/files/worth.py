"""What a unit short loses, by which service is counted."""

import numpy as np
from numpy.typing import NDArray

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.replenishing.files.fields import PRICE
from stockbound.tables.history.model import Floats
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.words import counted

_NEEDS = {"cost": "unit_cost", "price": "price", "margin": "price and unit_cost"}
_LEAST_MARGIN = 0.01  # of the price


def read_prices(inputs: Inputs, needed: bool) -> Floats:
    """Each row's selling price. One that cannot be read refuses its row only if it is needed."""

    def read(table: Table, remarks: Remarks) -> Floats:
        if not table.has(PRICE.name):
            return np.full(len(table), np.nan)
        try:
            prices = remarks.accept(table.parse(PRICE.name))
        except InputError:
            if needed:
                raise
            return np.full(len(table), np.nan)
        remarks.refuse(prices < 0, "price must be 0 or more; it is {}.", prices)
        return np.where(prices > 0, prices, np.nan)

    draft, source = inputs.draft, inputs.source
    own = inputs.lots.filled(read(draft.table, draft if needed else Remarks(len(draft))))
    theirs = read(inputs.history.table, faults := Remarks(len(inputs.history.table)))
    taken = np.isnan(own) & (source >= 0)
    draft.refuse(needed & taken & faults.refused[source], faults.refusals.reasons().get, source)
    return np.where(taken, theirs[source], own)


def unit_values(
    inputs: Inputs, prices: Floats, count_in: str, units_will_do: bool, rows: NDArray[np.bool_]
) -> tuple[str, Floats]:
    """What service is counted in, and each of the ``rows``' value of a unit; NaN for units."""
    draft, cost = inputs.draft, inputs.settings["unit_cost"]
    margin = np.maximum(prices - cost, _LEAST_MARGIN * prices)
    values = {"cost": cost, "price": prices, "margin": margin}.get(count_in, cost * np.nan)
    listed = rows & ~draft.refused & ~inputs.lots.follows
    if count_in == "units" or not listed.any():
        return "units", cost * np.nan
    needs = _NEEDS[count_in]
    if not (values > 0).any():
        if not units_will_do:
            raise InputError(
                f"Counting service by {count_in} takes each item's {needs}, and no item has that."
                + advice("Add it to the table of items, or {}.", count_in=None)
            )
        draft.notice(f"Service is counted in units, as no item has a {needs}.")
        return "units", cost * np.nan
    if (unknown := listed & ~(values > 0)).any():
        draft.note(unknown, f"It has no {needs}, so it counts as an item of middling value.")
        draft.notice(f"No {needs} for {counted(unknown.sum(), 'item')}: counted as middling.")
    if count_in == "margin":
        thin = listed & (margin > prices - cost)
        draft.note(
            thin, f"It has next to no margin, and counts at {_LEAST_MARGIN:.0%} of its price."
        )
    return count_in, np.where(values > 0, values, np.nan)
