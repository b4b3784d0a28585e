"""What a replenishment found. Figures that few callers need are worked out when asked for."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stockbound.bounds.rounding import multiple, steps_down
from stockbound.bounds.rows import Numbers
from stockbound.demand.history import per_sku
from stockbound.replenishing.basis import describe
from stockbound.replenishing.forecast.distribution import forecast_moments
from stockbound.replenishing.forecast.lifts import Lift
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.levels import guarantee
from stockbound.replenishing.levels.allocation import relative
from stockbound.replenishing.levels.targets import Curve, service_curve
from stockbound.replenishing.network.kits import can_make
from stockbound.replenishing.network.transfers import Moves
from stockbound.replenishing.projection import runs_out
from stockbound.replenishing.rules import minimums, shelf_life
from stockbound.replenishing.signs import is_unusual, read_signs
from stockbound.replenishing.stages import run_stages

_SHORTEST_HORIZON = 12


class Replenishment:
    """The answer of :func:`replenish`: one value an item, or plain numbers for a single item.

    A refused row has NaN, False or 0. So has whatever needs the stock, if none was given.
    """

    def __init__(self, request: Request) -> None:
        demand, levels, needs, orders, self._flows, pooled = run_stages(request)
        self._listed, self._origin = request._replace(history=None), np.arange(len(levels.values))
        later = request.stock.due.before(request.times.cover + np.inf)
        later -= request.stock.due.before(request.times.cover)
        self._stocked = request = request if pooled is None else pooled.request
        self._serves, usual = ~request.refused, levels.usual
        if pooled:
            request, self._origin = request._replace(times=pooled.times), pooled.origin
            self._serves = pooled.serves
            usual = np.where(pooled.network.depot < 0, usual, levels.values)
        signs = read_signs(request, demand.model)
        self._request, self._stocked = (r._replace(history=None) for r in (request, self._stocked))
        self._demand, self._levels, self._periods = demand, levels, request.history.shape[1]

        terms, stock, cover = request.terms, request.stock, request.times.cover
        level, position, cut = levels.values, needs.position, needs.room < needs.wanted
        spare = position - usual - np.maximum(needs.smallest, demand.mean)
        spare -= demand.overshoot - demand.own_overshoot
        self._needs, asking = needs, request.suppliers.total(needs.own * (terms.on_hold != 1)) > 0
        waits = asking & (request.suppliers.total(needs.before_budget) == 0)

        self.order_now = self._shaped(orders.units)
        """Units to order, in whole packs, at least ``min_order``, and within ``max_stock``."""
        self.order_packs = self._shaped(orders.packs)
        """NaN where there is no pack size."""
        self.order_value = self._shaped(orders.value)
        """NaN where there is no unit cost."""
        self.top_up = self._shaped(multiple((needs.packs - needs.own).clip(0), needs.pack))
        """The units of the order that are there to reach the supplier's minimum."""
        self.waiting = self._shaped(waits[request.suppliers.of])
        """Whether its supplier's items need something, but too little for an order yet."""
        self.held_back = self._shaped(multiple(needs.before_budget - needs.packs, needs.pack))
        """The units that the budget cut."""
        self.cover = self._shaped(cover)
        """The lead time and the review period together."""
        self.order_up_to = self._shaped(level)
        self.position = self._shaped(position)
        """On hand, and on order to arrive within the lead time and review period."""
        self.due_later = self._shaped(later)
        """Units on order that arrive after that, and so are not in the position."""
        self.forecast = self._shaped(demand.mean)
        """Demand expected in the lead time and review period together."""
        self.spread = self._shaped(demand.moments.sd)
        """The standard deviation of that demand."""
        spare = spare * ~pooled.network.is_kit if pooled else spare
        left = stock.on_hand - self._flows.sent - self._flows.moved_out
        self.excess = self._shaped(steps_down(np.minimum(spare, left), request.step).clip(0))
        """Units on hand beyond the level and another ``forecast``, or the least order if more."""
        self.capped = self._shaped(cut | levels.capped)
        """Whether ``max_stock`` cut the level or the order."""
        self.dead = self._shaped(signs.dead)
        """Whether nothing sold in the last 12 months, 26 weeks or 182 days observed."""
        self.jump = self._shaped(signs.jump)
        """1 or -1 where the last three periods were far above or below those before, or else 0."""
        self.thin = self._shaped(signs.thin)
        """Whether fewer than 12 periods, or twice those forecast, were seen since the launch."""
        self.most_sold = self._shaped(signs.most_sold)
        """The most that ever sold in a time as long as the cover."""
        self.unusual = self._shaped(is_unusual(request, orders.units, signs.most_sold))
        """Whether the order is more than three times that."""
        self._reached = np.where(
            cut, np.fmin(levels.usual, position + needs.own * needs.pack), levels.usual
        )
        # An order that max_stock cuts short cannot be relied on to reach the level.
        self._sure = np.fmin(
            level, np.maximum(terms.max_stock - needs.smallest + demand.model.sales.unit, 0)
        )

    @cached_property
    def basis(self) -> str:
        """In words, what the service rests on."""
        terms = self._request.terms
        asked = 1 - terms.max_stockout if self._levels.calibration.by_cycle else terms.fill_rate
        shortfall = np.fmin.reduce(asked) - self.expected_service
        return describe(
            self._request,
            self._demand.model,
            self._levels.calibration,
            shortfall,
            self.service_range,
        )

    @cached_property
    def worst_fill_rate(self) -> Numbers:
        """What the level guarantees for any demand with this forecast and spread.

        Periods are taken as independent and alike. NaN where no demand is forecast.
        """
        worst = guarantee.worst_fill_rate(self._request, self._demand, self._sure)
        return self._shaped(np.where(self._serves, worst, np.nan))

    @cached_property
    def expected_fill_rate(self) -> Numbers:
        """What the level gives under the forecast distribution, with backorders.

        With lost sales it errs low. NaN where no demand is forecast.
        """
        unmet = np.minimum(self._demand.unmet(self._reached), 1)
        return self._shaped(np.where(self._serves & (self._demand.mean > 0), 1 - unmet, np.nan))

    @cached_property
    def runs_out(self) -> Numbers:
        """The period, from 1, in which stock is expected to run out before this order arrives."""
        stock = self._request.stock
        stock = stock._replace(on_hand=stock.on_hand + self._flows.below)
        first = runs_out(
            self._request.times.lead, stock, self._demand.until, self._demand.model.sales.unit
        )
        return self._shaped(np.where(self._serves, first, np.nan))

    @cached_property
    def lost_before_arrival(self) -> Numbers:
        """With lost sales, the units by which the level is lower because it is about to run out."""
        lowered = (self._levels.usual - self._levels.values).clip(0)
        return self._shaped(lowered * self._request.projects_lost_sales) * (self.runs_out > 0)

    @cached_property
    def to_stores(self) -> Numbers:
        """The units that a depot sends now."""
        return self._shaped(self._flows.sent + 0 * self._needs.position)

    @cached_property
    def depot_short(self) -> Numbers:
        """The units that a store needs, and its depot lacks."""
        return self._shaped(self._flows.unsent)

    @cached_property
    def stock_below(self) -> Numbers:
        """The part of the position that is in a depot's stores, or in a component's kits."""
        return self._shaped(self._flows.below)

    @property
    def moves(self) -> Moves:
        """The transfers, as arrays of each one's ``giver`` and ``taker`` row, and its ``units``."""
        return self._flows.moves

    @cached_property
    def transfer_in(self) -> Numbers:
        """The units that other locations give it. They count in its position."""
        return self._shaped(self._flows.moved_in)

    @cached_property
    def transfer_out(self) -> Numbers:
        """The units that it gives."""
        return self._shaped(self._flows.moved_out)

    @cached_property
    def can_make(self) -> Numbers:
        """For a kit, how many could be made of the components on hand, if no other kit were."""
        request = self._listed
        made = can_make(request, request.network) if request.network else request.step * np.nan
        return self._shaped(made)

    @cached_property
    def may_expire(self) -> Numbers:
        """The units of the order that a pack or a minimum forces, and that may not sell in time."""
        return self._shaped(shelf_life.may_expire(self._stocked, self._needs))

    @cached_property
    def expiry_cost(self) -> Numbers:
        """What those units cost."""
        return self.may_expire * self._shaped(self._request.terms.unit_cost)

    @cached_property
    def short_lived(self) -> Numbers:
        """Whether its shelf life holds the level down."""
        most = shelf_life.highest_level(self._stocked, self._demand.until)
        return self._shaped((self._levels.values >= most) & (self._demand.mean > 0))

    @cached_property
    def next_order(self) -> Numbers:
        """Where the supplier is ``waiting``, the periods until its order is probably due."""
        if not np.any(self.waiting):
            return self._shaped(self._reached * np.nan)
        periods = minimums.next_order(self._request, self._needs)
        return self._shaped(np.where(self.waiting, periods, np.nan))

    @cached_property
    def unreachable(self) -> Numbers:
        """Whether ``max_stock`` leaves no room for the supplier's minimum, even with no stock."""
        return self._shaped(minimums.is_unreachable(self._request, self._needs))

    @cached_property
    def budget_shortfall(self) -> float:
        """The share of a review period's demand that is expected to be short for the budget."""
        needs, demand = self._needs, replace(self._demand, overshoot=0 * self._reached)
        before, after = (
            np.minimum(demand.unmet(needs.position + packs * needs.pack), 1)
            for packs in (needs.before_budget, needs.packs)
        )
        size = demand.mean * demand.review_share * relative(self._request.terms.unit_value)
        size *= ~self._request.refused & (network.buys if (network := self._request.network) else 1)
        return float(np.nan_to_num(after - before) @ size / (size.sum() + 1e-300))

    @cached_property
    def forecast_by_period(self) -> Numbers:
        """A column for each coming period: 12, or as many as the longest forecast covers."""
        horizon = max(_SHORTEST_HORIZON, int(np.ceil(self._request.times.cover.max())))
        return self._shaped(np.diff(self._demand.until.totals[:, : horizon + 1]))

    @cached_property
    def outliers(self) -> Numbers:
        """Shaped like the history: the figures that the forecast did not believe."""
        return self._shaped(self._demand.model.outliers(self._periods))

    @cached_property
    def lifts(self) -> dict[str, Lift]:
        """By promotion, each item's log lift, or its elasticity for the price."""
        return self._demand.model.factors.lifts

    @cached_property
    def promotion_lift(self) -> Numbers:
        """The share by which planned prices and promotions raise the forecast."""
        request, model = self._request, self._demand.model
        plain = replace(
            model, factors=model.factors._replace(promotion=np.ones((len(request.step), 0)))
        )
        usual, lifted = (
            forecast_moments(m, request.times.cover, request.gap)[1].mean for m in (plain, model)
        )
        lift = np.where(
            (usual > 0) & np.isnan(request.terms.forecast), lifted / (usual + 1e-300) - 1, 0.0
        )
        return self._shaped(lift.round(12))

    @property
    def service_measure(self) -> str:
        """What ``expected_service`` and ``curve`` count."""
        return "cycles without a stock-out" if self._levels.calibration.by_cycle else "fill rate"

    @cached_property
    def expected_service(self) -> float:
        """For the whole range, at these levels. NaN where no demand is forecast."""
        return self._levels.calibration.service(self._levels.usual)

    @cached_property
    def service_range(self) -> tuple[float, float]:
        """Where the service of the next dozen periods falls, about four times in five."""
        return self._levels.calibration.service_range(self._levels.usual)

    def service_by(self, value: ArrayLike) -> float:
        """The range's fill rate to expect, if each item's unit counts ``value``; 1 gives units."""
        value = per_sku("value", value, len(self._listed.refused))[self._origin]
        return self._levels.calibration.weighted_by(value).service(self._levels.usual)

    @cached_property
    def lost_by_period(self) -> Numbers:
        """The units probably lost in each sold-out period. NaN if ``sold_out`` was not given."""
        return self._shaped(self._lost)

    @cached_property
    def probably_lost(self) -> Numbers:
        """Those units, over the whole history."""
        return self._shaped(self._lost.sum(1))

    @cached_property
    def _lost(self) -> Numbers:
        if self._request.sold_out is None:
            return np.broadcast_to(np.nan, (len(self._reached), self._periods))
        lost = self._demand.model.lost()
        return np.pad(lost, ((0, 0), (self._periods - lost.shape[1], 0)))

    @cached_property
    def curve(self) -> Curve:
        """Service against stock and money, with today's choice. A depot's stock is not in it."""
        request = self._request._replace(refused=~self._serves)
        return service_curve(request, self._demand, self._levels)

    def _shaped(self, values: Numbers) -> Numbers:
        blank = np.nan if values.dtype.kind == "f" else values.dtype.type(0)
        refused = self._listed.refused
        values = np.where(refused, blank, values[: len(refused)].T).T
        if not self._request.single:
            return values
        return values[0] if values.ndim > 1 else values[0].item()
