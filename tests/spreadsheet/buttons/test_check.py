"""The Check inputs button."""

import openpyxl

from stockbound.cells import Area, CellError
from stockbound.spreadsheet.buttons.check import HEADINGS, check_inputs
from stockbound.spreadsheet.headless import recalc
from tests.spreadsheet.buttons.memory import Formula, MemoryBook
from tests.spreadsheet.template.books import template

LIVE = Formula("=F()", 1.0)
HEADER = ["SKU", "mode", "my note", "high", "mean", "max_shortage", "reorder_point"]


def book_of(*rows, report=()):
    sheets = {"Mine": [HEADER, *rows], "Checks": [[None, *HEADINGS], *report]}
    return MemoryBook(sheets, {"SKUs": Area("Mine", 1, 1, len(rows) + 1, len(HEADER))})


def test_each_kind_of_problem_is_named():
    outcome = check_inputs(
        book_of(
            ["A", 32.0, "fine", 50.0, 25.0, 2.0, LIVE],
            ["B", 5.0, None, 50.0, 30.0, 2.0, LIVE],
            [None, None, "an empty row", None, None, None, LIVE],
            [17.0, CellError.NA, None, 50.0, 25.0, 2.0, LIVE],
            ["A", None, None, 50.0, 25.0, None, LIVE],
            [None, None, None, 50.0, 25.0, 2.0, 40.0],
        )
    )
    assert outcome.message == "Checked 5 SKUs: 4 to mend."
    starts = [
        "Row 3 (B): With mode 5 and range 0 to 50, the mean must be between 2.5 and 27.5",
        "Row 5 (17): mode holds the error #N/A",
        "Row 6 (A): Give a target",
        "Row 6 (A): Row 2 has the same name",
        "Row 7 (no name): Give the SKU a name",
        "Row 7 (no name): reorder_point: the formula is gone",
    ]
    assert [p[: len(s)] for p, s in zip(outcome.problems, starts, strict=True)] == starts


def test_the_report_replaces_the_last_one_but_not_the_users_lines():
    mine = Formula("=1+1", 2.0)
    old = [
        [None, None, None, "ask Sales"],
        [None, "Row 9", "Z", "old"],
        [None, "Row 8", mine, "old"],
    ]
    book = book_of(["B", None, None, 50.0, 60.0, 2.0, LIVE], report=[*old, old[1]])
    inputs = dict(book.cells["Mine"])
    check_inputs(book)
    first, second, third, fourth = book.values(Area("Checks", 2, 2, 5, 4))
    assert (first, second[:2]) == ([None, None, "ask Sales"], ["Row 2", "B"])
    assert (third, fourth) == (["Row 8", 2.0, "old"], [None] * 3)
    assert book.cells["Mine"] == inputs


def test_many_problems_are_one_write():
    book = book_of(*([f"S{i}", None, None, 50.0, 60.0, 2.0, LIVE] for i in range(3000)))
    assert (len(check_inputs(book).problems), book.writes) == (3000, 1)


def test_an_empty_table_is_in_order():
    assert check_inputs(book_of([None] * 6 + [LIVE])).problems == ()


def test_without_excel_a_name_stays_text(tmp_path):
    inputs = {"SKUs!B9": "=1+1", "SKUs!E9": 60}
    recalc(
        template(".xlsm", "SKUs", "Checks"),
        tmp_path / "out.xlsm",
        inputs=inputs,
        button="check-inputs",
    )
    where, name, _ = openpyxl.load_workbook(tmp_path / "out.xlsm")["Checks"]["B6:D6"][0]
    assert (where.value, name.value, name.data_type) == ("Row 9", "=1+1", "s")
