"""A table of SKUs with costs in, the same table with decisions out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import without_noise
from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.policies.budget import StockBudget, stock_budget
from stockbound.policies.costs import BOUNDARY_NOTE
from stockbound.policies.newsvendor import Newsvendor, newsvendor, periodic_review
from stockbound.policies.qr import worst_case_qr
from stockbound.tables.fields import FACTS, SKU, TARGETS, Field
from stockbound.tables.report import NOTE, Chart, Draft, Report
from stockbound.tables.table import Table

Defaults = Mapping[str, Any]
# A result's header, with its values and what it means.
Results = dict[str, tuple[Any, str]]

RATES = (Field("holding"), Field("ordering"), Field("shortage"))
_FILL_RATE = next(field for field in TARGETS if field.name == "fill_rate")
_MISSES = (Field("overage"), Field("underage"))
_PRICES = (Field("price"), Field("cost"), Field("salvage"))
_NORMAL_COSTS = ("normal_cost", "normal_worst_cost")

BUDGET_FIELDS = (SKU, *FACTS, Field("unit_cost"), Field("weight"), *TARGETS)


def qr_table(table: Table, defaults: Defaults) -> Report:
    """Q and r of least worst-case cost."""
    need(table, defaults, "yearly_demand", "holding", "ordering")
    need_either(table, defaults, ["shortage"], ["fill_rate"])
    draft, demand, inputs = _demand(table, defaults)
    policy = worst_case_qr(demand, **inputs)
    draft.note(policy.boundary, BOUNDARY_NOTE)
    normal, risk = policy.normal, policy.normal_risk
    draft.note(normal.boundary & ~policy.boundary, "The Normal answer is on the boundary, r = 0.")
    results: Results = {
        "order_qty": (policy.order_qty, "Q: the units to order each time."),
        "reorder_point": (policy.reorder_point, "r: order when the position is at or below it."),
        "yearly_cost": (policy.yearly_cost, "The most that this can cost a year, given the facts."),
        "safety_stock": (policy.safety_stock, "The reorder point less the mean, if that is known."),
        "expected_shortage": (policy.expected_shortage, "Units short per cycle, at worst."),
        "worst_fill_rate": (policy.fill_rate, "The share of demand met from stock, at worst."),
        "normal_qty": (normal.order_qty, "Q for Normal demand, where mean and sd are known."),
        "normal_reorder": (normal.reorder_point, "r for Normal demand."),
        "normal_cost": (normal.yearly_cost, "What that pair costs if demand is Normal."),
        "normal_worst_cost": (risk.yearly_cost, "What it can cost if demand is not."),
        "normal_worst_fill_rate": (risk.fill_rate, "Its fill rate in that worst case."),
    }
    hidden = ("safety_stock", "expected_shortage", "normal_cost", "normal_worst_fill_rate")
    return finish(draft, "Order quantities", results, hidden)


def newsvendor_table(table: Table, defaults: Defaults) -> Report:
    """One season's purchases."""
    need_either(table, defaults, ["overage", "underage"], ["price", "cost"])
    draft, demand, inputs = _demand(table, defaults)
    # A flag of one way to give costs must not spoil the rows that use the other.
    for own, other in ((_MISSES, _PRICES), (_PRICES, _MISSES)):
        uses_own = np.any([~np.isnan(draft.numbers(field.name)) for field in own], axis=0)
        for field in other:
            inputs[field.name] = np.where(uses_own, draft.numbers(field.name), inputs[field.name])
    results = _answers(newsvendor(demand, **inputs), "quantity", "The purchase")
    priced = ~np.isnan(inputs["price"])
    if not priced.any():
        results = {name: result for name, result in results.items() if "profit" not in name}
    hidden = ["best_cost", "best_profit", "regret_cost", "regret_profit", *_NORMAL_COSTS]
    return finish(draft, "Newsvendor", results, hidden + ["worst_cost"] * bool(priced.all()))


def review_table(table: Table, defaults: Defaults) -> Report:
    """Order-up-to levels."""
    need(table, defaults, "overage", "underage", "review", "lead_time")
    draft, demand, inputs = _demand(table, defaults)
    results = _answers(periodic_review(demand, **inputs), "order_up_to", "The level S")
    draft.note(
        ~np.isnan(demand.mode) & (inputs["review"] + inputs["lead_time"] > 1),
        "The mode is not used, as it does not carry over to a sum of periods.",
    )
    results = {name: result for name, result in results.items() if "profit" not in name}
    return finish(draft, "Periodic review", results, ("best_cost", "regret_cost", *_NORMAL_COSTS))


DECISIONS = {
    "qr": ((SKU, *FACTS, Field("yearly_demand"), *RATES, _FILL_RATE), qr_table),
    "newsvendor": ((SKU, *FACTS, *_MISSES, *_PRICES), newsvendor_table),
    "periodic-review": ((SKU, *FACTS, *_MISSES, Field("review"), Field("lead_time")), review_table),
}
"""By command, the fields with which to read a table, and what answers it."""


