"""Stage 4 for rows that draw on each other: tier by tier, from the customers up to the buyers."""

from typing import NamedTuple

import numpy as np

from stockbound.bounds.rounding import multiple, steps_down
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.inputs import Due, Request, Stock
from stockbound.replenishing.network.echelons import usable_echelon_stock
from stockbound.replenishing.network.links import Links
from stockbound.replenishing.network.pooling import Pooled
from stockbound.replenishing.network.sending import share_out
from stockbound.replenishing.network.transfers import Moves, match
from stockbound.replenishing.rules import apply_rules
from stockbound.replenishing.rules.needs import Aim, Needs, read_needs
from stockbound.replenishing.rules.shelf_life import within_shelf_life


class Flows(NamedTuple):
    """What passes between the rows today."""

    below: Numbers
    """The stock in a row's stores or kits that counts in its position."""
    sent: Numbers
    """By a depot, to its stores."""
    unsent: Numbers
    """What a store needs, and its depot lacks."""
    moves: Moves

    @classmethod
    def none(cls, count: int) -> "Flows":
        nothing = np.zeros(0, int)
        below, sent, unsent = np.zeros((3, count))
        return cls(below, sent, unsent, Moves(nothing, nothing, nothing * 1.0))

    @property
    def moved_in(self) -> Numbers:
        return np.bincount(self.moves.taker, self.moves.units, len(self.sent)) + 0.0

    @property
    def moved_out(self) -> Numbers:
        return np.bincount(self.moves.giver, self.moves.units, len(self.sent)) + 0.0


def apply_flows(pooled: Pooled, aim: Aim) -> tuple[Needs, Flows]:
    request, network, count = pooled.request, pooled.network, len(aim.level)
    stock, cover, links = request.stock, request.times.cover, network.links
    own = stock.on_hand + stock.on_order + stock.due.before(cover)
    at_hand = stock.on_hand + stock.due.before(np.full(count, 2e-9))
    flows, packs, depth = Flows.none(count), np.zeros(count), links.depth(count)
    tiers = links.tiers(count)
    useful, kept = _useful(pooled, aim, tiers)

    def as_one(idle: Numbers) -> Request:
        """Each row with all that counts for it as its own stock. The rows ``idle`` do not order."""
        position = multiple(own + flows.moved_in - flows.moved_out + flows.below, 1.0)
        limit = request.terms.max_stock + flows.below + flows.sent
        on_hold = np.where(idle, 1.0, request.terms.on_hold)
        nothing = Due.by_period(np.zeros((0, 0)))
        owed = np.minimum(stock.on_hand, 0)
        return request.with_terms(max_stock=limit, on_hold=on_hold)._replace(
            stock=Stock(owed, nothing, position - owed)
        )

    def needs_now() -> Needs:
        return within_shelf_life(now := as_one(network.is_kit), read_needs(now, aim))

    def transfer(takers: Numbers, givers: Numbers) -> Flows:
        """A giver keeps its level and as much demand again, whatever it has on order."""
        if not network.transfers:
            return flows
        movable = ~(network.is_kit | pooled.added | request.refused)
        keep = np.maximum(aim.level + aim.until(2 * pooled.times.cover) - covered, kept)
        spare = stock.on_hand - flows.moved_out - np.maximum(keep - flows.below, flows.sent)
        spare = steps_down(spare, request.step) * (givers & movable)
        moves = match(request, needs_now(), takers & movable, spare, network.rank)
        return flows._replace(moves=Moves(*map(np.append, flows.moves, moves)))

    covered, pools = aim.until(pooled.times.cover), links.parents(count)
    # A row may give once its own need is known, and take until that need has been passed up.
    flows, done, passed = transfer(~pools, ~pools), ~pools, np.zeros(count, dtype=bool)
    for tier, most in zip(tiers, useful, strict=True):
        needs, child = needs_now(), tier.child
        stores = child[network.depot[child] >= 0]
        if len(stores) and not np.isnan(own).any():
            packs[stores] = share_out(request, network, needs, stores, at_hand)
        units = multiple(packs, needs.pack)[child] * ~pooled.added[child]
        flows.unsent[stores] = multiple(needs.own - packs, needs.pack)[stores]
        counted = steps_down(np.minimum(needs.position[child], most), request.step[child])
        # A kit is not ordered, so nothing else passes its stores' levels on to its components.
        counted -= (aim.level * (network.depot >= 0) * ~pooled.added)[child] * network.is_kit[
            tier.parent
        ]
        flows = flows._replace(
            below=flows.below + tier.total(counted, count),
            sent=flows.sent + tier.total(units, count),
        )
        done, passed[child] = done | (depth == depth[tier.parent[0]]), True
        flows = transfer(done & ~passed, done)

    needs, supplied = apply_rules(as_one(~network.buys), aim), network.depot >= 0
    packs = np.where(supplied, packs + 0 * own, needs.packs)
    lacking = np.where(network.buys, 0, needs.own - packs)
    return needs._replace(
        wanted=needs.wanted - lacking,
        room=needs.room - lacking,
        packs=packs,
        before_budget=np.where(supplied, packs, needs.before_budget),
    ), flows


def _useful(pooled: Pooled, aim: Aim, tiers: list[Links]) -> tuple[list[Numbers], Numbers]:
    """The most of a child's stock that counts: by link of each tier, and then by row."""
    cover, lead = pooled.times.cover, pooled.request.times.lead
    rate, level, most, found = aim.until(cover) / cover, aim.level, np.zeros(len(cover)), []
    for tier in tiers[::-1]:
        found.append(np.ceil(usable_echelon_stock(tier, level, rate, lead) - 1e-9))
        np.maximum.at(most, tier.child, found[-1])
        level = np.where(pooled.network.is_kit, most, level)
    return found[::-1], most
