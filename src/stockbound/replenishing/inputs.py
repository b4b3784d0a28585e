"""Stage 1: the arguments of a replenishment, checked, with one value an item."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import Numbers, Refusals, as_flag, as_numbers, refuse, rows_of
from stockbound.demand.history import Times, per_sku, read_history, read_times, usable_history
from stockbound.errors import InputError
from stockbound.policies.room.rule import check_amounts
from stockbound.replenishing.columns import LARGEST, STOCK, TERMS, Input
from stockbound.replenishing.network.links import Network, read_network, without_refused
from stockbound.replenishing.suppliers import Suppliers, read_suppliers

YEAR = {"day": 364, "week": 52, "month": 12, None: 52}
"""The periods in a year. Periods of no known length are smoothed as weeks are, with no season."""
PRICE, UPLIFT = "price", "uplift"
"""The promotions that are not flags: the price, and a lift that the planner states."""
FURTHEST = 1_000
"""The most periods that a forecast reaches."""
_FINEST_STEP = 1e-6


class Due(NamedTuple):
    """Dated orders as lines: each one's row, the periods until it arrives, and its units."""

    item: Numbers
    time: Numbers
    units: Numbers

    @classmethod
    def by_period(cls, due: Numbers) -> "Due":
        """From a row an item, whose column k arrives at the start of period k + 1."""
        item, period = np.nonzero(due)
        return cls(item, period.astype(float), due[item, period])

    def before(self, time: Numbers) -> Numbers:
        """Each item's units that arrive before its own ``time``."""
        sooner = self.time < time[self.item] - 1e-9
        return np.bincount(self.item, self.units * sooner, len(time))


class Stock(NamedTuple):
    """What each item has, and has coming. ``on_hand`` is NaN if no stock was given."""

    on_hand: Numbers
    due: Due
    on_order: Numbers
    """Undated, to arrive within the lead time."""


class Promotion(NamedTuple):
    """The cells in which something is on: their rows, their periods and how much.

    Periods count from the history's first. For the price, it is -log(price / usual price).
    """

    name: str
    item: Numbers
    period: Numbers
    amount: Numbers

    def cells(self, which: Numbers) -> "Promotion":
        return Promotion(self.name, self.item[which], self.period[which], self.amount[which])


class Request(NamedTuple):
    """A refused row holds harmless values, so that nothing later need step round it."""

    history: Numbers
    sold_out: Numbers | None
    """Where demand was at least the history's figure; None if nothing is known of that."""
    promotions: tuple[Promotion, ...]
    product: Numbers
    """A number for each row's product, which it may share with other locations."""
    category: Numbers
    """A number for each row's category. The rows that have none share one."""
    period: str | None
    gap: float
    """The periods from the end of the history to the day of the order."""
    times: Times
    terms: SimpleNamespace
    """An array for each of ``columns.TERMS``."""
    stock: Stock
    suppliers: Suppliers
    budget: float
    """The most that the orders may cost, or NaN."""
    step: Numbers
    """What levels and orders are multiples of: 1, or less for goods sold in small fractions."""
    refused: Numbers
    single: bool
    """Whether the history was one item's list."""
    network: Network | None = None
    """Which rows draw on which; None if each stands alone."""

    @property
    def projects_lost_sales(self) -> Numbers:
        """The rows whose order allows for the sales that will be lost before it arrives."""
        rows = (self.terms.lost_sales == 1) & ~np.isnan(self.stock.on_hand)
        if self.network:
            network, count = self.network, len(rows)
            rows &= network.buys & ~network.links.parents(count)
        return rows

    def with_terms(self, **terms: Numbers) -> "Request":
        """With these terms changed, and the rest as they are."""
        return self._replace(terms=SimpleNamespace(**vars(self.terms) | terms))


