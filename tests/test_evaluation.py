"""The evaluation's simulator and rival, against answers worked out in the comments."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.trials.rival import Frontier, TextbookRule, seasonal_indices, smooth
from benchmarks.trials.simulator import Score, State, StockRoom


def stock_room(demand, on_hand, lead_time=1, start=0, **terms):
    demand, lead_time = np.array(demand, float), np.broadcast_to(lead_time, len(demand))
    due = np.zeros((len(demand), lead_time.max()))
    opening = State.after(demand[:, :start], np.array(on_hand, float), due)
    return StockRoom(demand, "month", lead_time, opening, warm_up=0, **terms)


def always(*units):
    return lambda state: np.array(units, float)


def test_customers_who_leave_are_missing_from_the_sales():
    # The 5 on hand last until the first 4 arrive, in the third period.
    run = stock_room([[3, 4, 1, 9]], [5], lead_time=2).run(always(4))
    assert_array_equal(run.served, [3, 2, 1, 7])
    assert_array_equal(run.stock, [2, 0, 3, 0])
    assert_array_equal(run.closing.sales, [[3, 2, 1, 7]])
    assert_array_equal(run.closing.sold_out, [[False, True, False, True]])
    assert_array_equal(run.closing.due, [[4, 4]])


def test_customers_who_wait_are_served_first_from_the_next_delivery():
    # The net stock is 2, -2, 1 and -4.
    run = stock_room([[3, 4, 1, 9]], [5], lead_time=2, lost_sales=False).run(always(4))
    assert_array_equal(run.served, [3, 2, 1, 5])
    assert_array_equal(run.stock, [2, 0, 1, 0])
    assert_array_equal(run.closing.on_hand, [-4])
    assert_array_equal(run.closing.sales, [[3, 4, 1, 9]])


def test_a_policy_is_asked_at_each_review_and_sees_only_the_past():
    seen = []
    room = stock_room([[1, np.nan, 3, 4, 5]], [9], start=1, review_period=2)
    room.run(lambda state: seen.append(state.sales.copy()) or [0])
    assert len(seen) == 2
    assert_array_equal(seen[0], [[1]])
    assert_array_equal(seen[1], [[1, np.nan, 3]])


def test_the_score_leaves_out_the_warm_up_and_weighs_by_money():
    # After two periods, 4 of 9 units sell at a value of 2, and 3 + 2 are left at a cost of 3.
    # Purchases and demand both change by 0 and then 6 units, so the swing is 3 over 2.
    money = {"unit_value": np.array([2.0]), "unit_cost": np.array([3.0])}
    room = replace(stock_room([[0, 0, 1, 1, 7]], [4], **money), warm_up=2)
    score = room.score(lambda state: [6 * (state.t == 4)])
    assert_allclose(score, [4 / 9, 15 / 18, 1.5])


def test_a_depot_ships_from_its_own_stock():
    room = stock_room([[1, 1], [0, 5], [0, 0]], [1, 0, 10], depot=np.array([2, 2]))
    run = room.run(always(2, 3, 0))
    assert_array_equal(run.served, [1, 4])
    assert_array_equal(run.closing.on_hand, [1, 0, 0])


@pytest.mark.parametrize(
    ("terms", "units", "message"),
    [
        ({}, (-1, 0), "whole packs"),
        ({}, (np.nan, 0), "whole packs"),
        ({"pack_size": 4.0}, (6, 0), "whole packs"),
        ({"depot": np.array([1])}, (3, 0), "more than it holds"),
        ({"supplier": np.array([0, 0]), "minimum": np.array([5.0])}, (2, 2), "minimum"),
    ],
)
def test_an_impossible_order_is_refused(terms, units, message):
    with pytest.raises(ValueError, match=message):
        stock_room([[1], [0]], [2, 2], **terms).run(always(*units))


def test_smoothing_starts_from_the_initial_periods():
    # The mean of 2 and 6 is 4, and their variance is 4. The errors are then -2 and 3.
    level, sd = smooth(np.array([[2.0, 6, 0]]), 0.5, initial=2)
    assert_allclose(level, [[4, 3, 4.5]])
    assert_allclose(sd**2, [[4, 4, 6.5]])


def test_smoothing_starts_as_a_running_mean_and_skips_gaps():
    level, _ = smooth(np.array([[np.nan, 2, np.nan, 6, 10, 0]]), 0.1)
    assert_allclose(level, [[0, 0, 2, 2, 4, 6]])


def first_order(room, *constants, **more):
    """The rule's order when its level and sd are those of the first two periods."""
    return TextbookRule(room, 0.0, initial=2).policy(*constants, **more)(room.opening)


@pytest.mark.parametrize(("pack_size", "units"), [(1.0, 17), (5.0, 20)])
def test_the_rule_orders_up_to_the_forecast_plus_k_sd(pack_size, units):
    # Four periods need 4 * 4 + 1.5 * 2 * sqrt(4) = 22, and 5 are on hand.
    room = stock_room([[2, 6, 0]], [5], lead_time=3, start=2, pack_size=pack_size)
    assert_array_equal(first_order(room, 1.5), [units])


@pytest.mark.parametrize(("threshold", "units"), [(1.0, [0, 0]), (0.3, [5, 15])])
def test_the_rule_waits_for_a_minimum_or_tops_up_to_it(threshold, units):
    # The needs are 2 and 6. Three more periods of supply bring them to the minimum of 20.
    terms = {"supplier": np.array([0, 0]), "minimum": np.array([20.0])}
    room = stock_room([[1, 1, 1], [3, 3, 3]], [0, 0], start=2, **terms)
    assert_array_equal(first_order(room, 0, threshold=threshold), units)


def test_the_rule_rations_a_short_depot():
    # The stores need 4 and 12, and the depot has 8. It then needs 3 periods of 8.
    demand, depot = [[2, 2, 2], [6, 6, 6], [0, 0, 0]], np.array([2, 2])
    room = stock_room(demand, [0, 0, 8], lead_time=[1, 1, 3], start=2, depot=depot)
    assert_array_equal(first_order(room, 0), [2, 6, 24])


def test_the_rule_orders_ahead_of_the_season():
    # Months sell 10, and the third of each year 34, so the mean is 12. The next two need 10 + 34.
    room = stock_room([np.resize([10, 10, 34] + [10] * 9, 15)], [0], start=13)
    season, _ = seasonal_indices(room)
    assert_allclose(12 * season, room.demand[:, :12])
    assert_array_equal(TextbookRule(room, 0.1, season=season).policy(0)(room.opening), [44])


def test_hindsight_takes_the_least_stock_among_the_curves_that_reach_the_fill_rate():
    lean, ample = np.array([[0.8, 1, 1], [0.9, 2, 3]]), np.array([[0.8, 2, 1], [0.96, 6, 1]])
    frontier = Frontier([lean, ample])
    assert_allclose(frontier.at(0.85), [0.85, 1.5, 2])
    assert_allclose(frontier.at(0.92), [0.92, 5, 1])
    assert_allclose(frontier.at(0.99), [0.96, 6, 1])
    assert_allclose(frontier.compare(Score(0.99, 10, 3), credit_up_to=0.92), [0.99, 2, 3])
