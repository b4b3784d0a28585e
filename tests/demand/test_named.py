"""The comparison distributions against scipy.stats."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import stockbound as sb

TWINS = {
    sb.Normal: stats.norm(25, 10),
    sb.Gamma: stats.gamma(6.25, scale=4),
    sb.Uniform: stats.uniform(25 - 300**0.5, 1200**0.5),
    sb.Triangular: stats.triang(0.5, 25 - 600**0.5, 2400**0.5),
}
every_kind = pytest.mark.parametrize("kind", TWINS)


@every_kind
def test_measures(kind):
    t, twin = np.array([-3, 0, 9, 25, 31, 48, 70]), TWINS[kind]
    assert (twin.mean(), twin.std()) == pytest.approx((25, 10))
    assert_allclose(kind(25, 10).stockout_probability(t), twin.sf(t), atol=1e-12)
    x = np.linspace(t, 250, 20001)
    assert_allclose(kind(25, 10).shortage(t), integrate.simpson(twin.sf(x), x=x, axis=0), atol=1e-5)


@every_kind
def test_inverses(kind):
    rng = np.random.default_rng(0)
    mean = 10 ** rng.uniform(-3, 9, 3000)
    demand = kind(mean, mean * 10 ** rng.uniform(-2.5, 0.7, 3000))
    share = 10 ** rng.uniform(-7, 0, 3000)
    for key, measure, target in (
        ("max_shortage", demand.shortage, share * mean),
        ("max_stockout", demand.stockout_probability, share),
    ):
        t = demand.reorder_point(**{key: target})
        inside = t > 1e-6 * mean
        assert_allclose(measure(t)[inside], target[inside], rtol=1e-6)
        assert (measure(t + 1e-6 * mean) <= target).all()


@every_kind
def test_edges(kind):
    assert kind(20, 0).reorder_point(max_shortage=2) == 18
    assert kind(20, 0).reorder_point(max_stockout=0) == 20
    assert kind(0, 0).reorder_point(max_shortage=0) == 0
    assert kind(20, 1).reorder_point(max_stockout=1) == 0
    assert kind(20, 1).reorder_point(max_shortage=99) == 0
    assert_allclose(kind(20, 0).stockout_probability([19, 20]), [1, 0])
    assert_allclose(kind(20, 0).shortage([19, 21]), [1, 0])


def test_refusals():
    refusals = sb.Refusals(5)
    gamma = sb.Gamma([25, 25, 0, 25, 25], [10, np.nan, 1, -1, 10], refusals=refusals)
    levels = gamma.reorder_point(max_stockout=[0.5, 0.5, 0.5, 0.5, 0])
    assert_allclose(levels, [TWINS[sb.Gamma].median()] + [np.nan] * 4)
    assert list(refusals.reasons()) == [1, 2, 3, 4]
