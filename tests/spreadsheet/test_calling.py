"""The rules that every host shares: blanks, text, errors and spilling."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stockbound.cells import CellError
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE


def formula(name, *cells):
    return call(CATALOGUE[name], *cells)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ((25, 32, 50, 2.25), 35),
        ((25, None, 50, 2.25), 45.5),
        ((25, " ", 50, 2.25, None, None), 45.5),
        ((25, np.nan, np.int64(50), [[2.25]]), 45.5),
        ((25, None, None, 4, 10), 27.25),
        ((25, 32, 50, None), CellError.NUM),
        ((30, 5, 50, 2.25), CellError.NUM),
        (("25", 32, 50, 2.25), CellError.VALUE),
        ((True, 32, 50, 2.25), CellError.VALUE),
        ((25, "#N/A", 50, 2.25), CellError.NA),
        (("#DIV/0!", "#N/A", 50, 2.25), CellError.DIV0),
        (([25, 25], 32, [50, 50, 50], 2.25), CellError.VALUE),
    ],
)
def test_one_cell(cells, expected):
    result = formula("WORSTCASE_REORDER", *cells)
    assert result == expected
    assert isinstance(result, CellError) == isinstance(expected, CellError)


def test_a_bad_row_spoils_only_its_own_cell():
    result = formula("WORSTCASE_REORDER", [25, "x", 60, None, "#REF!"], 32, 50, 2.25)
    assert result == [[35], ["#VALUE!"], ["#NUM!"], [41], ["#REF!"]]


def test_a_column_and_a_row_make_a_table():
    result = formula("WORSTCASE_REORDER", 25, [32, None], 50, [[2.25, 1]])
    assert result == [[35, 40], [45.5, 48]]


def test_lost_sales_is_a_flag():
    result = formula("WORSTCASE_REORDER_FILLRATE", 25, None, 50, 0.8, 10, None, None, [1, 0, "y"])
    assert result == [[45], [46], ["#VALUE!"]]


def test_explanations_are_words_even_for_error_cells():
    ok, numbers, error, target = formula(
        "EXPLAIN_FACTS", [25, 30, "#N/A", 25], 5, 50, None, None, [None, 1, 1, -1]
    )
    assert ok == ["OK"]
    assert "mean must be between 2.5 and 27.5" in numbers[0]
    assert "mean holds the error #N/A" in error[0]
    assert "max_shortage must be 0 or more" in target[0]


def test_tables_spill():
    assert_allclose(
        formula("WORSTCASE_DISTRIBUTION", 35, None, 50, 40, 20),
        [[25 / 3] * 2 + [0.36], [50, 50, 0.64]],
    )
    assert_allclose(
        formula("BOUND_TABLE", 25, None, 50, [[10, None, 40]]),
        [[10, 15, 20, 0.375, 1], [40, 0, 5, 0, 0.625]],
    )
    assert formula("WORSTCASE_DISTRIBUTION", [25, 30], None, 50, 40) == "#VALUE!"
    assert formula("BOUND_TABLE", 25, None, 50, [10, "#N/A"]) == "#N/A"
