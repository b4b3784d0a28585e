"""``sb.order_list``, and the day that a list is for."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import stockbound as sb
from stockbound.cli.main import main

TODAY = dt.date.today()
ASKED = {"lead_time": "2w", "fill_rate": 0.95}
STOCK = {"sku": ["A", "B"], "on_hand": [5, 5]}


def weekly(after, a=10):
    """Twenty weeks, the last of which ends on the day before ``after``."""
    weeks = [after - dt.timedelta(7 * back) for back in range(20, 0, -1)]
    return {"week": weeks, "A": [a] * 20, "B": [10] * 20}


def test_it_is_the_command(tmp_path, request):
    stock, sales, orders = (
        str(request.config.rootpath / f"examples/garden/{name}.csv")
        for name in ("stock", "sales", "orders")
    )
    flags = ["--fill-rate", "95%", "--replay", "2", "-o", str(tmp_path / "a.xlsx")]
    assert main(["replenish", stock, "--history", sales, "--open-orders", orders, *flags]) == 0
    frames = {"history": pd.read_csv(sales), "open_orders": pd.read_csv(orders)}
    result = sb.order_list(stock, tmp_path / "b.xlsx", fill_rate=0.95, replay=2, **frames)
    theirs, ours = (openpyxl.load_workbook(tmp_path / name) for name in ("a.xlsx", "b.xlsx"))
    assert ours.sheetnames == theirs.sheetnames
    for name in ours.sheetnames[:-1]:
        assert list(ours[name].values) == list(theirs[name].values), name
    table = pd.DataFrame(result.columns)
    assert list(table) == list(next(ours["Orders"].values))
    assert (table["order_now"] == result["order_now"]).all() and not result.refused
    assert sum(each.value for each in result.suppliers) == pytest.approx(table["order_value"].sum())
    assert result.replay.periods == 2 and result.today == dt.date(2025, 3, 31)
    assert "dead stock" in [each.name for each in result.exceptions]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"fillrate": 0.9}, "no keyword fillrate"),
        ({"unit_cost": [1, 2]}, "one value"),
        ({"today": "soon"}, "must be a date"),
        ({"lost_sales": "perhaps"}, "True or False"),
        ({"replay": 1.5}, "whole number"),
        ({"columns": {"sku": "Nowhere"}}, "no column 'Nowhere'"),
        ({"fill_rate": None}, "pass fill_rate=0.95"),
    ],
)
def test_bad_keywords(wrong, words):
    with pytest.raises(sb.InputError, match=words):
        sb.order_list(STOCK, history=weekly(TODAY), **ASKED | wrong)


@pytest.mark.parametrize(
    ("ended", "today", "day", "words"),
    [
        (3, None, 0, "today's date"),
        (21, None, 0, "today's date"),
        (22, None, -22, "the day after the history"),
        (22, TODAY, 0, "as you asked. The history ends 22 days before"),
        (3, str(TODAY + dt.timedelta(2)), 2, "as you asked"),
    ],
)
def test_which_day_the_list_is_for(ended, today, day, words):
    history = weekly(TODAY - dt.timedelta(ended))
    result = sb.order_list(STOCK, history=history, today=today, **ASKED)
    assert result.today == TODAY + dt.timedelta(day)
    assert f"The list is for {result.today}, {words}" in " ".join(result.notices)


@pytest.mark.parametrize("ended", [3, 300])
def test_one_items_overdue_orders_do_not_move_anothers(ended):
    history, day = weekly(TODAY - dt.timedelta(ended), 100), TODAY - dt.timedelta(300 * (ended > 3))
    lines = [("A", 300, day + dt.timedelta(5)), *[("B", 1, TODAY - dt.timedelta(400))] * 2]
    first, second = (
        sb.order_list(
            STOCK,
            history=history,
            open_orders=pd.DataFrame(some, columns=["sku", "qty", "due date"]),
            **ASKED,
        )
        for some in (lines[:1], lines)
    )
    assert first["position"][0] == second["position"][0] == 305
    assert first["order_now"][0] == second["order_now"][0]


def test_due_dates_keep_their_fraction_of_a_period():
    def listed(a, b, **asked):
        days = [TODAY + dt.timedelta(a), TODAY + dt.timedelta(b)]
        orders = {"sku": ["A", "B"], "qty": [50, 50], "due date": days}
        return sb.order_list(STOCK, history=weekly(TODAY), open_orders=orders, **ASKED | asked)

    assert list(listed(16, 17, lead_time="10d")["position"]) == [55, 5]
    # Five units last three and a half days.
    assert list(listed(3, 6)["attention"]) == [None, "runs out"]
    lost = listed(1, 13, fill_rate=None, holding_cost=1, shortage_cost=9, lost_sales=True)
    assert lost["order_up_to"][0] > lost["order_up_to"][1] + 10


def test_expiry_counts_from_the_same_day():
    lots = {"sku": ["A", "A"], "expiry": ["2024-02-01", "2024-06-01"], "on_hand": [100, 7]}
    asked = ASKED | {"history": weekly(dt.date(2024, 1, 1))}
    # The first lot has 32 days left, in which 10 sell a week.
    assert sb.order_list(lots, **asked)["position"][0] == pytest.approx(7 + 320 / 7, abs=1)
    assert sb.order_list(lots, today="2024-03-01", **asked)["position"][0] == 7


def test_the_season_counts_from_the_same_day():
    months = np.arange("2021-01", "2024-11", dtype="M8[M]")
    sales = np.where(months.astype(int) % 12 == 11, 300, 100)
    history = {"month": months.astype(str), **{f"S{at}": sales + at for at in range(9)}}
    forecasts = [
        sb.order_list(history=history, lead_time=0, fill_rate=0.9, today=day)["forecast"][0]
        for day in ("2024-11-01", "2024-11-16", "2024-12-01", "2025-01-01")
    ]
    assert forecasts == pytest.approx([100, 200, 300, 100], rel=0.15)


def test_small_fractions_are_ordered_in_fractions_and_all_else_in_whole_units():
    history = np.array([[0.02, 0.018, 0.022], [20.5, 18.2, 22.1], [1, 2.33, 1]]).repeat(4, axis=1)
    for asked in ({"fill_rate": 0.95}, {"fill_rate": 0.95, "each_sku": True}):
        orders = sb.replenish(history, 2, on_hand=0, **asked).order_now
        assert 0.06 <= orders[0] <= 0.1 and orders[0] == round(orders[0], 3)
        assert not (orders[1:] % 1).any()
    costs = {"holding_cost": 1, "shortage_cost": 9, "lost_sales": True}
    assert 0.02 <= sb.replenish(history, 2, on_hand=0, **costs).order_now[0] <= 0.05
