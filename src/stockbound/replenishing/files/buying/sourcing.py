"""Each item's supplier, and the terms that the item takes from it."""

import datetime as dt
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import show
from stockbound.planning.joining import Inputs, or_else
from stockbound.replenishing.files.buying.buyer import Buyer, read_buyer
from stockbound.replenishing.files.buying.suppliers import Supplier, folded, read_suppliers
from stockbound.replenishing.files.currencies import in_one_currency, stated_currencies
from stockbound.tables.fields import LOCATION, VAGUE_RANK
from stockbound.tables.history.fields import TIMES
from stockbound.tables.history.model import Floats
from stockbound.tables.history.periods import DAYS
from stockbound.tables.keys import Keys, folded_site
from stockbound.tables.reading import Source
from stockbound.tables.remarks import Remarks
from stockbound.tables.table import Table
from stockbound.tables.vocabulary import header_key
from stockbound.words import counted, first_few

SAID = 10
"""The most suppliers that one kind of notice speaks of. The rows' notes have them all."""
_COMPARED = 50  # names for which a near match is looked for


class Sourcing(NamedTuple):
    """The arrays have one value a row of the table of items."""

    suppliers: list[Supplier]
    """Those that the items name, by name. Each has a rate, or a fault."""
    supplier: NDArray[np.intp]
    keys: Keys
    """With locations only where they are sites, and not bins."""
    order: NDArray[np.intp]
    """The purchase order that the row belongs on: a number for its supplier and location."""
    cost: Floats
    """In the supplier's currency."""
    buyer: Buyer
    stated: bool
    """Whether a table gave any terms."""
    bought: NDArray[np.bool_]
    """A kit, and a row that a depot supplies, belong on no purchase order."""

    def figure(self, name: str) -> Floats:
        return np.array([getattr(each, name) for each in self.suppliers], float)[self.supplier]

    @property
    def names(self) -> list[str]:
        return [self.suppliers[at].name for at in self.supplier.tolist()]

    def grouped(self, chosen: Any) -> list[tuple[Supplier, str, NDArray[np.intp]]]:
        """The ``chosen`` rows of each purchase order, with its supplier and location."""
        rows = np.flatnonzero(chosen & self.bought & (self.keys.codes >= 0))
        rows = rows[np.argsort(self.order[rows], kind="stable")]
        parts = np.split(rows, np.flatnonzero(np.diff(self.order[rows])) + 1) if len(rows) else []
        sites = self.keys.locations or [""] * len(self.keys)
        return [
            (self.suppliers[self.supplier[p[0]]], sites[self.keys.codes[p[0]]], p) for p in parts
        ]


def apply_terms(
    table: Table | None, details: Source | None, inputs: Inputs, names: list[str], bought: Any
) -> Sourcing:
    """Fill the blank times of ``inputs`` from the suppliers, and put its costs in one currency."""
    draft = inputs.draft
    stated = [] if table is None else read_suppliers(table, inputs.history.periods.length, draft)
    suppliers, supplier = _matched(stated, names, draft, "" if table is None else table.source)
    supplier = supplier[inputs.lots.first]
    suppliers, buyer = _with_rates(suppliers, stated, read_buyer(details, draft))
    inputs.settings["unit_cost"], cost = _costs(inputs, suppliers, supplier, buyer.company.currency)

    keys = draft.table.keys(by_location=_has_sites(inputs))
    sites = [*map(folded_site, keys.locations or [""] * len(keys)), ""]
    places, site = np.unique(sites, return_inverse=True)
    order = supplier * len(places) + site[keys.codes]
    sourcing = Sourcing(suppliers, supplier, keys, order, cost, buyer, bool(stated), bought)
    if not stated:
        return sourcing

    by_value, costed = sourcing.figure("min_value") > 0, np.bincount(supplier, cost > 0) > 0
    draft.note(by_value & ~(cost > 0), "It has no unit_cost, so adds nothing to the minimum.")
    for at in np.unique(supplier[by_value & ~costed[supplier]]).tolist():
        fault = (
            "Its minimum is by value, but its items have no unit_cost. Give costs, or min_units."
        )
        suppliers[at] = suppliers[at]._replace(fault=suppliers[at].fault or fault)
    faults = [
        each.fault and f"Nothing is ordered from {each.name}. " + each.fault for each in suppliers
    ]
    draft.refuse(np.array(list(map(bool, faults)))[supplier], faults.__getitem__, supplier)
    draft.notice(*list(filter(None, faults))[:SAID])

    for field in TIMES:
        inputs.times[field.name] = or_else(inputs.times[field.name], sourcing.figure(field.name))
    return sourcing


