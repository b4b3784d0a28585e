"""The buttons on the built workbook, from the VBA macro through xlwings to the cells."""

import re
import zipfile
from unittest.mock import MagicMock, patch

import openpyxl
import pytest

from stockbound.cells import Area, CellError
from stockbound.errors import InputError
from stockbound.spreadsheet.buttons.actions import BUTTONS
from stockbound.spreadsheet.buttons.registry import Outcome
from stockbound.spreadsheet.excel import exchange
from stockbound.spreadsheet.excel.live import LiveBook
from stockbound.spreadsheet.excel.values import from_excel
from tests.spreadsheet.buttons.shop import shop
from tests.spreadsheet.excel.windows import Com, as_on_a_mac, excel_with_our_vba, xlwings_book
from tests.spreadsheet.template.books import template


@pytest.fixture
def blank(xlwings):
    return LiveBook(xlwings_book(xlwings, excel_with_our_vba()))


def press(xlwings, excel, macro):
    """Run a macro and the Python that it names, and give the dialog's text."""
    excel.run(macro)
    command = excel.evaluate("LastCommand")
    assert not set(command) & set('"|&%$`'), "xlwings passes it through a shell"
    book = xlwings_book(xlwings, excel)
    with (
        patch.object(xlwings.Book, "caller", lambda: book),
        patch.object(xlwings.App, "alert") as alert,
    ):
        exec(command, {})
    return alert.call_args.args[0]


