"""From a reorder point to what to order now."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rounding import round_up, without_noise
from stockbound.bounds.rows import Numbers, Refusals, blank_refused, broadcast, plain, refuse


class Order(NamedTuple):
    """What to order now. All three are NaN where the stock on hand is not known."""

    position: Numbers
    """On hand plus on order."""
    units: Numbers
    packs: Numbers
    """NaN where there is no pack size."""


def order_now(
    reorder_point: ArrayLike,
    on_hand: ArrayLike,
    *,
    on_order: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    pack_size: ArrayLike | None = None,
    min_order: ArrayLike | None = None,
    refusals: Refusals | None = None,
) -> Order:
    """The order that the stock position calls for.

    At or below the reorder point, the need is as many times ``order_qty`` as lifts the position
    above it. Without ``order_qty`` it is what brings the position back up to it. A need is raised
    to ``min_order``, and then to whole packs or units. Negative ``on_hand`` is demand still owed.

    >>> order_now(35, on_hand=5, pack_size=10).units
    30.0
    >>> order_now(35, on_hand=20, on_order=15, order_qty=100).units
    100.0
    """
    level, held, coming, lot, pack, least = broadcast(
        reorder_point=reorder_point,
        on_hand=on_hand,
        on_order=on_order,
        order_qty=order_qty,
        pack_size=pack_size,
        min_order=min_order,
    )
    refuse(refusals, np.isinf(held), "on_hand must be a finite number; it is {}.", held)
    for name, value in (
        ("on_order", coming),
        ("order_qty", lot),
        ("pack_size", pack),
        ("min_order", least),
    ):
        reason = name + " must be a finite number, 0 or more; it is {}."
        refuse(refusals, (value < 0) | np.isinf(value), reason, value)
    with np.errstate(all="ignore"):
        position = held + np.nan_to_num(coming)
        scale = np.abs(level) + np.abs(held) + np.abs(position)
        gap = without_noise(level - position, scale)
        lots = np.floor(without_noise(gap / lot, scale / lot)) + 1
        need = np.maximum(np.where(lot > 0, lots * lot, gap), 0.0)
        need = np.where(need > 0, np.fmax(need, least), need)
        step = np.where(pack > 0, pack, 1.0)  # stock systems write 0 for "no pack"
        packs = round_up(need / step)
        units = without_noise(packs * step)
    position, units, packs = (blank_refused(x, refusals) for x in (position, units, packs))
    return Order(plain(position), plain(units), plain(np.where(pack > 0, packs, np.nan)))
