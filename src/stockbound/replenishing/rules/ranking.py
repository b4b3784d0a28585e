"""Packs in the order of the shortage that they prevent, for the stock that they add.

The unit that lifts a position to y prevents a shortage with the chance P(D > y). For its cost, it
is worth (1 + e^odds) P(D > y), which is 1 at the item's level. Taking every pack whose worth
passes a bar prevents the most shortage that so much stock can (Everett 1963).
"""

from collections.abc import Callable

import numpy as np

from stockbound.bounds.bisection import bracket
from stockbound.bounds.rounding import round_up
from stockbound.bounds.rows import Numbers
from stockbound.replenishing.forecast.quantiles import Quantiles
from stockbound.replenishing.inputs import Request
from stockbound.replenishing.rules.needs import Needs

_HALVINGS = 22
_TURNS = -25.0, 4.0  # the bar is the sinh of a turn: fine near 0, and far enough for any minimum
_REMOTE = 12.0  # log-odds beyond which even a demand that is certain is added to


class Ranking:
    def __init__(self, request: Request, needs: Needs, demand: Quantiles) -> None:
        self._needs, self._demand = needs, demand.minus_uniform(needs.pack - request.step)
        self._top = np.logaddexp(0, needs.aim.log_odds)
        self._fewest = np.round(needs.smallest / needs.pack)
        self._rate = needs.aim.until(request.times.cover) / request.times.cover

    def above(self, bar: Numbers) -> Numbers:
        """The packs whose log worth passes ``bar``. A ``min_order`` goes by its middle one."""
        log_chance = np.minimum(bar - self._top, -1e-300)
        odds = np.log(-np.expm1(log_chance)) - log_chance
        level = self._demand.at(odds) + self._rate * np.maximum(odds - _REMOTE, 0)
        packs = np.ceil((level - self._needs.position) / self._needs.pack)
        taken = (bar < self._top) & (2 * packs >= self._fewest) & (self._rate > 0)
        return np.where(taken, np.maximum(packs, self._fewest), 0)

    def crossing(
        self,
        packs_at: Callable[[Numbers], Numbers],
        enough: Callable[[Numbers], Numbers],
        group: Numbers,
    ) -> tuple[Numbers, Numbers]:
        """For each group, the last packs that are not ``enough``, and the first that are.

        ``packs_at`` gives them for each row's bar, and ``enough`` answers by group.
        """
        low, high = _bisect(lambda turn: enough(packs_at(_bar(turn)[group])), group.max() + 1)
        few, many = packs_at(_bar(low)[group]), packs_at(_bar(high)[group])
        if (many - few <= 1).all():
            return few, many

        def between(share: Numbers) -> Numbers:
            """Where many packs are worth the same, each item takes its share of them."""
            packs = few + round_up((many - few) * share[group])
            return np.where(packs > 0, np.maximum(packs, self._fewest), 0)

        low, high = _bisect(lambda share: enough(between(share)), len(low))
        return between(low), between(high)


def _bar(share: Numbers) -> Numbers:
    return np.sinh(np.interp(share, (0, 1), _TURNS[::-1]))


def _bisect(enough: Callable[[Numbers], Numbers], count: int) -> tuple[Numbers, Numbers]:
    return bracket(enough, np.zeros(count), np.ones(count), _HALVINGS)
