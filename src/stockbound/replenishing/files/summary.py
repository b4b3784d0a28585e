"""The order list summed up: in words, by supplier, and as a curve of stock against service."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from stockbound.replenishing.files.findings import Finding
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.rows import Rows
from stockbound.replenishing.levels.targets import Curve
from stockbound.replenishing.replay import Replayed
from stockbound.tables.column import Column
from stockbound.words import counted

_SERVICES = np.array([*np.arange(0.8, 0.985, 0.01), 0.985, 0.99, 0.995])


class SupplierTotal(NamedTuple):
    supplier: str
    items: int
    units: float
    value: float
    """Of the items that have a cost; NaN if no item of the list has one."""


def by_supplier(items: Items, results: Mapping[str, Any]) -> list[SupplierTotal]:
    """The totals of the orders, by name; none if the items have no suppliers."""
    ordered = results["order_now"] > 0
    if not any(items.suppliers) or not ordered.any():
        return []
    codes, names = Column.of([name or "(none)" for name in items.suppliers])[ordered].labels()
    values = np.nan_to_num(results["order_value"]) if "order_value" in results else ordered * np.nan
    sums = (None, results["order_now"][ordered], values[ordered])
    totals = map(SupplierTotal, names, *(np.bincount(codes, each).tolist() for each in sums))
    return sorted(totals, key=lambda total: (total.supplier.casefold(), total.supplier))


def round_services(curve: Curve) -> Curve | None:
    """The curve at round services and at today's, if there is one."""
    if np.isnan(curve.today.service) or len(curve.service) < 2:
        return None
    services = _SERVICES[(curve.service[0] <= _SERVICES) & (curve.service[-1] >= _SERVICES)]
    services = np.unique(np.append(services.round(3), curve.today.service))
    stock, money = (np.interp(services, curve.service, each) for each in (curve.stock, curve.money))
    return Curve(services, stock, money, curve.today)


def sentences(
    items: Items,
    rows: Rows,
    results: Mapping[str, Any],
    findings: list[Finding],
    replayed: Replayed | None,
) -> Iterator[str]:
    if replayed is not None:
        periods, ours, textbook = items.inputs.history.periods, replayed.ours, replayed.textbook
        yield (
            f"Replayed the last {counted(replayed.periods, periods.unit)}, from "
            f"{periods.labels[-replayed.periods]}, with only what was known at each: a fill rate "
            f"of {ours.fill_rate:.1%} on a mean stock of {ours.stock:,.1f}, where the textbook "
            f"rule got {textbook.fill_rate:.1%} on {textbook.stock:,.1f}."
        )
    yield rows.result.basis
    if not items.inputs.draft.refused.all() and round_services(curve := rows.result.curve):
        yield _service(curve, rows.result.service_measure)
    if items.stock is not None:
        yield _orders(results)
    said = [
        f"{each.name} {len(each.rows):,}"
        + (f" (worth {worth:,.2f})" if (worth := np.nansum(each.money)) else "")
        for each in findings
    ]
    if said:
        yield f"Items that need a look: {'; '.join(said)}."


def _service(curve: Curve, measure: str) -> str:
    today = curve.today
    words = (
        f"The forecast expects a service of {today.service:.1%} ({measure}), on "
        f"{today.stock:,.0f} units of stock" + f" worth {today.money:,.2f}" * curve.priced + "."
    )
    if curve.service[0] <= today.service <= curve.service[-1] - 0.01:
        now, then = np.interp(today.service + np.array([0, 0.01]), curve.service, curve.amounts)
        more = "in money" if curve.priced else "units"
        words += f" One more point takes about {then - now:,.0f} more {more}."
    return words


def _orders(results: Mapping[str, Any]) -> str:
    units, worth = results["order_now"], ""
    ordered = units > 0
    if (values := results.get("order_value")) is not None:
        worth = f", worth {np.nansum(values[ordered]):,.2f}"
        if unpriced := (ordered & np.isnan(values)).sum():
            worth += f" leaving out {counted(unpriced, 'item')} with no unit_cost"
    return f"Order {units[ordered].sum():,.10g} units of {counted(ordered.sum(), 'item')}{worth}."
