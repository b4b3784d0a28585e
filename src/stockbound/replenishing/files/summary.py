"""The order list summed up: in words, by supplier, and as a curve of stock against service."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from stockbound.messages import advice
from stockbound.replenishing.files.findings import Finding
from stockbound.replenishing.files.reading import Items
from stockbound.replenishing.files.rows import Rows
from stockbound.replenishing.levels.targets import Curve
from stockbound.replenishing.replay import Replayed
from stockbound.tables.column import Column
from stockbound.words import counted

_SERVICES = np.array([*np.arange(0.8, 0.985, 0.01), 0.985, 0.99, 0.995])
_WIDE_GAP = 0.03


class Service(NamedTuple):
    """What the whole range can expect of the list's levels."""

    expected: float
    low: float
    high: float
    """About four times in five, what is delivered lies between these."""
    measure: str
    """What those three count."""
    in_units: float
    by_value: float
    """The fill rate counted both ways; NaN without costs or prices."""
    valued_at: str
    """The cost, price or margin by which that is."""

    @property
    def uneven(self) -> bool:
        return bool(abs(self.in_units - self.by_value) > _WIDE_GAP)


def expected_service(items: Items, rows: Rows) -> Service | None:
    """None if no demand is forecast."""
    result, terms = rows.result, items.terms
    if np.isnan(result.expected_service):
        return None
    values = {"price": items.prices, "cost": terms["unit_cost"]}
    if items.count_in != "units":
        values = {items.count_in: terms["unit_value"]}
    listed = ~items.inputs.draft.refused
    name = max(values, key=lambda each: (values[each][listed] > 0).sum())
    both = [np.nan, np.nan]
    if (values[name][listed] > 0).any():
        both = [rows.service_by(np.ones(len(listed))), rows.service_by(values[name])]
    measure = result.service_measure
    measure += f" by {items.count_in}" * (items.count_in != "units" and measure == "fill rate")
    low, high = result.service_range
    return Service(result.expected_service, low, high, measure, both[0], both[1], name)


class SupplierTotal(NamedTuple):
    supplier: str
    items: int
    units: float
    value: float
    """Of the items that have a cost; NaN if no item of the list has one."""


def by_supplier(items: Items, results: Mapping[str, Any]) -> list[SupplierTotal]:
    """The totals of the orders, by name; none if the items have no suppliers."""
    ordered = (results["order_now"] > 0) & items.sites.bought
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
    service: Service | None,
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
    yield _sell_outs(items, results)
    if service is not None:
        yield _service(service, None if items.sites.has_depots else rows.result.curve)
        if service.by_value == service.by_value:
            yield _both_ways(service, items.count_in)
    if items.stock is not None:
        yield _orders(results, items.sites.bought)
    said = [
        f"{each.name} {len(each.rows):,}"
        + (f" (worth {worth:,.2f})" if (worth := np.nansum(each.money)) else "")
        for each in findings
    ]
    if said:
        yield f"Items that need a look: {'; '.join(said)}."


def _sell_outs(items: Items, results: Mapping[str, Any]) -> str:
    inputs = items.inputs
    if inputs.history.sold_out is None:
        return (
            "Nothing says when items sold out. To allow for the sales that were lost, give the "
            "history as stock movements with their receipts, or give it a column stockout_days."
        ) + advice("Or, for a table of when each item was in stock, {}.", in_stock="FILE")
    counts = ~inputs.draft.refused & ~inputs.lots.follows & (inputs.source >= 0)
    counts &= ~items.unbought.rows
    rows, lost = inputs.source[counts], results["probably_lost"][counts]
    sales, out = inputs.history.demand[rows], inputs.history.sold_out[rows]
    out = out & np.logical_or.accumulate(sales > 0, axis=1)
    if not out.any():
        return "No item sold out in the history."
    money = np.nansum(lost * items.prices[counts]) if (items.prices[counts] > 0).all() else 0
    return (
        f"{counted(out.any(axis=1).sum(), 'item')} sold out, in "
        f"{counted(out.sum(), inputs.history.periods.unit)} in all, and demand there counts as at "
        f"least the sales. About {lost.sum():,.0f} units of sales were probably lost"
        + f", worth {money:,.0f}" * bool(money)
        + f": {lost.sum() / (lost.sum() + np.nansum(sales)):.1%} of demand."
    )


def _both_ways(service: Service, count_in: str) -> str:
    words = (
        f"The fill rate is {service.in_units:.1%} in units, and {service.by_value:.1%} by value "
        f"(at {service.valued_at})."
    )
    if not service.uneven:
        return words
    worse = "dear" if service.by_value < service.in_units else "cheap"
    words += f" That is a wide gap: {worse} items get much less than the others."
    if worse == "dear" and count_in == "units":
        return words + advice("To meet the target by value, {}.", count_in=service.valued_at)
    return words + advice("To give every item a floor, {}.", min_fill_rate=0.8)


def _service(service: Service, curve: Curve | None) -> str:
    words = f"The forecast expects a service of {service.expected:.1%} ({service.measure})"
    if curve is None:
        return words + "."
    today = curve.today
    words += f", on {today.stock:,.0f} units of stock"
    words += f" worth {today.money:,.2f}" * curve.priced + "."
    if len(curve.service) and curve.service[0] <= today.service <= curve.service[-1] - 0.01:
        now, then = np.interp(today.service + np.array([0, 0.01]), curve.service, curve.amounts)
        more = "in money" if curve.priced else "units"
        words += f" One more point takes about {then - now:,.0f} more {more}."
    return words


def _orders(results: Mapping[str, Any], bought: Any) -> str:
    units, worth = results["order_now"], ""
    ordered = (units > 0) & bought
    if (values := results.get("order_value")) is not None:
        worth = f", worth {np.nansum(values[ordered]):,.2f}"
        if unpriced := (ordered & np.isnan(values)).sum():
            worth += f" leaving out {counted(unpriced, 'item')} with no unit_cost"
    return f"Order {units[ordered].sum():,.10g} units of {counted(ordered.sum(), 'item')}{worth}."
