"""The sheets Suppliers, Buyer and Log, and the buttons that send the list."""

import csv
import shutil
from pathlib import Path

import openpyxl
import pytest

from stockbound.errors import FileError, InputError
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.template.build import new_workbook
from tests.spreadsheet.buttons.shop import shop
from tests.spreadsheet.buttons.test_orders import DESK, ROOT, by_sku, lines

BUYING = (layout.SUPPLIERS, layout.BUYER, layout.TEMPLATE, layout.LOG)
TOOLS = {"Suppliers!B7": "Tool factory", "Suppliers!F7": 600}


@pytest.fixture
def book(tmp_path):
    return Path(shutil.copy(shop(".xlsx", *DESK, *BUYING), tmp_path))


def press(book, button="orders", inputs=None):
    return recalc(book, button=button, inputs=inputs)


def order_cell(result, sku):
    return f"Orders!F{9 + [line['sku'] for line in lines(result)].index(sku)}"


def logged(result):
    return [(row[1], row[2], row[6]) for row in result["Log!B7:M30"] if row[0]]


def imported(book, ending=""):
    with (book.parent / f"Import 2025-06-01{ending}.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_the_terms_on_the_sheet_hold_and_a_bad_one_is_named(book):
    result = press(book, inputs=TOOLS)
    tools = [line for line in lines(result) if line["supplier"] == "Tool factory"]
    assert 600 <= sum(line["order"] for line in tools) < 624
    assert sum(line["top_up"] for line in tools) > 0
    problems = press(
        book, inputs={"Suppliers!F7": "many", "Suppliers!G7": "Moonday"}
    ).button.problems
    assert [line.split(": ")[0] for line in problems] == ["Suppliers!F7", "Suppliers!G7"]


def test_the_documents_take_what_was_typed_and_replace_no_file(book):
    result = press(book, inputs=TOOLS | {"Buyer!C9": "My shop"})
    typed = {order_cell(result, "H-204"): 13, order_cell(result, "H-201"): 0}
    result = press(book, "purchase-orders", typed)
    wanted = {sku: units for sku, units in by_sku(result, "order").items() if units}
    assert {row["sku"]: float(row["quantity"]) for row in imported(book)} == wanted
    assert wanted["H-204"] == 13 and "H-201" not in wanted
    assert "below the minimum of 600" in result.button.message
    assert "Not in whole packs: H-204" in result.button.message
    sheet = openpyxl.load_workbook(book.parent / "Purchase orders 2025-06-01.xlsx")["Tool factory"]
    assert {"My shop", "Pruning shears", 13} <= {cell for row in sheet.values for cell in row}

    press(book, "purchase-orders", {"Import template!B6:C6": ["Part no", "Qty"]})
    assert {row["Part no"]: float(row["Qty"]) for row in imported(book, " (2)")} == wanted
    assert len(list(book.parent.glob("Purchase orders*"))) == 2


def test_a_blank_order_and_a_missing_folder_are_not_guessed(book):
    cell = order_cell(recalc(book, save=False), "H-204")
    with pytest.raises(FileError, match="Save in folder"):
        press(book, "purchase-orders", {"Buyer!C5": "nowhere"})
    (problem,) = press(book, "purchase-orders", {cell: None}).button.problems
    assert problem.startswith(f"{cell}: The order for H-204 is blank")
    assert list(book.parent.iterdir()) == [book]


def test_what_is_marked_as_sent_is_not_ordered_or_logged_again(book):
    before = press(book)
    sent = press(book, "send", {order_cell(before, "H-204"): 1200})
    units = {sku: n for sku, n in by_sku(sent, "order").items() if n}
    assert logged(sent) == [
        ("run", None, None),
        *(("sent", *each) for each in sorted(units.items())),
    ]
    assert logged(press(book, "send")) == logged(sent) and units["H-204"] == 1200
    after = press(book)
    assert not any(by_sku(after, "order").values()) and logged(after) == logged(sent)
    assert by_sku(after, "position")["H-204"] == by_sku(before, "position")["H-204"] + 1200


def test_the_log_keeps_sell_outs_and_starts_again_when_cleared(book):
    assert logged(press(book, inputs={"Stock!E7": 0}))[1] == ("sold out", "H-201", None)
    assert logged(press(book, inputs={"Stock!E7": 9}))[1] == ("cancelled", "H-201", None)
    cleared = press(book, inputs={"Log!B6:M8": [[None] * 12] * 3})
    assert cleared["Log!B6"] == "date" and logged(cleared) == [("run", None, None)]


def test_the_log_and_the_terms_are_carried_over(book, tmp_path):
    press(book, inputs=TOOLS | {"Buyer!C5": "out", "Buyer!C9": "My shop"})
    before = press(book, "send")
    new_workbook(tmp_path / "new.xlsx", inputs_from=book)
    after = press(tmp_path / "new.xlsx")
    assert logged(after) == logged(before) and not any(by_sku(after, "order").values())
    assert [after[cell] for cell in ("Suppliers!F7", "Buyer!C5", "Buyer!C9")] == [
        600,
        "out",
        "My shop",
    ]


def test_a_released_workbook_gets_documents_and_its_own_sheets_are_left_alone(tmp_path):
    old = openpyxl.load_workbook(ROOT / "tests" / "release" / "dbf5c61" / "Stockbound.xlsx")
    for name in BUYING:
        old.create_sheet(name).append(["mine"])
    old.save(book := tmp_path / "old.xlsx")
    with pytest.raises(InputError, match="Press Make order list first"):
        press(book, "purchase-orders")
    assert press(book)["Log!A1:B2"] == [["mine", None], [None, None]]
    press(book, "purchase-orders")
    assert imported(book)
    with pytest.raises(InputError, match="stockbound new NEW --from OLD"):
        press(book, "send")
