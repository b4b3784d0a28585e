"""From a planner's tables to all that an order list starts from, with one value a row."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stockbound.errors import InputError
from stockbound.messages import advice
from stockbound.planning.joining import Inputs, join, or_else, read_items
from stockbound.planning.stock import Usable, due_by_period, usable_stock
from stockbound.planning.stock_columns import stock_candidates, with_doubts
from stockbound.planning.stock_states import with_unknown_states
from stockbound.planning.stock_units import refuse_bare_packs
from stockbound.replenishing.columns import NOTE, OUTPUTS, TERMS
from stockbound.replenishing.files import fields
from stockbound.replenishing.files.as_of import AsOf, as_of
from stockbound.replenishing.files.buying.sourcing import Sourcing, apply_terms, todays_terms
from stockbound.replenishing.files.buying.suppliers import supplier_table
from stockbound.replenishing.files.currencies import in_one_currency, with_currency
from stockbound.replenishing.files.kit_lines import kit_table, read_kit_lines
from stockbound.replenishing.files.open_orders import OpenOrders, read_open_orders
from stockbound.replenishing.files.order_columns import order_lines
from stockbound.replenishing.files.promised import less_promised
from stockbound.replenishing.files.promotions import promotion_lines
from stockbound.replenishing.files.sell_outs import with_sell_outs
from stockbound.replenishing.files.sites import Sites, read_shelf_life, read_sites
from stockbound.replenishing.files.unbought import Unbought, read_unbought
from stockbound.replenishing.files.worth import read_prices, unit_values
from stockbound.replenishing.inputs import Due, Stock
from stockbound.tables.history.durations import given_duration
from stockbound.tables.history.model import Floats
from stockbound.tables.history.options import HistoryOptions
from stockbound.tables.history.reading import names_in, read_history
from stockbound.tables.reading import Source
from stockbound.tables.table import Table

_LEAD_TIMES = ("lead_time", "lead_time_sd")
_TIMES = (*_LEAD_TIMES, "review_period")
_COSTS = ("holding_cost", "shortage_cost")
_MOST_UPLIFT = 5


class Job(NamedTuple):
    """What the command, the button or Python asks for."""

    history: Source
    items: Source | None
    in_stock: Source | None
    open_orders: Source | None
    promotions: Source | None
    given: Mapping[str, Any]
    """By the names of ``columns.INPUTS``. Those of an item fill its blank cells."""
    options: HistoryOptions
    units_will_do: bool = False
    """Whether to count service in units where ``count_in`` asks for figures that no item has."""
    suppliers: Source | None = None
    buyer: Source | None = None
    log: Source | None = None
    kits: Source | None = None


class LeadTimes(NamedTuple):
    """An item's own lead time comes first, then that of its deliveries, then the one for all."""

    own: list[Floats]
    orders: OpenOrders | None
    usual: list[Floats]

    def known(self, before: float = np.inf) -> dict[str, Floats]:
        """The mean and the sd, by the deliveries ``before`` a day."""
        lead, sd = self.own
        if self.orders is not None:
            real, real_sd = self.orders.deliveries.lead_times(before)
            lead, sd = or_else(lead, real), or_else(sd, np.where(np.isnan(lead), real_sd, np.nan))
        return dict(zip(_LEAD_TIMES, map(or_else, (lead, sd), self.usual), strict=True))


class Items(NamedTuple):
    """One value a row of the table of items."""

    inputs: Inputs
    as_of: AsOf
    terms: dict[str, Floats]
    """The times and the terms, by the keywords of ``replenish``."""
    stock: Stock | None
    suppliers: list[str]
    orders: OpenOrders | None
    lead_times: LeadTimes
    count_in: str
    prices: Floats
    promotions: Table | None
    usable: Usable | None
    """The stock list's own figures, with its lots."""
    unbought: Unbought
    sourcing: Sourcing
    sites: Sites


