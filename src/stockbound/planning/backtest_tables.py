"""A history file's backtest, as a table of totals and a table by SKU."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockbound.demand.samples import Progress
from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.backtest import RULES, Backtest, backtest, fitted_periods
from stockbound.planning.joining import NO_TARGET, Inputs
from stockbound.tables.fields import LOCATION, SKU
from stockbound.tables.report import NOTE, Chart, Draft, Report
from stockbound.words import counted

_SHARE, _UNITS = "0.0%", "#,##0.0"
_ROOM = ("room_delivered", "room_stock")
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
    "room_delivered": "The service that a simulated stock room got, which looks at its stock once "
    "a period, or once a review period, and orders as the plan says.",
    "room_stock": "The total that it held on the shelf at the end of a period, on average.",
}


def backtest_tables(
    inputs: Inputs, holdout: int | None = None, progress: Progress | None = None
) -> tuple[Report, Report]:
    """The totals by rule, and the items with their refusals. Both carry the notices."""
    inputs.require_lead_time()
    history, draft, targets = inputs.history, inputs.draft, inputs.targets
    measure = _measure(inputs.defaults, targets)
    cut = fitted_periods(len(history.periods), holdout)
    # A return in the held-out periods was not known when the plan was made.
    demand = inputs.rows_of(np.hstack([history.known(cut), history.demand[:, cut:]]))
    demand[inputs.lots.follows] = np.nan  # an item counts once, however many lots it has
    try:
        result = backtest(
            demand,
            **inputs.times,
            **{name: targets[name] for name in (measure, "order_qty", "lost_sales")},
            holdout=holdout,
            refusals=draft.refusals,
            progress=progress,
        )
    except InputError:
        if draft.refused.all():
            raise InputError(f"{draft.table.where(0)}: " + draft.refusals.reasons()[0]) from None
        raise

    labels, period = history.periods.labels, history.periods.unit
    draft.notice(
        f"Each rule was fitted on the first {counted(cut, period)}, to {labels[cut - 1]}, and "
        f"scored on the other {len(labels) - cut}. Service is {_MEASURES[measure]}."
    )
    draft.notice(result.basis)
    ours = result.scores["stockbound"]
    if not (inputs.times["review_period"] > 0).all():
        draft.notice(
            f"Without a review period, 'delivered' assumes that the stock is watched all the time. "
            f"Looked at once a {period}, the stock room got {ours.room_delivered:.1%}."
            + advice(f"If you order once a {period}, {{}}.", review_period=1)
        )
    if measure == "fill_rate" and np.isnan(targets["order_qty"]).any():
        cycle = "review period" if (inputs.times["review_period"] > 0).any() else "lead time"
        draft.notice(f"With no order_qty, the order quantity is the mean demand per {cycle}.")
    if any((given == given).any() for given in inputs.facts.values()):
        draft.notice("Facts given in the file were not used: they may know the held-out periods.")
    _describe_unscored(draft, result, demand[:, cut:], inputs.lots.follows)
    if result.hindsight_stock == result.hindsight_stock:
        draft.notice(
            f"Scaled in hindsight to deliver just {result.asked:.1%}, the Normal rule would have "
            f"needed stock of {result.hindsight_stock:,.1f}."
        )
    asked = targets[measure] if measure == "fill_rate" else 1 - targets[measure]
    return _totals(result, asked, draft), _by_sku(draft, result, asked)


def _measure(defaults: Mapping[str, Any], targets: Mapping[str, Any]) -> str:
    """The target that is given for all items, or else the one that the file gives."""
    names = [name for name in _MEASURES if defaults.get(name) is not None]
    names += [name for name in _MEASURES if not np.isnan(targets[name]).all()]
    if not names:
        raise InputError(NO_TARGET)
    return names[0]


def _describe_unscored(draft: Draft, result: Backtest, held: Any, lots: Any) -> None:
    unscored = np.isnan(result.mean) & ~draft.refused & ~lots
    why = "no demand in the fitted periods, or no whole lead time after them"
    draft.note(unscored, f"Not scored: {why}.")
    words = f"Scored {counted(np.count_nonzero(~np.isnan(result.mean)), 'SKU')}."
    if unscored.any():
        share = np.nansum(held[unscored]) / (np.nansum(held) or 1.0)
        words += f" Left out {unscored.sum():,}, with {share:.1%} of the later demand: {why}."
    draft.notice(words)


def _totals(result: Backtest, asked: Any, draft: Draft) -> Report:
    scores, mean = result.scores.values(), np.nansum(result.mean)
    stock = np.array([score.stock for score in scores])
    scored = ~np.isnan(result.mean)
    shares = {
        "asked": np.full(len(stock), result.asked).round(12),
        "delivered": np.array([score.delivered for score in scores]),
    }
    on_target = np.array([1 - (s.service < asked - 1e-9)[scored].mean() for s in scores])
    amounts = {"stock": stock, "safety_stock": stock - mean, "stock_to_mean": stock / mean}
    room = {name: np.array([getattr(s, name) for s in scores]) for name in _ROOM}
    return Report.of(
        "Backtest",
        {"rule": list(result.scores), **shares, **amounts, "skus_on_target": on_target, **room},
        formats=dict.fromkeys([*shares, "skus_on_target", "room_delivered"], _SHARE)
        | {"stock": _UNITS, "room_stock": _UNITS, "safety_stock": _UNITS, "stock_to_mean": "0.00"},
        dialect=draft.table.dialect,
        notices=tuple(draft.notices),
        glossary=_GLOSSARY | RULES,
        charts=[
            Chart("column", "Service asked and delivered", "rule", (*shares, "room_delivered")),
            Chart("column", "Stock held", "rule", ("stock",), "", "Total of the reorder points"),
        ],
    )


def _by_sku(draft: Draft, result: Backtest, asked: Any) -> Report:
    columns = {"fitted_mean": result.mean, "asked": asked}
    for rule, score in result.scores.items():
        name = rule.replace("-", "_")
        columns |= {f"{name}_delivered": score.service, f"{name}_stock": score.reorder_point}
    ours = result.scores["stockbound"]
    columns |= dict(zip(_ROOM, (ours.room_service, ours.room_held), strict=True))
    return draft.finish(
        "By SKU",
        columns,
        shown=(SKU.name, LOCATION.name, *columns, NOTE),
        formats={name: _SHARE for name in columns if name.endswith(("asked", "delivered"))},
        glossary=_GLOSSARY | RULES,
    )
