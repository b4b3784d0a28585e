"""Orders within a budget: the packs that prevent least shortage for their money are cut.

A supplier with a minimum gets the best order that reaches it, if that is worth as much as the
packs that are kept elsewhere, or else nothing.
"""

import numpy as np

from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.quantiles import PROBABILITIES
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.rules.minimums import topped_up
from stockbound.replenishing.rules.needs import Needs, packs_within
from stockbound.replenishing.rules.ranking import Ranking

_ROUNDS = 8  # each spends what the one before left, on packs that are small enough


def within_budget(request: Request, needs: Needs) -> Needs:
    suppliers, of = request.suppliers, request.suppliers.of
    price, budget = np.nan_to_num(request.terms.unit_cost) * needs.pack, request.budget
    if not needs.packs @ price > budget * (1 + 1e-12):
        return needs
    most, kept = needs.packs, 0 * needs.packs
    lump = np.minimum(topped_up(request, needs._replace(room=most), kept), most) * suppliers.bound
    worth, ranking = _log_worth(request, needs, lump), Ranking(request, needs, needs.aim.demand)

    def packs_at(bar: Numbers) -> Numbers:
        packs = np.maximum(ranking.above(bar), lump) * ((bar < worth) | ~suppliers.bound)
        return np.clip(packs, kept, most)

    for _ in range(_ROUNDS):
        # What cannot be afforded whole is out of the running.
        left = budget * (1 + 1e-12) - kept @ price
        afforded = kept * needs.pack + left * needs.pack / np.where(price > 0, price, np.nan)
        most = np.clip(packs_within(afforded, needs.pack, needs.smallest), kept, most)
        most = most * (suppliers.total(np.maximum(lump - kept, 0) * price) <= left)[of]
        if most @ price <= budget * (1 + 1e-12):
            kept = most
            break
        few, many = ranking.crossing(
            packs_at, lambda packs: np.array([packs @ price > budget * (1 + 1e-12)]), 0 * of
        )
        kept = few * suppliers.met(few * needs.pack)[of]
        most = np.where(many > few, kept, most)
    return needs._replace(packs=kept * suppliers.met(kept * needs.pack)[of])


def _log_worth(request: Request, needs: Needs, packs: Numbers) -> Numbers:
    """By row, the mean worth of its supplier's ``packs``, as a ranking counts it."""
    aim, total, cost = needs.aim, request.suppliers.total, np.nan_to_num(request.terms.unit_cost)
    units = packs * needs.pack
    sold = np.clip(aim.demand.outcomes - needs.position[:, None], 0, units[:, None]) @ PROBABILITIES
    worth = total(cost * sold * (1 + np.exp(aim.log_odds))) / (total(cost * units) + 1e-300)
    return np.log(worth + 1e-300)[request.suppliers.of]