def read_job(job: Job) -> Items:
    table = None
    if job.items is not None:
        names = partial(names_in, job.history, job.options)
        table = read_items(replace(job.items, home="Stock"), fields.OF_ITEMS, names, is_stock=True)
        table = with_unknown_states(with_doubts(with_currency(_without_results(table)))).record()
    lines = None if job.open_orders is None else order_lines(job.open_orders)
    offers = None if job.promotions is None else promotion_lines(job.promotions)
    vendors = None if job.suppliers is None else supplier_table(job.suppliers)
    bills = None if job.kits is None else kit_table(job.kits)
    others = [each for each in (lines, offers, vendors, bills) if each is not None]
    count_in = job.given.get("count_in", "units")
    priced = count_in in ("price", "margin")
    wanted = (*fields.OF_HISTORY, *[fields.PRICE] * priced)
    last_day = job.given.get("today") or dt.date.today()
    history = read_history(
        job.history, wanted, job.options, table, job.in_stock, others, censored=True, today=last_day
    )
    defaults = {name: value for name, value in job.given.items() if name not in _TIMES}
    kits = read_kit_lines(bills, table)
    inputs = join(
        history, table, defaults, fields.NUMBERS, once=True, apart=kits.of if kits else ()
    )
    inputs.draft.notice(*kits.notices if kits else ())
    sites = read_sites(inputs, kits, job.given.get("transfers") == 1)
    inputs = with_sell_outs(inputs, ~sites.is_kit)
    refuse_bare_packs(inputs.draft, history.units)
    draft, suppliers, orders = inputs.draft, item_texts(inputs, fields.SUPPLIER.name), None
    today = as_of(history.periods, job.given.get("today"), draft)
    if lines is not None:
        orders = read_open_orders(lines, inputs, suppliers, today.day)
        suppliers = orders.suppliers
    suppliers = [name * own for name, own in zip(suppliers, sites.bought.tolist(), strict=True)]
    sourcing = apply_terms(vendors, job.buyer, inputs, suppliers, sites.bought)
    inputs.settings["unit_cost"] = sites.inherited(inputs.settings["unit_cost"])
    terms, prices = _terms(inputs), read_prices(inputs, priced)
    prices = in_one_currency(draft, fields.PRICE.name, prices) if priced else prices
    count_in, terms["unit_value"] = unit_values(
        inputs, sites.inherited(prices), count_in, job.units_will_do, ~sites.is_kit
    )

    own = [inputs.times[name] for name in _LEAD_TIMES]
    usual = [
        given_duration(n, job.given.get(n), history.periods.length, draft) for n in _LEAD_TIMES
    ]
    lead_times = LeadTimes(own, orders, usual)
    if orders is not None:
        measured = np.isnan(own[0]) & ~np.isnan(orders.deliveries.lead_times()[0])
        draft.note(measured, "Its lead time is that of past deliveries.")
    review = job.given.get("review_period")
    review = or_else(given_duration("review_period", review, history.periods.length, draft), 1.0)
    inputs.times.update(
        lead_times.known(), review_period=or_else(inputs.times["review_period"], review)
    )
    times = inputs.times | todays_terms(sourcing, inputs, today.day)
    stock, usable = None, _usable(inputs, today.day)
    if usable is not None:
        stock = _stock(inputs, usable, orders)
        stock = less_promised(stock, usable.promised, inputs._replace(times=times), today.day)
    inputs.require_lead_time()
    unbought = read_unbought(
        inputs, np.where(sites.drawn_on, 0, terms["forecast"]), stock, today.day
    )
    terms["forecast"] = np.where(unbought.unsold, 0.0, terms["forecast"])
    if draft.has(fields.SHELF_LIFE.name):
        terms["shelf_life"] = read_shelf_life(inputs)
    inputs.lots.refuse_together(draft)
    return Items(
        inputs,
        today,
        times | terms,
        stock,
        sourcing.names if sourcing.stated else suppliers,
        orders,
        lead_times,
        count_in,
        prices,
        offers,
        usable,
        unbought,
        sourcing,
        sites,
    )


def _without_results(items: Table) -> Table:
    """In an earlier order list, the column forecast is not the planner's own."""
    if not {"order_up_to", "worst_fill_rate"} <= set(items.headers):
        return items
    results = {column.name for column in (*OUTPUTS, NOTE)}
    kept = [at for at, header in enumerate(items.headers) if header not in results]
    return items.select(kept).matching([f for f in fields.NUMBERS if f.name in results])


def item_texts(inputs: Inputs, name: str) -> list[str]:
    """Each row's text in that column of the table of items, or else of the history."""
    theirs = np.array([*inputs.history.table.texts(name), ""], dtype=object)[inputs.source]
    return [own or other for own, other in zip(inputs.draft.table.texts(name), theirs, strict=True)]


def _terms(inputs: Inputs) -> dict[str, Floats]:
    draft, terms = inputs.draft, {t.name: inputs.settings[t.name] for t in TERMS if t.in_items}
    given = {n for n in ("fill_rate", "max_stockout", *_COSTS) if not np.isnan(terms[n]).all()}
    if len(alone := given.intersection(_COSTS)) == 1 and not alone & inputs.defaults.keys():
        given.remove(name := alone.pop())
        draft.refuse(terms[name] < 0, name + " must be above 0; it is {}.", terms[name])
        draft.notice(f"{name} was not used, as ordering by cost takes both costs.")
        terms[name] = np.full(len(draft), np.nan)
    if not given and not draft.refused.all():
        raise InputError(
            "There is no target."
            + advice("For a share of demand to meet, {}.", fill_rate=0.95)
            + advice("To order by cost, {}.", holding_cost="N", shortage_cost="N")
        )
    draft.refuse(
        terms["uplift"] >= _MOST_UPLIFT,
        lambda n: (
            f"uplift is {n:g}, which adds {n:.0%}. Write {n:g}% if that is meant, or give a "
            "forecast."
        ),
        terms["uplift"],
    )
    return terms | {t.name: terms[t.name] == 1 for t in TERMS if t.kind == "flag" and t.in_items}


def _usable(inputs: Inputs, today: dt.date) -> Usable | None:
    draft = inputs.draft
    if not any(draft.has(n) or n in inputs.defaults for n in ("on_hand", "available")):
        none = "There is no column on_hand, so the list gives levels but no orders."
        draft.notice(none + stock_candidates(draft.table))
        return None
    return usable_stock(draft, inputs.settings, inputs.lots, today)


def _stock(inputs: Inputs, figures: Usable, orders: OpenOrders | None) -> Stock:
    draft, lots, usable, undated = inputs.draft, inputs.lots, figures.on_hand, figures.on_order
    due = due_by_period(draft, lots)
    if orders is None:
        return Stock(usable, Due.by_period(due), undated)
    # The lines date what the table has on order. They do not come on top of it.
    more = undated + due.sum(axis=1) - orders.undated - orders.due.before(undated * 0 + np.inf)
    draft.note(
        (more > 1e-9) & ~lots.follows,
        "{} units on order are not among the open orders, and count as undated.",
        more,
    )
    return Stock(usable, orders.due, orders.undated + np.maximum(more, 0.0))
