"""Sales that are too large to believe, such as a mistyped figure.

A sale is an outlier if it is far above the 90th percentile of its item's sales, and nothing bears
it out. The limit is wider for an item whose sales vary a lot, or that has had few.
"""

from collections.abc import Sequence

import numpy as np

from stockbound.bounds.rows import Bools, Floats
from stockbound.replenishing import constants
from stockbound.replenishing.inputs import YEAR, Promotion

_FEW_SALES = 40  # With this many other sales, the limit is twice as wide as with very many.
_LIKE = 4  # A sale bears out one that is up to this many times as large.
_EVENT = 10  # The limit is so many times wider in a promotion or a peak, or if it has recurred.


def find_outliers(
    sales: Floats, whole: Bools, promotions: Sequence[Promotion], period: str | None
) -> Bools:
    """``sales`` has no NaN, and ``whole`` marks the items that are sold in whole units."""
    periods, outliers = sales.shape[1], np.zeros(sales.shape, dtype=bool)
    others, largest = (sales > 0).sum(1) - 1, sales.max(1)
    usual = (sales.sum(1) - largest) / np.maximum(others, 1)
    rows = np.flatnonzero((others > 0) & (largest > constants.OUTLIER_RATIO * usual))
    ranked, count = np.sort(sales[rows]), others[rows]
    median, high = (
        ranked[np.arange(len(rows)), periods - 1 - count + count * tenths // 10]
        for tenths in (5, 9)
    )
    limit = constants.OUTLIER_RATIO * (high + 2 * whole[rows]) * high / median
    limit *= 1 + _FEW_SALES / count
    at, time = np.nonzero(sales[rows] > limit[:, None] * (1 + 1e-9))
    item, size = rows[at], sales[rows[at], time]
    if not len(item):
        return outliers

    # The periods next to it bear it out, and so does the same time of the years around it.
    week = 7 if period == "day" else 1
    lags = np.arange(-week, week + 1)
    years = [lags + YEAR[period] * k for k in (-2, -1, 1, 2)] if period else []
    near = time[:, None] + np.concatenate([lags[lags != 0], *years])
    like = sales[item[:, None], near.clip(0, periods - 1)] * ((near >= 0) & (near < periods))

    # A period is a peak of the whole range if a quarter of the items doubled in it.
    peaks = (sales > (2 + 1e-9) * usual[:, None])[others > 0].sum(0)
    event = (peaks >= np.maximum((sales > 0).sum(0) / 4, 5))[time]
    event |= _LIKE * ranked[at, -2] >= size * (1 - 1e-9)
    for each in promotions:
        event |= np.isin(time * len(sales) + item, each.period * len(sales) + each.item)
    believed = (_LIKE * like.max(1) >= size * (1 - 1e-9)) | (event & (size < _EVENT * limit[at]))
    outliers[item, time] = ~believed
    return outliers
