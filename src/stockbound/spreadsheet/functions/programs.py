"""The papers' own routes to a bound: bisection, the linear program and the MILP."""

from dataclasses import replace
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from stockbound.bounds.bisection import halvings
from stockbound.bounds.grid import MOMENTS
from stockbound.bounds.rows import show, whole_number
from stockbound.errors import InputError
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import ANY_TARGETS, HIGH, LEVEL, MEASURE, with_facts
from stockbound.spreadsheet.functions.costs import OVERAGE, UNDERAGE

if TYPE_CHECKING:
    from stockbound.bounds.lp import LinearProgram

FUNCTIONS = Functions()

# A spreadsheet waits for its cells, so these are lower than Python's limits.
MOST_LP_POINTS, MOST_MILP_POINTS, MOST_TAILS, MOST_STEPS = 2_000, 100, 20, 50

_with_range = partial(with_facts, b=replace(HIGH, help="The most that demand can be."))
_TAILS = Argument(
    "tails",
    f"Up to {MOST_TAILS} rows of two cells: a level, and the chance that demand exceeds it.",
    Kind.RANGE,
    optional=True,
)
_BY_LP = "by the papers' linear program, which also takes known tail probabilities."
_NO_GUARANTEE = "It is a best case, and guarantees nothing."


def _grid(most: int) -> tuple[Argument, Argument]:
    help = f"Equal steps in the grid of demand, {most:,} at most. 80 if blank."
    return Argument("points", help, optional=True, default=80), _TAILS


def _options(given: Given, most: int) -> dict[str, Any]:
    """The ``points`` and ``tails`` of a program. Empty rows are skipped."""
    rows = given["tails"][~np.isnan(given["tails"]).all(axis=1)]
    if len(rows) and (rows.shape[1] != 2 or np.isnan(rows).any()):
        raise InputError("Each tail needs a level and, to its right, the chance of exceeding it.")
    if len(rows) > MOST_TAILS:
        raise InputError(f"Give {MOST_TAILS} tails at most; there are {len(rows):,}.")
    if len(tails := dict(rows.tolist())) < len(rows):
        raise InputError("Two tails have the same level. Keep one of them.")
    return {"points": whole_number("points", given["points"], 1, most), "tails": tails}


def _program(given: Given) -> "LinearProgram":
    from stockbound.bounds.lp import LinearProgram

    levels = [given["t"]] if "t" in given else []
    return LinearProgram(given.demand(), **_options(given, MOST_LP_POINTS), levels=levels)


@FUNCTIONS.table(
    "LP_REORDER",
    f"The best-case and worst-case reorder point {_BY_LP} A coarse grid makes the worst case "
    "too low.",
    _with_range(*ANY_TARGETS, *_grid(MOST_LP_POINTS)),
    "25, , 50, 10, 0, 2, , , , , 80, {40, 0.02}",
    ("best case", "worst case"),
)
def _lp_reorder(given: Given) -> list[Any]:
    return [[*_program(given).reorder_point(**given.targets())]]


@FUNCTIONS.table(
    "LP_BOUNDS",
    f"The best and worst shortage and chance of a stock-out at reorder point t, {_BY_LP}",
    _with_range(LEVEL, *_grid(MOST_LP_POINTS)),
    "25, , 50, 10, 10, 0, 10",
    ("best shortage", "worst shortage", "best stock-out", "worst stock-out"),
)
def _lp_bounds(given: Given) -> list[Any]:
    program, t = _program(given), given["t"]
    return [[*program.shortage(t), *program.stockout_probability(t)]]


