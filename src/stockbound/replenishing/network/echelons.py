"""A depot orders on its echelon: its own stock and all that lies below it (Clark and Scarf 1960).

Its last unit is needed when the demand D in its lead time, and what the stores must then hold,
pass its level. Stores are kept at equal odds, so what they must hold is the sum of their quantiles.
The two spreads add in squares, as for Normal demand (Eppen and Schrage 1981):

    (level - mean)^2 = (quantile of D - its mean)^2 + (sum of the stores' quantile - mean)^2
"""

import numpy as np

from stockbound.bounds.rows import Floats
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.network.links import Links


def echelon_demand(
    supply: Links, demand: Quantiles, mean: Floats, overshoot: Floats, cover: Floats
) -> Quantiles:
    """A depot's ``demand`` is that of its whole ``cover``. The rows are ``mean``'s last axis."""
    count, unit, values = len(cover), demand.unit, np.moveaxis(demand.values, -1, 0).copy()
    centre, rate = mean - unit / 2, mean.reshape(-1, count).mean(0) / cover
    for tier in supply.tiers(count):
        stores, depots = tier.child, tier.parents(count)
        own = Quantiles(np.moveaxis(values[..., stores], 0, -1), unit[stores])
        held = np.moveaxis(own.minus_uniform(overshoot[stores]).values, -1, 0)
        above = np.maximum(held + (overshoot + unit)[stores] / 2, 0) - mean[..., stores]
        together, apart = (tier.total(x, count)[..., depots] for x in (above, _square(above)))
        whole = _square(values - centre)[..., depots]
        # Of the spread over the whole cover, so much is in the stores' part of the time.
        theirs = np.maximum(whole * (tier.mean(cover, rate) / cover)[depots], apart)
        squares = whole - theirs + _square(together)
        values[..., depots] = centre[..., depots] + np.sign(squares) * np.sqrt(abs(squares))
    return Quantiles(np.moveaxis(values, 0, -1), unit)


def usable_echelon_stock(tier: Links, level: Floats, rate: Floats, lead: Floats) -> Floats:
    """By link, the most of a child's stock that counts for its parent, as it cannot serve others.

    That is its share of the parent's level, or else its own level and the parent's lead time.
    """
    child, parent = tier.child, tier.parent
    share = rate[child] / (tier.total(rate[child], len(rate))[parent] + 1e-300)
    return np.maximum(share * level[..., parent], level[..., child] + rate[child] * lead[parent])


def _square(values: Floats) -> Floats:
    return values * abs(values)
