"""Stage 5: the orders that can be sent."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import multiple
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.rules.needs import Needs


class Orders(NamedTuple):
    units: Numbers
    packs: Numbers
    """NaN where there is no pack size."""
    value: Numbers
    """NaN where there is no unit cost, and 0 for what a depot sends, which is not bought."""


def make_orders(request: Request, needs: Needs) -> Orders:
    terms, units = request.terms, multiple(needs.packs, needs.pack)
    packs = np.where(terms.pack_size > 0, needs.packs, np.nan)
    value = multiple(units, terms.unit_cost)
    return Orders(
        units, packs, np.where(request.network.buys, value, 0) if request.network else value
    )
