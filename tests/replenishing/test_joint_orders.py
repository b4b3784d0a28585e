"""Suppliers' minimums and the budget, against an exact MILP and a simulated shop."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.stats import poisson

import stockbound as sb

ASKED = {"lead_time": 1, "fill_rate": 0.95}
COUNT, MOST_PACKS = 120, 130
RANDOM = np.random.default_rng(0)
RATE = RANDOM.uniform(3, 30, COUNT)
HISTORY = RANDOM.poisson(RATE[:, None], (COUNT, 150))
COST, PACK = RANDOM.uniform(1, 4, COUNT).round(2), RANDOM.choice([1, 2, 4, 6], COUNT)
SUPPLIER = np.arange(COUNT) // 6
ON_HAND = np.round(RATE * RANDOM.uniform(0.8, 2.1, COUNT))
MINIMUM = np.round(3 * np.bincount(SUPPLIER, RATE * COST))
ITEMS = {"unit_cost": COST, "pack_size": PACK, "on_hand": ON_HAND, **ASKED}
JOINT = {"supplier": SUPPLIER, "supplier_min_value": MINIMUM[SUPPLIER]}


def shortage(rows, periods, packs):
    """The units short by the end of so many periods, under the true Poisson demand."""
    mean, position = periods * RATE[rows, None], ON_HAND[rows, None] + packs * PACK[rows, None]
    return mean * poisson.sf(position - 1, mean) - position * poisson.sf(position, mean)


def least_shortage(rows, periods, money, least=0, most=MOST_PACKS):
    """By a MILP, with a variable for each item and number of packs."""
    packs = np.arange(MOST_PACKS + 1) + 0 * rows[:, None]
    allowed = (packs >= np.reshape(least, (-1, 1))) & (packs <= np.reshape(most, (-1, 1)))
    one_each = LinearConstraint(np.kron(np.eye(len(rows)), np.ones(MOST_PACKS + 1)), 1, 1)
    spent = LinearConstraint((packs * (COST * PACK)[rows, None]).ravel(), *money)
    short = shortage(rows, periods, packs).ravel()
    return milp(
        short, integrality=1, bounds=(0, allowed.ravel()), constraints=[one_each, spent]
    ).fun


@pytest.fixture(scope="module")
def joint():
    return sb.replenish(HISTORY, **ITEMS, **JOINT)


def test_an_order_is_nothing_or_just_over_its_minimum(joint):
    value = np.bincount(SUPPLIER, joint.order_value)
    assert (value > 0).sum() > 15 and (joint.order_now % PACK == 0).all()
    assert ((value == 0) | (value >= MINIMUM) & (value < MINIMUM + (COST * PACK).max())).all()
    needed = np.ceil((joint.order_up_to - ON_HAND).clip(0) / PACK) * PACK
    assert list(joint.order_now - joint.top_up) == list(needed * (value > 0)[SUPPLIER])


def test_the_top_up_prevents_nearly_what_the_best_one_does(joint):
    prevented = []
    for supplier in np.unique(SUPPLIER[joint.top_up > 0]):
        rows = np.flatnonzero(supplier == SUPPLIER)
        packs, own = joint.order_packs[rows], (joint.order_now - joint.top_up)[rows] / PACK[rows]
        money = MINIMUM[supplier], joint.order_value[rows].sum() + 1e-6
        before, ours = (shortage(rows, 4, n[:, None]).sum() for n in (own, packs))
        prevented.append((before - ours) / (before - least_shortage(rows, 4, money, least=own)))
    assert max(prevented) <= 1 + 1e-3 and min(prevented) > 0.95 and np.mean(prevented) > 0.98


def test_a_supplier_waits_while_little_is_needed_and_says_how_long():
    stock = np.round(RATE * 4.6)
    stock[0] = 2 * RATE[0].round() - 1
    terms = ITEMS | JOINT | {"on_hand": stock, "supplier_min_value": 3 * MINIMUM[SUPPLIER]}
    result = sb.replenish(HISTORY, **terms)
    assert result.order_up_to[0] > stock[0] and not result.order_now.any()
    assert list(result.waiting[:12]) == [True] * 6 + [False] * 6
    assert np.isnan(result.next_order[6:]).all()
    wait = result.next_order[0]
    later = sb.replenish(HISTORY, **terms | {"on_hand": np.round(stock - wait * RATE)})
    assert 1 <= wait <= 3 and later.order_now[:6].any()


def test_a_minimum_that_the_needs_pass_changes_nothing():
    plain = sb.replenish(HISTORY, **ITEMS)
    small = sb.replenish(HISTORY, **ITEMS, supplier=SUPPLIER, supplier_min_units=1)
    assert list(small.order_now) == list(plain.order_now) and not small.top_up.any()


def test_a_large_pack_is_not_added_where_small_ones_do():
    terms = {"pack_size": [1, 400], "on_hand": [0, 36], "supplier_min_units": 60, **ASKED}
    history = np.random.default_rng(0).poisson(10, (2, 60))
    assert list(sb.replenish(history, **terms).order_now) == [60, 0]


def test_both_minimums_hold_even_for_demand_that_never_varies():
    terms = {"supplier_min_units": 500, "supplier_min_value": 900, "unit_cost": [1, 2], **ASKED}
    result = sb.replenish(np.full((2, 60), 10), on_hand=0, **terms)
    assert result.order_now.sum() >= 500 and 900 <= result.order_value.sum() <= 903


def test_max_stock_holds_and_may_put_a_minimum_out_of_reach():
    most = np.where(SUPPLIER == 0, 2 * RATE, np.where(PACK == 1, 2.5 * RATE, np.nan))
    result = sb.replenish(HISTORY, **ITEMS, **JOINT, max_stock=most)
    assert not (result.order_now > (most - ON_HAND).clip(0)).any()
    assert list(result.unreachable) == list(SUPPLIER == 0) and not result.order_now[:6].any()
    assert result.order_now[6:].any()


def test_a_guaranteed_item_never_waits():
    stock = np.where(np.arange(COUNT) == 0, 2 * RATE.round(), 1000)
    result = sb.replenish(HISTORY, **ITEMS | JOINT | {"on_hand": stock}, each_sku=True)
    assert stock[0] + result.order_now[0] >= result.order_up_to[0] > stock[0]


def test_an_item_on_hold_is_neither_ordered_nor_topped_up():
    result = sb.replenish(HISTORY, **ITEMS, **JOINT, on_hold=PACK == 2)
    assert not result.order_now[PACK == 2].any() and result.top_up.any()


def test_the_range_meets_its_target_on_less_stock_than_the_textbook():
    terms = {"periods": 15, "unit_cost": COST, "lost_sales": True, **ASKED}
    alone, together = (sb.replay_replenish(HISTORY[:, :80], **terms, **x) for x in ({}, JOINT))
    assert 0.935 < together.ours.fill_rate < 0.975
    assert together.ours.stock > 1.5 * alone.ours.stock
    assert together.textbook.stock > 1.5 * alone.textbook.stock


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_budget_cuts_nearly_as_well_as_can_be(share):
    rows = np.arange(COUNT)
    plain = sb.replenish(HISTORY, **ITEMS)
    budget = share * plain.order_value.sum()
    cut = sb.replenish(HISTORY, **ITEMS, budget=budget)
    assert 0.99 * budget < cut.order_value.sum() <= budget
    assert list(cut.order_now + cut.held_back) == list(plain.order_now)
    none, ours, all_ = (
        shortage(rows, 2, packs[:, None]).sum()
        for packs in (0 * rows, cut.order_packs, plain.order_packs)
    )
    best = least_shortage(rows, 2, (0, budget), most=plain.order_packs)
    assert (none - ours) / (none - best) > 0.96
    assert cut.budget_shortfall == pytest.approx((ours - all_) / RATE.sum(), rel=0.25, abs=0.005)


@pytest.mark.parametrize("share", [0, 0.02, 0.3, 0.8])
def test_a_budget_keeps_packs_and_minimums(joint, share):
    budget = share * joint.order_value.sum()
    cut = sb.replenish(HISTORY, **ITEMS, **JOINT, budget=budget)
    value = np.bincount(SUPPLIER, cut.order_value)
    assert ((value == 0) | (value >= MINIMUM)).all() and (cut.order_now % PACK == 0).all()
    assert budget - MINIMUM.max() < value.sum() <= budget and cut.budget_shortfall > 0


def test_a_budget_that_is_enough_changes_nothing(joint):
    result = sb.replenish(HISTORY, **ITEMS, **JOINT, budget=joint.order_value.sum())
    assert list(result.order_now) == list(joint.order_now) and result.budget_shortfall == 0


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"budget": -1}, "budget must be one number"),
        ({"budget": [1, 2]}, "budget must be one number"),
        ({"budget": 100}, "needs every item's unit_cost"),
        ({"supplier_min_value": 100}, "none of its items has a unit_cost"),
        ({"supplier_min_units": -1}, "supplier_min_units must be"),
        ({"supplier": ["a"] * 3}, "one name for each of the 2"),
    ],
)
def test_bad_terms(wrong, said):
    with pytest.raises(sb.InputError, match=said):
        sb.replenish(HISTORY[:2], on_hand=0, **ASKED, **wrong)
