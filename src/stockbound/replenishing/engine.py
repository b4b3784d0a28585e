"""``sb.replenish``: what to order now, from arrays."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from stockbound.bounds.rows import Refusals
from stockbound.replenishing.inputs import read_request
from stockbound.replenishing.result import Replenishment


def replenish(
    history: ArrayLike,
    lead_time: ArrayLike,
    review_period: ArrayLike | None = 1,
    *,
    period: str | None = None,
    lead_time_sd: ArrayLike | None = None,
    fill_rate: ArrayLike | None = None,
    max_stockout: ArrayLike | None = None,
    holding_cost: ArrayLike | None = None,
    shortage_cost: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    each_sku: ArrayLike = False,
    unit_cost: ArrayLike | None = None,
    min_fill_rate: ArrayLike | None = None,
    pack_size: ArrayLike | None = None,
    min_order: ArrayLike | None = None,
    max_stock: ArrayLike | None = None,
    forecast: ArrayLike | None = None,
    uplift: ArrayLike | None = None,
    on_hand: ArrayLike | None = None,
    due: ArrayLike | None = None,
    on_order: ArrayLike | None = None,
    refusals: Refusals | None = None,
    sold_out: ArrayLike | None = None,
    unit_value: ArrayLike | None = None,
    promotions: Mapping[str, ArrayLike] | None = None,
    product: ArrayLike | None = None,
    supplier: ArrayLike | None = None,
    supplier_min_value: ArrayLike | None = None,
    supplier_min_units: ArrayLike | None = None,
    on_hold: ArrayLike = False,
    budget: float | None = None,
    supplied_by: ArrayLike | None = None,
    kits: ArrayLike | None = None,
    transfers: bool = False,
    shelf_life: ArrayLike | None = None,
    category: ArrayLike | None = None,
) -> Replenishment:
    """Forecast each item's demand, and say what to order in this period.

    ``history`` is one item's periods, oldest first, or one such row an item; NaN is not observed.
    ``period`` is "day", "week" or "month", or None to look for no season. Times count periods.
    Other arguments are one number, or one an item, with NaN for not given.

    ``fill_rate`` and ``max_stockout`` are met by the items that share them, together. A fill rate
    takes the least stock or, with ``unit_cost``, the least money. ``min_fill_rate`` is a floor for
    each item. With ``each_sku`` the target is the item's own guarantee. ``holding_cost`` is per
    unit left at the end of a period, and ``shortage_cost`` per unit short. With several targets,
    the highest level counts. ``max_stock`` caps the position after ordering, and overrules them
    all.

    ``sold_out`` is shaped like ``history``, and true where stock ran out, so that demand was at
    least the sales. An item that never sold, but was mostly sold out, is stocked as a slow one, to
    find out. With ``unit_value``, what a unit short loses, the fill rate is a share of that
    value. ``promotions`` are named arrays with a row an item, and a column for each period of the
    history and then for those ahead: "price" is a price, "uplift" a share that the planner expects,
    and any other a flag or a share. Rows with the same ``product`` learn their lifts together,
    and an item with few sales borrows the season of its ``category``.

    Items with the same ``supplier``, or all if none is named, share an order. That is nothing, or
    at least ``supplier_min_value`` at ``unit_cost`` and ``supplier_min_units``. An item that is
    ``on_hold`` is not ordered today. All the orders together cost at most ``budget``.

    ``supplied_by`` is the index of the row that supplies a row, or -1. Such a row's order is what
    its depot sends now, out of ``on_hand`` and ``due[:, 0]``. A depot's history is only what it
    sells itself. ``kits`` has lines of a kit's row, a component's row and a quantity, and a kit is
    not ordered. With ``transfers``, excess covers the orders of rows with the same ``product``.
    An order is no more than is expected to sell in the ``shelf_life`` after it arrives.

    ``forecast`` is a planner's own demand a period, and an ``uplift`` of 0.2 adds a fifth.
    ``due[:, k]`` arrives at the start of period k + 1, and ``on_order`` within the lead time. NaN
    in those or in ``on_hand`` is refused. Without ``on_hand`` there are levels, but no orders.

    >>> result = replenish([12, 7, 9, 14, 8, 10, 11, 9], lead_time=2, fill_rate=0.95, on_hand=25)
    >>> round(result.forecast), result.order_up_to, result.order_now, result.thin
    (30, 40.0, 15.0, True)
    """
    return Replenishment(read_request(history, locals(), refusals))
