"""Decisions by cost: (Q, r), the newsvendor, periodic review and a stock budget."""

from dataclasses import replace
from typing import Any

import numpy as np

from stockbound.bounds.rows import Numbers, Refusals
from stockbound.errors import InputError
from stockbound.policies.budget import StockBudget, stock_budget
from stockbound.policies.newsvendor import Newsvendor, newsvendor, periodic_review
from stockbound.policies.qr import worst_case_qr
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import ANY_TARGETS, FILL, MEAN, with_facts

FUNCTIONS = Functions()

HOLDING = Argument("holding", "Cost of holding one unit for a year.")
ORDERING = Argument("ordering", "Cost of placing one order.")
SHORTAGE_COST = Argument("shortage", "Cost of each unit short.")
_YEARLY_COSTS = (Argument("yearly_demand", "Units needed in a year."), HOLDING, ORDERING)
OVERAGE = Argument("overage", "Cost of each unit left over.")
UNDERAGE = Argument("underage", "Cost of each unit short.")
_UNIT_COST = Argument("unit_cost", "What one unit of stock costs.")
_WEIGHT = Argument("weight", "What a unit short counts for. 1 if blank.", Kind.FACT, optional=True)
_WEIGHT_AND_FLOORS = (_WEIGHT, *ANY_TARGETS[:4])

POLICY_COLUMNS = ("Q", "r", "yearly cost", "safety stock", "expected shortage", "fill rate")
_QR_COLUMNS = (
    *POLICY_COLUMNS,
    *("Normal Q", "Normal r", "Normal cost", "Normal worst cost", "Normal worst fill rate"),
    "note",
)


def blank_unknown(values: Numbers) -> Any:
    """Empty text for a figure that the facts leave open, which is not an error."""
    return np.where(np.isnan(values), np.array(""), np.asarray(values, dtype=object))


def boundary_note(boundary: Any) -> Any:
    """The words for a policy whose reorder point is at its lower limit, and otherwise "OK"."""
    return np.where(boundary, "Shortage is so cheap that no reorder point above 0 pays.", "OK")


def single(name: str, given: Given) -> float:
    """An argument that is one number for all rows. NaN if all of them were refused."""
    values, refusals = given[name], given.refusals
    distinct = np.unique(values if refusals is None else values[~refusals.mask])
    if distinct.size > 1:
        raise InputError(f"{name} must be one number.")
    return float(distinct[0]) if distinct.size else np.nan


def _over(period: str, *own: Argument) -> tuple[Argument, ...]:
    """The facts, described as demand over something other than the lead time."""
    mean = replace(MEAN, help=f"Mean demand in {period}. Blank if not known.")
    return with_facts(*own, mean=mean)


def _answers(level: str, outcome: str) -> tuple[str, ...]:
    cases = (
        f"worst-case {level}",
        f"guaranteed {outcome}",
        f"best-case {level}",
        f"best {outcome}",
    )
    return (*cases, f"least-regret {level}", "maximum regret", f"its guaranteed {outcome}")


_PRICED = _over(
    "the season",
    Argument("price", "What a unit sells for."),
    Argument("cost", "What a unit costs to buy."),
    Argument("salvage", "What a unit left over brings in. 0 if blank.", default=0.0),
)
_REVIEWED = _over(
    "one period",
    OVERAGE,
    UNDERAGE,
    Argument("review", "Periods from one order to the next."),
    Argument("lead_time", "Periods from an order to its delivery."),
)


@FUNCTIONS.row(
    "WORSTCASE_QR",
    "The order quantity Q and reorder point r of least worst-case yearly cost, as a row, "
    "beside the textbook Normal answer.",
    with_facts(*_YEARLY_COSTS, SHORTAGE_COST),
    "108.33, , , 1300, 0.225, 8, 7.5, 43.3",
    _QR_COLUMNS,
)
def _qr(given: Given) -> list[Any]:
    costs = given.only("yearly_demand", "holding", "ordering", "shortage")
    policy = worst_case_qr(given.demand(), **costs, fill_rate=given.get("fill"))
    normal, risk = policy.normal, policy.normal_risk
    return [
        policy.order_qty,
        policy.reorder_point,
        policy.yearly_cost,
        blank_unknown(policy.safety_stock),
        policy.expected_shortage,
        policy.fill_rate,
        *map(blank_unknown, (normal.order_qty, normal.reorder_point, normal.yearly_cost)),
        *map(blank_unknown, (risk.yearly_cost, risk.fill_rate)),
        boundary_note(policy.boundary),
    ]


@FUNCTIONS.row(
    "WORSTCASE_QR_FILLRATE",
    "The cheapest order quantity Q and reorder point r that guarantee a fill rate, as a row, "
    "beside the textbook Normal answer.",
    with_facts(
        *_YEARLY_COSTS,
        FILL,
        Argument("shortage", "Cost of each unit short. 0 if blank.", optional=True, default=0),
    ),
    "108.33, , , 1300, 0.225, 8, 0.98, 43.3",
    _QR_COLUMNS,
)
def _qr_fill_rate(given: Given) -> list[Any]:
    return _qr(given)


