"""The cost models, each against its baseline.

The (Q, r) baseline is stockpyl, which nothing else needs. It pins an old Sphinx that it does not
use here, so install it without its dependencies:

    pip install --no-deps stockpyl==1.0.2
"""

import sys
from itertools import product

import numpy as np
from harness import check, seconds

import stockbound as sb

COSTS = {"holding": 11.28, "ordering": 25, "shortage": 10, "periods_per_year": 365}
TRIANGLES = [(2.5, 10, 12.5), (5, 10, 15), (7.5, 10, 17.5)]
SCENARIOS = list(product(TRIANGLES, TRIANGLES))  # Wanke et al. (2016), Table 2
SKUS = 10_000


def simulated(demand, lead_time, draws=2_000_000):
    """Q and r by Hadley and Whitin's iteration on plain draws, sharing no code with the product."""
    random = np.random.default_rng(1)
    times = random.triangular(*lead_time, draws)
    totals = np.zeros(draws)
    for period in range(int(lead_time[2]) + 1):
        totals += (times - period).clip(0, 1) * random.triangular(*demand, draws)
    holding, ordering, shortage, periods = COSTS.values()
    yearly, short = periods * np.mean(demand), 0.0
    for _ in range(8):
        quantity = np.sqrt(2 * yearly * (ordering + shortage * short) / holding)
        level = np.quantile(totals, 1 - quantity * holding / (shortage * yearly))
        short = np.maximum(totals - level, 0).mean()
    return quantity, level


def new_products():
    demands, lead_times = (tuple(np.transpose(part)) for part in zip(*SCENARIOS, strict=True))

    def solve(method):
        return sb.new_product(demands, lead_times, **COSTS, method=method, draws=10_000)

    default = seconds(lambda: solve("convolution"), repeat=20)
    paper = seconds(lambda: solve("paper"), repeat=4)
    truth = np.transpose([simulated(*scenario) for scenario in SCENARIOS])
    ours, theirs = (
        abs(np.array([policy.order_qty, policy.reorder_point]) / truth - 1).mean()
        for policy in map(solve, ("convolution", "paper"))
    )
    print(f"New product, a SKU: {default / 9 * 1e3:.2f} ms; the paper's {paper / 9 * 1e3:.0f} ms")
    print(f"Mean error in Q and r against 2,000,000 draws: {ours:.3%}; the paper's {theirs:.3%}")
    return [
        check("new product, times faster than the paper's route", paper / default, at_least=20),
        check("new product, times closer to a large simulation", theirs / ours, at_least=1),
    ]


def table():
    random = np.random.default_rng(0)
    yearly = random.uniform(500, 5000, SKUS)
    mean = yearly / 12
    sd = mean * random.uniform(0.2, 0.5, SKUS)
    facts = {"high": mean + 8 * sd, "mean": mean, "sd": sd, "mode": mean - 0.3 * sd}
    ranges = {"holding": (0.1, 1), "ordering": (5, 50), "shortage": (3, 20)}
    costs = {name: random.uniform(*limits, SKUS) for name, limits in ranges.items()}
    return facts, {"yearly_demand": yearly, **costs}


def order_quantities():
    try:
        from stockpyl.rq import r_q_eil_approximation
    except ImportError:
        print("MISSED (Q, r): no baseline. Run: pip install --no-deps stockpyl==1.0.2")
        return [False]
    facts, costs = table()
    columns = [costs[name] for name in ("holding", "shortage", "ordering", "yearly_demand")]
    rows = np.transpose([*columns, facts["sd"] * 12**0.5]).tolist()
    answers = []
    loop = seconds(lambda: answers.extend(r_q_eil_approximation(*row, 1 / 12) for row in rows), 1)
    print(f"stockpyl's loop over {SKUS:,} SKUs: {loop:.1f} s")

    def solve(*names):
        return sb.worst_case_qr(sb.Demand(**{name: facts[name] for name in names}), **costs)

    apart = abs(solve("mean", "sd").normal.reorder_point / np.array(answers)[:, 0] - 1).max()
    return [
        check("Normal r, relative difference from stockpyl", apart, at_most=1e-5),
        check(
            "worst-case (Q, r) from mean and sd, times faster than stockpyl",
            loop / seconds(lambda: solve("mean", "sd")),
            at_least=20,
        ),
        check(
            "worst-case (Q, r) from all four facts, times faster than stockpyl",
            loop / seconds(lambda: solve(*facts)),
            at_least=20,
        ),
    ]


def budget():
    facts, _ = table()
    unit_cost = np.random.default_rng(1).lognormal(2, 1, SKUS).round(2)
    money = float(unit_cost @ (facts["mean"] + facts["sd"]))
    plans = []
    taken = seconds(
        lambda: plans.append(sb.stock_budget(sb.Demand(**facts), unit_cost=unit_cost, budget=money))
    )
    curve = seconds(plans[0].curve, 1)
    print(f"Its curve of 21 budgets: {curve:.1f} s")
    return [
        check(f"budget over {SKUS:,} SKUs with all four facts, seconds", taken, at_most=10),
        check(
            "its gap, as a share of shortage", plans[0].gap / plans[0].total_shortage, at_most=1e-6
        ),
    ]


if __name__ == "__main__":
    sys.exit(not all([*new_products(), *order_quantities(), *budget()]))
