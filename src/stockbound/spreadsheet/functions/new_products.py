"""New products: (Q, r) from an expert's estimates, or from the history of a similar product."""

from operator import itemgetter
from typing import Any

import numpy as np

from stockbound.demand.simulation import (
    HIGHEST_DEGREE,
    compare_densities,
    simulate_lead_time_demand,
)
from stockbound.policies.new_product import (
    METHODS,
    NewProduct,
    new_product,
    new_product_from_fit,
    optimality_curves,
)
from stockbound.spreadsheet.declaration import Argument, Functions, Given, Kind
from stockbound.spreadsheet.functions.costs import (
    HOLDING,
    ORDERING,
    POLICY_COLUMNS,
    SHORTAGE_COST,
    blank_unknown,
    boundary_note,
    single,
)

FUNCTIONS = Functions()

DISTRIBUTIONS = (
    "best",
    "birnbaum_saunders",
    "exponential",
    "gamma",
    "inverse_gaussian",
    "lognormal",
    "normal",
    "triangular",
    "weibull",
)
_DEMAND = (
    Argument("d_min", "The least that demand in one period could be."),
    Argument("d_mode", "The most likely demand in one period."),
    Argument("d_max", "The most that demand in one period could be."),
)
_LEAD_TIME = (
    Argument("lt_min", "The shortest lead time, in periods."),
    Argument("lt_mode", "The most likely lead time. For a fixed one, give it three times."),
    Argument("lt_max", "The longest lead time, in periods."),
)
_COSTS = (
    HOLDING,
    ORDERING,
    SHORTAGE_COST,
    Argument("periods_per_year", "Periods with demand in a year, such as 52 for weeks."),
)
_BY_SERVICE = (
    *_COSTS[:2],
    Argument("service", "The chance of no stock-out in an order cycle, such as 95%."),
    _COSTS[3],
)
_SAMPLING = (
    Argument("draws", "Lead times to simulate. 10,000 if blank.", optional=True, default=10_000),
    Argument("seed", "The same seed gives the same draws. 0 if blank.", optional=True, default=0),
)
_FIT = Argument(
    "fit",
    '"polynomial" or "mte". If blank, the one of smaller KL divergence.',
    Kind.CHOICE,
    optional=True,
    choices=METHODS[1:],
)
_HISTORY = Argument(
    "history", "One product's demand, a cell a period. Blanks are skipped.", Kind.RANGE
)
_DISTRIBUTION = Argument(
    "distribution",
    'A name from DEMAND_FITS, such as "gamma". If blank, the best fit.',
    Kind.CHOICE,
    optional=True,
    choices=DISTRIBUTIONS,
)
COLUMNS = (
    *POLICY_COLUMNS,
    *("turnover", "weeks on hand", "lead-time mean", "lead-time sd"),
    *("worst shortage", "worst fill rate", "worst cost"),
    *("worst-case Q", "worst-case r", "worst-case cost", "note"),
)
_SAMPLE = "{10; 20; 0; 10; 0; 8; 15; 0; 30; 20; 12; 15}"


def _row(policy: NewProduct) -> list[Any]:
    safe = policy.worst_case
    return [
        *(policy.order_qty, policy.reorder_point, policy.yearly_cost),
        *(policy.safety_stock, policy.expected_shortage, policy.fill_rate),
        *(policy.turnover, policy.weeks_on_hand, policy.mean, policy.sd),
        *policy.risk,
        *(safe.order_qty, safe.reorder_point, safe.yearly_cost),
        boundary_note(policy.boundary),
    ]


def _triangle(given: Given, points: tuple[Argument, ...]) -> tuple[Any, ...]:
    return tuple(given[point.name] for point in points)


def _estimates(given: Given) -> tuple[Any, Any]:
    return _triangle(given, _DEMAND), _triangle(given, _LEAD_TIME)


def _costs(given: Given) -> dict[str, Any]:
    """A service level takes the place of the shortage cost."""
    costs = {argument.name: given.get(argument.name) for argument in _COSTS}
    return costs | {"max_stockout": 1 - given["service"]} if "service" in given else costs


@FUNCTIONS.row(
    "NEWPRODUCT_QR",
    "Q and r for a new product from min, most likely and max of demand and lead time, as a "
    "row, with what is at risk if the triangles are wrong. It has no sampling noise.",
    (*_DEMAND, *_LEAD_TIME, *_COSTS),
    "5, 10, 15, 5, 10, 15, 11.28, 25, 10, 365",
    COLUMNS,
)
def _estimated(given: Given) -> list[Any]:
    return _row(new_product(*_estimates(given), **_costs(given), refusals=given.refusals))


