"""The SKUs sheet: with Python, and with nothing but its LAMBDAs."""

import ironcalc
import numpy as np
import openpyxl
import pytest

from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.cells import Area
from stockbound.cli.main import main
from stockbound.planning.ordering import order_now
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.headless.book import FileBook
from tests.spreadsheet.template.books import template

COLUMNS = "sku low high mean sd mode max_shortage max_stockout fill_rate order_qty lost_sales"
FACTS = {"sku": "X", "high": 50, "mean": 25}
# A row's inputs; its reorder_point, reorder_units, safety_stock, best_case, normal; its status.
CASES = [
    ({**FACTS, "mode": 32, "max_shortage": 2.25}, [35, 35, 10, 24.0628, ""], "range, mean, mode"),
    ({**FACTS, "sd": 10, "max_shortage": 4}, [27.25, 28, 2.25, 21, 24.9789], "range, mean, sd."),
    ({**FACTS, "sd": 10, "max_stockout": 0.1}, [50, 50, 25, 23.75, 37.8155], "OK"),
    ({**FACTS, "fill_rate": 0.955, "order_qty": 50}, [45.5, 46, 20.5, 22.75, ""], "OK"),
    ({**FACTS, "sd": 10, "max_shortage": 6}, [23.1667, 24, -1.8333, 19, 21.4707], "below the mean"),
    ({"high": 50, "mode": 22, "max_shortage": 2.25}, [38.775, 39, "", 12.0501, ""], "range, mode"),
    ({**FACTS, "mean": 30, "mode": 5, "max_shortage": 2}, ["#NUM!", *[""] * 4], "2.5 and 27.5"),
    ({**FACTS, "mode": "ten", "max_shortage": 2}, ["#VALUE!", *[""] * 4], "must be a number"),
    (FACTS, ["#NUM!", *[""] * 4], "Give a target"),
    ({"sku": "X"}, ["#NUM!", *[""] * 4], "Give high"),
    ({}, [""] * 5, ""),
]
ALL_FOUR = {**FACTS, "sd": 10, "mode": 22, "max_shortage": 2.25}


def with_python(suffix, inputs):
    row = [inputs.get(name) for name in COLUMNS.split()]
    return recalc(template(suffix, "SKUs"), inputs={"SKUs!B7:L7": [row]}, save=False)["SKUs!M7:R7"][
        0
    ]


@pytest.fixture(scope="module")
def without_python():
    model = ironcalc.load_from_xlsx(str(template(".xlsx", "SKUs")), "en", "UTC")

    def compute(inputs):
        for column, name in enumerate(COLUMNS.split(), 2):
            if name in inputs:
                model.set_user_input(0, 7, column, str(inputs[name]))
            else:
                model.clear_cell_contents(0, 7, column)
        model.evaluate()
        return [model.get_cell_value(0, 7, column) for column in range(13, 19)]

    return compute


@pytest.mark.parametrize(("inputs", "numbers", "words"), CASES)
def test_a_row(inputs, numbers, words, without_python):
    for *results, status in (with_python(".xlsm", inputs), without_python(inputs)):
        assert results == pytest.approx(numbers, abs=1e-3)
        assert words in status
        assert status.startswith("OK") == (numbers[1] != "")


def test_all_four_facts_need_no_python(without_python):
    assert without_python(ALL_FOUR)[0] == pytest.approx(31.6815, abs=1e-4)
    for suffix in (".xlsx", ".xlsm"):
        assert with_python(suffix, ALL_FOUR)[0] == pytest.approx(31.6815, abs=1e-4)


RUNNING = [
    ([7, 7, None, True], 121, "OK"),
    ([7, None, None, None], pytest.approx(71.5, abs=0.01), "needs a lead_time"),
    ([None, None, None, True], 72, "OK"),
    ([-1, 7, None, None], "#NUM!", "review_period must be"),
]


@pytest.mark.parametrize(("running", "level", "words"), RUNNING)
def test_the_way_the_stock_is_run(running, level, words):
    facts = ["X", None, 210, 70, 70**0.5, None, None, None, 0.95, 70, None]
    inputs = {"SKUs!B7:L7": [facts], "SKUs!T7:W7": [running]}
    result = recalc(template(".xlsm", "SKUs"), inputs=inputs, save=False)
    assert result["SKUs!M7"] == level
    assert words in result["SKUs!R7"]
    assert "watched all the time" in result["SKUs!H1"]


