"""A small shop of steady sellers, whose history ends on the Sunday before ``MONDAY``."""

import datetime as dt

import stockbound as sb

MONDAY = dt.date(2025, 3, 31)
WEEKLY = {"A": 10, "B": 20, "C": 30}


def day(days):
    return MONDAY + dt.timedelta(days)


def sales(weeks_on=0, **last):
    """``last`` gives an item's last weeks."""
    weeks = [day(7 * week) for week in range(-30, weeks_on)]
    sold = {sku: [mean + at % 3 - 1 for at in range(len(weeks))] for sku, mean in WEEKLY.items()}
    return {"week": weeks} | sold | {s: sold[s][: -len(end)] + end for s, end in last.items()}


def stock(**columns):
    usual = {"sku": ["A", "B", "C"], "supplier": ["Acme", "Acme", "Bolt"]}
    return usual | {"on_hand": [5, 5, 5], "unit_cost": [2, 3, 4]} | columns


def acme(**terms):
    return {"supplier": ["Acme"]} | {name: [value] for name, value in terms.items()}


def listed(items=None, **keywords):
    usual = {"history": sales(), "lead_time": 2, "fill_rate": 0.95, "today": MONDAY}
    return sb.order_list(items or stock(), **usual | keywords)


def said(result):
    return " ".join(result.notices)
