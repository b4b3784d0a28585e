"""The periods in which an item sold out: as the files say, or worked back from its movements."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from stockbound.messages import advice
from stockbound.planning.joining import Inputs
from stockbound.replenishing.signs import SILENCE
from stockbound.words import counted

_SLACK = 0.1  # of a period's sales, by which the stock that is worked back may miss 0


def customers_wait() -> str:
    return (
        "Shelves ran empty, but customers are taken to wait, so no sales count as lost."
        + advice("If they leave, {}.", lost_sales=True)
    )


def with_sell_outs(inputs: Inputs, stocked: NDArray[np.bool_]) -> Inputs:
    """With the sell-outs that the movements and the stock on hand show, unless they are given.

    Only the rows ``stocked`` can sell out. A kit with no stock is made when it is sold. Sell-outs
    count only where customers leave, since those who wait are in the sales already.
    """
    history, draft, lots = inputs.history, inputs.draft, inputs.lots
    if history.sold_out is not None or history.lowest_stock is None or not draft.has("on_hand"):
        return inputs
    held = inputs.settings["on_hand"]
    rows = np.flatnonzero(stocked & (inputs.source >= 0) & ~lots.follows & ~draft.refused)
    leave = inputs.settings["lost_sales"][rows] == 1
    source, held = inputs.source[rows], lots.total(np.where(lots.echo, 0, held))[rows]
    stock, sales = history.lowest_stock[source] + held[:, None], history.demand[source]
    selling = np.logical_or.accumulate(sales > 0, axis=1)
    slack = _SLACK * np.nansum(sales, axis=1) / np.maximum(selling.sum(1), 1)
    sound = (stock >= -slack[:, None]).all(1)
    empty = (stock <= 1e-6) & selling & sound[:, None]
    if empty[~leave].any():
        draft.notice(customers_wait())
    rows, source, sales, sound, empty = (x[leave] for x in (rows, source, sales, sound, empty))

    # An empty shelf that nobody has filled for so long is an item given up, not a shortage.
    since = np.logical_and.accumulate((empty & ~(sales > 0))[:, ::-1], axis=1)[:, ::-1]
    dropped = since.sum(1) >= SILENCE.get(history.periods.unit, SILENCE[None])
    empty &= ~(since & dropped[:, None])
    draft.note(rows[dropped], "It has long had no stock, so it is taken to be given up.")
    if not sound.all():
        draft.note(rows[~sound], "Its movements do not add up to its stock, so show no sell-outs.")
        draft.notice(
            f"The stock of {counted((~sound).sum(), 'item')} could not be worked back: a movement "
            "has no direction, or the stock would have been below 0. Their sell-outs are not "
            "known, so their service may be lower. Export the stock and all movements together."
        )
    if not sound.any():
        return inputs
    draft.notice(f"Worked the stock of {counted(sound.sum(), 'item')} back from the movements.")
    sold_out = np.zeros(history.demand.shape, dtype=bool)
    sold_out[source] = empty
    return inputs._replace(history=replace(history, sold_out=sold_out))
