"""The sheets of an order list, as the command writes them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stockbound.replenishing.columns import NOTE, OUTPUTS
from stockbound.replenishing.files.findings import Finding
from stockbound.replenishing.files.lifts import LineLifts
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.summary import SupplierTotal
from stockbound.replenishing.levels.targets import Curve
from stockbound.replenishing.replay import Replayed
from stockbound.tables.column import trimmed
from stockbound.tables.fields import LOCATION, SKU
from stockbound.tables.report import Chart, Report
from stockbound.tables.table import Table

_MONEY = "#,##0.00"


def orders(items: Items, results: Mapping[str, Any]) -> Report:
    columns = [column for column in (*OUTPUTS, NOTE) if column.name in results]
    return items.inputs.draft.finish(
        "Orders",
        {name: values for name, values in results.items() if name != NOTE.name},
        glossary={column.name: column.help for column in columns},
        formats={c.name: c.number_format for c in columns if c.number_format not in ("", "@")},
        shown=(SKU.name, LOCATION.name, *(column.name for column in columns if column.printed)),
    )


def exceptions(items: Items, findings: list[Finding]) -> Report:
    """One row an exception, the dearest of each kind first."""

    def joined(part: str, kind: Any) -> Any:
        return np.concatenate([np.empty(0, kind), *(getattr(each, part) for each in findings)])

    table = items.inputs.draft.table
    rows, units, money = joined("rows", np.intp), joined("units", float), joined("money", float)
    kind = np.repeat(np.arange(len(findings)), [len(each.rows) for each in findings])
    order = np.lexsort((-np.nan_to_num(units), -np.nan_to_num(money), kind))
    columns = {"exception": np.array([each.name for each in findings], dtype=object)[kind]}
    for name in filter(table.has, (SKU.name, LOCATION.name)):
        columns[name] = table.column(name).map(trimmed, object)[rows]
    columns |= {"units": units} | ({} if np.isnan(money).all() else {"money": money})
    columns["detail"] = np.array([d for each in findings for d in each.detail], dtype=object)
    columns = {name: values[order] for name, values in columns.items()}
    return Report.of("Exceptions", columns, table.dialect, formats={"money": _MONEY})


def suppliers(items: Items, totals: list[SupplierTotal], units: Any) -> Report:
    names, *sums = zip(*totals, strict=True)
    columns = {"supplier": list(names)} | _given(zip(SupplierTotal._fields[1:], sums, strict=True))
    sourcing = items.sourcing
    if "value" in columns and (sourcing.figure("rate")[units > 0] != 1).any():
        theirs = np.bincount(sourcing.supplier, np.nan_to_num(units * sourcing.cost))
        by_name = {each.name or "(none)": at for at, each in enumerate(sourcing.suppliers)}
        columns["value_in_currency"] = theirs[[by_name[name] for name in names]]
        columns["currency"] = [sourcing.suppliers[by_name[name]].currency for name in names]
    formats = dict.fromkeys(("value", "value_in_currency"), _MONEY)
    return Report.of("Suppliers", columns, items.inputs.draft.table.dialect, formats=formats)


def curve(curve: Curve, measure: str) -> Report:
    name, today = "money" if curve.priced else "stock", curve.today
    chosen = np.where(curve.service == today.service, getattr(today, name), np.nan)
    axes = measure.capitalize(), "Mean money in stock" if curve.priced else "Mean stock"
    start = np.floor(curve.service[0] * 20) / 20
    return Report.of(
        "Stock and service",
        {"service": curve.service, "stock": curve.stock, name: curve.amounts, "today": chosen},
        formats={"service": "0.0%"} | dict.fromkeys(("stock", "money", "today"), "#,##0"),
        glossary={"today": "The stock, or its money, at the levels of this order list."},
        charts=[
            Chart("scatter", "What more service costs", "service", (name, "today"), *axes, start)
        ],
    )


def replay(replayed: Replayed) -> Report:
    """One row a rule."""
    rules = {"stockbound": replayed.ours, "textbook": replayed.textbook}
    if replayed.matched is not None:
        rules["textbook, same fill rate"] = replayed.matched
    figures = (
        (name, [getattr(outcome, name) for outcome in rules.values()])
        for name in ("fill_rate", "stockout", "stock", "money", "cost", "expired")
    )
    return Report.of(
        "Replay",
        {"rule": list(rules)} | _given(figures),
        formats=dict.fromkeys(("fill_rate", "stockout"), "0.0%")
        | dict.fromkeys(("stock", "money", "cost", "expired"), "#,##0.0"),
        glossary={
            "textbook": "Exponential smoothing, with the Normal safety stock for the same target.",
            "textbook, same fill rate": "The same, with its safety stock scaled in hindsight to "
            "match our fill rate.",
            "stockout": "The share of items and periods that ended with demand unmet.",
        },
    )


def promotions(lines: Table, found: LineLifts) -> Report:
    """The planner's own lines, each with its lift."""
    table = lines.adding("lift", found.lift).adding("basis", found.basis)
    return Report(
        "Promotion lifts",
        table,
        frozenset(("lift", "basis")),
        formats={"lift": "0%"},
        glossary={"lift": "The share that a promotion adds to its items' demand while it is on."},
    )


def _given(columns: Any) -> dict[str, Any]:
    """The named columns that are not blank throughout."""
    return {name: np.array(values) for name, values in columns if not np.isnan(values).all()}
