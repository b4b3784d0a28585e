"""``stockbound replenish``: from files to an order list."""

import datetime as dt

import numpy as np
import openpyxl
import pytest

import stockbound as sb
from stockbound.cli.main import main

WEEKS = [dt.date(2024, 9, 2) + dt.timedelta(7 * week) for week in range(30)]
NOW = dt.date(2025, 3, 31)
DEMAND = np.random.default_rng(2).poisson([[20], [5], [50]], (3, 30))
ROWS = (f"{sku},{','.join(map(str, row))}" for sku, row in zip("ABC", DEMAND, strict=True))
HISTORY = "|".join([f"Item,{','.join(map(str, WEEKS))}", *ROWS])
STOCK = "Item,On hand|A,10|B,3|C,40"
TARGET = ("--lead-time", "2", "--fill-rate", "95%")


def day(days):
    return NOW + dt.timedelta(days)


@pytest.fixture
def listed(command):
    def listed(items, *flags, orders=None, target=TARGET):
        more = () if orders is None else ("--open-orders", orders)
        return command("replenish", items, "--history", HISTORY, *target, *more, *flags)

    return listed


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--fill-rate 95%", {"fill_rate": 0.95}),
        ("--max-stockout 5% --each-sku", {"max_stockout": 0.05, "each_sku": True}),
        (
            "--holding-cost 0.2 --shortage-cost 1 --lost-sales --review-period 2",
            {"holding_cost": 0.2, "shortage_cost": 1, "lost_sales": True, "review_period": 2},
        ),
    ],
)
def test_the_list_is_that_of_the_python_call(listed, flags, keywords):
    items = "Item,On hand,due_1,due_2,Unit cost,Pack size|A,10,5,,2,6|B,3,,4,30,|C,40,0,9,1,"
    run = listed(items, target=("--lead-time", "2", *flags.split()))
    stock = {"on_hand": [10, 3, 40], "due": [[5, 0], [0, 4], [0, 9]], "unit_cost": [2, 30, 1]}
    result = sb.replenish(DEMAND, 2, period="week", pack_size=[6, 0, 0], **stock, **keywords)
    for name in ("forecast", "order_up_to", "position", "order_now", "worst_fill_rate"):
        assert run(name) == pytest.approx(getattr(result, name), abs=1e-6)
    assert run("order_value") == (result.order_now * [2, 30, 1]).tolist()


def test_dated_lines_give_what_the_due_columns_give(listed):
    columns = listed("Item,On hand,due_1,due_2,due_9|A,10,5,7,|B,3,,,8|C,40,,,")
    orders = f"SKU,ETA,Qty|A,{day(0)},5|A,{day(8)},3|A,{day(13)},4|B,{day(60)},8|Z,{day(1)},1"
    lines = listed(STOCK, orders=orders)
    assert lines("position") == columns("position") == [22, 3, 40]
    assert lines("order_now") == columns("order_now")
    assert "8 units on order arrive too late" in lines("note")[1]
    assert "Not for an item of the list: 1 line (Z)" in lines.said


def test_late_closed_and_part_delivered_orders(listed):
    orders = "|".join(
        [
            "Item,Due date,Ordered,Received,Status",
            *(f"A,{day(-3)},10,4,", f"A,{day(1)},50,50,", f"B,{day(1)},9,,Cancelled"),
            *(f"B,{day(1)},9,2,Closed", "C,,6,,"),
        ]
    )
    run = listed("Item,On hand,On order|A,10,6|B,3,|C,40,10", orders=orders)
    assert run("position") == [16, 3, 50]
    assert ["late order" in (words or "") for words in run("attention")] == [True, False, False]
    assert "4 units on order are not among the open orders" in run("note")[2]
    assert listed(STOCK, orders="Item,Due date,Qty|")("position") == [10, 3, 40]


def test_real_lead_times_by_item_and_then_by_supplier(listed):
    trips = (("A", "Mill", 21), ("A", "Mill", 35), ("C", "Mill", 28), ("C", "Mill", 28))
    lines = (f"{sku},{by},{day(-90)},{day(days - 90)},5" for sku, by, days in trips)
    orders = "|".join(["Item,Supplier,Order date,Receipt date,Qty", *lines])
    run = listed("Item,On hand,Supplier,Lead time|A,10,,|B,3,mill,|C,40,,1", orders=orders)
    assert (run("real_lead_time"), run("cover")) == ([4, 4, 4], [5, 5, 2])
    assert run("position") == [10, 3, 40]
    assert "slow supplier" in run("attention")[2]