def _costs(
    inputs: Inputs, suppliers: list[Supplier], supplier: Any, home: str
) -> tuple[Floats, Floats]:
    """In the buyer's currency, and in the supplier's. The latter is meant, unless the list says."""
    draft, cost = inputs.draft, inputs.settings["unit_cost"]
    rate = np.array([each.rate for each in suppliers])[supplier]
    ours = in_one_currency(draft, "unit_cost", np.where(rate == 1, cost, np.nan))
    if (rate == 1).all():
        return ours, ours
    home, theirs = (
        home or "your currency",
        np.array([each.currency for each in suppliers])[supplier],
    )
    coins = np.array(stated_currencies(draft.table, "unit_cost", home))
    foreign = sorted({each.currency for each in suppliers if each.rate != 1 and each.currency})
    converted = (rate != 1) & ((coins == "") | (coins == theirs))
    unknown = np.where(rate == 1, np.isin(coins, foreign), ~converted & (coins != home))
    ours = np.select([unknown, converted, rate == 1], [np.nan, cost * rate, ours], cost)
    draft.note(
        unknown & (cost > 0), "Its cost is in {}, unlike its supplier's, and was not used.", coins
    )
    if (shown := converted & (ours > 0) & ~inputs.lots.follows).any():
        draft.note(
            shown,
            lambda n, coin, m: f"Its cost of {show(n)} {coin} is {show(m, 6)} in {home}.",
            cost,
            theirs,
            ours,
        )
        draft.notice(
            f"Costs from suppliers in {first_few(foreign)} were taken to be in that currency. The "
            f"list's values and totals are in {home}."
        )
    return ours, np.where(converted, cost, np.round(ours / rate, 9))


def todays_terms(sourcing: Sourcing, inputs: Inputs, day: dt.date) -> dict[str, Any]:
    """The minimums, and the times as order days and closures make them on that day."""
    if not sourcing.stated:
        return {}
    least = {
        "supplier_min_value": sourcing.figure("min_value") * sourcing.figure("rate"),
        "supplier_min_units": sourcing.figure("min_units"),
    }
    least = {name: np.where(values > 0, values, np.nan) for name, values in least.items()}
    return least | calendar_times(sourcing, inputs, day)


def calendar_times(
    sourcing: Sourcing, inputs: Inputs, day: dt.date, usual: bool = False
) -> dict[str, Any]:
    """A delivery that falls in a closure comes on the day after it.

    The ``usual`` times are those of an order day, with no closure near.
    """
    times, length = inputs.times, DAYS.get(inputs.history.periods.unit, 1.0)

    @cache
    def worked_out(at: int, lead: float, review: float) -> tuple[float, float, bool]:
        calendar, today = sourcing.suppliers[at].calendar, day
        if usual:
            calendar, today = calendar._replace(closures=()), calendar.order_days.first_from(day)

        def arrival(placed: dt.date) -> float:
            due = placed + dt.timedelta(round(lead * length))
            return lead + ((placed - today) + (calendar.open_from(due) - due)).days / length

        first, placed = arrival(today), calendar.next_order(today, review * length)
        gap = max(arrival(placed) - first, 1 / length)
        gap = review if abs(gap - review) * length <= 0.5 else round(gap, 12)
        return first, gap, calendar.takes_orders_from(today) != today

    lead, review = times["lead_time"].copy(), times["review_period"].copy()
    held = np.zeros(len(lead), dtype=bool)
    dated = np.array([each.calendar.matters and not each.fault for each in sourcing.suppliers])
    sound = (lead >= 0) & (review > 0) & ((lead + review) * length < 1e5)
    if len(rows := np.flatnonzero(dated[sourcing.supplier] & sound)):
        found = map(
            worked_out, *(each[rows].tolist() for each in (sourcing.supplier, lead, review))
        )
        lead[rows], review[rows], held[rows] = np.array(list(found)).T
    return {"lead_time": lead, "review_period": review, "on_hold": held}


