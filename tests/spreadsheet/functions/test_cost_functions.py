import pytest
from pytest import approx

import stockbound as sb
import xlwings_udfs as udfs
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.functions.new_products import DISTRIBUTIONS

SCENARIO = (5, 10, 15, 5, 10, 15, 11.28, 25, 10, 365)
HISTORY = [10, 20, 0, 10, None, 8, 15, 0, 30, 20, 12, 15]


def named(function, *arguments):
    rows = getattr(udfs, function)(*arguments)
    return [dict(zip(CATALOGUE[function].columns, row, strict=True)) for row in rows]


def test_the_newsvendor_quantity_spills_and_a_bad_row_spoils_only_itself():
    assert udfs.WORSTCASE_NEWSVENDOR(20, None, 50, 0.35, 0.55, 200**0.5) == approx(23.223, abs=1e-3)
    column = udfs.WORSTCASE_NEWSVENDOR(100, None, None, [1, -1, "a", None], 9, 30)
    assert column == [[approx(140)], ["#NUM!"], ["#VALUE!"], ["#NUM!"]]


def test_the_newsvendor_rows():
    (costs,) = udfs.NEWSVENDOR_COSTS(20, None, 50, 0.35, 0.55, 200**0.5)
    (profits,) = udfs.NEWSVENDOR_PROFITS(20, None, 50, 1.55, 1, 0.65, 200**0.5)
    assert costs[:4] == approx([23.223, 6.2048, 30, 3.5], abs=1e-3)
    assert profits == approx([11 - x if i in (1, 3, 6) else x for i, x in enumerate(costs)])
    assert udfs.NEWSVENDOR_PROFITS(20, None, 50, 10, 4, 5) == "#NUM!"
    assert udfs.PERIODIC_REVIEW(100, None, None, 1, 9, 1, 3, 30)[0][:2] == approx([480, 180])


def test_qr_starts_with_q_r_and_cost():
    (row,) = udfs.WORSTCASE_QR(1300 / 12, None, None, 1300, 0.225, 8, 7.5, 150 / 12**0.5)
    assert row[:3] == approx([552.968, 296.305, 166.711], abs=1e-3)
    assert row[6:9] == approx([318.590, 213.970, 95.451], abs=1e-3)


def test_qr_leaves_blank_what_the_facts_leave_open_and_names_the_boundary():
    dear, cheap, bad = named("WORSTCASE_QR", None, 20, 60, 300, 6, 25, [15, 0.01, -1])
    assert (dear["safety stock"], dear["Normal Q"], dear["note"]) == ("", "", "OK")
    assert cheap["r"] == 0 and "so cheap" in cheap["note"]
    assert set(bad.values()) == {"#NUM!"}


def test_qr_for_a_fill_rate():
    (row,) = named("WORSTCASE_QR_FILLRATE", 108, None, None, 1300, 0.225, 8, 0.98, 43)
    assert row["fill rate"] == approx(0.98) and row["Normal worst fill rate"] < 0.97


def test_a_new_product_starts_with_q_r_and_cost_and_never_changes():
    (row,) = udfs.NEWPRODUCT_QR(*SCENARIO)
    assert row[:3] == approx([133.8, 137.5, 1932.5], rel=1e-3)
    good, bad = udfs.NEWPRODUCT_QR([5, 20], *SCENARIO[1:])
    assert good == approx(row) and set(bad) == {"#NUM!"}
    assert udfs.NEWPRODUCT_QR(*SCENARIO) == [row]


def test_the_simulated_route_is_seeded():
    first, bad = named("NEWPRODUCT_QR_SIMULATED", [5, "x"], *SCENARIO[1:], 2000, 7, "mte")
    run = sb.simulate_lead_time_demand((5, 10, 15), (5, 10, 15), draws=2000, seed=7)
    assert (first["MTE KL"], first["degree"], bad["Q"]) == (run.kl_mte, run.degree, "#VALUE!")
    assert udfs.NEWPRODUCT_QR_SIMULATED(*SCENARIO, 5) == "#NUM!"


def test_the_densities_agree():
    rows = named("NEWPRODUCT_DENSITY", *SCENARIO[:6])
    for curve in ("histogram", "kernel", "polynomial", "mte"):
        assert [row[curve] for row in rows] == approx([r["convolution"] for r in rows], abs=0.002)


def test_the_functions_of_a_history():
    fits = sb.fit_demand(HISTORY)
    assert [row[0] for row in udfs.DEMAND_FITS(HISTORY)] == list(fits)
    assert sorted(fits) == list(DISTRIBUTIONS[1:])
    assert [row["periods"] for row in named("DEMAND_STATISTICS", HISTORY)] == [11, 9]
    assert len(udfs.DEMAND_PP_PLOT(HISTORY, "gamma")) == 9
    (row,) = named("NEWPRODUCT_QR_FITTED", HISTORY, 2, 2, 2, 2, 50, 10, 52, "Gamma")
    assert row["lead-time mean"] == approx(2 * 140 / 11)
    assert udfs.DEMAND_FITS([*HISTORY, "x"]) == "#VALUE!"


def test_a_budget_skips_bad_rows():
    facts = ([25, 30, "x", 99], None, [50, 80, 9, 9], [4, 1, 1, 1])
    rows = udfs.BUDGET_REORDER(*facts, 200, [10, 20, None, None])
    assert [row[0] for row in rows] == [30, 80, "#VALUE!", "#NUM!"]


@pytest.mark.parametrize("budget, error", [(100, "#NUM!"), ([200, 300], "#NUM!"), ("x", "#VALUE!")])
def test_a_budget_that_cannot_be_used(budget, error):
    result = udfs.BUDGET_REORDER(25, [32, None], 50, [2, 1.5], budget, None, None, None, 2.25)
    assert result in (error, [[error] * 4] * 2)


def test_the_curve_starts_at_the_least_budget():
    rows = udfs.BUDGET_CURVE(25, [32, None], 50, [2, 1.5], None, None, None, 2.25)
    assert (len(rows), rows[0][0]) == (21, 139) and rows[-1][2] > 0.99