@pytest.mark.parametrize(
    ("items", "orders", "words"),
    [
        ("Item,On hand|A,|B,3", None, "no stock figure"),
        ("Item,On hand|A,#N/A|B,3", None, "#N/A"),
        ("Item,On hand,Unit cost|A,1,-2|B,3,1", None, "unit_cost must be"),
        ("Item,On hand,due_1|A,1,some|B,3,1", None, "'some'"),
        ("Item,On hand,Uplift|A,1,20|B,3,", None, "Write 20%"),
        ("Item,On hand|Z,1|B,3", None, "not in the history"),
        ("Item,On hand|A,1|B,3", "Item,Due,Qty|A,soon,5|B,2025-04-01,1", "'soon'"),
        ("Item,On hand|A,1|B,3", "Item,Due date,Qty|A,2025-04-01,", "Qty is blank"),
        ("Item,On hand|A,1|B,3", "Item,Due date,Qty|A,2025-04-01,-5", "0 or more"),
        ("Item,On hand,Unit|A,1,EA|B,3,EA", "Item,Qty,UoM|A,5,Box", "in Box"),
    ],
)
def test_a_row_that_cannot_be_read_is_not_ordered(listed, items, orders, words):
    run = listed(items, orders=orders)
    assert (run.status, run("order_now")[0]) == (1, None)
    assert words in run("note")[0]
    assert run("order_now")[1] > 0


def test_a_planners_forecast_overrules_and_an_earlier_list_is_not_one(listed, command, tmp_path):
    run = listed("Item,On hand,Forecast,Uplift|A,10,100,|B,3,,50%|New,0,7,")
    assert run("forecast")[::2] == [300, 21]
    assert run("forecast")[1] == pytest.approx(1.5 * listed(STOCK)("forecast")[1], rel=0.05)
    first = listed("Item,On hand,Forecast|A,10,100|B,3,")
    again = listed((tmp_path / "out.csv").read_text("utf-8-sig").replace("\n", "|"))
    assert again.rows == first.rows


def test_lots_make_one_order_and_without_stock_there_are_only_levels(listed, command):
    run = listed("Item,Lot,On hand|A,1,4|B,1,3|C,1,40|A,2,6")
    assert run("order_now") == [*listed(STOCK)("order_now"), None]
    levels = command("replenish", "--history", HISTORY, *TARGET)
    assert (levels.status, levels("order_now")) == (0, [None] * 3)
    assert levels("order_up_to") == run("order_up_to")[:3]


def test_an_order_must_say_which_location_it_is_for(command):
    lines = (f"{week},A,{site},5" for week in WEEKS for site in "NS")
    files = "Item,Store,On hand|A,N,1|A,S,2", "--history", "|".join(["Date,Item,Store,Qty", *lines])
    told = command("replenish", *files, *TARGET, "--open-orders", "Item,Store,Qty|A,S,5")
    assert told("position") == [1, 7]
    untold = command("replenish", *files, *TARGET, "--open-orders", "Item,Qty|A,5")
    assert untold("order_now") == [None, None]


def test_a_later_return_does_not_reach_the_replays_earlier_orders(command, stages_run):
    lines = [f"{week},A,{900 if at == 26 else 5}" for at, week in enumerate(WEEKS)]
    history = "|".join(["Date,Item,Qty", *lines, f"{WEEKS[-1]},A,-900"])
    run = command("replenish", "--history", history, *TARGET, "--replay", "3")
    assert "textbook" in run.said
    assert {r.history.max() for r, _ in stages_run if r.history.shape[1] > 26} == {900}


def test_a_replay_knows_only_the_deliveries_that_had_come(listed, stages_run):
    trips = ((-90, 7), (-80, 7), (-50, 35), (-36, 35))
    lines = (f"A,{day(placed)},{day(placed + took)},5" for placed, took in trips)
    orders = "|".join(["Item,Order date,Receipt date,Qty", *lines])
    run = listed(STOCK, "--replay", "3", orders=orders)
    assert run("cover") == [4, 3, 3]
    known = {request.history.shape[1]: request.times.lead[0] for request, _ in stages_run}
    assert known == pytest.approx({24: 1, 25: 1, 26: 1, 27: 1, 28: 7 / 3, 29: 7 / 3})
    assert "stands in" not in run.said
    late = "|".join(["Item,Order date,Receipt date,Qty", *[f"A,{day(-9)},{day(-2)},5"] * 2])
    run = listed("Item,On hand|A,1", "--replay", "3", orders=late, target=TARGET[2:])
    assert "For 1 item, no lead time was known yet" in run.said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("due_date=Week", "no column 'Week'"),
        ("due_0=On hand", "No column is read as due_0"),
    ],
)
def test_a_named_column_must_be_in_some_file(listed, flags, words):
    run = listed(STOCK, "--column", flags, orders="Item,Qty|A,5")
    assert run.status == 2 and words in run.said


