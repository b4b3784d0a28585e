"""How far demand is taken to go where there are too few sales to show it.

A gamma distribution with the spread of one large sale has a tail of dozens of such sales. So a
guess stops a little above the most that has sold in a like time, with two more of the largest sale.
"""

import numpy as np

from stockbound.bounds.rows import Numbers

_GROWTH, _MORE_SALES, _FEW_UNITS = 1.25, 2, 12
_SLIGHT = 0.02


def most_sold(sales: Numbers, cover: Numbers) -> Numbers:
    """In any time as long as the cover. A history shorter than that is taken to go on alike."""
    periods, lengths = sales.shape[1], np.ceil(cover - 1e-9).astype(int)
    most = np.zeros(len(cover))
    for length in np.unique(lengths).tolist():
        rows, window = lengths == length, min(max(length, 1), periods)
        running = np.pad(np.nan_to_num(sales[rows]).cumsum(1), ((0, 0), (1, 0)))
        totals = running[:, window:] - running[:, :-window]
        most[rows] = totals.max(1) * max(length / periods, 1)
    return most


def read_ceiling(
    sales: Numbers, seen: Numbers, cover: Numbers, step: Numbers, credibility: float
) -> tuple[Numbers, Numbers]:
    """Each item's ceiling, and the share of any excess over it that is only a guess."""
    count = (sales > 0).sum(1)
    guess = np.maximum(1 - credibility, 1 / np.maximum(count, 1) ** 2) * (count > 0)
    rows, ceiling = guess > _SLIGHT, np.full(len(sales), np.inf)
    sales, seen, cover = sales[rows], seen[rows], cover[rows]
    usual = cover * sales.sum(1) / np.maximum(seen.sum(1), 1)  # more, if little was seen
    most = np.maximum(most_sold(sales, cover), usual)
    ceiling[rows] = _GROWTH * most + _MORE_SALES * sales.max(1) + _FEW_UNITS * step[rows]
    return ceiling, guess
