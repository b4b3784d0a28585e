"""``sb.forecast``: each part against an answer that is known."""

import numpy as np
import pytest

import stockbound as sb
from stockbound.replenishing import constants
from stockbound.replenishing.forecast.distribution import forecast_moments
from stockbound.replenishing.forecast.model import fit
from stockbound.replenishing.forecast.smoothing import smooth
from stockbound.replenishing.inputs import read_request
from tests.replenishing.buying.shop import listed, sales, stock


def poisson(rate, seed=0):
    return np.random.default_rng(seed).poisson(rate).astype(float)


def only_model(monkeypatch, alpha, beta=0.0, phi=0.9):
    """The last model is there only to watch for a shift."""
    monkeypatch.setattr(constants, "ETS_MODELS", ((alpha, beta, phi, 1), (alpha, 0, phi, 0)))


def test_the_parts_multiply_to_the_mean_and_replenish_orders_on_it():
    time, advert = np.arange(48), np.zeros((30, 60))
    advert[:, [7, 20, 33, 41, 50]] = 1
    rate = (40 + time) * (1 + 0.5 * np.sin(time * np.pi / 6)) * (1 + advert[:, :48])
    given = {"history": poisson(rate), "period": "month", "promotions": {"advert": advert}}
    made = sb.forecast(horizon=26, **given)
    assert made.mean == pytest.approx((made.level + made.trend) * made.season * made.promotion)
    assert made.promotion[:, 2].mean() == pytest.approx(2, rel=0.05)
    assert (np.delete(made.promotion, 2, 1) == 1).all()
    season = 1 + 0.5 * np.sin(np.arange(48, 74) * np.pi / 6)
    assert made.season.mean(0) == pytest.approx(season, abs=0.06)
    assert made.level.mean() == pytest.approx(87, rel=0.05)
    for lead in (0, 4.5, 20):
        result = sb.replenish(lead_time=lead, fill_rate=0.95, **given)
        assert result.forecast_by_period[:, :12] == pytest.approx(made.mean[:, :12])
        assert result.forecast == pytest.approx(made.mean @ (lead + 1 - np.arange(26)).clip(0, 1))


def test_one_model_is_holts_damped_trend(monkeypatch):
    alpha, beta, phi = 0.5, 0.1, 0.9
    only_model(monkeypatch, alpha, beta, phi)
    history = 100 + np.arange(120) + np.random.default_rng(0).normal(0, 3, 120)
    level, trend = history[0], 0
    for sold in history:
        error = sold - level - phi * trend
        level, trend = level + phi * trend + alpha * error, phi * trend + beta * error
    made = sb.forecast(history, 5)
    assert made.mean == pytest.approx(level + trend * (phi ** np.arange(1, 6)).cumsum())


def test_the_variance_is_that_of_simulated_exponential_smoothing(monkeypatch):
    only_model(monkeypatch, 0.3)
    errors = np.random.default_rng(0).normal(0, 10, (1500, 158))
    demand = 2000 + errors + 0.3 * (errors.cumsum(1) - errors)
    model = fit(read_request(demand[:, :150], {"lead_time": 0, "fill_rate": 0.9}))
    for gap, cover in ((0, 1), (0, 8), (5, 3)):
        mean, sd, _ = forecast_moments(model, np.full(1500, float(cover)), gap)[1]
        actual = demand[:, 150 + gap : 150 + gap + cover].sum(1)
        assert sd.mean() == pytest.approx((actual - mean).std(), rel=0.05)


def test_a_state_rests_on_no_later_period():
    demand = poisson(np.full((20, 60), 9.0)) + 1
    changed, ones = np.hstack([demand[:, :40], 5 * demand[:, 40:]]), np.ones((20, 60))
    first, second = (smooth(x, x, ones > 0, ones, "week", [40, 60]) for x in (demand, changed))
    assert all(np.array_equal(*pair) for pair in zip(first[0], second[0], strict=True))
    assert (second[1].level > 3 * first[1].level).all()


@pytest.mark.parametrize(
    ("factor", "least", "most"), [(2, 1.8, 2.1), (0.5, 0.45, 0.62), (0, 0, 0.05)]
)
def test_a_step_is_followed_within_ten_periods(factor, least, most):
    rate = np.full((50, 1), 60.0) * np.where(np.arange(90) < 80, 1, factor)
    assert least <= sb.forecast(poisson(rate), 1).mean.mean() / 60 <= most


