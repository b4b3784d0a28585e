"""Our VBA, run by pyOpenVBA's interpreter against xlwings' real server class."""

import re

import pytest
from pyopenvba.apps.excel import ExcelApplication

from stockbound.errors import InputError
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.excel import exchange
from stockbound.spreadsheet.excel.live import LiveBook
from stockbound.spreadsheet.excel.values import ERROR_CODES
from stockbound.spreadsheet.excel.vba import _literal, our_modules
from tests.spreadsheet.excel.windows import COM_ERROR, Com, Server, excel_with_our_vba, xlwings_book

NUM, VALUE, NA = (COM_ERROR + code for code in (2036, 2015, 2042))
FORMULAS = """
With Worksheets(1)
    .Range("D1").Value = WORSTCASE_REORDER(25, , 50, 2.25)
    .Range("E1:E4").Value = WORSTCASE_REORDER(.Range("A1:A4"), .Range("B1:B4"), 50, 2.25)
    .Range("F1:G1").Value = WORSTCASE_REORDER(25, "", 50, Array(2, 4), 10)
    .Range("H1").Value = WORSTCASE_SHORTAGE(25, 32, 50, .Range("E1"))
    .Range("I1").Value = EXPLAIN_FACTS(.Range("A3"), , 50)
    .Range("J1").Value = WORSTCASE_REORDER_FILLRATE(25, 32, 50, 0.5, 2.25, , , True)
    .Range("K1").Value = WORSTCASE_SHORTAGE(0.000025, 0.000032, 0.00005, 0.000035)
End With
"""
AWKWARD = 'a/b|c;d,e="é€\N{FULLWIDTH DIGIT ONE}'


def workbook(**options):
    excel = excel_with_our_vba(FORMULAS, **options)
    sheet = Com(excel.workbook).Worksheets(1)
    sheet.Range("A1:B4").Value = [[25, 32], [60, 32], [AWKWARD, None], [25, "#N/A"]]
    return excel, sheet


def assert_computed(sheet):
    assert sheet.Range("E1:E4").Value == ((35,), (NUM,), (VALUE,), (NA,))
    assert sheet.Range("D1").Value == 45.5
    assert sheet.Range("F1:G1").Value == ((35.5, 27.25),)
    assert sheet.Range("H1").Value == pytest.approx(2.25)
    assert AWKWARD in sheet.Range("I1").Value
    assert sheet.Range("J1").Value == pytest.approx(35)
    assert sheet.Range("K1").Value == pytest.approx(2.25e-6)


def test_each_formula_is_one_call_to_a_server_that_starts_once(xlwings):
    (excel, sheet), server = workbook(), Server(xlwings)
    excel.run("UseServer", server)
    excel.run("CalculateFormulas")
    assert_computed(sheet)
    assert (server.calls, excel.evaluate("Starts")) == (7, 1)


def test_cells_that_repeat_a_call_share_it(xlwings):
    excel, server = excel_with_our_vba(), Server(xlwings)
    excel.run("UseServer", server)
    results = [excel.evaluate(f"WORSTCASE_REORDER(25, {m}, 50, 2.25)") for m in (32, 32, "Empty")]
    assert (results, server.calls) == ([35, 35, 45.5], 2)


def test_every_error_comes_back_as_a_real_error(xlwings):
    excel = excel_with_our_vba()
    excel.run("UseServer", Server(xlwings))
    for code in ERROR_CODES:
        result = f"WORSTCASE_REORDER(25, CVErr({code}), 50, 2.25)"
        assert excel.evaluate(f"IsError({result})") is True
        assert excel.evaluate(f"CLng({result})") == code


def test_a_server_that_has_died_is_replaced(xlwings):
    excel, first = excel_with_our_vba(), Server(xlwings)
    excel.run("UseServer", first)
    assert excel.evaluate("WORSTCASE_REORDER(25, 32, 50, 2.25)") == 35
    first.alive = False
    excel.run("UseServer", Server(xlwings))
    assert excel.evaluate("WORSTCASE_REORDER(25, , 50, 2.25)") == 45.5


def test_why_python_cannot_be_reached_is_said_once(xlwings):
    excel, _ = workbook()
    excel.run("CalculateFormulas")
    LiveBook(xlwings_book(xlwings, excel)).recalculate()
    (dialog,) = excel.dialogs
    assert "Could not activate Python COM server" in dialog[1]
    assert "needs xlwings 0.37.8" in dialog[1]


def test_a_call_that_fails_is_explained_too(xlwings):
    (excel, sheet), server = workbook(), Server(xlwings)
    server.alive = False
    excel.run("UseServer", server)
    excel.run("CalculateFormulas")
    (dialog,) = excel.dialogs
    assert ("server machine" in dialog[1], sheet.Range("D1").Value) == (True, NA)


