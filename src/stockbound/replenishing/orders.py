"""From a level to an order that can be sent."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_down, without_noise
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.rule import Rule
from stockbound.replenishing.inputs import Terms


class Orders(NamedTuple):
    units: Numbers
    packs: Numbers
    cut: Numbers
    """Whether ``max_stock`` made the order smaller."""
    smallest: Numbers
    """The least that can be ordered."""


def orders_for(terms: Terms, level: Numbers, position: Numbers) -> Orders:
    """Whole packs that reach the level and ``min_order``, as far as ``max_stock`` has room."""
    rule = Rule(np.nan, terms.pack_size, terms.min_order, np.True_)
    wanted = rule.packs(level - position, level + abs(position))
    packs = np.fmin(wanted, round_down((terms.max_stock - position) / rule.pack))
    packs = np.where(without_noise(packs * rule.pack / rule.smallest) < 1, 0.0, packs)
    return Orders(without_noise(packs * rule.pack), packs, packs < wanted, rule.smallest)
