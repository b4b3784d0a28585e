"""Describing a product's demand per period, and fitting the distributions of Wanke et al. (2016).

As in the paper, the distributions are fitted to the periods with demand. The share of periods
without any is kept beside each fit.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import nan, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from stockbound.bounds.rows import Floats, as_numbers, show
from stockbound.demand.convolution import LONG_TAILED, convolve
from stockbound.demand.simulation import kernel_density
from stockbound.demand.tabulated import LeadTimeDemand, Summary
from stockbound.demand.triangle import LARGEST_DEMAND, one_triangle
from stockbound.errors import InputError

FEWEST_PERIODS = 5


class Description(NamedTuple):
    """The statistics of the paper's Table 5. The kurtosis of a Normal distribution is 3."""

    periods: int
    minimum: float
    median: float
    mean: float
    sd: float
    cv: float
    skewness: float
    kurtosis: float
    maximum: float


class PPPlot(NamedTuple):
    """Observed against fitted probability, with the band that the KS test accepts at 95%."""

    observed: Floats
    fitted: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Fit:
    """One distribution of demand in the periods that have any, and how well it fits them."""

    name: str
    parameters: dict[str, float]
    ks_statistic: float
    p_value: float
    zero_share: float
    sample: Floats = field(repr=False)
    model: Any = field(repr=False)
    """The frozen ``scipy.stats`` distribution."""

    @property
    def in_words(self) -> str:
        """The parameters, as in "shape 3.645, scale 4680"."""
        return ", ".join(f"{name} {float(f'{x:.4g}'):.10g}" for name, x in self.parameters.items())

    @property
    def period(self) -> Summary:
        """One period's demand, zeros included. A Normal fit's negative demand counts as none."""
        mean, square = float(self.model.mean()), float(self.model.moment(2))
        if self.name == "normal":
            above, edge = self.model.sf(0), self.model.var() * self.model.pdf(0)
            mean, square = mean * above + edge, square * above + mean * edge
        mean, square = (1 - self.zero_share) * mean, (1 - self.zero_share) * square
        low, high = self.model.support()
        low = 0.0 if self.zero_share else max(low, 0.0)
        return Summary(float(low), float(high), float(mean), sqrt(max(square - mean**2, 0)))

    def lead_time_demand(self, lead_time: Any) -> LeadTimeDemand:
        """Demand during a lead time of (min, most likely, max) periods, or of a fixed number."""
        periods = one_triangle("lead_time", lead_time)
        total = convolve(self.period, self._quantile, periods, LONG_TAILED)
        cell = np.diff(total.levels).max()
        coarse = cell > 0.1 * total.mean / (1 - self.zero_share)
        if coarse or abs(total.shortage(0) - total.mean) > 0.005 * total.mean:
            raise InputError(
                f"The {self.name} fit ({self.in_words}) has too long a tail to compute with. "
                "Choose another distribution, such as gamma."
            )
        return total

    @property
    def kl_divergence(self) -> float:
        """Eq. 13: the distance from the kernel estimate on the range seen. 0 is a perfect fit."""
        levels, kernel = self._kernel()
        # At the middle of each step, since a triangular fit has no density at its ends.
        middles, actual = (levels[1:] + levels[:-1]) / 2, (kernel[1:] + kernel[:-1]) / 2
        return float(
            (special.xlogy(actual, actual) - actual * self.model.logpdf(middles)) @ np.diff(levels)
        )

    def densities(self, bins: int = 12) -> dict[str, Floats]:
        """The paper's Figure 6 as columns, at the middle of equal bins over the range seen."""
        histogram, edges = np.histogram(self.sample, bins, density=True)
        middles = (edges[1:] + edges[:-1]) / 2
        curves = {"kernel": np.interp(middles, *self._kernel()), "fitted": self.model.pdf(middles)}
        return {"demand": middles, "histogram": histogram, **curves}

    def _kernel(self) -> tuple[Floats, Floats]:
        return kernel_density(self.sample, self.sample[0], self.sample[-1])

    def pp_plot(self) -> PPPlot:
        count = len(self.sample)
        observed = (np.arange(count) + 0.5) / count
        half = stats.kstwobign.isf(0.05) / sqrt(count) - 0.5 / count
        lower, upper = np.maximum(observed - half, 0), np.minimum(observed + half, 1)
        return PPPlot(observed, self.model.cdf(self.sample), lower, upper)

    def _quantile(self, share: Floats) -> Floats:
        among_sales = (share - self.zero_share) / (1 - self.zero_share)
        levels = self.model.ppf(among_sales.clip(1e-12, 1))
        return np.where(among_sales > 0, np.maximum(levels, 0), 0)


