"""Reference values, edges and refusals of ``Demand``."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import stockbound as sb
from stockbound.bounds.facts import mean_limits, mode_limits, sd_limits
from tests.bounds.samples import FACT_SETS, random_facts


# Computed apart from the product, by a dense LP.
@pytest.mark.parametrize(
    ("facts", "target", "best", "worst"),
    [
        ({"mean": 25, "mode": 32}, {"max_shortage": 2.25}, 24.0628, 35),
        ({"mean": 25, "mode": 32}, {"max_stockout": 0.05}, 31.3, 47.5),
        ({"mean": 25}, {"max_shortage": 2.25}, 22.75, 45.5),
        ({"mode": 22}, {"max_shortage": 2.25}, 12.0501, 38.775),
        ({}, {"max_shortage": 2.25}, 0, 47.75),
        ({"mean": 25, "sd": 10}, {"max_shortage": 4}, 21, 27.25),
        ({"mean": 25, "sd": 10}, {"max_stockout": 0.1}, 23.75, 50),
        ({"mean": 25, "sd": 10, "mode": 22}, {"max_shortage": 2.25}, 27.7411, 31.6815),
        ({"mean": 25, "sd": 10, "mode": 22}, {"max_stockout": 0.05}, 35.8929, 46.2715),
        ({"mean": 25, "sd": 10, "mode": 32}, {"max_shortage": 2.25}, 27.4179, 30.0058),
    ],
)
def test_reference_values(facts, target, best, worst):
    assert [*sb.Demand(high=50, **facts).reorder_point(**target)] == approx([best, worst], abs=1e-4)


@pytest.mark.parametrize(
    ("facts", "target", "best", "worst"),
    [
        ({"high": 50, "mean": 20, "sd": 0}, {"max_shortage": 2}, 18, 18),
        ({"high": 50, "mean": 20, "sd": 0}, {"max_stockout": 0}, 20, 20),
        ({"mean": 20, "sd": 0, "mode": 20}, {"max_stockout": 0}, 20, 20),
        # The largest sd leaves one distribution: 0 or 1, with P(1) = 0.2.
        ({"high": 1, "mean": 0.2, "sd": 0.4}, {"max_stockout": 0.2}, 0, 0),
        ({"high": 1, "mean": 0.2, "sd": 0.4}, {"max_stockout": 0.19}, 1, 1),
        ({"high": 1, "mean": 0.2, "sd": 0.4}, {"max_shortage": 0.05}, 0.75, 0.75),
        # The smallest sd for a mode leaves the uniform on [10, 30].
        ({"high": 50, "mean": 20, "sd": 10 / 3**0.5, "mode": 10}, {"max_shortage": 0}, 30, 30),
        ({"mean": 20, "sd": 10 / 3**0.5, "mode": 10}, {"max_shortage": 0}, 30, 30),
        ({"high": 50, "mean": 50}, {"max_stockout": 0.5}, 50, 50),
        ({"high": 50, "mean": 0}, {"max_shortage": 0}, 0, 0),
        ({"high": 50, "mode": 0}, {"max_stockout": 0.1}, 0, 45),
        ({"high": 50, "mode": 50}, {"max_stockout": 0.1}, 45, 50),
        ({"high": 50, "mean": 5, "mode": 10}, {"max_shortage": 0}, 10, 10),
        ({"low": 7, "high": 7}, {"max_shortage": 2}, 5, 5),
        ({"low": 7, "high": 7, "mean": 7, "sd": 0, "mode": 7}, {"max_stockout": 0.3}, 7, 7),
        ({"high": 0, "mean": 0, "sd": 0, "mode": 0}, {"max_shortage": 0}, 0, 0),
        ({"mean": 0, "sd": 0}, {"max_stockout": 0}, 0, 0),
        ({"high": 50, "mean": 25, "sd": 10}, {"max_shortage": 0}, 29, 50),
        ({"low": 100, "high": 150, "mean": 125, "mode": 132}, {"max_shortage": 40}, 85, 85),
        ({"low": 100, "high": 150, "mean": 125}, {"max_shortage": 400}, 0, 0),
        ({"low": 100, "high": 150, "mean": 125}, {"max_stockout": 1}, 0, 0),
        ({"high": 50, "mean": 25}, {"max_shortage": np.inf}, 0, 0),
        # Scarf's and Cantelli's bounds.
        ({"mean": 100, "sd": 20}, {"max_shortage": 1}, 99, 199),
        ({"mean": 100, "sd": 20, "high": np.inf}, {"max_stockout": 0.2}, 90, 140),
    ],
)
@pytest.mark.parametrize("scale", [1, 1e-3, 1e9, 1e-100, 1e100])
def test_edges(facts, target, best, worst, scale):
    demand = sb.Demand(**{name: x * scale for name, x in facts.items()})
    target = {name: x * (scale if name == "max_shortage" else 1) for name, x in target.items()}
    assert np.array([*demand.reorder_point(**target)]) / scale == approx([best, worst], abs=1e-9)


def test_levels_outside_the_range():
    demand = sb.Demand(low=10, high=50, mean=25, sd=8, mode=22)
    assert_allclose([*demand.shortage([-5, 4, 50, 99])], [[30, 21, 0, 0]] * 2)
    assert_allclose([*demand.stockout_probability([-5, 4, 50, 99])], [[1, 1, 0, 0]] * 2)


def test_fill_rates_and_several_targets():
    level = sb.Demand(high=50, mean=25, mode=32).reorder_point
    assert level(fill_rate=0.9775, order_qty=100).worst == approx(35)
    assert level(fill_rate=0.9, order_qty=20.25, lost_sales=True).worst == approx(35)
    assert level(max_shortage=2.25, max_stockout=0.05).worst == 47.5
    assert level(max_shortage=2.25, max_stockout=0.9, fill_rate=0.5, order_qty=10).worst == 35
    assert_allclose(level(max_shortage=[2.25, None], max_stockout=[np.nan, 0.05]).worst, [35, 47.5])


def test_the_worst_distribution_reads_as_pieces():
    pieces = sb.Demand(high=50, mean=25, mode=32).worst_distribution(35).pieces()
    assert_allclose(pieces, [(0, 32, 0.64), (32, 50, 0.36)])


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        (
            {"high": 50, "mean": 30, "mode": 5},
            "With mode 5 and range 0 to 50, the mean must be between 2.5 and 27.5; it is 30.",
        ),
        ({"high": 50, "mean": 60}, "mean must be between 0 and 50; it is 60"),
        ({"high": 50, "mode": -1}, "mode must be between 0 and 50; it is -1"),
        ({"high": 50, "mean": 25, "sd": 26}, "sd must be between 0 and 25; it is 26"),
        ({"high": 50, "mean": 25, "sd": 1, "mode": 22}, "sd must be between 1.73205 and 14.4338;"),
        ({"mean": 5, "sd": 9, "mode": 12}, "mean must be at least 6; it is 5"),
        ({"mean": 0, "sd": 1}, "sd must be 0; it is 1"),
        ({"low": 5, "high": 4}, "high must be at least low, which is 5; it is 4"),
        ({"low": -5, "high": 4}, "low must be 0 or more"),
        ({"high": 50, "mean": 25, "sd": -1}, "sd must be 0 or more"),
        ({"high": 50, "sd": 3}, "only with a mean"),
        ({"mean": 25, "mode": 20}, "Give high"),
        ({"high": 50, "mean": np.inf}, "mean must be a finite number"),
        ({"high": "50"}, "high must be a number"),
        ({"high": 50, "mean": [1, "2"]}, "mean must be a number"),
        ({"high": 50, "mean": True}, "mean must be a number"),
        ({"high": [50, 60], "mean": [1, 2, 3]}, "arrays of one length"),
        ({"high": 50, "mean": [25, 25, 60]}, "At index 2: "),
        ({"high": 1e9, "mean": -1e-3}, "mean must be between 0"),
        ({"high": 1e9, "mean": 1, "mode": 123456789}, "between 61728394 and 561728394;"),
        ({"high": 50, "mean": 25, "sd": 1.73205, "mode": 22}, "between 1.732050808 and"),
        ({"high": 50, "mean": 50.000001}, "it is 50.000001"),
    ],
)
def test_contradictory_facts_are_refused(facts, message):
    with pytest.raises(sb.InputError, match=message):
        sb.Demand(**facts)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ({}, "no target"),
        ({"max_shortage": -1}, "max_shortage must be 0 or more"),
        ({"max_stockout": 5}, "between 0 and 1, such as 0.05 or 5%; it is 5"),
        ({"fill_rate": 95, "order_qty": 10}, "fill_rate must be between 0 and 1"),
        ({"fill_rate": 0.95}, "needs order_qty"),
        ({"fill_rate": 0.95, "order_qty": 0}, "order_qty must be"),
        ({"fill_rate": 0.95, "order_qty": 9, "lost_sales": "no"}, "True or False"),
        ({"max_shortage": 0}, "no upper limit"),
        ({"fill_rate": 1, "order_qty": 9}, "no upper limit"),
        ({"max_shortage": 1, "method": "magic"}, "method must be one of"),
    ],
)
def test_bad_targets_are_refused(target, message):
    with pytest.raises(ValueError, match=message):
        sb.Demand(mean=25, sd=10).reorder_point(**target)


def test_rounding_error_at_a_border_passes():
    assert sb.Demand(high=0.3, mean=0.1 + 0.2).reorder_point(max_stockout=0).worst == 0.3
    assert sb.Demand(low=0.1 + 0.2, high=0.3).reorder_point(max_stockout=0).worst == 0.3
    widest = sb.Demand(high=50, mean=25, sd=25 * (1 + 1e-12))
    assert widest.shortage(10).best == approx(20)
    rng = np.random.default_rng(0)
    history = np.where(rng.random((2000, 24)) < 0.3, 0.7, 0.1) + rng.uniform(0, 1e4, (2000, 1))
    low, high = history.min(axis=1), history.max(axis=1)
    demand = sb.Demand(low=low, high=high, mean=history.mean(axis=1), sd=history.std(axis=1))
    assert_allclose(demand.shortage(low + 0.3).best, (history > low[:, None]).mean(axis=1) * 0.3)


@pytest.mark.parametrize("fact", ["mean", "sd", "mode"])
@pytest.mark.parametrize("bounded", [True, False])
def test_the_stated_limits_are_the_true_ones(fact, bounded):
    facts = random_facts(FACT_SETS[-1], 500)
    step = 1e-6 * (facts["high"] - facts["low"])
    facts["high"] = facts["high"] if bounded else np.full(500, np.nan)
    low, high, mean, sd, mode = facts.values()
    limits = {
        "mean": mean_limits(low, high, mode),
        "sd": sd_limits(low, high, mean, mode),
        "mode": mode_limits(low, high, mean, sd),
    }[fact]
    if fact == "mean":
        facts |= {"sd": None, "high": np.where(bounded, high, 1e7)}
    for limit, outwards in zip(limits, (-step, step), strict=True):
        finite = np.isfinite(limit)
        for value, refused in ((limit - outwards, False), (limit + outwards, True)):
            refusals = sb.Refusals(500)
            sb.Demand(**facts | {fact: value}, refusals=refusals)
            assert (refusals.mask[finite] == refused).all()


def test_a_bad_row_spoils_only_itself():
    refusals = sb.Refusals(4)
    demand = sb.Demand(high=50, mean=[25, 60, 25, 25], mode=32, refusals=refusals)
    levels = demand.reorder_point(max_shortage=[2.25, 2.25, -1, 1]).worst
    assert_allclose(levels, [35, np.nan, np.nan, 40])
    assert list(refusals.reasons()) == [1, 2]
    assert_allclose(demand[:2, None].shortage([35, 40]).worst, [[2.25, 1], [np.nan, np.nan]])
    assert demand[3].shortage(40).worst == 1


def test_results_do_not_follow_later_changes_to_the_arrays():
    mean, target = np.array([25.0]), np.array([2.25])
    result = sb.Demand(high=50, mean=mean, mode=32).reorder_point(max_shortage=target)
    mean[0], target[0] = 20, 1
    assert pickle.loads(pickle.dumps(result)).worst == [35]


def test_no_rows():
    assert sb.Demand(high=[]).reorder_point(max_shortage=1).worst.shape == (0,)


def test_a_closed_form_cell_loads_no_solver():
    code = (
        "import sys, xlwings_udfs\n"
        "assert xlwings_udfs.WORSTCASE_REORDER(25, 32, 50, 2.25) == 35\n"
        "assert not {'scipy', 'pulp', 'highspy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
