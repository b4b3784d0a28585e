"""A table of new products in; their policies, and the evidence behind them, out."""

from operator import attrgetter
from typing import Any

import numpy as np

from stockbound.bounds.rows import Refusals, refuse
from stockbound.demand.fitting import Fit, choose_fit, describe_demand, fit_demand
from stockbound.demand.simulation import compare_densities
from stockbound.errors import InputError
from stockbound.messages import advice, message_of
from stockbound.planning.costs import (
    RATES,
    Defaults,
    Results,
    finish,
    need,
    need_either,
    read_numbers,
)
from stockbound.policies.costs import BOUNDARY_NOTE
from stockbound.policies.new_product import new_product, new_product_from_fit
from stockbound.tables.fields import SKU, TARGETS, Field
from stockbound.tables.history.model import History
from stockbound.tables.keys import Key
from stockbound.tables.report import Chart, Draft, Report
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import first_few

MOST_CHARTS = 10
_PERIODS_A_YEAR = {"day": (200, 366), "week": (40, 53), "month": (10, 13)}


_DEMAND, _LEAD_TIME = (
    tuple(Field(f"{subject}_{point}") for point in ("min", "mode", "max"))
    for subject in ("d", "lt")
)
_STOCKOUT = next(field for field in TARGETS if field.name == "max_stockout")
_COSTS = (*RATES, Field("periods_per_year"), _STOCKOUT)
FIELDS = (SKU, *_DEMAND, *_LEAD_TIME, *_COSTS, Field("like", "text"), Field("distribution", "text"))

# Each result's header, its attribute of a policy, and what it means.
_RESULTS = (
    ("order_qty", "order_qty", "Q: the units to order each time."),
    ("reorder_point", "reorder_point", "r: order when the position is at or below it."),
    ("yearly_cost", "yearly_cost", "Holding, ordering and shortage cost a year."),
    ("safety_stock", "safety_stock", "The reorder point less mean lead-time demand."),
    ("expected_shortage", "expected_shortage", "Units short per cycle."),
    ("fill_rate", "fill_rate", "The share of demand met from stock."),
    ("orders_per_year", "orders_per_year", "Yearly demand over Q."),
    ("turnover", "turnover", "Yearly demand over the average stock."),
    ("weeks_on_hand", "weeks_on_hand", "The average stock, in weeks of demand."),
    ("lead_time_mean", "mean", "Mean demand during the lead time."),
    ("lead_time_sd", "sd", "Its standard deviation."),
    ("worst_shortage", "risk.expected_shortage", "Units short if only range, mean and sd hold."),
    ("worst_fill_rate", "risk.fill_rate", "The fill rate of the same Q and r in that worst case."),
    ("worst_cost", "risk.yearly_cost", "Their yearly cost in that worst case."),
    ("worst_case_qty", "worst_case.order_qty", "The Q to use in that worst case."),
    ("worst_case_reorder", "worst_case.reorder_point", "The r that goes with it."),
    ("worst_case_cost", "worst_case.yearly_cost", "The most that this pair can cost a year."),
)
_FITS = (
    ("degree", "degree", "The degree of the polynomial that fits the kernel density best."),
    ("kl_polynomial", "kl_polynomial", "Its KL divergence from the kernel density; 0 is perfect."),
    ("kl_mte", "kl_mte", "The same for the mixture of truncated exponentials."),
)
_SHOWN = ("basis", "order_qty", "reorder_point", "yearly_cost", "fill_rate", "worst_cost")


