"""A table of SKUs in, the same table with reorder points out."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.demand import Demand
from stockbound.bounds.rounding import round_up, without_noise
from stockbound.bounds.rows import Refusals, as_numbers, show
from stockbound.demand.named import Normal
from stockbound.errors import InputError
from stockbound.planning.ordering import order_now
from stockbound.tables.display import as_arrays
from stockbound.tables.fields import FACTS, SKU, TARGETS, Field
from stockbound.tables.options import ReadOptions
from stockbound.tables.reading import read_table
from stockbound.tables.table import NOTE, Table
from stockbound.tables.writing import check_destination, write_tables
from stockbound.words import listing

STOCK = (
    Field(
        "on_hand",
        ("stock on hand", "qty on hand", "quantity on hand", "on hand qty", "in stock", "soh"),
    ),
    Field("on_order", ("qty on order", "quantity on order", "on order qty", "stock on order")),
    Field("pack_size", ("pack qty", "case size", "case pack", "units per pack", "order multiple")),
    Field("min_order", ("moq", "minimum order", "min order qty", "minimum order quantity")),
)
FIELDS = (SKU, *FACTS, *TARGETS, *STOCK)

_GLOSSARY = {
    "reorder_point": "The lowest reorder point that meets the target under every distribution of "
    "lead-time demand that fits the facts. Order when stock on hand plus on order is at or below "
    "it.",
    "reorder_units": "The reorder point, rounded up to whole units.",
    "safety_stock": "The reorder point less the mean. Blank where the mean is not known.",
    "best_case": "The reorder point for the kindest distribution that fits the facts. It "
    "guarantees nothing; its distance from reorder_point shows how much the facts leave open.",
    "normal": "What the textbook Normal rule would say, where the mean and sd are known.",
    "position": "Stock on hand plus on order.",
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
_LP_TOLERANCE = 1e-6
_PER_PERIOD = re.compile(r"(?:per |/ ?)(?:day|week|month|year)|daily|weekly|monthly|annual", re.I)
_LEAD_TIME = re.compile(r"^lead.?time\W*(?:$|days|weeks|\()", re.I)

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Plan:
    """A plan. ``plan["reorder_point"]`` is a column; ``pandas.DataFrame(plan.columns)`` is all."""

    columns: Columns
    """The input's columns and the results, by header. Numbers are floats, with NaN for a blank."""
    refused: dict[int, str]
    """Why each refused row was refused, by its position from 0."""
    notices: list[str]
    """What the command would print about the table as a whole."""

    def __getitem__(self, header: str) -> NDArray[Any]:
        return self.columns[header]


def plan(
    skus: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    method: str = "exact",
    points: int = 80,
    options: ReadOptions | None = None,
    **defaults: float,
) -> Plan:
    """Plan a table of SKUs as ``stockbound plan`` does, and save it if ``output`` is given.

    ``skus`` is a CSV file or a workbook, a dict of columns, or a pandas DataFrame. Any other
    keyword, such as ``fill_rate=0.98``, fills the blank cells of the column of that name.

    >>> skus = {"sku": ["A", "B"], "high": [50, 50], "mean": [25, 30], "mode": [32, 5]}
    >>> result = plan(skus, max_shortage=2.25)
    >>> result["reorder_point"]
    array([35., nan])
    >>> result.refused
    {1: 'With mode 5 and range 0 to 50, the mean must be between 2.5 and 27.5; it is 30.'}
    """
    is_file = isinstance(skus, str | os.PathLike)
    if output is not None:
        check_destination(output, [str(skus)] if is_file else [])
    if isinstance(skus, str | os.PathLike):
        table = read_table(skus, FIELDS, options)
    elif hasattr(skus, "items"):
        table = Table.from_columns(dict(skus.items()), fields=FIELDS, options=options)
    else:
        raise InputError(f"skus must be a file name or a dict of columns; it is {skus!r:.60}.")
    review_columns(table)
    planned = plan_table(table, defaults, method=method, points=points)
    if output is not None:
        write_tables(output, [planned])
    return Plan(as_arrays(planned), planned.refusals.reasons(), planned.notices)


def plan_table(
    table: Table,
    defaults: Mapping[str, float | None] | None = None,
    *,
    method: str = "exact",
    points: int = 80,
) -> Table:
    """The table, read with :data:`FIELDS`, and its results. ``defaults`` fill blank cells."""
    inputs = _read(table, defaults or {})
    facts = {field.name: inputs[field.name] for field in FACTS}
    targets: dict[str, Any] = {field.name: inputs[field.name] for field in TARGETS}
    demand = Demand(**facts, refusals=table.refusals)
    bounds = demand.reorder_point(**targets, method=method, points=points)
    worst = (demand.reorder_point(**targets) if method == "milp" else bounds).worst
    size = np.fmax(facts["high"], facts["mean"])
    worst = without_noise(worst, size)
    if method in ("lp", "dual_lp"):  # their search stops this far above an answer such as 35
        worst = np.where(worst % 1 <= _LP_TOLERANCE * size, np.floor(worst), worst)
    # That the Normal rule has no answer, as for a target of 0, is no reason to refuse a row.
    normal = Normal(facts["mean"], facts["sd"], refusals=Refusals(len(table)))
    results = {
        "reorder_point": worst,
        "reorder_units": round_up(worst),
        "safety_stock": without_noise(worst - facts["mean"], size),
        "best_case": without_noise(bounds.best, size),
        "normal": normal.reorder_point(**targets),
    }
    if table.has("on_hand") or not np.isnan(inputs["on_hand"]).all():
        results |= _orders(table, inputs, results["reorder_units"])
    _add_notes(table, inputs, results)
    if method in _METHODS:
        table.notice(_METHODS[method].format(points=points))
    planned = table.with_results(results)
    planned.name = "Plan"
    planned.glossary |= {header: _GLOSSARY[header] for header in planned.results}
    planned.shown = ("sku", "periods", *facts, *results, NOTE)
    return planned


