import numpy as np
import pytest
from pytest import approx
from scipy import stats

import stockbound as sb

SHARES = np.array([0.05, 0.5, 0.9, 0.99])


def simulate(demand, lead_time):
    """Quasi-random draws, which have far less noise than random ones."""

    def draw(shares, low, mode, high):
        peak = (mode - low) / (high - low or 1)
        return low + (high - low) * stats.triang.ppf(shares, peak)

    first, *periods = stats.qmc.Sobol(int(lead_time[2]) + 2, seed=0).random(2**16).T
    times = draw(first, *lead_time)
    return sum((times - n).clip(0, 1) * draw(shares, *demand) for n, shares in enumerate(periods))


@pytest.mark.parametrize(
    "demand, lead_time",
    [
        ((0, 0, 10), (1, 1, 4)),
        ((0, 10, 10), (0, 3, 3)),
        ((2, 5, 20), (2.5, 2.5, 2.5)),
        ((2, 5, 20), (0.2, 0.5, 0.9)),
        ((2, 5, 20), (1.3, 1.3, 5.7)),
        ((2, 5, 20), (0.5, 2.25, 2.25)),
        ((999, 1000, 1001), (2, 2.004, 2.01)),
        ((0, 1e-3, 5e-3), (3, 4.5, 9)),
        ((1e9, 2e9, 5e9), (3, 4.5, 9)),
    ],
)
def test_against_a_simulation(demand, lead_time):
    total, sample = sb.lead_time_demand(demand, lead_time), simulate(demand, lead_time)
    sd, levels = sample.std(), np.quantile(sample, SHARES)
    assert (total.mean, total.sd) == approx((sample.mean(), sd), abs=0.001 * sd)
    assert total.stockout_probability(levels) == approx(1 - SHARES, abs=0.004)
    short = np.maximum(sample - levels[:, None], 0).mean(axis=1)
    assert total.shortage(levels) == approx(short, rel=0.01, abs=0.0003 * sd)


@pytest.mark.parametrize("mode", [2, 5, 20])
@pytest.mark.parametrize("periods", [0.25, 1])
def test_up_to_one_fixed_period_is_the_triangle_scaled(mode, periods):
    expected = stats.triang((mode - 2) / 18, 2, 18).ppf(SHARES) * periods
    assert sb.lead_time_demand((2, mode, 20), periods).quantile(SHARES) == approx(
        expected, rel=2e-3
    )


def test_fixed_demand_scales_the_lead_times_triangle():
    expected = 7 * stats.triang(0.25, 1.5, 4).ppf(SHARES)
    assert sb.lead_time_demand(7, (1.5, 2.5, 5.5)).quantile(SHARES) == approx(expected, rel=1e-3)


def test_hundreds_of_fixed_periods_are_irwin_hall():
    # A symmetric triangle on (0, 2) is two uniforms. Their sum's kurtosis has a closed form.
    total, count = sb.lead_time_demand((0, 1, 2), 400), 800
    z = stats.norm.ppf(SHARES)
    expected = 400 + (count / 12) ** 0.5 * (z - 1.2 / count * (z**3 - 3 * z) / 24)
    assert total.quantile(SHARES) == approx(expected, abs=2e-3)


def test_hundreds_of_random_periods_keep_the_exact_mean_and_sd():
    total = sb.lead_time_demand((0, 2, 30), (100, 250.5, 700))
    levels = np.linspace(0, total.levels[-1], 20_001)
    assert total.shortage(0) == approx(total.mean, rel=1e-6)
    square = 2 * np.trapezoid(total.shortage(levels), levels)
    assert (square - total.mean**2) ** 0.5 == approx(total.sd, rel=1e-4)


@pytest.mark.parametrize("demand, lead_time, value", [(4, 2.5, 10), ((1, 2, 3), 0, 0), (0, 3, 0)])
def test_certain_demand(demand, lead_time, value):
    total = sb.lead_time_demand(demand, lead_time)
    assert total.shortage([value - 1, value]).tolist() == [1, 0]
    assert total.stockout_probability([value - 1, value]).tolist() == [1, 0]


@pytest.mark.parametrize(
    "demand, lead_time, message",
    [
        ((5, 4, 3), 1, "min demand, 5, is above its max, 3"),
        ((1, 4, 3), 1, "most likely demand must be between its min 1 and its max 3; it is 4"),
        ((1, 2, 3), (-1, 0, 1), "min lead time must be 0 or more"),
        ((1, 2, 3), 1e6, "10,000 at most"),
        ((1, None, 3), 1, "needs a min, a most likely value and a max"),
        ((1, 3), 1, "it has 2 parts"),
        (([1, 1], 2, 3), 1, "one product at a time"),
    ],
)
def test_estimates_that_cannot_be_right(demand, lead_time, message):
    with pytest.raises(sb.InputError, match=message):
        sb.lead_time_demand(demand, lead_time)
