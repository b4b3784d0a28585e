"""Moving what one location can spare to another that would order it.

The largest need takes from the largest excess, and so on down, which makes few moves: the
north-west corner rule of the transportation problem (Dantzig 1951).
"""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import multiple, round_down, round_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import relative
from stockbound.replenishing.rules.needs import Needs

_LEAST_OF_DEMAND = 0.5  # of what the taker sells in a review period
_LEAST_UNITS = 2  # of middling cost


class Moves(NamedTuple):
    giver: Numbers
    taker: Numbers
    units: Numbers


def match(request: Request, needs: Needs, takers: Numbers, spare: Numbers, rank: Numbers) -> Moves:
    """Moves in the taker's packs, within a product, and none that is trivial."""
    aim, times, product, pack = needs.aim, request.times, request.product, needs.pack
    packs = np.minimum(round_up((aim.level - needs.position) / pack), needs.own)
    need = np.where(takers & (packs > 0), packs * pack, 0)
    least = np.maximum(
        _LEAST_OF_DEMAND * aim.until(times.cover) * times.review / times.cover,
        _LEAST_UNITS * request.step / relative(request.terms.unit_cost),
    ) * (1 - 1e-9)
    need, spare = need * (need >= least), np.where((spare > 0) & (need == 0), spare, 0)

    def in_order(units: Numbers, others: Numbers) -> list[int]:
        rows = np.flatnonzero((units > 0) & (np.bincount(product, others)[product] > 0))
        return rows[np.lexsort((rank[rows], aim.level[rows], -units[rows].round(6)))].tolist()

    givers: dict[int, list[int]] = {}
    for row in in_order(spare, need)[::-1]:
        givers.setdefault(product[row], []).append(row)
    moves = []
    for taker in in_order(need, spare):
        stack, passed = givers[product[taker]], []
        while stack and need[taker] >= least[taker] and spare[stack[-1]] >= least[taker]:
            giver = stack.pop()
            units = round_down(min(need[taker], spare[giver]) / pack[taker]) * pack[taker]
            if units >= least[taker]:
                moves.append((giver, taker, units))
                need[taker], spare[giver] = need[taker] - units, spare[giver] - units
            passed.append(giver)
        if passed:
            stack[:] = sorted((row for row in stack + passed if spare[row] > 0), key=spare.item)
    giving, taking, moved = np.reshape(moves, (-1, 3)).T
    return Moves(giving.astype(int), taking.astype(int), multiple(moved, 1.0))