@FUNCTIONS.table(
    "LP_DUALS",
    "The dual values behind LP_BOUNDS, a row a fact: how fast the bound moves with that fact. "
    "Value times dual value adds up to the bound.",
    _with_range(LEVEL, *_grid(MOST_LP_POINTS), MEASURE),
    "25, , 50, 10, 10, 0, 10",
    ("fact", "value", "best-case dual", "worst-case dual"),
)
def _lp_duals(given: Given) -> list[Any]:
    names, *columns = _program(given).duals(given["t"], given["measure"])
    found = dict(zip(names, np.transpose(columns).tolist(), strict=True))
    rows = [[name.replace("_", " "), *found.pop(name, [None] * 3)] for name in MOMENTS]
    labels = (f"chance above {show(level)}" for level in given["tails"][:, 0] if level == level)
    return rows + [[label, *row] for label, row in zip(labels, found.values(), strict=True)]


@FUNCTIONS.table(
    "MILP_REORDER",
    f"The reorder point by the papers' mixed-integer program, solved through PuLP. {_NO_GUARANTEE}",
    _with_range(*ANY_TARGETS, *_grid(MOST_MILP_POINTS)),
    "25, , 50, 10, 0, 6, , , , , 10",
    ("best case",),
)
def _milp_reorder(given: Given) -> list[Any]:
    from stockbound.bounds.milp import reorder_milp

    options = _options(given, MOST_MILP_POINTS) | given.targets()
    return [[reorder_milp(given.demand(), **options).solve().level]]


@FUNCTIONS.table(
    "MILP_NEWSVENDOR",
    "One season's purchase by the mixed-integer program of Janssens and Ramaekers (2011), "
    f"with its objective and expected cost. {_NO_GUARANTEE}",
    _with_range(OVERAGE, UNDERAGE, *_grid(MOST_MILP_POINTS)),
    "20, , 50, 0.35, 0.55, 14.142, 0, 10",
    ("quantity", "objective", "cost"),
)
def _milp_newsvendor(given: Given) -> list[Any]:
    from stockbound.bounds.milp import newsvendor_milp

    demand, options = given.demand(), _options(given, MOST_MILP_POINTS)
    if np.isnan(given["mean"]):
        raise InputError("The newsvendor MILP needs a mean.")
    found = newsvendor_milp(demand, **given.only("overage", "underage"), **options).solve()
    return [[found.level, found.objective, found.objective - given["overage"] * given["mean"]]]


@FUNCTIONS.reason(
    "EXPLAIN_LP",
    'Says in words why the linear program refuses these facts, grid and tails, or "OK".',
    _with_range(*_grid(MOST_LP_POINTS)),
    "25, , 50, 10, 0, 80, {40, 0.5}",
)
def _explain(given: Given) -> str:
    given.refusals = None  # a program is for one SKU, so a refusal is of the whole call
    _program(given).shortage(0).worst  # noqa: B018 (solving shows a grid that is too coarse)
    return "OK"


@FUNCTIONS.table(
    "BISECTION_STEPS",
    "The search for the worst-case reorder point by halving the range, a row a step. The last "
    "column always meets the target.",
    _with_range(
        Argument("target", "The most units short, or the largest chance of a stock-out."),
        MEASURE,
        Argument("steps", f"{MOST_STEPS} at most. 12 if blank.", optional=True, default=12),
    ),
    "30, 10, 50, 12",
    ("step", "level tried", "worst case", "target met?", "answer from", "answer to"),
)
def _steps(given: Given) -> list[Any]:
    demand, count = given.demand(), whole_number("steps", given["steps"], 1, MOST_STEPS)
    a, b, target, measure = given["a"], given["b"], given["target"], given["measure"]
    if np.isnan(demand.high):
        raise InputError("Bisection halves the range, so it needs high.")
    bounds = demand.shortage if measure == "shortage" else demand.stockout_probability
    below_the_range = demand.reorder_point(**{f"max_{measure}": target}).worst < a
    tried = halvings(lambda t: bounds(t).worst, target, 0.0 if below_the_range else a, b)
    return [
        [number, step.level, step.bound, "yes" if step.meets else "no", step.least, step.most]
        for number, step in enumerate(islice(tried, count), 1)
    ]
