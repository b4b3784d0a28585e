"""Lead-time demand by the route of Wanke et al. (2016): simulate, smooth, then fit a formula."""

from dataclasses import dataclass
from math import ceil, sqrt
from numbers import Real
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from stockbound.demand.convolution import lead_time_demand
from stockbound.demand.tabulated import LeadTimeDemand, Summary, summarise
from stockbound.demand.triangle import Array, Triangle, one_triangle
from stockbound.errors import InputError

FEWEST_DRAWS, MOST_DRAWS = 100, 10_000_000
MOST_PERIODS_DRAWN = 2_000_000_000
_POINTS = 512
_DAMPING = 0.01
_MTE_PIECES = 4


@dataclass(frozen=True)
class Simulation:
    """The draws, and three densities at ``levels``: the kernel estimate and the two fits to it.

    ``kl_by_degree`` has the KL divergence of each polynomial tried; ``degree`` has the least.
    """

    summary: Summary
    draws: Array
    levels: Array
    kernel: Array
    polynomial: Array
    mte: Array
    degree: int
    kl_by_degree: dict[int, float]
    kl_mte: float

    @property
    def kl_polynomial(self) -> float:
        return self.kl_by_degree[self.degree]

    def histogram(self, bins: int = 40) -> tuple[Array, Array]:
        """The edges of equal bins over ``levels``, and the density of the draws in each."""
        span = (self.levels[0], self.levels[-1])
        density, edges = np.histogram(self.draws, bins, span, density=True)
        return edges, density

    def distribution(self, fit: str = "paper") -> LeadTimeDemand:
        """The "polynomial" or the "mte" fit; "paper" takes the one of smaller KL divergence."""
        if fit == "paper":
            fit = "polynomial" if self.kl_polynomial <= self.kl_mte else "mte"
        if fit not in ("polynomial", "mte"):
            raise InputError(f"fit must be paper, polynomial or mte; it is {fit!r}.")
        density = getattr(self, fit)
        return LeadTimeDemand.from_masses(self.summary, self.levels, density[1:] + density[:-1])


def simulate_lead_time_demand(
    demand: Any, lead_time: Any, *, draws: int = 10_000, seed: int = 0
) -> Simulation:
    """Algorithms 2 to 4 of the paper, for one product. The same seed gives the same result.

    >>> run = simulate_lead_time_demand((5, 10, 15), (5, 10, 15))
    >>> run.kl_polynomial < 0.01, run.kl_mte < 0.01
    (True, True)
    """
    period, periods = one_triangle("demand", demand), one_triangle("lead_time", lead_time)
    check_sampling(draws, seed)
    if draws * periods.high > MOST_PERIODS_DRAWN:
        raise InputError(
            f"{draws:,.0f} draws of up to {periods.high:g} periods would take too long. "
            f"Use at most {int(MOST_PERIODS_DRAWN / periods.high):,} draws."
        )
    summary = summarise(period, periods)
    if summary.sd <= 1e-11 * summary.mean:
        raise InputError("Demand during the lead time is fixed, so it has no density to fit.")
    sample = draw(period, periods, int(draws), np.random.default_rng(int(seed)))
    levels, kernel = kernel_density(sample, summary)
    polynomials = _polynomials(levels, kernel)
    kl_by_degree = {k: kl_divergence(levels, kernel, fit) for k, fit in polynomials.items()}
    degree = min(kl_by_degree, key=kl_by_degree.__getitem__)
    mte = _truncated_exponentials(levels, kernel)
    kl_mte = kl_divergence(levels, kernel, mte)
    return Simulation(
        summary, sample, levels, kernel, polynomials[degree], mte, degree, kl_by_degree, kl_mte
    )


def compare_densities(demand: Any, lead_time: Any, *, draws: int, seed: int) -> dict[str, Array]:
    """The paper's Figures 1 and 4 as columns, at the middle of each bin, with the convolution."""
    run = simulate_lead_time_demand(demand, lead_time, draws=draws, seed=seed)
    edges, histogram = run.histogram()
    middles = (edges[1:] + edges[:-1]) / 2
    names = ("kernel", "polynomial", "mte")
    curves = {name: np.interp(middles, run.levels, getattr(run, name)) for name in names}
    exact = -np.diff(lead_time_demand(demand, lead_time).stockout_probability(edges))
    return {
        "demand": middles,
        "histogram": histogram,
        **curves,
        "convolution": exact / np.diff(edges),
    }


