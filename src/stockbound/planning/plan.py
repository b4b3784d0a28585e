"""A table of SKUs in, the same table with reorder points out."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import round_up, without_noise
from stockbound.bounds.rows import Refusals, as_numbers, show
from stockbound.demand.named import Normal
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.ordering import order_now
from stockbound.planning.running import ASSUMED, LEAD_TIME, REVIEW, RUNNING, read_times, with_times
from stockbound.planning.stock import (
    EXPIRY,
    LOT,
    STOCK,
    Lots,
    due_by_period,
    not_bought,
    usable_stock,
)
from stockbound.planning.stock_columns import with_stock_columns
from stockbound.policies.room.model import stock_room
from stockbound.tables.fields import FACTS, HELD, LOCATION, SKU, TARGETS
from stockbound.tables.history.fields import TIME_UNIT, TIMES
from stockbound.tables.history.model import Floats
from stockbound.tables.report import NOTE, Draft, Report
from stockbound.tables.table import Table
from stockbound.words import first_few

NUMBERS = (*FACTS, *TARGETS, *STOCK, *RUNNING)
"""The columns whose blank cells a default may fill."""
FIELDS = (SKU, LOCATION, *NUMBERS, LOT, EXPIRY, LEAD_TIME, REVIEW, TIME_UNIT)

_GLOSSARY = {
    "reorder_point": "The lowest reorder point that meets the target under every distribution of "
    "lead-time demand that fits the facts. Order when stock on hand plus on order is at or below "
    "it. With a review_period and no order_qty, order up to it at each review.",
    "reorder_units": "The reorder point, rounded up to whole units.",
    "safety_stock": "The reorder point less the mean. Blank where the mean is not known.",
    "best_case": "The reorder point for the kindest distribution that fits the facts. It "
    "guarantees nothing; its distance from reorder_point shows how much the facts leave open. "
    "Blank where the way the stock is run counts.",
    "normal": "What the textbook Normal rule would say, where the mean and sd are known.",
    "position": "Stock on hand that has not expired, less reserved and backorders, plus on order.",
    "order_now": "Units to order now, after min_order and pack_size.",
    "order_packs": "The same order, in packs.",
    NOTE: "Why the row was refused, or what its reader should know.",
}
RESULTS = tuple(_GLOSSARY)
"""The headers that a plan adds."""
_METHODS = {
    "bisection": "Found by the papers' bisection on the exact bound.",
    "lp": "Found by the papers' linear program on a grid of {points} steps. A grid leaves out some "
    "distributions, so reorder_point can be a little below the exact worst case.",
    "milp": "best_case is from the papers' MILP on a grid of {points} steps. The MILP finds the "
    "best case, which guarantees nothing, so reorder_point is still the exact worst case.",
}
_METHODS["dual_lp"] = _METHODS["lp"].replace("linear", "dual linear")
_FLAGS = ("lost_sales", "whole_units")
_LP_TOLERANCE = 1e-6
_PER_PERIOD = re.compile(r"(?:per |/ ?)(?:day|week|month|year)|daily|weekly|monthly|annual", re.I)

Columns = dict[str, NDArray[Any]]


class Items(NamedTuple):
    """Items with their facts, ready to be planned."""

    draft: Draft
    lead_time: Floats
    review_period: Floats
    """NaN in the rows that are planned as the papers do."""
    reviewed: NDArray[np.bool_]
    """The rows whose facts take in the time between reviews already."""
    estimated: bool = False
    """Whether the facts are from a history, and have taken their defaults into account."""


def plan_items(
    items: Items, defaults: Mapping[str, Any], *, method: str = "exact", points: int = 80
) -> Report:
    """The plan. ``defaults`` fill blank cells."""
    draft, lots = items.draft, Lots.of(items.draft.table)
    inputs = _read(items, defaults, lots)
    facts = {field.name: inputs[field.name] for field in FACTS}
    results, covered = _levels(items, inputs, method, points)
    if any(draft.has(name) or defaults.get(name) is not None for name in ("on_hand", "available")):
        up_to = (items.review_period >= 0) | items.reviewed
        results |= _orders(draft, inputs, results["reorder_units"], up_to, lots)
    _add_notes(draft, inputs, results, covered)
    if (~covered & ~items.reviewed & ~draft.refused).any():
        draft.notice(ASSUMED)
    if draft.has(SKU.name):
        _note_names(draft, lots)
    if method in _METHODS:
        draft.notice(_METHODS[method].format(points=points))
    return draft.finish(
        "Plan",
        results,
        glossary={header: _GLOSSARY[header] for header in (*results, NOTE)},
        shown=(SKU.name, LOCATION.name, "periods", *facts, *results, NOTE),
    )


def _levels(items: Items, inputs: Columns, method: str, points: int) -> tuple[Columns, Any]:
    """The reorder points, and the rows in which they allow for the way the stock is run."""
    draft, quantity = items.draft, inputs["order_qty"]
    facts = {name: inputs[name] for name in (*(field.name for field in FACTS), "whole_units")}
    goals = {name: inputs[name] for name in ("max_shortage", "max_stockout", "fill_rate")}
    demand = Demand(**facts, refusals=draft.refusals)
    covered, running, mean, sd = np.False_, np.nan, facts["mean"], facts["sd"]
    if not np.isnan(items.review_period).all():
        rule = ("order_qty", "max_order", "pack_size", "min_order", "lost_sales")
        given: dict[str, Any] = {name: inputs[name] for name in rule}
        room = stock_room(
            demand, lead_time=items.lead_time, review_period=items.review_period, **given
        )
        covered, running, mean, sd = room.covered, room.reorder_point(**goals), room.mean, room.sd
        for rows, text in room.notes:
            draft.note(rows, text)
        # For the textbook rule, an order up to a level is the demand between two reviews.
        usual = np.where(mean > facts["mean"], mean - facts["mean"], 1.0)
        quantity = np.where(covered & ~(quantity > 0), usual, quantity)
    targets: dict[str, Any] = {**goals, "order_qty": quantity, "lost_sales": inputs["lost_sales"]}
    bounds = demand.reorder_point(**targets, method=method, points=points)
    worst = (demand.reorder_point(**targets) if method == "milp" else bounds).worst
    size = np.fmax(facts["high"], facts["mean"])
    worst = without_noise(worst, size)
    if method in ("lp", "dual_lp"):  # their search stops this far above an answer such as 35
        worst = np.where(worst % 1 <= _LP_TOLERANCE * size, np.floor(worst), worst)
    worst = np.where(covered, running, worst)
    # That the Normal rule has no answer, as for a target of 0, is no reason to refuse a row.
    normal = Normal(mean, sd, refusals=Refusals(len(draft)))
    return {
        "reorder_point": worst,
        "reorder_units": round_up(worst),
        "safety_stock": without_noise(worst - facts["mean"], size),
        "best_case": np.where(covered, np.nan, without_noise(bounds.best, size)),
        "normal": normal.reorder_point(**targets),
    }, covered


def from_facts(table: Table, defaults: Mapping[str, Any]) -> Items:
    """The items of a table that was read with :data:`FIELDS`, and gives their facts itself."""
    table = with_times(with_stock_columns(table))
    timed = table.has(REVIEW.name) or defaults.get(REVIEW.name) is not None
    draft = Draft(table if timed else table.naming(lead_time=None, lead_time_unit=None))
    draft.name_unread(*RESULTS)
    facts = [table.header(f.name) for f in FACTS if table.has(f.name)]
    if hints := [header for header in facts if _PER_PERIOD.search(header)]:
        warning = f"'{hints[0]}' was taken as demand during the whole lead time."
        draft.note(True, warning)
        draft.notice(
            f"{warning} If that is not one such period, the plan is wrong: give the facts for the "
            "lead time." + advice("To plan from sales, {}.", history="FILE")
        )
    elif table.has(LEAD_TIME.name) and not timed:
        draft.notice(
            f"The facts are taken as demand during the whole lead time; "
            f"'{table.header(LEAD_TIME.name)}' does not scale them."
        )
    times = read_times(draft, defaults, Lots.of(table))
    return Items(draft, *times, np.zeros(len(draft), dtype=bool))


def check_defaults(defaults: Mapping[str, Any], with_history: bool) -> None:
    """Refuse a default for no known column, or one that is not one number."""
    names = [field.name for field in (*NUMBERS, *(TIMES if with_history else (LEAD_TIME, REVIEW)))]
    for name, value in defaults.items():
        if name not in names:
            raise InputError(f"There is no column {name}. The columns are {', '.join(names)}.")
        is_time = any(field.name == name for field in TIMES)
        if np.ndim(value if is_time or isinstance(value, bool) else as_numbers(name, value)):
            raise InputError("A default is one number. Put values that differ by SKU in the table.")


def _read(items: Items, defaults: Mapping[str, Any], lots: Lots) -> Columns:
    draft, names = items.draft, [field.name for field in NUMBERS]
    open_to = [field.name for field in NUMBERS if field not in FACTS or not items.estimated]
    given = {name: float(defaults[name]) for name in open_to if defaults.get(name) is not None}
    timed = [REVIEW.name] * bool((items.review_period == items.review_period).any())
    _check_enough(draft.table, {*filter(draft.has, names), *given, *timed})
    if given:
        used = (f"{n} {'yes' if n in _FLAGS and v else show(v)}" for n, v in given.items())
        draft.notice(f"Where the table gives none: {', '.join(used)}.")
    inputs = {name: draft.numbers(name) for name in names}
    if lots.follows.any():
        inputs |= {f.name: lots.filled(inputs[f.name]) for f in NUMBERS if f not in HELD}
    for name, value in given.items():
        inputs[name] = np.where(np.isnan(inputs[name]), value, inputs[name])
    return inputs | {name: inputs[name] == 1 for name in _FLAGS}


def _check_enough(table: Table, names: set[str]) -> None:
    """Stop where every row would be refused for want of the same column."""
    has = table.contents
    if "high" not in names and not {"mean", "sd"} <= names:
        raise InputError(
            f"{table.source} needs a column high, or both mean and sd. {has}"
            + advice("Rename one, or {}.", columns={"high": "HEADER"})
            + advice("If the file is sales history, {}.", history="FILE")
        )
    if not names & {"max_shortage", "max_stockout", "fill_rate"}:
        raise InputError(
            f"{table.source} has no target. {has} Add a column max_shortage, max_stockout, or "
            "fill_rate with order_qty." + advice("To give one for all rows, {}.", max_stockout=0.05)
        )
    if not names & {"max_shortage", "max_stockout", "order_qty", REVIEW.name}:
        raise InputError(
            f"A fill rate needs the number of units ordered at a time. {has} Add a column "
            "order_qty." + advice("To give one for all rows, {}.", order_qty="N")
        )


def _orders(
    draft: Draft, inputs: Columns, reorder_units: Floats, up_to: NDArray[np.bool_], lots: Lots
) -> Columns:
    # An empty shelf is no reason to order what nobody buys. With no lead time, high is 0 too.
    idle = (inputs["high"] == 0) & ~(draft.numbers("period_mean") > 0)
    usable, coming, *_ = usable_stock(draft, inputs, lots, dt.date.today())
    bought = ~not_bought(draft, lots, dt.date.today())
    order = order_now(
        reorder_units,
        np.where(lots.follows, np.nan, usable),
        on_order=coming + due_by_period(draft, lots).sum(axis=1),
        order_qty=np.where(idle, np.nan, inputs["order_qty"]),
        pack_size=inputs["pack_size"],
        min_order=inputs["min_order"],
        review_period=np.where(up_to | idle, 0.0, np.nan),
        refusals=draft.refusals,
    )
    lots.refuse_together(draft)
    draft.note(
        np.isnan(usable) & ~lots.follows, "on_hand is blank, so there is no order to advise."
    )
    first = draft.table.row_numbers[lots.first]
    draft.note(lots.follows, "Its stock counts towards the position in row {}.", first)
    packs = {"order_packs": order.packs * bought} if (inputs["pack_size"] > 0).any() else {}
    return {"position": order.position, "order_now": order.units * bought, **packs}


def _add_notes(draft: Draft, inputs: Columns, results: Columns, covered: Any) -> None:
    risk, level = inputs["max_stockout"], results["reorder_point"]
    draft.note(
        (risk > 0.5) & (risk <= 1),
        "max_stockout is {}, which allows a stock-out in most cycles. For 95% service, write 5%.",
        risk,
    )
    draft.note(
        results["safety_stock"] < 0,
        "The target is loose enough for a reorder point below the mean.",
    )
    draft.note(
        (inputs["max_order"] > 1) & ~covered,
        "max_order counts only with a review_period of 0, and was not used.",
    )
    draft.note(
        (level >= inputs["high"]) & (level > results["best_case"]),
        "Only stock for the whole range guarantees this target, so the answer is high itself.",
    )


def _note_names(draft: Draft, lots: Lots) -> None:
    keys = draft.table.keys()
    draft.note(keys.codes < 0, "The row has no SKU.")
    if (repeated := (keys.repeats > 1) & (lots.total(lots.follows) == 0)).any():
        draft.note(repeated, "This SKU is in {} rows; each is planned on its own.", keys.repeats)
        doubles = [keys.items[code] for code in np.unique(keys.codes[repeated])]
        draft.notice(f"In more than one row, and planned once a row: {first_few(doubles)}.")
