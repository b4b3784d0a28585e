"""From the facts about one length of time to those of the lead time and of a review period."""

from typing import Any, NamedTuple

import numpy as np

from stockbound.bounds.demand import Demand
from stockbound.bounds.elementwise import ratio
from stockbound.bounds.facts import FAR
from stockbound.bounds.rounding import round_down, round_up
from stockbound.bounds.rows import Numbers
from stockbound.policies.room.stretch import Stretch

_SLACK = 1 + 1e-9


class Steps(NamedTuple):
    """Demand as a sum of independent steps that are alike, for flat rows."""

    lead: Stretch
    review: Stretch
    """What is taken between two looks at the stock or, watched all the time, by one customer."""
    step: Stretch
    lead_steps: Numbers
    review_steps: Numbers
    """0 where only the high of ``review`` is known, which then stands in for it."""
    whole: Any
    """Whether ``review`` is a whole number."""
    crowded: Any
    """Whether the facts need a step to exceed its share of their range."""

    def growth(self, rates: Numbers) -> tuple[Numbers, Numbers]:
        """The most that log E exp(rate X) can be, for the lead time and for a review period.

        The worst step is on two points, one of them its high (Bennett's lemma).
        """
        _, high, mean, variance = self.step
        gap = high - mean
        odds = np.log(ratio(variance, gap * gap))
        each = np.logaddexp(-rates * ratio(variance, gap), odds + rates * gap)
        each += rates * mean - np.logaddexp(0, odds)
        review = np.where(self.review_steps > 0, self.review_steps * each, rates * self.review.high)
        return self.lead_steps * each, review

    def undershoot(self) -> Stretch:
        """The demand that goes before a random unit within its review period."""
        _, high, mean, variance = self.review
        gap = self.step.high - self.step.mean
        third = self.review_steps * self.step.variance * (gap - ratio(self.step.variance, gap))
        lump = variance / mean
        spread = third / (3 * mean) + variance / 2 + mean * mean / 12 - lump * lump / 4
        return Stretch(0 * mean, high, (mean + lump) / 2, np.maximum(spread, 0.0))


def split(
    demand: Demand, described: Numbers, lead_time: Numbers, review: Numbers, max_order: Numbers
) -> Steps:
    """``demand`` has the facts of a time ``described``. ``review`` 0 is all the time."""
    whole, known, watched = demand.whole_units, ~np.isnan(demand.mean), review == 0
    # Without a mean, demand that is always at its high is the worst.
    mean = np.where(known, np.fmin(np.maximum(demand.mean, demand.low), demand.high), demand.high)
    variance = np.where(known, demand.most_variance, 0.0)
    low, high = demand.low, np.where(np.isnan(demand.high), FAR * (mean + demand.sd), demand.high)

    step = np.minimum(described, np.where(lead_time > 0, lead_time, np.inf))
    step = np.where(watched, step, np.minimum(np.minimum(step, review), 1.0))
    share = step / described
    least = np.where(whole, round_up(low * share) / share, low)
    most = np.where(whole, round_down(high * share) / share, high)
    fits = share * (mean - least) * (most - mean) * _SLACK >= np.nan_to_num(demand.sd) ** 2
    crowded = (share < 1) & np.where(known, ~fits | (least > most), (most == 0) | (least > most))
    variance = np.minimum(variance, np.where(crowded, 1.0, share) * (mean - low) * (high - mean))

    def over(time: Numbers) -> Stretch:
        times, certain = time / described, known & (variance == 0)
        top = high * np.where(crowded, round_up(times), times)
        bottom = low * np.where(crowded, round_down(times), times)
        centre = np.where(known, mean * times, top)
        return Stretch(bottom, np.where(certain, centre, top), centre, variance * times)

    between, stand_in = over(review), watched | ~known
    top: Numbers = np.where(watched, max_order, between.high)
    part = between.mean % 1
    possible = np.where(stand_in, top >= 1, between.variance * _SLACK >= part * (1 - part))
    whole = whole & possible | watched & (max_order == 1)
    top = np.where(whole, round_down(top), top)
    certain: tuple[Numbers, ...] = top, top, top, 0.0
    parts = zip(certain, between._replace(high=top), strict=True)
    between = Stretch(*(np.where(stand_in, one, other) for one, other in parts))
    steps = lead_time / step, np.where(stand_in, 0.0, review / step)
    return Steps(over(lead_time), between, over(step), *steps, whole, crowded)
