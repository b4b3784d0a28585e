"""The one simulator of a stock room, for ``sb.simulate``, the backtest and the replay."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from stockbound.bounds.bisection import bracket
from stockbound.bounds.rounding import round_down
from stockbound.bounds.rows import Numbers

_HALVINGS = 18


class Outcome(NamedTuple):
    """Each item's totals over the periods that count."""

    demand: Numbers
    short: Numbers
    cycles: Numbers
    """Periods in which an order arrived."""
    stockouts: Numbers
    """Those of them in which it arrived after the stock had run short."""
    periods: Numbers
    short_periods: Numbers
    mean_stock: Numbers
    """On the shelf at the end of a period."""


class Room:
    """A stock room that is looked at when a period starts, once in each review period.

    ``demand`` and ``lead_times`` have a row an item and a column a period. Demand is spread evenly
    within a period; NaN is none, and the period does not count. An order takes the lead time of
    the period in which it is placed, so orders may cross. Two that fall in one period arrive
    together, at their mean time.
    """

    def __init__(
        self, demand: Numbers, lead_times: Numbers, review: Numbers, lost: Numbers, on_hand: Numbers
    ) -> None:
        self._demand, self._lead_times = demand.T.copy(), lead_times
        self._review, self._lost = np.fmax(review, 1.0), lost
        self._arriving, self._timed = np.zeros((2, len(self._demand) + 1, len(on_hand)))
        self.now = 0
        self.on_hand, self.position = on_hand.copy(), on_hand.copy()
        """What a policy may look at. Negative stock is demand still owed."""

    @classmethod
    def copies(
        cls, demand: Numbers, lead: Numbers, review: Numbers, lost: Numbers, on_hand: Numbers
    ) -> "Room":
        """The items once for each row of ``on_hand``, to run several policies side by side."""
        demand = np.tile(demand, (len(on_hand), 1))
        lead, review, lost = (np.tile(each, len(on_hand)) for each in (lead, review, lost))
        lead_times = np.broadcast_to(lead[:, None], demand.shape)
        return cls(demand, lead_times, review, lost, on_hand.ravel())

    def expect(self, units: Numbers, time: Numbers) -> None:
        """Put ``units`` on order, to arrive ``time`` from now."""
        wait = round_down(time)
        at = np.minimum(self.now + wait, len(self._demand)).astype(int), np.arange(len(units))
        self._arriving[at] += units
        self._timed[at] += units * np.maximum(time - wait, 0.0)
        self.position = self.position + units

    @property
    def at_hand(self) -> Numbers:
        """The stock with what is there at the very start of this period."""
        return self.on_hand + self._arriving[self.now] * (self._timed[self.now] == 0)

    def older_than(self, periods: Numbers) -> Numbers:
        """The stock that came at least so long ago, if the oldest is sold first. NaN is never."""
        age = self.now - np.arange(self.now)[:, None]
        fresh = (self._arriving[: self.now] * (age < periods)).sum(0)
        return np.maximum(self.on_hand - fresh, 0) * (self.now >= periods)

    def take(self, units: Numbers) -> None:
        """Remove ``units`` of that, which are sent elsewhere or thrown away."""
        self.on_hand, self.position = self.on_hand - units, self.position - units

    def due_within(self, periods: Numbers) -> Numbers:
        """The units that arrive in each item's next ``periods``, whose last axis is the items."""
        coming = self._arriving[self.now : self.now + periods.max()].cumsum(0)
        coming = np.pad(coming, ((1, 0), (0, 0)))
        return np.take_along_axis(coming, np.minimum(periods, len(coming) - 1), 0)

    def run(self, policy: Callable[["Room"], Numbers], warm_up: int = 0) -> Outcome:
        """``policy`` gives the units to order now. The first ``warm_up`` periods do not count."""
        totals = np.zeros((len(Outcome._fields), len(self.on_hand)))
        for period in self.periods(policy):
            totals += (period.periods & (self.now >= warm_up)) * np.array(period)
        with np.errstate(invalid="ignore"):
            return Outcome(*totals)._replace(mean_stock=totals[-1] / totals[-3])

    def periods(self, policy: Callable[["Room"], Numbers]) -> Iterator[Outcome]:
        """Run under ``policy``, and give the outcome of each period as it ends."""
        lost, ran_short = self._lost, np.zeros(len(self.on_hand), dtype=bool)
        for now, asked in enumerate(self._demand):
            self.now = now
            counts, asked = ~np.isnan(asked), np.nan_to_num(asked)
            self.expect(self.looks() * policy(self), self._lead_times[:, now])
            net, delivery = self.on_hand, self._arriving[now]
            noise = 1e-12 * (abs(net) + abs(self.position))
            arrives, short, late = delivery > 0, 0 * net, ran_short
            early = self._timed[now] / np.where(arrives, delivery, 1.0)
            for part, after in ((early * asked, delivery), ((1 - early) * asked, None)):
                missed = np.maximum(part - np.maximum(net, 0.0), 0.0)
                missed *= missed > noise
                short, net = short + missed, net - part + lost * missed
                ran_short = np.where(lost, ran_short | (missed > 0), net < -noise)
                if after is not None:
                    net, late, ran_short = net + after, ran_short & arrives, ran_short & ~arrives
            self.on_hand, self.position = net, self.position - asked + lost * short
            yield Outcome(asked.clip(0), short, arrives, late, counts, short > 0, net.clip(0))

    def looks(self) -> Numbers:
        """The items whose review falls in this period."""
        return round_down(self.now / self._review) > round_down((self.now - 1) / self._review)


def draw_lead_times(mean: Numbers, sd: Numbers, periods: int, seed: int = 0) -> Numbers:
    """By item and period, the lead time of an order: a seeded gamma draw where ``sd`` is given."""
    times = np.broadcast_to(mean[:, None], (len(mean), periods))
    if (varies := (sd > 0) & (mean > 0)).any():
        times, shape = times.copy(), ((mean[varies] / sd[varies]) ** 2)[:, None]
        times[varies] *= np.random.default_rng(seed).gamma(shape, 1 / shape, times[varies].shape)
    return times


def in_hindsight(
    service: Callable[[float], float], asked: float, low: float, high: float
) -> float | None:
    """The least setting of a rule whose service reaches ``asked``, by bisection; or None."""
    if not service(high) >= asked:
        return None
    return float(bracket(lambda setting: service(setting) >= asked, low, high, _HALVINGS)[1])
