"""A supplier's order is nothing, or at least its minimum.

The order is topped up with the packs that prevent most shortage until the next one can arrive. It
is placed once that leaves the supplier's items better off than waiting does, by the cost

    sum of unit cost x (E(y - D)+ + e^odds E(D - y)+), at the positions y

For one item that comes in batches, this myopic rule is optimal (Veinott 1965).
"""

import numpy as np

from stockbound.bounds.bisection import bracket
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.quantiles import PROBABILITIES, Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels.allocation import TIE, relative
from stockbound.replenishing.rules.needs import Needs, packs_within
from stockbound.replenishing.rules.ranking import Ranking

_SPREAD_POWER = 0.6  # of time, as which the spread of demand grows
_LONGEST_WAIT = 520.0
_EARLY = 1.05  # an order may cost this much more than waiting, as it also evens out the items


def reach_minimums(request: Request, needs: Needs) -> Needs:
    suppliers, terms = request.suppliers, request.terms
    if not suppliers.bound.any() or np.isnan(needs.position).any():
        return needs
    own, of = needs.packs, suppliers.of
    topped = topped_up(request, needs, own)
    better = _cost(request, needs, topped) < _cost(request, needs, 0 * own) * (_EARLY - TIE)
    # A guarantee for an item holds only if it never waits.
    urgent = suppliers.met(own * needs.pack) | (suppliers.total(own * (terms.each_sku == 1)) > 0)
    go = (better | urgent) & suppliers.met(topped * needs.pack) & (suppliers.total(own) > 0)
    packs = np.where(suppliers.bound, topped * go[of], own)
    return needs._replace(packs=packs, at_minimum=topped, before_budget=packs)


def topped_up(request: Request, needs: Needs, least: Numbers) -> Numbers:
    """At least these packs, and more up to each supplier's minimum, as far as there is room."""
    suppliers, aim, times = request.suppliers, needs.aim, request.times
    of, mean = suppliers.of, aim.until(times.cover)
    until = times.lead + np.maximum(suppliers.cycle(mean / times.cover), times.review)
    later = aim.until(until)
    stretch = (np.maximum(later, mean) + 1e-300) / (mean + 1e-300)
    values = (
        later[:, None] + (aim.demand.values - mean[:, None]) * stretch[:, None] ** _SPREAD_POWER
    )
    ranking = Ranking(request, needs, Quantiles(values, aim.demand.unit))

    def within(most: Numbers) -> tuple[Numbers, Numbers]:
        return ranking.crossing(
            lambda bar: np.clip(ranking.above(bar), least, most),
            lambda packs: suppliers.met(packs * needs.pack),
            of,
        )

    room = np.where(request.terms.on_hold == 1, 0.0, needs.room)
    most = np.where(suppliers.met(least * needs.pack)[of], np.minimum(least, room), room)
    few, first = within(most)
    # The pack that reaches the minimum may be far too large, where lesser ones would do.
    if not (overshot := suppliers.met(first * needs.pack / 1.1)[of] & (first > few)).any():
        return first
    second = within(np.where(overshot, few, most))[1]
    better = _cost(request, needs, second) < _cost(request, needs, first) * (1 - TIE)
    return np.where((better & suppliers.met(second * needs.pack))[of], second, first)


def is_unreachable(request: Request, needs: Needs) -> Numbers:
    """By row, whether empty shelves would not hold its supplier's minimum of what sells."""
    most = packs_within(request.terms.max_stock, needs.pack, needs.smallest).clip(max=1e100)
    selling = (needs.aim.until(request.times.cover) > 0) | (needs.wanted > 0)
    return ~request.suppliers.met(np.maximum(most, needs.own) * needs.pack * selling)[
        request.suppliers.of
    ]


def next_order(request: Request, needs: Needs) -> Numbers:
    """By row, the periods until waiting will cost more than an order now would, if demand is as
    expected. It is a whole number of review periods."""
    of, review = request.suppliers.of, request.times.review
    limit = _cost(request, needs, needs.at_minimum)

    def is_due(reviews: Numbers) -> Numbers:
        then = needs._replace(position=needs.position - needs.aim.until(reviews * review))
        wanted = request.suppliers.total(then.position < needs.aim.level) > 0
        return (wanted & (_cost(request, then, 0 * reviews) > limit))[of]

    most = np.ceil(_LONGEST_WAIT / review)
    halvings = int(np.ceil(np.log2(most.max() + 1)))
    return np.minimum(bracket(is_due, 0 * most, 0 * most + 2**halvings, halvings)[1], most) * review


def _cost(request: Request, needs: Needs, packs: Numbers) -> Numbers:
    """By supplier, of the stock left and the shortage, after ordering these packs."""
    over = (needs.position + packs * needs.pack)[:, None] - needs.aim.demand.outcomes
    left = np.maximum(over, 0) @ PROBABILITIES
    cost = left + np.exp(needs.aim.log_odds) * (left - over @ PROBABILITIES)
    return request.suppliers.total(cost * relative(request.terms.unit_cost) * ~request.refused)
