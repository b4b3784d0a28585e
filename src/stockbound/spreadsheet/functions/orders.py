"""From a range of demand per period to a forecast, and to the level to order up to."""

from dataclasses import replace
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers, Refusals
from stockbound.errors import InputError
from stockbound.spreadsheet.declaration import Argument, Function, Kind, Result
from stockbound.spreadsheet.functions.bounds import LOST_SALES
from stockbound.spreadsheet.functions.history import (
    EXAMPLE,
    HISTORY,
    LEAD_TIME,
    each,
    history_of,
    spill,
)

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
_LEVELS = ("order_up_to", "forecast", "spread", "worst_fill_rate")


def _read(cells: Numbers, period: str) -> tuple[Numbers, dict[str, Any], Refusals]:
    """The history with one row a SKU, its period as a keyword, and the rows refused."""
    rows = history_of(cells).demand
    refusals = Refusals(len(rows))
    refusals.add(np.isnan(rows).all(axis=1), "No period was observed.")
    return rows, {"period": None if period == "none" else period}, refusals


def _forecast(
    history: Numbers, periods: float, period: str, refusals: Refusals | None
) -> list[list[Any]]:
    if not 1 <= periods <= _FURTHEST or periods % 1:
        raise InputError(
            f"periods must be a whole number from 1 to {_FURTHEST}; it is {periods:g}."
        )
    from stockbound.replenishing.forecast.outlook import make_forecast
    from stockbound.replenishing.inputs import read_request

    rows, given, refused = _read(history, period)
    # The forecast stage ignores the target, but a request has one.
    request = read_request(rows, given | {"lead_time": 0, "fill_rate": 0.9}, refused)
    return spill(rows, list(make_forecast(request).by_period(int(periods)).T), refused)


def _levels(history: Numbers, *values: Any, refusals: Refusals | None) -> list[list[Any]]:
    from stockbound.demand.history import per_sku
    from stockbound.replenishing.engine import replenish

    *ranges, lost_sales, each_sku = values
    period, count = ranges.pop(3), len(history) if history.shape[1] > 1 else 1
    terms = {
        name: per_sku(name, numbers.ravel(), count)
        for name, numbers in zip(_NUMBERS, ranges, strict=True)
        if name == "lead_time" or not np.isnan(numbers).all()
    }
    rows, given, refused = _read(history, period)
    given |= terms | {"lost_sales": lost_sales, "each_sku": each_sku}
    result = replenish(rows, refusals=refused, **given)
    return spill(rows, [getattr(result, name) for name in _LEVELS], refused)


_TERMS = tuple(_NUMBERS.values())

FUNCTIONS = (
    Function(
        "DEMAND_FORECAST",
        "The demand expected in each coming period: one row a SKU, and one column a period. Give "
        "all SKUs in one range, so that they learn their seasons from each other.",
        (
            HISTORY,
            Argument("periods", "How many periods ahead. 1 if blank.", optional=True, default=1.0),
            _PERIOD,
        ),
        _forecast,
        f"{EXAMPLE}, 3",
        Result.TABLE,
    ),
    Function(
        "ORDER_UP_TO",
        "The stock position to order up to in this period, as on the Orders sheet, with the "
        "forecast behind it: one row a SKU. Give all SKUs in one range, as they share the target.",
        (HISTORY, *_TERMS[:3], _PERIOD, *_TERMS[3:], LOST_SALES, _EACH_SKU),
        _levels,
        f"{EXAMPLE}, 2, 0.95",
        Result.TABLE,
        _LEVELS,
    ),
)
