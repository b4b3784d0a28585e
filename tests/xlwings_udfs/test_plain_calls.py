"""The spreadsheet functions as plain Python."""

import inspect
import subprocess
import sys

import pytest

import xlwings_udfs
from stockbound.spreadsheet.catalogue import CATALOGUE


def test_the_papers_example():
    assert xlwings_udfs.WORSTCASE_REORDER(25, 32, 50, 2.25) == 35


def test_keywords():
    assert xlwings_udfs.WORSTCASE_REORDER(mean=25, mode=None, b=50, z3=4, sd=10) == 27.25
    assert xlwings_udfs.WORSTCASE_REORDER(35, 42, 60, 2.25, a=10) == 45


def test_lists_spill_and_errors_are_values():
    result = xlwings_udfs.WORSTCASE_REORDER([25, 60, "x"], 32, 50, 2.25)
    assert result == [[35], ["#NUM!"], ["#VALUE!"]]


@pytest.mark.parametrize(
    ("given", "named"),
    [((25, 32, 50), {}), ((1,) * 7, {}), ((25, 32, 50, 2), {"sigma": 1})],
)
def test_a_wrong_call_is_pythons_usual_error(given, named):
    with pytest.raises(TypeError):
        xlwings_udfs.WORSTCASE_REORDER(*given, **named)


def test_every_function_is_there_with_its_signature():
    for name, function in CATALOGUE.items():
        parameters = inspect.signature(getattr(xlwings_udfs, name)).parameters
        assert list(parameters) == [argument.name for argument in function.arguments]


def test_a_closed_form_cell_imports_nothing_heavy():
    code = (
        "import sys, xlwings_udfs; xlwings_udfs.WORSTCASE_REORDER(25, 32, 50, 2.25);"
        "print(*{'scipy', 'pulp', 'highspy', 'xlwings', 'openpyxl'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
