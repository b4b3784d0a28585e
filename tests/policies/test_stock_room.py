"""The stock-room model against a simulated shop. STOCKBOUND_TRIALS multiplies the random cases."""

import os

import numpy as np
import pytest
from pytest import approx
from scipy.stats import poisson

import stockbound as sb
from tests.policies import shop

TRIALS = int(os.environ.get("STOCKBOUND_TRIALS", 1))
LUMPY = np.append(0.9, np.full(40, 0.1 / 40))
POISSON = poisson.pmf(np.arange(31), 10) / poisson.cdf(30, 10)
SLOW = np.array([0.93, 0.05, 0.02])


def facts_of(chances, lead_time):
    values = np.arange(len(chances))
    mean = chances @ values
    sd = (lead_time * chances @ (values - mean) ** 2) ** 0.5
    return {"high": lead_time * values[-1], "mean": lead_time * mean, "sd": sd}


def peak_of(values, chances, lead):
    """The mode of the lead time's whole-unit demand, or NaN if it has several peaks."""
    total, step = np.ones(1), np.bincount(values.astype(int), chances)
    for _ in range(lead):
        total = np.convolve(total, step)
    top = total.argmax()
    return (
        top
        if (np.diff(total[: top + 1]) >= 0).all() and (np.diff(total[top:]) <= 0).all()
        else np.nan
    )


def random_items(random, count):
    """Demand a step on two to four values, the way it is ordered, and some of its true facts."""

    def pick(*options):
        return random.choice(options, count)

    counted, watched = random.random(count) < 0.7, random.random(count) < 0.2
    values = np.sort(random.random((count, 4)), axis=1) * pick(2, 5, 12, 40)[:, None]
    values[:, 0] *= pick(0, 0, 1)
    values[:, 1:] += 0.6
    values = np.where(counted[:, None], np.round(values), values)
    chances = random.random((count, 4)) ** pick(1, 3)[:, None] + 0.01
    chances[:, 1:3] *= random.random((count, 2)) < 0.5
    small = counted & (random.random(count) < 0.3)
    values[small], chances[small] = np.arange(4), -np.sort(-chances[small], axis=1)
    single = small & watched & (random.random(count) < 0.5)
    values[single] = values[single].clip(max=1)
    chances /= chances.sum(axis=1, keepdims=True)
    mean = (chances * values).sum(axis=1)
    variance = (chances * (values - mean[:, None]) ** 2).sum(axis=1)
    least, most = values[:, 0], np.where(chances > 0, values, 0).max(axis=1)

    lead, review = pick(0, 1, 1, 2, 3, 5, 12), np.where(watched, 1, pick(1, 1, 2, 3, 7))
    length = pick(1, 1, 0.5)  # of a step, in the unit that the model is given
    # Watched all the time, a step is one customer.
    covered = np.where((lead == 0) & ~watched, 2, lead)
    whole, known = counted & (random.random(count) < 0.6), pick(0, 1, 2, 2, 2, 3)
    peaks = [peak_of(*row) for row in zip(values, chances, covered, strict=True)]
    demand = sb.Demand(
        low=covered * least * pick(0, 1),
        high=np.where(known < 3, covered * most, np.nan),
        mean=np.where(known > 0, covered * mean, np.nan),
        sd=np.where(known > 1, (covered * variance) ** 0.5, np.nan),
        mode=np.where(whole, peaks, np.nan),
        whole_units=whole,
    )
    rule = {
        "order_qty": np.ceil(mean * review * pick(np.nan, np.nan, 0.1, 0.9, 1, 3, 8))
        + pick(0, 0, 0, 0.4),
        "pack_size": pick(np.nan, np.nan, np.nan, 4, 10),
        "min_order": np.ceil(mean * review * pick(np.nan, np.nan, np.nan, 1, 4)),
        "review_period": np.where(watched, 0, review * length),
    }
    lost = random.random(count) < 0.4
    room = sb.stock_room(
        demand,
        **rule,
        lead_time=lead * length,
        max_order=np.where(counted | (most != 1), most, 2),
        lost_sales=lost,
        facts_cover=np.where(covered == lead, np.nan, covered * length),
    )
    return room, (values, chances), (lead, review, lost, rule), mean * review


