"""``stockbound replenish`` with depots, transfers, kits and shelf life."""

import csv
import datetime as dt
import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import stockbound as sb
from stockbound.cli.main import main

GARDEN = Path(__file__).resolve().parents[2] / "examples" / "garden"
WEEKS = [dt.date(2024, 9, 2) + dt.timedelta(7 * week) for week in range(30)]
SOLD = np.random.default_rng(2).poisson([[20], [10], [5]], (3, 30))
CHAIN = "sku,location,supplied_by,lead_time,on_hand|B,North,,2,0"
STORES = "|A,North,Depot,1,9|A,South,Depot,1,4"
KIT_STOCK = "sku,on_hand|Set,0|Cup,10|Box,7|Pen,0"


def history(header, keys, sold=SOLD):
    rows = ([key, *row] for key, row in zip(keys, sold, strict=True))
    return "|".join(",".join(map(str, row)) for row in [[header, *WEEKS], *rows])


BY_STORE = history("sku,location", ["A,North", "A,South", "B,North"])
BY_ITEM = history("sku", ["Cup", "Pen", "Set"])


@pytest.fixture
def listed(command):
    def listed(items, *flags, sales=BY_STORE):
        return command("replenish", items, "--history", sales, "--fill-rate", "95%", *flags)

    return listed


@pytest.fixture
def with_kits(listed):
    def with_kits(lines, *flags, items=KIT_STOCK):
        kits = "--kits", "kit,component,quantity|" + lines
        return listed(items, "--lead-time", "2", *kits, *flags, sales=BY_ITEM)

    return with_kits


def refused(run):
    return [at for at, row in enumerate(run.rows) if row["note"].startswith("Refused")]


def test_a_chain_gets_the_orders_of_the_python_call(listed):
    run = listed(CHAIN + STORES + "|A,Depot,,3,50")
    sold, terms = np.vstack([SOLD[[2, 0, 1]], [0] * 30]), {"period": "week", "fill_rate": 0.95}
    result = sb.replenish(
        sold, [2, 1, 1, 3], supplied_by=[-1, 3, 3, -1], on_hand=[0, 9, 4, 50], **terms
    )
    assert run.status == 0 and run("order_now") == list(result.order_now)
    assert run("to_stores")[3] == sum(run("order_now")[1:3]) == 50 < run("order_now")[3]


def test_transfers_in_the_history_are_not_counted_again(listed):
    moves = "Depot,Receipt,34", "Depot,Transfer,-30", "North,Transfer,20", "South,Transfer,10"
    sales = "North,Sale,-20", "South,Sale,-10", "Depot,Sale,-4"
    lines = "".join(f"|{week},A,{line}" for week in WEEKS for line in moves + sales)
    items = CHAIN.partition("|")[0] + STORES + "|A,Depot,,3,100"
    run = listed(items, "--period", "week", sales="date,sku,location,type,quantity" + lines)
    assert np.divide(run("forecast"), run("cover")) == pytest.approx([20, 10, 34], rel=0.02)


def test_a_store_takes_its_depots_cost(listed):
    items = "sku,location,supplied_by,lead_time,on_hand,unit_cost|B,North,,2,0,1|A,Depot,,3,500,90"
    blank, given = (
        listed(f"{items}|A,North,Depot,1,9,{cost}|A,South,Depot,1,4,{cost}", "--count-in", "cost")
        for cost in ("", 90)
    )
    assert blank("order_up_to") == given("order_up_to") and "middling" not in blank.said


def test_the_replay_runs_the_chain(listed):
    items = CHAIN.replace(",2,0", ",2,0,1").replace("on_hand", "on_hand,unit_cost")
    items += STORES + "|A,Depot,,3,50,1"
    for budget, least, most in ((9999, 90, 100), (0, 0, 40)):
        said = listed(items, "--replay", "8", "--budget", budget).said
        assert least <= float(said.partition("a fill rate of ")[2].partition("%")[0]) <= most


