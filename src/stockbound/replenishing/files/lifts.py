"""What was learnt of each promotion, for the planner to read."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from stockbound.replenishing.files.promotions import Promotions, flag_name
from stockbound.replenishing.forecast.lifts import Lift
from stockbound.replenishing.inputs import PRICE
from stockbound.tables.history.model import Floats
from stockbound.words import first_few

_NEW = "never seen before, so nothing is added"


class LineLifts(NamedTuple):
    """One entry a line of the table of promotions."""

    names: list[str]
    lift: Floats
    """The share that it adds to demand while it is on, on average over its items."""
    basis: list[str]
    """Where that comes from, or why the line was not used."""


class Shown(NamedTuple):
    lines: LineLifts
    unknown: dict[int, str]
    """By row of the stages, a promotion within its cover of which nothing is known."""
    words: str


def show_lifts(
    promotions: Promotions, lifts: Mapping[str, Lift], now: float, ends: Floats, past: int
) -> Shown:
    """``now`` and the ``ends`` of the items' cover count periods, of which ``past`` are history."""
    _, names, left_out, line, item, period, share, cut, uplift = promotions
    size, known = np.zeros(len(line)), uplift == uplift
    if PRICE in lifts and lifts[PRICE].seen:
        size, known = np.nan_to_num(cut) * lifts[PRICE].size[item], known | (cut == cut)
    distinct, code = np.unique(names, return_inverse=True)
    for at, name in enumerate(map(flag_name, distinct.tolist())):
        if name in lifts and lifts[name].seen:
            cells = code[line] == at
            size[cells] += lifts[name].size[item[cells]]
            known |= cells
    lift = np.where(uplift == uplift, uplift, np.expm1(size))

    def mean(values: Any, group: Any, count: int) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.bincount(group, share * values, count) / np.bincount(group, share, count)

    own, new = (mean(x, line, len(names)) for x in (uplift == uplift, ~known & (period >= past)))
    basis = np.select([own > 0, new > 0], ["your uplift", _NEW], "learnt from the history").tolist()
    basis = [f"Not used. {left_out[at]}" if at in left_out else b for at, b in enumerate(basis)]
    soon = np.flatnonzero(~known & (period + 1 > now) & (period < ends[item]))
    unknown = {int(item[at]): names[line[at]] or "a new price" for at in soon}

    totals = (mean(x, code[line], len(distinct)).tolist() for x in (lift, known))
    said = [
        f"{name} {average:+.0%}" if seen else f"{name} not known"
        for name, average, seen in zip(distinct.tolist(), *totals, strict=True)
        if name and average == average
    ]
    words = f"What promotions add while they are on: {first_few(said, 20)}." * bool(said)
    if PRICE in lifts and lifts[PRICE].seen:
        elasticity = lifts[PRICE].size[np.unique(item[cut == cut])].mean()
        words += f" A price 10% lower adds {0.9**-elasticity - 1:.0%}."
    return Shown(LineLifts(names, mean(lift, line, len(names)), basis), unknown, words.strip())