@FUNCTIONS.row(
    "NEWPRODUCT_QR_SERVICE",
    "NEWPRODUCT_QR with a service level, up to 99.99%, in place of the shortage cost. The "
    "worst-case r keeps that level even if the triangles are wrong.",
    (*_DEMAND, *_LEAD_TIME, *_BY_SERVICE),
    "5, 10, 15, 5, 10, 15, 11.28, 25, 0.95, 365",
    COLUMNS,
)
def _served(given: Given) -> list[Any]:
    return _estimated(given)


@FUNCTIONS.row(
    "NEWPRODUCT_QR_SIMULATED",
    "NEWPRODUCT_QR by the route of Wanke et al. (2016): seeded simulation, a kernel density, "
    "a fitted formula and bisection. The row ends with each fit's KL divergence.",
    (*_DEMAND, *_LEAD_TIME, *_COSTS, *_SAMPLING, _FIT),
    "5, 10, 15, 5, 10, 15, 11.28, 25, 10, 365",
    (*COLUMNS, "degree", "polynomial KL", "MTE KL"),
)
def _simulated(given: Given) -> list[Any]:
    refusals = given.refusals
    if refusals is not None and refusals.mask.all():
        return [np.nan] * (len(COLUMNS) + 3)
    options = _costs(given)
    options.update({name: single(name, given) for name in ("draws", "seed")})
    policy = new_product(*_estimates(given), **options, method=given["fit"], refusals=refusals)
    fits = (policy.degree, policy.kl_polynomial, policy.kl_mte)
    return [*_row(policy), *map(blank_unknown, fits)]


@FUNCTIONS.table(
    "NEWPRODUCT_CURVES",
    "Why NEWPRODUCT_QR's r is the best, as a table of 40 levels. Q1 is the cheapest Q for each r, "
    "and Q2 the Q for which that r is the cheapest. They cross at the answer, unless it is below "
    "mean demand.",
    (*_DEMAND, *_LEAD_TIME, *_COSTS),
    "5, 10, 15, 5, 10, 15, 11.28, 25, 10, 365",
    ("r", "Q1", "Q2"),
)
def _curves(given: Given) -> list[Any]:
    return np.transpose(optimality_curves(*_estimates(given), 40, **_costs(given))).tolist()


@FUNCTIONS.table(
    "NEWPRODUCT_DENSITY",
    "The density of a new product's lead-time demand at 40 levels, as a table: by convolution, "
    "and as the histogram, kernel estimate and fits of a seeded simulation.",
    (*_DEMAND, *_LEAD_TIME, *_SAMPLING),
    "5, 10, 15, 5, 10, 15",
    ("demand", "histogram", "kernel", "polynomial", "mte", "convolution"),
)
def _densities(given: Given) -> list[Any]:
    columns = compare_densities(*_estimates(given), **given.only("draws", "seed"))
    return np.transpose(list(columns.values())).tolist()


@FUNCTIONS.table(
    "NEWPRODUCT_POLYNOMIAL",
    "The polynomial of NEWPRODUCT_DENSITY, a row a power: of demand (blank if rounding would "
    "spoil it), and of u, which runs from -1 to 1 over the range. KL is for the fit of that "
    "degree.",
    (
        *(*_DEMAND, *_LEAD_TIME, *_SAMPLING),
        Argument("degree", "2 to 20. If blank, the best fit.", Kind.FACT, optional=True),
    ),
    "5, 10, 15, 5, 10, 15, , , 10",
    ("power", "coefficient for demand", "coefficient for u", "range from", "range to", "KL"),
)
def _polynomial(given: Given) -> list[Any]:
    run = simulate_lead_time_demand(*_estimates(given), **given.only("draws", "seed"))
    scaled, plain = run.coefficients(None if np.isnan(given["degree"]) else given["degree"])
    terms = list(zip(blank_unknown(plain), scaled, strict=True))
    terms += [(0, 0)] * (HIGHEST_DEGREE + 1 - len(terms))
    span = run.levels[[0, -1]].tolist()
    return [[power, *pair, *span, run.kl_of_degree(power)] for power, pair in enumerate(terms)]


