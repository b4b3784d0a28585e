import numpy as np
import pytest
from pytest import approx

import stockbound as sb
from tests.policies.oracle import KINDS, Grid, one, random_facts

TEXTBOOK = {"yearly_demand": 1300, "holding": 0.225, "ordering": 8, "shortage": 7.5}


def textbook_demand():
    return sb.Demand(mean=1300 / 12, sd=150 / 12**0.5)


def random_costs(count, seed=1):
    random = np.random.default_rng(seed)
    return {
        "yearly_demand": random.uniform(100, 3000, count),
        "holding": 10 ** random.uniform(-1, 1, count),
        "ordering": 10 ** random.uniform(-1, 2, count),
        "shortage": 10 ** random.uniform(-2, 2, count),
    }


def brute_force(facts, costs, fill_rate=0.0):
    """The least worst cost at each r of a grid; where the mean is not known, Q has a grid too."""
    demand = sb.Demand(**facts)
    yearly, holding, ordering, shortage = costs.values()
    top = facts.get("high") or facts["mean"] + 80 * facts["sd"]
    levels = np.linspace(0, top, 4001 if "mean" in facts else 401)
    worst = demand.shortage(levels).worst
    least_qty = worst / (1 - fill_rate) if fill_rate else 0 * worst
    if "mean" in facts:
        qty = np.maximum(np.sqrt(2 * yearly * (ordering + shortage * worst) / holding), least_qty)
        cases = [(facts["mean"], worst)]
    else:
        qty = np.maximum(np.geomspace(1, 20_000, 500)[:, None], least_qty)
        grid = Grid(**facts, points=5)
        cases = list(zip(grid.means, grid.shortage(levels[:, None]).T, strict=True))
    cost = [
        holding * (qty / 2 + levels - mean) + (ordering + shortage * short) * yearly / qty
        for mean, short in cases
    ]
    return np.atleast_2d(np.max(cost, axis=0)).min(axis=0)


def true_cost_at_zero(mean, costs):
    """Ordering only when stock runs out, with holding charged on the stock really there."""
    yearly, holding, ordering, shortage = costs.values()
    qty = np.geomspace(1, 1e6, 100_001)
    on_hand = np.maximum(qty - mean, 0) ** 2 / (2 * qty)
    return (holding * on_hand + (ordering + shortage * mean) * yearly / qty).min()


def test_the_textbook_example_in_the_worst_case_and_under_the_normal():
    policy = sb.worst_case_qr(textbook_demand(), **TEXTBOOK)
    found = (policy.reorder_point, policy.order_qty, policy.yearly_cost)
    assert found == approx((296.305, 552.968, 166.711), abs=1e-3)
    normal = policy.normal  # stockpyl's r_q_eil_approximation gives the same
    found = (normal.reorder_point, normal.order_qty, normal.yearly_cost)
    assert found == approx((213.97044, 318.59018, 95.45114), abs=1e-4)
    assert policy.normal_risk.yearly_cost > policy.yearly_cost
    assert type(policy.order_qty) is float and policy.boundary is False


@pytest.mark.parametrize("fill_rate", [None, 0.97])
@pytest.mark.parametrize("kind", KINDS)
def test_no_pair_on_a_grid_is_cheaper(kind, fill_rate):
    facts, costs = random_facts(kind, 20), random_costs(20)
    policy = sb.worst_case_qr(sb.Demand(**facts), **costs, fill_rate=fill_rate)
    for row, cost in enumerate(policy.yearly_cost):
        grid = brute_force(one(facts, row), one(costs, row), fill_rate or 0)
        if grid.argmin() == 0 and policy.reorder_point[row] > 0 and "mean" in facts:
            # The formula flatters r = 0. The answer must be its best dip, and truly the cheaper.
            assert cost < true_cost_at_zero(facts["mean"][row], one(costs, row))
            grid = grid[np.flatnonzero(np.diff(grid) < 0)[0] :]
        assert cost <= grid.min() + 1e-8
    assert (policy.fill_rate >= (fill_rate or 0) - 1e-12).all()


def test_a_long_lead_time_does_not_lead_to_the_boundary():
    """The formula gives r = 0 a cost of 250, though every unit is then short, for 50,000."""
    costs = {"yearly_demand": 50_000, "holding": 10, "ordering": 50, "shortage": 1}
    policy = sb.worst_case_qr(sb.Demand(mean=10_000, sd=200), **costs)
    # At r = 10,150 Scarf's bound is 50 units, with a slope of 0.2 = Q holding / (shortage demand).
    assert (policy.reorder_point, policy.order_qty) == approx((10_150, 1000))
    assert not policy.boundary
    normal = policy.normal  # as stockpyl's r_q_eil_approximation
    assert (normal.reorder_point, normal.order_qty) == approx((10195.4795, 820.9308))


