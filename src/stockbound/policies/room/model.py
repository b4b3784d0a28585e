"""Reorder points that keep their promise under the rule by which the stock is really ordered."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.demand import ENDLESS, Demand
from stockbound.bounds.elementwise import ratio
from stockbound.bounds.rounding import round_down, round_up, without_noise
from stockbound.bounds.rows import Numbers, Refusals, as_flag, broadcast, plain, read_level, refuse
from stockbound.bounds.targets import read_targets
from stockbound.policies.batch import Batch
from stockbound.policies.room.inverse import lowest_level, take
from stockbound.policies.room.periods import split
from stockbound.policies.room.rule import Rule, check_amounts
from stockbound.policies.room.service import Flow, Service

_BLOCK = 8192


class StockRoom:
    """The guarantees of a stock room. Make one with :func:`stock_room`.

    ``covered`` is true where the way the stock is run counts; other rows get the papers' answers.
    ``mean`` and ``sd`` are those of demand in the time that the level covers, NaN if not known.
    ``notes`` pairs the rows that a reader should be told something about with the sentence.
    """

    def __init__(self, batch: Batch, demand: Demand, values: list[Numbers]) -> None:
        review, lead_time, described, max_order, quantity, pack, least, lost = values
        self._refusals, self._demand = batch.refusals, demand
        self._index = batch.restore(np.arange(len(review)) * 1.0)
        watched, timed = review == 0, (lead_time > 0) | (described > 0)
        covered = self._covered = watched | (review > 0) & (lead_time >= 0)
        described = np.where(described > 0, described, np.where(timed, lead_time, 1.0))
        unused = ((demand.mean == 0) | (demand.high == 0)) & (timed | (lead_time != 0))
        lead_time = np.where(timed & (lead_time >= 0), lead_time, described)
        self._idle, self._rule = unused, Rule(quantity, pack, least, covered)
        self._periods = periods = split(demand, described, lead_time, review, max_order)
        self._flow = flow = Flow.of(periods, self._rule, lost == 1)
        self._lead = _scaled(demand, lead_time / described)

        times = np.where(covered, (lead_time + review) / described, 1.0)
        self.mean, self.sd = map(batch.restore, (demand.mean * times, demand.sd * np.sqrt(times)))
        self.covered = batch.restore(covered)
        shared = covered & ~unused & (periods.lead_steps > 1) & ~periods.crowded
        notes = {
            "review_period needs a lead_time, so the time between reviews is not covered.": (
                (review > 0) & ~covered
            ),
            "These facts need one period to exceed its share of high, so high is taken as the "
            "limit for each period too.": covered & ~unused & periods.crowded,
            "Without an sd, the plan relies on no period exceeding its share of high.": (
                shared & np.isnan(demand.sd)
            ),
            "The mode counts for the lead time only, as a peak does not carry over to a sum.": (
                covered & ~watched & ~np.isnan(demand.mode)
            ),
            "The sd suggests that customers take more at once than max_order, or come in bursts, "
            "and the guarantee does not cover that.": (
                watched & (demand.sd**2 > 1.5 * max_order * demand.mean)
            ),
            "Orders differ in size because order_qty is not whole packs or is below min_order, "
            "which can take more stock to guarantee.": (
                covered & (quantity > 0) & (flow.divisor < np.minimum(quantity, flow.smallest))
            ),
        }
        self.notes = [(batch.restore(rows), note) for note, rows in notes.items() if rows.any()]

    @np.errstate(all="ignore")
    def reorder_point(
        self,
        *,
        max_shortage: ArrayLike | None = None,
        max_stockout: ArrayLike | None = None,
        fill_rate: ArrayLike | None = None,
    ) -> Numbers:
        """The lowest level, 0 or more, that is proved to meet every target given.

        ``max_shortage`` is the units short for each order placed, and ``max_stockout`` the share
        of orders that arrive after the stock has run short. Without ``order_qty``, this is the
        level to order up to. Round it up before ordering by it.
        """
        index, z, p, fill = broadcast(
            rows=self._index,
            max_shortage=max_shortage,
            max_stockout=max_stockout,
            fill_rate=fill_rate,
        )

        def of(values: Numbers) -> Numbers:
            return np.append(values, 0)[np.nan_to_num(index, nan=-1).astype(int)]

        covered = of(self._covered) == 1
        quantity = np.where(covered | np.isnan(index), 1.0, of(self._rule.order_qty))
        papers = read_targets(z, p, fill, quantity, of(self._flow.lost), self._refusals)
        facts = self._demand
        endless = np.where(self._covered, np.isnan(facts.high) & (facts.sd > 0), facts.endless)
        refuse(self._refusals, ((papers.shortage == 0) | (p == 0)) & (of(endless) > 0), ENDLESS)
        levels = np.full(index.size, np.nan)
        for at, rows in self._blocks(index):
            if not self._covered[rows[0]]:
                most, chance = (np.ravel(target)[at] for target in papers)
                levels[at] = facts[rows].reorder_point(max_shortage=most, max_stockout=chance).worst
            else:
                levels[at] = self._levels(rows, *(np.ravel(x)[at] for x in (z, p, 1 - fill)))
        return plain(levels.reshape(index.shape))

    @np.errstate(all="ignore")
    def fill_rate(self, level: ArrayLike) -> Numbers:
        """The share of demand that is sure to be met from stock, in the long run, at this level."""
        given = read_level(level, np.shape(self._index), self._refusals)
        index = np.where(np.isnan(given), np.nan, self._index)
        unmet = np.full(index.size, np.nan)
        for at, rows in self._blocks(index):
            flow, t = take(self._flow, rows), np.ravel(given)[at]
            if not self._covered[rows[0]]:
                short = self._demand[rows].shortage(t).worst
                unmet[at] = short / (self._rule.order_qty[rows] + flow.lost * short)
                continue
            t = np.where(self._demand.whole_units[rows], round_down(t), t) - flow.shift
            short = self._lead[rows].shortage(t - flow.reach).worst
            direct = np.fmin(
                short / (flow.smallest + flow.lost * short),
                self._lead[rows].stockout_probability(t - flow.reach).worst,
            )
            bound = Service.of(take(self._periods, rows), flow, False).unmet(t)
            bound = np.where(t < 0, np.where(flow.lost, 1.0, bound), np.fmin(bound, direct))
            unmet[at] = np.where(self._idle[rows], 0.0, bound)
        return plain((1 - unmet.clip(0, 1)).reshape(index.shape))

    def _blocks(self, index: Numbers) -> Iterator[tuple[Numbers, Numbers]]:
        """Positions in the answer, with their rows, in blocks that all take the same route."""
        wanted = ~np.isnan(index)
        if self._refusals is not None:
            wanted = wanted & ~self._refusals.mask
        positions = np.flatnonzero(wanted)
        rows = np.ravel(index)[positions].astype(int)
        routes = (self._covered * (1 + self._flow.regular + 2 * self._flow.lost))[rows]
        for route in np.unique(routes):
            found = np.flatnonzero(routes == route)
            for block in np.array_split(found, -(-len(found) // _BLOCK)):
                yield positions[block], rows[block]

    def _levels(self, rows: Numbers, z: Numbers, p: Numbers, unmet: Numbers) -> Numbers:
        flow = take(self._flow, rows)
        service = Service.of(take(self._periods, rows), flow, bool((p == p).any()))
        allowed = flow.smallest * ratio(unmet, 1 - flow.lost * unmet)
        # Each target can also be met by the lead time's own facts, after the largest undershoot.
        routes = (
            (Service.unmet, unmet, {"max_shortage": allowed, "max_stockout": unmet}),
            (Service.shortage, z, {"max_shortage": z}),
            (Service.stockout, p, {"max_stockout": p}),
        )
        level, variance = -flow.shift, service.periods.lead.variance
        for measure, target, direct in routes:
            at = np.flatnonzero((target < np.inf) & ~self._idle[rows])
            found = np.full(len(rows), -np.inf)
            if at.size:
                found[at] = lowest_level(take(service, at), measure, target[at])
            for name, most in direct.items():
                # No distribution makes do with less, by Jensen's and Cantelli's inequalities.
                below = most if name == "max_shortage" else np.sqrt(variance * most / (1 - most))
                floor = np.fmax(self._lead.mean[rows] - below, 0.0)
                if (at := np.flatnonzero(found > flow.reach + floor)).size:
                    lead = self._lead[rows[at]].reorder_point(**{name: most[at]}).worst
                    found[at] = np.fmin(found[at], lead + flow.reach[at])
            level = np.maximum(level, found)
        level = without_noise(level + flow.shift, np.nan_to_num(self._demand.mean[rows]))
        return np.where(self._demand.whole_units[rows], round_up(level), level)


def stock_room(
    demand: Demand,
    *,
    review_period: ArrayLike | None,
    lead_time: ArrayLike | None = None,
    max_order: ArrayLike | None = None,
    order_qty: ArrayLike | None = None,
    pack_size: ArrayLike | None = None,
    min_order: ArrayLike | None = None,
    lost_sales: ArrayLike = False,
    facts_cover: ArrayLike | None = None,
    refusals: Refusals | None = None,
) -> StockRoom:
    """A stock room that is looked at every ``review_period``, and orders as ``order_now`` says.

    ``demand`` has the facts of the lead time, or of ``facts_cover`` periods if that is given.
    Periods are independent and alike. A ``review_period`` of 0 is all the time: it needs no
    ``lead_time``, and ``max_order``, 1 if blank, is the most that one customer takes. A row with no
    ``review_period``, or with one above 0 but no ``lead_time``, gets the papers' answers.

    >>> week = Demand(high=210, mean=70, sd=70**0.5, whole_units=True)
    >>> room = stock_room(week, lead_time=7, review_period=7, order_qty=70)
    >>> room.reorder_point(fill_rate=0.95)
    121.0
    >>> round(room.fill_rate(121), 3)
    0.951
    """
    named = {
        "review_period": review_period,
        "lead_time": lead_time,
        "facts_cover": facts_cover,
        "max_order": max_order,
        "order_qty": order_qty,
        "pack_size": pack_size,
        "min_order": min_order,
    }
    batch = Batch(demand, refusals, **named, lost_sales=as_flag("lost_sales", lost_sales))
    (review, lead, described, most, *others), refusals = batch.values, batch.refusals
    refuse(
        refusals,
        (review < 0) | np.isinf(review),
        "review_period must be a finite time above 0, or 0 for stock that is watched all the time; "
        "it is {}.",
        review,
    )
    used = zip(named, batch.values, strict=False)
    check_amounts(refusals, **{name: np.where(review >= 0, x, np.nan) for name, x in used})
    refuse(refusals, described == 0, "facts_cover must be above 0, or blank for the lead time.")
    refuse(
        refusals,
        (review > 0) & (lead == 0) & np.isnan(described),
        "Facts about a lead time of 0 say nothing of the demand between reviews. Give the facts "
        "and lead_time of a short lead time, such as one period, or plan from a history.",
    )
    refuse(
        refusals,
        (review == 0) & ((most == 0) | (most < 1) & demand.whole_units),
        "max_order is the most that one customer takes, such as 1 for single units; it is {}.",
        most,
    )
    facts, values = batch.accepted(review, lead, described, np.nan_to_num(most, nan=1.0), *others)
    with np.errstate(all="ignore"):
        return StockRoom(batch, facts, values)


def _scaled(demand: Demand, times: Numbers) -> Demand:
    """The facts of ``times`` as long. A row that has none that fit gives NaN."""
    same = times == 1
    return Demand(
        low=demand.low * round_down(times),
        high=demand.high * round_up(times),
        mean=demand.mean * times,
        sd=demand.sd * np.sqrt(times),
        mode=np.where(same, demand.mode, np.nan),
        whole_units=same & demand.whole_units,
        refusals=Refusals(demand.shape),
    )
