"""Lead-time demand by the route of Wanke et al. (2016): simulate, smooth, then fit a formula."""

from dataclasses import dataclass
from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from stockbound.bounds.rows import Floats, whole_number
from stockbound.demand.convolution import lead_time_demand
from stockbound.demand.tabulated import LeadTimeDemand, Summary, summarise
from stockbound.demand.triangle import Triangle, one_triangle
from stockbound.errors import InputError

FEWEST_DRAWS, MOST_DRAWS = 100, 10_000_000
MOST_PERIODS_DRAWN = 2_000_000_000
HIGHEST_DEGREE = 20
_POINTS = 512
_DAMPING = 0.01
_MTE_PIECES = 4


class Coefficients(NamedTuple):
    """Eq. 10 by rising power, before its dips below zero are cut off.

    ``scaled`` is for u, which runs from -1 to 1 over the levels. ``plain`` is for demand itself, as
    in the paper's Table 3, and NaN where rounding would spoil the sum of those powers.
    """

    scaled: Floats
    plain: Floats


class Exponentials(NamedTuple):
    """Eq. 11 on one interval: a constant, plus weight exp(rate (demand - start)) twice."""

    start: float
    end: float
    constant: float
    weight_1: float
    rate_1: float
    weight_2: float
    rate_2: float


@dataclass(frozen=True)
class Simulation:
    """The draws, and three densities at ``levels``: the kernel estimate and the two fits to it.

    ``kl_by_degree`` has the KL divergence of each polynomial tried; ``degree`` has the least.
    """

    summary: Summary
    draws: Floats
    levels: Floats
    kernel: Floats
    polynomial: Floats
    mte: Floats
    degree: int
    kl_by_degree: dict[int, float]
    kl_mte: float
    exponentials: list[Exponentials]

    @property
    def kl_polynomial(self) -> float:
        return self.kl_by_degree[self.degree]

    def coefficients(self, degree: float | None = None) -> Coefficients:
        """The polynomial of this degree or, without one, that of least KL divergence."""
        degree = (
            self.degree if degree is None else whole_number("degree", degree, 2, HIGHEST_DEGREE)
        )
        fit = Legendre.fit(self.levels, self.kernel, degree)
        with np.errstate(all="ignore"):
            plain: Any = fit.convert(kind=Polynomial).coef
            # A cell keeps 15 digits of each term.
            noise = 1e-15 * Polynomial(abs(plain))(self.levels[-1])
            error = abs(Polynomial(plain)(self.levels) - fit(self.levels)).max()
        scaled: Any = Legendre(fit.coef).convert(kind=Polynomial).coef
        sound = len(plain) == len(scaled) and noise + error < 1e-4 * self.kernel.max()
        return Coefficients(scaled, plain if sound else np.full_like(scaled, np.nan))

    def kl_of_degree(self, degree: int) -> float:
        """The paper's Figure 2: the KL divergence of a polynomial of any degree."""
        return kl_divergence(
            self.levels, self.kernel, _polynomial(self.levels, self.kernel, degree)
        )

    def histogram(self, bins: int = 40) -> tuple[Floats, Floats]:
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
    levels, kernel = kernel_density(sample, summary.low, summary.high)
    polynomials = _polynomials(levels, kernel)
    kl_by_degree = {k: kl_divergence(levels, kernel, fit) for k, fit in polynomials.items()}
    degree = min(kl_by_degree, key=kl_by_degree.__getitem__)
    mte, exponentials = _truncated_exponentials(levels, kernel)
    kl_mte = kl_divergence(levels, kernel, mte)
    densities = levels, kernel, polynomials[degree], mte
    return Simulation(summary, sample, *densities, degree, kl_by_degree, kl_mte, exponentials)


def compare_densities(demand: Any, lead_time: Any, *, draws: int, seed: int) -> dict[str, Floats]:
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
    whole_number("draws", draws, FEWEST_DRAWS, MOST_DRAWS)
    whole_number("seed", seed, 0, 2**53)


def draw(period: Triangle, lead_time: Triangle, count: int, random: np.random.Generator) -> Floats:
    """Algorithm 2: draw lead times, and add up one demand for each of their periods."""
    times = np.sort(lead_time.quantile(random.random(count)))
    totals = np.zeros(count)
    for n in range(ceil(times[-1])):
        first = times.searchsorted(n, "right")
        demands = period.quantile(random.random(count - first))
        totals[first:] += np.minimum(times[first:] - n, 1) * demands
    return random.permutation(totals)


