"""How the reorder point depends on facts that are themselves uncertain."""

from math import isnan
from typing import Any

import numpy as np

import stockbound
from stockbound.bounds.rows import Numbers, Refusals
from stockbound.errors import InputError
from stockbound.planning import sensitivity
from stockbound.spreadsheet.declaration import Argument, Function, Kind, Result
from stockbound.spreadsheet.functions.bounds import (
    ANY_TARGETS,
    HIGH,
    LOW,
    MEAN,
    MEASURE,
    MODE,
    SD,
    SHAPES,
    demand_of,
    targets_of,
)


def _mode_between(*values: float, refusals: None) -> list[list[float]]:
    mean, least, most, b, sd, a, *targets = values
    demand = demand_of(mean, None, b, sd, a, refusals)
    levels = sensitivity.reorder_with_mode_between(demand, least, most, **targets_of(*targets))
    return [[levels.worst]]


def _variants(*values: float, refusals: None) -> list[list[Any]]:
    mean, mode, b, sd, a, *targets = values
    demand = demand_of(mean, mode, b, sd, a, refusals)
    return _with_blanks(sensitivity.ten_percent_variants(demand, **targets_of(*targets)))


def _value_of_facts(*values: float, refusals: None) -> list[list[Any]]:
    mean, mode, b, sd, a, *targets = values
    demand = demand_of(mean, mode, b, sd, a, refusals)
    return _with_blanks(sensitivity.value_of_facts(demand, **targets_of(*targets)))


def _errors(*values: float, refusals: None) -> list[list[Any]]:
    mean, mode, b, sd, a, *targets, error = values
    demand = demand_of(mean, mode, b, sd, a, refusals)
    rows = sensitivity.combined_errors(demand, error, **targets_of(*targets))
    return _with_blanks([row._replace(note=row.note or "OK") for row in rows])


def _optimism(*values: Numbers, refusals: Refusals | None) -> list[Numbers]:
    mean, mode, b, optimism, sd, a, *targets = values
    demand = demand_of(mean, mode, b, sd, a, refusals)
    level = sensitivity.reorder_with_optimism(demand, optimism, **targets_of(*targets))
    return [level, demand.shortage(level).worst, demand.stockout_probability(level).worst]


def _by_target(*values: Any, refusals: None) -> list[list[Any]]:
    mean, mode, b, cells, sd, a, measure = values
    if np.isnan(targets := cells.ravel()).any():
        raise InputError("Give a target in every cell of the range.")
    goal = {f"max_{measure}": targets}
    columns = [*demand_of(mean, mode, b, sd, a, refusals).reorder_point(**goal)]
    for shape in SHAPES:
        textbook = getattr(stockbound, shape)(mean, sd, refusals=Refusals(targets.shape))
        columns.append(textbook.reorder_point(**goal))
    return np.transpose(columns).tolist()


def _with_blanks(rows: list[Any]) -> list[list[Any]]:
    return [[None if isinstance(x, float) and isnan(x) else x for x in row] for row in rows]


FUNCTIONS = (
    Function(
        "WORSTCASE_REORDER_MODERANGE",
        "Worst-case reorder point for one SKU whose most likely demand is only known to lie "
        "between two values.",
        (
            MEAN,
            Argument("mode_from", "The least that the most likely demand can be."),
            Argument("mode_to", "The most that the most likely demand can be."),
            HIGH,
            SD,
            LOW,
            *ANY_TARGETS,
        ),
        _mode_between,
        "20, 10, 25, 50, 8, 0, 2.25",
        Result.TABLE,
        ("reorder point",),
    ),
    Function(
        "REORDER_VARIANTS",
        "One SKU's reorder points as given, and with the mean, the sd or both 10% higher and "
        "lower: seven rows.",
        (MEAN, MODE, HIGH, SD, LOW, *ANY_TARGETS),
        _variants,
        "25, 22, 50, 10, 0, 2.25",
        Result.TABLE,
        ("variant", "mean", "sd", "best case", "worst case", "note"),
    ),
    Function(
        "REORDER_ERRORS",
        "One SKU's reorder points with the mean, the sd and high each right, higher or lower: 27 "
        "rows. Each also has the worst that the reorder point of the first row then delivers.",
        (
            *(MEAN, MODE, HIGH, SD, LOW, *ANY_TARGETS),
            Argument(
                "off_by", "How far off each fact is. 10% if blank.", optional=True, default=0.1
            ),
        ),
        _errors,
        "25, , 50, 10, 0, 2.25",
        Result.TABLE,
        (
            *("mean off by", "sd off by", "high off by", "best case", "worst case"),
            *("units short", "chance of a stock-out", "note"),
        ),
    ),
    Function(
        "REORDER_OPTIMISM",
        "A reorder point between the worst and the best case, as a row, with the shortage and the "
        "chance of a stock-out that it risks.",
        (
            *(MEAN, MODE, HIGH),
            Argument("optimism", "0% is the worst case, which alone is safe. 100% is the best."),
            *(SD, LOW, *ANY_TARGETS),
        ),
        _optimism,
        "25, , 50, 0.4, 10, 0, 5",
        Result.ROW,
        ("reorder point", "worst shortage", "worst stock-out"),
    ),
    Function(
        "REORDER_TABLE",
        "The reorder point for several targets, a row each: in the best and the worst case, and "
        "for four textbook distributions, which give #NUM! without a mean and an sd.",
        (
            *(MEAN, MODE, HIGH),
            Argument("targets", "Units short, or chances of a stock-out.", Kind.RANGE),
            *(SD, LOW, MEASURE),
        ),
        _by_target,
        "25, , 50, {2; 4; 6}, 10",
        Result.TABLE,
        ("best case", "worst case", *SHAPES),
    ),
    Function(
        "VALUE_OF_FACTS",
        "The stock that knowing the sd, and knowing the mode, saves for one SKU. For a fact that "
        "is blank: the least and the most that learning it would save.",
        (MEAN, MODE, HIGH, SD, LOW, *ANY_TARGETS),
        _value_of_facts,
        "25, 22, 50, 10, 0, 2.25",
        Result.TABLE,
        ("fact", "known", "reorder point without it", "least saving", "most saving"),
    ),
)