@pytest.mark.parametrize("seed", range(TRIALS))
@pytest.mark.parametrize("target", ["fill_rate", "max_shortage", "max_stockout"])
def test_no_simulated_shop_misses_its_target(target, seed):
    random, copies = np.random.default_rng([seed, len(target), ord(target[-1])]), 30
    room, demand, running, size = random_items(random, 250)
    allowed = random.choice([0, 0.01, 0.05, 0.1, 0.25, 0.5], 250, p=[0.05, *[0.19] * 5])
    allowed = np.where(np.isnan(room._demand.high), allowed.clip(0.01), allowed)
    allowed *= size if target == "max_shortage" else 1
    level = np.ceil(
        room.reorder_point(**{target: 1 - allowed if target == "fill_rate" else allowed})
    )
    asked, short, orders, late = shop.run(random, *demand, level, *running, 700, copies)
    bad, base = {"fill_rate": (short, asked), "max_shortage": (short, orders)}.get(
        target, (late, orders)
    )
    for over in (
        bad - allowed[:, None] * base,
        short - (1 - room.fill_rate(level))[:, None] * asked,
    ):
        error = over.std(axis=1) / copies**0.5
        assert np.flatnonzero(~(over.mean(axis=1) <= 5 * error + 1e-6)).tolist() == []
    # The bounds are of use: in some shops they are nearly reached.
    assert (bad.sum(axis=1) > 0.8 * allowed * base.sum(axis=1)).any()
    if target == "fill_rate":
        assert (room.fill_rate(level) >= 1 - allowed - 1e-9).all()


@pytest.mark.parametrize("whole_units", [False, True])
@pytest.mark.parametrize(
    ("chances", "lead_time", "review_period", "order_qty", "fill_rate", "needs", "bound"),
    [
        (LUMPY, 5, 1, 100, 0.95, 30, 40),
        (POISSON, 2, 1, 50, 0.95, 25, 25),
        (POISSON, 7, 7, 70, 0.95, 121, 121),
        (POISSON, 30, 1, 10, 0.98, 338, 421),
        (SLOW, 8, 4, 1, 0.95, 3, 6),
    ],
)
def test_between_the_true_need_and_the_bound_of_a_dense_linear_program(
    chances, lead_time, review_period, order_qty, fill_rate, needs, bound, whole_units
):
    demand = sb.Demand(**facts_of(chances, lead_time), whole_units=whole_units)
    running = {"lead_time": lead_time, "review_period": review_period, "order_qty": order_qty}
    level = sb.stock_room(demand, **running).reorder_point(fill_rate=fill_rate)
    assert type(level) is float and needs <= np.ceil(level) <= 1.05 * bound


def test_a_small_order_quantity_needs_no_needless_stock():
    room = sb.stock_room(sb.Demand(high=1000, mean=100, sd=10), review_period=0, order_qty=[5, 1])
    assert np.ceil(room.reorder_point(fill_rate=[0.98, 0.95])).tolist() == [165, 143]


@pytest.mark.parametrize("lost_sales", [False, True])
@pytest.mark.parametrize(
    "target", [{"fill_rate": 0.98}, {"max_shortage": 2}, {"max_stockout": 0.1}]
)
def test_constant_watching_and_single_units_never_need_more_than_the_papers(target, lost_sales):
    demand = sb.Demand(
        high=50, mean=[25, 25, 25, None], sd=[10, 10, None, None], mode=[22, None, 32, 9]
    )
    rule = {"order_qty": 100, "lost_sales": lost_sales}
    papers = demand.reorder_point(**target, **rule).worst
    assert (
        sb.stock_room(demand, review_period=0, **rule).reorder_point(**target) <= papers + 1e-9
    ).all()
    for review_period in (None, 7):
        room = sb.stock_room(demand, review_period=review_period, **rule)
        assert room.reorder_point(**target) == approx(papers) and not room.covered.any()
    assert "needs a lead_time" in room.notes[0][1]


def test_lost_sales_can_need_more_than_backorders():
    """After a lost sale the position is a multiple of Q. Here 140 recurs, and sells 70 of 80."""
    demand = sb.Demand(mean=80, sd=0)
    room = sb.stock_room(
        demand, lead_time=1, review_period=1, order_qty=70, lost_sales=[False, True]
    )
    waiting, lost = room.reorder_point(fill_rate=0.95)
    assert waiting < 140 < lost
    replay = sb.simulate(
        [80] * 200, waiting, lead_time=1, order_qty=70, lost_sales=True, warm_up=50
    )
    assert replay.short / replay.demand == approx(1 / 8)


def test_ordering_up_to_a_level_from_a_forecast():
    week = sb.Demand(mean=100, sd=30)
    room = sb.stock_room(week, lead_time=[0, 3], review_period=1, facts_cover=1)
    assert (room.mean.tolist(), room.sd.tolist()) == ([100, 400], [30, 60])
    assert room.fill_rate([140, 480])[0] == approx(0.95)  # Scarf's bound is 5 units
    assert room.fill_rate([140, 480])[1] >= 0.9
    assert sb.stock_room(week, lead_time=1, review_period=1).fill_rate([0, 200, 900]).shape == (3,)


