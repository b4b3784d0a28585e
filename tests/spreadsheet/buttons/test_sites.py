"""Depots, the sheet Kits, and the lists Transfers and Can make, through the button."""

import csv
import shutil
from pathlib import Path

import pytest

from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.headless import recalc
from tests.spreadsheet.buttons.test_orders import DESK, ROOT, lines, paste
from tests.spreadsheet.template.books import template

GARDEN = ROOT / "examples" / "garden"
SHEETS = layout.KITS, layout.TRANSFERS, layout.CAN_MAKE, layout.LOG
TRANSFERS = "Orders!P6"


def table(name):
    with (GARDEN / f"{name}.csv").open(encoding="utf-8") as stream:
        return [[cell or None for cell in row] for row in csv.reader(stream)]


@pytest.fixture(scope="module")
def pressed(tmp_path_factory):
    """The garden centre with its depot, after a press with transfers."""
    book = Path(shutil.copy(template(".xlsx", *DESK, *SHEETS), tmp_path_factory.mktemp("sites")))
    paste(book, "History", table("sales"))
    paste(book, "Stock", table("stock-depot"))
    inputs = {f"{sheet}!B6:M25": [[None] * 12] * 20 for sheet in ("Open orders", "Promotions")}
    inputs |= {"Kits!B6:D9": table("kits"), TRANSFERS: "yes"}
    return book, recalc(book, button="orders", inputs=inputs)


@pytest.fixture
def book(pressed, tmp_path):
    return Path(shutil.copy(pressed[0], tmp_path))


def listed(result, cells):
    return [row for row in result[cells] if row[0]]


def test_it_gives_the_commands_lists(pressed, command):
    result = pressed[1]
    run = command(
        *("replenish", GARDEN / "stock-depot.csv", "--history", GARDEN / "sales.csv"),
        *("--kits", GARDEN / "kits.csv", "--transfers", "--lead-time", "2"),
        *("--fill-rate", "95%", "--count-in", "cost"),
    )
    rows = {(row["Item"], row["Store"]): row for row in run.rows}
    assert (result.problems, result.button.problems) == ({}, ())
    assert {(line["sku"], line["location"]): line["order"] for line in lines(result)} == {
        key: float(row["order_now"]) for key, row in rows.items()
    }
    assert result["Orders!G7"] == pytest.approx(sum(run("order_value"))), "only what is bought"
    moves = {(sku, to): units for _, to, sku, _, units in listed(result, "Transfers!B7:F20")}
    assert moves == {k: n for k, row in rows.items() if (n := float(row["transfer_in"]))} != {}
    assert listed(result, "Can make!B7:D20") == [["Starter set", "North", 26]]


def test_the_lists_are_emptied_when_they_no_longer_hold(book):
    result = recalc(book, button="orders", inputs={TRANSFERS: None, "Kits!B7:D9": [[None] * 3] * 3})
    assert listed(result, "Transfers!B7:F20") == listed(result, "Can make!B7:D20") == []


def test_a_bad_kit_is_named(book):
    result = recalc(book, button="orders", inputs={"Kits!C8": "Glves"})
    ((_, _, made, why),) = listed(result, "Can make!B7:E20")
    assert made is None and "The component Glves at North of Starter set" in why
    (problem,) = recalc(book, button="orders", inputs={"Kits!D7": "four"}).button.problems
    assert problem.startswith("Kits!D7: ")


def test_only_the_depots_orders_are_marked_as_sent(book):
    sent = [row for row in recalc(book, button="send")["Log!B7:E60"] if row[1] == "sent"]
    assert {row[3] for row in sent} == {"Depot"}


@pytest.mark.parametrize("key", [("Lawn seed", "Depot"), ("Trellis", "North")])
def test_the_item_sheet_counts_the_stores_and_the_transfers(pressed, key):
    (line,) = (each for each in lines(pressed[1]) if (each["sku"], each["location"]) == key)
    item = recalc(pressed[0], inputs={"Item!C5": " at ".join(key)}, save=False)
    assert item["Item!C6"] + item["Item!I29"] == line["position"]