def describe_demand(history: ArrayLike, *, zeros: bool = True) -> Description:
    """Statistics of one product's periods, with or without those of no demand. NaN is skipped.

    >>> describe_demand([0, 10, 20, 30]).mean, describe_demand([0, 10, 20, 30], zeros=False).mean
    (15.0, 20.0)
    """
    sample = _observed(history)
    sample = sample if zeros else sample[sample > 0]
    if len(sample) < 2:
        which = "periods" if zeros else "periods with demand"
        raise InputError(f"The history needs at least 2 {which}; it has {len(sample)}.")
    mean, sd = float(sample.mean()), float(sample.std(ddof=1))
    shape = [float((((sample - mean) / sd) ** power).mean()) if sd else nan for power in (3, 4)]
    least, median, most = np.quantile(sample, [0, 0.5, 1]).tolist()
    cv = sd / mean if mean else nan
    return Description(len(sample), least, median, mean, sd, cv, shape[0], shape[1], most)


def fit_demand(history: ArrayLike) -> dict[str, Fit]:
    """The eight distributions of the paper's Table 6 by name, from best fit to worst by KS.

    The p-values are the paper's: asymptotic, and with no allowance for the parameters having come
    from the same data. They rank the fits well, but flatter all of them.

    >>> fits = fit_demand([0, 12, 7, 9, 0, 15, 22, 8, 11, 5, 31, 10])
    >>> next(iter(fits)), round(fits["gamma"].zero_share, 2)
    ('lognormal', 0.17)
    """
    periods = _observed(history)
    sample = np.sort(periods[periods > 0])
    if len(sample) < FEWEST_PERIODS:
        raise InputError(
            f"Fitting needs at least {FEWEST_PERIODS} periods with demand; the history has "
            f"{len(sample)}. Use min, most likely and max instead."
        )
    if sample.std() <= 1e-4 * sample.mean():
        raise InputError(
            f"Every period with demand has about {show(sample[0])}, so there is no spread to fit. "
            "Use min, most likely and max instead."
        )
    zero_share = 1 - len(sample) / len(periods)
    fits = []
    for name, estimate in _ESTIMATORS.items():
        model, parameters = estimate(sample)
        test = stats.ks_1samp(sample, model.cdf, method="asymp")
        parameters = {key: float(value) for key, value in parameters.items()}
        statistic, p_value = float(test.statistic), float(test.pvalue)
        fits.append(Fit(name, parameters, statistic, p_value, zero_share, sample, model))
    return {fit.name: fit for fit in sorted(fits, key=lambda fit: fit.ks_statistic)}


def choose_fit(fits: dict[str, Fit], name: str) -> Fit:
    """The fit of this name, or the first for "best"."""
    if name != "best" and name not in fits:
        raise InputError(f"distribution must be best, {', '.join(sorted(fits))}; it is {name!r}.")
    return next(iter(fits.values())) if name == "best" else fits[name]


