"""No more is ordered than is expected to sell before it expires, unless a minimum forces that.

The oldest stock is sold first, so a delivery serves the demand that the position leaves over, from
its arrival until its shelf life ends (Nahmias 1982).
"""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.rounding import multiple, round_down, steps_down, steps_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.projection import at_the_end, intervals_until
from stockbound.replenishing.rules.needs import Aim, Needs

_ANY = 1e100  # packs


def within_shelf_life(request: Request, needs: Needs) -> Needs:
    if not (request.terms.shelf_life > 0).any():
        return needs
    fresh = sellable(request, needs.aim, needs.position)
    most = np.maximum(round_down(fresh / needs.pack), np.round(needs.smallest / needs.pack))
    wanted = np.fmin(needs.wanted, np.where(fresh == 0, 0, most)) + 0 * needs.wanted
    # A supplier's minimum is made up of what keeps, as far as that can reach it.
    unforced = np.where(fresh < needs.smallest, 0, most)
    room = np.fmin(needs.room, np.maximum(wanted, unforced))
    selling = (needs.aim.until(request.times.cover) > 0) | (wanted > 0)
    enough = request.suppliers.met(room.clip(max=_ANY) * needs.pack * selling)[request.suppliers.of]
    packs = np.minimum(needs.packs, wanted)
    return Needs(*needs[:4], wanted, np.where(enough, room, needs.room), packs, packs, packs)


def highest_level(request: Request, until: Callable[[Numbers], Numbers]) -> Numbers:
    """The demand expected until a delivery expires, in whole steps. NaN if it keeps."""
    life = request.terms.shelf_life
    demand = until(request.times.lead + np.nan_to_num(life)) + 0 * life
    return steps_down(demand + request.step / 2, request.step)


def sellable(request: Request, aim: Aim, position: Numbers) -> Numbers:
    """The units of an order that are expected to sell in time.

    Of the demand before it arrives, only customers who are already waiting are counted on.
    """
    stock, times = request.stock, request.times
    elsewhere = position - stock.on_hand - stock.due.before(times.cover)
    lead_time = intervals_until(times.lead, stock._replace(on_order=elsewhere), aim.until)
    taken = position + steps_down(at_the_end(lead_time).unmet + request.step / 2, request.step)
    return np.maximum(highest_level(request, aim.until) - taken, 0)


def may_expire(request: Request, needs: Needs) -> Numbers:
    """The units of the order beyond those. NaN without a shelf life."""
    beyond = multiple(needs.packs, needs.pack) - sellable(request, needs.aim, needs.position)
    return steps_up(np.maximum(beyond, 0), request.step)
