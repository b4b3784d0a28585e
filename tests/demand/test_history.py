import numpy as np
import pytest

from stockbound import Demand, InputError, Refusals
from stockbound.demand.calibration import CAUTIOUS
from stockbound.demand.history import RECIPES, estimate_demand
from stockbound.demand.samples import window_totals

NAN = np.nan
STEADY = [12, 7, 9, 14, 8, 10, 11, 6, 13, 9, 10, 11]


def catalogue(seed, skus=200, periods=48, drift=0.05):
    """Smooth, lumpy and sparse SKUs, whose levels wander."""
    rng = np.random.default_rng(seed)
    walk = rng.normal(0, drift, (skus, periods)).cumsum(axis=1)
    level = np.exp(rng.normal(2, 1, (skus, 1)) + walk)
    shape = rng.choice([1.0, 4.0, 30.0], (skus, 1))
    sells = rng.random((skus, periods)) < rng.choice([0.15, 0.6, 1, 1], (skus, 1))
    return (rng.poisson(level * rng.gamma(shape, 1 / shape, (skus, periods))) * sells).astype(float)


def test_windows_skip_what_was_not_observed_and_take_a_share_of_the_last_period():
    history = np.array([[1, 2, NAN, 4, 6, 8]] * 4)
    totals = window_totals(history, np.array([2, 1.5, 0, 9]))
    expected = [
        [3, NAN, NAN, 10, 14, NAN],
        [2, NAN, NAN, 7, 10, NAN],
        [0, 0, NAN, 0, 0, 0],
        [NAN] * 6,
    ]
    np.testing.assert_array_equal(totals, expected)


def test_a_blank_is_not_an_observation_and_a_zero_is():
    estimate = estimate_demand([[150, NAN, NAN], [150, 0, 0]], 1, fill_rate=0.95)
    assert estimate.periods.tolist() == [1, 3]
    assert estimate.demand.mean.tolist() == [150, 50]
    assert (estimate.demand.high > 150).all()


def test_one_sku_gets_plain_numbers_and_the_cautious_default():
    estimate = estimate_demand(STEADY, 2, fill_rate=0.95)
    assert type(estimate.reorder_point) is float
    assert estimate.order_qty == estimate.demand.mean == 20
    assert estimate.widening == CAUTIOUS
    assert "cautious default of 1.5" in estimate.basis


def test_blank_periods_at_either_end_change_nothing():
    padded = estimate_demand([NAN, *STEADY, NAN, NAN], 2, fill_rate=0.95)
    assert padded.reorder_point == estimate_demand(STEADY, 2, fill_rate=0.95).reorder_point


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("seed", range(4))
def test_estimates_are_consistent_and_the_answer_is_their_worst_case(recipe, seed):
    rng = np.random.default_rng(seed)
    history = catalogue(seed, 300, (3, 12, 30, 60)[seed]) * rng.choice([1e-3, 1, 1e9], (300, 1))
    history[:10], history[10:20] = 0, 0.1
    history[:, 1:][rng.random(history[:, 1:].shape) < 0.05] = NAN
    lead = rng.choice([0, 0.3, 1, 2, 2.5, 7], 300)
    estimate = estimate_demand(
        history,
        lead,
        lead_time_sd=lead * rng.choice([0, 0, 0.3], 300),
        fill_rate=0.95,
        recipe=recipe,
    )
    facts = {name: getattr(estimate.demand, name) for name in ("low", "high", "mean", "sd", "mode")}
    again = Demand(**facts).reorder_point(fill_rate=0.95, order_qty=estimate.order_qty).worst
    assert np.isfinite(again).all()
    np.testing.assert_array_equal(estimate.reorder_point, again)
    assert not again[:10].any()
    assert not again[lead == 0].any()


def test_the_default_is_never_narrower_than_the_history():
    history = catalogue(5)
    ours, plain = (estimate_demand(history, 1, fill_rate=0.9, recipe=r) for r in RECIPES[::2])
    assert (ours.demand.high >= plain.demand.high).all()
    assert (ours.demand.sd >= plain.demand.sd * (1 - 1e-12)).all()


def test_a_random_lead_time_adds_the_variance_that_a_simulation_shows():
    rng = np.random.default_rng(6)
    estimate = estimate_demand(rng.poisson(20, 4000), 4, lead_time_sd=1, recipe="paper-sd")
    simulated = rng.poisson(20 * rng.gamma(16, 1 / 4, 100_000))
    assert estimate.demand.mean == pytest.approx(simulated.mean(), rel=0.01)
    assert estimate.demand.sd == pytest.approx(simulated.std(), rel=0.02)


def test_part_of_a_period_keeps_its_share_of_the_variance():
    history = np.random.default_rng(7).poisson(20, 2000)
    quarter, whole = (estimate_demand(history, lead).demand for lead in (0.25, 1))
    assert quarter.mean == pytest.approx(whole.mean / 4)
    assert quarter.sd == pytest.approx(whole.sd / 2, rel=0.03)


