"""A history file's backtest, as a table of totals and a table by SKU."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockbound.demand.samples import Progress
from stockbound.errors import InputError
from stockbound.planning.backtest import RULES, Backtest, backtest, fitted_periods
from stockbound.planning.from_history import gather
from stockbound.tables.history.model import History
from stockbound.tables.table import Chart, Table
from stockbound.words import counted

_SHARE, _UNITS = "0.0%", "#,##0.0"
_MEASURES = {
    "fill_rate": "the fill rate, the share of demand met from stock",
    "max_stockout": "the share of lead times with no stock-out",
}
_GLOSSARY = {
    "asked": "The service asked for.",
    "delivered": "The service that the rule's reorder points gave in the held-out periods. It is a "
    "measurement of the past, not a guarantee.",
    "stock": "The total of the reorder points.",
    "safety_stock": "That, less the total mean lead-time demand.",
    "stock_to_mean": "The total of the reorder points over the total mean lead-time demand.",
    "skus_on_target": "The share of SKUs that got at least the service asked for.",
}


def backtest_tables(
    history: History,
    skus: Table | None,
    flags: Mapping[str, Any],
    holdout: int | None = None,
    progress: Progress | None = None,
) -> tuple[Table, Table]:
    """The totals by rule, and the SKUs with their refusals. Both carry the notices."""
    inputs = gather(history, skus, flags)
    table, targets = inputs.table, inputs.targets
    measure = _measure(flags, targets)
    cut = fitted_periods(len(history.labels), holdout)
    # A return in the held-out periods was not known when the plan was made.
    demand = np.hstack([history.known(cut), history.demand[:, cut:]])[inputs.source]
    demand[inputs.source < 0] = np.nan
    try:
        result = backtest(
            demand,
            **inputs.times,
            **{name: targets[name] for name in (measure, "order_qty", "lost_sales")},
            holdout=holdout,
            refusals=table.refusals,
            progress=progress,
        )
    except InputError:
        if table.refusals.mask.all():
            raise InputError(f"{table.where(0)}: {table.refusals.reasons()[0]}") from None
        raise

    labels, period = history.labels, history.period or "period"
    table.notice(
        f"Each rule was fitted on the first {counted(cut, period)}, to {labels[cut - 1]}, and "
        f"scored on the other {len(labels) - cut}. Service is {_MEASURES[measure]}."
    )
    table.notice(result.basis)
    if measure == "fill_rate" and np.isnan(targets["order_qty"]).any():
        cycle = "review period" if (inputs.times["review_period"] > 0).any() else "lead time"
        table.notice(f"With no order_qty, the order quantity is the mean demand per {cycle}.")
    if any((given == given).any() for given in inputs.facts.values()):
        table.notice("Facts given in the file were not used: they may know the held-out periods.")
    _describe_unscored(table, result, demand[:, cut:])
    if result.hindsight_stock == result.hindsight_stock:
        table.notice(
            f"Scaled in hindsight to deliver just {result.asked:.1%}, the Normal rule would have "
            f"needed stock of {result.hindsight_stock:,.1f}."
        )
    asked = targets[measure] if measure == "fill_rate" else 1 - targets[measure]
    by_sku = _by_sku(table, result, asked)
    totals = _totals(result, asked, table)
    for made in (totals, by_sku):
        made.glossary |= _GLOSSARY | RULES
    return totals, by_sku


def _measure(flags: Mapping[str, Any], targets: Mapping[str, Any]) -> str:
    """The target that a flag names, or else the one that the file gives."""
    for present in (lambda n: flags.get(n) is not None, lambda n: not np.isnan(targets[n]).all()):
        for name in filter(present, _MEASURES):
            return name
    raise InputError("There is no target. Add --fill-rate 95% or --max-stockout 5%.")


def _describe_unscored(table: Table, result: Backtest, held: Any) -> None:
    unscored = np.isnan(result.mean) & ~table.refusals.mask
    why = "no demand in the fitted periods, or no whole lead time after them"
    table.note(unscored, f"Not scored: {why}.")
    words = f"Scored {counted(np.count_nonzero(~np.isnan(result.mean)), 'SKU')}."
    if unscored.any():
        share = np.nansum(held[unscored]) / (np.nansum(held) or 1.0)
        words += f" Left out {unscored.sum():,}, with {share:.1%} of the later demand: {why}."
    table.notice(words)


def _totals(result: Backtest, asked: Any, source: Table) -> Table:
    scores, mean = result.scores.values(), np.nansum(result.mean)
    stock = np.array([score.stock for score in scores])
    scored = ~np.isnan(result.mean)
    shares = {
        "asked": np.full(len(stock), result.asked).round(12),
        "delivered": np.array([score.delivered for score in scores]),
    }
    on_target = np.array([1 - (s.service < asked - 1e-9)[scored].mean() for s in scores])
    amounts = {"stock": stock, "safety_stock": stock - mean, "stock_to_mean": stock / mean}
    totals = Table.from_columns(
        {"rule": list(result.scores), **shares, **amounts, "skus_on_target": on_target},
        formats=dict.fromkeys([*shares, "skus_on_target"], _SHARE)
        | {"stock": _UNITS, "safety_stock": _UNITS, "stock_to_mean": "0.00"},
        name="Backtest",
        dialect=source.dialect,
    )
    totals.notices = source.notices
    totals.charts = [
        Chart("column", "Service asked and delivered", "rule", ("asked", "delivered")),
        Chart("column", "Stock held", "rule", ("stock",), y_title="Total of the reorder points"),
    ]
    return totals


def _by_sku(table: Table, result: Backtest, asked: Any) -> Table:
    columns = {"fitted_mean": result.mean, "asked": asked}
    for rule, score in result.scores.items():
        name = rule.replace("-", "_")
        columns |= {f"{name}_delivered": score.service, f"{name}_stock": score.reorder_point}
    by_sku = table.with_results(columns)
    by_sku.name, by_sku.shown = "By SKU", ("sku", *by_sku.results)
    by_sku.formats |= {name: _SHARE for name in columns if name.endswith(("asked", "delivered"))}
    return by_sku
