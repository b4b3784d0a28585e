"""What a depot sends. If it has too little, each pack goes where it prevents most shortage."""

from types import SimpleNamespace

import numpy as np

from stockbound.bounds.rows import Numbers, rows_of
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.network.links import Network
from stockbound.replenishing.rules.needs import Aim, Needs, packs_within
from stockbound.replenishing.rules.ranking import Ranking

_ROUNDS = 8  # each shares out what the one before left, among the packs that are small enough


def share_out(
    request: Request, network: Network, needs: Needs, stores: Numbers, stock: Numbers
) -> Numbers:
    """The packs that each of the rows ``stores`` gets. ``stock`` is what each depot can send."""
    packs, stock = needs.own.copy(), np.maximum(stock, 0) * (1 + 1e-12)
    packs[request.terms.on_hold == 1] = 0
    rows, kept, most = stores, np.zeros(len(packs)), packs
    for _ in range(_ROUNDS):
        depot, pack = network.depot[rows], needs.pack[rows]
        left = stock - np.bincount(depot, kept[rows] * pack, len(stock))
        fit = packs_within(kept[rows] * pack + left[depot], pack, needs.smallest[rows])
        most[rows] = np.clip(fit, kept[rows], most[rows])
        short = (np.bincount(depot, most[rows] * pack, len(stock)) > stock)[depot]
        kept[rows[~short]] = most[rows[~short]]
        if not len(rows := rows[short]):
            break
        kept[rows] = _best(request, network, needs, rows, kept[rows], most[rows], stock)
    return kept[stores]


def running_total(values: Numbers, group: Numbers) -> Numbers:
    """Within each group, whose rows are next to each other and in rising order of ``group``."""
    total = values.cumsum()
    return total - (total - values)[np.searchsorted(group, group)]


def _best(
    request: Request,
    network: Network,
    needs: Needs,
    rows: Numbers,
    least: Numbers,
    most: Numbers,
    stock: Numbers,
) -> Numbers:
    depots, group = np.unique(network.depot[rows], return_inverse=True)
    ranking, pack, stock = _ranking(request, needs, rows), needs.pack[rows], stock[depots]
    few, many = ranking.crossing(
        lambda bar: np.clip(ranking.above(bar), least, most),
        lambda packs: np.bincount(group, packs * pack) > stock,
        group,
    )
    # Where the last packs are worth the same, the store that is furthest below its level is first.
    below = (needs.aim.level - needs.position)[rows] - few * pack
    order = np.lexsort((network.rank[rows], pack, needs.aim.level[rows], -below.round(6), group))
    left = stock - np.bincount(group, few * pack)
    fits = running_total(((many - few) * pack)[order], group[order]) <= left[group[order]]
    few[order[fits]] = many[order[fits]]
    return few


def _ranking(request: Request, needs: Needs, rows: Numbers) -> Ranking:
    """Of these rows alone, which are mostly a few of many."""
    aim, cover = needs.aim, request.times.cover
    rate, demand = (aim.until(cover) / cover)[rows], aim.demand.rows(rows)
    aim = Aim(aim.level[rows], aim.log_odds[rows], demand, lambda time: rate * time)
    terms = SimpleNamespace(**{name: term[rows] for name, term in vars(request.terms).items()})
    some = request._replace(
        times=rows_of(request.times, rows), terms=terms, step=request.step[rows]
    )
    return Ranking(some, Needs(aim, *(each[rows] for each in needs[1:])), demand)
