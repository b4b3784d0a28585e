"""``sb.simulate``: a history in a stock room that orders by a reorder point."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import (
    Numbers,
    Refusals,
    as_flag,
    as_numbers,
    broadcast,
    plain,
    refuse,
    whole_number,
)
from stockbound.errors import InputError
from stockbound.policies.room.rule import Rule, check_amounts
from stockbound.policies.room.simulator import Room, draw_lead_times


class Replay(NamedTuple):
    """What each item got over the periods that count. NaN where it has no reorder point."""

    demand: Numbers
    short: Numbers
    """Units that were not met from stock when they were asked for."""
    cycles: Numbers
    """Orders that arrived."""
    stockouts: Numbers
    """Those of them that arrived after the stock had run short."""
    mean_stock: Numbers
    """On the shelf at the end of a period. NaN where no period counts."""


def simulate(
    history: ArrayLike,
    reorder_point: ArrayLike,
    *,
    lead_time: ArrayLike,
    review_period: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    pack_size: ArrayLike | None = None,
    min_order: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    warm_up: int = 0,
    refusals: Refusals | None = None,
    lead_time_sd: ArrayLike | None = None,
    seed: int = 0,
) -> Replay:
    """Run a stock room over ``history``: one row an item, oldest period first.

    The other arguments are one number, or one an item. The stock is looked at when a period starts:
    in every period, or in the first after each ``review_period``. It is ordered as ``order_now``
    says, and arrives ``lead_time`` later, with demand spread evenly within a period. An item's
    clock stops in periods that are NaN. It starts with an order just placed and received, and its
    first ``warm_up`` periods do not count. Negative demand goes back on the shelf. With
    ``lead_time_sd``, each order's lead time is drawn from a gamma distribution, by ``seed``.

    >>> simulate([4, 9, 2, 6], 10, lead_time=1, review_period=1)
    Replay(demand=21.0, short=4.0, cycles=2.0, stockouts=2.0, mean_stock=2.0)
    """
    past = np.asarray(as_numbers("history", history))
    if past.ndim not in (1, 2):
        raise InputError("history must have one row an item, and one column a period.")
    if not isinstance(warm_up, int | np.integer) or warm_up < 0:
        raise InputError(f"warm_up must be a whole number of periods, 0 or more; it is {warm_up}.")
    _, level, lead, sd, review, lot, pack, least, lost = values = broadcast(
        history=np.zeros(past.shape[:-1]),
        reorder_point=reorder_point,
        lead_time=lead_time,
        lead_time_sd=lead_time_sd,
        review_period=review_period,
        order_qty=order_qty,
        pack_size=pack_size,
        min_order=min_order,
        lost_sales=as_flag("lost_sales", lost_sales),
    )
    refuse(refusals, np.isinf(past).any(axis=-1), "The history must hold finite numbers.")
    refuse(refusals, np.isinf(level), "The reorder point must be finite; it is {}.", level)
    refuse(refusals, np.isnan(lead), "Give the lead time, in periods of the history.")
    check_amounts(refusals, lead_time=lead, lead_time_sd=sd, review_period=review)
    check_amounts(refusals, order_qty=lot, pack_size=pack, min_order=least)
    kept = ~np.isnan(level) if refusals is None else ~np.isnan(level) & ~refusals.mask
    past = np.broadcast_to(past, (*level.shape, past.shape[-1]))[kept]
    level, lead, sd, review, lot, pack, least, lost = (x[kept] for x in values[1:])
    rule = Rule(lot, pack, least, review >= 0)
    past = np.take_along_axis(past, np.isnan(past).argsort(axis=1, kind="stable"), 1)
    taken = draw_lead_times(lead, sd, past.shape[1], whole_number("seed", seed, 0, 2**32 - 1))

    def order(room: Room) -> Numbers:
        return rule.packs(level - room.position, abs(level) + abs(room.position)) * rule.pack

    results = np.full((len(Replay._fields), *kept.shape), np.nan)
    with np.errstate(all="ignore"):
        opening = level + rule.packs(0 * level, level) * rule.pack
        ran = Room(past, taken, review, lost == 1, opening).run(order, warm_up)
    results[:, kept] = [getattr(ran, name) for name in Replay._fields]
    return Replay(*map(plain, results))
