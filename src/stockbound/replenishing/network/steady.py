"""A steadier distribution of demand, for chains whose forecasts swing with bursts.

A level that rises after one burst buys stock that stays long after the level has fallen again. The
steady distribution has a slowly smoothed mean m, and the shape z that the range's forecasts have on
average. For a window of n periods its quantiles are

    m + z sqrt(m (m / n + lump))

m is kept within the forecast's own likely range, so an item that has really changed is followed.
"""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.learning import Hindcast
from stockbound.replenishing.forecast.outlook import Outlook
from stockbound.replenishing.network.pooling import Pooled

_RATE = 0.01
_LUMP = 10  # steps; below so much a period, demand varies as counts do
_LIKELY = 1, 5  # the places in ``ODDS`` of the quantiles that bound the mean


class Steady(NamedTuple):
    """Quantiles, shaped as the forecast's and the hindcast's."""

    now: Numbers
    then: Numbers


def steady_demand(pooled: Pooled, outlook: Outlook, hindcast: Hindcast, weight: Numbers) -> Steady:
    """Only the rows with a ``weight`` give the shape, for depots and for stores apart."""
    fitted, cover, step, rows = outlook.fitted, pooled.times.cover, outlook.step, hindcast.items
    season = fitted.season.past
    sales = pooled.request.history[:, -season.shape[1] :] + (
        0 if fitted.lost is None else fitted.lost
    )
    seen = np.logical_or.accumulate(sales > 0, 1) & (sales == sales)
    sales, time = np.where(seen, sales, 0), np.arange(-season.shape[1], 0)

    def smoothed(which: Numbers, moments: Numbers) -> Numbers:
        lag = moments - time[:, None]
        kernel = (1 - _RATE) ** abs(lag) * (lag >= 0)
        return sales[which] @ kernel / ((season * seen)[which] @ kernel + 1e-300)

    def parts(mean: Numbers, values: Numbers, window: Numbers, step: Numbers) -> Numbers:
        mean = np.maximum(mean.clip(*(values[..., at] + step / 2 for at in _LIKELY)), 0)
        return np.array([mean - step / 2, np.sqrt(mean * (mean / window + _LUMP * step))])

    running, starts = season[rows].cumsum(1), hindcast.moments + len(time)
    ends = np.minimum(starts + hindcast.window, len(time) - 1)
    ahead = np.take_along_axis(running, ends, 1) - running[:, starts]
    past, values = hindcast.forecast.values, outlook.demand.values
    then = parts(smoothed(rows, hindcast.moments) * ahead, past, hindcast.window, step[rows, None])
    rate = smoothed(slice(None), time[-1:])[:, 0]
    now = parts(outlook._replace(rate=rate).until(cover), values, cover, step)

    is_depot, shape = pooled.network.is_depot, np.zeros(values.shape)
    for kind in (False, True):
        cases = (hindcast.weight > 0) * (weight * (is_depot == kind))[rows, None]
        above = np.tensordot(cases, past - then[0, ..., None], 2)
        shape[is_depot == kind] = above / ((cases * then[1]).sum() + 1e-300)
    # The hindcast knows nothing of a planner's own figures, or of a lead time that varies.
    kept = (
        pooled.stated
        | (pooled.times.sd > 0)
        | ~seen.any(1)
        | ~(is_depot | (pooled.network.depot >= 0))
    )
    return Steady(
        np.where(kept[:, None], values, now[0, :, None] + now[1, :, None] * shape),
        then[0, ..., None] + then[1, ..., None] * shape[rows, None],
    )
