"""Wanke, Ewbank, Leiva and Rojas (2016), on new products with triangular demand and lead time."""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import stockbound as sb
import xlwings_udfs as sheet

TRIANGLES = [(2.5, 10, 12.5), (5, 10, 15), (7.5, 10, 17.5)]
SCENARIOS = {
    number: (demand, lead_time)
    for number, (lead_time, demand) in enumerate(product(TRIANGLES, TRIANGLES), start=1)
}  # Table 2
COSTS = {"holding": 11.28, "ordering": 25, "shortage": 10, "periods_per_year": 365}
PHARMACY = {"holding": 0.22, "ordering": 138_603.84, "shortage": 9.44, "periods_per_year": 52}
STANDARD, EQUIVALENT = 1, 2


def weekly(column):
    path = Path(__file__).parents[2] / "examples" / "pharmacy-weekly.csv"  # Table 4
    return np.loadtxt(path, delimiter=",", skiprows=1)[:, column]


@cache
def fits(column):
    return sb.fit_demand(weekly(column))


@pytest.mark.parametrize(
    "estimates, costs, expected",
    [
        (SCENARIOS[1], COSTS, (69.4, 18.7, 121.0, 98.2, 1688.7)),
        (SCENARIOS[5], COSTS, (100.0, 21.4, 133.8, 137.5, 1932.5)),
        (SCENARIOS[9], COSTS, (136.1, 25.8, 146.0, 185.9, 2208.9)),
        (((0, 10_000, 45_000), (1, 2, 4)), PHARMACY, (42_778, 18_230, 1_104_860, 82_150, 251_730)),
    ],
)
def test_the_minimiser_of_equation_14_from_three_million_draws(estimates, costs, expected):
    policy = sb.new_product(*estimates, **costs)
    found = (policy.mean, policy.sd, policy.order_qty, policy.reorder_point, policy.yearly_cost)
    assert found == approx(expected, rel=0.003)


@pytest.mark.parametrize("method", ["paper", "polynomial", "mte"])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_papers_route_agrees_with_the_default(scenario, method):
    exact = sb.new_product(*SCENARIOS[scenario], **COSTS)
    paper = sb.new_product(*SCENARIOS[scenario], **COSTS, method=method, seed=scenario)
    assert paper.order_qty == approx(exact.order_qty, rel=0.015)
    assert paper.reorder_point == approx(exact.reorder_point, rel=0.015)
    assert paper.yearly_cost == approx(exact.yearly_cost, rel=0.015)
    # Table 3's smallest divergences are 0.0202 and 0.0127.
    assert 0 < paper.kl_polynomial < 0.0202 and 0 < paper.kl_mte < 0.0127


def test_figure_2_higher_degrees_fit_better():
    run = sb.simulate_lead_time_demand(*SCENARIOS[1])
    assert list(run.kl_by_degree) == list(range(2, 21, 2))
    assert run.kl_by_degree[2] > 20 * run.kl_by_degree[10] > 20 * run.kl_polynomial


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_figure_3_equations_18_and_19_cross_at_the_best_r(scenario):
    demand, lead_time = SCENARIOS[scenario]
    levels, first, second = np.transpose(
        sheet.NEWPRODUCT_CURVES(*demand, *lead_time, *COSTS.values())
    )
    random, count, yearly = np.random.default_rng(scenario), 200_000, 365 * np.mean(demand)
    shares = (random.triangular(*lead_time, count) - np.arange(18)[:, None]).clip(0, 1)
    totals = (random.triangular(*demand, shares.shape) * shares).sum(axis=0)
    short = np.array([np.maximum(totals - level, 0).mean() for level in levels])
    assert first == approx(np.sqrt(2 * yearly * (25 + 10 * short) / 11.28), rel=0.01)
    chance = np.array([(totals > level).mean() for level in levels])
    error = np.sqrt(chance * (1 - chance) / count)
    assert (abs(second * 11.28 / (yearly * 10) - chance) < 4 * error).all()
    crossing = np.interp(0, first - second, levels)
    assert crossing == approx(sb.new_product(demand, lead_time, **COSTS).reorder_point, rel=0.001)