def _observed(history: ArrayLike) -> Floats:
    values = np.atleast_1d(as_numbers("history", history))
    if values.size != max(values.shape):
        raise InputError("The history must be one row or one column: one product's periods.")
    values = values.ravel()
    if (bad := np.flatnonzero((values < 0) | (values > LARGEST_DEMAND))).size:
        raise InputError(
            f"Demand must be between 0 and {LARGEST_DEMAND:g}; "
            f"in period {bad[0] + 1} it is {show(values[bad[0]])}."
        )
    return values[~np.isnan(values)]


_Estimate = tuple[Any, dict[str, float]]


def _birnbaum_saunders(sample: Floats) -> _Estimate:
    """Maximum likelihood. The scale lies between the harmonic and the arithmetic mean."""
    mean, harmonic = sample.mean(), stats.hmean(sample)

    def shape(scale: float) -> float:
        return sqrt(mean / scale + scale / harmonic - 2)

    def misfit(ratio: float) -> float:
        return -stats.fatiguelife.logpdf(sample, shape(ratio * mean), scale=ratio * mean).sum()

    found = optimize.minimize_scalar(misfit, bounds=(harmonic / mean, 1), options={"xatol": 1e-9})
    scale = found.x * mean
    return stats.fatiguelife(shape(scale), scale=scale), {"shape": shape(scale), "scale": scale}


def _exponential(sample: Floats) -> _Estimate:
    return stats.expon(scale=sample.mean()), {"mean": sample.mean()}


def _gamma(sample: Floats) -> _Estimate:
    shape, _, scale = stats.gamma.fit(sample, floc=0)
    return stats.gamma(shape, scale=scale), {"shape": shape, "scale": scale}


def _normal(sample: Floats) -> _Estimate:
    mean, sd = sample.mean(), sample.std(ddof=1)
    return stats.norm(mean, sd), {"mean": mean, "sd": sd}


def _inverse_gaussian(sample: Floats) -> _Estimate:
    mean = sample.mean()
    shape = 1 / (1 / sample - 1 / mean).mean()
    return stats.invgauss(mean / shape, scale=shape), {"mean": mean, "shape": shape}


def _lognormal(sample: Floats) -> _Estimate:
    mean, sd = np.log(sample).mean(), np.log(sample).std(ddof=1)
    return stats.lognorm(sd, scale=np.exp(mean)), {"log_mean": mean, "log_sd": sd}


def _triangular(sample: Floats) -> _Estimate:
    """The ends are the least and the most seen; the mode is the likeliest of the values seen."""
    low, high = sample[0], sample[-1]
    inside = (sample[(sample > low) & (sample < high)] - low) / (high - low)
    peak = 0.5
    if inside.size:
        rising = np.log(inside).cumsum() - np.arange(1, inside.size + 1) * np.log(inside)
        after = np.log1p(-inside).sum() - np.log1p(-inside).cumsum()
        peak = inside[np.argmax(rising + after - np.arange(inside.size)[::-1] * np.log1p(-inside))]
    parameters = {"min": low, "mode": low + peak * (high - low), "max": high}
    return stats.triang(peak, low, high - low), parameters


def _weibull(sample: Floats) -> _Estimate:
    """Maximum likelihood, on the sample scaled to at most 1 so that no power overflows."""
    logs = np.log(sample / sample[-1])

    def score(shape: float) -> float:
        return np.average(logs, weights=np.exp(shape * logs)) - logs.mean() - 1 / shape

    shape = optimize.brentq(score, 1e-3, 1e12, maxiter=500)
    scale = sample[-1] * np.exp(shape * logs).mean() ** (1 / shape)
    return stats.weibull_min(shape, scale=scale), {"shape": shape, "scale": scale}


_ESTIMATORS: dict[str, Callable[[Floats], _Estimate]] = {
    "birnbaum_saunders": _birnbaum_saunders,
    "exponential": _exponential,
    "gamma": _gamma,
    "inverse_gaussian": _inverse_gaussian,
    "lognormal": _lognormal,
    "normal": _normal,
    "triangular": _triangular,
    "weibull": _weibull,
}