def _has_sites(inputs: Inputs) -> bool:
    table = inputs.draft.table
    return table.has(LOCATION.name) and (
        inputs.history.table.has(LOCATION.name)
        or (LOCATION.rank(table.header(LOCATION.name)) or 0) < VAGUE_RANK
        or len(set(table.keys().locations or ())) == 1
    )


def _matched(
    stated: list[Supplier], names: list[str], said: Remarks, source: str
) -> tuple[list[Supplier], NDArray[np.intp]]:
    """The suppliers that the items name, by name or by code, and each row's among them."""
    known = {folded(each.supplier_code): each for each in stated if each.supplier_code}
    known |= {folded(each.name): each for each in stated}
    listed = {each.name for each in stated}
    by_name = {name: known.setdefault(folded(name), Supplier(name)) for name in sorted(set(names))}
    used = {each.name: each for each in by_name.values()}
    place = {name: at for at, name in enumerate(sorted(used, key=lambda n: (not n, folded(n))))}

    unused, unknown = sorted(listed - used.keys()), sorted(used.keys() - listed - {""})
    spelled = {header_key(name): name for name in sorted(listed)}
    for name in unknown[:_COMPARED]:
        key = header_key(name)
        near = get_close_matches(key, [header_key(each) for each in unused], 1, 0.8)
        near += [k for k in spelled if min(len(k), len(key)) > 3 and (k in key or key in k)]
        if near:
            said.notice(
                f"Items name the supplier '{name}', and {source} has '{spelled[near[0]]}'. They "
                "were taken to be two. If they are one, spell them alike, and its terms will hold."
            )
    if unused:
        said.notice(
            f"No item names {counted(len(unused), 'supplier')} of {source}: {first_few(unused)}."
        )
    if unknown and stated:
        said.notice(f"{source} has no terms for {first_few(unknown)}.")
    at = [place[by_name[name].name] for name in names]
    return [used[name] for name in place], np.array(at, dtype=np.intp)


def _with_rates(
    used: list[Supplier], stated: list[Supplier], buyer: Buyer
) -> tuple[list[Supplier], Buyer]:
    """A rate may be blank for the buyer's own currency, or where another row gives the only one."""
    rates: dict[str, set[float]] = {}
    for each in stated:
        if each.rate > 0 and each.currency and not each.fault:
            rates.setdefault(each.currency, set()).add(each.rate)
    currencies = {each.currency for each in used}
    own = {name for name, given in rates.items() if given == {1}} or currencies - rates.keys()
    certain = len(own) == 1 and (own <= rates.keys() or len(currencies) == 1)
    home = buyer.company.currency or (min(own) if certain else "")

    def rated(supplier: Supplier) -> Supplier:
        currency, rate, fault = supplier.currency or home, supplier.rate, ""
        given = {1.0} if currency == home else rates.get(currency, set())
        if rate != rate and len(given) == 1:
            rate = min(given)
        if rate != rate:
            fault = (
                f"Its currency is {currency}, but it has no rate. Give what 1 {currency} costs in "
                "your own currency, or 1 if that is yours."
            )
        elif currency == home and rate != 1:
            fault = f"Its rate is {show(rate)}, but it has no currency other than your own."
        elif supplier.min_currency not in ("", currency) and currency:
            supplier = supplier._replace(min_value=supplier.min_value / rate)
            if supplier.min_currency != home:
                fault = f"Its minimum is in {supplier.min_currency}. Give it in {currency}."
        return supplier._replace(currency=currency, rate=rate, fault=supplier.fault or fault)

    return list(map(rated, used)), buyer._replace(company=buyer.company._replace(currency=home))
