"""Orders from true demand at a lead time of 2: for a fill rate, and for the costs of VN2."""

import numpy as np

from .data import DataSet
from .policies import FILL_RATE, from_demand
from .rival import hindsight, safety_factors
from .running import Options, fill_and_stock, print_table
from .simulator import Score, State, StockRoom, steady_pipeline

LEAD_TIME, FILL_RATES = 2, (0.90, 0.95, 0.98)
GAME_STARTS, GAME_ORDERS, HOLDING_COST, SHORTAGE_COST = (105, 117, 129, 141, 149), 6, 0.2, 1.0


def trial(data: DataSet, fill_rate: float, priced: bool, items: int | None) -> Score:
    """Customers wait, and the last third starts with no stock. Service is counted in units."""
    start = len(data.dates) * 2 // 3
    data = data.sample(items, start)
    count = len(data.demand)
    room = StockRoom(
        data.demand,
        data.period,
        np.full(count, LEAD_TIME),
        State.after(data.demand[:, :start], np.zeros(count), np.zeros((count, LEAD_TIME))),
        warm_up=LEAD_TIME,
        lost_sales=False,
        unit_cost=data.price if priced else None,
    )
    ours = room.score(from_demand(room, data.demand, fill_rate=fill_rate))
    return hindsight(room, safety_factors(-1.6, 4.5, 70), start // 4).compare(ours)


def game(data: DataSet, start: int, items: int | None) -> float:
    """The cost of the weeks in which six orders arrive. Weeks out of stock are not observed."""
    data = data.sample(items, len(data.dates)) if items else data
    past, lead_time = data.demand[:, :start], np.full(len(data.demand), LEAD_TIME)
    rate = past[:, -8:].mean(1).round()
    opening = State.after(past, rate, steady_pipeline(rate, lead_time, LEAD_TIME))
    demand = data.demand[:, : start + GAME_ORDERS + LEAD_TIME]
    room = StockRoom(demand, data.period, lead_time, opening, LEAD_TIME)
    seen = np.where(data.in_stock == 1, data.demand, np.nan)
    run = room.run(from_demand(room, seen, holding_cost=HOLDING_COST, shortage_cost=SHORTAGE_COST))
    return (HOLDING_COST * run.stock + SHORTAGE_COST * (run.demand - run.served))[LEAD_TIME:].sum()


def report(options: Options) -> list[bool]:
    cases = {
        (data.label, f"Asked {fill_rate:.0%}"): (data, fill_rate, False, options.items)
        for data in options.among("carparts", "hospital", "vn2", "retail")
        for fill_rate in FILL_RATES
    }
    for data in options.among("retail"):
        cases["retail, in money", f"Asked {FILL_RATE:.0%}"] = data, FILL_RATE, True, options.items
    print_table(
        "The fill rate, and in brackets the stock in times the textbook rule's.",
        "Data",
        {key: fill_and_stock(score) for key, score in options.run(trial, cases).items()},
    )
    games = {
        (data.label, f"From week {start}"): (data, start, options.items)
        for data in options.among("vn2")
        for start in GAME_STARTS
    }
    costs = {key: f"{cost:,.0f}" for key, cost in options.run(game, games).items()}
    print_table("The cost of the VN2 game, played on stretches of its history.", "Data", costs)
    return []
