"""Stage 4: what each item needs to reach its level, and the rules that change that.

A rule sees the whole range, so it may join items, as a supplier's minimum or a budget does. Today's
order and both sides of a replay go through ``RULES``.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import round_down, without_noise
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.rule import Rule
from stockbound.replenishing.inputs import Request


class Needs(NamedTuple):
    position: Numbers
    """On hand, and on order to arrive before the order after this one. Later ones cannot serve."""
    pack: Numbers
    """The units in a pack, or the item's step if it has no packs."""
    smallest: Numbers
    """The fewest units that can be ordered."""
    wanted: Numbers
    """The packs that reach the level and ``min_order``."""
    packs: Numbers
    """The packs that the rules so far have left."""


def within_max_stock(request: Request, needs: Needs) -> Needs:
    """No order lifts the position above ``max_stock``, nor is cut to less than its minimum."""
    room = round_down((request.terms.max_stock - needs.position) / needs.pack)
    packs = np.fmin(needs.packs, room)
    too_few = without_noise(packs * needs.pack / needs.smallest) < 1
    return needs._replace(packs=np.where(too_few, 0.0, packs))


RULES: list[Callable[[Request, Needs], Needs]] = [within_max_stock]


def apply_rules(request: Request, level: Numbers) -> Needs:
    terms, stock = request.terms, request.stock
    position = stock.on_hand + stock.on_order + stock.due.before(request.times.cover)
    pack = np.where(terms.pack_size > 0, terms.pack_size, request.step)
    sizes = Rule(np.nan, pack, terms.min_order, np.True_)
    wanted = sizes.packs(level - position, level + abs(position))
    needs = Needs(position, pack, sizes.smallest, wanted, wanted)
    for rule in RULES:
        needs = rule(request, needs)
    return needs
