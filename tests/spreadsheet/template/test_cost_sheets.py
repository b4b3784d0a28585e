"""The cost sheets, recalculated after a planner's edits."""

import openpyxl
import pytest
from pytest import approx

from stockbound.cells import ERRORS
from stockbound.spreadsheet.headless import recalc
from tests.spreadsheet.template.books import template


def after(name, **typed):
    """Gives a sheet's values by address, once these cells have been typed in."""
    inputs = {f"'{name}'!{cell}": value for cell, value in typed.items()}
    result = recalc(template(".xlsx", name), inputs=inputs, save=False)
    assert not result.problems
    return lambda cell: result[f"'{name}'!{cell}"]


@pytest.mark.parametrize(
    "name, status, figures",
    [
        ("Order quantity", "E15", {"F7": 552.97, "F8": 296.3, "G13": 95.45, "H10": 0.998}),
        ("Newsvendor", "E12", {"F7": 621.24, "F8": 7526.4, "G44": 7526.4}),
        ("Periodic review", "E12", {"F7": 480, "F8": 180, "F34": 1020}),
        ("Budget", "B11", {"E7": 9999.8, "E8": 3570, "L26": 17}),
        ("New product", "E24", {"F7": 1_104_860, "F8": 82_150, "F9": 251_730}),
        ("Similar product", "E21", {"F9": 201_337, "I27": 11_792.31, "G32": 0.1131}),
    ],
)
def test_the_worked_examples(name, status, figures):
    value = after(name)
    assert value(status) == "OK" and "needs Python" in value("B4")
    assert {cell: value(cell) for cell in figures} == approx(figures, rel=1e-3)


@pytest.mark.parametrize(
    "name, typed, status, words",
    [
        ("Order quantity", {"C7": 50}, "E15", "the mean must be between 0 and 50"),
        ("Order quantity", {"C14": None}, "E15", "holding and ordering cost above 0"),
        ("Newsvendor", {"C15": 30}, "E12", "salvage value can be the cost at most"),
        ("Periodic review", {"C15": 0.5, "C16": 0}, "E12", "one period or more"),
        ("New product", {"C6": 50_000}, "E24", "three numbers for demand"),
        ("Similar product", {"C18": "many"}, "E21", "only numbers"),
    ],
)
def test_bad_input_gives_words_and_no_figures(name, typed, status, words):
    value = after(name, **typed)
    assert words in value(status)
    assert not value("F7") and value("F8") in (None, "")


def test_cheap_shortage_is_named():
    value = after("Order quantity", C16=0.01)
    assert value("F8") == 0 and "so cheap" in value("E15")


def test_the_budget_takes_more_rows_and_names_the_least_that_would_do():
    value = after("Budget", B30="new", D30=10, H30=1, B31="bad", D31=10, H31=-1)
    assert (value("L30"), value("L31")) == (10, "#NUM!") and "got nothing" in value("B11")
    assert after("Budget", E6=100)("B11") == "The floors need a budget of at least 3570."


def test_a_longer_history_reaches_the_pp_plot():
    value = after("Similar product", C69=5000, C70=9000)
    assert (value("F27"), value("F92"), value("F93")) == (54, approx(45.5 / 46), "")
    assert value("K92:N92") == value("K202:N202") == value("F92:I92")


def test_the_pp_plot_has_no_errors_where_arrays_keep_their_size():
    book = openpyxl.load_workbook(template(".xlsx", "Similar product"))  # which fixes every spill
    book.active["C17"] = None
    rows = recalc(book)["F47:N202"]
    assert [row[0] for row in rows] == approx([(i + 0.5) / 43 for i in range(43)] + [""] * 113)
    assert not [cell for row in rows for cell in row if cell in ERRORS]


def test_a_budget_without_an_answer_shows_no_totals():
    assert after("Budget", E6=100)("E7:E9") == [[""], [3570], [""]]


def test_new_product_draws_the_crossing_at_its_answer():
    value = after("New product")
    gaps = [(level, first - second) for level, first, second in value("F83:H122")]
    assert max(r for r, gap in gaps if gap < 0) < value("F8") < min(r for r, gap in gaps if gap > 0)
    charts = openpyxl.load_workbook(template(".xlsx", "New product")).active._charts
    drawn = [[s.yVal.numRef.f.partition("!")[2] for s in c.series if s.yVal] for c in charts]
    assert ["$G$83:$G$122", "$H$83:$H$122", "$F$32:$F$32"] in drawn