def kernel_density(sample: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Algorithm 3: a triangular kernel whose sd follows Silverman's rule, as R's ``density``."""
    lower, upper = np.quantile(sample, [0.25, 0.75])
    spread = min(sample.std(ddof=1), (upper - lower) / 1.34 or np.inf)
    # A narrower kernel would fall between the levels.
    half = max(sqrt(6) * 0.9 * spread * len(sample) ** -0.2, 2 * np.ptp(sample) / _POINTS)
    origin = sample.min()
    ordered = np.sort(sample) - origin
    start, end = max(-half, low - origin), min(ordered[-1] + half, high - origin)
    levels = np.linspace(start, end, _POINTS)
    # A triangle is the second difference of a ramp, and ramps add up through a running total.
    at = levels + np.array([[-half], [0], [half]])
    below = ordered.searchsorted(at)
    ramps = below * at - np.append(0, ordered.cumsum())[below]
    density = np.maximum(ramps[0] - 2 * ramps[1] + ramps[2], 0)
    return levels + origin, density / np.trapezoid(density, levels)


def kl_divergence(levels: Floats, actual: Floats, fit: Floats) -> float:
    """Eq. 13 of the paper."""
    ratio = np.where(actual > 0, actual / fit, 1)
    return float(np.trapezoid(actual * np.log(ratio), levels))


def _as_density(levels: Floats, fit: Floats) -> Floats:
    """A least-squares fit dips below zero in the tails; a density may not, and must sum to 1."""
    positive = np.maximum(fit, 1e-6 * fit.max())
    return positive / np.trapezoid(positive, levels)


def _polynomial(levels: Floats, kernel: Floats, degree: int) -> Floats:
    return _as_density(levels, Legendre.fit(levels, kernel, degree)(levels))


def _polynomials(levels: Floats, kernel: Floats) -> dict[int, Floats]:
    """Algorithm 4, in Legendre polynomials: the paper's powers of y lose every digit by y^12."""
    fits: dict[int, Floats] = {}
    previous = np.inf
    for degree in range(2, HIGHEST_DEGREE + 1, 2):
        fits[degree] = _polynomial(levels, kernel, degree)
        kl = kl_divergence(levels, kernel, fits[degree])
        if abs(kl - previous) < 1e-4 * kl:
            break
        previous = kl
    return fits


def _truncated_exponentials(levels: Floats, kernel: Floats) -> tuple[Floats, list[Exponentials]]:
    """Eq. 11 on four equal intervals, each a constant plus two exponentials."""
    from scipy.optimize import least_squares

    def fit(rates: Floats, piece: Floats) -> tuple[Any, Floats]:
        """The best weights for these rates, and their errors followed by the weights, damped.

        Undamped, two rates can merge while their weights grow without end, and where the search
        stops would then depend on the computer's rounding.
        """
        across = np.linspace(-1, 1, len(piece))
        basis = np.vstack([np.exp(np.outer(across, [0, *rates])), _DAMPING * np.eye(3)])
        wanted = np.append(piece, np.zeros(3))
        weights = np.linalg.lstsq(basis, wanted)[0]
        return weights, basis @ weights - wanted

    def misfit(rates: Floats, piece: Floats) -> Floats:
        return fit(rates, piece)[1]

    peak, spans = kernel.max(), np.split(levels, _MTE_PIECES)
    ends = [*(span[0] for span in spans[1:]), levels[-1]]
    fits, formulas = [], []
    for span, end, piece in zip(spans, ends, np.split(kernel / peak, _MTE_PIECES), strict=True):
        rates = least_squares(misfit, [-1.0, 1.0], "3-point", (-12, 12), args=(piece,)).x
        weights, errors = fit(rates, piece)
        fits.append(piece + errors[:-3])
        terms = np.transpose([peak * weights[1:] * np.exp(-rates), 2 * rates / np.ptp(span)])
        formulas.append(Exponentials(span[0], end, peak * weights[0], *terms.ravel()))
    return _as_density(levels, np.concatenate(fits)), formulas
