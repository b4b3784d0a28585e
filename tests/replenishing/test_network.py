"""Depots, transfers, kits and shelf life in ``sb.replenish``, and in its replay."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import norm

import stockbound as sb
from stockbound.replenishing.forecast.quantiles import LOG_ODDS, Quantiles
from stockbound.replenishing.inputs import read_request
from stockbound.replenishing.network.echelons import echelon_demand
from stockbound.replenishing.network.links import DEEPEST, Links
from stockbound.replenishing.replay import replay_replenish
from stockbound.replenishing.stages import run_stages

ASKED = {"fill_rate": 0.95, "lost_sales": True}


def poisson(rates, periods=40, seed=0):
    rates = np.array(rates, float)
    return np.random.default_rng(seed).poisson(rates[:, None], (len(rates), periods)) * 1.0


def chain(products=6, stores=5, periods=50, seed=1):
    """The history, depots and lead times. The depots are the last rows, and sell nothing."""
    rates = np.random.default_rng(seed).lognormal(1.5, 0.8, products * stores)
    depot = np.append(products * stores + np.arange(len(rates)) // stores, [-1] * products)
    return poisson([*rates, *[0] * products], periods, seed), depot, np.where(depot < 0, 3, 1)


def one_depot(held, **terms):
    history, lead = poisson([20, 10, 5, 0]), [1, 1, 1, 3]
    return sb.replenish(history, lead, supplied_by=[3, 3, 3, -1], on_hand=held, **ASKED | terms)


def test_a_depot_buys_for_its_stores_and_its_own_customers():
    history, terms = poisson([20, 10, 8]), {"supplied_by": [2, 2, -1], "on_hand": [9, 4, 100]}
    result = sb.replenish(history, [1, 1, 3], **terms, **ASKED)
    assert result.forecast[2] / result.cover[2] == pytest.approx(38, rel=0.1)
    assert list(result.order_now[:2]) == list(result.order_up_to[:2] - [9, 4])
    assert result.position[2] == 113 and result.to_stores[2] == result.order_now[:2].sum()
    assert result.order_now[2] == result.order_up_to[2] - 113 > 0


def test_a_short_depot_keeps_a_share_for_its_own_customers():
    history = poisson([20, 20])
    result = sb.replenish(history, [1, 3], supplied_by=[1, -1], on_hand=[20, 40], **ASKED)
    assert 15 <= result.order_now[0] <= 25


def test_the_echelons_level_is_eppen_and_schrages_for_normal_demand():
    sd, mean, z = np.array([3.0, 4.0, 12.0]), 100.0, norm.ppf(1 / (1 + np.exp(-LOG_ODDS)))
    spreads = np.append(sd * 2**0.5, np.sqrt(5 * sd @ sd))
    means = np.array([2, 2, 2, 15]) * mean
    demand = Quantiles(means[:, None] + spreads[:, None] * z, np.zeros(4))
    supply = Links(np.arange(3), np.full(3, 3), np.ones(3))
    found = echelon_demand(supply, demand, means, np.zeros(4), np.array([2.0, 2, 2, 5]))
    assert found.values[3] == pytest.approx(
        1500 + z * np.sqrt(3 * sd @ sd + 2 * sd.sum() ** 2), abs=1
    )


def test_one_stores_excess_does_not_stop_the_buying_for_others():
    plain, glutted = one_depot([0, 0, 0, 0]), one_depot([0, 0, 5000, 0])
    assert glutted.order_now[3] > 0.7 * plain.order_now[3]
    assert one_depot([5000, 5000, 5000, 0]).order_now.sum() == 0


@pytest.mark.parametrize("stock", [7, 30, 55])
def test_a_short_depot_prevents_as_much_shortage_as_a_linear_program(stock):
    history, depot, lead = chain(products=1)
    held, due = np.array([3.0, 0, 6, 1, 2, stock - 5]), np.zeros((6, 2))
    due[5] = 5, 500
    given = {"lead_time": lead, "supplied_by": depot, "on_hand": held, "due": due} | ASKED
    stages = run_stages(read_request(history * 2, given))
    sent, aim = stages.orders.units[:5], stages.needs.aim
    assert sent.sum() == stock and stages.flows.unsent.sum() > 0
    # The worth of each further unit in each store, from its distribution on a fine grid.
    odds = np.linspace(-14, 14, 5601)
    quantiles = np.array([aim.demand.at(np.full(6, each)) for each in odds])
    worth = [
        (1 + np.exp(aim.log_odds[at]))
        / (1 + np.exp(np.interp(held[at] + np.arange(stock), quantiles[:, at], odds)))
        for at in range(5)
    ]
    best = linprog(-np.concatenate(worth), [np.ones(5 * stock)], [stock], bounds=(0, 1))
    got = sum(each[: int(units)].sum() for each, units in zip(worth, sent, strict=True))
    assert got == pytest.approx(-best.fun, rel=1e-3)


def test_a_short_depot_sends_whole_packs_and_leaves_none_that_would_fit():
    result = one_depot([0, 0, 0, 41], pack_size=[12, 5, 2, 100])
    assert not (result.order_now % [12, 5, 2, 100]).any()
    left = 41 - result.order_now[:3].sum()
    assert 0 <= left < np.array([12, 5, 2])[result.depot_short[:3] > 0].min()


def test_stores_that_are_alike_share_the_last_units():
    history = np.array([[4.0] * 20] * 3 + [[0] * 20])
    result = sb.replenish(history, 1, supplied_by=[3, 3, 3, -1], on_hand=[0, 0, 0, 10], **ASKED)
    assert sorted(result.order_now[:3]) == [3, 3, 4]


def test_minimums_and_the_budget_hold_for_the_depots_order_alone():
    held = [10, 5, 2, 90]
    free = one_depot(held, unit_cost=[np.nan] * 3 + [2])
    topped = one_depot([0, 0, 0, 40], supplier_min_units=400)
    assert topped.order_now[3] == 400 and topped.order_now[:3].sum() == 40
    cut = one_depot(held, unit_cost=[np.nan] * 3 + [2], budget=30)
    assert list(cut.order_now) == [*free.order_now[:3], 15] and cut.order_value.sum() == 30


def test_a_depots_max_stock_is_for_its_own_shelves():
    result = one_depot([10, 5, 2, 90], max_stock=[np.nan] * 3 + [60])
    assert result.order_now[3] == 60 - (90 - result.to_stores[3]) and result.capped[3]


def test_what_stores_know_reaches_the_depot():
    plain = one_depot(0).forecast[3]
    assert one_depot(0, forecast=[100, 0, 0, np.nan]).forecast[3] == pytest.approx(500)
    assert one_depot(0, uplift=0.5).forecast[3] == pytest.approx(1.5 * plain, rel=0.1)

    history, advert = poisson([20, 10, 0]), np.zeros((3, 45))
    advert[:2, [5, 14, 22, 31, 43]] = 1
    terms = {"lead_time": [1, 1, 3], "supplied_by": [2, 2, -1]} | ASKED
    lifted = sb.replenish(history * (1 + 3 * advert[:, :40]), promotions={"a": advert}, **terms)
    assert lifted.forecast[2] == pytest.approx(30 * (5 + 3), rel=0.15)
    sales = np.minimum(history, [[18], [9], [0]])
    blind, told = (sb.replenish(sales, sold_out=s, **terms) for s in (None, history > sales))
    assert blind.forecast[2] < told.forecast[2] == pytest.approx(150, rel=0.1)


def test_the_orders_are_the_same_in_any_order_of_rows():
    history, depot, lead = chain()
    history[-1], history[3, 10:14] = history[0] + 1, np.nan
    random = np.random.default_rng(2)
    held = random.integers(0, 12, len(lead)) * random.choice([1, 1, 1, 30], len(lead))

    def orders(rows):
        place = np.append(np.argsort(rows), -1)
        terms = {"supplied_by": place[depot[rows]], "kits": [(place[0], place[7], 2)]}
        result = sb.replenish(
            history[rows], lead[rows], on_hand=held[rows], transfers=True, **terms, **ASKED
        )
        return np.array([result.order_now, result.transfer_in, result.transfer_out])[:, place[:-1]]

    first = orders(np.arange(len(lead)))
    assert first.any(1).all() and (first == orders(random.permutation(len(lead)))).all()


def test_rows_without_a_depot_keep_their_orders():
    history, terms = poisson([20, 10, 5]), {"lead_time": 2, "on_hand": 9} | ASKED
    plain = sb.replenish(history, **terms).order_now
    assert (sb.replenish(history, supplied_by=-1, kits=[], **terms).order_now == plain).all()
    assert (sb.replenish(history, transfers=True, **terms).order_now == plain).all()


def test_a_chain_of_three_tiers_delivers_its_target_in_a_simulation():
    rates = np.random.default_rng(3).lognormal(2, 0.6, 48)
    history = poisson([*rates, *[0] * 18], 60)
    depot = np.concatenate([48 + np.arange(48) // 4, 60 + np.arange(12) // 2, [-1] * 6])
    lead, served = np.where(depot < 0, 2, 1), []
    held, due = np.append(rates.round() * 5, [0] * 18), np.zeros((66, 2))
    for now in range(40, 60):
        terms = {"supplied_by": depot, "on_hand": held, "due": due}
        orders = sb.replenish(history[:, :now], lead, **terms, **ASKED).order_now
        held = held + due[:, 0] - np.bincount(depot[:60], orders[:60], 66)
        assert (held >= 0).all()
        due = np.column_stack([due[:, 1] + orders * (lead == 1), orders * (lead == 2)])
        served.append((sold := np.minimum(held, history[:, now])).sum())
        held -= sold
    assert 0.93 < sum(served[6:]) / history[:, 46:].sum() < 0.975


def test_the_replay_runs_the_whole_chain():
    history, depot, lead = chain(periods=44)
    terms = {"periods": 8, "supplied_by": depot} | ASKED
    ran = replay_replenish(history, lead, **terms)
    assert 0.91 < ran.ours.fill_rate < 0.99 and ran.textbook.fill_rate > 0.85
    starved = replay_replenish(history, lead, unit_cost=1, budget=0, **terms)
    assert starved.ours.fill_rate < 0.4, "the stores get only what the depots had"


def transfer(held, rates=(10, 10, 10), **terms):
    terms |= {"product": "A", "on_hand": held, "transfers": True}
    return sb.replenish(poisson(rates), 2, **ASKED | terms)


def test_excess_covers_an_order_before_anything_is_bought():
    bought = sb.replenish(poisson([10, 10, 10]), 2, on_hand=[500, 0, 5], **ASKED).order_now
    result = transfer([500, 0, 5])
    assert list(result.transfer_in) == list(bought) and not result.order_now.any()
    assert list(result.transfer_out) == [bought.sum(), 0, 0] and list(result.moves.giver) == [0, 0]


def test_a_giver_keeps_its_level_and_as_much_demand_again():
    result = transfer([85, 0, 0], pack_size=6)
    assert result.transfer_out[0] % 6 == 0 < result.transfer_out[0] and result.order_now[0] == 0
    assert 0 <= 85 - result.transfer_out[0] - result.order_up_to[0] - result.forecast[0] < 7
    assert not transfer([0, 0, 0], on_order=[500, 0, 0]).transfer_out.any(), "it is not there yet"


def test_trivial_moves_and_other_products_are_left_out():
    level = transfer([500, 0, 0], lost_sales=False).order_up_to
    result = transfer([500, level[1] - 2, level[2] - 9], lost_sales=False)
    assert list(result.transfer_in) == [0, 0, 9] and result.order_now[1] == 2
    terms = {"product": ["A", "B"], "on_hand": [500, 0], "transfers": True}
    assert not sb.replenish(poisson([10, 10]), 2, **terms, **ASKED).transfer_in.any()


def test_a_transfer_between_stores_lowers_the_depots_order():
    plain, moved = (one_depot([900, 0, 0, 0], transfers=each) for each in (False, True))
    assert list(moved.transfer_in[1:3]) == list(moved.order_up_to[1:3])
    assert plain.order_now[3] - moved.order_now[3] == moved.transfer_in.sum()


@pytest.mark.parametrize("link", [{"kits": [(2, 0, 2)]}, {"supplied_by": [-1, -1, 0]}])
def test_a_component_or_a_depot_gives_to_a_row_that_stands_alone(link):
    result = transfer([900, 0, 0], **link)
    assert result.transfer_out[0] == result.transfer_in[1] == result.order_up_to[1] > 0
    assert not result.order_now[:2].any()


def test_transfers_in_a_replay_use_up_excess():
    history = poisson([40, 40])
    history[0, 18:] = 0
    terms = {"periods": 22, "product": "A"} | ASKED
    plain, moved = (replay_replenish(history, 2, transfers=t, **terms).ours for t in (False, True))
    assert moved.item_stock[0] < 0.9 * plain.item_stock[0]


KITS = [(0, 1, 2), (0, 2, 1), (1, 2, 4), (1, 3, 1)]
"""A hamper has two sets and a spare cup, and a set has four cups and a box."""


def kits(held, **terms):
    return sb.replenish(poisson([2, 5, 10, 0]), 2, kits=KITS, on_hand=held, **ASKED | terms)


def test_a_kits_demand_becomes_its_components():
    result = kits(0)
    assert result.forecast[2:] == pytest.approx(
        [3 * (10 + 4 * 5 + 9 * 2), 3 * (5 + 2 * 2)], rel=0.1
    )
    assert not result.order_now[:2].any() and (result.order_now[2:] > result.forecast[2:] - 3).all()
    stated = kits(0, forecast=[10, 1, 7, np.nan])
    assert stated.forecast[2:] == pytest.approx([3 * (7 + 4 + 90), 3 * (1 + 20)])


def test_assembled_kits_cover_only_their_own_demand():
    none, some, many = (kits([0, held, 0, 0]).order_now for held in (0, 3, 9000))
    assert list(none - some) == [0, 0, 12, 3]
    assert many[3] == 0 and 3 * (10 + 2) * 0.9 < many[2] < 0.4 * none[2]


def test_the_kits_that_can_be_made_are_those_found_by_trying():
    for sets, cups, boxes in itertools.product((0, 3), (0, 26, 100), (1, 50)):
        made = kits([7, sets, cups, boxes]).can_make
        more = [max(2 * n - sets, 0) for n in range(99)]
        most = max(n for n in range(99) if n + 4 * more[n] <= cups and more[n] <= boxes)
        assert list(made[:2]) == [most, min(cups // 4, boxes)] and np.isnan(made[2:]).all()


def test_a_kit_in_a_store_reaches_the_depot_and_the_replay():
    history, terms = poisson([5, 10, 0]), {"kits": [(0, 1, 4)], "supplied_by": [-1, 2, -1]} | ASKED
    result = sb.replenish(history, [0, 1, 3], on_hand=[0, 0, 999], **terms)
    used = history.mean(1) @ [4, 1, 0]
    assert result.forecast[1:] == pytest.approx([2 * used, 5 * used], rel=0.1)
    assert result.order_now[1] > 55
    ran = replay_replenish(history, [0, 1, 3], periods=6, **terms).ours
    assert ran.fill_rate == ran.item_fill_rate[1] > 0.85


def test_no_more_is_ordered_than_sells_within_the_shelf_life():
    terms = {"fill_rate": 0.9999, "forecast": 10, "on_hand": 25, "unit_cost": 3}
    history = poisson([10] * 4)
    life, pack = [np.nan, 1, 2, 2], [1, 1, 1, 48]
    result = sb.replenish(history, 2, shelf_life=life, pack_size=pack, **terms)
    assert result.order_now[0] > 15 and list(result.order_now[1:]) == [5, 15, 48]
    assert list(result.may_expire[1:]) == [0, 0, 33] and result.expiry_cost[3] == 99
    assert list(result.short_lived) == [False, True, True, True] and np.isnan(result.may_expire[0])
    for linked in (False, True):
        held = {"on_hand": [0, 0, -7, 20], "transfers": linked}
        empty = sb.replenish(history, 2, shelf_life=2, **terms | held)
        assert list(empty.order_now) == [20, 20, 27, 20], "only those who already wait count"


def test_a_suppliers_minimum_is_made_up_of_what_keeps():
    terms = {"fill_rate": 0.95, "forecast": 10, "on_hand": 0, "supplier_min_units": 300}
    mixed = sb.replenish(poisson([10, 10]), 1, shelf_life=[3, np.nan], **terms)
    assert list(mixed.order_now) == [30, 270] and mixed.may_expire[0] == 0
    forced = sb.replenish(poisson([10, 10]), 1, shelf_life=3, **terms)
    assert forced.order_now.sum() == 300 and forced.may_expire.sum() == 300 - 2 * 30


def test_the_replay_throws_away_what_expires():
    terms = {"periods": 12, "fill_rate": 0.95, "pack_size": 50, "lost_sales": True}
    ran = replay_replenish([10] * 30, 0, shelf_life=3, **terms).ours
    assert ran.fill_rate >= 0.95 and ran.expired * 12 == 3 * 20, "of three packs, 30 sell in time"
    assert np.isnan(replay_replenish([10] * 30, 0, **terms).ours.expired)


@pytest.mark.parametrize(
    ("terms", "refused", "words"),
    [
        ({"supplied_by": [1, 0, 0] + [-1] * 4}, [0, 1, 2], "circle through row 0, row 1"),
        ({"supplied_by": [0] + [-1] * 6}, [0], "circle through row 0"),
        ({"supplied_by": [7] + [-1] * 6}, [0], "supplied_by is 7, which is no row"),
        ({"supplied_by": [1, 2, 3, 4, 5, -1, -1]}, [0], f"more than {DEEPEST} steps"),
        (
            {"supplied_by": [1] + [-1] * 6, "pack_size": [1, -1] + [1] * 5},
            [0, 1],
            "Its depot, row 1",
        ),
        ({"kits": [(0, 1, 1), (1, 0, 1), (1, 2, 1)]}, [0, 1], "circle through row 0, row 1"),
        ({"kits": [(0, 9, 1), (0, 1, 1)]}, [0], "Its component is 9, which is no row"),
        ({"kits": [(0, 1, 0), (0, 2, 1)]}, [0, 1], "row 1 in the kit row 0 must be above 0"),
        ({"kits": [(n, n + 1, 1) for n in range(5)]}, [0], f"more than {DEEPEST} deep"),
    ],
)
def test_a_bad_link_is_refused_and_the_other_rows_go_on(terms, refused, words):
    history, refusals = poisson([5] * 7, 12), sb.Refusals(7)
    result = sb.replenish(history, 1, on_hand=0, refusals=refusals, **terms, **ASKED)
    assert list(refusals.reasons()) == refused and words in refusals.reasons()[0]
    assert list(np.flatnonzero(np.isnan(result.order_now))) == refused and result.order_now[6] > 0
    with pytest.raises(sb.InputError, match="At index"):
        sb.replenish(history, 1, on_hand=0, **terms, **ASKED)


@pytest.mark.parametrize("periods", [1, 3, 9, 40])
@pytest.mark.parametrize(
    "target",
    [
        {"max_stockout": 0.05},
        {"holding_cost": 1, "shortage_cost": 20, "lost_sales": True},
        {"fill_rate": 0.95, "each_sku": True},
        {"fill_rate": 0.95, "review_period": [1, 2, 1, 4], "lead_time_sd": 0.2},
    ],
)
def test_every_kind_of_target_and_length_of_history_is_planned(target, periods):
    history = poisson([20, 10, 0, 0], periods)
    history[3] = np.nan
    terms = {"supplied_by": [3, 3, 3, -1], "on_hand": [0, 0, 0, 20]}
    result = sb.replenish(history, [0.4, 1, 1, 3], **terms, **target)
    assert result.order_now[:3].sum() == 20 and result.order_now[2] == 0
    assert result.forecast[3] < result.order_up_to[3] < 4 * result.forecast[3]


def test_a_depot_of_steady_stores_does_not_run_dry_waiting_for_a_minimum():
    history = np.outer([0, 1, 1], np.resize([10, 9, 11], 50))
    terms = {"supplied_by": [-1, 0, 0], "supplier": [0, 0, 0], "supplier_min_units": 75}
    ran = sb.replay_replenish(history, [4, 2, 2], periods=16, fill_rate=0.95, **terms)
    assert ran.ours.fill_rate >= 0.94
