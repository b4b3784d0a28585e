"""The Make order list button, pressed without Excel."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import stockbound as sb
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.desk import layout
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.headless.book import FileBook
from tests.spreadsheet.buttons import shop as example
from tests.spreadsheet.buttons.shop import CORNERS, paste, pasting, shop
from tests.spreadsheet.template.books import template

ROOT = Path(__file__).resolve().parents[3]
DESK = ("Start", "Orders", "Item", "History", "Stock", "Open orders", "Order notes")
DESK += ("In stock", "Promotions", "Columns")


@pytest.fixture
def book(tmp_path):
    return Path(shutil.copy(shop(".xlsx", *DESK), tmp_path))


def opened(path):
    return FileBook(Workbook(Package(path.read_bytes(), "book")))


def press(path, **inputs):
    return recalc(path, button="orders", inputs={k.replace("_", "!"): v for k, v in inputs.items()})


def lines(result):
    names = layout.HEADERS | {"own": "Your note"}
    cells = {name: result[f"Orders[{header}]"] for name, header in names.items()}
    rows = zip(*([cell for (cell,) in column] for column in cells.values()), strict=True)
    return [dict(zip(cells, row, strict=True)) for row in rows if row[1]]


def by_sku(result, name):
    return {line["sku"]: line[name] for line in lines(result)}


def test_the_example_is_what_the_button_gives(tmp_path):
    book = shutil.copy(template(".xlsx", *DESK, "Suppliers"), tmp_path)
    before, after = lines(recalc(book, save=False)), press(book)
    assert lines(after) == before
    assert (after.problems, after.refusals, after.button.problems) == ({}, {}, ())
    assert "made-up" not in after["Start!B4"]


def test_it_gives_the_commands_list_by_supplier(book, command):
    names = "sales", "stock", "orders", "in-stock", "promotions"
    files = {name: ROOT / "examples" / "garden" / f"{name}.csv" for name in names}
    for sheet, file in zip(CORNERS, files.values(), strict=True):
        with file.open(encoding="utf-8") as stream:
            paste(book, sheet, [[cell or None for cell in row] for row in csv.reader(stream)])
    result = press(book)
    run = command(
        *("replenish", str(files["stock"]), "--history", str(files["sales"])),
        *("--open-orders", str(files["orders"]), "--lead-time", "2", "--fill-rate", "95%"),
        *("--in-stock", str(files["in-stock"]), "--promotions", str(files["promotions"])),
        *("--count-in", "cost"),
    )
    wanted = {tuple(row.values())[:2]: float(row["order_now"]) for row in run.rows}
    listed = lines(result)
    assert {(line["sku"], line["location"]): line["order"] for line in listed} == wanted
    assert sum(wanted.values()) > 0
    suppliers = [line["supplier"] for line in listed]
    assert suppliers == sorted(suppliers) and len(set(suppliers)) > 1
    assert result["Start!B6"] == sum(units > 0 for units in wanted.values())
    value = sum(float(row["order_value"]) for row in run.rows)
    assert result["Start!D6"] == result["Orders!G7"] == pytest.approx(value)
    assert sum(cell or 0 for (cell,) in result["Start!F10:F15"]) == pytest.approx(value)
    assert "in units" in result["Start!H8"] and "by value" in result["Start!H8"]

    result = recalc(book, inputs={"Item!C5": "Potting soil at North"})
    marked = {label: mark for label, _, mark in result["Item!B29:D80"] if mark}
    assert marked == {
        "2024-04-08": "promotion",
        "2024-04-15": "sold out, promotion",
        "2024-04-22": "sold out",
    }
    assert result["Item!L29:M32"] == [
        [45747 + 7 * week, "promotion" * (week in (1, 2))] for week in range(4)
    ]


def test_a_new_workbook_counts_in_money_or_without_costs_in_units(book):
    assert "fill rate by cost" in recalc(book, save=False)["Start!K7"]
    paste(book, "Stock", [row[:4] for row in example.STOCK])
    result = press(book)
    assert "counted in units" in result.button.message and result["Start!H8"] == ""


def test_a_bad_promotion_is_named_by_its_cell(book):
    paste(book, "Promotions", [example.PROMOTIONS[0], ["H-201", None, "soon", "2025-07-01"]])
    assert [line.split(": ")[0] for line in press(book).button.problems] == ["Promotions!D7"]


def test_a_typed_quantity_and_a_note_follow_their_item_until_cleared(book):
    proposed = by_sku(recalc(book, save=False), "order_now")
    result = press(book, Orders_F9=0, Orders_F10=500, Orders_P10="=call first", Stock_D8="Zinc")
    assert [line["sku"] for line in lines(result)][-1] == "H-202"
    for _ in range(2):
        assert by_sku(result, "order") == proposed | {"H-201": 0, "H-202": 500}
        assert by_sku(result, "own")["H-202"] == "=call first"
        assert by_sku(result, "value")["H-202"] == 500 * 24
        assert "Kept your own quantity for 2 items" in result.button.message
        assert "earlier period" not in result.button.message
        result = press(book)
    result = press(book, Orders_F13=None)
    assert by_sku(result, "order") == proposed | {"H-201": 0}


def test_a_typed_quantity_survives_a_proposal_that_equals_it_and_a_new_period(book):
    typed = by_sku(recalc(book, save=False), "order_now")["H-201"] - 20
    press(book, Orders_F9=typed)
    assert by_sku(press(book, Stock_E7=170), "order_now")["H-201"] == typed
    result = recalc(
        book, button="orders", inputs={"History!S14:S19": ["2025-06", 300, 9, 0, 80, 50]}
    )
    assert by_sku(result, "order")["H-201"] == typed != by_sku(result, "order_now")["H-201"]
    assert by_sku(result, "attention")["H-201"].startswith("old quantity")
    assert "1 item marked 'old quantity'" in result["Start!B4"]


def test_a_shorter_list_leaves_no_old_lines_but_those_typed(book):
    recalc(book, inputs={"Orders!F11": 36})
    paste(book, "Stock", example.STOCK[:3])
    result = press(book)
    assert by_sku(result, "attention") == {"H-201": None, "H-202": None, "H-204": "not listed"}
    assert by_sku(result, "order")["H-204"] == 36
    assert result["Start!B6"] == 3


@pytest.mark.parametrize(
    "cells",
    [
        {"Stock!E8": "lots", "Stock!F8": "#REF!", "Stock!F10": -3},
        {"History!F16": "n.a.?", "History!H16": "n.a.?", "Open orders!D7": "some"},
        {"Open orders!E8": "soon"},
        {"Orders!E6": "high", "Orders!F9": "none", "Orders!F10": -1, "Orders!M6": 1.5},
        {"Orders!O9": 33, "Orders!N6": "euros"},
        {"Orders!O9": "40", "Orders!O10": "two boxes"},  # as Excel keeps them in a cell of text
    ],
)
def test_bad_cells_are_listed_and_change_nothing(book, cells):
    recalc(book, inputs=cells)
    before = book.read_bytes()
    outcome = press(book).button
    assert {problem.split(": ")[0] for problem in outcome.problems} == cells.keys()
    assert outcome.message.startswith("Nothing was changed.")
    assert book.read_bytes() == before


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (
            [["Date", "Item", "Qty"], ["2025-01-06", "H-201", 4], ["2025-03-03", "H-201", "x"]],
            "D16",
        ),
        ([["Month", "H-201", "H-202"], ["2025-01", 4, 5], ["2025-02", 6, "x"]], "D16"),
    ],
)
def test_a_bad_cell_is_found_in_each_layout_of_history(book, rows, cell):
    paste(book, "History", rows)
    assert [line.split(": ")[0] for line in press(book).button.problems] == [f"History!{cell}"]


def test_an_item_without_a_stock_figure_is_not_ordered(book):
    result = press(book, Stock_E7=None)
    assert (by_sku(result, "order")["H-201"], by_sku(result, "attention")["H-201"]) == (
        None,
        "refused",
    )
    assert by_sku(result, "order")["H-204"] > 0
    assert len(result.button.problems) == 1


@pytest.mark.parametrize(
    ("cell", "words"),
    [("E6", "type 95% under 'Fill rate' on the sheet Orders"), ("E6", "under 'Holding cost'")],
)
def test_advice_names_cells_and_not_flags(book, cell, words):
    with pytest.raises(InputError, match=words):
        recalc(book, button="orders", inputs={f"Orders!{cell}": None})


def test_a_format_1_workbook_is_told_how_to_get_the_sheets():
    with pytest.raises(InputError, match="new NEW --from OLD"):
        recalc(ROOT / "tests/release/1.0.0/Stockbound.xlsx", button="orders", save=False)


def test_the_item_sheet_shows_the_picked_item_with_the_typed_quantity(book):
    result = press(book, Item_C5="H-204", Orders_F11=200)
    history = np.array([row[2:] for row in example.HISTORY[1:]], dtype=float)
    assert [cell for (cell,) in result["Item!C29:C44"]] == [*history[3, ::-1], ""]
    lead = [2, 2, 3, 42 / (365.25 / 12), 2]
    ahead = sb.replenish(history, lead, period="month", fill_rate=0.95).forecast_by_period[3]
    assert [cell for (cell,) in result["Item!F29:F40"]] == pytest.approx(ahead, abs=0.01)
    without = 60 - np.cumsum(ahead[:4])
    stock = np.array(result["Item!J29:K32"])
    assert stock[:, 1] == pytest.approx(without, abs=0.05)
    assert stock[:, 0] - stock[:, 1] == pytest.approx([0, 0, 200, 200])
    result = recalc(book, inputs={"Item!C5": "H-20*"})
    assert (result["Item!C29"], result["Item!J29"], result["Item!C7"]) == ("", "", "")


def test_a_column_typed_beside_the_table_moves_with_its_items(book):
    result = press(book, Orders_T8="PO", Orders_T9="for the hose", Stock_D7="Zinc")
    assert (result["Orders!C13"], result["Orders!T13"], result["Orders!T9"]) == (
        "H-201",
        "for the hose",
        None,
    )


def test_the_commands_find_their_sheets_in_the_workbook(book, command):
    flags = ("--history", str(book), "--lead-time", "2", "--fill-rate", "95%")
    assert command("plan", *flags)("sku") == [row[0] for row in example.HISTORY[1:]]
    tables = ("--open-orders", str(book), "--promotions", str(book))
    run = command("replenish", str(book), *tables, "--count-in", "cost", *flags)
    wanted = by_sku(recalc(book, save=False), "order")
    assert {row["Item"]: float(row["order_now"]) for row in run.rows} == wanted


def test_a_replay_is_reported(book):
    assert "Replayed the last 3 months" in press(book, Orders_M6=3).button.message


def test_the_number_of_reads_and_writes_does_not_grow_with_the_items(book):
    def calls(items):
        paste(
            book, "History", [["sku", *range(2001, 2013)], *([f"S{i}", *[5] * 12] for i in items)]
        )
        paste(book, "Stock", [["sku", "on_hand"], *([f"S{i}", i] for i in items)])
        paste(book, "Open orders", [[]])
        made, real = [], opened(book)

        class Counting:
            def __getattr__(self, name):
                made.append(name)
                return getattr(real, name)

        assert not BUTTONS["orders"].run(Counting()).problems
        return made

    assert calls(range(12)) == calls(range(150))


def test_the_example_shows_a_season_a_promotion_a_minimum_and_a_sell_out():
    result = recalc(template(".xlsx", *DESK, "Suppliers"), save=False)
    sales = [cell for (cell,) in result["Item!C29:C80"]]  # latest first, from March
    assert np.mean(sales[-6:]) > 2 * np.mean(sales[10:20])
    assert {"promotion", "sold out"} <= {mark for (mark,) in result["Item!D29:D80"]}
    assert result["Item!M31"] == "promotion" and result["Item!F31"] > 1.5 * result["Item!F30"]
    pots = [line for line in lines(result) if line["top_up"]]
    assert 300 <= sum(line["value"] for line in pots) < 330


def test_examples_that_are_left_standing_do_not_count():
    book, own = template(".xlsx", *DESK, "Suppliers"), pasting("History", example.HISTORY)
    result = recalc(book, inputs=own | pasting("Stock", example.STOCK), button="orders", save=False)
    assert by_sku(result, "position") == {row[0]: row[3] for row in example.STOCK[1:]}
    assert not result.button.problems
    assert "G-1" not in result.button.message and "Tool Works" not in result.button.message
    result = recalc(book, inputs=own, button="orders", save=False)
    assert by_sku(result, "order") == dict.fromkeys(row[0] for row in example.STOCK[1:])


def test_a_history_that_is_pasted_over_part_of_the_example_is_refused():
    book = template(".xlsx", *DESK, "Suppliers")
    over = {"History!B15:F15": ["Mine", 1, 2, 3, 4]}
    with pytest.raises(InputError, match="still has made-up sales"):
        recalc(book, inputs=over, button="orders", save=False)
    tried = recalc(book, inputs={"History!DB15": 300}, button="orders", save=False)
    assert not tried.button.problems and "2 items sold out" in tried.button.message
