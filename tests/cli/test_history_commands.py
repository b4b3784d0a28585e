import csv
import zipfile
from pathlib import Path

import pytest

from stockbound import Demand
from stockbound.cli import progress
from stockbound.cli.main import main

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
MONTHS = "2024-01,2024-02,2024-03,2024-04"
HISTORY = f"sku,{MONTHS}\n0017,10,20,30,20\n17,1,2,3,2\n"
TARGET = ("--lead-time", "1", "--fill-rate", "0.95")


@pytest.fixture
def plan(tmp_path, capsys):
    """Runs ``plan --history``, and gives the exit status, the rows by SKU, and what was printed."""

    def plan(history, *flags, skus=None):
        source, out = tmp_path / "history.csv", tmp_path / "plan.csv"
        if isinstance(history, Path):
            source = history
        else:
            source.write_text(history)
        if skus:
            (tmp_path / "skus.csv").write_text(skus)
            flags = (str(tmp_path / "skus.csv"), *flags)
        status = main(["plan", *flags, "--history", str(source), "-o", str(out)])
        lines = out.read_text("utf-8-sig").splitlines() if status < 2 else []
        return (
            status,
            {row["sku"]: row for row in csv.DictReader(lines)},
            "".join(capsys.readouterr()),
        )

    return plan


def column(rows, name):
    return [float(row[name]) if row[name] else None for row in rows.values()]


def test_the_plan_shows_the_facts_of_which_it_is_the_worst_case(plan):
    status, rows, said = plan(EXAMPLES / "history.csv", "--lead-time", "2", "--fill-rate", "95%")
    assert status == 0
    demand = Demand(**{name: column(rows, name) for name in ("low", "high", "mean", "sd", "mode")})
    assert column(rows, "order_qty") == column(rows, "mean")
    worst = demand.reorder_point(fill_rate=0.95, order_qty=column(rows, "order_qty")).worst
    assert column(rows, "reorder_point") == pytest.approx(worst)
    for words in ("48 SKUs over 36 months", "Calibrated", "the mean lead-time demand"):
        assert words in said


def test_a_setting_comes_from_the_skus_then_the_history_then_the_flag(plan):
    history = f"sku,lead_time,on_hand,{MONTHS}\nA,2,0,1,1,1,1\nB,2,99,1,1,1,1\nC,,0,1,1,1,1\n"
    skus = "sku,lead_time,fill_rate\nC,,\nB,,0.9\nA,3,\n"
    _, rows, _ = plan(history, *TARGET, skus=skus)
    assert list(rows) == ["C", "B", "A"]
    assert column(rows, "mean") == [1, 2, 3]
    assert [order > 0 for order in column(rows, "order_now")] == [True, False, True]


def test_lead_times_in_other_units(plan):
    weeks = "sku,Lead time (days),W1,W2\nA,14,7,7\nB,3w,7,7\nC,,7,7\nD,soon,7,7\n"
    status, rows, _ = plan(weeks, "--lead-time", "10d", "--max-stockout", "5%")
    assert column(rows, "mean") == pytest.approx([14, 21, 10, None])
    assert status == 1
    assert "'soon'" in rows["D"]["note"]


def test_an_experts_facts_overrule_from_either_file_or_a_flag(plan):
    history = f"sku,mode,{MONTHS}\nA,15,10,20,30,20\nB,,10,20,30,20\n"
    _, rows, _ = plan(history, *TARGET, "--high", "70", skus="sku,high\nA,45\nB,\n")
    assert (column(rows, "high"), column(rows, "mode")) == ([45, 70], [15, None])


def test_skus_are_matched_exactly_and_those_without_history_need_facts(plan):
    skus = "sku,high,order_qty\n0017,,\n017,,\nnew,50,100\n"
    status, rows, said = plan(HISTORY, *TARGET, skus=skus)
    assert status == 1
    assert column(rows, "mean")[0] == 20
    assert "not in the history" in rows["017"]["note"]
    assert column(rows, "reorder_point")[1:] == [None, 45]
    assert "not planned: 17" in said


def test_a_short_list_of_skus_is_calibrated_on_the_whole_history(plan):
    _, everything, _ = plan(EXAMPLES / "history.csv", *TARGET)
    _, rows, _ = plan(EXAMPLES / "history.csv", *TARGET, skus="sku\nP-105\n")
    assert rows["P-105"]["reorder_point"] == everything["P-105"]["reorder_point"]


def test_the_historys_notes_reach_the_table_of_skus(plan):
    _, rows, _ = plan(f"sku,{MONTHS}\nA,9,-9,3,3\nB,1,1,1,1\n", *TARGET, skus="sku\nB\nA\n")
    assert ["as returns" in row["note"] for row in rows.values()] == [False, True]