@pytest.mark.parametrize(("seconds", "starts"), [(0, [2, 3]), (120, [1, 2])])
def test_a_long_wait_for_the_server_is_repeated_only_with_new_settings(xlwings, seconds, starts):
    excel = excel_with_our_vba("x = WORSTCASE_REORDER(25, , 50, 2)")
    book, seen = LiveBook(xlwings_book(xlwings, excel)), []
    excel.run("Configure", "python", seconds)
    excel.run("CalculateFormulas")
    for command in ("python", "another python"):
        excel.run("Configure", command, seconds)
        book.recalculate()
        seen.append(excel.evaluate("Starts"))
    assert seen == starts


@pytest.mark.parametrize("mac", [True, False], ids=["on a Mac", "without a server"])
def test_the_button_answers_what_a_cell_cannot_ask(xlwings, mac):
    excel, sheet = workbook(mac=mac)
    excel.run("CalculateFormulas")
    assert sheet.Range("D1:E1").Value == ((NA, NA),)
    assert excel.evaluate("Starts") == (0 if mac else 1)

    book = LiveBook(xlwings_book(xlwings, excel))
    book.recalculate()
    assert_computed(sheet)
    assert not any(map(any, book.values(book.used_area(exchange.SHEET))))

    sheet.Range("A1").Value = 24
    excel.run("CalculateFormulas")
    assert sheet.Range("D1:E1").Value == ((45.5, NA),), "an old answer must not outlive its input"
    book.recalculate(sheet.Name)
    assert sheet.Range("E1").Value == pytest.approx(50 - (2.25 * 18 * 50 / 8) ** 0.5)


def test_inputs_that_never_settle_are_reported(xlwings):
    formulas = (
        'Range("A1").Value = Range("A1").Value + 1\nx = WORSTCASE_REORDER(25, , 50, Range("A1"))'
    )
    book = LiveBook(
        xlwings_book(
            xlwings,
            excel_with_our_vba(formulas.replace("Range(", "Worksheets(1).Range("), mac=True),
        )
    )
    with pytest.raises(InputError, match="change at every calculation"):
        book.recalculate()


def test_a_function_that_this_version_lacks_is_a_name_error():
    assert exchange.answer([["xLATER_ON|n1"]]) == [["xLATER_ON|n1=e2029"]]


def test_help_reaches_vba_whole():
    text = 'The "mean" \N{PLUS-MINUS SIGN}10%'
    assert _literal(text).isascii()
    assert excel_with_our_vba().evaluate(_literal(text)) == text


@pytest.mark.parametrize("function", CATALOGUE.values(), ids=CATALOGUE)
def test_help_fits_excels_dialog(function):
    assert 0 < len(function.help) <= 255
    assert all(0 < len(argument.help) <= 255 for argument in function.arguments)
    assert len(function.arguments) < 24, "VBA allows 24 continuation lines"


@pytest.mark.parametrize("mac", [True, False], ids=["on a Mac", "with a server"])
def test_no_array_reaches_a_cell_with_a_long_text(xlwings, mac):
    explain = 'EXPLAIN_FACTS(Worksheets(1).Range("{}"), , 50)'.format
    formulas = f'With Worksheets(1)\n.Range("B1").Value = {explain("A1")}\n'
    formulas += f'.Range("C1:C2").Value = {explain("A1:A2")}\n'
    formulas += f'.Range("D1").Value = IsArray({explain("A1")})\nEnd With'
    excel = excel_with_our_vba(formulas, mac=mac)
    excel.run("UseServer", server := Server(xlwings))
    book = LiveBook(xlwings_book(xlwings, excel))
    book.write("Sheet1", 1, 1, [["word " * 60], [25.0]])
    book.recalculate()
    (alone, cut, is_array), (_, other, _) = Com(excel.workbook).Worksheets(1).Range("B1:D2").Value
    assert (len(alone) > 300, len(cut) <= 255, other, is_array) == (True, True, "OK", False)
    assert server.calls == (0 if mac else 3) and excel.dialogs == []


def test_no_procedure_comes_near_the_64_kb_that_vba_compiles():
    code = "\n".join(our_modules().values())
    procedures = re.findall(r"(?ms)^(?:Public|Private) (?:Sub|Function) .*?^End \w+", code)
    assert len(procedures) > 2 * len(CATALOGUE)
    assert max(map(len, procedures)) < 8000


def test_every_function_is_described_at_the_start():
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(our_modules()["StockboundHelp"], name="Help")
    record = 'Public Sub DescribeFunction(a, b, c)\nSeen = Seen & a & UBound(c) + 1 & " "\nEnd Sub'
    excel.add_module(f"Public Seen As String\n{record}", name="Recorder")
    excel.run("DescribeFunctions")
    assert excel.evaluate("Seen").split() == [
        f"{n}{len(f.arguments)}" for n, f in CATALOGUE.items()
    ]
