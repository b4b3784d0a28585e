"""The sheet Columns: how each pasted column was read, and overruling that."""

import shutil
from pathlib import Path

import pytest

from stockbound.errors import InputError
from stockbound.planning.joining import JUDGED
from stockbound.replenishing.files import fields, order_columns, promotions
from stockbound.spreadsheet.buttons.column_choices import CHOICES
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.template.build import new_workbook
from tests.spreadsheet.buttons.shop import paste, shop
from tests.spreadsheet.buttons.test_orders import DESK, by_sku, press
from tests.spreadsheet.template.books import template

STOCK = [["Item", "On hand", "Open orders"], ["H-201", 150, 30], ["H-202", 44, 0]]


@pytest.fixture
def book(tmp_path):
    return Path(shutil.copy(shop(".xlsx", *DESK), tmp_path))


def listed(result):
    """By sheet and header, the cell to pick in, how it was read, and what was picked."""
    rows = enumerate(result["Columns!B10:F60"], 10)
    return {(r[0], r[1]): (f"Columns_F{at}", r[3], r[4]) for at, r in rows if r[0]}


def test_a_new_workbook_shows_how_its_example_was_read(book):
    new = template(".xlsx", *DESK, "Suppliers")
    assert listed(recalc(new, save=False)) == listed(recalc(new, button="orders", save=False))
    shown = listed(press(book))
    assert shown["History", "lead_time"][1] == "lead_time"
    assert shown["Stock", "On hand"][1] == "on_hand"
    assert shown["Open orders", "Quantity"][1] == "ordered_qty"
    assert shown["History", "2024-03"][1] == "demand, like the 14 up to 2025-05"


def test_a_choice_survives_later_pastes_and_a_new_workbook(book, tmp_path):
    paste(book, "Open orders", [[]])
    paste(book, "Stock", STOCK)
    asked = press(book)
    assert "pick on_order beside 'Open orders' on the sheet Columns" in asked.button.problems[0]
    cell, read, _ = listed(asked)["Stock", "Open orders"]
    assert read == "not read"
    assert by_sku(press(book, **{cell: "on_order"}), "position")["H-201"] == 180

    paste(book, "Stock", [row[:2] for row in STOCK])
    assert listed(press(book))["Stock", "Open orders"][1:] == ("not in this paste", "on_order")
    paste(book, "Stock", [row[::-1] for row in STOCK])
    new_workbook(tmp_path / "new.xlsx", inputs_from=book)
    for result in (press(book), press(tmp_path / "new.xlsx")):
        assert by_sku(result, "position")["H-201"] == 180
        assert listed(result)["Stock", "Open orders"][1:] == ("on_order", "on_order")


def test_a_press_that_stops_still_lists_the_columns_to_pick_from(book):
    paste(
        book, "Open orders", [["Item", "Määrä", "Status"], ["H-201", 7, "Z1"], ["H-201", 9, "Z2"]]
    )
    asked = press(book)
    assert "pick ordered_qty beside 'Määrä'" in asked.button.problems[0]
    asked = press(book, **{listed(asked)["Open orders", "Määrä"][0]: "ordered_qty"})
    assert "add Z1 beside 'Active statuses' on the sheet Columns" in asked.button.problems[0]
    assert by_sku(press(book, Columns_C5="Z1", Columns_C6="Z2"), "position")["H-201"] == 157


def test_a_column_whose_cells_are_refused_can_be_overruled(book):
    paste(book, "Stock", [["Item", "On hand", "Forecast"], ["H-201", 150, "high"]])
    refused = press(book)
    assert refused.button.problems[0].startswith("Stock!D7")
    assert not press(book, **{listed(refused)["Stock", "Forecast"][0]: "ignore"}).button.problems


def test_a_column_can_be_ignored_and_a_bad_choice_is_named(book):
    shown = listed(recalc(book, save=False))
    cell = shown["Stock", "Unit cost"][0]
    assert set(by_sku(press(book, **{cell: "ignore"}), "unit_cost").values()) == {None}
    with pytest.raises(InputError, match=cell.replace("_", "!")):
        press(book, **{cell: "due_date"})
    with pytest.raises(InputError, match="both 'On hand' and 'Unit cost'"):
        press(book, **{cell: "on_hand", shown["Stock", "On hand"][0]: "on_hand"})


def test_the_order_list_may_hold_items_that_are_not_bought(book):
    stock = [["Item", "On hand", "Status"], ["H-201", 0, "Obsolete"], ["H-202", 0], ["New", 3]]
    paste(book, "Stock", stock)
    result = press(book, Item_C5="H-201")
    assert (result.problems, result.button.problems) == ({}, ())
    assert [sku for sku, order in by_sku(result, "order").items() if order] == ["H-202"]
    assert "'Status' is 'Obsolete'" in by_sku(result, "note")["H-201"]


def test_each_choice_is_a_name_that_its_reader_takes():
    assert set(CHOICES["Open orders"]) == set(order_columns.NAMES)
    assert set(CHOICES["Promotions"]) == {field.name for field in promotions.FIELDS}
    known = {field.name for field in (*fields.OF_ITEMS, *JUDGED)}
    assert {name for name in CHOICES["Stock"] if not name.startswith("due_")} <= known