def test_a_review_period_is_covered_too_and_sets_the_order_size():
    reviewed = estimate_demand(STEADY, 2, review_period=1, fill_rate=0.95)
    assert (reviewed.demand.mean, reviewed.order_qty) == (30, 10)
    assert (
        reviewed.reorder_point
        == estimate_demand(STEADY, 3, fill_rate=0.95, order_qty=10).reorder_point
    )


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize(
    "given", [{"high": 21}, {"high": 90}, {"mode": 1}, {"mode": 19}, {"sd": 40}]
)
def test_a_given_fact_overrules_and_the_estimates_fit_around_it(recipe, given):
    demand = estimate_demand(STEADY * 2, 2, fill_rate=0.95, recipe=recipe, **given).demand
    assert {name: getattr(demand, name) for name in given} == given
    assert demand.mean == pytest.approx(20, abs=0.2)


def test_a_given_fact_that_contradicts_the_mean_is_refused():
    with pytest.raises(InputError, match="mean must be between 0 and 15; it is 20"):
        estimate_demand(STEADY, 2, high=15, fill_rate=0.95)


def test_demand_that_is_all_or_nothing_gets_no_mode():
    assert np.isnan(estimate_demand([1000, 0] * 20, 1, fill_rate=0.95).demand.mode)
    assert 8 < estimate_demand(STEADY * 3, 1, fill_rate=0.95).demand.mode < 12


def test_a_bad_row_spoils_only_itself():
    refusals = Refusals(5)
    history = [STEADY, [NAN] * 12, [-1, *STEADY[1:]], STEADY, [np.inf] * 12]
    estimate = estimate_demand(history, [2, 2, 2, -1, 2], fill_rate=0.95, refusals=refusals)
    assert np.isnan(estimate.reorder_point).tolist() == [False, True, True, True, True]
    words = ["no observed period", "never negative", "lead_time must be", "cannot be demand"]
    assert all(w in reason for w, reason in zip(words, refusals.reasons().values(), strict=True))


@pytest.mark.parametrize(
    ("history", "arguments", "words"),
    [
        ([], {}, "history must be"),
        ([[1, 2], [3]], {}, "history must be"),
        ([STEADY] * 2, {"fill_rate": [0.9] * 3}, "one for each of the 2 SKUs"),
        (STEADY, {"recipe": "best"}, "recipe must be one of"),
        (STEADY, {"fill_rate": 95}, "between 0 and 1"),
    ],
)
def test_bad_input(history, arguments, words):
    with pytest.raises(InputError, match=words):
        estimate_demand(history, 2, **arguments)


def test_rising_demand_gets_more_stock_than_the_same_values_falling():
    rising = np.arange(10.0, 34.0)
    up, down = (estimate_demand(history, 1, fill_rate=0.95) for history in (rising, rising[::-1]))
    assert up.demand.mean == down.demand.mean
    assert up.reorder_point > 1.05 * down.reorder_point


def test_more_drift_and_tighter_targets_get_wider_facts():
    def widening(drift, fill_rate):
        return estimate_demand(
            catalogue(8, 500, drift=drift), 2, fill_rate=fill_rate
        ).widening.max()

    assert widening(0, 0.98) < widening(0.12, 0.98) < widening(0.12, 0.995)


def test_a_plan_depends_neither_on_the_order_of_skus_nor_on_the_others_targets():
    history = catalogue(9, drift=0.1)
    alone = estimate_demand(history, 2, fill_rate=0.97).reorder_point
    turned = estimate_demand(history[::-1], 2, fill_rate=0.97).reorder_point
    mixed = estimate_demand(history, 2, fill_rate=np.tile([0.97, 0.999], 100)).reorder_point
    np.testing.assert_allclose(turned[::-1], alone)
    np.testing.assert_allclose(mixed[::2], alone[::2])


def test_widening_never_lowers_the_stock_for_a_stockout_target():
    """An sd near its limit would leave only demand so rare that no stock is needed."""
    sparse = ([0] * 8 + [10]) * 3
    assert estimate_demand(sparse, 1, max_stockout=0.1).reorder_point >= 10


@pytest.mark.parametrize("drift", [0, 0.08])
def test_the_default_delivers_on_later_demand(drift):
    history = catalogue(10, 1500, 60, drift)
    later = history[:, 40:-1] + history[:, 41:]
    level = estimate_demand(history[:, :40], 2, fill_rate=0.95).reorder_point[:, None]
    assert 0.94 < 1 - np.maximum(later - level, 0).sum() / later.sum() < 0.99
    level = estimate_demand(history[:, :40], 2, max_stockout=0.05).reorder_point[:, None]
    assert 0.005 < (later > level).mean() < 0.06