@pytest.mark.parametrize("estimates", [(5, 10, 15, 5, 10, 15), (10, 10, 10, 2, 2, 2)])
@pytest.mark.parametrize("shortage", [0, 0.01, 0.5, 1e6])
def test_figure_3_always_has_the_answer_in_view(estimates, shortage):
    given = *estimates, 11.28, 25, shortage, 365
    curves = np.array(sheet.NEWPRODUCT_CURVES(*given), dtype=float)
    assert curves[0, 0] <= sheet.NEWPRODUCT_QR(*given)[0][1] <= curves[-1, 0]


def test_table_3_does_not_minimise_equation_14():
    printed = [260.4, 281.1, 284.8, 278.2, 304.6, 284.8, 283.4, 285.0, 403.6]
    right = [sb.new_product(*estimates, **COSTS).order_qty for estimates in SCENARIOS.values()]
    assert (np.divide(printed, right) > 1.9).all()


@pytest.mark.parametrize(
    "column, zeros, expected",
    [
        (STANDARD, True, (52, 0, 11_000, 12_794.23, 10_846.60, 0.85, 0.70, 3.26, 46_000)),
        (EQUIVALENT, True, (52, 0, 10_500, 11_792.31, 8490.36, 0.72, 1.25, 6.40, 45_000)),
        (STANDARD, False, (39, 3000, 15_000, 17_058.97, 9123.07, 0.53, 1.03, 4.15, 46_000)),
        (EQUIVALENT, False, (44, 1200, 13_000, 13_936.36, 7410.963, 0.53, 2.09, 8.96, 45_000)),
    ],
)
def test_table_5(column, zeros, expected):
    assert sb.describe_demand(weekly(column), zeros=zeros) == approx(expected, abs=0.006)


@pytest.mark.parametrize(
    "name, standard, equivalent, tolerance",
    [
        ("birnbaum_saunders", 0.649, 0.006, 0.001),
        ("exponential", 0.003, 0, 0.001),
        ("gamma", 0.753, 0.113, 0.001),
        ("normal", 0.424, 0.024, 0.001),
        ("inverse_gaussian", 0.609, 0.005, 0.001),
        ("lognormal", 0.694, 0.036, 0.001),
        ("triangular", 0.150, 0, 0.001),
        ("weibull", 0.823, 0.086, 0.02),  # ours are the maximum-likelihood 0.834 and 0.067
    ],
)
def test_table_6(name, standard, equivalent, tolerance):
    found = [fits(column)[name].p_value for column in (STANDARD, EQUIVALENT)]
    assert found == approx([standard, equivalent], abs=tolerance)


def test_table_6_ranks_weibull_above_the_gamma_that_the_text_chooses():
    assert list(fits(STANDARD))[:2] == ["weibull", "gamma"]
    assert list(fits(EQUIVALENT))[:2] == ["gamma", "weibull"]


@pytest.mark.parametrize("column", [STANDARD, EQUIVALENT])
def test_figure_7_the_gamma_stays_inside_its_band_and_the_exponential_does_not(column):
    for name, accepted in (("gamma", True), ("exponential", False)):
        plot = fits(column)[name].pp_plot()
        assert ((plot.lower <= plot.fitted) & (plot.fitted <= plot.upper)).all() == accepted


def test_table_7_is_below_what_any_policy_can_cost():
    yearly = 52 * 55_000 / 3
    least_qty = (2 * yearly * PHARMACY["ordering"] / PHARMACY["holding"]) ** 0.5
    policy = sb.new_product((0, 10_000, 45_000), (1, 2, 4), **PHARMACY)
    assert 885_187 < least_qty < policy.order_qty
    assert 189_343.90 < least_qty * PHARMACY["holding"] < policy.yearly_cost