@FUNCTIONS.cell(
    "WORSTCASE_NEWSVENDOR",
    "How much to buy for one season so that the worst-case cost is least.",
    _over("the season", OVERAGE, UNDERAGE),
    "20, , 50, 0.35, 0.55, 14.142",
)
def _quantity(given: Given) -> Numbers:
    return newsvendor(given.demand(), **given.only("overage", "underage")).worst.quantity


@FUNCTIONS.row(
    "NEWSVENDOR_COSTS",
    "How much to buy for one season, as a row: for the worst case, for the best case and for "
    "least maximum regret, each with its cost.",
    _over("the season", OVERAGE, UNDERAGE),
    "20, , 50, 0.35, 0.55, 14.142",
    _answers("quantity", "cost"),
)
def _costs(given: Given) -> list[Numbers]:
    given.update(review=1.0, lead_time=0.0)
    return _review(given)


def _priced(given: Given) -> Newsvendor:
    return newsvendor(given.demand(), **given.only("price", "cost", "salvage"))


def _reviewed(given: Given) -> Newsvendor:
    terms = given.only("overage", "underage", "review", "lead_time")
    return periodic_review(given.demand(), **terms)


@FUNCTIONS.row(
    "NEWSVENDOR_PROFITS",
    "How much to buy for one season, from prices, as a row: for the worst case, for the best "
    "case and for least maximum regret, each with its profit.",
    _PRICED,
    "20, , 50, 15.5, 10, 6.5, 14.142",
    _answers("quantity", "profit"),
)
def _profits(given: Given) -> list[Numbers]:
    answer = _priced(given)
    worst, best, regret = answer.worst, answer.best, answer.regret
    return [worst.quantity, worst.profit, best.quantity, best.profit, *regret[:2], regret.profit]


@FUNCTIONS.row(
    "PERIODIC_REVIEW",
    "The level S to order up to at each review, from the facts of one period, as a row: for "
    "the worst case, for the best case and for least maximum regret, each with its cost.",
    _REVIEWED,
    "100, , 200, 1, 9, 1, 3, 30",
    _answers("S", "cost"),
)
def _review(given: Given) -> list[Numbers]:
    answer = _reviewed(given)
    return [*answer.worst[:2], *answer.best[:2], *answer.regret[:3]]


@FUNCTIONS.row(
    "NEWSVENDOR_PROFITS_NORMAL",
    "The textbook purchase for Normal demand, as a row, with its profit if demand is Normal "
    "and at worst. Blank without an sd, or if left-overs cost nothing.",
    _PRICED,
    "20, , 50, 15.5, 10, 6.5, 14.142",
    ("Normal quantity", "profit if Normal", "its guaranteed profit"),
)
def _normal_profits(given: Given) -> list[Numbers]:
    normal = _priced(given).normal
    return list(map(blank_unknown, (normal.quantity, normal.profit, normal.worst_profit)))


@FUNCTIONS.row(
    "PERIODIC_REVIEW_NORMAL",
    "The textbook S for Normal demand, as a row, with its cost if demand is Normal and at "
    "worst. Blank without an sd. Review 1 with lead time 0 is the newsvendor.",
    _REVIEWED,
    "100, , 200, 1, 9, 1, 3, 30",
    ("Normal S", "cost if Normal", "its guaranteed cost"),
)
def _normal_review(given: Given) -> list[Numbers]:
    normal = _reviewed(given).normal
    return list(map(blank_unknown, (normal.quantity, normal.cost, normal.worst_cost)))


def _plan(given: Given, budget: float | None) -> StockBudget:
    terms = given.only("unit_cost", "weight") | given.targets()
    return stock_budget(given.demand(), budget=budget, **terms)


@FUNCTIONS.row(
    "BUDGET_REORDER",
    "Shares a budget among columns of SKUs: the whole-unit reorder points of least total "
    "worst-case shortage. Targets are optional floors; #NUM! if the budget cannot meet them.",
    with_facts(
        _UNIT_COST,
        Argument("budget", "The most that unit cost times reorder point may add up to."),
        *_WEIGHT_AND_FLOORS,
    ),
    "{25; 30}, , {50; 80}, {4; 1}, 200, {10; 20}",
    ("reorder units", "investment", "expected shortage", "floor units"),
)
def _budget(given: Given) -> list[Numbers]:
    budget = single("budget", given)
    plan = _plan(given, None if np.isnan(budget) else budget)
    return [plan.reorder_units, plan.investment, plan.expected_shortage, plan.floor_units]


@FUNCTIONS.table(
    "BUDGET_CURVE",
    "Budget against guaranteed service for columns of SKUs, as a table of 21 rows. The first "
    "is the least budget that meets the floors. SKUs that BUDGET_REORDER refuses are left out.",
    tuple(replace(a, kind=Kind.RANGE) for a in with_facts(_UNIT_COST, *_WEIGHT_AND_FLOORS)),
    "{25; 30}, , {50; 80}, {4; 1}, {10; 20}",
    ("budget", "total shortage", "service"),
)
def _curve(given: Given) -> list[Any]:
    shapes = {value.shape for value in given.values()} - {(1, 1)}
    if len(shapes) > 1:
        raise InputError("The ranges must be the same size.")
    given.refusals = skipped = Refusals(shapes.pop() if shapes else (1, 1))
    plan = _plan(given, None)
    if skipped.mask.all():
        raise InputError(skipped.reasons()[0])
    return np.transpose(plan.curve()).tolist()
