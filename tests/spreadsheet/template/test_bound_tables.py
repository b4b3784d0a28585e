"""The native formulas of the Bound tables sheet, against the library."""

import itertools
import math
import re

import pytest

import stockbound as sb
from stockbound.spreadsheet.template import closed_forms
from tests.spreadsheet.libreoffice.calc import running_calc
from tests.spreadsheet.template.books import template

# low, high, mean, sd, mode, t, z, p
TYPED = [
    (0, 50, 25, 10, 32, 35, 2.25, 0.05),
    (0, 50, 30, math.sqrt(300), 10, 10, 12, 0.9),
    (20, 120, 45, 18, 30, 100, 0.5, 0.3),
    (0, 50, 25, 25, 50, 0, 0, 0.5),
    (5, 60, 30, 0, 30, 24, 30, 0),
    (0, 5e9, 2e9, 1e9, 1.5e9, 2.2e9, 1.5e9, 0.7),
    (0, 0, 0, 0, 0, 0, 0, 1),
]


def library(function, low, high, mean, t, z, p, **fact):
    demand = sb.Demand(low=low, high=high, mean=mean, **fact)
    side, _, question = function.partition("CASE_")
    bounds = {
        "SHORTAGE": lambda: demand.shortage(t),
        "STOCKOUT": lambda: demand.stockout_probability(t),
        "REORDER": lambda: demand.reorder_point(max_shortage=z),
        "REORDER_STOCKOUT": lambda: demand.reorder_point(max_stockout=p),
    }[question]()
    return getattr(bounds, side.lower())


def test_libreoffice_recalculates_them_to_the_librarys_values(tmp_path):
    with running_calc(tmp_path) as calc:
        calc.open(template(".xlsx", "Bound tables"))
        for typed in TYPED:
            for row, value in enumerate(typed, 6):
                calc.set(f"Bound tables!C{row}", value)
            low, high, mean, sd, mode, *question = typed
            for cells, bounds, fact in (
                ("C18:C25", closed_forms.WITH_SD, {"sd": sd}),
                ("H18:H25", closed_forms.WITH_MODE, {"mode": mode}),
            ):
                expected = [library(b.function, low, high, mean, *question, **fact) for b in bounds]
                native = [value for (value,) in calc.get(f"Bound tables!{cells}")]
                assert native == pytest.approx(expected, rel=1e-9, abs=1e-9), typed

        for cell, value, words in (("C8", 7, "cannot be true"), ("C7", None, "need high")):
            calc.set(f"Bound tables!{cell}", value)
            assert words in calc.get("Bound tables!B16")
            assert calc.get("Bound tables!C18:C25") == [["#N/A"]] * 8


def evaluate(text, symbols):
    """A native formula in Python. Only IF needs care, as it must not compute both branches."""
    text = re.sub(r"^IF\(([^,]+),([^,]+),([^,]+)\)$", r"(\2) if \1 else (\3)", text)
    text = re.sub(r"(?<![<>])=", "==", text).replace("^", "**")
    functions = {"MIN": min, "MAX": max, "ABS": abs, "SQRT": math.sqrt, "OR": lambda *x: any(x)}
    return eval(text, {"otherwise": True, **functions}, symbols)


def facts(fact):
    """On 8 to 24, in halves and quarters, so that many land exactly on an edge."""
    for mean in (8, 10, 14, 16, 21, 24):
        if fact == "sd":
            most = math.sqrt((mean - 8) * (24 - mean))
            values = {0, most / 4, most / 2} | ({most} if most.is_integer() else set())
        else:
            values = {m for m in (8, 9, 12, 16, 18, 21, 24) if 8 <= 2 * mean - m <= 24}
        yield from ({"a": 8, "high": 24, "mean": mean, fact: value} for value in values)


QUESTIONS = list(
    itertools.zip_longest(
        (0, 8, 8.5, 9, 10, 12, 13.3, 14, 16, 17.1, 18, 21, 23, 24, 30),
        (0, 0.01, 0.1, 0.5, 1, 1.5, 2, 3, 4, 5.5, 7, 8, 13, 20, 40),
        (0, 0.01, 0.05, 0.1, 0.21, 0.3, 0.43, 0.5, 0.61, 0.7, 0.81, 0.9, 0.95, 0.99, 1),
    )
)
SIDES = [
    *(("sd", closed_forms.SD_SYMBOLS, bound) for bound in closed_forms.WITH_SD),
    *(("mode", closed_forms.MODE_SYMBOLS, bound) for bound in closed_forms.WITH_MODE),
]


@pytest.mark.parametrize(
    ("fact", "symbols", "bound"), SIDES, ids=[f"{f}-{b.function}" for f, _, b in SIDES]
)
def test_every_case_is_reached_and_right(fact, symbols, bound):
    reached = set()
    for given, (t, z, p) in itertools.product(facts(fact), QUESTIONS):
        known = {**given, "t": t, "z": z, "p": p}
        for symbol, _, text in (*closed_forms.SHARED, *symbols):
            known[symbol] = evaluate(text, known)
        case = next(case for case in bound.cases if evaluate(case[0], known))
        reached.add(case)
        expected = library(bound.function, 8, 24, given["mean"], t, z, p, **{fact: given[fact]})
        assert evaluate(case[1], known) == pytest.approx(expected, abs=1e-9), (case, known)
    assert reached == set(bound.cases)
