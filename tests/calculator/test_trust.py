"""What is computed, what is left alone, and what is reported."""

import pytest

from stockbound.spreadsheet.headless import recalc
from tests.calculator.books import FACTS, REORDER, as_excel_saved, edit_part, scripted, stored


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("IFERROR(_xll.PRICE_FEED(1),0)", "uses PRICE_FEED"),
        ("IF(ISERROR(Missing),1,2)", "name Missing"),
        ("IFERROR([1]Sheet1!A1,0)", "another workbook"),
        ("SUM('C:\\data\\[sales.xlsx]May 1'!A1:A9)", "another workbook"),
        ("SUM(S:T!A1)", "several sheets"),
        ("IFERROR(SUM((A1,C1)),0)", "several ranges"),
        ('IFERROR("1/2/2024"+0,0)', "regional settings"),
        ('TEXT(A1,"[>3]0;0.0")', "the format"),
        ('CELL("width",A1)', "uses CELL"),
        ("Gone[mean]", "no such table"),
        ("ROUND(1)", "1 argument"),
        ("IFS(FALSE,1,TRUE)", "3 argument"),
        ("1+*2", "cannot be read"),
        ("(" * 2000 + "1" + ")" * 2000, "cannot be read"),
        ("SUM(_xlfn.SEQUENCE(1000000,10000))", "cells at once"),
        ("B2+1", "circular"),
        ("SUM(OFFSET(A2,0,1))", "circular"),
    ],
    ids=lambda value: value[:30],
)
def test_a_cell_that_cannot_be_computed_keeps_its_value_and_so_do_its_readers(
    tmp_path, formula, words
):
    cells = {
        "A2": (f"={formula}", 21),
        "B2": ("=WORSTCASE_REORDER(A2,,50,2.25)", 22),
        "C2": ("=IFERROR(SUM(B2:B9),0)", 23),
        "E1": (f"={REORDER}", 0),
    }
    result = recalc(path := as_excel_saved(tmp_path / "b.xlsx", FACTS | cells))
    assert list(result.problems) == ["S!A2", "S!B2", "S!C2"]
    assert words in result.problems["S!A2"]
    assert stored(path, "A2:C2") == [[21, 22, 23]]
    assert stored(path, "E1") == pytest.approx(35)


def test_a_newer_error_is_not_taken_for_the_one_that_is_stored_in_its_place(tmp_path):
    cells = {"A2": ("=_xll.FEED()", "#VALUE!"), "B2": (f"=ERROR.TYPE(A2)+0*{REORDER}", 9)}
    path = as_excel_saved(tmp_path / "b.xlsx", FACTS | cells | {"C2": (f"=A2+{REORDER}", 0)})
    formula = b't="e"><f>_xll.FEED()</f>'
    edit_part(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(formula, b't="e" vm="1">'))
    assert list(recalc(path).problems) == ["S!B2"]
    assert stored(path, "A2:C2") == [["#VALUE!", 9, "#VALUE!"]]


@pytest.fixture
def mixed(tmp_path):
    cells = {
        "A1": ("=20+5", 99),
        "E1": (f"={REORDER}", 1),
        "F1": ("=E1*2", 2),
        "G1": ('=SUM(INDIRECT("F"&1))', 2),
        "A3": ("=1+1", 3),
        "B3": ("=RAND()", 0.25),
        "C3": ("=WORSTCASE_REORDER(100*B3,,50,2.25)", 0),
    }
    return as_excel_saved(tmp_path / "b.xlsx", FACTS | cells)


def test_only_formulas_linked_to_ours_lose_their_stored_value(mixed):
    result = recalc(mixed)
    assert result["E1:G1"] == [pytest.approx([35, 70, 70])]
    assert result["A3:C3"] == [[3, 0.25, 45.5]]
    assert (result["A1"], result.revised) == (25, ["S!A1"])


def test_everything_means_everything(mixed):
    assert recalc(mixed, everything=True)["A3"] == 2


@pytest.mark.parametrize(
    "more",
    [
        lambda book, sheet: setattr(book, "calc_on_load", True),
        lambda book, sheet: book.set_calc_mode("manual"),
    ],
    ids=["placeholders", "manual calculation"],
)
def test_values_that_the_file_itself_doubts_are_computed(tmp_path, more):
    assert recalc(as_excel_saved(tmp_path / "b.xlsx", {"A1": ("=1+1", 0)}, more))["A1"] == 2


def test_a_changed_input_reaches_formulas_without_our_functions(tmp_path):
    cells = {"A1": 1, "B1": ("=SUM(A:A)", 1), "C1": ("=B1+1", 2)}
    path = as_excel_saved(tmp_path / "b.xlsx", cells)
    assert recalc(path, inputs={"A9": 4})["B1:C1"] == [[5, 6]]


def test_a_second_run_does_not_touch_the_file(mixed):
    recalc(mixed)
    before = mixed.read_bytes(), mixed.stat().st_mtime_ns
    recalc(mixed)
    assert (mixed.read_bytes(), mixed.stat().st_mtime_ns) == before


def test_subtotals_are_refused_only_where_it_matters_how_a_row_was_hidden():
    totals = ["SUBTOTAL(109,A:A)", "AGGREGATE(14,7,A1:A3,1)", "SUBTOTAL(9,A1:A3)", "SUBTOTAL(9,B1)"]
    cells = {f"B{row}": f"={total}" for row, total in enumerate(totals, 1)}
    book = scripted({"A1": 1, "A2": 20, "A3": 3} | cells)
    assert recalc(book)["B1:B3"] == [[24], [20], [24]]
    book["S"].row_dimensions[2].hidden = True
    result = recalc(book)
    assert result["B1:B2"] == [[4], [3]]
    assert "hidden rows" in result.problems["S!B3"]
    assert "other subtotals" in result.problems["S!B4"]


def test_long_chains_and_running_totals():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 1501)}
    cells |= {f"B{row}": f"=SUM(A$1:A{row})+ROWS(B$1:B{row})" for row in range(1, 1501)}
    assert recalc(scripted(cells))["B1500"] == 1500 * 1501 / 2 + 1500


def test_copies_that_differ_in_more_than_their_row_are_read_afresh():
    cells = {"A1": 1, "A2": 10, "A3": 100, "B1": "=A1+1", "B2": "=A2+2", "B3": "=A$2+2"}
    result = recalc(scripted(cells | {"B4": "=A$3+2", "B5": '=A3&"A5"', "B6": '=A4&"A6"'}))
    assert result["B1:B6"] == [[2], [12], [12], [102], ["100A5"], ["A6"]]


def test_sumif_waits_for_the_cells_beyond_a_short_range():
    cells = {
        "A1": "=SUMIF(B1:B2,1,C1)",
        "B1": 1,
        "B2": 1,
        "C1": 5,
        "C2": "=WORSTCASE_REORDER(25,,50,1)",
    }
    assert recalc(scripted(cells))["A1"] == 5 + 48
