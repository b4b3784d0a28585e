"""``sb.forecast``: the demand to expect in each coming period, with its parts."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rows import Bools, Floats, Refusals, whole_number
from stockbound.replenishing.forecast.model import fit
from stockbound.replenishing.inputs import FURTHEST, read_request


@dataclass(frozen=True)
class Forecast:
    """The arrays have a row an item and a column a period, or only the periods for a single item.

    A refused row has NaN.
    """

    mean: Floats
    """(level + trend) x season x promotion."""
    level: Floats
    """The demand in a usual period, as it stands now."""
    trend: Floats
    """The units that the damped trend adds to it."""
    season: Floats
    """A factor, which is 1 in a usual period."""
    promotion: Floats
    """A factor for planned prices and promotions."""
    outliers: Bools
    """Shaped like the history: the figures that were not believed."""
    notes: list[str]
    """Which parts were left out because the history is too short."""


def forecast(
    history: ArrayLike,
    horizon: int = 12,
    *,
    period: str | None = None,
    sold_out: ArrayLike | None = None,
    promotions: Mapping[str, ArrayLike] | None = None,
    product: ArrayLike | None = None,
    category: ArrayLike | None = None,
    refusals: Refusals | None = None,
) -> Forecast:
    """Forecast the next ``horizon`` periods. :func:`replenish` orders on the same forecast.

    The other arguments are as they are there.

    >>> made = forecast([20, 22, 19, 21, 20, 21000, 18, 22, 20, 18], horizon=3)
    >>> made.mean.round().tolist(), made.outliers.nonzero()[0].tolist()
    ([20.0, 20.0, 20.0], [5])
    """
    horizon = whole_number("horizon", horizon, 1, FURTHEST)
    # A request has a lead time and a target, but the forecast reads neither.
    request = read_request(history, locals() | {"lead_time": 0, "fill_rate": 0.9}, refusals)
    model, rows = fit(request), 0 if request.single else slice(None)
    parts, refused = model.predict(horizon), request.refused[:, None]
    mean, level, trend, season, promotion = (
        np.where(refused, np.nan, each)[rows] for each in (parts.mean, *parts)
    )
    outliers = model.outliers(request.history.shape[1])[rows]
    return Forecast(mean, level, trend, season, promotion, outliers, model.left_out())
