"""Where customers leave, the sales lost before an order arrives take no stock.

So the order is set on the stock that is projected for its arrival, and not on the position. This
is the projected inventory level policy (van Jaarsveld and Arts 2024). Written as a level, it is

    mean - expected lost sales + (usual level - mean) x sd left to cover / sd of the whole cover
"""

from collections.abc import Iterable

import numpy as np

from stockbound.bounds.rows import Floats
from stockbound.replenishing.projection import Interval, at_the_end


def with_lost_sales(
    quantile: Floats, mean: Floats, sd: Floats, unit: Floats, lead_time: Iterable[Interval]
) -> Floats:
    """What a ``quantile`` of the demand in the lead time and the review period becomes."""
    variance = sd**2 + 1e-300
    dispersion = variance / np.maximum(mean, 1e-200)
    arrival = at_the_end(lead_time, dispersion)
    left = arrival.variance + dispersion * np.maximum(mean - arrival.interval.demand, 0)
    centre = mean - unit / 2
    return centre - arrival.unmet + (quantile - centre) * np.sqrt(left / variance)