def test_certain_demand_and_none():
    demand = sb.Demand(high=[30, 0, 9], mean=[30, 0, 0])
    room = sb.stock_room(demand, lead_time=3, review_period=2)
    assert room.reorder_point(fill_rate=1).tolist() == [50, 0, 0]
    assert room.reorder_point(fill_rate=0.9).tolist() == [48, 0, 0]
    assert room.reorder_point(max_shortage=np.inf).tolist() == [0, 0, 0]
    assert room.fill_rate(40).tolist() == [0.5, 1, 1]


def test_facts_that_need_a_busy_period_are_answered_with_a_note():
    demand = sb.Demand(high=50, mean=25, sd=[5, 10])
    room = sb.stock_room(demand, lead_time=10, review_period=1, order_qty=100)
    assert (np.diff(room.reorder_point(fill_rate=0.98)) > 0).all()
    assert [rows.tolist() for rows, _ in room.notes] == [[False, True]]


def test_bad_rows_are_refused_alone():
    refusals = sb.Refusals(7)
    room = sb.stock_room(
        sb.Demand(mean=25, sd=10, refusals=refusals),
        review_period=[1, -1, 1, 1, 0, 1, None],
        lead_time=[2, 2, -2, 0, 2, 2, 2],
        max_order=[1, 1, 1, 1, 0, 1, 1],
    )
    level = room.reorder_point(fill_rate=[0.9] * 5 + [1, 0.9])
    assert np.isfinite(level).tolist() == [True] + [False] * 6
    words = (
        "or 0 for stock",
        "lead_time must",
        "lead time of 0",
        "max_order",
        "Give high",
        "order_qty",
    )
    assert all(
        word in reason for word, reason in zip(words, refusals.reasons().values(), strict=True)
    )
    with pytest.raises(sb.InputError, match="no target"):
        sb.stock_room(sb.Demand(high=5), review_period=0).reorder_point()


def test_the_shop_orders_as_order_now_says():
    random = np.random.default_rng(0)
    rule, position = random_items(random, 300)[2][3], random.integers(-90, 50, 300) / 2
    assert shop.order(20, position, **rule) == approx(sb.order_now(20, position, **rule).units)


def test_simulate_agrees_with_the_shop():
    class Fixed:
        """Every copy starts as high as it can, and is asked for the history."""

        def __init__(self):
            self.draws = iter([np.zeros((40, 1)), *(history.T[:, :, None, None] + 0.5) / 8])

        def random(self, shape):
            return next(self.draws)

    random = np.random.default_rng(5)
    history, level = random.integers(0, 8, (40, 120)), random.integers(0, 25, 40) * 1.0
    lead, lost = np.full(40, 3), random.random(40) < 0.5
    rule = {
        "order_qty": random.choice([np.nan, 3, 11], 40),
        "pack_size": random.choice([np.nan, 4], 40),
    }
    rule |= {"min_order": random.choice([np.nan, 9], 40), "review_period": np.full(40, 2)}
    demand = np.tile(np.arange(8.0), (40, 1)), np.full((40, 8), 1 / 8)
    expected = shop.run(Fixed(), *demand, level, lead, rule["review_period"], lost, rule, 120, 1)
    found = sb.simulate(history, level, lead_time=lead, lost_sales=lost, warm_up=35, **rule)
    assert np.array(found[:4]) == approx(expected[..., 0])


def test_simulate_with_part_of_a_period_and_periods_not_observed():
    history = [[4, 8, 8], [4, np.nan, 8], [1, 1, 1]]
    replay = sb.simulate(history, [6, 6, np.nan], lead_time=0.5, review_period=1)
    # The second period opens with 2, is asked for 4, gets 4, and is asked for 4 more.
    assert [values[1] for values in replay] == [12, 4, 1, 1, 1]
    assert replay.short == approx([12 - 2, 4, np.nan], nan_ok=True)
    with pytest.raises(sb.InputError, match="lead_time must be"):
        sb.simulate([1, 2], 3, lead_time=-1)


def test_simulated_lead_times_vary_as_asked():
    """By Little's law, what is on order is the demand of a mean lead time, whatever its spread.

    A period ends with 20 less its demand, less the orders whose lead time has not quite passed.
    """
    demand, rule = np.ones((400, 300)), {"lead_time": 6, "review_period": 1, "warm_up": 40}
    varied = sb.simulate(demand, 20, lead_time_sd=3, **rule)
    assert varied.mean_stock.mean() == pytest.approx(20 - 1 - 6 + 0.5, abs=0.1)
    tight = [sb.simulate(demand, 7, lead_time_sd=sd, **rule).short.mean() for sd in (0, 1, 3)]
    assert 0 == tight[0] < tight[1] < tight[2]
    other = sb.simulate(demand, 20, lead_time_sd=3, seed=1, **rule)
    assert (other.mean_stock != varied.mean_stock).any()
