"""Reorder points that meet the target under every demand distribution that fits the facts.

>>> import stockbound as sb
>>> sb.Demand(high=50, mean=25, mode=32).reorder_point(max_shortage=2.25).worst
35.0
"""

from importlib import import_module
from typing import Any

from stockbound.errors import FileError, InputError, StockboundError

__version__ = "1.1.0"

# Names load on first use, so that the command line and a single cell pay only for what they need.
_EXPORTS = {
    "api": ("Plan", "order_list", "plan"),
    "bounds.demand": ("Demand",),
    "bounds.bisection": ("bisect",),
    "bounds.cases": ("Bounds",),
    "bounds.lp": ("LinearProgram",),
    "bounds.milp": ("newsvendor_milp", "reorder_milp"),
    "bounds.mixture": ("Mixture",),
    "bounds.rows": ("Refusals",),
    "demand.convolution": ("lead_time_demand",),
    "demand.fitting": ("describe_demand", "fit_demand"),
    "demand.history": ("Estimate", "estimate_demand"),
    "demand.mode": ("dalenius_mode",),
    "demand.named": ("Gamma", "Normal", "Triangular", "Uniform"),
    "demand.simulation": ("simulate_lead_time_demand",),
    "demand.study": ("simulation_study",),
    "planning.backtest": ("Backtest", "backtest"),
    "planning.ordering": ("order_now",),
    "planning.sensitivity": (
        "combined_errors",
        "reorder_by_high",
        "reorder_by_mode",
        "reorder_with_mode_between",
        "reorder_with_optimism",
        "ten_percent_variants",
        "value_of_facts",
    ),
    "policies.budget": ("stock_budget",),
    "policies.new_product": ("new_product", "new_product_from_fit"),
    "policies.newsvendor": ("newsvendor", "periodic_review"),
    "policies.qr": ("worst_case_qr",),
    "policies.room.model": ("stock_room",),
    "policies.room.simulation": ("simulate",),
    "replenishing.engine": ("replenish",),
    "replenishing.files.order_list": ("OrderList",),
    "replenishing.forecasting": ("Forecast", "forecast"),
    "replenishing.replay": ("replay_replenish",),
    "replenishing.result": ("Replenishment",),
    "spreadsheet.headless": ("Recalculation", "recalc"),
    "tables.options": ("ReadOptions",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = ["FileError", "InputError", "StockboundError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stockbound' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"stockbound.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