def test_without_python_a_review_period_gets_no_answer_that_ignores_it():
    model = ironcalc.load_from_xlsx(str(template(".xlsx", "SKUs")), "en", "UTC")
    model.set_user_input(0, 7, 20, "0")
    model.evaluate()
    assert model.get_cell_value(0, 7, 14) == ""
    assert "need Python" in model.get_cell_value(0, 7, 18)


def test_a_new_row_gets_every_formula():
    sheet = openpyxl.load_workbook(template(".xlsm", "SKUs"))["SKUs"]
    columns = sheet.tables["SKUs"].tableColumns
    assert [column.name for column in columns[:11]] == COLUMNS.split()
    for column, cell in zip(columns[11:17], sheet["M7:R7"][0], strict=True):
        assert f"={column.calculatedColumnFormula.attr_text}" == cell.value


NEW_ROW = ["new", None, 50, 25, None, 32, 2.25]


@pytest.mark.parametrize("widened", [False, True])
@pytest.mark.parametrize("copied", [False, True])
def test_rows_that_a_script_adds_are_computed(widened, copied, tmp_path, capsys):
    book = openpyxl.load_workbook(template(".xlsx", "SKUs"))
    sheet = book["SKUs"]
    results = [None] * 4 + [cell.value for cell in sheet["M7:R7"][0]]
    for _ in range(2):
        sheet.append([None, *NEW_ROW, *(results if copied else ())])
    if widened:
        sheet.tables["SKUs"].ref = sheet.tables["SKUs"].autoFilter.ref = "B6:AC15"
    book.save(path := tmp_path / "plan.xlsx")
    assert main(["recalc", str(path)]) == 0
    assert ("Gave 2 new rows" in capsys.readouterr().out) == (not (widened and copied))
    sheet = openpyxl.load_workbook(path, data_only=True)["SKUs"]
    assert sheet.tables["SKUs"].ref == "B6:AC15"
    assert [[c.value for c in row] for row in sheet["M14:O15"]] == [[35, 35, 10]] * 2
    assert recalc(path).added == 0


def test_inputs_can_add_a_row_that_the_button_checks():
    inputs = {"SKUs!B15:H15": ["new", None, 50, 60, None, None, 2.25]}
    result = recalc(template(".xlsm", "SKUs"), inputs=inputs, button="check-inputs", save=False)
    assert result["SKUs[reorder_point]"][-1] == ["#NUM!"]
    assert "Row 15 (new)" in result.button.problems[0]


@pytest.mark.parametrize(
    "under",
    [
        {"B14": "a note"},
        {"B14": "Total", "E14": "=SUM(E7:E13)"},
        {"B14": "Total", "E14": 7, "N14": "=SUM(N7:N13)"},
        {"B15": "after a gap", "D15": 50},
    ],
    ids=str,
)
def test_notes_and_totals_stay_out_of_the_table(under):
    book = openpyxl.load_workbook(template(".xlsx", "SKUs"))
    for cell, value in under.items():
        book["SKUs"][cell] = value
    result = recalc(book)
    assert (result.added, len(result["SKUs[sku]"]), result["M14"]) == (0, 7, None)


def test_the_order_column_follows_the_rule_of_plan():
    random, count = np.random.default_rng(5), 150

    def some(*values):
        return random.choice([np.nan, *values], count)

    stock = {"on_hand": random.integers(-10, 50, count), "on_order": some(0, 4, 7.5)}
    stock |= {"pack_size": some(0, 6, 0.5), "min_order": some(0, 25)}
    lot, review = some(10, 7), some(0)
    book = FileBook(Workbook(Package(template(".xlsx", "SKUs").read_bytes(), "book")))
    book.grow_table("SKUs", 6 + count)
    facts = [["S", None, 50, 25, None, 32, 2.25, None, None, q, None] for q in lot]
    book.write("SKUs", 7, 2, facts)
    book.write(
        "SKUs",
        7,
        20,
        [[r, None, None, None, *s] for r, *s in zip(review, *stock.values(), strict=True)],
    )
    cells = np.array(book.values(Area("SKUs", 7, 14, 6 + count, 29)), dtype=object)
    wanted = order_now(cells[:, 0].astype(float), order_qty=lot, review_period=review, **stock)
    assert cells[:, -1].astype(float) == pytest.approx(wanted.units)
    assert 20 < (wanted.units > 0).sum() < count - 20


@pytest.mark.parametrize("cells", [{"X7": "ten"}, {"Y7": "soon"}, {"Z7": -6}, {"X7": None}])
def test_stock_that_is_not_a_number_orders_nothing(cells):
    inputs = {f"SKUs!{at}": value for at, value in cells.items()}
    assert recalc(template(".xlsx", "SKUs"), inputs=inputs, save=False)["SKUs!AC7"] == ""
