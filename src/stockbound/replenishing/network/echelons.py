"""A depot orders on its echelon: its own stock and all that lies below it (Clark and Scarf 1960).

Its last unit is needed when the demand D in its lead time, and what the stores must then hold,
pass its level. Stores are kept at equal odds, so what they must hold is the sum of their quantiles.
The two spreads add in squares, as for Normal demand (Eppen and Schrage 1981):

    (level - mean)^2 = (quantile of D - its mean)^2 + (sum of the stores' quantile - mean)^2
"""

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.quantiles import ODDS, Quantiles
from stockbound.replenishing.network.links import Links


def echelon_demand(
    supply: Links, demand: Quantiles, overshoot: Numbers, cover: Numbers
) -> Quantiles:
    """``demand`` has the rows on its first axis, and for a depot is that of its whole ``cover``."""
    count, shape, values = len(cover), demand.values.shape, demand.values.copy()
    unit, overshoot = (
        np.broadcast_to(x.reshape(-1, *[1] * (len(shape) - 2)), shape[:-1])
        for x in (demand.unit, overshoot)
    )
    mean = Quantiles(values.reshape(-1, len(ODDS)), unit.ravel()).moments()[0].reshape(shape[:-1])
    centre, rate = (mean - unit / 2)[..., None], mean.reshape(count, -1).mean(1) / cover
    for tier in supply.tiers(count):
        stores, depots = tier.child, tier.parents(count)
        held = Quantiles(values[stores], unit[stores]).less(overshoot[stores]).values
        held = np.maximum(held + (overshoot + unit)[stores, ..., None] / 2, 0)
        above = (held - mean[stores, ..., None]).T
        together, apart = (tier.total(x, count)[..., depots] for x in (above, _square(above)))
        whole = _square(values[depots] - centre[depots]).T
        # Of the spread over the whole cover, so much is in the stores' part of the time.
        theirs = np.maximum(whole * (tier.mean(cover, rate) / cover)[depots], apart)
        squares = (whole - theirs + _square(together)).T
        values[depots] = centre[depots] + np.sign(squares) * np.sqrt(abs(squares))
    return Quantiles(values, demand.unit)


def of_use(tier: Links, level: Numbers, rate: Numbers, lead: Numbers) -> Numbers:
    """By link, the most of a child's stock that counts for its parent, as it cannot serve others.

    That is its share of the parent's level, or else its own level and the parent's lead time.
    """
    child, parent = tier.child, tier.parent
    share = rate[child] / (tier.total(rate[child], len(rate))[parent] + 1e-300)
    return np.maximum(share * level[..., parent], level[..., child] + rate[child] * lead[parent])


def _square(values: Numbers) -> Numbers:
    return values * abs(values)
