import pytest

from stockbound.demand.history import estimate_demand
from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from tests.demand.test_history import STEADY, catalogue


def formula(name, *cells):
    return call(CATALOGUE[name], *cells)


def test_one_skus_row_or_column():
    expected = [[estimate_demand(STEADY, 2, fill_rate=0.95).reorder_point]]
    assert formula("HISTORY_REORDER", [STEADY], 2, 0.95) == expected
    assert formula("HISTORY_REORDER", [*STEADY, None, ""], 2, 0.95) == expected


def test_the_facts_give_the_reorder_point_in_another_formula():
    [[low, high, mean, sd, mode]] = formula("HISTORY_FACTS", STEADY, 2, None, 0.05)
    assert (mean, mode) == (20, "")
    level = formula("WORSTCASE_REORDER_STOCKOUT", mean, mode, high, 0.05, sd, low)
    assert formula("HISTORY_REORDER", STEADY, 2, None, 0.05) == [[level]]


def test_a_block_is_calibrated_together_with_a_lead_time_for_each_row():
    history, lead = catalogue(1, 40, 24), [1.0, 2.0] * 20
    levels = formula("HISTORY_REORDER", history.tolist(), lead, 0.95)
    expected = estimate_demand(history, lead, fill_rate=0.95).reorder_point
    assert [level for (level,) in levels] == pytest.approx(expected)


def test_the_mode():
    assert formula("HISTORY_MODE", [0, 0, 3, 0, 0, 12, 0, 3, 0]) == [[0]]
    assert formula("HISTORY_MODE", [1, 2] * 5, 2) == [[3]]
    assert formula("HISTORY_MODE", [1, 2], 3) == [["#NUM!"]]


def test_bad_cells():
    assert formula("HISTORY_REORDER", [1, "#N/A", 3], 1, 0.95) == "#N/A"
    assert formula("HISTORY_REORDER", [1, "two", 3], 1, 0.95) == "#VALUE!"
    assert formula("HISTORY_REORDER", STEADY, None, 0.95) == [["#NUM!"]]
    assert formula("HISTORY_REORDER", STEADY, 2) == [["#NUM!"]]
    rows = formula("HISTORY_REORDER", [STEADY, STEADY, [None] * 12], [1, -1, None], 0.95)
    assert rows[0][0] > 10
    assert rows[1:] == [["#NUM!"], [""]]
