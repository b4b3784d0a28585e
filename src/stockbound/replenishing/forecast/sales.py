"""The history that a forecast is fitted to, with the outliers left out."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from stockbound.bounds.rows import Bools, Floats, Ints
from stockbound.replenishing.forecast.outliers import find_outliers
from stockbound.replenishing.inputs import Promotion, Request

LONGEST = 1100
"""The periods of history that are read."""


@dataclass(frozen=True)
class Sales:
    """The arrays have a row an item and, if they have columns, a column a period."""

    units: Floats
    """0 where the period was not observed."""
    observed: Bools
    """False for a blank, an outlier, and a period that sold out without a sale."""
    sold_out: Bools
    outliers: Bools
    unit: Floats
    """1 for an item that is sold in whole units, or else 0. Half is the continuity correction."""
    product: Ints
    category: Ints
    promotions: tuple[Promotion, ...]
    period: str | None

    @property
    def launched(self) -> Bools:
        """The periods from each item's first sale on."""
        return np.logical_or.accumulate(self.units > 0, 1)

    def rows(self, items: Ints) -> Self:
        place = np.full(len(self.units), -1)
        place[items] = np.arange(len(items))
        moved = (each._replace(item=place[each.item]) for each in self.promotions)
        arrays = {name: x[items] for name, x in self._arrays().items()}
        return replace(self, **arrays, promotions=tuple(p.cells(p.item >= 0) for p in moved))

    def before(self, period: int) -> Self:
        """As they stood then. Promotions are planned, so the later ones were known."""
        return replace(self, **{n: x[:, :period] for n, x in self._arrays().items() if x.ndim == 2})

    def _arrays(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if isinstance(x, np.ndarray)}


def read_sales(request: Request) -> Sales:
    history = request.history[:, -LONGEST:]
    unread = request.history.shape[1] - history.shape[1]
    promotions = tuple(
        each._replace(period=each.period - unread).cells(each.period >= unread)
        for each in request.promotions
    )
    units = np.fmax(history, 0.0)
    whole = (units == np.rint(units)).all(1)
    rest = units[~whole]
    whole[~whole] = (abs(rest - np.rint(rest)) <= 1e-9 * rest).all(1)

    outliers = find_outliers(units, whole, promotions, request.period)
    units[outliers] = 0
    sold_out = np.zeros(units.shape, dtype=bool)
    if request.sold_out is not None:
        sold_out = request.sold_out[:, -LONGEST:] & ~outliers
    observed = ~np.isnan(history) & ~outliers & (~sold_out | (units > 0))
    groups = request.product, request.category
    return Sales(
        units, observed, sold_out, outliers, whole * 1.0, *groups, promotions, request.period
    )
