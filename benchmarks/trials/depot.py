"""Stores that one depot supplies. Customers leave, but their true demand is seen."""

import numpy as np

from .data import DataSet
from .policies import FILL_RATE, from_demand
from .rival import hindsight, safety_factors
from .running import Options, print_table
from .simulator import Score, State, StockRoom, steady_pipeline

STORE_LEAD, DEPOT_LEAD, WARM_UP = 1, 3, 6


def trial(data: DataSet, items: int | None) -> Score:
    """The depot has a row for each product, after the stores' rows, and sells nothing itself."""
    start = len(data.dates) * 2 // 3
    data = data.sample(items, start)
    products, product = np.unique(data.product, return_inverse=True)
    demand = np.pad(data.demand, ((0, len(products)), (0, 0)))
    lead_time = np.repeat([STORE_LEAD, DEPOT_LEAD], [len(product), len(products)])
    rate = data.demand[:, start - 8 : start].mean(1)
    rate = np.append(rate, np.bincount(product, rate)).round()
    opening = State.after(demand[:, :start], 2 * rate, steady_pipeline(rate, lead_time, DEPOT_LEAD))
    room = StockRoom(demand, data.period, lead_time, opening, WARM_UP, depot=len(product) + product)
    ours = room.score(from_demand(room, demand, fill_rate=FILL_RATE))
    return hindsight(room, safety_factors(-0.8, 3.2, 20), start // 4).compare(ours)


def report(options: Options) -> list[bool]:
    cases = {data.label: (data, options.items) for data in options.among("juice", "vn2")}
    cells = {}
    for label, score in options.run(trial, cases).items():
        cells[label, "Delivered"] = f"{100 * score.fill_rate:.1f}"
        cells[label, "Stock"] = f"{score.stock:.2f}"
    caption = "The fill rate for 95% asked, and both tiers' stock in times the textbook rule's."
    print_table(caption, "Chains", cells)
    return []