def budget_table(table: Table, defaults: Defaults, budget: float) -> tuple[Report, StockBudget]:
    """Reorder points within a budget for a table read with :data:`BUDGET_FIELDS`."""
    need(table, defaults, "unit_cost")
    draft, demand, inputs = _demand(table, defaults)
    plan = stock_budget(demand, budget=budget, **inputs)
    if not draft.refused.all():
        draft.notice(
            f"Spent {plan.spent:,.2f} of {budget:,.2f}. At worst {plan.total_shortage:,.2f} units "
            f"are short a cycle{', weighted' * table.has('weight')}; at least {plan.service:.1%} "
            "of lead-time demand is met from stock."
        )
    if plan.least_budget:
        draft.notice(f"The service floors take {plan.least_budget:,.2f} of it.")
    if plan.gap:
        draft.notice(f"No other plan has a total shortage lower by more than {plan.gap:.2g}.")
    if draft.refused.any():
        draft.notice("Refused rows got nothing; the others share the whole budget.")
    results: Results = {
        "reorder_units": (plan.reorder_units, "The reorder point, in whole units."),
        "investment": (plan.investment, "The reorder point times the unit cost."),
        "expected_shortage": (plan.expected_shortage, "Units short per cycle, at worst."),
        "floor_units": (plan.floor_units, "The least reorder point that meets the row's floor."),
    }
    return finish(draft, "Budget", results), plan


def curve_table(plan: StockBudget) -> Report:
    """Budget against service, with its chart."""
    formats = {"budget": "#,##0", "service": "0.0%"}
    meaning = "The weighted share of lead-time demand met from stock, at worst."
    title = "What each budget guarantees"
    return Report.of(
        "Budget and service",
        plan.curve()._asdict(),
        formats=formats,
        glossary={"service": meaning},
        charts=[Chart("scatter", title, "budget", ("service",), "Budget", "Service")],
    )


def need(table: Table, defaults: Defaults, *names: str) -> None:
    """Stop where neither a column nor a flag gives one of these, so that no row could work."""
    if missing := _missing(table, defaults, names):
        raise InputError(table.lacks(missing) + _for_all_rows(missing[0]))


def read_numbers(draft: Draft, defaults: Defaults) -> dict[str, NDArray[np.float64]]:
    """Every field that holds numbers, with ``defaults`` in the blank cells."""
    draft.name_unread(NOTE)
    names = [name for name, field in draft.table.fields.items() if field.kind != "text"]
    given = {name: float(defaults[name]) for name in names if defaults.get(name) is not None}
    if given:
        used = ", ".join(f"{name} {show(value)}" for name, value in given.items())
        draft.notice(f"Where the table gives none: {used}.")
    return {name: draft.numbers(name, given.get(name)) for name in names}


def finish(draft: Draft, name: str, results: Results, hidden: Sequence[str] = ()) -> Report:
    """The table with its results. A terminal leaves out the inputs and the ``hidden`` results."""
    return draft.finish(
        name,
        {header: _tidy(values) for header, (values, _) in results.items()},
        glossary={header: meaning for header, (_, meaning) in results.items()},
        formats={header: "0.00%" for header in results if header.endswith("fill_rate")},
        shown=(SKU.name, *(header for header in results if header not in hidden), NOTE),
    )


def _for_all_rows(name: str) -> str:
    return advice("To give one value for all rows, {}.", **{name: "N"})


def _tidy(values: Any) -> Any:
    return without_noise(values) if values.dtype.kind == "f" else values


def _missing(table: Table, defaults: Defaults, names: Sequence[str]) -> list[str]:
    return [name for name in names if not table.has(name) and defaults.get(name) is None]


def need_either(table: Table, defaults: Defaults, first: list[str], second: list[str]) -> None:
    if _missing(table, defaults, first) and _missing(table, defaults, second):
        raise InputError(
            f"{table.source} needs {' and '.join(first)}, or else {' and '.join(second)}. "
            + table.contents
            + advice("Rename one, or {}.", columns={first[0]: "HEADER"})
            + _for_all_rows(first[0])
        )


def _demand(table: Table, defaults: Defaults) -> tuple[Draft, Demand, dict[str, Any]]:
    """The report to be, the table's facts, and its other numbers."""
    need_either(table, defaults, ["high"], ["mean", "sd"])
    draft = Draft(table)
    inputs = read_numbers(draft, defaults)
    facts = {field.name: inputs.pop(field.name) for field in FACTS}
    return draft, Demand(**facts, refusals=draft.refusals), inputs


def _answers(answer: Newsvendor, level: str, what: str) -> Results:
    worst, best, regret, normal = answer.worst, answer.best, answer.regret, answer.normal
    return {
        level: (worst.quantity, f"{what} whose worst-case cost is least."),
        "worst_cost": (worst.cost, "Its expected cost of left-overs and shortages, at worst."),
        "worst_profit": (worst.profit, "Its expected profit, at worst."),
        f"best_{level}": (best.quantity, f"{what} for the kindest distribution. No guarantee."),
        "best_cost": (best.cost, "The expected cost in that best case."),
        "best_profit": (best.profit, "The expected profit in that best case."),
        f"regret_{level}": (regret.quantity, f"{what} of least maximum regret."),
        "max_regret": (
            regret.regret,
            "The most that it can lose against knowing the distribution.",
        ),
        "regret_cost": (regret.cost, "Its expected cost, at worst."),
        "regret_profit": (regret.profit, "Its expected profit, at worst."),
        f"normal_{level}": (normal.quantity, f"{what} for Normal demand, given a mean and an sd."),
        "normal_cost": (normal.cost, "Its expected cost if demand is Normal."),
        "normal_worst_cost": (normal.worst_cost, "What it can cost if demand is not."),
    }
