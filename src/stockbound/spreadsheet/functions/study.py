"""The simulation study of Janssens, Verdonck and Ramaekers (2020)."""

from typing import Any

import numpy as np

from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import SHORTAGE

FUNCTIONS = Functions()

_WAYS = ("Normal", "mean and sd", "mean and mode")
_COLUMNS = (
    *("largest seen", "mean", "second moment", "mode"),
    *(f"reorder point: {way}" for way in _WAYS),
    *(f"units short: {way}" for way in _WAYS),
)


@FUNCTIONS.table(
    "SIMULATION_STUDY",
    "Draws a short history from a triangle for each seed, and plans from it in three ways. A "
    "row has the sample's facts, the reorder points, and the shortage that each really gives.",
    (
        Argument("d_min", "The least that demand during the lead time really is."),
        Argument("d_mode", "Its most likely value."),
        Argument("d_max", "The most that it really is."),
        SHORTAGE,
        Argument("seeds", "A whole number for each run; 1,000 runs at most.", Kind.RANGE),
        Argument("periods", "Lead times seen, 2 to 1,000. 20 if blank.", optional=True, default=20),
    ),
    "0, 25, 50, 2.25, {6953867; 9576389}",
    _COLUMNS,
)
def _study(given: Given) -> list[Any]:
    from stockbound.demand.study import simulation_study

    triangle = [given["d_min"], given["d_mode"], given["d_max"]]
    used = ~np.isnan(seeds := given["seeds"].ravel())
    rows = np.full((len(seeds), len(_COLUMNS)), None)
    runs = simulation_study(triangle, given["z3"], seeds=seeds[used], periods=given["periods"])
    rows[used] = np.transpose(runs)
    return rows.tolist()
