"""A shop whose customers leave, ordered from arrays of sales and sell-outs in the last third."""

from dataclasses import replace

import numpy as np

from .data import FILES, DataSet
from .policies import FILL_RATE, replenish
from .rival import TextbookRule, hindsight, safety_factors
from .running import Options, fill_and_stock, geometric_mean, print_table
from .simulator import Floats, Score, State, StockRoom

VARIANTS = {
    "Sales and sell-outs": set(),
    "No record of earlier sell-outs": {"unmarked"},
    "Packs": {"packs"},
    "Service counted in money": {"money"},
    "Promotions": {"promotions"},
    "Suppliers' minimums": {"minimums"},
    "Packs, money, promotions and minimums": {"packs", "money", "promotions", "minimums"},
}
LONGEST_LEAD = 4


def stock_room(data: DataSet, features: set[str], start: int) -> StockRoom:
    """The shop at ``start``, after the textbook rule has run it with its usual constants."""
    random, rate, first = np.random.default_rng(1), data.demand[:, :start].mean(1), start // 4
    supplier = random.permutation(len(rate)) % max(len(rate) // 15, 1)
    lead_time, price = 1 + supplier % LONGEST_LEAD, data.price if "money" in features else None
    on_hand = np.ceil((lead_time + 2) * data.demand[:, :first].mean(1))
    opening = State.after(data.demand[:, :first], on_hand, np.zeros((len(rate), LONGEST_LEAD)))
    past = StockRoom(data.demand[:, :start], data.period, lead_time, opening, LONGEST_LEAD)
    past = replace(past, unit_value=price, unit_cost=price, supplier=supplier)
    if "packs" in features:
        periods_in_pack = random.choice([0, 1, 2, 4], len(rate))
        past = replace(past, pack_size=np.round(rate * periods_in_pack).clip(1))
    if "minimums" in features:
        past = replace(past, minimum=3 * past.by_supplier(rate))
    opening = past.run(TextbookRule(past, 0.1, max(start // 6, 2)).policy(1.645)).closing
    if "unmarked" in features:
        opening.sold_out[:] = False
    return replace(past, demand=data.demand, opening=opening)


def trial(data: DataSet, features: set[str], items: int | None) -> tuple[Score, float]:
    """The score, and ``probably_lost`` at the last review in times the sales truly lost."""
    start = len(data.dates) * 2 // 3
    data = data.sample(items, start)
    room, lost_ratios = stock_room(data, features, start), []

    def order(state: State) -> Floats:
        terms = {"sold_out": state.sold_out, "fill_rate": FILL_RATE}
        if "promotions" in features and data.promotions:
            known = np.arange(state.t + 2 * LONGEST_LEAD).clip(max=len(data.dates) - 1)
            terms["promotions"] = {name: a[:, known] for name, a in data.promotions.items()}
        result = replenish(room, state, state.sales, **terms)
        truly_lost = (data.demand[:, : state.t] - state.sales).sum()
        lost_ratios.append(result.probably_lost.sum() / truly_lost if truly_lost else np.nan)
        return result.order_now

    rival = hindsight(room, safety_factors(-1.2, 4, 32), start // 4)
    return rival.compare(room.score(order)), lost_ratios[-1]


def report(options: Options) -> list[bool]:
    cases = {
        (variant, data.label): (data, features, options.items)
        for variant, features in VARIANTS.items()
        for data in options.among(*FILES)
        if (features != {"money"} or data.price is not None)
        and (features != {"promotions"} or data.promotions)
    }
    results = options.run(trial, cases)
    cells = {key: fill_and_stock(score) for key, (score, _) in results.items()}
    for variant in VARIANTS:
        if stocks := [score.stock for (row, _), (score, _) in results.items() if row == variant]:
            cells[variant, "Stock"] = f"{geometric_mean(stocks):.2f}"
    caption = "The fill rate for 95% asked, and in brackets the stock in times the textbook rule's."
    print_table(caption, "The shop has", cells)
    lost = {key: f"{ratio:.2f}" for key, (_, ratio) in results.items() if not VARIANTS[key[0]]}
    print_table("`probably_lost`, in times the sales that were truly lost.", "The shop has", lost)
    return []
