"""The papers' methods against the exact formulas."""

import highspy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import stockbound as sb
from tests.bounds.samples import FACT_SETS, random_facts, row

DEMAND = sb.Demand(high=50, mean=25, sd=10)


@pytest.mark.parametrize("known", FACT_SETS)
@pytest.mark.parametrize("target", [{"max_shortage": 1.5}, {"max_stockout": 0.2}])
def test_bisection_finds_the_exact_level(known, target):
    facts = random_facts(known, 200)
    for high in [facts["high"]] + [None] * ("sd" in known):
        level = sb.Demand(**facts | {"high": high}).reorder_point
        assert_allclose([*level(**target, method="bisection")], [*level(**target)], atol=1e-8)


@pytest.mark.parametrize("known", FACT_SETS)
@pytest.mark.parametrize("method", ["lp", "dual_lp"])
def test_the_lp_search_is_within_a_grid_step(known, method):
    facts = row(random_facts(known, 3, seed=5), 2)
    span = facts["high"] - facts["low"]
    target = {"max_shortage": span / 40} if method == "lp" else {"max_stockout": 0.2}
    level = sb.Demand(**facts).reorder_point
    assert [*level(**target, method=method)] == approx([*level(**target)], abs=span / 80)


def test_the_lp_follows_a_loose_target_below_the_range():
    demand = sb.Demand(low=1e9, high=2e9, mean=1.5e9)
    assert demand.reorder_point(max_shortage=7e8, method="lp").worst == approx(8e8)


def test_a_known_tail_narrows_the_bounds():
    # With P(X > 40) = 0.1 and the range alone, at worst 10% sits on 50 and the rest on 40.
    program = sb.LinearProgram(sb.Demand(high=50), points=7, tails={40: 0.1})
    assert [*program.shortage(30)] == approx([1, 11], abs=1e-6)
    assert [*program.stockout_probability(40)] == approx([0.1, 0.1])
    assert program.reorder_point(max_shortage=0.5).worst == approx(45, abs=1e-4)


def test_an_impossible_tail_is_refused_with_its_limits():
    with pytest.raises(sb.InputError, match=r"exceeds 45 must be between 0 and 0\.2; it is 0\.5"):
        sb.LinearProgram(DEMAND, tails={45: 0.5})


@pytest.mark.parametrize("known", FACT_SETS)
@pytest.mark.parametrize("target", [{"max_shortage": 3}, {"max_stockout": 0.15}])
def test_the_milp_is_the_best_case_on_its_grid(known, target):
    facts = {"mean": 25, "sd": 10, "mode": 22}
    demand = sb.Demand(high=50, **{name: facts[name] for name in known})
    found = sb.reorder_milp(demand, points=20, **target).solve()
    on_grid = sb.LinearProgram(demand, 20).reorder_point(**target).best
    assert found.level == 2.5 * np.ceil(on_grid / 2.5 - 1e-4)
    assert found.level >= demand.reorder_point(**target).best - 1e-9


def test_the_milp_meets_both_targets_with_one_distribution():
    found = sb.reorder_milp(DEMAND, points=20, max_shortage=3, max_stockout=0.15).solve()
    assert found.distribution.shortage(found.level) <= 3 + 1e-6
    assert found.distribution.stockout_probability(found.level) <= 0.15 + 1e-6
    assert (found.distribution.mean, found.distribution.sd) == approx((25, 10))
    assert found.level == 25


def test_the_milp_has_no_worst_case():
    result = DEMAND.reorder_point(max_shortage=6, method="milp", points=10)
    assert result.best == 20
    with pytest.raises(sb.InputError, match="best case only"):
        _ = result.worst


def test_an_exported_lp_file_solves_to_the_same_level(tmp_path):
    sb.reorder_milp(DEMAND, points=20, max_shortage=4).write_lp(tmp_path / "p1.lp")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "p1.lp"))
    solver.run()
    assert solver.getObjectiveValue() == approx(22.5)
    assert "best_case" in (tmp_path / "p1.lp").read_text()


@pytest.mark.parametrize("method", ["lp", "dual_lp", "milp"])
def test_rows_that_the_grid_cannot_hold_are_refused_alone(method):
    refusals = sb.Refusals(4)
    demand = sb.Demand(
        high=[50, 50, np.nan, 50], mean=[25, 22, 25, 70], sd=[10, 0.1, 10, 1], refusals=refusals
    )
    best = demand.reorder_point(max_shortage=2, method=method, points=10).best
    assert_allclose(best, [25, np.nan, np.nan, np.nan], atol=1e-4)
    reasons = refusals.reasons()
    assert "more points" in reasons[1] and "needs high" in reasons[2] and "mean" in reasons[3]


@pytest.mark.parametrize("method", ["lp", "milp"])
@pytest.mark.parametrize("points", [0, 2.5, 10**9])
def test_the_number_of_points_is_limited(method, points):
    with pytest.raises(sb.InputError, match="points must be a whole number from 1 to"):
        DEMAND.reorder_point(max_shortage=2, method=method, points=points)
