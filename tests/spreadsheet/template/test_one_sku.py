"""Charts and Sensitivity follow the SKU that is picked."""

import ironcalc
import numpy as np
import openpyxl
import pytest

import stockbound as sb
from stockbound.bounds.facts import mode_limits
from stockbound.planning import sensitivity
from stockbound.spreadsheet.headless import recalc
from tests.spreadsheet.template.books import template

SHEETS = ("SKUs", "Charts", "Sensitivity")
SKUS = {
    "A-104": (sb.Demand(low=40, high=400, mean=150, sd=45), {"max_stockout": 0.05}),
    "A-105": (sb.Demand(mean=820, sd=190), {"fill_rate": 0.98, "order_qty": 2000}),
    "A-108": (sb.Demand(high=50, mean=20, mode=15), {"max_shortage": 2.25}),
}


@pytest.fixture(
    scope="module",
    params=[(".xlsm", "A-104"), (".xlsm", "A-105"), (".xlsm", "A-108"), (".xlsx", "A-108")],
    ids=" ".join,
)
def picked(request):
    suffix, sku = request.param
    inputs = {"Charts!C6": sku, "Sensitivity!C6": sku}
    result = recalc(template(suffix, *SHEETS), inputs=inputs, save=False)
    assert result.problems == {}

    def columns(cells):
        return np.array([[v if type(v) is float else np.nan for v in r] for r in result[cells]]).T

    return *SKUS[sku], columns


def close(expected):
    return pytest.approx(expected, abs=1e-7, nan_ok=True)


def test_the_band_and_the_distributions(picked):
    demand, _, columns = picked
    levels, best, worst, _, normal = columns("Charts!B47:F97")
    assert (best, worst) == tuple(map(close, demand.shortage(levels)))
    assert columns("Charts!K47:K97")[0] == close(demand.stockout_probability(levels).worst)
    if np.isnan(demand.sd):
        assert np.isnan(normal).all()
    else:
        assert normal == close(sb.Normal(demand.mean, demand.sd).shortage(levels))


def test_the_worst_case_demand_has_the_skus_mean(picked):
    demand, _, columns = picked
    start, end, weight = np.nan_to_num(columns("Charts!B25:D27"))
    assert weight @ (start + end) / 2 == pytest.approx(demand.mean)
    levels, bars = columns("Charts!B47:B97")[0], columns("Charts!S47:T97").sum(axis=0)
    assert bars.sum() == pytest.approx(1)
    assert bars @ levels == pytest.approx(demand.mean, abs=levels[1] - levels[0])


def test_sensitivity_agrees_with_the_python_functions(picked):
    demand, targets, columns = picked
    modes, by_mode = columns("Sensitivity!B42:C82")
    assert by_mode == close(sensitivity.reorder_by_mode(demand, modes, **targets).worst)
    highs, by_high = columns("Sensitivity!H42:I82")
    assert by_high == close(sensitivity.reorder_by_high(demand, highs, **targets).worst)
    assert min(np.isfinite(by_mode).sum(), np.isfinite(by_high).sum()) > 5
    variants = [row[1:5] for row in sensitivity.ten_percent_variants(demand, **targets)]
    assert close(np.array(variants)) == columns("Sensitivity!C25:F31").T
    savings = [row[2:] for row in sensitivity.value_of_facts(demand, **targets)]
    assert close(np.array(savings)) == columns("Sensitivity!K25:M26").T


def test_a_sku_that_is_gone_gives_no_numbers():
    inputs = {"Charts!C6": "gone", "Sensitivity!C6": "gone"}
    result = recalc(template(".xlsm", *SHEETS), inputs=inputs, save=False)
    assert {cell for row in result["Sensitivity!E25:F31"] for cell in row} == {"#N/A"}
    assert result["Charts!B19"] == "The SKUs sheet has no row of this name."
    assert {cell for row in result["Charts!C47:D97"] for cell in row} == {"#N/A"}


@pytest.mark.parametrize(("name", "typed"), [("A-10?", "A-10?"), (17, "17"), ("0017", "0017")])
def test_the_pick_is_that_very_sku(name, typed):
    inputs = {"SKUs!B10": name, "Charts!C6": typed}
    assert recalc(template(".xlsm", *SHEETS), inputs=inputs, save=False)["Charts!C9"] == 150


def test_the_lambdas_draw_the_same_charts_without_python():
    path = template(".xlsx", *SHEETS)
    stored = openpyxl.load_workbook(path, data_only=True)
    model = ironcalc.load_from_xlsx(str(path), "en", "UTC")
    model.evaluate()
    for sheet, block in ((1, "B25:D27"), (1, "B47:T97"), (2, "B25:G31"), (2, "B42:K82")):
        for cell in (cell for row in stored.worksheets[sheet][block] for cell in row):
            if cell.value is not None:
                value = model.get_cell_value(sheet, cell.row, cell.column)
                assert value == pytest.approx(cell.value, abs=1e-7), cell


@pytest.mark.parametrize(
    "facts",
    [
        {"high": 50, "mean": 25, "sd": 10, "mode": 22},
        {"high": 50, "mean": 15, "sd": 12, "mode": 5},
        {"low": 10, "high": 50, "mean": 38, "sd": 9},
        {"mean": 820, "sd": 190},
        {"high": 50, "mean": 20, "mode": 15},
        {"low": 5, "high": 60, "mode": 20},
    ],
    ids=str,
)
def test_the_sweeps_cover_what_the_other_facts_allow(facts):
    row = [facts.get(name) for name in ("low", "high", "mean", "sd", "mode")]
    inputs = {"SKUs!C7:G7": row, "Sensitivity!C6": "A-101"}
    result = recalc(template(".xlsm", *SHEETS), inputs=inputs, save=False)
    modes, by_mode = zip(*result["Sensitivity!B42:C82"], strict=True)
    highs, by_high = zip(*result["Sensitivity!H42:I82"], strict=True)
    others = (float(facts.get(name, np.nan)) for name in ("high", "mean", "sd"))
    assert (modes[0], modes[-1]) == close(mode_limits(float(facts.get("low", 0)), *others))
    assert {type(point) for point in by_mode + by_high} == {float}
    assert highs[0] <= facts.get("high", highs[0]) <= highs[-1]


def test_what_a_sound_sku_rules_out_is_no_refusal():
    inputs = {"SKUs!C7:G7": [None, 500, 270, None, 50], "Sensitivity!C6": "A-101"}
    result = recalc(template(".xlsm", *SHEETS), inputs=inputs, save=False)
    assert result.refusals == {}
    assert result["Sensitivity!E28:G28"] == [["ruled out", "ruled out", ""]]  # a mean of 297
    lower = sb.Demand(high=500, mean=243, mode=50).reorder_point(max_shortage=2.25)
    assert result["Sensitivity!E29:F29"] == [close(list(lower))]
    assert result["Sensitivity!J32"] == "ruled out"  # the mode must be 40 or more
