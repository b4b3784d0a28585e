"""Four kinds of business, each run through files and the log for up to two years."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from harness import check

from .data import DataSet
from .policies import FILL_RATE, from_files
from .rival import YEAR, Frontier, hindsight, safety_factors
from .running import Options, geometric_mean, print_table
from .simulator import Score, State, StockRoom, steady_pipeline


class Timing(NamedTuple):
    review_period: int
    shortest_lead: int
    longest_lead: int


KINDS = {
    "shop": {"day": Timing(7, 3, 14), "week": Timing(1, 1, 4), "month": Timing(1, 1, 3)},
    "wholesaler": {"week": Timing(1, 2, 6), "month": Timing(1, 1, 3)},
    "importer": {"day": Timing(28, 56, 112), "week": Timing(4, 8, 16), "month": Timing(1, 3, 5)},
    "fresh": {"day": Timing(1, 1, 3)},
}
ITEMS, REVIEWS = 200, 40
CREDIT_UP_TO = FILL_RATE + 0.02
"""Service above this was not asked for, so it excuses no stock."""


def suits(data: DataSet, kind: str) -> bool:
    """Whether the last two fifths of the data hold two lead times and a review period."""
    timing = KINDS[kind].get(data.period)
    return (
        bool(timing) and len(data.dates) * 2 // 5 >= 2 * timing.longest_lead + timing.review_period
    )


def stock_room(data: DataSet, kind: str, items: int) -> StockRoom:
    """Items take four lead times in turn. Only a wholesaler's customers wait."""
    (review, shortest, longest), end = KINDS[kind][data.period], len(data.dates)
    start = end - min(end * 2 // 5, 2 * YEAR[data.period], REVIEWS * review)
    data = data.sample(items, start)
    lead_time = np.resize(np.linspace(shortest, longest, 4).round().astype(int), len(data.demand))
    past = data.demand[:, :start]
    rate = np.nan_to_num(past[:, -8 * review :]).mean(1)
    on_hand = np.ceil(rate * (review + np.sqrt(lead_time)))
    return StockRoom(
        data.demand,
        data.period,
        lead_time,
        State.after(past, on_hand, steady_pipeline(rate, lead_time, longest)),
        warm_up=longest,
        review_period=review,
        lost_sales=kind != "wholesaler",
        unit_value=data.price,
        unit_cost=data.price,
    )


def rival(room: StockRoom) -> Frontier:
    return hindsight(room, safety_factors(-1.2, 4.2, 24), seasonal=True)


def trial(data: DataSet, kind: str, items: int) -> Score:
    room = stock_room(data, kind, items)
    with TemporaryDirectory() as folder:
        ours = room.score(from_files(room, data, Path(folder)))
    return rival(room).compare(ours, CREDIT_UP_TO)


def report(options: Options) -> list[bool]:
    # Juice sells by promotion, and these exports have no promotions.
    cases = {
        (data.label, kind): (data, kind, options.items or ITEMS)
        for data in options.sets.values()
        for kind in KINDS
        if not data.promotions and suits(data, kind)
    }
    scores = options.run(trial, cases)
    print_table(
        "The fill rate for 95% asked, then the stock and the swing in times the textbook rule's.",
        "Data",
        {
            key: f"{100 * s.fill_rate:.1f}, {s.stock:.2f}, {s.swing:.2f}"
            for key, s in scores.items()
        },
    )
    if not scores:
        return []
    fill, stock, swing = np.transpose(list(scores.values()))
    inside = np.mean((fill >= 0.93) & (fill <= 0.975))
    print(
        f"Of {len(fill)} trials, {inside:.0%} delivered between 93 and 97.5%, and the least was "
        f"{fill.min():.1%}. Stock was {geometric_mean(stock):.2f}x (at most {stock.max():.2f}x), "
        f"and swing {geometric_mean(swing):.2f}x (at most {swing.max():.2f}x).\n"
    )
    return [
        check("trials between 93 and 97.5%, in 100", 100 * inside, at_least=80),
        check("least delivered for 95", 100 * fill.min(), at_least=90),
        check("stock, geometric mean", geometric_mean(stock), at_most=0.9),
        check("stock, highest", stock.max(), at_most=1.3),
        check("swing, geometric mean", geometric_mean(swing), at_most=1.1),
        check("swing, highest", swing.max(), at_most=2.5),
    ]
