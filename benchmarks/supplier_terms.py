"""The order list for 100,000 items, with and without the terms of 1,000 suppliers."""

import datetime as dt
import sys

import numpy as np
from harness import check, seconds
from ranges import made_up

from stockbound import order_list

ITEMS, SUPPLIERS, WEEKS = 100_000, 1_000, 156
TODAY = dt.date(2025, 3, 31)


def tables():
    """Each minimum is three weeks of trade. A third have a currency, order days or a closure."""
    random, sales = np.random.default_rng(0), made_up(ITEMS, WEEKS)
    usual, cost = np.nanmean(sales, axis=1), random.lognormal(1, 1, ITEMS).round(2) + 0.01
    skus, names = np.arange(ITEMS).astype(str), np.char.add("S", np.arange(SUPPLIERS).astype(str))
    of, third = random.integers(SUPPLIERS, size=ITEMS), np.arange(SUPPLIERS) % 3
    weeks = (str(TODAY + dt.timedelta(7 * week)) for week in range(-WEEKS, 0))
    history = {"sku": skus} | dict(zip(weeks, sales.T, strict=True))
    held = (usual * random.uniform(2, 7, SUPPLIERS)[of]).round()
    stock = {"sku": skus, "supplier": names[of], "on_hand": held, "unit_cost": cost}
    suppliers = {
        "supplier": names,
        "min_value": 3 * np.bincount(of, usual * cost).round(),
        "currency": np.where(third == 0, "USD", ""),
        "rate": np.where(third == 0, 0.9, np.nan),
        "order_days": np.where(third == 1, "Mon, Thu", ""),
        "closed_from": np.where(third == 2, "2025-04-07", ""),
        "closed_to": np.where(third == 2, "2025-04-20", ""),
    }
    return history, stock, suppliers


if __name__ == "__main__":
    history, stock, suppliers = tables()

    def order(terms):
        asked = {"lead_time": 2, "fill_rate": 0.95, "today": TODAY}
        listed = order_list(stock, history=history, suppliers=terms, **asked)
        states = {each.status for each in listed.standings}
        if listed.refused or (terms and not {"order", "wait"} <= states):
            sys.exit(f"The orders failed: {listed.notices}")

    without, with_terms = (seconds(lambda t=t: order(t), 2) for t in (None, suppliers))
    print(f"       without terms: {without:.1f} s; with them: {with_terms:.1f} s")
    held = check("with terms, in times without", with_terms / without, at_most=1.5)
    sys.exit(0 if held else 1)