@pytest.mark.parametrize(
    ("choices", "orders"),
    [
        (["sku=Ref"], "Ref,Qty|A,5"),
        (["quantity=Antal st"], "Item,Antal st|A,5"),
        (["status=Stand"], "Item,Qty,Stand|A,5,Open|A,7,Cancelled"),
        (["on_hand=On hand", "open_qty=Rest"], "Item,Rest,Status|A,5,Open|A,7,Cancelled"),
    ],
)
def test_a_named_column_reaches_the_file_that_has_it(listed, choices, orders):
    flags = [word for choice in choices for word in ("--column", choice)]
    assert listed(STOCK, *flags, orders=orders)("position") == [15, 3, 40]


def test_an_items_supplier_is_that_of_its_latest_order_in_any_order_of_lines(listed):
    lines = [f"A,Old,{day(-30)},5", f"A,New,{day(-3)},5"]
    for order in (lines, lines[::-1]):
        said = listed(STOCK, orders="|".join(["Item,Supplier,Order date,Qty", *order])).said
        assert "New" in said and "Old" not in said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--lead-time", "2"), "no target"),
        (("--fill-rate", "95%"), "no lead time"),
        ((*TARGET, "--replay", "99"), "from 1 to"),
        ((*TARGET, "--open-orders", "Item,Due date|A,2025-04-01"), "no column for ordered_qty"),
    ],
)
def test_nothing_is_done_without_what_is_needed(listed, flags, words):
    run = listed(STOCK, target=flags)
    assert run.status == 2
    assert words in run.said


def test_the_examples_workbook(tmp_path, request):
    stock, sales, orders = (
        str(request.config.rootpath / f"examples/garden/{name}.csv")
        for name in ("stock", "sales", "orders")
    )
    flags = ["--fill-rate", "95%", "-o", str(tmp_path / "o.xlsx")]
    assert main(["replenish", stock, "--history", sales, "--open-orders", orders, *flags]) == 0
    book = openpyxl.load_workbook(tmp_path / "o.xlsx")
    assert book.sheetnames == ["Orders", "Exceptions", "Suppliers", "Stock and service", "About"]

    def records(name):
        header, *rows = book[name].values
        return [dict(zip(header, row, strict=True)) for row in rows]

    total = sum(row["order_value"] for row in records("Orders"))
    assert sum(row["value"] for row in records("Suppliers")) == pytest.approx(total)
    found = {(row["exception"], row["sku"]): row["money"] for row in records("Exceptions")}
    assert found["dead stock", "Sundial"] == 9 * 34
    assert {("excess stock", "Snow shovel"), ("little history", "Solar lamp")} <= found.keys()
    curve = records("Stock and service")
    assert [row["service"] for row in curve if row["today"]] == [pytest.approx(0.95, abs=0.02)]
    assert [row["money"] for row in curve] == sorted(row["money"] for row in curve)
    assert len(book["Stock and service"]._charts) == 1


@pytest.mark.parametrize("spelled", ["17", "0017.", "\uff10017"])
def test_an_open_order_under_a_like_name_stops_a_second_order(command, spelled):
    run = command(
        *("replenish", "Item,On hand|0017,0|B,0", "--history", "Item,W1,W2,W3|0017,5,6,7|B,5,6,7"),
        *("--open-orders", f"Item,Quantity|{spelled},50|Other,3", *TARGET),
    )
    assert [bool(row["order_now"]) for row in run.rows] == [False, True]
    assert f"an order for '{spelled}', which may be this item" in run.said


@pytest.mark.parametrize(
    ("header", "cell", "position"),
    [
        ("Cancelled", "yes", 5),
        ("Cancelled", "no", 105),
        ("Cancelled", "30", 75),
        ("Cancelled qty", "0.00", 105),
        ("Cancelled qty", "30.00", 75),
        ("Cancelled qty", "0.5", 104.5),
        ("Cancelled on", "2024-03-01", 5),
        ("Deletion indicator", "L", 5),
        ("Delivered", "70", 35),
        ("Status", "Fully Billed", 5),
        ("Status", "Pending Receipt", 105),
    ],
)
def test_what_is_cancelled_or_delivered_is_not_waited_for(command, header, cell, position):
    run = command(
        *("replenish", "Item,On hand|A,5", "--history", "Item,W1,W2,W3|A,5,6,7", *TARGET),
        *("--open-orders", f"Item,Quantity,{header}|A,100,{cell}"),
    )
    assert float(run.rows[0]["position"]) == position


def test_with_a_current_monthly_history_open_orders_count_from_today(command):
    today = dt.date.today()
    months = [str(np.datetime64(today, "M") - back) for back in range(12, 0, -1)]
    run = command(
        *("replenish", "Item,On hand|A,5", "--history", f"Item,{','.join(months)}|A{',90' * 12}"),
        *("--open-orders", f"Item,Quantity,Due date|A,300,{today + dt.timedelta(20)}"),
        *("--lead-time", "21d", "--review-period", "1w", "--fill-rate", "95%"),
    )
    assert (float(run.rows[0]["position"]), float(run.rows[0]["order_now"])) == (305, 0)
