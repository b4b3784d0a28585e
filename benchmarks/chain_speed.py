"""Ordering for a chain of 100,000 rows, against as many rows that stand alone."""

import sys

import numpy as np
from harness import check, seconds
from ranges import made_up

from stockbound import replenish

ROWS = 100_000


def order(history, **terms):
    result = replenish(history, period="week", fill_rate=0.95, **terms)
    if not np.isfinite(result.order_now).all() or not result.order_now.any():
        sys.exit(f"The orders failed: {result.basis}")


def chain(history, stores, counters):
    """The first row of each product is its depot, which has too little for about half of them."""
    first = np.arange(ROWS) // (stores + 1) * (stores + 1)
    is_depot = first == np.arange(ROWS)
    usual = np.where(is_depot, stores * np.median(history[:, -8:].mean(1)), history[:, -8:].mean(1))
    return {
        "history": history if counters else history * ~is_depot[:, None],
        "lead_time": np.where(is_depot, 3, 1),
        "supplied_by": np.where(is_depot, -1, first),
        "on_hand": np.round(usual * np.random.default_rng(0).lognormal(0.7, 1, ROWS)),
    }


if __name__ == "__main__":
    history, held = made_up(ROWS, 156), []
    for name, stores, counters, transfers in (
        ("49 stores", 49, False, False),
        ("4 stores, a depot that sells, and transfers", 4, True, True),
    ):
        terms = chain(history, stores, counters) | {"transfers": transfers}
        apart = terms | {"history": history, "supplied_by": None, "transfers": False}
        alone, linked = (seconds(lambda each=each: order(**each), 2) for each in (apart, terms))
        print(f"       {name}: {linked:.2f} s; apart: {alone:.2f} s")
        held.append(check(f"{name}, in times separate rows", linked / alone, at_most=2))
    sys.exit(0 if all(held) else 1)