def read_request(
    history: ArrayLike,
    given: Mapping[str, Any],
    refusals: Refusals | None = None,
    gap: float = 0.0,
) -> Request:
    """Check everything. ``given`` has the keywords of ``replenish``; one left out is blank."""
    period = given.get("period")
    if not isinstance(period, str | None) or period not in YEAR:
        raise InputError(f'period must be "day", "week", "month" or None; it is {period!r:.60}.')
    values, single = read_history(history)
    if single and refusals is not None:
        raise InputError("refusals needs a history with one row a SKU.")
    count = len(values)
    if refusals is not None and refusals.mask.shape != (count,):
        raise InputError(f"refusals was made for shape {refusals.mask.shape}, not {count} SKUs.")
    most = np.fmax.reduce(values, axis=1)
    refuse(refusals, most > LARGEST, "The history holds {}, which cannot be demand.", most)
    usable_history(values, refusals)
    if (bad := (most > LARGEST) | (np.fmin.reduce(values, axis=1) < 0)).any():
        values = np.where(bad[:, None], np.nan, values)
    times = _read_times(count, given, refusals)
    terms = {term.name: _read(term, count, given, refusals) for term in TERMS}
    buys = aims = np.ones(count, dtype=bool)
    if network := read_network(count, given, refusals):
        sells = (most > 0) | (terms["forecast"] > 0) | network.kits.parents(count)
        buys, aims = network.buys, ~network.is_kit & (sells | ~network.is_depot)
        terms |= {name: network.inherited(terms[name]) for name in ("unit_cost", "unit_value")}
        terms |= {n: np.where(buys, t, np.nan) for n, t in terms.items() if "supplier_min" in n}
    _check_targets(SimpleNamespace(**terms), aims, refusals)
    stock = _read_stock(count, given, refusals)

    sold_out = _read_sold_out(values, given.get("sold_out"))
    promotions = _read_promotions(values.shape, given.get("promotions"), refusals)
    product = _read_groups("product", count, given.get("product"))
    if network and given.get("product") is None:
        product = np.unique(network.top, return_inverse=True)[1]
    category = np.unique(_read_names("category", count, given.get("category")), return_inverse=True)
    supplier = _read_groups("supplier", count, given.get("supplier"), alone=False)
    suppliers = read_suppliers(supplier, SimpleNamespace(**terms), refusals)
    budget = _read_budget(given.get("budget"), np.where(buys, terms["unit_cost"], 0), refusals)
    network = network and without_refused(network, given, refusals)

    refused = np.zeros(count, dtype=bool) if refusals is None else refusals.mask.copy()
    if refused.any():
        # The others still learn from a refused row's history, over a time that is usual for them.
        usual = (np.median(time[~refused]) if not refused.all() else 1.0 for time in times)
        times = Times(*(np.where(refused, *pair) for pair in zip(usual, times, strict=True)))
        terms = {name: np.where(refused, np.nan, term) for name, term in terms.items()}
        on_hand, on_order = (np.where(refused, 0.0, x) for x in (stock.on_hand, stock.on_order))
        stock = Stock(on_hand, rows_of(stock.due, ~refused[stock.due.item]), on_order)
    step = usual_step(values, times.cover)
    past = values, sold_out, promotions, product, category[1], period, gap, times
    now = SimpleNamespace(**terms), stock, suppliers, budget, step
    return Request(*past, *now, refused, single, network)


def _read_sold_out(history: Numbers, given: ArrayLike | None) -> Numbers | None:
    if given is None:
        return None
    marks = np.atleast_2d(as_flag("sold_out", given)) == 1
    if marks.shape != history.shape:
        raise InputError(
            f"sold_out must be shaped like the history, {history.shape}; it is {marks.shape}."
        )
    return marks & (history == history)


def _read_promotions(
    shape: tuple[int, int], given: Any, refusals: Refusals | None
) -> tuple[Promotion, ...]:
    if given is None or (isinstance(given, tuple) and all(type(p) is Promotion for p in given)):
        return given or ()
    if not isinstance(given, Mapping):
        raise InputError('promotions must be a dict of arrays, such as {"advert": flags}.')
    found = []
    for name in sorted(given, key=str):
        what, values = f"promotions[{name!r}]", np.asarray(given[name])
        values = np.atleast_2d(as_numbers(what, values * 1 if values.dtype == bool else values))
        if values.ndim != 2 or len(values) not in (1, shape[0]) or values.shape[1] < shape[1]:
            raise InputError(
                f"{what} must have a row for each of the {shape[0]} SKUs, and a column for each of "
                f"the history's {shape[1]} periods and then for those ahead; its shape is "
                f"{values.shape}."
            )
        values = np.broadcast_to(values, (shape[0], values.shape[1]))
        least, most, words = {
            PRICE: (1e-300, 1e300, "a price above 0"),
            UPLIFT: (-1, LARGEST, "a share, -1 or more"),
        }.get(name, (0, 1, "a flag, or a share from 0 to 1"))
        bad = (values < least) | (values > most)
        first = values[np.arange(shape[0]), bad.argmax(1)]
        refuse(
            refusals, bad.any(1), lambda x, w=f"{what} must be {words}": f"{w}; it is {x:g}.", first
        )
        found.append(promotion(str(name), np.where(bad, np.nan, values), shape[1]))
    return tuple(found)


def promotion(name: str, values: Numbers, periods: int) -> Promotion:
    """From a row an item, in which NaN is no promotion. A usual price is the history's median."""
    if name == PRICE:
        past = np.where(np.isnan(values[:, :periods]).all(1)[:, None], 0, values[:, :periods])
        usual = np.nanmedian(past, axis=1, keepdims=True)
        values = np.log(np.where(usual > 0, usual, np.nan) / values)
    item, period = np.nonzero(np.nan_to_num(values))
    return Promotion(name, item, period, values[item, period])


