"""Saying what the levels rest on: what was measured, what was proved, and what was assumed."""

import numpy as np

from stockbound.replenishing.forecast.model import Model
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.calibration import Calibration
from stockbound.words import counted

_CREDIBLE = 0.75
_NOTICED = 0.005


def describe(
    request: Request,
    model: Model,
    calibration: Calibration,
    shortfall: float,
    likely: tuple[float, float],
) -> str:
    """``shortfall`` is how far the service to expect falls below the lowest target."""
    terms, backtest, sold = request.terms, calibration.backtest, model.state.sale_count.any()
    served = ~np.isnan(terms.fill_rate) | ~np.isnan(terms.max_stockout)
    ranged = (served & (terms.each_sku != 1)).any()
    words = []
    if not sold:
        words.append(
            "The history has no sales, so nothing is forecast or stocked unless you give a "
            "forecast of your own."
        )
    elif backtest is None or calibration.credibility < _CREDIBLE:
        words.append(
            "There is too little history to measure the service on, so the answer leans on a "
            "cautious rule: recent demand, with a widened spread."
        )
    elif ranged:
        periods = counted(backtest.weight.shape[1], f"recent {request.period or 'period'}")
        items = counted(len(backtest.items), "item")
        words.append(
            "The service is measured, not proved: the safety stock is set for the target over "
            f"the range as a whole, by a replay of {periods} of {items}. Single items will get "
            "more or less."
        )
    words += model.left_out() if sold else []
    if ranged and not np.isnan(likely[0]):
        words.append(
            f"About four times in five, the next dozen {request.period or 'period'}s will give "
            f"{likely[0]:.1%} to {likely[1]:.1%}."
        )
    if sold and request.sold_out is None:
        words.append(
            "If the history is sales and shelves ran empty, the service may be lower than stated."
        )
    if ranged and shortfall > _NOTICED:
        words.append(
            f"Expect {100 * shortfall:.1f} points less than the target: max_stock, or bursts of "
            "demand that nothing foretold, put it out of reach."
        )
    if (terms.fill_rate > 0).any() and (terms.unit_value > 0).any():
        words.append("The fill rate is a share of the value of demand, not of its units.")
    elif ranged and (terms.unit_cost > 0).any():
        words.append("Cheap items get more cover than dear ones, to hold the least money.")
    if (terms.each_sku == 1).any():
        words.append(
            "With each_sku, an item's target is proved for any demand with its forecast and "
            "spread. Those two are estimates, and periods are taken as independent."
        )
    if (terms.holding_cost > 0).any():
        words.append(
            "Orders by cost balance holding against shortage under the forecast, and promise no "
            "level of service."
        )
    return " ".join(words)
