"""(Q, r) for a product with no history of its own, after Wanke et al. (2016)."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from math import isnan, nan
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.bisection import bisect
from stockbound.bounds.demand import Demand
from stockbound.bounds.rows import Numbers, Refusals, broadcast, plain, refuse
from stockbound.demand.convolution import convolve
from stockbound.demand.simulation import check_sampling, simulate_lead_time_demand
from stockbound.demand.tabulated import LeadTimeDemand
from stockbound.demand.triangle import Triangle, check_triangle, three_points
from stockbound.errors import InputError
from stockbound.policies.backorders import WorstRealCost, cheapest_pair, real_cost
from stockbound.policies.costs import Rates, check_costs, overlooked_at_zero, require
from stockbound.policies.qr import QRPolicy, Risk, worst_case_qr

if TYPE_CHECKING:
    from stockbound.demand.fitting import Fit

METHODS = ("convolution", "paper", "polynomial", "mte")
WEEKS_A_YEAR = 52
LEAST_STOCKOUT = 1e-4  # further out, the tabulated tail is too coarse


@dataclass(frozen=True)
class NewProduct(QRPolicy):
    """A new product's policy. ``mean`` and ``sd`` are those of demand during the lead time.

    The average stock is half an order plus what is left when one arrives or, where
    backorders matter, the stock really held. ``turnover`` is yearly demand over that, and
    ``weeks_on_hand`` is that in weeks of demand. ``degree`` and the two KL divergences are NaN
    unless the paper's route was taken.
    """

    orders_per_year: Numbers
    turnover: Numbers
    weeks_on_hand: Numbers
    mean: Numbers
    sd: Numbers
    degree: Numbers
    kl_polynomial: Numbers
    kl_mte: Numbers
    _range: tuple[Numbers, Numbers] = field(repr=False)
    _real: Any = field(repr=False)
    _max_stockout: Numbers = field(repr=False)
    _rates: Rates = field(repr=False)

    @cached_property
    def risk(self) -> Risk:
        """What this Q and r give under the worst distribution of the same range, mean and sd."""
        return self._risk(self.order_qty, self.reorder_point, self._real)

    @cached_property
    def worst_case(self) -> QRPolicy:
        """The policy to use instead, if only the range, mean and sd are to be trusted."""
        by_cost = worst_case_qr(self._facts, **self._rates._asdict())
        if (free := np.isnan(self._max_stockout)).all():
            return by_cost
        level = self._facts.reorder_point(max_stockout=np.where(free, 1, self._max_stockout)).worst
        quantity = self._rates.order_qty(self._facts.shortage(level).worst)
        short, fill, cost = self._risk(quantity, level, ~free & (level < self.mean))
        figures = quantity, level, cost, level - self.mean, short, fill
        pairs = zip(fields(QRPolicy)[:-1], figures, strict=True)
        own = (plain(np.where(free, getattr(by_cost, f.name), x)) for f, x in pairs)
        return QRPolicy(*own, by_cost.boundary & free)  # type: ignore[call-arg]

    def _risk(self, quantity: Numbers, level: Numbers, real: Any) -> Risk:
        short = self._facts.shortage(np.nan_to_num(level)).worst
        cost = np.array(self._rates.yearly_cost(quantity, level - self.mean, short))
        if (real := np.asarray(real)).any():
            lots, levels, *rates = (np.asarray(x)[real] for x in (quantity, level, *self._rates))
            worst = WorstRealCost(self._facts[real], Rates(*rates))
            cost[real] = worst.exact(lots, levels, np.arange(len(levels)))
        return Risk(plain(short), plain(np.maximum(1 - short / quantity, 0)), plain(cost))

    @cached_property
    def _facts(self) -> Demand:
        low, high = self._range
        high = np.where(np.isinf(high), nan, high)
        refusals = Refusals(np.shape(self.mean))
        return Demand(low=low, high=high, mean=self.mean, sd=self.sd, refusals=refusals)


def new_product(
    demand: Any,
    lead_time: Any,
    *,
    holding: ArrayLike,
    ordering: ArrayLike,
    shortage: ArrayLike | None,
    periods_per_year: ArrayLike,
    max_stockout: ArrayLike | None = None,
    method: str = "convolution",
    draws: int = 10_000,
    seed: int = 0,
    refusals: Refusals | None = None,
) -> NewProduct:
    """The Q and r of least yearly cost (the paper's eq. 14), from two triangular estimates.

    ``demand`` per period and ``lead_time`` in periods are each (min, most likely, max), whose
    parts may be arrays, or one fixed number. ``holding`` is the cost of a unit for a year,
    ``ordering`` of an order, and ``shortage`` of a unit short.

    ``max_stockout`` is one less the paper's service level. It sets r by itself, so ``shortage``
    may then be None; if given, that counts in Q and in the cost.

    ``method="paper"`` simulates, and uses whichever of its "polynomial" and "mte" fits has the
    smaller KL divergence; either name forces that fit. Every row starts from the same ``seed``.

    >>> policy = new_product((5, 10, 15), (5, 10, 15), holding=11.28, ordering=25, shortage=10,
    ...                      periods_per_year=365)
    >>> round(policy.order_qty), round(policy.reorder_point), round(policy.yearly_cost)
    (134, 137, 1933)
    """
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}; it is {method!r}.")
    check_sampling(draws, seed)
    names = ("d_min", "d_mode", "d_max", "lt_min", "lt_mode", "lt_max")
    points = (*three_points("demand", demand), *three_points("lead_time", lead_time))
    columns = broadcast(
        **dict(zip(names, points, strict=True)),
        holding=holding,
        ordering=ordering,
        shortage=shortage,
        periods_per_year=periods_per_year,
        max_stockout=max_stockout,
    )
    if refusals is not None:
        columns = list(np.broadcast_arrays(*columns, refusals.mask)[:-1])
    check_triangle(refusals, "demand", columns[:3])
    refuse(refusals, columns[2] == 0, "The max demand is 0, so there is nothing to order.")
    check_triangle(refusals, "lead_time", columns[3:6])
    columns[6:] = _checked(refusals, *columns[6:])

    shape = columns[0].shape
    rows = np.stack(columns, axis=-1).reshape(-1, len(columns)).tolist()
    results = np.full((len(rows), 23), nan)
    for i in range(len(rows)) if refusals is None else np.flatnonzero(~refusals.mask):
        try:
            results[i] = _from_estimates(rows[i], method, draws, seed)
        except InputError as error:
            refuse(refusals, np.arange(len(rows)).reshape(shape) == i, str(error))
    return _assemble(results.T.reshape(23, *shape))


def new_product_from_fit(
    fit: "Fit",
    lead_time: Any,
    *,
    holding: float,
    ordering: float,
    shortage: float | None,
    periods_per_year: float,
    max_stockout: float | None = None,
) -> NewProduct:
    """The paper's standard and equivalent-product methods, for one product.

    ``fit`` is one of :func:`stockbound.fit_demand`'s, made from the product's own first periods
    or from the history of a product like it. Its share of periods without demand is kept.
    """
    costs = broadcast(
        holding=holding,
        ordering=ordering,
        shortage=shortage,
        periods_per_year=periods_per_year,
        max_stockout=max_stockout,
    )
    if costs[0].ndim:
        raise InputError("The costs must be single numbers: this takes one product at a time.")
    costs = _checked(None, *costs)
    rates = Rates(fit.period.mean * costs[3], *costs[:3])
    total = fit.lead_time_demand(lead_time)
    return _assemble(np.array(_report(total, rates, costs[4], _scan)))


def optimality_curves(demand: Any, lead_time: Any, points: int, **costs: Any) -> list[Numbers]:
    """The paper's Figure 3, for one product: r, and Q1 and Q2 of eq. 18 and 19.

    They cross at the best r. Q2 soon dwarfs Q1, so the levels are those of a stock-out chance
    from three times that of the answer down to a tenth of it.
    """
    policy = new_product(demand, lead_time, **costs)
    period = Triangle(*three_points("demand", demand))
    total = convolve(period, period.quantile, Triangle(*three_points("lead_time", lead_time)))
    chance = total.stockout_probability(policy.reorder_point)
    ends = *total.quantile([max(1 - 3 * chance, 0), 1 - chance / 10]), policy.reorder_point
    levels, rates = np.linspace(min(ends), max(ends), points), policy._rates
    balancing = rates.balancing_qty(total.stockout_probability(levels))
    return [levels, rates.order_qty(total.shortage(levels)), balancing]


def _checked(refusals: Refusals | None, *values: Numbers) -> list[Numbers]:
    """The same values, with a shortage cost of 0 where a stock-out target takes its place."""
    holding, ordering, shortage, periods, stockout = values
    shortage = np.where(np.isnan(shortage) & ~np.isnan(stockout), 0.0, shortage)[()]
    check_costs(refusals, holding, ordering, shortage)
    require(refusals, "number of periods per year", periods)
    refuse(
        refusals,
        (stockout < LEAST_STOCKOUT * (1 - 1e-9)) | (stockout >= 1),
        f"max_stockout must be at least {LEAST_STOCKOUT} and below 1, such as 0.05 for a service "
        "level of 95%; it is {}.",
        stockout,
    )
    return [holding, ordering, shortage, periods, stockout]


def _from_estimates(row: list[float], method: str, draws: int, seed: int) -> list[float]:
    period, lead_time = Triangle(*row[:3]), Triangle(*row[3:6])
    rates = Rates(period.mean * row[9], *row[6:9])
    fixed = lead_time.high == 0 or (period.sd == 0 and lead_time.sd == 0)
    if method == "convolution" or fixed:
        total = convolve(period, period.quantile, lead_time)
        return _report(total, rates, row[10], _scan)
    run = simulate_lead_time_demand(period, lead_time, draws=draws, seed=seed)
    total = run.distribution(method)
    return _report(total, rates, row[10], _bisect, (run.degree, run.kl_polynomial, run.kl_mte))


def _scan(total: LeadTimeDemand, rates: Rates) -> float:
    """The cheapest tabulated level, moved within the next cell to where Q1 equals Q2."""
    quantities = rates.order_qty(total.shortages)
    costs = total.levels + quantities  # the cost is holding * (r - mean + Q1)
    falls = np.flatnonzero(np.diff(costs) < 0)  # a rise from the start leads only to the boundary
    at = falls[0] + costs[falls[0] :].argmin() if falls.size else 0
    near = slice(max(at - 1, 0), at + 2)
    excess = quantities[near] - rates.balancing_qty(total.exceeded[near])
    return float(np.interp(0, np.maximum.accumulate(excess), total.levels[near]))


def _bisect(total: LeadTimeDemand, rates: Rates) -> float:
    """Algorithm 5: bisection on Q1 - Q2, above the level where that is most negative."""

    def excess(level: Any) -> Any:
        balancing = rates.balancing_qty(total.stockout_probability(level))
        return rates.order_qty(total.shortage(level)) - balancing

    low, high = total.levels[excess(total.levels).argmin()], total.levels[-1]
    if excess(low) >= 0:
        return float(total.levels[0])
    return float(bisect(lambda level: -excess(level), 0.0, low, high, 2**-40))


def _report(
    total: LeadTimeDemand,
    rates: Rates,
    max_stockout: float,
    search: Callable[[LeadTimeDemand, Rates], float],
    fits: tuple[float, float, float] = (nan, nan, nan),
) -> list[float]:
    """The fields of NewProduct: for the target or else for the level found, unless 0 is cheaper."""
    by_cost = isnan(max_stockout)
    level = search(total, rates) if by_cost else total.quantile(1 - max_stockout)
    short = total.shortage(level)
    at_zero = rates.order_qty(total.mean)
    if rates.order_qty(short) < rates.balancing_qty(1.0):  # the cost has a dip at this level
        at_zero += overlooked_at_zero(at_zero, total.mean)
    if by_cost and at_zero <= level + rates.order_qty(short):
        level, short = 0.0, total.mean
    quantity, held = float(rates.order_qty(short)), nan
    cost = rates.yearly_cost(quantity, level - total.mean, short)
    if level < total.mean * (1 - 1e-12):  # backorders matter, so choose by the real cost
        quantity, level = _really_cheapest(total, rates, quantity, None if by_cost else level)
        short, cost = total.shortage(level), real_cost(rates, quantity, level, total.left_over)
        held = np.diff(total.left_over(np.array([level, level + quantity]))[1])[0] / quantity
    safety, fill = level - total.mean, max(1 - short / quantity, 0)
    real = held == held
    turnover = rates.yearly_demand / (max(held, 1e-100) if real else quantity / 2 + safety + short)
    policy = (quantity, level, cost, safety, short, fill, by_cost and level == 0 and total.mean > 0)
    stock = (rates.yearly_demand / quantity, turnover, WEEKS_A_YEAR / turnover)
    private = (total.low, total.high, real, max_stockout, *rates)
    return [*policy, *stock, total.mean, total.sd, *fits, *private]


def _really_cheapest(
    total: LeadTimeDemand, rates: Rates, guess: float, fixed: float | None
) -> tuple[float, float]:
    """The Q and r of least real cost, or only the Q where r is ``fixed``."""

    def cost(quantity: Numbers, level: Numbers, _: Any) -> Numbers:
        at = level if fixed is None else np.full_like(level, fixed)
        return real_cost(rates, quantity, at, total.left_over)

    quantity, level = cheapest_pair(
        cost,
        lambda level, _: 0.0,
        *np.array([[rates.order_qty(0)], [guess], [total.mean], [total.mean], [total.sd]]),
    )
    return float(quantity[0]), float(level[0]) if fixed is None else fixed


def _assemble(columns: Any) -> NewProduct:
    values = [plain(column) for column in columns]
    values[6] = values[6] == 1
    private = (values[15], values[16]), values[17] == 1, values[18], Rates(*values[19:])
    return NewProduct(*values[:15], *private)  # type: ignore[call-arg]
