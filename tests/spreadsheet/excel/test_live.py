"""The buttons on the built workbook, from the VBA macro through xlwings to the cells."""

import re
import zipfile
from unittest.mock import MagicMock, patch

import pytest

from stockbound.cells import CellError
from stockbound.spreadsheet.buttons.book import Area
from stockbound.spreadsheet.buttons.registry import all_buttons
from stockbound.spreadsheet.excel.live import LiveBook
from stockbound.spreadsheet.excel.values import from_excel
from tests.spreadsheet.excel.windows import Com, excel_with_our_vba, xlwings_book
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
    buttons = {button.macro: button for button in all_buttons().values()}
    assert macros == buttons.keys()
    excel = excel_with_our_vba()
    for macro, button in buttons.items():
        stand_in = MagicMock()
        stand_in.run.return_value = MagicMock(message=f"ran {macro}", problems=())
        with patch.dict(all_buttons(), {button.name: stand_in}):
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


def test_a_refusal_is_a_dialog(xlwings):
    assert "no table named SKUs" in press(xlwings, excel_with_our_vba(), "StockboundCheckInputs")


def test_a_table_is_found_and_grows(xlwings):
    book = LiveBook(
        xlwings_book(xlwings, excel_with_our_vba(path=template(".xlsm", "SKUs", "Checks")))
    )
    assert book.table("skus") == Area("SKUs", 6, 2, 14, 18)
    book.grow_table("SKUs", 17)
    assert book.table("SKUs") == Area("SKUs", 6, 2, 17, 18)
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


def test_a_macs_nameless_error_is_not_a_blank():
    assert from_excel(object()) is CellError.NA
