"""How the reorder point depends on facts that are themselves uncertain."""

from math import isnan
from typing import Any

import numpy as np

import stockbound
from stockbound.bounds.rows import Numbers, Refusals
from stockbound.errors import InputError
from stockbound.planning import sensitivity
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.bounds import (
    ANY_TARGETS,
    HIGH,
    LOW,
    MEAN,
    MEASURE,
    SD,
    SHAPES,
    with_facts,
)

FUNCTIONS = Functions()

_MODES = (
    Argument("mode_from", "The least that the most likely demand can be."),
    Argument("mode_to", "The most that the most likely demand can be."),
)


def _with_blanks(rows: list[Any]) -> list[list[Any]]:
    return [[None if isinstance(x, float) and isnan(x) else x for x in row] for row in rows]


@FUNCTIONS.table(
    "WORSTCASE_REORDER_MODERANGE",
    "Worst-case reorder point for one SKU whose most likely demand is only known to lie "
    "between two values.",
    (MEAN, *_MODES, HIGH, SD, LOW, *ANY_TARGETS),
    "20, 10, 25, 50, 8, 0, 2.25",
    ("reorder point",),
)
def _mode_between(given: Given) -> list[list[float]]:
    modes = given["mode_from"], given["mode_to"]
    levels = sensitivity.reorder_with_mode_between(given.demand(), *modes, **given.targets())
    return [[levels.worst]]


@FUNCTIONS.table(
    "REORDER_VARIANTS",
    "One SKU's reorder points as given, and with the mean, the sd or both 10% higher and "
    "lower: seven rows.",
    with_facts(*ANY_TARGETS),
    "25, 22, 50, 10, 0, 2.25",
    ("variant", "mean", "sd", "best case", "worst case", "note"),
)
def _variants(given: Given) -> list[list[Any]]:
    return _with_blanks(sensitivity.ten_percent_variants(given.demand(), **given.targets()))


@FUNCTIONS.table(
    "REORDER_ERRORS",
    "One SKU's reorder points with the mean, the sd and high each right, higher or lower: 27 "
    "rows. Each also has the worst that the reorder point of the first row then delivers.",
    with_facts(
        *ANY_TARGETS,
        Argument("off_by", "How far off each fact is. 10% if blank.", optional=True, default=0.1),
    ),
    "25, , 50, 10, 0, 2.25",
    (
        *("mean off by", "sd off by", "high off by", "best case", "worst case"),
        *("units short", "chance of a stock-out", "note"),
    ),
)
def _errors(given: Given) -> list[list[Any]]:
    rows = sensitivity.combined_errors(given.demand(), given["off_by"], **given.targets())
    return _with_blanks([row._replace(note=row.note or "OK") for row in rows])


@FUNCTIONS.row(
    "REORDER_OPTIMISM",
    "A reorder point between the worst and the best case, as a row, with the shortage and the "
    "chance of a stock-out that it risks.",
    with_facts(
        Argument("optimism", "0% is the worst case, which alone is safe. 100% is the best."),
        *ANY_TARGETS,
    ),
    "25, , 50, 0.4, 10, 0, 5",
    ("reorder point", "worst shortage", "worst stock-out"),
)
def _optimism(given: Given) -> list[Numbers]:
    demand = given.demand()
    level = sensitivity.reorder_with_optimism(demand, given["optimism"], **given.targets())
    return [level, demand.shortage(level).worst, demand.stockout_probability(level).worst]


@FUNCTIONS.table(
    "REORDER_TABLE",
    "The reorder point for several targets, a row each: in the best and the worst case, and "
    "for four textbook distributions, which give #NUM! without a mean and an sd.",
    with_facts(Argument("targets", "Units short, or chances of a stock-out.", Kind.RANGE), MEASURE),
    "25, , 50, {2; 4; 6}, 10",
    ("best case", "worst case", *SHAPES),
)
def _by_target(given: Given) -> list[list[Any]]:
    if np.isnan(targets := given["targets"].ravel()).any():
        raise InputError("Give a target in every cell of the range.")
    goal, facts = {f"max_{given['measure']}": targets}, given.only("mean", "sd")
    columns = [*given.demand().reorder_point(**goal)]
    for shape in SHAPES:
        textbook = getattr(stockbound, shape)(**facts, refusals=Refusals(targets.shape))
        columns.append(textbook.reorder_point(**goal))
    return np.transpose(columns).tolist()


@FUNCTIONS.table(
    "VALUE_OF_FACTS",
    "The stock that knowing the sd, and knowing the mode, saves for one SKU. For a fact that "
    "is blank: the least and the most that learning it would save.",
    with_facts(*ANY_TARGETS),
    "25, 22, 50, 10, 0, 2.25",
    ("fact", "known", "reorder point without it", "least saving", "most saving"),
)
def _value_of_facts(given: Given) -> list[list[Any]]:
    return _with_blanks(sensitivity.value_of_facts(given.demand(), **given.targets()))
