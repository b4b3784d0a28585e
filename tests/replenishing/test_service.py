import numpy as np
import pytest

import stockbound as sb
from benchmarks.ranges import swinging


def fill_rates(levels, demand, lead_time, lost_sales=False):
    """Each item's fill rate, ordering up to its level every period."""
    shelf, coming, met = levels.copy(), [0 * levels] * lead_time, 0
    for asked in demand.T:
        coming.append(levels - shelf - sum(coming))
        shelf = shelf + coming.pop(0)
        served = np.clip(shelf, 0, asked)
        shelf, met = shelf - (served if lost_sales else asked), met + served
    return met / demand.sum(1)


@pytest.fixture(scope="module")
def lumpy():
    random = np.random.default_rng(3)
    rate = random.lognormal(1.5, 0.7, (300, 1)) * random.gamma(1.5, 1 / 1.5, (300, 1060))
    return np.split(random.poisson(rate).astype(float), [60], axis=1)


@pytest.mark.parametrize(("lead_time", "lost_sales"), [(0, False), (2, False), (4, True)])
def test_the_range_meets_its_target_in_the_long_run(lumpy, lead_time, lost_sales):
    past, future = lumpy
    result = sb.replenish(past, lead_time, fill_rate=0.95, lost_sales=lost_sales)
    fills = fill_rates(result.order_up_to, future, lead_time, lost_sales)
    assert 0.94 < np.average(fills, weights=future.sum(1)) < 0.97
    assert lost_sales or fills.mean() == pytest.approx(result.expected_fill_rate.mean(), abs=0.015)


def test_items_that_share_a_target_meet_it_together(lumpy):
    past, future = lumpy
    targets = np.where(past.mean(1) > 5, 0.98, 0.85)
    fills = fill_rates(sb.replenish(past, 2, fill_rate=targets).order_up_to, future, 2)
    for target in (0.98, 0.85):
        delivered = np.average(fills, weights=future.sum(1) * (targets == target))
        assert delivered == pytest.approx(target, abs=0.025)


def test_a_limit_on_stock_outs(lumpy):
    past, future = lumpy
    result = sb.replenish(past, 2, max_stockout=0.1)
    windows = future[:, :999].reshape(300, -1, 3).sum(2)
    assert (windows > result.order_up_to[:, None]).mean() == pytest.approx(0.1, abs=0.02)
    assert result.service_measure == "cycles without a stock-out"


@pytest.mark.parametrize("lost_sales", [False, True])
@pytest.mark.parametrize("chance", [0.3, 0.03, 0.005])
def test_each_skus_guarantee_holds_for_demand_in_rare_lumps(lumpy, chance, lost_sales):
    result = sb.replenish(lumpy[0][:12], 2, fill_rate=0.9, each_sku=True, lost_sales=lost_sales)
    assert (result.worst_fill_rate >= 0.9).all() and "proved" in result.basis
    mean, sd = result.forecast[:, None] / 3, result.spread[:, None] / 3**0.5
    chance = np.minimum(chance, mean**2 / (mean**2 + sd**2))
    low, high = mean - sd * np.sqrt(chance / (1 - chance)), mean + sd * np.sqrt(1 / chance - 1)
    draws = np.random.default_rng(1).permuted(np.tile(np.arange(20_000) / 20_000, (12, 1)), axis=1)
    fills = fill_rates(result.order_up_to, np.where(draws < chance, high, low), 2, lost_sales)
    assert (fills >= result.worst_fill_rate - 0.005).all()


def test_one_outlier_does_not_set_the_whole_ranges_stock():
    history = np.random.default_rng(0).poisson(20, (200, 60)).astype(float)
    plain = sb.replenish(history, 2, fill_rate=0.98).order_up_to
    history[0, -8] = 3000
    spoiled = sb.replenish(history, 2, fill_rate=0.98).order_up_to
    assert spoiled[1:].mean() == pytest.approx(plain[1:].mean(), abs=1.5)


@pytest.mark.parametrize("day", [0, 10, 23, 26])
def test_one_sale_is_not_taken_for_dozens(day):
    history = np.vstack([np.full(27, 2), 100 * (np.arange(27) == day)])
    result = sb.replenish(history, 14, period="day", fill_rate=0.95, on_hand=5)
    assert 24 <= result.order_now[0] <= 40 and result.order_now[1] <= 400
    assert result.forecast[1] < 100


def test_weekly_invoices_counted_by_day_order_a_few_weeks():
    history = 100 * np.isin(np.arange(38), [0, 7, 14, 22, 28, 35])
    assert 200 <= sb.replenish(history, 14, period="day", fill_rate=0.95).order_up_to <= 650


def test_a_lone_sale_that_sold_out_does_not_raise_itself(lumpy):
    history, marks = lumpy[0].copy(), np.zeros(lumpy[0].shape, dtype=bool)
    history[0], marks[0] = 200 * (np.arange(60) == 57), True
    level = sb.replenish(history, 2, fill_rate=0.95, sold_out=marks).order_up_to[0]
    assert 600 < level < 3000


def test_an_item_that_was_never_in_stock_is_tried(lumpy):
    history, marks = lumpy[0].copy(), np.zeros(lumpy[0].shape, dtype=bool)
    history[:2], marks[0] = 0, True
    level = sb.replenish(history, 2, fill_rate=0.95, sold_out=marks).order_up_to
    assert 0 < level[0] < np.median(level) and level[1] == 0


def test_items_that_swing_together_count_as_few():
    widths = []
    for swing in (0, 0.4):
        result = sb.replenish(swinging(200, 52, swing, seed=1), 2, fill_rate=0.95)
        low, high = result.service_range
        assert low < result.expected_service < high
        widths.append(high - low)
    assert widths[0] < 0.04 and widths[1] > 2.5 * widths[0]


def test_hospital_demand_takes_less_stock_than_the_textbook(shared):
    history = np.genfromtxt(shared / "data/hospital.csv", delimiter=",", skip_header=1)[:, 1:]
    result = sb.replay_replenish(history, 2, periods=12, period="month", fill_rate=0.95)
    assert 0.94 < result.ours.fill_rate < 0.97
    assert result.ours.stock < 0.85 * result.matched.stock
