"""The projection, the backtest and the calibration, each against an answer that is known."""

import numpy as np
import pytest
from scipy.stats import gamma, poisson

import stockbound as sb
from stockbound.replenishing.forecast.model import fit
from stockbound.replenishing.forecast.quantiles import LOG_ODDS, Quantiles
from stockbound.replenishing.inputs import read_request
from stockbound.replenishing.levels.backtest import run_backtest
from stockbound.replenishing.projection import Cumulative, Interval, at_the_end, project


def counts(rates, periods, seed=0):
    rates = np.asarray(rates, float)[:, None]
    return np.random.default_rng(seed).poisson(rates, (len(rates), periods)) * 1.0


def intervals(supply, demand):
    totals = zip(np.cumsum(supply) * 1.0, np.cumsum(demand) * 1.0, strict=True)
    return [Interval(*np.array([[start], [s], [d]])) for start, (s, d) in enumerate(totals)]


def true_fill_rates(level, rate, lead, review):
    def short(periods):
        mean = rate * periods
        return mean * poisson.sf(level - 1, mean) - level * poisson.sf(level, mean)

    return 1 - (short(lead + review) - short(lead)) / (rate * review)


def test_a_forecast_is_totalled_within_a_period_and_goes_on_at_its_mean():
    until = Cumulative.of(np.array([[2.0, 10.0]] * 4))
    assert list(until(np.array([0, 0.5, 1.5, 4]))) == [0, 1, 7, 24]


def test_certain_demand_that_finds_no_stock_takes_none_from_later_deliveries():
    found = project(intervals([5, 20, 0, 3], [8, 6, 10, 10]))
    assert [each.unmet[0] for each in found] == [3, 3, 3, 6]


def test_uncertain_demand_is_projected_as_a_simulation_finds_it():
    supply, left, unmet = [25, 10, 30, 18], 0, 0
    for arrives, asked in zip(supply, counts([20] * 4, 100_000), strict=True):
        unmet, left = unmet + (asked - left - arrives).clip(0), (left + arrives - asked).clip(0)
    found = at_the_end(intervals(supply, [20] * 4), np.ones(1))
    assert found.unmet == pytest.approx(unmet.mean(), rel=0.03)
    assert found.variance == pytest.approx(left.var(), rel=0.12)


def test_the_quantiles_are_the_gamma_distributions():
    found = Quantiles.gamma(*np.array([[30.0], [12], [np.inf], [0]]))
    right = gamma(6.25, scale=4.8)
    assert found.values[0] == pytest.approx(right.ppf(1 / (1 + np.exp(-LOG_ODDS))), rel=1e-3)
    assert found.above(np.array([45.0]))[0] == pytest.approx(right.sf(45), abs=0.015)


def test_the_backtest_forecasts_as_a_run_on_that_day_would():
    history = counts([5, 20, 80], 45) + 1
    request = read_request(history, {"lead_time": 2, "review_period": 2, "fill_rate": 0.9})
    backtest = run_backtest(fit(request), request.times, np.arange(3))
    start = 45 - backtest.demand.shape[1]
    assert np.array_equal(backtest.demand, history[:, start:]) and start % 2 == 1
    assert not backtest.weight[:, :2].any() and backtest.weight[:, 2:].all()
    for origin, mean in enumerate(backtest.moments.mean):
        assert mean == pytest.approx(sb.forecast(history[:, : start + 2 * origin], 4).mean.sum(1))


@pytest.mark.parametrize("units", [1, 7, 1000])
@pytest.mark.parametrize("terms", [{}, {"pack_size": 12}, {"lost_sales": True, "on_hand": 1e4}])
def test_steady_demand_is_covered_exactly(units, terms):
    result = sb.replenish(np.full((5, 60), units), 2, period="week", fill_rate=0.9, **terms)
    assert list(result.order_up_to) == [3 * units] * 5


@pytest.mark.parametrize("fill_rate", [0.85, 0.95, 0.99])
def test_the_levels_give_poisson_demand_the_fill_rate_asked(fill_rate):
    rate = np.random.default_rng(1).lognormal(1, 1, 600)
    level = sb.replenish(counts(rate, 100), 2, fill_rate=fill_rate).order_up_to
    short = 1 - np.average(true_fill_rates(level, rate, 2, 1), weights=rate)
    assert short == pytest.approx(1 - fill_rate, rel=0.25)


def test_a_long_review_period_gets_the_odds_that_take_the_least_stock():
    """At the optimum, a last unit prevents as much shortage a period for every item."""
    review = np.resize([1, 8], 400)
    level = sb.replenish(counts([50] * 400, 120), 0, review, fill_rate=0.99).order_up_to
    chance = poisson.sf(level, 50 * review).reshape(-1, 2).mean(0)
    often, seldom = chance / (1 - chance) / [1, 8]
    assert 0.5 < often / seldom < 2


def test_a_target_is_met_whatever_else_is_in_the_file():
    random = np.random.default_rng(0)
    slow, fast = random.poisson(random.gamma(0.3, 2, (200, 48))), counts([400] * 60, 48)
    both = sb.replenish(np.vstack([slow, fast]), 2, fill_rate=np.repeat([0.9, 0.98], [200, 60]))
    alone = sb.replenish(slow, 2, fill_rate=0.9)
    assert both.order_up_to[:200] == pytest.approx(alone.order_up_to, abs=1)
    assert both.order_up_to[:200].sum() == pytest.approx(alone.order_up_to.sum(), rel=0.002)


def test_another_items_review_period_leaves_the_levels_alone():
    history = counts([6] * 60, 200)
    same, odd = (sb.replenish(history, 5, [r] + [7] * 59, fill_rate=0.95) for r in (7, 4))
    assert odd.order_up_to[1:].mean() == pytest.approx(same.order_up_to[1:].mean(), abs=0.5)


def test_a_level_moves_no_more_than_its_own_forecast_and_spread():
    history = counts(np.random.default_rng(2).lognormal(4, 0.7, 100), 112)
    runs = [sb.replenish(history[:, :t], 3, period="week", fill_rate=0.95) for t in range(100, 113)]
    level, forecast = np.log([(run.order_up_to, run.forecast) for run in runs]).swapaxes(0, 1)
    assert abs(np.diff(level - forecast, axis=0)).max() < 0.03


def test_sales_that_will_be_lost_before_the_order_comes_are_not_bought():
    terms = {"fill_rate": 0.95, "on_hand": [0, 15, 30], "lost_sales": True}
    assert list(sb.replenish(np.full((3, 40), 10), 3, **terms).order_now) == [10, 10, 10]
    waiting = sb.replenish(np.full((3, 40), 10), 3, **terms | {"lost_sales": False})
    assert list(waiting.order_now) == [40, 25, 10]


def test_sell_outs_hide_what_poisson_demand_loses_above_the_shelf():
    demand = counts([20] * 200, 50)
    sales = np.minimum(demand, 22)
    result = sb.replenish(sales, 1, fill_rate=0.95, sold_out=demand >= 22)
    assert result.probably_lost.sum() == pytest.approx((demand - sales).sum(), rel=0.3)
    assert result.forecast.mean() == pytest.approx(40, rel=0.02)


def test_an_item_that_fell_silent_keeps_a_unit_where_customers_leave():
    history = counts([8] * 4, 80)
    history[:, -18:], history[1, -30:] = 0, 0
    terms = {"fill_rate": 0.95, "on_hand": 0, "pack_size": [1, 1, 1, 500]}
    result = sb.replenish(history, 2, lost_sales=[True, True, False, True], **terms)
    assert list(result.order_now) == [1, 0, 0, 0]