def review_columns(table: Table) -> None:
    """Say which columns a plan from facts does not read, and warn of demand per period."""
    table.name_unread(RESULTS)
    facts = [table.headers[table.found[f.name]] for f in FACTS if table.has(f.name)]
    if hints := [header for header in facts if _PER_PERIOD.search(header)]:
        warning = f"'{hints[0]}' was taken as demand during the whole lead time."
        table.note(True, warning)
        table.notice(
            f"{warning} If that is not one such period, the plan is wrong: give the facts for the "
            "lead time, or plan from --history."
        )
    elif hints := [header for header in table.headers if _LEAD_TIME.search(header)]:
        table.notice(
            f"The facts are taken as demand during the whole lead time; '{hints[0]}' does not "
            "scale them."
        )


def _read(table: Table, defaults: Mapping[str, float | None]) -> Columns:
    names = [field.name for field in FIELDS[1:]]
    if unknown := [name for name in defaults if name not in names]:
        raise InputError(f"There is no column {unknown[0]}. The columns are {', '.join(names)}.")
    given = {
        name: float(value) if isinstance(value, bool) else as_numbers(name, value)
        for name, value in defaults.items()
        if value is not None
    }
    if any(np.ndim(value) for value in given.values()):
        raise InputError("A default is one number. Put values that differ by SKU in the table.")
    _check_enough(table, {*table.found, *given})
    if given:
        used = (f"{n} {'yes' if n == 'lost_sales' and v else show(v)}" for n, v in given.items())
        table.notice(f"Where the table gives none: {', '.join(used)}.")
    inputs = {name: table.numbers(name, given.get(name)) for name in names}
    inputs["lost_sales"] = inputs["lost_sales"] == 1
    return inputs


def _check_enough(table: Table, names: set[str]) -> None:
    """Stop where every row would be refused for want of the same column."""
    has = f"Its columns are {listing(table.headers, 12)}."
    if "high" not in names and not {"mean", "sd"} <= names:
        raise InputError(
            f"{table.source} needs a column high, or both mean and sd. {has} Rename one, or name "
            "it as in --column high=HEADER. If the file is sales history, give it as --history."
        )
    if not names & {"max_shortage", "max_stockout", "fill_rate"}:
        raise InputError(
            f"{table.source} has no target. {has} Add a column max_shortage, max_stockout, or "
            "fill_rate with order_qty; or give one for all rows, as in --max-stockout 5%."
        )
    if not names & {"max_shortage", "max_stockout", "order_qty"}:
        raise InputError(
            f"A fill rate needs the number of units ordered at a time. {has} Add a column "
            "order_qty, or give one for all rows with --order-qty."
        )


def _orders(table: Table, inputs: Columns, reorder_units: NDArray[np.float64]) -> Columns:
    # An empty shelf is no reason to order what nobody buys. With no lead time, high is 0 too.
    idle = (inputs["high"] == 0) & ~(table.numbers("period_mean") > 0)
    order = order_now(
        reorder_units,
        **{field.name: inputs[field.name] for field in STOCK},
        order_qty=np.where(idle, np.nan, inputs["order_qty"]),
        refusals=table.refusals,
    )
    table.note(np.isnan(inputs["on_hand"]), "on_hand is blank, so there is no order to advise.")
    packs = {"order_packs": order.packs} if (inputs["pack_size"] > 0).any() else {}
    return {"position": order.position, "order_now": order.units, **packs}


def _add_notes(table: Table, inputs: Columns, results: Columns) -> None:
    risk, level = inputs["max_stockout"], results["reorder_point"]
    table.note(
        (risk > 0.5) & (risk <= 1),
        "max_stockout is {}, which allows a stock-out in most cycles. For 95% service, write 5%.",
        risk,
    )
    table.note(
        results["safety_stock"] < 0,
        "The target is loose enough for a reorder point below the mean.",
    )
    table.note(
        (level >= inputs["high"]) & (level > results["best_case"]),
        "Only stock for the whole range guarantees this target, so the answer is high itself.",
    )
    if table.has("sku"):
        _note_names(table)


def _note_names(table: Table) -> None:
    codes, names = table.column("sku").labels()
    table.note(codes < 0, "The row has no SKU.")
    counts = np.bincount(codes + 1, minlength=1)
    repeated = (counts[codes + 1] > 1) & (codes >= 0)
    if not repeated.any():
        return
    table.note(repeated, "This SKU is in {} rows; each is planned on its own.", counts[codes + 1])
    doubles = [names[code] for code in np.flatnonzero(counts[1:] > 1)]
    table.notice(f"In more than one row, and planned once a row: {listing(doubles)}.")
