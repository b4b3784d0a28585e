"""What each item needs on its own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_down, without_noise
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.rule import Rule
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request


class Aim(NamedTuple):
    """Each item's level, and what the rules need to know to weigh a departure from it."""

    level: Numbers
    log_odds: Numbers
    """The log-odds that the level covers the demand, which say what a shortage is worth."""
    demand: Quantiles
    """In the lead time and the review period."""
    until: Callable[[Numbers], Numbers]
    """The demand expected from now until a time."""


class Needs(NamedTuple):
    aim: Aim
    position: Numbers
    """On hand, and on order to arrive before the order after this one. Later ones cannot serve."""
    pack: Numbers
    """The units in a pack, or the item's step if it has no packs."""
    smallest: Numbers
    """The fewest units that can be ordered."""
    wanted: Numbers
    """The packs that reach the level and ``min_order``."""
    room: Numbers
    """The most packs that ``max_stock`` allows: infinite without one, and 0 if too few to order."""
    packs: Numbers
    """The packs that the rules so far have left."""
    at_minimum: Numbers
    """Those that the item would have in an order that reached its supplier's minimum."""
    before_budget: Numbers

    @property
    def own(self) -> Numbers:
        """The packs that the item would order alone."""
        return np.minimum(self.wanted, self.room)


def read_needs(request: Request, aim: Aim) -> Needs:
    terms, stock = request.terms, request.stock
    position = stock.on_hand + stock.on_order + stock.due.before(request.times.cover)
    pack = np.where(terms.pack_size > 0, terms.pack_size, request.step)
    sizes = Rule(np.nan, pack, terms.min_order, np.True_)
    wanted = sizes.packs(aim.level - position, aim.level + abs(position))
    room = packs_within(terms.max_stock - position, pack, sizes.smallest)
    packs = np.minimum(wanted, room) * (terms.on_hold != 1)
    return Needs(aim, position, pack, sizes.smallest, wanted, room, packs, packs, packs)


def packs_within(units: Numbers, pack: Numbers, smallest: Numbers) -> Numbers:
    """The most packs that can be ordered within so many units, of which NaN is any number."""
    packs = round_down(units / pack)
    too_few = without_noise(packs * pack / smallest) < 1
    return np.where(too_few, 0.0, np.where(units == units, packs, np.inf))
