"""The best and worst case, and the textbook distributions to compare them with."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import stockbound
from stockbound.bounds.demand import MEASURES, Demand
from stockbound.bounds.rows import Numbers, Refusals
from stockbound.errors import InputError
from stockbound.spreadsheet.declaration import Argument, Function, Kind, Result

MEAN = Argument("mean", "Mean demand during the lead time. Blank if not known.", Kind.FACT)
MODE = Argument(
    "mode", "Most likely demand; it also says there is one peak. Blank if not known.", Kind.FACT
)
HIGH = Argument("b", "The most that demand can be. May be blank with a mean and an sd.", Kind.FACT)
SD = Argument("sd", "Standard deviation of that demand. Needs a mean.", Kind.FACT, optional=True)
LOW = Argument("a", "The least that demand can be. 0 if blank.", optional=True, default=0.0)
LEVEL = Argument("t", "The reorder point: stock position when the order is placed.")
SHORTAGE = Argument("z3", "Target: most units short per order cycle, on average.")
STOCKOUT = Argument("p", "Target: largest chance of a stock-out per order cycle, such as 5%.")
FILL = Argument("fill", "Target: share of demand met from stock, such as 98%.")
QUANTITY = Argument("qty", "Units ordered at a time.")
LOST_SALES = Argument(
    "lost_sales", "TRUE if unmet demand is lost; otherwise it waits.", Kind.FLAG, optional=True
)
MEASURE = Argument(
    "measure", '"shortage" (if blank) or "stockout".', Kind.CHOICE, optional=True, choices=MEASURES
)
# The same targets, for functions that take any of them together.
ANY_TARGETS = (
    *(replace(a, kind=Kind.FACT, optional=True) for a in (SHORTAGE, STOCKOUT, FILL, QUANTITY)),
    LOST_SALES,
)
_KEYWORDS = {
    "z3": "max_shortage",
    "p": "max_stockout",
    "fill": "fill_rate",
    "qty": "order_qty",
    "lost_sales": "lost_sales",
    "t": "level",
}
SHAPES = ("Normal", "Gamma", "Uniform", "Triangular")


def demand_of(
    mean: Numbers, mode: Numbers, b: Numbers, sd: Numbers, a: Numbers, refusals: Refusals | None
) -> Demand:
    """The facts, in the order that the formulas take them."""
    return Demand(low=a, high=b, mean=mean, sd=sd, mode=mode, refusals=refusals)


def targets_of(*values: Numbers) -> dict[str, Numbers]:
    """The keywords of ``reorder_point``, from the values of ``ANY_TARGETS``."""
    return {_KEYWORDS[a.name]: value for a, value in zip(ANY_TARGETS, values, strict=True)}


def _declare(
    name: str,
    help: str,
    arguments: tuple[Argument, ...],
    example: str,
    answer: Callable[..., Numbers],
) -> Function:
    """``answer`` takes the facts by their argument names, and the question by Python's keywords."""

    def compute(*values: Numbers, refusals: Refusals | None) -> Numbers:
        facts = {argument.name: value for argument, value in zip(arguments, values, strict=True)}
        question = {_KEYWORDS[key]: facts.pop(key) for key in _KEYWORDS if key in facts}
        return answer(facts, question, refusals)

    return Function(name, help, arguments, compute, example)


def _bound(side: str, method: str, facts: dict, question: dict, refusals: Refusals | None) -> Any:
    return getattr(getattr(demand_of(**facts, refusals=refusals), method)(**question), side)


def _whole(side: str, method: str, facts: dict, question: dict, refusals: Refusals | None) -> Any:
    facts["low"], facts["high"] = facts.pop("a"), facts.pop("b")
    demand = Demand(**facts, whole_units=True, refusals=refusals)
    return getattr(getattr(demand, method)(**question), side)


def _named(kind: str, method: str, facts: dict, question: dict, refusals: Refusals | None) -> Any:
    return getattr(getattr(stockbound, kind)(**facts, refusals=refusals), method)(**question)


# Name ending, method, what it gives, arguments before and after sd and a, and their example values.
_QUESTIONS = (
    ("REORDER", "reorder_point", "Reorder point for a shortage target", (SHORTAGE,), (), "2.25"),
    (
        "REORDER_STOCKOUT",
        "reorder_point",
        "Reorder point for a stock-out target",
        (STOCKOUT,),
        (),
        "0.05",
    ),
    (
        "REORDER_FILLRATE",
        "reorder_point",
        "Reorder point for a fill rate",
        (FILL, QUANTITY),
        (LOST_SALES,),
        "0.98, 100",
    ),
    ("SHORTAGE", "shortage", "Expected units short per order cycle", (LEVEL,), (), "35"),
    ("STOCKOUT", "stockout_probability", "Chance of a stock-out per cycle", (LEVEL,), (), "35"),
)
_SIDES = {
    "worst": "in the worst case: it holds for every distribution with these facts.",
    "best": "in the best case: only the kindest distribution with these facts reaches it.",
}
_ALL = "Reorder point that meets all the targets given"


