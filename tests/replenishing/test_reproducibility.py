"""One file gives one list: on any processor, and in any order of rows."""

import os
import pickle
import platform
import subprocess
import sys

import numpy as np
import pytest

import stockbound as sb
from benchmarks.ranges import made_up
from stockbound.replenishing.forecast import sampling
from stockbound.replenishing.levels import calibration

FIGURES = "forecast", "spread", "forecast_by_period", "expected_service"
DECISIONS = "order_up_to", "order_now"
HISTORIES = {
    "seasonal": made_up(80, 40, 12),
    "sparse": made_up(150, 30, 12, size=0, sells=0.1),
    "few": made_up(5, 40),
    "short": made_up(1, 8),
    "constant": np.full((50, 60), 7.0),
    "alternating": np.tile([0, 5.0], (200, 30)),
}
ELSEWHERE = """
import pickle, sys
import stockbound as sb
cases, names = pickle.load(sys.stdin.buffer)
results = [sb.replenish(**case) for case in cases]
pickle.dump([{name: getattr(r, name) for name in names} for r in results], sys.stdout.buffer)
"""


def case(history, **terms):
    usual = {"lead_time": 2, "period": "month", "fill_rate": 0.95, "on_hand": 3}
    return {"history": history, **usual, **terms}


def in_a_shop():
    """With sell-outs, promotions, packs, values, suppliers' minimums and a budget that binds."""
    random, demand = np.random.default_rng(2), made_up(120, 40, 12)
    advert = random.random((120, 46)) < 0.1
    demand *= 1 + advert[:, :40]
    shelf = np.ceil(demand.mean(1, keepdims=True) * random.uniform(1, 4, demand.shape))
    cost, supplier = random.lognormal(size=120).round(2), np.arange(120) % 10
    terms = {"unit_cost": cost, "unit_value": cost, "pack_size": random.choice([1, 6], 120)}
    terms["supplier_min_value"] = 6 * np.bincount(supplier, cost * demand.mean(1))[supplier]
    terms |= {"supplier": supplier, "budget": 5 * cost @ demand.mean(1), "lost_sales": True}
    sales = np.minimum(demand, shelf)
    return case(sales, sold_out=demand >= shelf, promotions={"advert": advert}, **terms)


def answer(arguments):
    result = sb.replenish(**arguments)
    return {name: getattr(result, name) for name in FIGURES + DECISIONS}


def assert_same(found, expected):
    for name in FIGURES:
        np.testing.assert_allclose(found[name], expected[name], 1e-8, 1e-12, err_msg=name)
    for name in DECISIONS:
        np.testing.assert_array_equal(found[name], expected[name], err_msg=name)


def test_another_processor_gives_the_same_list():
    features = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    plain = {**os.environ, "NPY_DISABLE_CPU_FEATURES": " ".join(features)}
    if platform.machine().lower() in ("x86_64", "amd64"):
        plain["OPENBLAS_CORETYPE"] = "Nehalem"
    cases = [case(history) for history in HISTORIES.values()] + [in_a_shop()]
    sent = pickle.dumps((cases, FIGURES + DECISIONS))
    command = [sys.executable, "-c", ELSEWHERE]
    run = subprocess.run(command, input=sent, env=plain, stdout=subprocess.PIPE, check=True)
    for found, arguments in zip(pickle.loads(run.stdout), cases, strict=True):
        assert_same(found, answer(arguments))


@pytest.mark.parametrize("name", HISTORIES)
def test_rounding_error_is_not_amplified(name):
    history = 1.0137 * HISTORIES[name]
    error = 1e-12 * np.random.default_rng(0).uniform(-1, 1, history.shape)
    assert_same(answer(case(history * (1 + error))), answer(case(history)))


@pytest.mark.parametrize("sampled", [False, True])
def test_the_order_of_rows_does_not_matter(sampled, monkeypatch):
    if sampled:
        monkeypatch.setattr(calibration, "_SAMPLE", 100)
        monkeypatch.setattr(sampling, "_MOST_ITEMS", 150)
    random, some = np.random.default_rng(0), made_up(100, 40, 12)
    history = np.vstack([some, some, some, some[:, ::-1], made_up(100, 40, size=0, sells=0.05)])
    history[:20, 30] = np.nan
    terms = {
        "history": history,
        "lead_time": random.choice([1, 2, 2.2], len(history)),
        "unit_cost": random.lognormal(size=len(history)),
        "on_hand": random.integers(0, 20, len(history)),
    }
    order = random.permutation(len(history))
    shuffled = answer(case(**{name: values[order] for name, values in terms.items()}))
    expected = answer(case(**terms))
    assert_same(shuffled, {name: x[order] if np.ndim(x) else x for name, x in expected.items()})


def test_nor_does_it_in_a_shop():
    shop, order = in_a_shop(), np.random.default_rng(0).permutation(120)
    other = {name: value[order] if np.ndim(value) else value for name, value in shop.items()}
    other["promotions"] = {"advert": shop["promotions"]["advert"][order]}
    expected = {name: x[order] if np.ndim(x) else x for name, x in answer(shop).items()}
    assert expected["order_now"].any()
    assert_same(answer(other), expected)


def test_one_more_item_hardly_moves_the_others():
    history = made_up(401, 60, 12, lives=0)
    before, after = (answer(case(rows))["forecast"][:400] for rows in (history[:400], history))
    assert np.median(abs(after / before - 1)) < 0.003