@pytest.mark.parametrize("kind", KINDS)
def test_the_cost_is_the_worst_that_a_linear_program_finds(kind):
    facts, costs = random_facts(kind, 5, seed=3), random_costs(5, seed=4)
    policy = sb.worst_case_qr(sb.Demand(**facts), **costs)
    for row, (qty, level) in enumerate(zip(policy.order_qty, policy.reorder_point, strict=True)):
        yearly, holding, ordering, shortage = one(costs, row).values()
        grid = Grid(**one(facts, row))
        per_order = ordering + shortage * grid.shortage(level)
        worst = grid.most(holding * (qty / 2 + level - grid.means) + per_order * yearly / qty)
        assert policy.yearly_cost[row] == approx(worst, rel=2e-3, abs=0.01)


def test_the_top_of_the_range_wins_over_a_dip_further_down():
    dip = sb.worst_case_qr(textbook_demand(), **TEXTBOOK)
    policy = sb.worst_case_qr(sb.Demand(high=520, mean=1300 / 12, sd=150 / 12**0.5), **TEXTBOOK)
    assert (policy.reorder_point, policy.expected_shortage) == (520, 0)
    assert policy.yearly_cost < dip.yearly_cost


@pytest.mark.parametrize("shortage", [0, 0.01])
def test_cheap_shortage_gives_the_boundary_answer(shortage):
    policy = sb.worst_case_qr(textbook_demand(), **TEXTBOOK | {"shortage": shortage})
    assert policy.boundary is True and policy.normal.boundary is True
    assert policy.reorder_point == 0
    assert policy.order_qty == approx((2 * 1300 * (8 + shortage * 1300 / 12) / 0.225) ** 0.5)
    assert np.isfinite(policy.yearly_cost)


def test_a_fill_rate_alone_matches_the_closed_form_from_scarfs_bound():
    # With z = (1 - fill) Q the safety stock is sd^2 / (4 z) - z, which leaves an EOQ problem.
    policy = sb.worst_case_qr(textbook_demand(), **TEXTBOOK | {"shortage": None}, fill_rate=0.98)
    qty = ((8 * 1300 + 0.225 * 1875 / 0.08) / (0.225 * 0.48)) ** 0.5
    assert policy.order_qty == approx(qty)
    assert policy.safety_stock == approx(1875 / (0.08 * qty) - 0.02 * qty, rel=1e-5)
    assert policy.fill_rate == approx(0.98)
    assert policy.normal.fill_rate == approx(0.98)
    assert policy.normal_risk.fill_rate < 0.97


@pytest.mark.parametrize(
    "facts", [{"mean": 30, "sd": 0}, {"low": 30, "high": 30}, {"high": 30, "mean": 30}]
)
def test_certain_demand_gives_the_economic_order_quantity(facts):
    policy = sb.worst_case_qr(sb.Demand(**facts), **TEXTBOOK)
    assert (policy.reorder_point, policy.order_qty) == approx((30, (2 * 8 * 1300 / 0.225) ** 0.5))


@pytest.mark.parametrize("scale", [1e-3, 1e9])
def test_units_do_not_matter(scale):
    facts = {"high": 50, "mean": 25, "sd": 6, "mode": 22}
    costs = {"yearly_demand": 300, "holding": 2, "ordering": 8, "shortage": 1.5}
    base = sb.worst_case_qr(sb.Demand(**facts), **costs)
    costs |= {"yearly_demand": 300 * scale, "ordering": 8 * scale}
    scaled = sb.worst_case_qr(sb.Demand(**{k: v * scale for k, v in facts.items()}), **costs)
    assert 0 < base.reorder_point < 50
    assert scaled.reorder_point == approx(base.reorder_point * scale, rel=1e-6)


def test_one_demand_broadcasts_over_a_grid_of_costs():
    costs = TEXTBOOK | {"holding": [[0.225], [1]], "shortage": [1, 7.5, 20]}
    policy = sb.worst_case_qr(textbook_demand(), **costs)
    assert policy.order_qty.shape == policy.normal.order_qty.shape == (2, 3)
    assert policy.order_qty[0, 1] == approx(552.968, abs=1e-3)


def test_bad_rows_are_refused_alone():
    refusals = sb.Refusals(5)
    demand = sb.Demand(high=50, mean=[25, 60, 25, 25, 25], refusals=refusals)
    costs = TEXTBOOK | {"holding": [1, 1, -1, 1, 1], "shortage": [5, 5, 5, None, 5]}
    policy = sb.worst_case_qr(demand, **costs, fill_rate=[None, None, None, None, 95])
    assert np.isfinite(policy.order_qty).tolist() == [True, False, False, False, False]
    assert np.isnan(policy.normal.order_qty).all()
    reasons = refusals.reasons()
    assert reasons[2] == "The holding cost must be above 0; it is -1."
    assert "shortage cost, a fill rate" in reasons[3] and "it is 95" in reasons[4]


def test_a_table_of_only_bad_rows_gives_only_nan():
    demand = sb.Demand(high=[5, 5], mean=9, refusals=sb.Refusals(2))
    assert np.isnan(sb.worst_case_qr(demand, **TEXTBOOK).normal_risk.yearly_cost).all()


def test_without_refusals_bad_input_raises():
    with pytest.raises(sb.InputError, match="ordering cost must be above 0"):
        sb.worst_case_qr(textbook_demand(), **TEXTBOOK | {"ordering": 0})
    with pytest.raises(sb.InputError, match="must be a Demand"):
        sb.worst_case_qr(25, **TEXTBOOK)
