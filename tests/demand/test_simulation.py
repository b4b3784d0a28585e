import numpy as np
import pytest
from pytest import approx

import stockbound as sb

ESTIMATES = (2, 5, 20), (1.5, 2, 4.2)


def test_the_seed_decides_the_draws():
    first, again, other = (
        sb.simulate_lead_time_demand(*ESTIMATES, draws=500, seed=seed) for seed in (1, 1, 2)
    )
    assert first.kl_mte == again.kl_mte != other.kl_mte
    assert len(first.draws) == 500


def test_the_kernel_is_the_sum_of_a_triangle_on_every_draw():
    run = sb.simulate_lead_time_demand(*ESTIMATES, draws=1000)
    quartiles = np.quantile(run.draws, [0.25, 0.75])
    half = 6**0.5 * 0.9 * min(run.draws.std(ddof=1), np.ptp(quartiles) / 1.34) * 1000**-0.2
    triangles = np.maximum(1 - abs(run.levels - run.draws[:, None]) / half, 0) / half
    assert run.kernel == approx(triangles.mean(axis=0), rel=2e-3, abs=1e-9)


@pytest.mark.parametrize("scale", [1e-3, 1, 1e9])
def test_every_curve_is_a_density_at_any_scale(scale):
    run = sb.simulate_lead_time_demand(np.multiply(ESTIMATES[0], scale), ESTIMATES[1])
    for density in (run.kernel, run.polynomial, run.mte):
        assert density.min() >= 0 and np.trapezoid(density, run.levels) == approx(1)
    edges, heights = run.histogram()
    assert heights @ np.diff(edges) == approx(1)
    assert run.kl_polynomial == min(run.kl_by_degree.values()) < 0.005


@pytest.mark.parametrize(
    "options", [{"draws": 5}, {"draws": 1e12}, {"draws": 100.5}, {"seed": -1}, {"seed": "a"}]
)
def test_draws_and_seed_have_limits(options):
    with pytest.raises(sb.InputError, match="must be a whole number"):
        sb.simulate_lead_time_demand(*ESTIMATES, **options)


def test_a_simulation_too_long_to_wait_for_is_refused():
    with pytest.raises(sb.InputError, match="Use at most 400,000 draws"):
        sb.simulate_lead_time_demand((1, 2, 3), 5000, draws=1_000_000)
