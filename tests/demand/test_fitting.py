import numpy as np
import pytest
from pytest import approx
from scipy import stats

import stockbound as sb

HISTORY = [0, 12, 7, 9, 0, 15, 22, 8, 11, 5, 31, 10, 0, 2]


@pytest.mark.parametrize(
    "name, family",
    [
        ("birnbaum_saunders", stats.fatiguelife),
        ("inverse_gaussian", stats.invgauss),
        ("weibull", stats.weibull_min),
    ],
)
def test_maximum_likelihood_agrees_with_scipys_general_search(name, family):
    fit = sb.fit_demand(HISTORY)[name]
    reference = family(*family.fit(fit.sample, floc=0))
    assert fit.model.cdf(fit.sample) == approx(reference.cdf(fit.sample), abs=1e-4)


@pytest.mark.parametrize("scale", [1e-3, 1e9])
def test_units_do_not_matter(scale):
    base, scaled = sb.fit_demand(HISTORY), sb.fit_demand(np.multiply(HISTORY, scale))
    assert {n: f.p_value for n, f in scaled.items()} == approx(
        {n: f.p_value for n, f in base.items()}
    )


def test_every_fit_gives_a_lead_time_demand_with_its_own_mean_and_zeros():
    for fit in sb.fit_demand(HISTORY).values():
        total = fit.lead_time_demand(2)
        assert total.shortage(0) == approx(total.mean, rel=1e-3), fit.name
        none = 3 / 14 + 11 / 14 * fit.model.cdf(0)
        assert 1 - total.stockout_probability(0.03) == approx(none**2, abs=0.003), fit.name


def test_a_long_tail_is_computed_accurately_or_refused():
    long = sb.fit_demand([1, 1, 2, 3, 5, 10, 0, 30, 60])["lognormal"]
    shares = np.array([0.8, 0.99, 0.9999])
    expected = long.model.ppf((9 * shares - 1) / 8)
    assert long.lead_time_demand(1).quantile(shares) == approx(expected, rel=0.005)
    endless = sb.fit_demand([1, 1, 2, 3, 5, 10, 400, 3000, 20_000])["lognormal"]
    with pytest.raises(sb.InputError, match="too long a tail"):
        endless.lead_time_demand(1)


def test_blanks_are_skipped_and_zeros_are_not():
    assert sb.describe_demand([150, np.nan, 0, None, 0])[:4] == (3, 0, 0, 50)


@pytest.mark.parametrize(
    "history, message",
    [
        ([0, 0, 1, 2, 3], "at least 5 periods with demand; the history has 3"),
        ([4, 4, 0, 4, 4, 4], "no spread"),
        ([1, 2, -3, 4, 5, 6], "in period 3 it is -3"),
        ([[1, 2, 3], [4, 5, 6]], "one row or one column"),
        ([], "the history has 0"),
    ],
)
def test_histories_that_cannot_be_fitted(history, message):
    with pytest.raises(sb.InputError, match=message):
        sb.fit_demand(history)
