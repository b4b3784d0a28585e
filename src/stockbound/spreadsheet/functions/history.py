"""From a range of demand per period to the facts, the mode and the reorder point."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from stockbound.bounds.facts import FACT_NAMES
from stockbound.bounds.rows import Numbers, Refusals
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import LOST_SALES

if TYPE_CHECKING:
    from stockbound.demand.history import Estimate
    from stockbound.tables.history.model import History

FUNCTIONS = Functions()
EXAMPLE = "{12,7,9,14,8,10,11,6,13,9,10,12}"


def each(name: str, help: str) -> Argument:
    """One cell for all SKUs, or a column with one cell a SKU."""
    return Argument(name, help, Kind.RANGE, optional=True)


HISTORY = Argument(
    "history",
    "Demand per period, oldest first: one row a SKU, or one SKU's column. A blank is not observed.",
    Kind.RANGE,
)
LEAD_TIME = Argument("lead_time", "In periods of the history; may be fractional.", Kind.RANGE)
# By the column of an item table that each stands for.
_NUMBERS = {
    "lead_time": LEAD_TIME,
    "fill_rate": each("fill", "Target: share of demand met from stock, such as 95%."),
    "max_stockout": each("p", "Target: largest chance of a stock-out per order cycle, such as 5%."),
    "order_qty": each("qty", "Units ordered at a time. If blank, the mean lead-time demand."),
    "lead_time_sd": each("lead_time_sd", "The lead time's standard deviation, if it varies."),
    "review_period": each("review", "Periods between looks at the stock. 0 if blank."),
    "high": each(
        "b", "The most that lead-time demand can be, if you know. It overrules the estimate."
    ),
    "mode": each(
        "mode", "The most likely lead-time demand, if you know. It overrules the estimate."
    ),
}
_RECIPE = Argument(
    "recipe",
    '"calibrated" (if blank), or the papers\' "paper-mode" or "paper-sd".',
    Kind.CHOICE,
    optional=True,
    choices=("calibrated", "paper-mode", "paper-sd"),
)
_ARGUMENTS = (HISTORY, *_NUMBERS.values(), LOST_SALES, _RECIPE)


def history_of(cells: Numbers) -> "History":
    from stockbound.tables.history.model import History

    return History.of(cells.T if cells.shape[1] == 1 else cells)


def _estimate(given: Given) -> tuple["Estimate", Numbers, Refusals]:
    """The estimate, the history with one row a SKU, and the rows refused."""
    from stockbound.demand.history import per_sku
    from stockbound.planning.from_history import estimate_items
    from stockbound.planning.joining import join

    history = history_of(given["history"])
    numbers = {
        name: per_sku(name, given[argument.name].ravel(), len(history.demand))
        for name, argument in _NUMBERS.items()
        if not np.isnan(given[argument.name]).all()
    }
    inputs = join(history, None, numbers | given.only("lost_sales"))
    return estimate_items(inputs, given["recipe"])[0], history.demand, inputs.draft.refusals


def spill(rows: Numbers, columns: list[Numbers], refusals: Refusals) -> list[list[Any]]:
    """A refused row is #NUM!. An unknown fact is blank, as is an empty row among others."""
    unused = np.isnan(rows).all(axis=1) & ~np.isnan(rows).all()
    return [
        [None if empty else np.nan if refused else x if x == x else None for x in row]
        for row, refused, empty in zip(
            np.column_stack(columns).tolist(), refusals.mask, unused, strict=True
        )
    ]


@FUNCTIONS.table(
    "HISTORY_REORDER",
    "The worst-case reorder point from sales history, one a SKU. Give all SKUs in one range: "
    "30 or more calibrate each other.",
    _ARGUMENTS,
    f"{EXAMPLE}, 2, 0.95",
    ("reorder_point",),
)
def _reorder(given: Given) -> list[list[Any]]:
    estimate, rows, refused = _estimate(given)
    return spill(rows, [estimate.reorder_point], refused)


@FUNCTIONS.table(
    "HISTORY_FACTS",
    "The facts about lead-time demand behind HISTORY_REORDER, one row a SKU. The mode is blank "
    "where the history does not support a single peak.",
    _ARGUMENTS,
    f"{EXAMPLE}, 2, 0.95",
    FACT_NAMES,
)
def _facts(given: Given) -> list[list[Any]]:
    estimate, rows, refused = _estimate(given)
    return spill(rows, [getattr(estimate.demand, name) for name in FACT_NAMES], refused)


@FUNCTIONS.table(
    "HISTORY_MODE",
    "The most likely demand by Dalenius' method, one a SKU, whether or not there is one peak.",
    (HISTORY, replace(LEAD_TIME, help="In periods. 1 if blank.", optional=True, default=1.0)),
    EXAMPLE,
    ("mode",),
)
def _mode(given: Given) -> list[list[Any]]:
    from stockbound.demand.history import read_times
    from stockbound.demand.samples import summarise

    rows = history_of(given["history"]).demand
    refused = Refusals(len(rows))
    times = read_times(len(rows), given["lead_time"].ravel(), None, None, refused)
    mode = summarise(rows, times.lead).mode
    refused.add(mode != mode, "The history holds no whole lead time.")
    return spill(rows, [mode], refused)