def _read_groups(name: str, count: int, given: ArrayLike | None, alone: bool = True) -> Numbers:
    """A number for each name. A row with a blank is alone, as are all if no names are given."""
    if given is None:
        return np.arange(count) * alone
    names = _read_names(name, count, given)
    groups = np.unique(names, return_inverse=True)[1]
    return np.unique(np.where(names == "", -1 - np.arange(count), groups), return_inverse=True)[1]


def _read_names(name: str, count: int, given: ArrayLike | None) -> Numbers:
    """One text a row, which is empty for a blank."""
    if (names := np.asarray(given).astype(str)).shape not in ((), (count,)):
        raise InputError(f"{name} must be one name for each of the {count} SKUs.")
    return np.broadcast_to(np.where(np.isin(names, ("nan", "None")), "", names), count)


def _read_budget(given: ArrayLike | None, cost: Numbers, refusals: Refusals | None) -> float:
    budget = as_numbers("budget", given)
    if budget.ndim or budget < 0:
        raise InputError(f"budget must be one number, 0 or more; it is {given!s:.60}.")
    if budget < np.inf:
        refuse(refusals, np.isnan(cost), "A budget needs every item's unit_cost. Give one.")
    return float(budget)


def _read(
    column: Input, count: int, given: Mapping[str, Any], refusals: Refusals | None
) -> Numbers:
    name, value = column.name, given.get(column.name)
    values = per_sku(name, as_flag(name, value) if column.kind == "flag" else value, count)
    if column.zero_is_blank:
        values = np.where(values == 0, np.nan, values)
    reason = f"{name} must be {column.limits.words}; it is {{}}."
    refuse(refusals, column.limits.exclude(values), reason, values)
    return values


def _read_times(count: int, given: Mapping[str, Any], refusals: Refusals | None) -> Times:
    review = per_sku("review_period", given.get("review_period"), count)
    review = np.where(review == review, review, 1.0)
    times = read_times(count, given["lead_time"], given.get("lead_time_sd"), review, refusals)
    reason = "review_period is the time until the next order list, and must be above 0."
    refuse(refusals, times.review == 0, reason)
    reason = f"A forecast reaches {FURTHEST:,} periods at most; lead time and review take {{}}."
    refuse(refusals, times.cover > FURTHEST, reason, times.cover)
    return times


def _check_targets(terms: SimpleNamespace, rows: Numbers, refusals: Refusals | None) -> None:
    """Only ``rows`` need one."""
    unserved = np.isnan(terms.fill_rate) & np.isnan(terms.max_stockout) & rows
    uncosted = np.isnan(terms.holding_cost)
    reason = "Give both holding_cost and shortage_cost, each above 0, or neither."
    refuse(refusals, uncosted != np.isnan(terms.shortage_cost), reason)
    reason = "There is no target. Give fill_rate, max_stockout, or holding_cost and shortage_cost."
    refuse(refusals, unserved & uncosted, reason)
    reason = "each_sku guarantees a service target, so it needs fill_rate or max_stockout."
    refuse(refusals, unserved & (terms.each_sku == 1), reason)


def _read_stock(count: int, given: Mapping[str, Any], refusals: Refusals | None) -> Stock:
    on_hand, on_order = (_read(column, count, given, refusals) for column in STOCK)
    if given.get("on_hand") is not None:
        reason = "There is no stock figure. Give on_hand, even if it is 0."
        refuse(refusals, np.isnan(on_hand), reason)
    if given.get("on_order") is None:
        on_order = np.zeros(count)
    if not isinstance(due := given.get("due"), Due):
        due = np.zeros((count, 0)) if due is None else as_numbers("due", due)
        due = np.atleast_2d(due) if count == 1 else due
        if due.ndim != 2 or len(due) != count:
            raise InputError(
                f"due must have a row for each of the {count} SKUs, and a column for each coming "
                f"period; its shape is {due.shape}."
            )
        reason = "An open order has no quantity. Give one, or 0 if nothing is on order."
        refuse(refusals, np.isnan(due).any(1) | np.isnan(on_order), reason)
        for extreme in (due.min(1, initial=0), due.max(1, initial=0)):
            check_amounts(refusals, due=extreme)
        due = Due.by_period(due)
    return Stock(on_hand, due, on_order)


def usual_step(history: Numbers, cover: Numbers) -> Numbers:
    """A power of ten, at most a tenth of what an item that is sold in fractions needs to cover.

    A few fractions, as where a period was scaled to its days in stock, leave an item whole.
    """
    step, sales = np.ones(len(history)), (history > 0).sum(1)
    if (rows := 2 * (np.floor(history) < history).sum(1) > sales).any():
        needed = np.nanmean(history[rows], axis=1) * cover[rows]
        step[rows] = 10 ** np.floor(np.log10(np.clip(needed / 10, _FINEST_STEP, 1)) + 1e-9)
    return step
