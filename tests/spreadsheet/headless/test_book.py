"""The template and its buttons, without Excel."""

import shutil

import openpyxl
import pytest

import stockbound as sb
from stockbound.calculator.file.package import Package
from stockbound.calculator.file.workbook import Workbook
from stockbound.cells import Area
from stockbound.cli.main import main
from stockbound.spreadsheet.buttons.book import fill
from stockbound.spreadsheet.headless import recalc
from stockbound.spreadsheet.headless.book import FileBook
from tests.calculator.books import as_excel_saved, parts, stored


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "plan.xlsm"
    assert main(["new", str(path)]) == 0
    return path


def test_the_template_takes_new_facts_and_keeps_its_macros(fresh, tmp_path):
    path = shutil.copy(fresh, tmp_path)
    count = len(recalc(path, save=False)["SKUs[mean]"])
    result = recalc(path, inputs={"SKUs[mean]": [1e9] * count}, button="check-inputs")
    assert result.problems == {}
    assert result.button.problems
    assert result["SKUs[reorder_point]"][0] == ["#NUM!"]
    changed = {part for part, data in parts(path).items() if data != parts(fresh)[part]}
    assert changed and all(part.startswith("xl/worksheets/sheet") for part in changed)


def stock(tmp_path, cells=(), **options):
    def more(book, sheet):
        formula = "=WORSTCASE_REORDER([@mean],,50,2.25)"
        columns = [{"header": "mean"}, {"header": "r", "formula": formula}, {"header": "share"}]
        sheet.add_table("A1:C3", {"name": "Stock", "columns": columns, **options})
        sheet.write("A2", 25)
        sheet.write_blank("C3", None, book.add_format({"num_format": "0%"}))

    cells = {"A3": 10, "F1": ('=ROWS(Stock[r])&"/"&COUNT(Stock[mean])', "2/2"), **dict(cells)}
    path = as_excel_saved(tmp_path / "b.xlsx", cells, more)
    return FileBook(Workbook(Package(path.read_bytes(), "b.xlsx")))


def test_a_table_grows_with_its_formulas_and_formats(tmp_path):
    book = stock(tmp_path)
    book.grow_table("Stock", 5)
    assert fill(book, "S", 3, 1, [[1, 1], [20, 1], [5, 1]]) == 4
    assert book.values(book.table("stock"))[3:] == [[20, 44.375, None], [5, 27.5, None]]
    book.workbook.patch()
    with (path := tmp_path / "out.xlsx").open("wb") as stream:
        book.workbook.package.write(stream)
    sheet = openpyxl.load_workbook(path)["S"]
    assert sheet.tables["Stock"].ref == sheet.tables["Stock"].autoFilter.ref == "A1:C5"
    assert (sheet["B5"].value, sheet["C5"].number_format) == (sheet["B2"].value, "0%")
    assert (stored(path, "A3:B5"), stored(path, "F1")) == (
        [[10, 38.75], [20, 44.375], [5, 27.5]],
        "4/4",
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [({"cells": {"C5": "a note"}}, "A4:C5, which are in use"), ({"total_row": True}, "totals row")],
)
def test_a_table_does_not_grow_over_anything(tmp_path, options, words):
    with pytest.raises(sb.InputError, match=words):
        stock(tmp_path, **options).grow_table("Stock", 5)


def test_a_formula_without_any_value_does_not_read_as_blank(tmp_path):
    book = stock(tmp_path, {"H1": ("=FEED()", "")})
    assert book.values(Area("S", 1, 8, 1, 9)) == [["#N/A", None]]
    assert book.formulas(Area("S", 1, 8, 1, 9)) == [["=FEED()", None]]
