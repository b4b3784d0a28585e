"""Section 4 of Janssens and Ramaekers (2011): mean 20 and variance 200 on [0, 50].

The paper minimises d Q + (m + d) E(X - Q)+, which is our cost plus d times the mean.
"""

import pytest
from pytest import approx

import stockbound as sb
from stockbound.bounds.milp import newsvendor_milp

DEMAND = sb.Demand(high=50, mean=20, sd=200**0.5)


@pytest.mark.parametrize(
    "d, m, best, worst",
    [(0.35, 0.55, (30, 10.5), (23.223, 13.2048)), (0.70, 0.20, (13.333, 15.3333), (0, 18))],
)
def test_best_and_worst_case(d, m, best, worst):
    answer = sb.newsvendor(DEMAND, overage=d, underage=m)
    assert (answer.best.quantity, answer.best.cost + 20 * d) == approx(best, abs=1e-3)
    assert (answer.worst.quantity, answer.worst.cost + 20 * d) == approx(worst, abs=1e-3)


@pytest.mark.parametrize("d, m, printed", [(0.35, 0.55, (30, 10.5)), (0.70, 0.20, (15, 15.9))])
def test_figure_2_is_the_best_case_on_eleven_points(d, m, printed):
    coarse = newsvendor_milp(DEMAND, overage=d, underage=m, points=10).solve()
    assert (coarse.level, coarse.objective) == approx(printed, abs=1e-4)
    fine = newsvendor_milp(DEMAND, overage=d, underage=m, points=15).solve()  # has 13.333 and 30
    best = sb.newsvendor(DEMAND, overage=d, underage=m).best
    assert (fine.level, fine.objective) == approx((best.quantity, best.cost + 20 * d), abs=1e-4)


@pytest.mark.parametrize("facts", [{"mode": 32}, {"mode": 22, "sd": 10}])
def test_with_a_mode_the_milp_comes_close_from_above(facts):
    demand = sb.Demand(high=50, mean=25, **facts)
    grid = newsvendor_milp(demand, overage=1, underage=3, points=25).solve()
    best = sb.newsvendor(demand, overage=1, underage=3).best
    assert -1e-6 <= grid.objective - 25 - best.cost < 0.15