def test_the_papers_recipe(plan):
    _, rows, said = plan(HISTORY, *TARGET, "--recipe", "paper-sd")
    assert (column(rows, "high"), column(rows, "mean")) == ([30, 3], [20, 2])
    assert "expect less service" in said


def test_no_demand_or_no_lead_time_needs_no_stock(plan):
    status, rows, _ = plan(f"sku,lead_time,{MONTHS}\nA,1,0,0,0,0\nB,0,5,5,5,5\n", *TARGET)
    assert (status, column(rows, "reorder_point")) == (0, [0, 0])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--fill-rate", "0.95"), "no lead time"),
        (("--lead-time", "2"), "no target"),
        (("--lead-time", "2y", "--fill-rate", "0.95"), "as in 10d"),
        ((*TARGET, "--column", "quantity=Sold"), "no column 'Sold'"),
        ((*TARGET, "--demand-columns", "2024-01:2024-09"), "no column '2024-09'"),
    ],
)
def test_nothing_is_done_without_what_is_needed(plan, flags, words):
    status, _, said = plan(HISTORY, *flags)
    assert status == 2
    assert words in said


def test_the_cancelled_order_in_the_retail_data_does_not_set_high(plan, shared):
    source = shared / "data/online-retail.csv"
    for flags in ((), ("--period", "day")):
        status, rows, _ = plan(source, *TARGET, *flags)
        assert (status, len(rows), float(rows["23843"]["high"])) == (0, 259, 0)


def test_backtest_saves_totals_skus_and_charts(tmp_path, capsys):
    command = ["backtest", str(EXAMPLES / "history.csv"), *TARGET, "-o"]
    assert main([*command, str(tmp_path / "b.xlsx")]) == 0
    assert "empirical" in capsys.readouterr().out
    with zipfile.ZipFile(tmp_path / "b.xlsx") as book:
        assert {"xl/charts/chart1.xml", "xl/charts/chart2.xml"} <= set(book.namelist())
        assert b'name="By SKU"' in book.read("xl/workbook.xml")

    assert main([*command, str(tmp_path / "t.csv")]) == 0
    assert main([*command, str(tmp_path / "s.csv"), "--by-sku"]) == 0
    totals, skus = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        for name in ("t.csv", "s.csv")
    )
    assert len(totals) == 6
    for total in totals:
        each = [float(row[total["rule"].replace("-", "_") + "_stock"] or 0) for row in skus]
        assert float(total["stock"]) == pytest.approx(sum(each))


def test_backtest_reports_a_refused_sku(tmp_path, capsys):
    (tmp_path / "h.csv").write_text(HISTORY + "bad,1,x,3,4\n")
    assert main(["backtest", str(tmp_path / "h.csv"), *TARGET]) == 1
    assert "Row 4 (bad)" in capsys.readouterr().out


def test_only_a_long_run_shows_progress(plan, monkeypatch):
    assert "Estimating" not in plan(HISTORY, *TARGET)[2]
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    assert "Estimating: 100%" in plan(HISTORY, *TARGET)[2]


def test_a_plan_of_refused_rows_alone_gives_their_reasons(plan):
    status, rows, _ = plan(HISTORY, *TARGET, skus="sku,high\n0017,5\n")
    assert status == 1
    assert "the mean must be between 0 and 5" in rows["0017"]["note"]


def test_an_item_lists_min_and_max_are_stock_levels(plan):
    skus = "sku,Min,Max,Delivery time\n0017,5,40,3\n"
    _, rows, said = plan(HISTORY, *TARGET, skus=skus)
    assert rows["0017"]["high"] == plan(HISTORY, *TARGET)[1]["0017"]["high"] != "40"
    assert "not read: Min, Max, Delivery time" in said
    assert plan(HISTORY, *TARGET, "--column", "high=Max", skus=skus)[1]["0017"]["high"] == "40"


def test_nothing_is_ordered_of_a_sku_that_never_sells(plan):
    history = f"sku,on_hand,min_order,{MONTHS}\nA,0,50,0,0,0,0\nB,-3,,0,0,0,0\n"
    assert column(plan(history, *TARGET)[1], "order_now") == [0, 3]


def test_with_no_lead_time_an_empty_shelf_is_still_filled(plan):
    flags = ("--lead-time", "0", "--fill-rate", "0.95", "--on-hand", "0")
    _, rows, said = plan(HISTORY, *flags, "--order-qty", "30")
    assert column(rows, "order_now") == [30, 30]
    assert "Too little history" not in said
    assert "order_qty: 1," in plan(HISTORY, *flags)[1]["17"]["note"]