@pytest.mark.parametrize(
    ("rows", "bad", "words"),
    [
        ("|A,North,South,1,0|A,South,North,1,0", [1, 2], "circle through A at North, A at South"),
        ("|A,North,Dpot,1,0|A,South,,1,0", [1], "(A at North): Its depot 'Dpot' is no location"),
        ("|A,South,,1,0|C,North,South,1,0", [2], "Its depot 'South' has no row for C"),
        (STORES + "|A,Depot,,3,", [1, 2, 3], "Its depot, A at Depot, is refused"),
        (
            "|A,North,a,1,0|A,a,b,1,0|A,b,c,1,0|A,c,d,1,0|A,d,e,1,0|A,e,,1,9|A,South,b,1,0",
            [1],
            "(A at North): It is more than 4 steps",
        ),
    ],
)
def test_a_bad_depot_is_refused_by_name_and_the_others_go_on(listed, rows, bad, words):
    run = listed(CHAIN + rows)
    assert (run.status, refused(run)) == (1, bad) and words in run.said
    assert run("order_now")[0] > 0


def test_lots_that_name_different_depots_are_refused(listed):
    items = "sku,location,supplied_by,lot,on_hand|A,North,South,a,1|A,North,Depot,b,1"
    run = listed(items + "|A,South,,a,9|A,Depot,,a,9|B,North,,a,0", "--lead-time", "1")
    assert refused(run)[:2] == [0, 1] and "Its rows name different depots" in run.said


def test_a_kit_is_ordered_as_its_components_even_if_the_list_lacks_it(with_kits):
    run = with_kits("Set,Cup,4|Set,Box,1")
    sets, cups, boxes, _ = run("forecast")
    assert [cups, boxes] == pytest.approx([3 * SOLD[0].mean() + 4 * sets, sets], rel=0.1)
    assert run("order_now")[0] == 0 and run("can_make") == [2, None, None, None]
    unlisted = with_kits("Set,Cup,4|Set,Box,1", items=KIT_STOCK.replace("|Set,0", ""))
    assert unlisted("order_now") == pytest.approx(run("order_now")[1:], abs=1)
    assert "if no other is: Set 2." in unlisted.said


@pytest.mark.parametrize(
    ("lines", "bad", "words"),
    [
        ("Set,Cup,0|Set,Box,1", [0, 1], "(Cup in Set): The quantity must be above 0; it is 0."),
        ("Set,Cup,-2", [0, 1], "(Cup in Set): The quantity must be above 0; it is -2."),
        ("Set,Cup,|Set,Box,1", [0, 1], "(Cup in Set): The quantity is blank"),
        ("Set,Cup,four", [0, 1], "(Cup in Set): quantity must be a number; it is 'four'."),
        ("Set,Cpu,4|Set,Box,1", [0], "The component Cpu of Set is not in the stock list"),
        ("Set,Gift,1|Gift,Set,1|Set,Cup,4", [0], "circle through Gift, Set"),
        ("SET,Cup,4", [0, 1], "The kit 'SET' is not in the list or its history, but 'Set' is"),
        ("Set,a,1|a,b,1|b,c,1|c,d,1|d,Cup,1", [0], "(Set): Its kits of kits go more than 4 deep"),
    ],
)
def test_a_bad_kit_is_refused_by_name_and_the_others_go_on(with_kits, lines, bad, words):
    run = with_kits(lines)
    assert (run.status, refused(run)) == (1, bad) and words in run.said
    assert run("order_now")[3] > 0


def test_a_kit_that_nothing_else_names_is_reported(with_kits):
    assert "and so add no demand: Hamper." in with_kits("Hamper,Cup,4").said


