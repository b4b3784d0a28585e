import numpy as np
import pulp
import pytest
from pytest import approx

import stockbound as sb
from tests.policies.oracle import KINDS, random_facts


def mixed_demand(count, seed):
    """``count`` SKUs of each kind of facts."""
    parts = [random_facts(kind, count, seed + i) for i, kind in enumerate(KINDS)]
    names = ("low", "high", "mean", "sd", "mode")
    unknown = np.full(count, np.nan)
    return sb.Demand(**{n: np.concatenate([p.get(n, unknown) for p in parts]) for n in names})


def milp(demand, costs, weights, floors, budget):
    """The least total shortage, with one binary variable for each SKU and level."""
    problem = pulp.LpProblem("budget", pulp.LpMinimize)
    shortage, spending = [], []
    for sku, floor in enumerate(floors):
        levels = np.arange(floor, 200)
        chosen = [problem.add_variable(f"x_{sku}_{x:.0f}", cat="Binary") for x in levels]
        problem += pulp.lpSum(chosen) == 1
        shortage += zip(chosen, weights[sku] * demand[sku].shortage(levels).worst, strict=True)
        spending += zip(chosen, costs[sku] * levels, strict=True)
    problem += pulp.lpSum(x * float(value) for x, value in shortage)
    problem += pulp.lpSum(x * float(value) for x, value in spending) <= budget
    problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    return pulp.value(problem.objective)


@pytest.mark.parametrize("seed", range(4))
def test_small_cases_match_a_milp(seed):
    random = np.random.default_rng(seed)
    demand = mixed_demand(1, 10 * seed)
    costs, weights = random.uniform(1, 30, 8).round(2), random.uniform(0.5, 3, 8)
    floor = np.where(random.random(8) < 0.3, 0.6, np.nan)
    budget = float(costs.sum() * random.uniform(40, 60))
    plan = sb.stock_budget(
        demand, unit_cost=costs, budget=budget, weight=weights, max_stockout=floor
    )
    assert plan.gap == 0 and plan.spent <= budget
    assert (plan.reorder_units % 1 == 0).all()
    assert not (demand.stockout_probability(plan.reorder_units).worst > floor).any()
    assert plan.total_shortage == approx(weights @ demand.shortage(plan.reorder_units).worst)
    assert plan.total_shortage == approx(milp(demand, costs, weights, plan.floor_units, budget))


@pytest.mark.parametrize("seed", range(25))
def test_three_skus_match_trying_every_plan(seed):
    random = np.random.default_rng(seed)
    demand = mixed_demand(1, seed)[random.choice(8, 3)]
    costs, budget = random.lognormal(1, 1.2, 3), random.uniform(20, 400)
    weights = costs if seed % 2 else np.ones(3)  # weights equal to costs make many near-ties
    units = np.ix_(*[np.arange(150)] * 3)
    spent = sum(cost * x for cost, x in zip(costs, units, strict=True))
    short = sum(weights[i] * demand[i].shortage(x).worst for i, x in enumerate(units))
    plan = sb.stock_budget(demand, unit_cost=costs, weight=weights, budget=budget)
    assert plan.gap == 0 and plan.spent <= budget
    assert plan.total_shortage <= short[spent <= budget].min() + 1e-9


def test_where_proof_is_out_of_reach_the_gap_is_small_and_stated():
    # With weights equal to costs every unit saves the same, which makes it a subset-sum problem.
    high, costs = np.random.default_rng(0).uniform([[2000], [1]], [[5000], [30]], (2, 12))
    plan = sb.stock_budget(sb.Demand(high=high), unit_cost=costs, weight=costs, budget=300_000)
    assert plan.gap == approx(300_000 - plan.spent, abs=1e-6) and plan.gap < 0.01


def test_it_is_not_greedy():
    # The first SKU saves most per unit of money, but one of it leaves no room for the others.
    demand = sb.Demand(low=1, high=[1, 1, 1])
    plan = sb.stock_budget(demand, unit_cost=[6, 5, 5], weight=[7, 5, 5], budget=10)
    assert plan.reorder_units.tolist() == [0, 1, 1]


def test_thousands_of_skus_spend_the_budget_with_a_negligible_gap():
    demand = mixed_demand(250, 0)
    costs = np.random.default_rng(0).lognormal(2, 1, 2000).round(2)
    plan = sb.stock_budget(demand, unit_cost=costs, budget=1e6)
    assert 1e6 - 1 < plan.spent <= 1e6 + 1e-5
    assert plan.gap < 1e-6 * plan.total_shortage


def test_identical_skus_share_a_budget_that_cannot_be_split_evenly():
    plan = sb.stock_budget(sb.Demand(mean=np.full(100, 20.0), sd=5), unit_cost=2, budget=4501)
    assert sorted(plan.reorder_units) == [22] * 50 + [23] * 50


def test_money_is_not_spent_where_it_saves_nothing():
    demand = sb.Demand(high=[10, 20.5, 30, 0])
    plan = sb.stock_budget(demand, unit_cost=1, weight=[1, 1, 0, 1], budget=1000)
    assert (plan.reorder_units.tolist(), plan.spent, plan.service) == ([10, 21, 0, 0], 31, 1)


def test_a_budget_that_fits_but_for_floating_point_is_spent():
    assert sb.stock_budget(sb.Demand(high=9), unit_cost=0.1, budget=0.3).reorder_units == 3


def test_an_impossible_budget_is_refused_with_the_least_that_would_do():
    demand = sb.Demand(high=50, mean=25, mode=[32, None])
    floors = {"unit_cost": [2, 1.5], "max_shortage": 2.25}  # 35 and 45.5 units
    with pytest.raises(sb.InputError, match=r"at least 139\.00; it is 100\.00"):
        sb.stock_budget(demand, **floors, budget=100)
    assert sb.stock_budget(demand, **floors, budget=None).spent == 139
    assert sb.stock_budget(demand, **floors, budget=139).reorder_units.tolist() == [35, 46]


def test_the_curve_rises_and_agrees_with_single_budgets():
    demand = mixed_demand(2, 0)
    plan = sb.stock_budget(demand, unit_cost=np.arange(1, 17), budget=5000)
    curve = plan.curve(6)
    assert (curve.budget[0], curve.service[0]) == (0, 0) and curve.service[-1] > 0.98
    assert (np.diff(curve.service) > 0).all()
    other = sb.stock_budget(demand, unit_cost=np.arange(1, 17), budget=curve.budget[2])
    assert curve.total_shortage[2] == approx(other.total_shortage)


def test_refused_rows_get_nothing_and_the_others_share_the_budget():
    refusals = sb.Refusals(4)
    demand = sb.Demand(high=50, mean=[25, 60, 25, 25], refusals=refusals)
    plan = sb.stock_budget(demand, unit_cost=[1, 1, -1, 1], fill_rate=[None] * 3 + [0.9], budget=30)
    assert plan.reorder_units == approx([30, np.nan, np.nan, np.nan], nan_ok=True)
    assert "unit cost must be above 0" in refusals.reasons()[2]
    assert "needs order_qty" in refusals.reasons()[3]


@pytest.mark.parametrize("budget", [-1, np.nan, [1, 2], np.inf])
def test_the_budget_must_be_one_number(budget):
    with pytest.raises(sb.InputError, match="budget must be one number"):
        sb.stock_budget(sb.Demand(high=9), unit_cost=1, budget=budget)