@FUNCTIONS.table(
    "NEWPRODUCT_MTE",
    "The truncated exponentials of NEWPRODUCT_DENSITY, a row an interval. The density is the "
    "constant plus two terms of weight * EXP(rate * (demand - from)).",
    (*_DEMAND, *_LEAD_TIME, *_SAMPLING),
    "5, 10, 15, 5, 10, 15",
    ("from", "to", "constant", "weight 1", "rate 1", "weight 2", "rate 2"),
)
def _exponentials(given: Given) -> list[Any]:
    return simulate_lead_time_demand(*_estimates(given), **given.only("draws", "seed")).exponentials


def _fits(given: Given) -> dict[str, Any]:
    from stockbound.demand.fitting import fit_demand

    return fit_demand(given["history"])


def _chosen_fit(given: Given) -> Any:
    from stockbound.demand.fitting import choose_fit

    return choose_fit(_fits(given), given["distribution"])


@FUNCTIONS.table(
    "NEWPRODUCT_QR_FITTED",
    "NEWPRODUCT_QR with demand per period fitted to a history: the product's own first "
    "periods, or those of a product like it. The share of periods without demand is kept.",
    (_HISTORY, *_LEAD_TIME, *_COSTS, _DISTRIBUTION),
    f"{_SAMPLE}, 1, 2, 4, 2, 50, 10, 52",
    COLUMNS,
)
def _fitted(given: Given) -> list[Any]:
    fit, lead_time = _chosen_fit(given), _triangle(given, _LEAD_TIME)
    return [_row(new_product_from_fit(fit, lead_time, **_costs(given)))]


@FUNCTIONS.table(
    "NEWPRODUCT_QR_FITTED_SERVICE",
    "NEWPRODUCT_QR_FITTED with a service level, up to 99.99%, in place of the shortage cost.",
    (_HISTORY, *_LEAD_TIME, *_BY_SERVICE, _DISTRIBUTION),
    f"{_SAMPLE}, 1, 2, 4, 2, 50, 0.95, 52",
    COLUMNS,
)
def _fitted_served(given: Given) -> list[Any]:
    return _fitted(given)


@FUNCTIONS.table(
    "DEMAND_STATISTICS",
    "Describes a history in two rows: all its periods, and those with demand.",
    (_HISTORY,),
    _SAMPLE,
    ("periods", "minimum", "median", "mean", "sd", "cv", "skewness", "kurtosis", "maximum"),
)
def _statistics(given: Given) -> list[Any]:
    from stockbound.demand.fitting import describe_demand

    rows = (describe_demand(given["history"], zeros=zeros) for zeros in (True, False))
    return [blank_unknown(row).tolist() for row in rows]


@FUNCTIONS.table(
    "DEMAND_FITS",
    "Fits eight distributions to the periods with demand, as a table from best to worst by "
    "the Kolmogorov-Smirnov test.",
    (_HISTORY,),
    _SAMPLE,
    ("distribution", "KS statistic", "p-value", "parameters"),
)
def _ranking(given: Given) -> list[Any]:
    return [[f.name, f.ks_statistic, f.p_value, f.in_words] for f in _fits(given).values()]


@FUNCTIONS.table(
    "DEMAND_DIVERGENCES",
    "The KL divergence of each of DEMAND_FITS from a kernel estimate of the history, as a "
    "table from best to worst. 0 is a perfect fit.",
    (_HISTORY,),
    _SAMPLE,
    ("distribution", "KL", "KS statistic"),
)
def _divergences(given: Given) -> list[Any]:
    rows = [[f.name, f.kl_divergence, f.ks_statistic] for f in _fits(given).values()]
    return sorted(rows, key=itemgetter(1))


@FUNCTIONS.table(
    "DEMAND_DENSITY",
    "The density of the periods with demand at 12 levels, as a table: the histogram, a kernel "
    "estimate and the fit.",
    (_HISTORY, _DISTRIBUTION),
    _SAMPLE,
    ("demand", "histogram", "kernel", "fitted"),
)
def _fitted_densities(given: Given) -> list[Any]:
    return np.transpose(list(_chosen_fit(given).densities().values())).tolist()


@FUNCTIONS.table(
    "DEMAND_PP_PLOT",
    "The points of a fit's PP plot, as a table with a row for each period with demand. A good "
    "fit stays between the last two columns, the 95% band.",
    (_HISTORY, _DISTRIBUTION),
    _SAMPLE,
    ("observed", "fitted", "lower", "upper"),
)
def _pp_plot(given: Given) -> list[Any]:
    return np.transpose(_chosen_fit(given).pp_plot()).tolist()