def test_every_button_on_a_sheet_reaches_its_python(xlwings):
    with zipfile.ZipFile(template(".xlsm")) as package:
        drawings = [package.read(n).decode() for n in package.namelist() if n.endswith(".vml")]
    macros = set(re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", "".join(drawings)))
    buttons = {button.macro: button for button in BUTTONS.values()}
    assert macros == buttons.keys()
    excel = excel_with_our_vba()
    for macro, button in buttons.items():
        stand_in = MagicMock()
        stand_in.run.return_value = MagicMock(message=f"ran {macro}", problems=())
        with patch.dict(BUTTONS, {button.name: stand_in}):
            assert press(xlwings, excel, macro) == f"ran {macro}"
        assert isinstance(stand_in.run.call_args.args[0], LiveBook)


def test_check_inputs_in_the_template(xlwings):
    excel = excel_with_our_vba(path=template(".xlsm", "SKUs", "Checks"))
    assert press(xlwings, excel, "StockboundCheckInputs") == "Checked 8 SKUs: all is in order."
    sheets = Com(excel.workbook).Worksheets
    sheets("SKUs").Range("B7:E7").Value = [["'=1+1", None, 50, 60]]
    assert "Row 7 (=1+1): With range 0 to 50" in press(xlwings, excel, "StockboundCheckInputs")
    name = sheets("Checks").Range("C6")
    assert (name.Value, name.HasFormula) == ("=1+1", False)


def test_the_order_list_in_the_template(xlwings):
    desk = ("Orders", "History", "Stock", "Open orders", "Order notes")
    excel = excel_with_our_vba(path=shop(".xlsm", *desk))
    sheets = Com(excel.workbook).Worksheets
    proposed = sheets("Orders").Range("F9").Value
    sheets("Orders").Range("F10").Value = 99
    sheets("Stock").Range("C7:E7").Value = [["'=1+1", "Rubber works", 50]]
    assert "Kept your own quantity for 1 item" in press(xlwings, excel, "StockboundOrders")
    line, typed = sheets("Orders").Range("C9:F10").Value
    assert (line[0], line[2:], typed[-1]) == ("H-201", type(line)(["=1+1", proposed + 100]), 99)
    sheets("Stock").Range("E8").Value = "many"
    assert "Stock!E8: On hand must be a number" in press(xlwings, excel, "StockboundOrders")


def test_a_refusal_is_a_dialog(xlwings):
    assert "no table named SKUs" in press(xlwings, excel_with_our_vba(), "StockboundCheckInputs")


def test_a_table_is_found_and_grows(xlwings):
    book = LiveBook(
        xlwings_book(xlwings, excel_with_our_vba(path=template(".xlsm", "SKUs", "Checks")))
    )
    sheet = openpyxl.load_workbook(template(".xlsm", "SKUs", "Checks"))["SKUs"]
    left, top, right, bottom = openpyxl.utils.range_boundaries(sheet.tables["SKUs"].ref)
    assert book.table("skus") == Area("SKUs", top, left, bottom, right)
    book.grow_table("SKUs", bottom + 3)
    assert book.table("SKUs") == Area("SKUs", top, left, bottom + 3, right)
    assert book.table("Other") is None


def test_text_stays_text(blank):
    row = ["=1+1", "0017", "@x", "+1", "1/2", "TRUE", "'quoted", 17.0, True, None, CellError.NUM]
    blank.write("Sheet1", 2, 1, [row])
    area = Area("Sheet1", 2, 1, 2, len(row))
    assert [(v, type(v)) for v in blank.values(area)[0]] == [(v, type(v)) for v in row]
    assert blank.formulas(area) == [[None] * len(row)]


def test_one_cell_is_still_rows(xlwings):
    excel = excel_with_our_vba()
    Com(excel.workbook).Worksheets(1).Range("A1").Formula = "=1+1"
    book, area = LiveBook(xlwings_book(xlwings, excel)), Area("Sheet1", 1, 1, 1, 1)
    assert (book.values(area), book.formulas(area)) == ([[2.0]], [["=1+1"]])


@pytest.mark.parametrize(
    "rows",
    [
        [[1.5, CellError.NA, "0017", True], [CellError.DIV0, None, "e2042", "=1+1"]],
        [[CellError.NA], [CellError.NUM]],
        [[CellError.NA]],
        [["t", 2.0]],
    ],
)
def test_a_mac_reads_errors_in_their_places(xlwings, blank, rows):
    blank.write("Sheet1", 2, 2, rows)
    with as_on_a_mac(xlwings):
        assert blank.values(Area("Sheet1", 2, 2, 1 + len(rows), 1 + len(rows[0]))) == rows
    assert not any(map(any, blank.values(blank.used_area(exchange.SHEET))))


def test_an_older_workbook_on_a_mac_refuses_rather_than_shifts_cells(xlwings):
    excel = excel_with_our_vba()
    book = LiveBook(xlwings_book(xlwings, excel))
    book.write("Sheet1", 1, 1, [[1.0, 2.0], [CellError.NA, 3.0]])
    with as_on_a_mac(xlwings), patch.object(excel, "run", side_effect=RuntimeError("no macro")):
        assert book.values(Area("Sheet1", 1, 1, 1, 2)) == [[1, 2]]
        with pytest.raises(InputError, match="left out cells"):
            book.values(Area("Sheet1", 1, 1, 2, 2))


def test_an_apostrophe_in_the_files_name(xlwings):
    excel = excel_with_our_vba('Worksheets(1).Range("A1").Value = 7')
    book = LiveBook(xlwings_book(xlwings, excel, "Ann's plan.xlsm"))
    book.recalculate()
    assert book.values(Area("Sheet1", 1, 1, 1, 1)) == [[7]]


def dialog(xlwings, message, problems):
    excel, button = (
        excel_with_our_vba(),
        MagicMock(run=lambda book: Outcome(message, tuple(problems))),
    )
    with patch.dict(BUTTONS, {"check-inputs": button}):
        text = press(xlwings, excel, "StockboundCheckInputs")
    assert len(text) <= 1000
    return text.splitlines()


def test_notices_give_way_to_problems(xlwings):
    notices = [f"Notice {n}: {'word ' * 20}end." for n in range(30)]
    lines = dialog(xlwings, "\n".join(["Done.", *notices]), ["Row 7: bad.", "Row 9: bad."])
    assert lines == ["Done.", "Row 7: bad.", "Row 9: bad.", *notices[:7], "... and 23 more lines."]


def test_long_lines_are_cut_and_the_rest_is_counted(xlwings):
    first, problem, *counts = dialog(
        xlwings, "long " * 300 + "\n" + "a " * 99, ["bad " * 300] * 1500
    )
    assert (first[-8:], problem[-7:]) == ("long ...", "bad ...")
    assert counts == ["... and 1,499 more problems.", "... and 1 more line."]


def test_a_macs_nameless_error_is_not_a_blank():
    assert from_excel(object()) is CellError.NA


def test_a_currency_cell_keeps_all_its_decimals(xlwings):
    excel = excel_with_our_vba()
    book, area = LiveBook(xlwings_book(xlwings, excel)), Area("Sheet1", 1, 1, 2, 2)
    rows = [[0.000037, "0017"], [1.23456789, 2.5]]
    book.write("Sheet1", 1, 1, rows)
    cells = Com(excel.workbook).Worksheets(1).Range("A1:A2")
    cells.NumberFormat = "$#,##0.00"
    assert [float(cell) for (cell,) in cells.Value] == [0, 1.2346]
    assert book.values(area) == rows
    assert book.values(area._replace(bottom=1, right=1)) == [[0.000037]]
    with as_on_a_mac(xlwings):
        assert book.values(area) == rows
