"""The replay: the same stages as today's order, in a simulated stock room."""

import numpy as np
import pytest

import stockbound as sb
from benchmarks.ranges import made_up
from stockbound.replenishing import rules

STEADY = np.random.default_rng(0).poisson(20, (60, 50)).astype(float)


def test_changing_the_future_cannot_change_an_order(stages_run):
    history = made_up(40, 40, 12)
    changed = np.where(np.arange(40) < 37, history, 5 * history + 1)
    for demand in (history, changed):
        sb.replay_replenish(demand, 1, lead_time_sd=0.5, periods=4, period="month", fill_rate=0.95)
    orders = [np.nan_to_num(stages.orders.units) for _, stages in stages_run]
    first, second = np.reshape(orders, (2, -1, 40))
    assert (first[:-2] == second[:-2]).all() and (first[-2] != second[-2]).any()


def test_orders_go_out_once_in_a_review_period():
    """With 10 a period and a level of 40, the shelf ends four periods with 30, 20, 10 and 0."""
    costs = {"holding_cost": 1, "shortage_cost": 1000, "max_stock": 40}
    result = sb.replay_replenish(np.full((2, 28), 10.0), 0, 4, periods=8, **costs)
    for rule in (result.ours, result.textbook):
        assert (rule.fill_rate, list(rule.item_stock)) == (1, [15, 15])


def test_a_rule_that_joins_items_holds_today_and_on_both_sides_of_a_replay(monkeypatch):
    def half_of_demand(request, needs):
        share = np.fmin(600 / np.maximum(needs.packs.sum(), 1), 1)
        return needs._replace(packs=np.floor(needs.packs * share))

    monkeypatch.setattr(rules, "RULES", [*rules.RULES, half_of_demand])
    asked = {"fill_rate": 0.95, "lost_sales": True}
    assert 540 < sb.replenish(STEADY, 1, on_hand=0, **asked).order_now.sum() <= 600
    result = sb.replay_replenish(STEADY, 1, periods=8, **asked)
    assert result.ours.fill_rate < 0.6 and result.textbook.fill_rate < 0.6


def test_lead_times_that_vary_are_drawn_and_not_foreseen(stages_run):
    result = sb.replay_replenish(STEADY, 3, lead_time_sd=1.5, periods=10, fill_rate=0.9)
    # Delivered on time, the stock that is held for that spread would meet over 99%.
    assert 0.88 < result.ours.fill_rate < 0.98
    stocks = [request.stock for request, _ in stages_run]
    assert any(stock.on_order.any() for stock in stocks), "late orders are undated"
    assert {time for stock in stocks for time in stock.due.time} == {0, 1, 2}


def test_the_order_of_rows_does_not_change_a_replay():
    order, sd = np.random.default_rng(1).permutation(60), np.resize([0, 1, 2], 60)
    first, second = (
        sb.replay_replenish(STEADY[rows], 2, lead_time_sd=sd[rows], periods=3, fill_rate=0.9)
        for rows in (slice(None), order)
    )
    assert second.ours.item_stock == pytest.approx(first.ours.item_stock[order])


def test_a_replay_beats_the_textbook_and_shows_progress():
    history, steps = made_up(200, 48, 12, lives=0), []
    result = sb.replay_replenish(
        history,
        1.5,
        periods=12,
        period="month",
        fill_rate=0.95,
        unit_cost=3,
        progress=lambda *step: steps.append(step),
    )
    assert 0.935 < result.ours.fill_rate < 0.975
    assert result.matched.fill_rate == pytest.approx(result.ours.fill_rate, abs=0.002)
    assert result.ours.stock < 0.9 * result.matched.stock
    assert result.ours.money == pytest.approx(3 * result.ours.stock)
    assert steps == [("Replaying", done, 13) for done in range(1, 14)]


def test_a_replay_counts_as_by_hand():
    history = np.array([[10.0] * 12, [10.0] * 11 + [np.nan]])
    costs = {"holding_cost": 1, "shortage_cost": 100, "lost_sales": True}
    result = sb.replay_replenish(history, 0, periods=3, max_stock=[8, 10], **costs)
    assert result.ours.item_fill_rate == pytest.approx([0.8, 1])
    assert result.ours[:3] == pytest.approx((44 / 50, 3 / 5, 0)) and result.ours.cost == 200


@pytest.mark.parametrize("wrong", [{"periods": 0}, {"periods": 9}, {"periods": 2, "on_hand": 1}])
def test_a_replay_that_cannot_be_run(wrong):
    with pytest.raises(sb.InputError, match="A replay"):
        sb.replay_replenish([1] * 12, 1, fill_rate=0.9, **wrong)