def test_a_slow_item_is_not_taken_to_have_stopped():
    history = np.tile([0, 0, 0, 0, 0, 0, 0, 8.0], 10)
    assert sb.forecast(history[:-1], 1).mean == pytest.approx(1, rel=0.25)
    assert sb.forecast(np.append(history, np.zeros(40)), 1).mean < 0.25


def test_daily_sales_have_a_week_and_a_year():
    days = np.arange(800 + 28)
    rate = 20 * np.where(days % 7 == 5, 2.2, 0.8) * (1 + 0.5 * np.sin(2 * np.pi * days / 364))
    made = sb.forecast(poisson(np.tile(rate[:800], (10, 1))), 28, period="day")
    assert made.mean.mean(0) == pytest.approx(rate[800:], rel=0.1) and not made.notes


def test_a_thin_item_borrows_its_categorys_season():
    wave, sign = 0.8 * np.sin(np.arange(48) * np.pi / 6), np.repeat([1, -1], 4)[:, None]
    history = poisson(60 * (1 + sign * wave[:36]))
    history[[0, 4], :30] = np.nan
    told = sb.forecast(history, 12, period="month", category=["sun"] * 4 + ["snow"] * 4)
    assert told.season[[0, 4]] == pytest.approx(1 + sign[[0, 4]] * wave[36:], abs=0.35)
    assert abs(sb.forecast(history, 12, period="month").season[0] - 1).max() < 0.3


def test_a_stock_list_gives_the_category():
    result = listed(stock(**{"Product group": ["Green tea", "Cups", "GREEN\u00a0TEA "]}))
    tea, cups, other_tea = result.rows.request.category
    assert tea == other_tea != cups


def test_an_outlier_is_shown_and_counts_as_a_blank():
    history = poisson(np.full((30, 104), 12.0))
    typo, blank = history.copy(), history.copy()
    typo[3, 100], blank[3, 100] = 1e6, np.nan
    made, clean = (sb.replenish(x, 2, period="week", fill_rate=0.95) for x in (typo, blank))
    assert np.argwhere(made.outliers).tolist() == [[3, 100]] and not clean.outliers.any()
    assert list(made.order_up_to) == list(clean.order_up_to)
    assert not sb.replenish(typo[:, :102], 2, fill_rate=0.95).jump[3]
    (finding,) = (
        f for f in listed(history=sales(B=[90_000, 20])).exceptions if f.name == "outlier"
    )
    assert list(finding.rows) == [1] and "2025-03-17" in finding.detail[0]


def test_a_large_order_that_has_come_before_is_believed():
    history = poisson(np.full(52, 50.0))
    history[[5, 24, 39]] = 1000, 850, 900
    assert not sb.forecast(history, 1).outliers.any()


def test_a_short_history_leaves_out_the_season_and_says_so():
    history = np.tile([5, 5, 5, 5, 5, 20, 10], 8)
    made = sb.forecast(history, 7, period="day")
    assert made.season.argmax() == 5 and len(made.notes) == 1
    assert "no yearly season" in made.notes[0] and "378 days" in made.notes[0]
    short = sb.forecast(history[:10], 7, period="day")
    assert (short.season == 1).all() and "no weekday pattern" in short.notes[0]
    assert made.notes[0] in sb.replenish(history, 1, period="day", fill_rate=0.9).basis


@pytest.mark.parametrize("horizon", [0, 2.5, 1001, "soon"])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(sb.InputError, match="horizon"):
        sb.forecast([3, 4, 5], horizon)


def test_a_stated_uplift_is_not_learnt_again_as_a_flags_lift():
    on = np.isin(np.arange(62), [8, 19, 30, 41, 52, 60]) * np.ones((20, 1))
    promotions = {"advert": on, "uplift": on}
    made = sb.forecast(poisson(50 * (1 + on[:, :60])), 2, promotions=promotions)
    assert made.mean.mean(0) == pytest.approx([100, 50], rel=0.05)


def test_a_price_cut_that_always_came_with_a_flag_gets_the_lift():
    on = np.isin(np.arange(61), [8, 19, 30, 41, 52]) * np.ones((20, 1))
    price = 1 - 0.3 * on
    price[:, 60] = 0.7
    history = poisson(50 * price[:, :60] ** -3)
    made = sb.forecast(history, 1, promotions={"price": price, "advert": on})
    assert made.promotion.mean() == pytest.approx(0.7**-3, rel=0.15)
