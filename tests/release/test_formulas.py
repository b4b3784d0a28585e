"""The spreadsheet functions of each release: their arguments, and the value of each example."""

import pytest

import xlwings_udfs
from tests.release.pins import assert_same, assert_takes, cases


@pytest.mark.parametrize(("release", "name", "pin"), cases("formulas"))
def test_formula(release, name, pin):
    function = getattr(xlwings_udfs, name)
    assert name in xlwings_udfs.__all__
    assert_takes(function, pin["takes"])
    assert_same(function(*pin["example"]), pin["gives"])