class NewProducts:
    """The policies for a table read with :data:`FIELDS`.

    A row whose ``like`` names a product of ``history`` is fitted to that; the others use their
    estimates. ``sampling`` has the ``method``, ``draws`` and ``seed`` of ``new_product``.
    """

    def __init__(
        self, table: Table, defaults: Defaults, history: History | None, **sampling: Any
    ) -> None:
        self._table, self._history, self._sampling = table, history, sampling
        self._fits: dict[str, dict[str, Fit]] = {}
        self._used: dict[tuple[str, str], Fit] = {}
        times = (field.name for field in _LEAD_TIME)
        need(table, defaults, *times, "holding", "ordering", "periods_per_year")
        need_either(table, defaults, ["shortage"], ["max_stockout"])
        if not table.has("like"):
            if history is not None:
                raise InputError(
                    f"{table.source} needs a column like, which names the product of "
                    f"{history.table.source} that a row takes its demand from."
                )
            need(table, defaults, *(field.name for field in _DEMAND))
        self._draft = Draft(table)
        self._draft.notice(*(history.remarks.notices if history else ()))
        self._inputs = read_numbers(self._draft, defaults)
        self._likes = table.texts("like")
        usual = defaults.get("distribution") or "best"
        self._shapes = [shape or usual for shape in table.texts("distribution")]
        self.result = self._solve()

    def evidence(self) -> list[Report]:
        """The statistics and the ranked fits of every history that was used."""
        if not self._fits:
            return []
        statistics = [
            {"product": name, "zeros": "with" if zeros else "without"}
            | describe_demand(self._demand_of(name), zeros=zeros)._asdict()
            for name in self._fits
            for zeros in (True, False)
        ]
        ranking = [
            {"product": name, "distribution": fit.name, "ks_statistic": fit.ks_statistic}
            | {"p_value": fit.p_value, "parameters": fit.in_words, "kl": fit.kl_divergence}
            for name, fits in self._fits.items()
            for fit in fits.values()
        ]
        formats = dict.fromkeys(("ks_statistic", "p_value", "kl"), "0.000")
        return [_from_rows(statistics, "Statistics"), _from_rows(ranking, "Fits", formats=formats)]

    def charts(self) -> list[Report]:
        """PP plots of the first fits used, and the densities of the first rows simulated."""
        tables = []
        for number, ((name, _), fit) in enumerate(list(self._used.items())[:MOST_CHARTS], 1):
            title, lines = f"{name}: {fit.name}, with the 95% band", ("fitted", "lower", "upper")
            axes = "Observed probability", "Fitted probability"
            chart = Chart("scatter", title, "observed", lines, *axes)
            tables.append(Report.of(f"PP plot {number}", fit.pp_plot()._asdict(), charts=[chart]))
        simulated = np.flatnonzero(self._simulated)[:MOST_CHARTS]
        for number, row in enumerate(simulated, 1):
            estimates = self._points(_DEMAND, row), self._points(_LEAD_TIME, row)
            draws, seed = self._sampling["draws"], self._sampling["seed"]
            columns = compare_densities(*estimates, draws=draws, seed=seed)
            title, axes = self._table.where(row), ("Demand during the lead time", "Density")
            chart = Chart("histogram", title, "demand", tuple(columns)[1:], *axes)
            tables.append(Report.of(f"Density {number}", columns, charts=[chart]))
        return tables

    def _solve(self) -> Report:
        draft, method = self._draft, self._sampling["method"]
        fitted = np.array([bool(like) for like in self._likes], dtype=bool)
        skipped = Refusals(len(draft))
        refuse(skipped, fitted | draft.refused, "")
        demand, lead_time = (self._points(fields, slice(None)) for fields in (_DEMAND, _LEAD_TIME))
        costs: dict[str, Any] = {field.name: self._inputs[field.name] for field in _COSTS}
        policy = new_product(demand, lead_time, **costs, **self._sampling, refusals=skipped)
        reasons = {row: reason for row, reason in skipped.reasons().items() if reason}
        self._simulated = ~np.isnan(policy.degree)

        wanted = (*_RESULTS, *(_FITS if method != "convolution" else ()))
        columns = {header: attrgetter(name)(policy).copy() for header, name, _ in wanted}
        basis, boundary = np.full(len(draft), "estimates", dtype=object), policy.boundary.copy()
        for row in np.flatnonzero(fitted & ~draft.refused).tolist():
            try:
                fit = self._fit(row)
                own = {name: values[row] for name, values in costs.items()}
                one = new_product_from_fit(fit, self._points(_LEAD_TIME, row), **own)
            except InputError as error:
                reasons[row] = message_of(error)
                continue
            for header, name, _ in wanted:
                columns[header][row] = attrgetter(name)(one)
            basis[row], boundary[row] = f"{fit.name} fit", one.boundary
            if fit.p_value < 0.05:
                draft.note([row], f"The KS test rejects this fit (p = {fit.p_value:.3f}).")
        draft.refuse_each(reasons)
        draft.note(boundary, BOUNDARY_NOTE)
        self._note_doubts(fitted)

        results: Results = {"basis": (basis, "Where the demand per period came from.")}
        results |= {header: (columns[header], meaning) for header, _, meaning in wanted}
        shown = (*_SHOWN, *(header for header, _, _ in _FITS))
        return finish(draft, "New products", results, [h for h in results if h not in shown])

    def _note_doubts(self, fitted: Any) -> None:
        draft, periods = self._draft, self._inputs["periods_per_year"]
        given = np.any([~np.isnan(draft.numbers(field.name)) for field in _DEMAND], axis=0)
        draft.note(fitted & given, "Demand is fitted to the history; the estimates are not used.")
        if (
            self._history is not None
            and (period := self._history.periods.length) in _PERIODS_A_YEAR
        ):
            fewest, most = _PERIODS_A_YEAR[period]
            draft.note(
                fitted & ((periods < fewest) | (periods > most)),
                f"The history is by {period}, but periods_per_year is {{}}. That and the lead "
                f"time must count {period}s.",
                periods,
            )

    def _fit(self, row: int) -> Fit:
        name = self._likes[row]
        if name not in self._fits:
            self._fits[name] = fit_demand(self._demand_of(name))
        shapes = {header_key(shape): shape for shape in ("best", *self._fits[name])}
        shape = self._shapes[row]
        fit = choose_fit(self._fits[name], shapes.get(header_key(shape), shape))
        self._used[name, fit.name] = fit
        return fit

    def _demand_of(self, name: str) -> Any:
        if self._history is None:
            raise InputError(
                f"It is like {name}." + advice("For that product's demand, {}.", history="FILE")
            )
        history = self._history
        source, remarks, keys = history.table.source, history.remarks, history.keys
        (row,) = keys.row_of([Key(name)])
        if row < 0:
            raise InputError(f"{source} has no product {name}. It has {first_few(keys.items)}.")
        if keys.repeats[row] > 1:
            raise InputError(f"{source} has {name} {keys.repeats[row]} times. Keep one of them.")
        if remarks.refused[row]:
            raise InputError(f"In the history of {name}: " + remarks.refusals.reasons()[row])
        return history.demand[row]

    def _points(self, fields: tuple[Field, ...], rows: Any) -> tuple[Any, ...]:
        return tuple(self._inputs[field.name][rows] for field in fields)


def _from_rows(rows: list[dict[str, Any]], name: str, **looks: Any) -> Report:
    return Report.of(name, {key: [row[key] for row in rows] for key in rows[0]}, **looks)