def check_sampling(draws: Any, seed: Any) -> None:
    """Refuse a number of draws or a seed that cannot be used."""
    limits = (("draws", draws, FEWEST_DRAWS, MOST_DRAWS), ("seed", seed, 0, 2**53))
    for name, value, least, most in limits:
        if not isinstance(value, Real) or not least <= float(value) <= most or value % 1:
            raise InputError(
                f"{name} must be a whole number from {least} to {most:,}; it is {value}."
            )


def draw(period: Triangle, lead_time: Triangle, count: int, random: np.random.Generator) -> Array:
    """Algorithm 2: draw lead times, and add up one demand for each of their periods."""
    times = np.sort(lead_time.quantile(random.random(count)))
    totals = np.zeros(count)
    for n in range(ceil(times[-1])):
        first = times.searchsorted(n, "right")
        demands = period.quantile(random.random(count - first))
        totals[first:] += np.minimum(times[first:] - n, 1) * demands
    return random.permutation(totals)


def kernel_density(sample: Array, summary: Summary) -> tuple[Array, Array]:
    """Algorithm 3: a triangular kernel whose sd follows Silverman's rule, as R's ``density``."""
    lower, upper = np.quantile(sample, [0.25, 0.75])
    half = sqrt(6) * 0.9 * min(sample.std(ddof=1), (upper - lower) / 1.34) * len(sample) ** -0.2
    origin = sample.min()
    ordered = np.sort(sample) - origin
    start, end = max(-half, summary.low - origin), min(ordered[-1] + half, summary.high - origin)
    levels = np.linspace(start, end, _POINTS)
    # A triangle is the second difference of a ramp, and ramps add up through a running total.
    at = levels + np.array([[-half], [0], [half]])
    below = ordered.searchsorted(at)
    ramps = below * at - np.append(0, ordered.cumsum())[below]
    density = np.maximum(ramps[0] - 2 * ramps[1] + ramps[2], 0)
    return levels + origin, density / np.trapezoid(density, levels)


def kl_divergence(levels: Array, actual: Array, fit: Array) -> float:
    """Eq. 13 of the paper."""
    ratio = np.where(actual > 0, actual / fit, 1)
    return float(np.trapezoid(actual * np.log(ratio), levels))


def _as_density(levels: Array, fit: Array) -> Array:
    """A least-squares fit dips below zero in the tails; a density may not, and must sum to 1."""
    positive = np.maximum(fit, 1e-6 * fit.max())
    return positive / np.trapezoid(positive, levels)


def _polynomials(levels: Array, kernel: Array) -> dict[int, Array]:
    """Algorithm 4, in Legendre polynomials: the paper's powers of y lose every digit by y^12."""
    fits: dict[int, Array] = {}
    previous = np.inf
    for degree in range(2, 21, 2):
        fits[degree] = _as_density(levels, Legendre.fit(levels, kernel, degree)(levels))
        kl = kl_divergence(levels, kernel, fits[degree])
        if abs(kl - previous) < 1e-4 * kl:
            break
        previous = kl
    return fits


def _truncated_exponentials(levels: Array, kernel: Array) -> Array:
    """Eq. 11 on four equal intervals, each a constant plus two exponentials."""
    from scipy.optimize import least_squares

    def misfit(rates: Array, piece: Array) -> Array:
        """The errors of the best fit with these rates, followed by its three damped weights.

        Undamped, two rates can merge while their weights grow without end, and where the search
        stops would then depend on the computer's rounding.
        """
        across = np.linspace(-1, 1, len(piece))
        basis = np.vstack([np.exp(np.outer(across, [0, *rates])), _DAMPING * np.eye(3)])
        wanted = np.append(piece, np.zeros(3))
        return basis @ np.linalg.lstsq(basis, wanted)[0] - wanted

    pieces = np.split(kernel / kernel.max(), _MTE_PIECES)
    fits = [
        piece + least_squares(misfit, [-1.0, 1.0], "3-point", (-12, 12), args=(piece,)).fun[:-3]
        for piece in pieces
    ]
    return _as_density(levels, np.concatenate(fits))
