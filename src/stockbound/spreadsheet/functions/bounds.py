"""The best and worst case, and the textbook distributions to compare them with."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import stockbound
from stockbound.bounds.demand import MEASURES
from stockbound.errors import InputError
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind

FUNCTIONS = Functions()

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
SHAPES = ("Normal", "Gamma", "Uniform", "Triangular")


def with_facts(*own: Argument, mean: Argument = MEAN, b: Argument = HIGH) -> tuple[Argument, ...]:
    """Mean, mode and b, then a function's required arguments, sd and a, and its optional ones."""
    return tuple(sorted((mean, MODE, b, SD, LOW, *own), key=lambda argument: argument.optional))


class _Question(NamedTuple):
    ending: str
    method: str
    gives: str
    arguments: tuple[Argument, ...]
    example: str

    def put_to(self, model: Any, given: Given) -> Any:
        keywords = {"level": given["t"]} if "t" in given else given.targets()
        return getattr(model, self.method)(**keywords)


def _reorder(ending: str, what: str, arguments: tuple[Argument, ...], example: str) -> _Question:
    return _Question(ending, "reorder_point", f"Reorder point {what}", arguments, example)


_AT_A_LEVEL = (
    _Question("SHORTAGE", "shortage", "Expected units short per order cycle", (LEVEL,), "35"),
    _Question(
        "STOCKOUT", "stockout_probability", "Chance of a stock-out per cycle", (LEVEL,), "35"
    ),
)
_QUESTIONS = (
    _reorder("REORDER", "for a shortage target", (SHORTAGE,), "2.25"),
    _reorder("REORDER_STOCKOUT", "for a stock-out target", (STOCKOUT,), "0.05"),
    _reorder("REORDER_FILLRATE", "for a fill rate", (FILL, QUANTITY, LOST_SALES), "0.98, 100"),
    *_AT_A_LEVEL,
)
_ALL = _reorder("REORDER_TARGETS", "that meets all the targets given", ANY_TARGETS, "2.25, 0.05")
_SIDES = {
    "worst": "in the worst case: it holds for every distribution with these facts.",
    "best": "in the best case: only the kindest distribution with these facts reaches it.",
}


def _declare_bound(side: str, question: _Question, example: str, whole: bool = False) -> None:
    name = f"{side.upper()}CASE_{question.ending}" + "_WHOLE" * whole
    help = f"{question.gives}, {'for demand in whole units, ' * whole}{_SIDES[side]}"

    @FUNCTIONS.cell(name, help, with_facts(*question.arguments), example)
    def bound(given: Given) -> Any:
        return getattr(question.put_to(given.demand(whole), given), side)


for _side in _SIDES:
    for _question in _QUESTIONS:
        _declare_bound(_side, _question, f"25, 32, 50, {_question.example}")
    _declare_bound(_side, _ALL, f"25, 22, 50, 10, 0, {_ALL.example}")
for _side in _SIDES:
    _declare_bound(_side, _ALL._replace(ending="REORDER"), "0.67, , 7, 1.02, 0, , 0.05", whole=True)
    for _question in _AT_A_LEVEL:
        _declare_bound(_side, _question, "0.67, , 7, 2, 1.02", whole=True)


@FUNCTIONS.table(
    "WORSTCASE_DISTRIBUTION",
    "The demand that makes the worst case at reorder point t, as a table. In each row, demand "
    "is spread evenly between two values with the probability shown.",
    with_facts(LEVEL, MEASURE),
    "25, 32, 50, 35",
    ("from", "to", "probability"),
)
def _distribution(given: Given) -> list[Any]:
    return given.demand().worst_distribution(given["t"], given["measure"]).pieces()


@FUNCTIONS.table(
    "BOUND_TABLE",
    "The best and worst shortage and chance of a stock-out at each of several levels.",
    with_facts(Argument("levels", "The reorder points to try.", Kind.RANGE)),
    "25, 32, 50, {30; 35; 40}",
    ("level", "best shortage", "worst shortage", "best stock-out", "worst stock-out"),
)
def _bound_table(given: Given) -> list[Any]:
    demand, levels = given.demand(), given["levels"]
    t = levels[levels == levels]
    if not t.size:
        raise InputError("Give at least one level.")
    return np.stack([t, *demand.shortage(t), *demand.stockout_probability(t)], axis=1).tolist()


def ensure_a_target(given: Given) -> None:
    """Without any target only the facts are in question, so a harmless one stands in."""
    z, p, fill = given["z3"], given["p"], given["fill"]
    given["p"] = np.where((z != z) & (p != p) & (fill != fill), 1.0, p)[()]


@FUNCTIONS.reason(
    "EXPLAIN_FACTS",
    'Says in words why facts or targets are refused and what would work, or "OK".',
    with_facts(*ANY_TARGETS),
    "30, 5, 50",
)
def _explain(given: Given) -> str:
    ensure_a_target(given)
    given.demand().reorder_point(**given.targets())
    return "OK"


def _declare_comparison(kind: str, question: _Question) -> None:
    shape = "symmetric triangular" if kind == "Triangular" else kind

    @FUNCTIONS.cell(
        f"{kind.upper()}_{question.ending}",
        f"{question.gives}, if demand is {shape} with this mean and sd.",
        (
            Argument("mean", "Mean demand during the lead time."),
            Argument("sd", "Standard deviation of that demand."),
            *question.arguments,
        ),
        f"25, 10, {question.example}",
    )
    def comparison(given: Given) -> Any:
        model = getattr(stockbound, kind)(given["mean"], given["sd"], refusals=given.refusals)
        return question.put_to(model, given)


for _kind in SHAPES:
    for _question in (*_QUESTIONS, _ALL):
        _declare_comparison(_kind, _question)
