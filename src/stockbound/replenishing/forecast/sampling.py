"""Samples that depend neither on the order of the rows nor on rounding error.

Each item's random number comes from its own first sales, so other items and later periods seldom
change it. Survey statistics calls these permanent random numbers (Ohlsson 1995).
"""

import numpy as np
from numpy.typing import NDArray

from stockbound.bounds.rows import Floats, Ints

_GOLDEN = (5**0.5 - 1) / 2
_MOST_ITEMS = 4000
_OPENING = 8


def partition(sales: Floats, category: Ints) -> list[Ints]:
    """The rows that sold, in parts that are each enough to learn a season from.

    A category stays in one part, unless it is large. So do copies of an item.
    """
    sold, key = np.flatnonzero(sales.any(1)), _hash_bucket(_checksum(sales))
    first = np.full(category.max() + 1, np.iinfo(key.dtype).max)
    np.minimum.at(first, category[sold], key[sold] * 7919 % 1_000_003)
    key = np.where(np.bincount(category)[category] > _MOST_ITEMS // 4, key, first[category])
    parts = key[sold] % max(-(-len(sold) // _MOST_ITEMS), 1)
    return [sold[parts == part] for part in np.unique(parts)]


def permanent_numbers(sales: Floats, *ties: NDArray) -> Floats:
    """One number in [0, 1) an item: a Weyl sequence in its first sales and its rank among those
    that began alike. It stays as the history grows. ``ties`` rank items with the same sales."""
    opening = sales * ((sales > 0).cumsum(1) <= _OPENING)
    size = _hash_bucket(_checksum(opening))
    keys = [_checksum(each) if each.ndim == 2 else each for each in ties]
    order = np.lexsort((*keys, _checksum(sales), size))
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - np.searchsorted(size[order], size[order])
    return (size * 2**0.5 + rank * 3**0.5) % 1


def poisson_sample(
    size: Floats, most: float, numbers: Floats, stratum: Ints
) -> tuple[Ints, Floats]:
    """About ``most`` items of each stratum, with chances in proportion to ``size``.

    Gives their rows, and the number of items that each stands for.
    """
    count, total = (np.bincount(stratum, each)[stratum] for each in (size > 0, size))
    chance = np.where(count > most, np.minimum(most * size / (total + 1e-300), 1), size > 0)
    taken = np.flatnonzero(numbers < chance)
    return taken, 1 / chance[taken]


def uniform_draws(numbers: Floats, count: int) -> Floats:
    """``count`` evenly spread numbers in [0, 1) an item, unrelated to its being in a sample."""
    return (10_007 * numbers[:, None] + _GOLDEN * np.arange(count)) % 1


def _hash_bucket(total: Floats) -> NDArray[np.int64]:
    """The total's exponent and first 12 bits, as one whole number."""
    return total.view(np.int64) >> 40


def _checksum(values: NDArray) -> Floats:
    """Randomly weighted totals. A matrix product would round by processor and by row."""
    weights = np.random.default_rng(0).uniform(1, 2, values.shape[1])
    return np.multiply(values, weights, order="C").sum(1)
