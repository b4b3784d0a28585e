"""The arguments of a replenishment, checked, with one value an item."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import Numbers, Refusals, as_flag, as_numbers, refuse
from stockbound.demand.history import Times, per_sku, read_history, read_times, usable_history
from stockbound.errors import InputError
from stockbound.policies.room.rule import check_amounts

CYCLES = {"day": 7, "week": 52, "month": 12, None: 1}
_LONGEST = 1_000
_LARGEST = 1e12  # the forecast squares demand in single precision


class Terms(NamedTuple):
    """What is asked for each item. NaN is not given."""

    fill_rate: Numbers
    max_stockout: Numbers
    holding_cost: Numbers
    shortage_cost: Numbers
    min_fill_rate: Numbers
    unit_cost: Numbers
    pack_size: Numbers
    min_order: Numbers
    max_stock: Numbers
    forecast: Numbers
    uplift: Numbers
    lost_sales: Numbers
    each_sku: Numbers


class Stock(NamedTuple):
    """What each item has, and has coming. ``on_hand`` is NaN if no stock was given."""

    on_hand: Numbers
    due: Numbers
    on_order: Numbers


class Request(NamedTuple):
    """A refused row holds harmless values, so that nothing later need step round it."""

    history: Numbers
    period: str | None
    times: Times
    terms: Terms
    stock: Stock
    refused: Numbers
    single: bool
    """Whether the history was one item's list."""


def read_request(
    history: ArrayLike,
    times: tuple[ArrayLike, ArrayLike | None, ArrayLike | None],
    period: str | None,
    terms: Terms,
    stock: Stock,
    refusals: Refusals | None,
) -> Request:
    """Check everything. ``times`` are the lead time, its sd and the review period."""
    if not isinstance(period, str | None) or period not in CYCLES:
        raise InputError(f'period must be "day", "week", "month" or None; it is {period!r:.60}.')
    values, single = read_history(history)
    if single and refusals is not None:
        raise InputError("refusals needs a history with one row a SKU.")
    count = len(values)
    if refusals is not None and refusals.mask.shape != (count,):
        raise InputError(f"refusals was made for shape {refusals.mask.shape}, not {count} SKUs.")
    most = np.fmax.reduce(values, axis=1)
    refuse(refusals, most > _LARGEST, "The history holds {}, which cannot be demand.", most)
    usable_history(values, refusals)
    if (bad := (most > _LARGEST) | (np.fmin.reduce(values, axis=1) < 0)).any():
        values = np.where(bad[:, None], np.nan, values)
    checked = _read_times(count, *times, refusals)
    terms, stock = _read_terms(count, terms, refusals), _read_stock(count, stock, refusals)

    refused = np.zeros(count, dtype=bool) if refusals is None else refusals.mask.copy()
    stand_in = np.argmin(refused)
    lead, sd, review = (
        np.where(refused, 1.0 if refused.all() else time[stand_in], time) for time in checked
    )
    terms = Terms(*(np.where(refused, np.nan, term) for term in terms))
    stock = Stock(*(np.where(refused, 0.0, part.T).T for part in stock))
    return Request(values, period, Times(lead, sd, review), terms, stock, refused, single)


def _read_times(
    count: int,
    lead_time: ArrayLike,
    lead_time_sd: ArrayLike | None,
    review_period: ArrayLike | None,
    refusals: Refusals | None,
) -> Times:
    review = per_sku("review_period", review_period, count)
    review = np.where(review == review, review, 1.0)
    times = read_times(count, lead_time, lead_time_sd, review, refusals)
    reason = "review_period is the time until the next order list, and must be above 0."
    refuse(refusals, times.review == 0, reason)
    reason = f"A forecast reaches {_LONGEST:,} periods at most; lead time and review take {{}}."
    refuse(refusals, times.cover > _LONGEST, reason, times.cover)
    return times


def _read_terms(count: int, given: Terms, refusals: Refusals | None) -> Terms:
    given = given._replace(
        lost_sales=as_flag("lost_sales", given.lost_sales),
        each_sku=as_flag("each_sku", given.each_sku),
    )
    terms = Terms(*(per_sku(name, value, count) for name, value in given._asdict().items()))
    for name, example in (("fill_rate", "0.95 or 95%"), ("max_stockout", "0.05 or 5%")):
        share = getattr(terms, name)
        reason = f"{name} must be above 0 and below 1, such as {example}; it is {{}}."
        refuse(refusals, (share <= 0) | (share >= 1), reason, share)
    floor = terms.min_fill_rate
    reason = "min_fill_rate must be 0 or more and below 1, such as 0.8 or 80%; it is {}."
    refuse(refusals, (floor < 0) | (floor >= 1), reason, floor)
    amounts = "unit_cost", "pack_size", "min_order", "max_stock", "forecast"
    check_amounts(refusals, **{name: getattr(terms, name) for name in amounts})
    reason = "uplift must be -1 or more, such as 0.2 or 20% for a fifth more; it is {}."
    refuse(refusals, terms.uplift < -1, reason, terms.uplift)
    for name in ("forecast", "uplift"):
        value = getattr(terms, name)
        refuse(refusals, value > _LARGEST, name + " is {}, which is too large.", value)
    for name in ("holding_cost", "shortage_cost"):
        cost = getattr(terms, name)
        reason = name + " must be a finite number above 0; it is {}."
        refuse(refusals, (cost <= 0) | (cost == np.inf), reason, cost)
    unserved = np.isnan(terms.fill_rate) & np.isnan(terms.max_stockout)
    uncosted = np.isnan(terms.holding_cost)
    reason = "Give both holding_cost and shortage_cost, or neither."
    refuse(refusals, uncosted != np.isnan(terms.shortage_cost), reason)
    reason = "There is no target. Give fill_rate, max_stockout, or holding_cost and shortage_cost."
    refuse(refusals, unserved & uncosted, reason)
    reason = "each_sku guarantees a service target, so it needs fill_rate or max_stockout."
    refuse(refusals, unserved & (terms.each_sku == 1), reason)
    return terms


def _read_stock(count: int, given: Stock, refusals: Refusals | None) -> Stock:
    on_hand = per_sku("on_hand", given.on_hand, count)
    if given.on_hand is not None:
        reason = "There is no stock figure. Give on_hand, even if it is 0."
        refuse(refusals, np.isnan(on_hand), reason)
        refuse(refusals, np.isinf(on_hand), "on_hand must be a finite number; it is {}.", on_hand)
    due = np.zeros((count, 0)) if given.due is None else as_numbers("due", given.due)
    due = np.atleast_2d(due) if count == 1 else due
    if due.ndim != 2 or len(due) != count:
        raise InputError(
            f"due must have a row for each of the {count} SKUs, and a column for each coming "
            f"period; its shape is {due.shape}."
        )
    on_order = per_sku("on_order", 0 if given.on_order is None else given.on_order, count)
    reason = "An open order has no quantity. Give one, or 0 if nothing is on order."
    refuse(refusals, np.isnan(due).any(1) | np.isnan(on_order), reason)
    for extreme in (due.min(1, initial=0), due.max(1, initial=0)):
        check_amounts(refusals, due=extreme, on_order=on_order)
    return Stock(on_hand, due, on_order)
