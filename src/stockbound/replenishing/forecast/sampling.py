"""Samples that depend neither on the order of the rows nor on rounding error.

Each item's random number comes from its own history, so other items come and go without changing
it. Survey statistics calls these permanent random numbers (Ohlsson 1995, "Coordination of samples
using permanent random numbers").
"""

from collections.abc import Sequence

import numpy as np

from stockbound.bounds.rows import Numbers

_GOLDEN = (5**0.5 - 1) / 2
_MOST_ITEMS = 4000


def size_class(sales: Numbers) -> Numbers:
    """A whole number that rises with an item's sales, in 4,096 steps to each doubling."""
    return checksum(sales).view(np.int64) >> 40


def like_parts(sales: Numbers) -> list[Numbers]:
    """The rows that sold, dealt into parts that are each enough to learn from. Copies share one."""
    sold = np.flatnonzero(sales.any(1))
    parts = size_class(sales)[sold] % max(-(-len(sold) // _MOST_ITEMS), 1)
    return [sold[parts == part] for part in np.unique(parts)]


def permanent_numbers(
    history: Numbers, keys: Sequence[Numbers], ties: Sequence[Numbers]
) -> Numbers:
    """One number in [0, 1) an item: a Weyl sequence in its size class and its rank within that.

    ``keys`` rank the items of a class, then their histories, and ``ties`` those that are copies.
    """
    sales = np.fmax(history, 0.0)
    size = size_class(sales)
    order = np.lexsort((*ties, checksum(sales), checksum(np.isnan(history)), *keys, size))
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - np.searchsorted(size[order], size[order])
    return (size * 2**0.5 + rank * 3**0.5) % 1


def poisson_sample(size: Numbers, most: int, numbers: Numbers) -> tuple[Numbers, Numbers]:
    """About ``most`` items, with chances in proportion to ``size``, and the inverse chances."""
    chance = (size > 0) * 1.0
    if chance.sum() > most:
        chance = np.minimum(most * size / size.sum(), 1)
    taken = np.flatnonzero(numbers < chance)
    return taken, 1 / chance[taken]


def phases(numbers: Numbers, count: int) -> Numbers:
    """``count`` evenly spread numbers in [0, 1) an item, unrelated to its being in the sample."""
    spread = 10_007 * numbers[:, None] + _GOLDEN * np.arange(count)
    return spread - np.floor(spread)


def minibatches(weights: Numbers, phase: Numbers, steps: int, size: int) -> list[Numbers]:
    """``steps`` batches of about ``size`` cases, by systematic sampling in time.

    A case that is due m draws, in proportion to its weight, has them at times (phase + k) / m < 1.
    """
    due = weights * (steps * size / weights.sum())
    draws = np.ceil(due - phase).astype(int)
    cases = np.repeat(np.arange(len(due)), draws)
    k = np.arange(len(cases)) - (draws.cumsum() - draws)[cases]
    step = (steps * (phase[cases] + k) / due[cases]).astype(np.int16)
    order = np.argsort(step, kind="stable")
    return np.split(cases[order], np.searchsorted(step[order], np.arange(1, steps)))


def checksum(values: Numbers) -> Numbers:
    """Randomly weighted totals. A matrix product would round by processor and by row."""
    weights = np.random.default_rng(0).uniform(1, 2, values.shape[1])
    return np.multiply(values, weights, order="C").sum(1)
