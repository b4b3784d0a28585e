"""From a range of demand per period to a forecast, and to the level to order up to."""

from dataclasses import replace
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers, Refusals, whole_number
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import LOST_SALES
from stockbound.spreadsheet.functions.history import (
    EXAMPLE,
    HISTORY,
    LEAD_TIME,
    each,
    history_of,
    spill,
)

FUNCTIONS = Functions()
_FURTHEST = 260
_PERIOD = Argument(
    "period",
    'What a cell of the history covers: "day", "week" or "month". If blank, no season is sought.',
    Kind.CHOICE,
    optional=True,
    choices=("none", "day", "week", "month"),
)
_NUMBERS = {
    "lead_time": LEAD_TIME,
    "fill_rate": each("fill", "Target: share of the whole range's demand to meet, such as 95%."),
    "review_period": each("review", "Periods until the next order. 1 if blank."),
    "unit_cost": each("unit_cost", "With it, the target is met on the least money."),
    "max_stockout": each("p", "Target: chance that an item runs out before a delivery."),
    "holding_cost": each("holding", "To order by cost: that of a unit left at a period's end."),
    "shortage_cost": each("shortage", "To order by cost: that of a unit short."),
    "lead_time_sd": each("lead_time_sd", "The lead time's standard deviation, if it varies."),
}
_EACH_SKU = replace(
    LOST_SALES, name="each_sku", help="TRUE guarantees the target for each item on its own."
)
_TERMS = tuple(_NUMBERS.values())
_LEVELS = ("order_up_to", "forecast", "spread", "worst_fill_rate")


def _read(given: Given) -> tuple[Numbers, dict[str, Any], Refusals]:
    """The history with one row a SKU, its period as a keyword, and the rows refused."""
    rows = history_of(given["history"]).demand
    refusals = Refusals(len(rows))
    refusals.add(np.isnan(rows).all(axis=1), "No period was observed.")
    return rows, {"period": None if given["period"] == "none" else given["period"]}, refusals


@FUNCTIONS.table(
    "DEMAND_FORECAST",
    "The demand expected in each coming period: one row a SKU, and one column a period. Give "
    "all SKUs in one range, so that they learn their seasons from each other.",
    (
        HISTORY,
        Argument("periods", "How many periods ahead. 1 if blank.", optional=True, default=1.0),
        _PERIOD,
    ),
    f"{EXAMPLE}, 3",
)
def _forecast(given: Given) -> list[list[Any]]:
    from stockbound.replenishing.forecasting import forecast

    periods = whole_number("periods", given["periods"], 1, _FURTHEST)
    rows, terms, refused = _read(given)
    return spill(rows, list(forecast(rows, periods, refusals=refused, **terms).mean.T), refused)


@FUNCTIONS.table(
    "ORDER_UP_TO",
    "The stock position to order up to in this period, as on the Orders sheet, with the "
    "forecast behind it: one row a SKU. Give all SKUs in one range, as they share the target.",
    (HISTORY, *_TERMS[:3], _PERIOD, *_TERMS[3:], LOST_SALES, _EACH_SKU),
    f"{EXAMPLE}, 2, 0.95",
    _LEVELS,
)
def _levels(given: Given) -> list[list[Any]]:
    from stockbound.replenishing.engine import replenish

    rows, terms, refused = _read(given)
    terms |= {name: given[argument.name].ravel() for name, argument in _NUMBERS.items()}
    result = replenish(rows, refusals=refused, **terms, **given.only("lost_sales", "each_sku"))
    return spill(rows, [getattr(result, name) for name in _LEVELS], refused)
