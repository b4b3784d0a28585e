"""Ordering for 156 weeks of history: against AutoETS, and for 100,000 items.

The comparison needs statsforecast, which Stockbound does not, and is left out without it.
"""

import sys
import tracemalloc

import numpy as np
from harness import check, seconds
from ranges import made_up

from stockbound import replenish


def order(history):
    result = replenish(history, 2, period="week", fill_rate=0.95, on_hand=0)
    if not np.isfinite(result.order_now).all() or not np.nanmax(result.worst_fill_rate) > 0:
        sys.exit(f"The orders failed: {result.basis}")


def against_ets(history):
    try:
        from statsforecast.models import AutoETS
    except ImportError:
        print("       statsforecast is not installed, so AutoETS was not timed")
        return []
    model, some = AutoETS(season_length=52), history[:20]
    theirs = seconds(lambda: [model.forecast(row, 3) for row in some], 2) / len(some)
    print(f"       AutoETS: {1000 * theirs:.0f} ms an item")
    return [
        check(
            f"{items:,} items, times as fast as AutoETS",
            theirs * items / seconds(lambda items=items: order(history[:items])),
            at_least=300,
        )
        for items in (600, 10_000)
    ]


if __name__ == "__main__":
    large = made_up(100_000, 156)
    ours, tenth = seconds(lambda: order(large), 2), seconds(lambda: order(large[:10_000]))
    tracemalloc.start()
    order(large)
    peak = tracemalloc.get_traced_memory()[1] + large.nbytes
    tracemalloc.stop()
    print(f"       100,000 items: {ours:.2f} s; 10,000: {tenth:.2f} s")
    held = [
        check("100,000 items, in times 10,000", ours / tenth, at_most=12),
        check("100,000 items, GB with the history", peak / 1e9, at_most=1.5),
        *against_ets(large),
    ]
    sys.exit(0 if all(held) else 1)