def _bounds() -> Iterator[Function]:
    for side, meaning in _SIDES.items():
        for ending, method, gives, before, after, example in _QUESTIONS:
            yield _declare(
                f"{side.upper()}CASE_{ending}",
                f"{gives}, {meaning}",
                (MEAN, MODE, HIGH, *before, SD, LOW, *after),
                f"25, 32, 50, {example}",
                partial(_bound, side, method),
            )
        yield _declare(
            f"{side.upper()}CASE_REORDER_TARGETS",
            f"{_ALL}, {meaning}",
            (MEAN, MODE, HIGH, SD, LOW, *ANY_TARGETS),
            "25, 22, 50, 10, 0, 2.25, 0.05",
            partial(_bound, side, "reorder_point"),
        )


def _whole_units() -> Iterator[Function]:
    every_target = ("REORDER", "reorder_point", _ALL, (), ANY_TARGETS, "1.02, 0, , 0.05")
    measures = [(*question[:5], "2, 1.02") for question in _QUESTIONS[3:]]
    for side, meaning in _SIDES.items():
        for ending, method, gives, before, after, example in (every_target, *measures):
            yield _declare(
                f"{side.upper()}CASE_{ending}_WHOLE",
                f"{gives}, for demand in whole units, {meaning}",
                (MEAN, MODE, HIGH, *before, SD, LOW, *after),
                f"0.67, , 7, {example}",
                partial(_whole, side, method),
            )


def _comparisons() -> Iterator[Function]:
    facts = (
        Argument("mean", "Mean demand during the lead time."),
        Argument("sd", "Standard deviation of that demand."),
    )
    every_target = ("REORDER_TARGETS", "reorder_point", _ALL, (), ANY_TARGETS, "2.25, 0.05")
    for kind in SHAPES:
        shape = "symmetric triangular" if kind == "Triangular" else kind
        for ending, method, gives, before, after, example in (*_QUESTIONS, every_target):
            yield _declare(
                f"{kind.upper()}_{ending}",
                f"{gives}, if demand is {shape} with this mean and sd.",
                (*facts, *before, *after),
                f"25, 10, {example}",
                partial(_named, kind, method),
            )


def _distribution(
    mean: float, mode: float, b: float, t: float, sd: float, a: float, measure: str, refusals: None
) -> list[Any]:
    return demand_of(mean, mode, b, sd, a, refusals).worst_distribution(t, measure).pieces()


def _bound_table(
    mean: float, mode: float, b: float, levels: Numbers, sd: float, a: float, refusals: None
) -> list[Any]:
    demand = demand_of(mean, mode, b, sd, a, refusals)
    t = levels[levels == levels]
    if not t.size:
        raise InputError("Give at least one level.")
    return np.stack([t, *demand.shortage(t), *demand.stockout_probability(t)], axis=1).tolist()


def _explain(*values: Numbers, refusals: Refusals | None) -> Any:
    mean, mode, b, sd, a, z, p, fill, quantity, lost = values
    demand = demand_of(mean, mode, b, sd, a, refusals)
    # Without any target only the facts are in question, so a harmless one stands in.
    p = np.where((z != z) & (p != p) & (fill != fill), 1.0, p)[()]
    demand.reorder_point(**targets_of(z, p, fill, quantity, lost))
    return "OK"


FUNCTIONS = (
    *_bounds(),
    *_whole_units(),
    Function(
        "WORSTCASE_DISTRIBUTION",
        "The demand that makes the worst case at reorder point t, as a table. In each row, demand "
        "is spread evenly between two values with the probability shown.",
        (MEAN, MODE, HIGH, LEVEL, SD, LOW, MEASURE),
        _distribution,
        "25, 32, 50, 35",
        Result.TABLE,
        ("from", "to", "probability"),
    ),
    Function(
        "BOUND_TABLE",
        "The best and worst shortage and chance of a stock-out at each of several levels.",
        (MEAN, MODE, HIGH, Argument("levels", "The reorder points to try.", Kind.RANGE), SD, LOW),
        _bound_table,
        "25, 32, 50, {30; 35; 40}",
        Result.TABLE,
        ("level", "best shortage", "worst shortage", "best stock-out", "worst stock-out"),
    ),
    Function(
        "EXPLAIN_FACTS",
        'Says in words why facts or targets are refused and what would work, or "OK".',
        (MEAN, MODE, HIGH, SD, LOW, *ANY_TARGETS),
        _explain,
        "30, 5, 50",
        Result.REASON,
    ),
    *_comparisons(),
)