@pytest.mark.parametrize("column", [STANDARD, EQUIVALENT])
def test_the_standard_and_equivalent_methods_against_a_simulation(column):
    fit, random, count = fits(column)["gamma"], np.random.default_rng(0), 400_000
    weeks = random.gamma(*fit.parameters.values(), (4, count))
    weeks *= random.random((4, count)) < (weekly(column) > 0).mean()
    shares = (random.triangular(1, 2, 4, count) - np.arange(4)[:, None]).clip(0, 1)
    totals, yearly = (weeks * shares).sum(axis=0), 52 * weekly(column).mean()
    level = 0.0
    for _ in range(6):  # Hadley and Whitin's iteration
        qty = (
            2 * yearly * (138_603.84 + 9.44 * np.maximum(totals - level, 0).mean()) / 0.22
        ) ** 0.5
        level = np.quantile(totals, 1 - qty * 0.22 / (9.44 * yearly))
    policy = sb.new_product_from_fit(fit, (1, 2, 4), **PHARMACY)
    assert (policy.order_qty, policy.reorder_point) == approx((qty, level), rel=0.005)
    assert (policy.mean, policy.sd) == approx((totals.mean(), totals.std()), rel=0.005)


@pytest.mark.parametrize("service", [0.3, 0.95, 0.999])
def test_section_2_6_a_service_level_sets_r_at_its_quantile(service):
    random = np.random.default_rng(0)
    shares = (random.triangular(1, 2, 4, 400_000) - np.arange(4)[:, None]).clip(0, 1)
    totals = (random.triangular(5, 10, 15, shares.shape) * shares).sum(axis=0)
    (row,) = sheet.NEWPRODUCT_QR_SERVICE(5, 10, 15, 1, 2, 4, 11.28, 25, service, 365)
    quantity, level, cost, safest = *row[:3], row[14]
    assert level == approx(np.quantile(totals, service), rel=0.005)
    assert quantity == approx((2 * 3650 * 25 / 11.28) ** 0.5, rel=0.005)
    assert cost == approx(11.28 * (quantity + level - totals.mean()), rel=0.005)
    facts = sb.Demand(low=5, high=60, mean=row[8], sd=row[9])
    assert safest == approx(facts.reorder_point(max_stockout=1 - service).worst) and safest > level


def test_equations_10_and_17_from_the_coefficients():
    estimates = np.ravel(SCENARIOS[5])
    _, plain, scaled, start, end, kl = np.transpose(
        sheet.NEWPRODUCT_POLYNOMIAL(*estimates, degree=10)
    )
    assert plain[10] and not plain[11:].any() and kl[10] < 0.0237 < kl[2]  # Table 3
    y = np.linspace(start[0], end[0], 2001)
    density = np.polyval(plain[::-1], y)
    assert density == approx(np.polyval(scaled[::-1], np.linspace(-1, 1, 2001)), abs=1e-8)
    shortage = np.trapezoid(np.maximum(y - 121.8, 0) * density, y)
    assert shortage == approx(sb.lead_time_demand(*SCENARIOS[5]).shortage(121.8), rel=0.06)


def test_plain_powers_are_withheld_where_they_lose_their_digits():
    found = sb.simulate_lead_time_demand((95, 100, 105), 10, draws=1000).coefficients(20)
    assert np.isnan(found.plain).all() and np.isfinite(found.scaled).all()


def test_equation_11_from_the_coefficients():
    run, pieces = (
        sb.simulate_lead_time_demand(*SCENARIOS[1]),
        sheet.NEWPRODUCT_MTE(*np.ravel(SCENARIOS[1])),
    )
    density = np.full_like(run.levels, np.nan)
    for start, end, constant, *terms in pieces:
        inside = (start <= run.levels) & (run.levels <= end)
        density[inside] = (
            constant + np.exp(np.outer(run.levels[inside] - start, terms[1::2])) @ terms[::2]
        )
    assert density == approx(run.mte, abs=0.005 * run.mte.max())


def test_the_gammas_divergences_match_the_first_two_rows_of_table_7():
    found = [
        kl
        for column in (STANDARD, EQUIVALENT)
        for name, kl, _ in sheet.DEMAND_DIVERGENCES(weekly(column))
        if name == "gamma"
    ]
    assert found == approx([0.0288, 0.1225], rel=0.005)


def test_figure_6():
    levels, histogram, kernel, fitted = np.transpose(
        sheet.DEMAND_DENSITY(weekly(STANDARD), "gamma")
    )
    step = (46_000 - 3000) / 12
    assert histogram[0] * step == approx(3 / 39)  # 3000, 5000 and 6000
    assert kernel.sum() * step == approx(1, abs=0.01)
    assert np.average(levels, weights=fitted) == approx(17_058.97, rel=0.02)  # Table 5
