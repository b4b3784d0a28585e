"""Features drawn at random, and run for two weeks. What is asserted must hold in any mix."""

import numpy as np
import pytest

import stockbound as sb

COUNT, PERIODS = 24, 62


def draw(random):
    """The demand, and some of the keywords of ``replenish``."""
    demand = random.poisson(random.lognormal(1, 1.5, (COUNT, 1)), (COUNT, PERIODS)) * 1.0
    demand[:3, : random.integers(PERIODS - 4)] = np.nan
    demand[3, random.integers(PERIODS - 4)] = 1e7
    cost = random.lognormal(size=COUNT)
    features = [
        {"period": random.choice(["day", "week", "month"]).item()},
        {"category": random.choice(["a", "b", ""], COUNT)},
        {"promotions": {"advert": random.random((COUNT, PERIODS + 5)) < 0.1}},
        {"review_period": random.choice([0.5, 1, 2, 3], COUNT)},
        {"lead_time_sd": 0.3},
        {"lost_sales": random.random(COUNT) < 0.7},
        {"fill_rate": random.choice([0.8, 0.95, 0.99], COUNT)},
        {"max_stockout": 0.1},
        {"holding_cost": 1, "shortage_cost": 9},
        {"each_sku": random.random(COUNT) < 0.2},
        {"min_fill_rate": 0.7},
        {"pack_size": random.choice([1, 6, 24], COUNT)},
        {"max_stock": 500},
        {"shelf_life": 6},
        {"uplift": 0.2},
        {"unit_cost": cost, "unit_value": cost, "budget": 800},
        {"supplier": np.arange(COUNT) % 3, "supplier_min_units": 60},
    ]
    terms = {"lead_time": random.choice([0.5, 1, 2.5, 6], COUNT), "fill_rate": 0.95}
    for feature in features:
        terms |= feature if random.random() < 0.45 else {}
    return demand, terms


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_features_gives_sound_orders_in_the_second_week_too(seed):
    random = np.random.default_rng(seed)
    demand, terms = draw(random)
    sold_out, on_hand = random.random(demand.shape) < 0.1 * (seed % 2), np.full(COUNT, 4.0)
    shared = {name: terms[name] for name in ("period", "category", "promotions") if name in terms}
    on_order = np.zeros(COUNT)
    for now in (PERIODS - 2, PERIODS - 1):
        past = {"history": demand[:, :now], "sold_out": sold_out[:, :now]}
        result = sb.replenish(**past, **terms, on_hand=on_hand, on_order=on_order)
        order, made = result.order_now, sb.forecast(**past, **shared)
        assert (order >= 0).all() and not (order % terms.get("pack_size", 1)).any()
        assert (order <= (terms.get("max_stock", np.inf) - result.position).clip(0)).all()
        assert np.nansum(result.order_value) <= terms.get("budget", np.inf)
        uplifted = made.mean * (1 + terms.get("uplift", 0))
        assert result.forecast_by_period[:, :12] == pytest.approx(uplifted)
        assert result.outliers[3].sum() == 1 and result.order_up_to[3] < 1e5
        assert 0 <= result.service_range[0] <= result.service_range[1] <= 1 and result.basis
        on_hand, on_order = (on_hand - demand[:, now]).clip(0), on_order + order
