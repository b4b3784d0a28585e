"""The worst service that a level can give. Each bound is a proof, and the least of them counts.

At a position y, the share of demand that goes short is P(W > y), where W is the demand of a lead
time plus the undershoot. The positions that the rule leaves are what that is averaged over.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.elementwise import ratio
from stockbound.bounds.rounding import round_down
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.periods import Steps
from stockbound.policies.room.rule import Rule
from stockbound.policies.room.stretch import RATES, Layer, Stretch


class Flow(NamedTuple):
    """What the rule does to the position, for flat rows."""

    unit: Numbers
    """1 where positions are whole numbers, so that above a level is a whole unit above; else 0."""
    shift: Numbers
    """The level less the position at or below which an order is placed."""
    reach: Numbers
    """How far below that position an order can be placed."""
    divisor: Numbers
    """Every order is a multiple of it."""
    even: Numbers
    """Positions are spread evenly over this much, or lie higher."""
    smallest: Numbers
    farthest: Numbers
    """The most that is sold in a cycle before its last review period."""
    largest: Numbers
    """The largest order."""
    lost: Any
    regular: Any
    """Whether demand waits, and the even spread is as wide as the smallest order."""

    @classmethod
    def of(cls, periods: Steps, rule: Rule, lost: Any) -> "Flow":
        unit = 1.0 * (periods.whole & (rule.pack % 1 == 0))
        divisor, smallest = rule.divisor(periods.review.high), rule.smallest
        # Packs and minimum orders earn no even spread, as demand often comes in the same sizes.
        lot = np.where(~lost & (divisor * (1 + 1e-9) >= rule.order_qty), rule.order_qty, 0.0)
        even = np.maximum(np.where(unit > 0, round_down(lot), lot), unit)
        farthest = smallest + rule.broken * rule.pack - unit
        reach, regular = periods.review.high - unit, ~lost & (smallest <= np.maximum(even, 1))
        largest = rule.packs(reach + unit * rule.up_to, 0.0) * rule.pack
        sizes = divisor, even, smallest, farthest, largest
        return cls(unit, unit * rule.up_to, reach, *sizes, lost, regular)


class Service(NamedTuple):
    """The bounds of flat rows. Levels here are positions at or below which an order is placed."""

    periods: Steps
    flow: Flow
    waits: tuple[Layer, ...]
    """W, averaged over the even spread, over no spread, and over the smallest order."""
    totals: tuple[Layer, ...]
    """The same for the demand of a lead time and a review period."""

    @classmethod
    def of(cls, periods: Steps, flow: Flow, stockouts: bool) -> "Service":
        """Without ``stockouts``, what only :meth:`stockout` needs is left out."""
        unit, total = flow.unit, periods.lead.plus(periods.review)
        # Whole units take the fraction, which is even and independent, off the undershoot.
        low, high, mean, variance = periods.undershoot()
        under = Stretch(low, high - unit, mean - unit / 2, np.maximum(variance - unit / 12, 0.0))
        wait = periods.lead.plus(under)
        scale = 1 / np.sqrt(periods.lead.variance + variance)
        rates = RATES * scale
        lead, review = periods.growth(rates)
        both = lead + review
        kept = -np.expm1(-review) / np.where(unit > 0, -np.expm1(-rates), rates)
        growth = both + np.log(kept / periods.review.mean) - unit * rates
        widths = (flow.even, unit, flow.smallest)[: 2 if flow.regular.all() else 3]
        waits = tuple(Layer.of(wait, width, scale, growth) for width in widths)
        totals = tuple(Layer.of(total, width, scale, both) for width in widths if stockouts)
        return cls(periods, flow, waits, totals)

    def unmet(self, level: Numbers, roughly: bool = False) -> Numbers:
        """The share of demand that is not met from stock. ``roughly`` tries fewer bounds."""

        def bound(layer: Layer) -> Numbers:
            quick = roughly and layer is not self.waits[0]
            return layer.at(level) if quick else self._unmet(layer, level)

        def settle(spread: Numbers, lowest: Numbers) -> Numbers:
            return np.where(self.flow.lost, ratio(spread, 1 - lowest), spread)

        return self._averaged(bound, self.waits, settle)

    def shortage(self, level: Numbers) -> Numbers:
        """The units short for each order placed."""
        unmet = self.unmet(level)
        return unmet * self._demand_an_order(unmet)

    def stockout(self, level: Numbers) -> Numbers:
        """The share of orders that arrive after the stock has run short."""
        flow, periods = self.flow, self.periods
        unmet = flow.lost * self.unmet(level, roughly=True) if flow.lost.any() else 0.0
        reviews = self._averaged(
            lambda layer: layer.at(level + flow.unit),
            self.totals,
            lambda spread, lowest: spread + unmet * lowest,
        )
        chance = np.where(periods.review_steps > 0, reviews / periods.review.mean, np.inf)
        if not flow.lost.all():
            by_unit = self._unmet(self.waits[1], level) / flow.even
            chance = np.where(flow.lost, chance, np.fmin(chance, by_unit))
        return np.fmin(chance * self._demand_an_order(unmet), 1.0)

    def _averaged(
        self,
        bound: Callable[[Layer], Numbers],
        layers: tuple[Layer, ...],
        settle: Callable[[Numbers, Numbers], Numbers],
    ) -> Numbers:
        """A bound over the positions that the rule leaves. ``settle`` adds the time sold out.

        Whatever the rule, the position is above an even spread over the smallest order, but for
        the share of demand that falls in the review periods that end in an order.
        """
        even = bound(layers[0])
        if len(layers) == 2:
            return even
        flow, review = self.flow, self.periods.review
        lowest = even if (flow.even == flow.unit).all() else bound(layers[1])
        last = review.mean + np.sqrt(review.variance * flow.smallest / review.mean) - flow.unit
        spread = bound(layers[2]) + np.minimum(last, flow.reach) / flow.smallest * lowest
        return np.fmin(even, settle(spread, lowest))

    def _unmet(self, layer: Layer, level: Numbers) -> Numbers:
        periods, unit, width = self.periods, self.flow.unit, layer.width
        lead, review = periods.lead, periods.review
        total, top = lead.plus(review), level + width
        # All that is short by the end of the review period.
        ends = (total.excess(level + unit) + total.excess(top)) / 2
        cover = np.minimum(total.mean_excess(level + unit / 2, width), ends)
        # Steps are alike, so the review period has on average its share of any total.
        share = np.maximum(top * review.mean / lead.mean, width - unit)
        alike = (top * total.beyond(level + unit, share) + cover) / total.mean
        # Steady demand, and the most that the variance of the review period can add.
        even = Stretch(0.0, review.mean, review.mean / 2, review.mean**2 / 12)
        steady = lead.plus(even).beyond(level, width) + review.variance / (2 * review.mean * width)
        alike = np.where(periods.review_steps > 0, alike, 1.0)
        return np.fmin(np.fmin(layer.at(level), cover / review.mean), np.fmin(alike, steady))

    def _demand_an_order(self, unmet: Numbers) -> Numbers:
        """The most that can be asked for, on average, between two orders."""
        flow, review = self.flow, self.periods.review
        served = 1 - flow.lost * unmet
        sold, span, variance = served * review.mean, flow.farthest + review.mean, review.variance
        slack = variance + np.sqrt(variance * (variance + 4 * sold * (span - sold)))
        general = np.minimum(span + slack / (2 * sold), flow.largest) / served
        exact = flow.divisor / (1 - review.excess(flow.divisor) / review.mean)
        return np.where(
            ~flow.lost & (flow.divisor == flow.smallest), np.fmin(general, exact), general
        )