def test_a_kit_with_no_stock_has_not_sold_out(with_kits, tmp_path):
    with_kits("Set,Cup,4|Set,Box,1", "--log", tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as stream:
        assert [r["sku"] for r in csv.DictReader(stream) if r["event"] == "sold out"] == ["Pen"]


def test_what_a_pack_forces_beyond_the_shelf_life_is_priced(listed):
    items = "sku,on_hand,forecast,Shelf life (days),pack_size,unit_cost"
    items += "|Cup,20,10,7,,3|Pen,20,10,14,48,3|Set,0,10,soon,,3"
    run = listed(items, "--lead-time", "2", sales=BY_ITEM)
    assert run("order_now") == [10, 48, None] and run("may_expire")[:2] == [0, 28]
    assert "28 units of 1 item that may expire, at a cost of 84.00" in run.said


def test_a_blank_column_changes_no_order(listed):
    rows = "A,North,9", "A,South,400", "B,North,0"
    plain = listed("|".join(["sku,location,on_hand", *rows]), "--lead-time", "2")
    items = "|".join(["sku,location,on_hand,supplied_by,shelf_life", *(r + ",," for r in rows)])
    assert listed(items, "--lead-time", "2")("order_now") == plain("order_now")
    assert plain("order_now")[0] > 0 and "to_stores" not in plain.rows[0]


def garden(folder, out, *flags):
    """The sheets of the garden centre's list with a depot, as rows by header."""
    files = {"history": "sales", "kits": "kits", "suppliers": "suppliers"}
    words = [f"--{flag}={folder / name}.csv" for flag, name in files.items()]
    words += ["--fill-rate", "95%", "--transfers", "-o", str(out), *map(str, flags)]
    assert main(["replenish", str(folder / "stock-depot.csv"), *words]) == 0
    sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(out)}
    return {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for name, rows in sheets.items()
    }


def test_the_pick_lists_are_by_route_and_agree_with_the_list(tmp_path):
    sheets = garden(GARDEN, tmp_path / "out.xlsx")
    for sheet, column, side in (
        ("From depots", "order_now", "to"),
        ("Transfers", "transfer_in", "to"),
        ("Transfers", "transfer_out", "from"),
    ):
        stores = [row for row in sheets["Orders"] if row["Supplied by"] and row[column]]
        picks = {(row["sku"], row[side]): row["units"] for row in sheets[sheet]}
        assert picks == {(row["Item"], row["Store"]): row[column] for row in stores} != {}
        routes = [(row["from"], row["to"]) for row in sheets[sheet]]
        assert routes == sorted(routes)
    assert sheets["Can make"] == [{"kit": "Starter set", "location": "North", "can_make": 26}]


def test_only_the_depot_sends_purchase_orders_and_the_log_counts_them(tmp_path):
    log, papers = tmp_path / "log.csv", tmp_path / "papers.xlsx"
    flags = "--log", log, "--purchase-orders", papers, "--send"
    first = garden(GARDEN, tmp_path / "out.xlsx", *flags)
    assert {name.split(", ")[1] for name in openpyxl.load_workbook(papers).sheetnames} == {"Depot"}
    assert [row["location"] for row in first["Supplier terms"]] == ["Depot"] * 3
    with log.open(encoding="utf-8-sig") as stream:
        sent = [row for row in csv.DictReader(stream) if row["event"] == "sent"]
    bought = [row for row in first["Orders"] if row["Store"] == "Depot" and row["order_now"]]
    assert {r["sku"]: float(r["quantity"]) for r in sent} == {
        r["Item"]: r["order_now"] for r in bought
    }
    again = garden(GARDEN, tmp_path / "out.xlsx", "--log", log)
    assert not any(row["order_now"] for row in again["Orders"] if row["Store"] == "Depot")
    assert again["From depots"] == first["From depots"]


def test_the_lists_are_the_same_in_any_order_of_rows(tmp_path):
    for name in ("stock-depot", "sales", "kits", "suppliers"):
        header, *rows = (GARDEN / f"{name}.csv").read_text("utf-8").splitlines()
        random.Random(1).shuffle(rows)
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *rows]), "utf-8")
    plain, mixed = (garden(folder, tmp_path / "out.xlsx") for folder in (GARDEN, tmp_path))
    for sheet in ("From depots", "Transfers", "Can make"):
        assert plain[sheet] == mixed[sheet]
    ours, theirs = (
        {(row["Item"], row["Store"]): row["order_now"] for row in sheets["Orders"]}
        for sheets in (plain, mixed)
    )
    assert ours == theirs
