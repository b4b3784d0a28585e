"""The functions through xlwings' real ``call_udf`` and converters."""

import datetime
import io
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from pyopenvba.apps.excel import ExcelApplication

from stockbound.spreadsheet.calling import call
from stockbound.spreadsheet.catalogue import CATALOGUE
from stockbound.spreadsheet.reference import example_arguments
from tests.spreadsheet.excel.windows import COM_ERROR, OMITTED, Com


@pytest.fixture
def udf(xlwings):
    return lambda name, *given: xlwings.udfs.call_udf("xlwings_udfs", name, given)


def test_scalars_and_omitted_arguments(udf):
    assert udf("WORSTCASE_REORDER", 25.0, 32.0, 50.0, 2.25, OMITTED, OMITTED) == [[35.0]]
    assert udf("WORSTCASE_REORDER", 25.0, OMITTED, 50.0, 4.0, 10.0, OMITTED) == [[27.25]]


@pytest.mark.parametrize("blank", [None, ""])
def test_a_blank_mode_is_not_mode_zero(udf, blank):
    assert udf("WORSTCASE_REORDER", 25.0, blank, 50.0, 2.25, blank, blank) == [[45.5]]


def test_a_column_spills_down_and_a_bad_row_spoils_only_itself(udf):
    means = ((25.0,), (60.0,), ("many",), (COM_ERROR + 2042,), (25.0,))
    modes = ((32.0,), (32.0,), (32.0,), (32.0,), (None,))
    expected = [[35.0], ["#NUM!"], ["#VALUE!"], ["#N/A"], [45.5]]
    assert udf("WORSTCASE_REORDER", means, modes, 50.0, 2.25) == expected


def test_a_row_spills_across(udf):
    assert udf("WORSTCASE_REORDER", 25.0, None, 50.0, ((2.0, 4.0),), 10.0) == [[35.5, 27.25]]


@pytest.mark.parametrize(
    ("code", "error"),
    [(2007, "#DIV/0!"), (2042, "#N/A"), (2023, "#REF!"), (2045, "#SPILL!"), (2050, "#CALC!")],
)
def test_an_error_in_the_mode_is_not_taken_for_not_known(udf, code, error):
    assert udf("WORSTCASE_REORDER", 25.0, COM_ERROR + code, 50.0, 2.25) == [[error]]


def test_currency_and_dates_are_the_numbers_that_excel_holds(udf):
    fifty = datetime.datetime(1900, 2, 18)
    assert udf("WORSTCASE_REORDER", Decimal("25.0000"), 32, fifty, 2.25) == [[35.0]]


def test_a_range_object_as_xlwings_own_wrappers_pass_it(xlwings, udf):
    excel = ExcelApplication()
    sheet = Com(excel.add_workbook()).Worksheets(1)
    sheet.Range("A1:A3").Value = [[32], [None], ["#N/A"]]
    with patch.object(xlwings._xlwindows, "is_range_instance", lambda x: isinstance(x, Com)):
        result = udf("WORSTCASE_REORDER", 25.0, sheet.Range("A1:A3"), 50.0, 2.25)
    assert result == [[35.0], [45.5], ["#N/A"]]


@pytest.mark.parametrize("name", CATALOGUE)
def test_every_function_gives_its_example_and_its_help(udf, name):
    function = CATALOGUE[name]
    given = example_arguments(function)
    expected = call(function, *given)
    assert udf(name, *given) == (expected if isinstance(expected, list) else [[expected]])
    known = getattr(import_module("xlwings_udfs"), name).__xlfunc__
    assert known["ret"]["doc"] == function.help
    assert [a["doc"] for a in known["args"]] == [a.help for a in function.arguments]


def test_xlwings_can_import_the_functions_itself(xlwings):
    text, book = io.StringIO(), SimpleNamespace(Name="plan.xlsm")
    xlwings.udfs.generate_vba_wrapper("xlwings_udfs", import_module("xlwings_udfs"), text, book)
    assert (
        "Function WORSTCASE_REORDER(mean, mode, b, z3, Optional sd, Optional a)" in text.getvalue()
    )
    assert text.getvalue().count("End Function") == len(CATALOGUE)


def test_a_long_note_comes_whole_by_itself_and_is_cut_in_an_array(udf):
    """Excel makes #VALUE! of an array with a text of more than 255 characters."""
    row = (20.0, 50.0, 14.0, 0.0, 2.25, None, None, 10.0, False, 7.0, 7.0, None, False, 6.0)
    ((whole,),) = udf("ROOM_NOTES", 25.0, *row)
    assert len(whole) > 255
    ((first,), (second,)) = udf("ROOM_NOTES", ((25.0,), (25.0,)), *row)
    assert first == second and 200 < len(first) <= 255
    assert first.endswith(" ...") and whole.startswith(first[:-4])
    for text in ("x" * 300, "\N{GRINNING FACE}" * 130):  # a reason quotes the user's cell
        (_, (reason,)) = udf("EXPLAIN_FACTS", ((25.0,), (text,)), None, 50.0)
        assert reason.startswith("mean must be") and len(reason.encode("utf-16-le")) <= 510
