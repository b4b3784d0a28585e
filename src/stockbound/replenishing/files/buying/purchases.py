"""Quantities to order, as one purchase order for each supplier and location."""

import datetime as dt
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import show
from stockbound.errors import InputError
from stockbound.replenishing.files.buying.log import SENT, Entry
from stockbound.replenishing.files.buying.recall import Recalled, addressee
from stockbound.replenishing.files.buying.suppliers import Supplier
from stockbound.replenishing.files.fields import SUPPLIER_SKU
from stockbound.replenishing.files.reading import Items
from stockbound.tables.fields import UNIT
from stockbound.tables.history.fields import DESCRIPTION
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS
from stockbound.words import first_few

_SLACK = 1e-6


class Line(NamedTuple):
    """Money is in the supplier's currency. A figure that is not known is NaN."""

    sku: str
    supplier_sku: str
    description: str
    quantity: float
    unit: str
    pack_size: float
    unit_cost: float
    due_date: dt.date | None
    row: int

    @property
    def packs(self) -> float:
        return round(self.quantity / self.pack_size, 6) if self.pack_size > 0 else math.nan

    @property
    def amount(self) -> float:
        return round(self.quantity * self.unit_cost * (1 + 1e-12), 2)  # half a cent goes up


class PurchaseOrder(NamedTuple):
    number: str
    date: dt.date
    supplier: Supplier
    location: str
    lines: list[Line]

    @property
    def total(self) -> float:
        """Of the lines that have a cost."""
        return round(float(np.nansum([line.amount for line in self.lines])), 2)

    @property
    def title(self) -> str:
        return titled(self.supplier.name, self.location)


def titled(supplier: str, location: str) -> str:
    return (supplier or "No supplier") + f" for {location}" * bool(location)


def purchase_orders(items: Items, units: Floats, recalled: Recalled | None) -> list[PurchaseOrder]:
    """One that the log has as sent today keeps its number, and no other gets that number."""
    sourcing, table, today = items.sourcing, items.inputs.draft.table, items.as_of.day
    keys, length = sourcing.keys.by_row(), DAYS.get(items.inputs.history.periods.unit, np.nan)
    codes, descriptions, names = (table.texts(f.name) for f in (SUPPLIER_SKU, DESCRIPTION, UNIT))
    days = np.ceil(items.terms["lead_time"] * length - _SLACK).tolist()
    packs, costs = items.terms["pack_size"].tolist(), sourcing.cost.tolist()

    def line(row: int) -> Line:
        due = today + dt.timedelta(days[row]) if 0 <= days[row] < 1e5 else None
        about = keys[row].sku, codes[row], descriptions[row], float(units[row]), names[row]
        return Line(*about, packs[row], costs[row], due, row)

    sent = recalled.sent_today if recalled else {}
    taken = set(recalled.log.table.texts("order")) if recalled else set()
    free = (number for n in count(1) if (number := f"PO-{today:%y%m%d}-{n}") not in taken)
    return [
        PurchaseOrder(
            sent.get(addressee(supplier.name, site)) or next(free),
            today,
            supplier,
            site,
            sorted(map(line, rows.tolist()), key=lambda each: (each.sku.casefold(), each.sku)),
        )
        for supplier, site, rows in sourcing.grouped(units > 0)
    ]


def doubts(orders: list[PurchaseOrder]) -> list[str]:
    """What a supplier may send back: above all, quantities that were typed."""
    found = []
    for order in orders:
        supplier, lines, said = order.supplier, order.lines, []
        if not supplier.name:
            said.append("Its items name no supplier.")
        if (first := supplier.calendar.takes_orders_from(order.date)) != order.date:
            said.append(f"It takes no orders before {first}.")
        value = sum(line.quantity * line.unit_cost for line in lines)
        if value < supplier.min_value * (1 - _SLACK):
            said.append(f"Its {value:,.2f} is below the minimum of {supplier.min_value:,.2f}.")
        if (units := sum(line.quantity for line in lines)) < supplier.min_units * (1 - _SLACK):
            said.append(
                f"Its {show(units)} units are below the minimum of {show(supplier.min_units)}."
            )
        if broken := [line.sku for line in lines if line.packs % 1 > 0]:
            said.append(f"Not in whole packs: {first_few(broken)}.")
        found += [f"{order.number}, {order.title}: {' '.join(said)}"] * bool(said)
    return found


def as_sent(orders: list[PurchaseOrder], recalled: Recalled) -> list[Entry]:
    """The log's lines for those of the orders that it does not have yet."""
    entries: list[Entry] = []
    for order in orders:
        if addressee(order.supplier.name, order.location) in recalled.sent_today:
            continue
        whole = {"date": order.date, "event": SENT, "order": order.number}
        whole |= {"supplier": order.supplier.name, "location": order.location}
        for line in order.lines:
            if line.due_date is None:
                raise InputError(
                    f"The order for {line.sku} cannot be logged, as its due date is not known. "
                    "That takes a lead time, and a history that shows how long its periods are."
                )
            then = {name: values[line.row] for name, values in recalled.exported.items()}
            entries.append(
                whole | then | {"sku": line.sku, "quantity": line.quantity, "due": line.due_date}
            )
    return entries
