"""How the reorder point depends on facts that are themselves uncertain."""

from math import isnan
from typing import Any

from stockbound.planning import sensitivity
from stockbound.spreadsheet.declaration import Argument, Function, Result
from stockbound.spreadsheet.functions.bounds import (
    ANY_TARGETS,
    HIGH,
    LOW,
    MEAN,
    MODE,
    SD,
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
